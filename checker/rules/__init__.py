"""The setting rules of DL/T 584-2017, beyond the coordination of pairs."""

from .book import RULES
from .findings import Context, affected, relay_findings, study_findings
from .rule import Rule
from .selection import RuleSet

__all__ = ["RULES", "Context", "Rule", "RuleSet", "affected", "relay_findings", "study_findings"]
