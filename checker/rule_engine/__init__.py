"""Chooses the rules and runs them.

Takes a study, its pairs and a `RuleSet`.
Gives `Finding`s, with waivers applied.
May touch `rules` and `rule_inputs`.
"""

from .findings import Context, RelayFindings, feeder_stages, findings_by_relay, relay_findings, study_findings
from .selection import RuleSet
from .waivers import WaiverChange

__all__ = [
    "Context",
    "RelayFindings",
    "RuleSet",
    "WaiverChange",
    "feeder_stages",
    "findings_by_relay",
    "relay_findings",
    "study_findings",
]
