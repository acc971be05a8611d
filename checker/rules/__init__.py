"""The setting rules of DL/T 584-2017, beyond the coordination of pairs."""

from .book import RULES
from .findings import Context, Surveyed, relay_findings, study_findings, surveyed
from .rule import Rule
from .selection import RuleSet

__all__ = ["RULES", "Context", "Rule", "RuleSet", "Surveyed", "relay_findings", "study_findings", "surveyed"]
