"""Phase current stages of lines: definite time (7.2.11) and inverse time (7.2.12)."""

from math import inf, nan

from ...model import Stage, Transformer
from ..curves import CURVES
from . import currents, gauges, sites
from .currents import INSTANT_FACTOR
from .rule import CLEAR, MUST, SHOULD, Outcome, Outcomes, blank_highest, clears, lacks, rule, senses, worst
from .survey import Gauge
from .view import INSTANT_S, View

_PHASE = "phase_current"


def _second(view: View) -> list[Stage]:
    return [stage for stage in view.delayed(_PHASE) if stage.stage == 2 and not stage.curve]


def _overcurrent(view: View) -> list[Stage]:
    return [stage for stage in view.last(_PHASE) if not stage.curve]


def _inverse(view: View) -> list[Stage]:
    return [stage for stage in view.delayed(_PHASE) if stage.curve]


FAST = gauges.overreach(_PHASE, lambda view: view.fast(_PHASE))
LAST = gauges.sensitivity(_PHASE, lambda view: view.last(_PHASE))
_LENGTH = currents.length_gauge(_PHASE)
_SECOND, _OVERCURRENT, _INVERSE = (
    gauges.sensitivity(_PHASE, each) for each in (_second, _overcurrent, _inverse)
)
_CLOSE_IN = Gauge(FAST.measure, ("3ph",), least=False, fed=True, stages=FAST.stages)


@rule("PC01", "7.2.11.6", MUST, _PHASE)
def stage_one_stays_inside(view: View) -> Outcomes:
    if view.fast(_PHASE):
        yield from currents.stays_inside(view, FAST)
        yield from currents.lacks_outage(view, earthed=False)


@rule("PC02", "7.2.11.6", MUST, _PHASE)
def over_transformer_instantaneous(view: View) -> Outcomes:
    at_bus: dict[str, dict[str, Transformer]] = {}
    for side in view.inner_sides if view.fast(_PHASE) else ():
        at_bus.setdefault(side.entry, {})[side.transformer.id] = side.transformer
    for bus, transformers in at_bus.items():
        pickups = []
        for transformer in transformers.values():
            relays = [roles for end in transformer.buses for roles in view.on_breaker(transformer.id, end)]
            if not any("unit" in roles.functions and roles.relay.faces == "element" for roles in relays):
                near = (roles for roles in relays if roles.relay.bus in view.network.section[bus])
                pickups += [stage.pickup_a or nan for roles in near for stage in roles.fast(_PHASE)]
        if pickups:
            amperes = len(transformers) * max(pickups, key=blank_highest)
            yield clears(view.fast(_PHASE)[0], 1.1, amperes)._replace(names=tuple(transformers))


@rule("PC03", "7.2.11.6", MUST, _PHASE)
def stage_one_sees_close_in(view: View) -> Outcomes:
    return senses(view.read(sites.close_in, _CLOSE_IN), 1.0) if view.fast(_PHASE) else ()


@rule("PC04", "7.2.11.6", SHOULD, _PHASE)
def stage_one_length(view: View) -> Outcomes:
    return currents.protected_length(view, _PHASE, _LENGTH)


@rule("PC05", "7.2.11.6", SHOULD, _PHASE)
def stage_one_delay(view: View) -> Outcomes:
    first, *later = view.of(_PHASE)
    if first.stage == 1 and later and not first.curve:
        yield Outcome("time_s", first.time_s, None, INSTANT_S, first)


@rule("PC06", "7.2.11.8", MUST, _PHASE)
def stage_two_covers_the_line(view: View) -> Outcomes:
    return senses(view.read(sites.far_ends, _SECOND), view.line_limit)


@rule("PC07", "7.2.11.9", MUST, "line")
def overcurrent_covers_the_line(view: View) -> Outcomes:
    return senses(view.read(sites.far_ends, _OVERCURRENT), 1.5) if _overcurrent(view) else ()


@rule("PC08", "7.2.11.9", SHOULD, _PHASE)
def overcurrent_backs_up_lines(view: View) -> Outcomes:
    return senses(view.read(sites.next_lines, _OVERCURRENT), 1.2)


def backs_up_transformers(view: View) -> Outcomes:
    readings = view.read(sites.through, LAST) if view.sides else ()
    return senses([each for each in readings if view.steps_down(each.target.side)], 1.2)


rule("PC09", "7.2.11.9", SHOULD, _PHASE)(backs_up_transformers)


@rule("PC10", "7.2.11.9", MUST, "line")
def overcurrent_clears_load(view: View) -> Outcomes:
    return currents.clears_load(view, [stage for stage in view.delayed(_PHASE) if not stage.curve])


@rule("PC11", "7.2.11.11", SHOULD, _PHASE)
def stage_two_short_of_other_sides(view: View) -> Outcomes:
    for stage in _second(view) if view.sides else ():
        reading = worst(view.read(sites.through, gauges.MOST_FORWARD_A), least=False)
        if reading and stage not in view.last(_PHASE):
            yield clears(stage, INSTANT_FACTOR, reading.value, reading)


rule("PC12", "7.2.11.10", SHOULD, _PHASE)(currents.voltage_ranges((0.6, 0.8), (0.05, 0.1)))
rule("PC13", "7.2.11.10", MUST, "line")(currents.voltage_releases)


@rule("IT01", "7.2.12.3", MUST, "line")
def inverse_clears_load(view: View) -> Outcomes:
    return currents.clears_load(view, _inverse(view))


@rule("IT02", "7.2.12.3", MUST, "line")
def inverse_covers_the_line(view: View) -> Outcomes:
    return senses(view.read(sites.far_ends, _INVERSE), 1.5) if _inverse(view) else ()


@rule("IT03", "7.2.12.3", SHOULD, _PHASE)
def inverse_backs_up_lines(view: View) -> Outcomes:
    return senses(view.read(sites.next_lines, _INVERSE), 1.2) if _inverse(view) else ()


@rule("IT04", "7.2.12.3", MUST, _PHASE)
def pickups_are_graded(view: View) -> Outcomes:
    for stage in view.last(_PHASE):
        below = [
            other
            for name in view.network.primaries.get(view.id, ())
            for other in view.roles(name).last(_PHASE)
            if (stage.curve or other.curve) and view.study.bus[view.study.relay[name].bus].kv == view.kv
        ]
        # With a second source the two carry different currents, which the pair's check allows for.
        if below and not view.two_sided:
            other = max(below, key=lambda other: other.pickup_a or inf)
            yield clears(stage, 1.1, other.pickup_a or nan)._replace(names=(other.relay,))


def _starting(view: View, *items: str) -> tuple[list[float], Outcome | None]:
    """The motor's items, or the outcome that names the first one missing."""
    placed = view.network.at_breaker("motor", view.relay)
    assert placed
    absent = [item for item in items if item not in placed.values]
    return ([], lacks(placed.device.id, absent[0])) if absent else ([placed.values[i] for i in items], None)


@rule("IT06", "7.2.12.2", MUST, "relay")
def instantaneous_clears_starting(view: View) -> Outcomes:
    for stage in view.fast(_PHASE) if view.network.at_breaker("motor", view.relay) else ():
        values, unknown = _starting(view, "starting_current_a")
        yield unknown or clears(stage, CLEAR, values[0])


@rule("IT07", "7.2.12.4", MUST, "relay")
def outlasts_starting(view: View) -> Outcomes:
    for stage in view.delayed(_PHASE) if view.network.at_breaker("motor", view.relay) else ():
        values, unknown = _starting(view, "starting_current_a", "starting_time_s")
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
