"""Applies the rules, and turns their outcomes into findings."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from copy import copy
from functools import cache, cached_property
from math import isfinite
from typing import Any, NamedTuple

from ...faults.batch import GivenFaults, Grid
from ...model import Finding, Pair, Relay, Stage, Study
from ...wording import Text
from ..pairs.missing_earth import missing_earth
from ..pairs.scenarios import EARTH_TYPES
from ..relays.characteristics import TOLERANCE
from ..rule_inputs.checked_device import CheckedDevice
from ..rule_inputs.measurement import Measurements
from ..rule_inputs.outcome import Outcome, Quantity
from ..rule_inputs.plant import Plant
from ..rule_inputs.readings import blank_text
from ..rule_inputs.stage_roles import PHASE
from ..rules.arrangements import CheckedStudy
from ..rules.rule import SHOULD, Level, Rule
from ..rules.stations.lower_buses import outlasted_feeders
from .causes import one_for_each_cause
from .selection import RuleSet
from .sentences import sentence
from .waivers import covering, waivers_by_code

_UNITS = {"a": "A", "ohm": "Ω", "s": "s", "pu": "pu", "pct": "%"}


class Context:
    """What the rules keep from one audit of a study to the next. Without `grid`, faults are given."""

    def __init__(self, study: Study, grid: Grid | None, pairs: Sequence[Pair], rules: RuleSet) -> None:
        self.study, self.passed = study, rules.passed
        self.faults = grid or GivenFaults(study)
        self.plant = Plant(study, pairs)
        self.rules: dict[str, list[Rule]] = defaultdict(list)
        for rule in rules.chosen():
            self.rules[rule.scope].append(rule)
        self.waivers = waivers_by_code(study)

    @cached_property
    def no_earth(self) -> dict[str, Text]:
        return missing_earth(self.study)

    def with_study(self, study: Study) -> "Context":
        """For a study that differs in its stages and waivers alone."""
        context = copy(self)
        context.study, context.waivers = study, waivers_by_code(study)
        vars(context).pop("no_earth", None)
        return context


class RelayFindings(NamedTuple):
    """A relay's findings, with those of the devices at and around it, and the relays that they rest on."""

    findings: list[Finding]
    consulted: frozenset[str]


def relay_findings(context: Context, relays: Sequence[str]) -> dict[str, list[Finding]]:
    return {relay: each.findings for relay, each in findings_by_relay(context, relays).items()}


def findings_by_relay(context: Context, relays: Sequence[str]) -> dict[str, RelayFindings]:
    meter, found = Measurements(context.study, context.plant, context.faults, relays), {}
    for checked in meter.relays_checked:
        findings = _apply(context, checked.scopes, checked, checked.id, checked.relay)
        findings = one_for_each_cause(findings, unknowns=not context.passed)
        for placed in checked.devices:
            if not checked.in_scope(placed.bus):
                continue
            device = placed.device
            relay = checked.relay if device.relay else None
            findings += _apply(
                context, [f"device.{device.kind}"], CheckedDevice(checked, placed), device.id, relay
            )
        found[checked.id] = RelayFindings(
            sorted(findings, key=lambda finding: finding.code), frozenset(checked.consulted)
        )
    meter.close()
    return found


def feeder_stages(context: Context, relays: Sequence[str]) -> dict[str, list[Stage]]:
    """For these relays of transformers, the definite-time stages that GE06 may hold them against."""
    meter = Measurements(context.study, context.plant, context.faults, relays)
    found = {
        checked.id: [
            stage
            for feeder in outlasted_feeders(checked, slower_only=False)
            for stage in feeder.of(*PHASE)
            if not stage.curve
        ]
        for checked in meter.relays_checked
    }
    meter.close()
    return found


def study_findings(context: Context, arrangements: Iterable[Any]) -> list[Finding]:
    """The findings that no stage has a bearing on."""
    context.plant.prepare()
    return _apply(
        context, ["study"], CheckedStudy(context.study, context.plant, tuple(arrangements)), "", None
    )


def _apply(
    context: Context, scopes: list[str], on: object, subject: str, relay: Relay | None
) -> list[Finding]:
    found = []
    for scope in scopes:
        for rule in context.rules.get(scope, ()):
            for outcome in rule.check(on):
                if context.no_earth and (lacking := _earth_lacking(context, outcome)):
                    outcome = outcome._replace(missing=(*outcome.missing, lacking))
                status = _status(outcome)
                if status != "pass" or context.passed:
                    found.append(_finding(context, rule, outcome, status, outcome.subject or subject, relay))
    return found


def broken(context: Context, rule: Rule, on: object) -> list[Outcome]:
    """The outcomes that would be mandatory findings and fail, waived or not."""
    return [
        outcome
        for outcome in rule.check(on)
        if _status(outcome) == "fail"
        and _level(rule, outcome, "fail") != SHOULD
        and not (context.no_earth and _earth_lacking(context, outcome))
    ]


def waiver_for(context: Context, rule: Rule, subject: str, relay: Relay | None) -> str | None:
    if not (waivers := context.waivers.get(rule.code)):
        return None
    return next((waivers[name] for name in covering(subject, relay) if name in waivers), None)


def _earth_lacking(context: Context, outcome: Outcome) -> Text | None:
    """What is missing, if the outcome rests on an earth fault in a network with no path to earth."""
    reading, grid = outcome.reading, context.faults
    if not (reading and reading.type in EARTH_TYPES and isinstance(grid, Grid)):
        return None
    return context.no_earth.get(grid.spans[grid.locate(*reading.target.spot)[0]].bus)


def _status(outcome: Outcome) -> str:
    if outcome.missing:
        return "unknown"
    value, least, most = outcome.value, outcome.least, outcome.most
    if outcome.quantity is not None:
        if value is None or value != value or least != least or most != most:
            return "unknown"
        slack = -TOLERANCE if outcome.strict else TOLERANCE
        if least is not None and value < least - slack * max(abs(least), 1e-3):
            return "fail"
        if most is not None and value > most + slack * max(abs(most), 1e-3):
            return "fail"
    elif not outcome.met:
        return "fail"
    return "unknown" if outcome.reading and outcome.reading.gap else "pass"


@cache
def _quantity(name: str) -> Quantity:
    return Quantity(Text(f"rules.{name}"), _UNITS.get(name.rpartition("_")[2], ""))


def _misses_clause(outcome: Outcome) -> bool:
    """Whether it misses what the clause itself demands, as well as our figure."""
    if outcome.firm is None:
        return False
    bound = {"most" if outcome.least is None else "least": outcome.firm}
    return _status(outcome._replace(strict=True, **bound)) == "fail"


def _level(rule: Rule, outcome: Outcome, status: str) -> Level:
    # Only a failure can show that the clause's own limit is kept.
    ours = outcome.ours and (outcome.firm is None or (status == "fail" and not _misses_clause(outcome)))
    return SHOULD if ours or outcome.advisory else rule.level


def _number(value: float | None) -> float | None:
    return float(f"{value:.6g}") if value is not None and isfinite(value) else None


def _finding(
    context: Context, rule: Rule, outcome: Outcome, status: Any, subject: str, relay: Relay | None
) -> Finding:
    level = _level(rule, outcome, status)
    quantity, stage, reading = outcome.quantity, outcome.stage, outcome.reading
    if isinstance(quantity, str):
        quantity = _quantity(quantity)
    value, least, most = _number(outcome.value), _number(outcome.least), _number(outcome.most)
    missing: tuple[Text, ...] = ()
    if status == "unknown":
        missing, detail, value = _missing(outcome), Text("rules.unknown"), None
    else:
        detail = sentence(rule, outcome, quantity, level, status == "pass")
    waiver = None if status == "pass" else waiver_for(context, rule, subject, relay)
    # Of two bounds, the one that is broken or else the nearer.
    limits = [bound for bound in (least, most) if bound is not None]
    return Finding(
        code=rule.code,
        clause=outcome.clause or rule.clause,
        level=level,
        status=status if waiver is None else "waived",
        subject=subject,
        relay=relay.id if relay else None,
        function=stage.function if stage else None,
        stage=stage.stage if stage else None,
        value=value,
        limit=min(limits, key=lambda bound: round(abs(bound - (value or 0)), 9), default=None),
        unit=quantity.unit if quantity else "",
        witness=reading.fault() if reading and status != "unknown" else None,
        detail=detail,
        missing=missing,
        waiver=waiver,
    )


def _missing(outcome: Outcome) -> tuple[Text, ...]:
    if outcome.missing:
        return outcome.missing
    if outcome.stage and outcome.stage.blanks:
        return (blank_text(outcome.stage),)
    if outcome.reading and outcome.reading.gap:
        return outcome.reading.gap.missing()
    if outcome.names:
        return (Text.of("rules.blank_nearby", names=outcome.names),)
    return (Text("rules.blank_somewhere"),)
