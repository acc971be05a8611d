"""The rules alone, on the study's own network: a small part of an audit's work."""

from collections.abc import Collection, Sequence

from ...checker import Auditor
from ...checker.for_planner import rules_of
from ...checker.neighbourhoods import SMALL_STUDY, relay_neighbourhoods
from ...checker.rule_engine import Context, RelayFindings, findings_by_relay
from ...checker.rule_engine.waivers import is_missed
from ...model import Finding, Study
from ..optimisation.spreading import for_two, spread

# So few relays are done before a worker would have started. The other figure bounds the size of the arrays.
_FEW, _AT_ONCE = SMALL_STUDY, 360


class RuleCheck:
    """It gives only the findings that fail, waived or not."""

    def __init__(self, auditor: Auditor, jobs: int) -> None:
        self._context, known = rules_of(auditor)
        self._study, self._jobs = auditor.study, jobs
        self._known = {relay: _failed(each) for relay, each in known.items()}
        self._by_place = [relay for part in relay_neighbourhoods(self._study) for relay in part]

    def _run(self, study: Study, relays: Collection[str]) -> dict[str, RelayFindings]:
        parts = for_two([relay for relay in self._by_place if relay in relays], _FEW, _AT_ONCE)
        found = spread(_failures, self._context.with_study(study), parts, self._jobs)
        return {relay: each for part in found for relay, each in part.items()}

    def findings(self, study: Study) -> list[Finding]:
        """All of them. Only those that rest on what has changed since the last call are worked out."""
        old, self._study = self._study, study
        changed = {relay for relay, stages in study.stages_of.items() if stages != old.stages_of[relay]}
        stale = {
            r for r, each in self._known.items() if r in changed or not changed.isdisjoint(each.consulted)
        }
        self._known |= self._run(study, stale)
        return [finding for each in self._known.values() for finding in each.findings]

    def of_relays(self, study: Study, relays: Collection[str]) -> list[Finding]:
        found = self._run(study, relays)
        return [finding for relay in sorted(found) for finding in found[relay].findings]


def _failures(context: Context, relays: Sequence[str]) -> dict[str, RelayFindings]:
    return {relay: _failed(each) for relay, each in findings_by_relay(context, relays).items()}


def _failed(found: RelayFindings) -> RelayFindings:
    return found._replace(findings=[each for each in found.findings if is_missed(each)])
