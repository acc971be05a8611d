"""Break points, time grading and proposed settings."""

from .loops import BreakPoints, breakpoints
from .planning import plan
from .results import Change, Plan, Point

__all__ = ["BreakPoints", "Change", "Plan", "Point", "breakpoints", "plan"]
