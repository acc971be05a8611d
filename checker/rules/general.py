"""Clause 5, and the direction of current stages (7.1.7)."""

from math import inf, nan

import numpy as np

from ...model import Stage
from ...model.arrays import Floats
from ...wording import Text
from ..rule_inputs import fault_locations, fault_quantities
from ..rule_inputs.checked_relay import CheckedRelay
from ..rule_inputs.fault_quantities import NEVER_S
from ..rule_inputs.outcome import Outcome, Outcomes
from ..rule_inputs.plant import HIGH_KV
from ..rule_inputs.readings import FaultQuantity, FaultSample, worst
from ..rule_inputs.stage_roles import EARTH, PHASE, longest_s
from .rule import (
    MUST,
    NO_VALUE,
    SHOULD,
    clears,
    delays,
    fast_settings,
    lacks,
    rule,
    senses,
    settings,
    with_our_margin,
)

_DIP_PU = 0.6  # 5.5.2


@rule("GE02", "5.2.1", MUST, "relay", heeds=NO_VALUE)
def has_a_stage(checked: CheckedRelay) -> Outcomes:
    if not checked.study.stages_of[checked.id]:
        yield from checked.unset([checked])
    # The load end of a radial line or transformer has nothing to clear.
    elif _leads_series_breaker(checked) and (
        checked.breaker_stages or checked.plant.fed_behind(checked.relay)
    ):
        yield Outcome(met=bool(checked.breaker_stages))


@rule("GE16", "5.2.1", MUST, "relay", heeds=NO_VALUE)
def has_a_phase_stage(checked: CheckedRelay) -> Outcomes:
    if _leads_series_breaker(checked) and checked.breaker_stages:
        if _phase_stages(checked):
            yield Outcome()
        elif checked.plant.fed_behind(checked.relay):
            yield checked.without(*PHASE, "unit")


def _leads_series_breaker(checked: CheckedRelay) -> bool:
    return checked.leads_breaker and len(checked.element.buses) > 1 and checked.zone.kind != "bus"


_FAST_PHASE = fault_quantities.sensitivity("phase", lambda checked: checked.only_fast(PHASE))
_ANY_EARTH = fault_quantities.sensitivity(
    "earth", lambda checked: checked.of("earth_current") if checked.kv < HIGH_KV else []
)


@rule("GE03", "5.4.1", MUST, "line", heeds=fast_settings(*PHASE, *EARTH))
def covers_the_line(checked: CheckedRelay) -> Outcomes:
    if checked.only_fast(PHASE):
        yield from senses(checked.read(fault_locations.far_ends, _FAST_PHASE), checked.line_limit)
    # Earth current alone is for EC04.
    if checked.fast("earth_distance") and checked.only_fast(EARTH):
        yield from senses(
            checked.read(fault_locations.far_ends, fault_quantities.FAST_EARTH), checked.line_limit
        )


@rule("GE17", "5.4.1", MUST, "line", heeds=settings("earth_current"))
def earth_current_covers_the_line(checked: CheckedRelay) -> Outcomes:
    plant, bus = checked.plant, checked.relay.bus
    if checked.kv < HIGH_KV and "earth_current" in checked.functions and not plant.resistance_earthed(bus):
        if plant.is_earthed(bus):
            readings = checked.read(fault_locations.far_ends, _ANY_EARTH)
            yield from map(with_our_margin, senses(readings, checked.line_limit))
        else:
            yield Outcome(missing=(Text.of("rules.unearthed", bus=bus),))


@rule("GE09", "5.5.1", MUST, "relay", heeds=delays(*PHASE, *EARTH))
def within_the_ceiling(checked: CheckedRelay) -> Outcomes:
    ceiling = checked.relay.time_ceiling_s
    if ceiling is None:
        ceiling = min((each.time_s for each in checked.study.ceilings if each.kv == checked.kv), default=None)
    if ceiling is not None and (
        stages := [s for s in checked.stages if not s.curve and s.function != "unit"]
    ):
        stage = max(stages, key=lambda stage: inf if stage.time_s is None else stage.time_s)
        yield Outcome("time_s", stage.time_s, None, ceiling, stage)
    if ceiling is not None and any(stage.curve for stage in checked.stages):
        yield Outcome(missing=(Text.of("rules.inverse_nearby", relay=checked.id),))


def _phase_stages(checked: CheckedRelay) -> list[Stage]:
    return [stage for stage in checked.breaker_stages if stage.function in (*PHASE, "unit")]


def clearing_stages(checked: CheckedRelay, functions: tuple[str, ...] = PHASE) -> list[Stage]:
    """A unit stage that is not dependable counts only where the breaker has nothing else (7.2.11.7)."""
    stages = [stage for stage in checked.breaker_stages if stage.function in (*functions, "unit")]
    return [stage for stage in stages if stage.function != "unit" or stage.dependable] or stages


def _dip_s(sample: FaultSample) -> Floats:
    voltage = sample.seen.bus_voltage_pu
    return np.select([voltage >= _DIP_PU, voltage < _DIP_PU], [0.0, np.minimum(sample.trip_s, NEVER_S)], nan)


_DIP = FaultQuantity(_dip_s, ("3ph",), least=False, fed=True, stages=clearing_stages)


@rule("GE10", "5.5.2", MUST, "line")
def clears_deep_dips(checked: CheckedRelay) -> Outcomes:
    for placed in checked.plant.at_bus("important_bus", checked.relay.bus) if checked.plant.devices else ():
        if not checked.leads_breaker:
            return
        if (limit := placed.values.get("clearing_time_s")) is None:
            yield lacks(placed.device.id, "clearing_time_s")
        elif reading := worst(checked.read(fault_locations.along, _DIP), least=False):
            time_s = inf if reading.value >= NEVER_S else reading.value
            yield Outcome("clearing_s", time_s, None, limit, reading=reading, names=(placed.device.id,))


@rule("GE14", "7.1.7", MUST, "phase_current", heeds=NO_VALUE)
def no_needless_direction(checked: CheckedRelay) -> Outcomes:
    # Given fault results may come without sources, and then no line is known to be radial.
    if checked.study.sources and not checked.plant.fed_ahead(checked.relay) and not checked.two_sided:
        directional = [stage for stage in checked.of("phase_current") if stage.is_directional]
        yield from [Outcome(met=False, stage=stage) for stage in directional] or [Outcome()]


@rule("GE15", "7.1.7", SHOULD, "line")
def direction_where_needed(checked: CheckedRelay) -> Outcomes:
    undirected = [stage for stage in checked.stages if not (stage.is_distance or stage.is_directional)]
    for stage in undirected if undirected and fault_locations.own_bus(checked) else ():
        quantity = fault_quantities.MOST_EARTH_A if stage.is_earth else fault_quantities.MOST_PHASE_A
        for reading in checked.read(fault_locations.own_bus, quantity):
            if reading.value == 0 and not reading.gap:
                continue
            factor = checked.study.options.current_factor
            behind = [checked.roles(name) for name in checked.plant.behind.get(checked.id, ())]
            others = [s for roles in behind for s in roles.of(*(EARTH if stage.is_earth else PHASE))]
            slowest = None if any(s.curve for s in (stage, *others)) else longest_s(others)
            in_time = Outcome("time_s", stage.time_s, (slowest or 0) + checked.step_s, None, stage)
            late = slowest is not None and (stage.time_s or 0) >= slowest + checked.step_s - 1e-9
            yield in_time if late else clears(stage, factor, reading.value, reading)
