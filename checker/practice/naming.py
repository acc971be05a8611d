"""Keeps of a variant's audit what is its own, and names each result's mode as it can be replayed."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ...model import Audit, Fault, Finding, PairResult, Study
from ...wording import Text
from .variants import Variant

_NOT_THERE = ("checker.no_mode", "checker.no_source")


def does_not_apply(missing: Sequence[Text]) -> bool:
    """Whether a result is lacking only because its equipment is out, or dead, in these modes."""
    return any(text.key in _NOT_THERE for text in missing)


class Naming:
    """`study` is the one that the variant is derived from."""

    def __init__(self, study: Study, variant: Variant) -> None:
        self._study, self._variant = study, variant

    def audit(self, audit: Audit) -> Audit:
        if test := audit.wrong_trip_test:
            test = replace(
                test,
                clearing=tuple(replace(each, fault=self.fault(each.fault)) for each in test.clearing),
                uncleared=tuple(replace(each, fault=self.fault(each.fault)) for each in test.uncleared),
            )
        findings = (
            replace(each, witness=each.witness and self.fault(each.witness))
            for each in audit.findings
            if self._is_its_own(each)
        )
        pairs = (own for pair in audit.pairs if (own := self.pair(pair)))
        return replace(audit, pairs=tuple(pairs), findings=tuple(findings), wrong_trip_test=test)

    def pair(self, pair: PairResult) -> PairResult | None:
        if any(does_not_apply(check.missing) for check in pair.checks):
            return None
        near = [bus for name in (pair.primary, pair.backup) for bus in self._buses(self._element(name))]
        checks = (
            replace(check, witness=replace(check.witness, fault=self.fault(check.witness.fault, near)))
            if check.witness
            else check
            for check in pair.checks
        )
        return replace(pair, checks=tuple(checks))

    def _is_its_own(self, finding: Finding) -> bool:
        """A rule that needs no fault and grades no time judges the usual arrangement, if there is one."""
        if does_not_apply(finding.missing):
            return False
        if finding.relay and not self._study.element[self._element(finding.relay)].in_service:
            return True
        if self._variant.focus is None and all(mode.adds for mode in self._study.modes):
            return True
        if finding.witness is None:
            return bool(finding.missing) or finding.unit == "s"
        alone = self._variant.alone
        return not alone or any(bus in alone for bus in self._buses(finding.witness.on))

    def _element(self, relay: str) -> str:
        return self._study.relay[relay].element

    def _buses(self, on: str) -> tuple[str, ...]:
        return self._study.element[on].buses if on in self._study.element else (on,)

    def fault(self, fault: Fault, near: Iterable[str] = ()) -> Fault:
        if not (alone := self._variant.alone):
            return fault
        buses = (*self._buses(fault.on), *near, *alone)
        modes = next(alone[bus] for bus in buses if bus in alone)
        return replace(fault, mode=modes[fault.mode != self._variant.modes[0].id].id)
