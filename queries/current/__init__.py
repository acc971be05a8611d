"""A study's current graph: all its tables and results as typed nodes, which users may edit.

Takes a transaction, a graph's number, and a study or an audit.
Gives the study as the graph now has it.
May touch that graph's nodes and those added to it by hand; never a user's own labels.
"""

from .reading import read_study, remarks
from .results import clear_results, freeze, results_hold, unaccept, write_results
from .standing import Fetched
from .writing import write_study

__all__ = [
    "Fetched",
    "clear_results",
    "freeze",
    "read_study",
    "remarks",
    "results_hold",
    "unaccept",
    "write_results",
    "write_study",
]
