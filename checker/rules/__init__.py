"""The setting rules of DL/T 584-2017, a chapter to a file.

Takes a subject from `rule_inputs`.
Gives `Outcome`s: a value against its limit.
May touch its subject alone.
"""

from .book import RULES
from .rule import Rule

__all__ = ["RULES", "Rule"]
