"""Break points, time grading and proposed settings."""

from .loops import BreakPoints, breakpoints
from .planning import plan
from .proposal import Proposal, settings
from .results import Change, Plan, Point
from .sheet import Calculation, Candidate

__all__ = [
    "BreakPoints",
    "Calculation",
    "Candidate",
    "Change",
    "Plan",
    "Point",
    "Proposal",
    "breakpoints",
    "plan",
    "settings",
]
