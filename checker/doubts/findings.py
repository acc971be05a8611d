"""The rule findings that open questions could change."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from itertools import groupby

from ...model import Finding, Question, Study
from ...model.plant_questions import LOADS
from ...wording import Text
from ..pairs.scenarios import EARTH_TYPES
from ..rule_engine.causes import one_for_each_cause
from ..rule_inputs.checked_relay import LINE_SENSITIVITIES
from .bearings import Bearings
from .dependence import first_few, of_bus
from .naming import named

Consulted = Callable[[str], Collection[str]]  # the relays whose settings a relay's rules have read
_CEILING, _SHORT_LINES = "GE09", "NW03"
# What the rules on the whole study read of an element, beside its length.
_OF_LAYOUT = (
    None,
    "in_service",
    "open_at",
    "closed",
    "vector_group",
    "sn_mva",
    "kind",
    "plant",
    "same_tower",
    "kv",
)


def doubted_findings(
    study: Study, bearings: Bearings, findings: Iterable[Finding], consulted: Consulted, *, passed: bool
) -> tuple[Finding, ...]:
    """`findings` include those that pass, which are kept only if `passed`."""
    doubts = _FindingDoubts(study, bearings, consulted)
    found = map(doubts.doubted, findings)
    if passed:
        return tuple(found)
    left = (each for each in found if each.status != "pass")
    return tuple(each for _, own in groupby(left, lambda each: each.relay) for each in _joined(list(own)))


def _joined(findings: list[Finding]) -> list[Finding]:
    """A relay's rules that wait on the same are one finding. One that fails as read stays in sight."""

    def waits(each: Finding) -> bool:
        return each.status == "unknown" and each.as_read != "fail" and each.subject == each.relay

    if not (waiting := [each for each in findings if waits(each)])[1:]:
        return findings
    others = (each for each in findings if not waits(each))
    return sorted((*others, *one_for_each_cause(waiting, unknowns=True)), key=lambda each: each.code)


class _FindingDoubts:
    def __init__(self, study: Study, bearings: Bearings, consulted: Consulted) -> None:
        self._study, self._bearings, self._consulted = study, bearings, consulted
        self._of_grid: dict[tuple[str, bool], tuple[Question, ...]] = {}

    def doubted(self, finding: Finding) -> Finding:
        if finding.status == "unknown":
            return finding
        waived = finding.status == "waived"
        if not (questions := first_few(self._bearings.waivers if waived else self._questions(finding))):
            return finding
        fails = finding.status != "pass" and not finding.missing
        as_read = [Text.of("doubts.fails_as_read", detail=finding.detail or "")] * fails
        return replace(
            finding,
            status="unknown",
            as_read="fail" if fails else "unknown" if finding.missing else "pass",
            value=None,
            witness=None,
            waiver=None,
            detail=Text("rules.unknown"),
            missing=(*finding.missing, *named(questions), *as_read),
        )

    def _questions(self, finding: Finding) -> Iterator[Question]:
        study, bearings = self._study, self._bearings
        device = bearings.device.get(finding.subject) if finding.subject != finding.relay else None
        if device:
            yield from bearings.devices.of([device.id])
        if finding.relay:
            yield from self._of_relay(finding, finding.relay)
        elif device and device.bus:
            elements = [each.id for each in study.elements_at[device.bus]]
            yield from bearings.plant.of(elements)
            for earth in (False, True):
                yield from bearings.at([of_bus(device.bus)], earth=earth)
            for relay in (r for name in elements for r in study.relays_on.get((name, device.bus), ())):
                yield from self._of_relay(finding, relay.id)
        else:
            yield from self._of_study(finding)
        yield from bearings.everything

    def _of_relay(self, finding: Finding, relay: str) -> Iterator[Question]:
        bearings = self._bearings
        yield from bearings.settings.of([relay, *sorted(self._consulted(relay))])
        if finding.code == _CEILING:
            yield from bearings.ceilings.of([relay])
        if finding.subject == relay and bearings.devices:
            # Its devices may exempt a stage from a rule, or give a limit.
            yield from bearings.devices.of(bearings.devices_of[relay])
        if bearings.ratings:
            yield from self._of_ratings(finding, relay)
        if finding.witness or finding.unit != "s":
            yield from self._of_faults(relay, earth=False)
            in_phases = (finding.function or "").startswith("phase")
            if not in_phases or (finding.witness and finding.witness.type in EARTH_TYPES):
                yield from self._of_faults(relay, earth=True)

    def _of_faults(self, relay: str, *, earth: bool) -> tuple[Question, ...]:
        if (relay, earth) not in self._of_grid:
            places = self._bearings.zone(relay, beyond=True)
            self._of_grid[relay, earth] = first_few(self._bearings.at(places, earth=earth))
        return self._of_grid[relay, earth]

    def _of_ratings(self, finding: Finding, relay: str) -> Iterator[Question]:
        bearings = self._bearings
        own, ahead = (bearings.elements(relay, beyond=beyond) for beyond in (False, True))
        for question in bearings.ratings.of(own):
            if question.column == "length_km":
                bears = _rests_on_length(finding)
            else:
                bears = question.column not in LOADS or (finding.unit in ("A", "Ω") and not finding.witness)
            if bears:
                yield question
        yield from (q for q in bearings.ratings.of(ahead) if q.column in ("traction", "collector"))

    def _of_study(self, finding: Finding) -> Iterator[Question]:
        """A rule that the whole network keeps has no element for its subject."""
        names = dict(finding.detail.values).get("names", ()) if finding.detail else ()
        plant = self._bearings.plant
        columns = (*_OF_LAYOUT, "length_km") if finding.code == _SHORT_LINES else _OF_LAYOUT
        questions = plant if finding.subject == "buses" else plant.of([finding.subject, *names])
        return (question for question in questions if question.column in columns)


def _rests_on_length(finding: Finding) -> bool:
    """A line's length only chooses among the sensitivities of 7.2.1.10."""
    if finding.unit or finding.limit not in LINE_SENSITIVITIES or finding.value is None:
        return False
    return min(LINE_SENSITIVITIES) <= finding.value < max(LINE_SENSITIVITIES)
