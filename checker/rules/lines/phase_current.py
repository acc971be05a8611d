"""Phase current stages of lines: definite time (7.2.11) and inverse time (7.2.12)."""

from dataclasses import replace
from math import inf, nan

from ....model import Stage, Transformer
from ....wording import Text
from ...relays.curves import CURVES
from ...relays.transformer_clauses import INSTANT_FACTOR, OVER_INSTANTANEOUS, rated_a
from ...rule_inputs import fault_locations, fault_quantities
from ...rule_inputs.backups import backup_at
from ...rule_inputs.checked_relay import CheckedRelay, Question
from ...rule_inputs.outcome import Outcome, Outcomes
from ...rule_inputs.readings import FaultQuantity, worst
from ...rule_inputs.stage_roles import INSTANT_S
from .. import currents
from ..remote_backup import backs_up
from ..rule import (
    CLEAR,
    MUST,
    SHOULD,
    blank_highest,
    clears,
    delays,
    fast_settings,
    lacks,
    rule,
    senses,
    settings,
    with_our_margin,
)
from .beyond_transformers import graded_in_time

_PHASE = "phase_current"
# Ours: inrush over the rated current of all the transformers that a line energises.
_INRUSH = 5
OVER_NEXT_PICKUP = 1.1  # 7.2.12.3


def _second(checked: CheckedRelay) -> list[Stage]:
    return [stage for stage in checked.delayed(_PHASE) if stage.stage == 2 and not stage.curve]


def _overcurrent(checked: CheckedRelay) -> list[Stage]:
    return [stage for stage in checked.last(_PHASE) if not stage.curve]


def _inverse(checked: CheckedRelay) -> list[Stage]:
    return [stage for stage in checked.delayed(_PHASE) if stage.curve]


FAST = fault_quantities.overreach(_PHASE, lambda checked: checked.fast(_PHASE))
LAST = fault_quantities.sensitivity(_PHASE, lambda checked: checked.last(_PHASE))
_LENGTH = currents.length_quantity(_PHASE)
_SECOND, _OVERCURRENT, _INVERSE = (
    fault_quantities.sensitivity(_PHASE, each) for each in (_second, _overcurrent, _inverse)
)
_CLOSE_IN = FaultQuantity(FAST.measure, ("3ph",), least=False, fed=True, stages=FAST.stages)
_NEXT_LINES, _NEXT_LINES_INVERSE = (
    backup_at(fault_locations.next_lines, q) for q in (_OVERCURRENT, _INVERSE)
)
_LOW_SIDES = backup_at(fault_locations.through, LAST)


@rule("PC01", "7.2.11.6", MUST, _PHASE, heeds=fast_settings(_PHASE))
def stage_one_stays_inside(checked: CheckedRelay) -> Outcomes:
    if checked.fast(_PHASE):
        yield from currents.stays_inside(checked, FAST)
        yield from currents.lacks_outage(checked, earthed=False)


@rule("PC02", "7.2.11.6", MUST, _PHASE, heeds=fast_settings(_PHASE))
def over_transformer_instantaneous(checked: CheckedRelay) -> Outcomes:
    at_bus: dict[str, dict[str, Transformer]] = {}
    for side in checked.inner_sides if checked.fast(_PHASE) else ():
        at_bus.setdefault(side.entry, {})[side.transformer.id] = side.transformer
    for bus, transformers in at_bus.items():
        pickups = []
        for transformer in transformers.values():
            relays = [roles for end in transformer.buses for roles in checked.on_breaker(transformer.id, end)]
            if not any("unit" in roles.functions and roles.relay.faces == "element" for roles in relays):
                near = (roles for roles in relays if roles.relay.bus in checked.plant.section[bus])
                pickups += [stage.pickup_a or nan for roles in near for stage in roles.fast(_PHASE)]
        if pickups:
            amperes = len(transformers) * max(pickups, key=blank_highest)
            yield clears(checked.fast(_PHASE)[0], OVER_INSTANTANEOUS, amperes)._replace(
                names=tuple(transformers)
            )


@rule("PC14", "7.2.11.6", MUST, _PHASE, heeds=fast_settings(_PHASE))
def stage_one_clears_inrush(checked: CheckedRelay) -> Outcomes:
    transformers = {side.transformer.id: side.transformer for side in checked.inner_sides}
    amperes = rated_a(sum(each.sn_mva for each in transformers.values()), checked.kv)
    for stage in checked.fast(_PHASE) if transformers else ():
        yield with_our_margin(clears(stage, _INRUSH, amperes))._replace(notes=(Text("rules.inrush"),))


@rule("PC03", "7.2.11.6", MUST, _PHASE, heeds=fast_settings(_PHASE))
def stage_one_sees_close_in(checked: CheckedRelay) -> Outcomes:
    return senses(checked.read(fault_locations.close_in, _CLOSE_IN), 1.0) if checked.fast(_PHASE) else ()


def _at_least_pickup(checked: CheckedRelay) -> list[Question]:
    """The line, for a stage I that is set as low as formula 15 allows."""
    outcomes = currents.stays_inside(checked, FAST) if checked.fast(_PHASE) else ()
    return [
        Question(checked.id, target, [replace(stage, pickup_a=each.least)], currents.backward(checked))
        for each in outcomes
        if (stage := each.stage) and each.least and each.least > 0 and not (each.reading and each.reading.gap)
        for target in fault_locations.spans(checked)
    ]


def _too_short(checked: CheckedRelay) -> bool:
    """No pickup would do, so 7.2.11.6 c alone decides whether the stage is of use."""
    best = worst([each for _, each in checked.ask(_at_least_pickup, _LENGTH) if each], least=True)
    return best is not None and not best.gap and best.value < currents.LEAST_LENGTH_PCT


@rule("PC04", "7.2.11.6", SHOULD, _PHASE, ours=True)
def stage_one_length(checked: CheckedRelay) -> Outcomes:
    for outcome in currents.protected_length(checked, _PHASE, _LENGTH):
        if not (
            outcome.value is not None and outcome.value < currents.LEAST_LENGTH_PCT and _too_short(checked)
        ):
            yield outcome


@rule("PC05", "7.2.11.6", SHOULD, _PHASE)
def stage_one_delay(checked: CheckedRelay) -> Outcomes:
    first, *later = checked.of(_PHASE)
    if first.stage == 1 and later and not first.curve:
        yield Outcome("time_s", first.time_s, None, INSTANT_S, first)


@rule("PC06", "7.2.11.8", MUST, _PHASE, heeds=settings(_PHASE))
def stage_two_covers_the_line(checked: CheckedRelay) -> Outcomes:
    return senses(checked.read(fault_locations.far_ends, _SECOND), checked.line_limit)


@rule("PC07", "7.2.11.9", MUST, "line", heeds=settings(_PHASE))
def overcurrent_covers_the_line(checked: CheckedRelay) -> Outcomes:
    return senses(checked.read(fault_locations.far_ends, _OVERCURRENT), 1.5) if _overcurrent(checked) else ()


@rule("PC08", "7.2.11.9", SHOULD, _PHASE)
def overcurrent_backs_up_lines(checked: CheckedRelay) -> Outcomes:
    return backs_up(checked, _NEXT_LINES)


def backs_up_transformers(checked: CheckedRelay) -> Outcomes:
    return backs_up(checked, _LOW_SIDES) if checked.sides else ()


rule("PC09", "7.2.11.9", SHOULD, _PHASE)(backs_up_transformers)


@rule("PC10", "7.2.11.9", MUST, "line", heeds=settings(_PHASE))
def overcurrent_clears_load(checked: CheckedRelay) -> Outcomes:
    return currents.clears_load(checked, [stage for stage in checked.delayed(_PHASE) if not stage.curve])


@rule("PC11", "7.2.11.11", SHOULD, _PHASE)
def stage_two_short_of_other_sides(checked: CheckedRelay) -> Outcomes:
    for stage in _second(checked) if checked.sides else ():
        readings = checked.read(fault_locations.through, fault_quantities.MOST_FORWARD_A)
        sides = [
            (each, side) for each in readings if (side := each.target.side) and checked.in_scope(side.bus)
        ]
        reading = worst([each for each, _ in sides], least=False)
        if reading and stage not in checked.last(_PHASE):
            near = [
                side
                for each, side in sides
                if each.gap or INSTANT_FACTOR * each.value > (stage.pickup_a or 0)
            ]
            yield graded_in_time(checked, stage, near) or clears(
                stage, INSTANT_FACTOR, reading.value, reading
            )


rule("PC12", "7.2.11.10", SHOULD, _PHASE)(currents.voltage_ranges((0.6, 0.8), (0.05, 0.1)))
rule("PC13", "7.2.11.10", MUST, "line", heeds=settings(_PHASE))(currents.voltage_releases)


@rule("IT01", "7.2.12.3", MUST, "line", heeds=settings(_PHASE))
def inverse_clears_load(checked: CheckedRelay) -> Outcomes:
    return map(with_our_margin, currents.clears_load(checked, _inverse(checked)))


@rule("IT02", "7.2.12.3", MUST, "line", heeds=settings(_PHASE))
def inverse_covers_the_line(checked: CheckedRelay) -> Outcomes:
    return senses(checked.read(fault_locations.far_ends, _INVERSE), 1.5) if _inverse(checked) else ()


@rule("IT03", "7.2.12.3", SHOULD, _PHASE)
def inverse_backs_up_lines(checked: CheckedRelay) -> Outcomes:
    return backs_up(checked, _NEXT_LINES_INVERSE) if _inverse(checked) else ()


def pickups_below(checked: CheckedRelay, stage: Stage) -> list[Stage]:
    """The stages over whose pickups a last stage's own must be graded."""
    below = [
        other
        for name in checked.plant.primaries.get(checked.id, ())
        for other in checked.roles(name).last(_PHASE)
        if (stage.curve or other.curve) and checked.study.bus[checked.study.relay[name].bus].kv == checked.kv
    ]
    # With a second source the two carry different currents, which the pair's check allows for.
    return below if below and not checked.two_sided else []


@rule("IT04", "7.2.12.3", MUST, _PHASE, heeds=settings(_PHASE))
def pickups_are_graded(checked: CheckedRelay) -> Outcomes:
    for stage in checked.last(_PHASE):
        if below := pickups_below(checked, stage):
            other = max(below, key=lambda other: other.pickup_a or inf)
            outcome = clears(stage, OVER_NEXT_PICKUP, other.pickup_a or nan)._replace(names=(other.relay,))
            if not checked.study.sources and (outcome.value or inf) < round(outcome.least or 0.0, 6):
                outcome = Outcome(stage=stage, missing=(Text.of("plugs.no_sources", relay=checked.id),))
            yield outcome


def _starting(checked: CheckedRelay, *items: str) -> tuple[list[float], Outcome | None]:
    """The motor's items, or the outcome that names the first one missing."""
    placed = checked.plant.at_breaker("motor", checked.relay)
    assert placed
    absent = [item for item in items if item not in placed.values]
    return ([], lacks(placed.device.id, absent[0])) if absent else ([placed.values[i] for i in items], None)


@rule("IT06", "7.2.12.2", MUST, "relay", heeds=fast_settings(_PHASE))
def instantaneous_clears_starting(checked: CheckedRelay) -> Outcomes:
    for stage in checked.fast(_PHASE) if checked.plant.at_breaker("motor", checked.relay) else ():
        values, unknown = _starting(checked, "starting_current_a")
        yield unknown or with_our_margin(clears(stage, CLEAR, values[0]))


@rule("IT07", "7.2.12.4", MUST, "relay", heeds=settings(_PHASE) | delays(_PHASE))
def outlasts_starting(checked: CheckedRelay) -> Outcomes:
    for stage in checked.delayed(_PHASE) if checked.plant.at_breaker("motor", checked.relay) else ():
        values, unknown = _starting(checked, "starting_current_a", "starting_time_s")
        yield unknown or Outcome(
            "start_trip_s", _trip_s(stage, values[0]), values[1], None, stage, strict=True
        )


def _trip_s(stage: Stage, amperes: float) -> float:
    if stage.blanks or stage.pickup_a is None:
        return nan
    if amperes <= stage.pickup_a:
        return inf
    if not stage.curve:
        return stage.time_s or 0.0
    a, p, b = CURVES[stage.curve]
    return (stage.tms or 0.0) * (a / ((amperes / stage.pickup_a) ** p - 1) + b)
