"""Clause 5, and the direction of current stages (7.1.7)."""

from math import inf, nan

import numpy as np

from ...faults.circuit import Floats
from ...model import Source, Stage
from ...wording import Text
from . import gauges, sites
from .gauges import NEVER_S
from .network import HIGH_KV, Side
from .rule import MUST, SHOULD, Outcome, Outcomes, blank_highest, clears, lacks, rule, senses, worst
from .survey import Gauge, Sample
from .view import EARTH, PHASE, View, longest_s

_DIP_PU = 0.6  # 5.5.2


@rule("GE02", "5.2.1", MUST, "relay")
def has_a_stage(view: View) -> Outcomes:
    if not view.study.stages_of[view.id]:
        yield from view.unset([view])
    # The load end of a radial line or transformer has nothing to clear.
    elif _leads_series_breaker(view) and (view.breaker_stages or view.network.fed_behind(view.relay)):
        yield Outcome(met=bool(view.breaker_stages))


@rule("GE16", "5.2.1", MUST, "relay")
def has_a_phase_stage(view: View) -> Outcomes:
    if _leads_series_breaker(view) and view.breaker_stages:
        if _phase_stages(view):
            yield Outcome()
        elif view.network.fed_behind(view.relay):
            yield view.without(*PHASE, "unit")


def _leads_series_breaker(view: View) -> bool:
    return view.leads_breaker and len(view.element.buses) > 1 and view.zone.kind != "bus"


_FAST_PHASE = gauges.sensitivity("phase", lambda view: view.only_fast(PHASE))
_ANY_EARTH = gauges.sensitivity("earth", lambda view: view.of("earth_current") if view.kv < HIGH_KV else [])


@rule("GE03", "5.4.1", MUST, "line")
def covers_the_line(view: View) -> Outcomes:
    if view.only_fast(PHASE):
        yield from senses(view.read(sites.far_ends, _FAST_PHASE), view.line_limit)
    # Earth current alone is for EC04.
    if view.fast("earth_distance") and view.only_fast(EARTH):
        yield from senses(view.read(sites.far_ends, gauges.FAST_EARTH), view.line_limit)


@rule("GE17", "5.4.1", MUST, "line")
def earth_current_covers_the_line(view: View) -> Outcomes:
    network, bus = view.network, view.relay.bus
    if view.kv < HIGH_KV and "earth_current" in view.functions and not network.resistance_earthed(bus):
        if network.is_earthed(bus):
            yield from senses(view.read(sites.far_ends, _ANY_EARTH), view.line_limit)
        else:
            yield Outcome(missing=(Text.of("rules.unearthed", bus=bus),))


@rule("GE04", "5.2.2", SHOULD, "relay")
def has_a_backup(view: View) -> Outcomes:
    network, relay = view.network, view.relay
    if not (view.stages and view.leads_breaker):
        return
    backups = [view.roles(name) for name in network.backups.get(view.id, ())]
    # Stage I does not reach this far, and an earth stage sees no phase fault.
    functions = PHASE + EARTH if view.functions <= {*EARTH} else PHASE
    delayed = any(backup.delayed(function) for backup in backups for function in functions)
    if delayed or network.at_breaker("breaker_failure", relay):
        yield Outcome()
        return
    # What backs up a relay next to a source lies outside the study.
    behind = view.element.buses if relay.faces == "bus" else network.section[relay.bus]
    outside = any(isinstance(e, Source) for bus in behind for e in view.study.elements_at[bus])
    if not outside and network.fed_behind(relay):
        yield from list(view.unset(backups)) or [Outcome(met=False)]


def _beyond_s(view: View, side: Side) -> float | None:
    """The least of the delays that 5.3.4 a to d allow a line's stage to be graded over."""
    transformer = side.transformer
    breakers = (
        view.on_breaker(transformer.id, bus)
        for bus in transformer.buses
        if bus in view.network.section[side.entry]
    )
    same_side = [stage for relays in breakers for roles in relays for stage in roles.of(*PHASE)]
    incomers = [stage for roles in view.on_breaker(transformer.id, side.bus) for stage in roles.of(*PHASE)]
    lines = [s for roles in view.outgoing(side.bus) for function in PHASE for s in roles.whole_line(function)]
    delays = [longest_s(stages) for stages in (same_side, incomers, lines)]
    return min(
        (delay for delay in delays if delay is not None), key=lambda d: d if d == d else -1, default=None
    )


@rule("GE07", "5.3.4", SHOULD, "line")
def graded_beyond_transformers(view: View) -> Outcomes:
    for function in PHASE if view.sides else ():
        distance = function == "phase_distance"
        for stage in view.delayed(function):
            if stage.curve or stage.setting is None:
                continue
            readings = view.read(sites.through, gauges.NEAREST if distance else gauges.MOST_FORWARD_A)
            threshold = 1000 / stage.setting if distance else stage.setting
            reached = [
                (delay, each, side)
                for each in readings
                if each.value >= threshold
                and (side := each.target.side)
                and (delay := _beyond_s(view, side)) is not None
            ]
            if gap := next((each for each in readings if each.gap), None):
                yield Outcome(stage=stage, reading=gap)
            if reached:
                delay, reading, side = max(reached, key=lambda each: blank_highest(each[0]))
                names = (side.transformer.id,)
                yield Outcome("time_s", stage.time_s, delay + view.step_s, None, stage, reading, names=names)


@rule("GE09", "5.5.1", MUST, "relay")
def within_the_ceiling(view: View) -> Outcomes:
    ceiling = view.relay.time_ceiling_s
    if ceiling is None:
        ceiling = min((each.time_s for each in view.study.ceilings if each.kv == view.kv), default=None)
    if ceiling is not None and (stages := [s for s in view.stages if not s.curve and s.function != "unit"]):
        stage = max(stages, key=lambda stage: inf if stage.time_s is None else stage.time_s)
        yield Outcome("time_s", stage.time_s, None, ceiling, stage)
    if ceiling is not None and any(stage.curve for stage in view.stages):
        yield Outcome(missing=(Text.of("rules.inverse_nearby", relay=view.id),))


def _phase_stages(view: View) -> list[Stage]:
    return [stage for stage in view.breaker_stages if stage.function in (*PHASE, "unit")]


def _dip_s(sample: Sample) -> Floats:
    voltage = sample.seen.least_voltage_pu
    return np.select([voltage >= _DIP_PU, voltage < _DIP_PU], [0.0, np.minimum(sample.trip_s, NEVER_S)], nan)


def _heat_a(sample: Sample) -> Floats:
    return sample.seen.phase_current_a * np.sqrt(np.minimum(sample.trip_s, NEVER_S))


_DIP = Gauge(_dip_s, ("3ph",), least=False, fed=True, stages=_phase_stages)
_HEAT = Gauge(_heat_a, ("3ph", "2ph"), least=False, fed=True, stages=_phase_stages)


@rule("GE10", "5.5.2", MUST, "line")
def clears_deep_dips(view: View) -> Outcomes:
    for placed in view.network.at_bus("important_bus", view.relay.bus) if view.network.devices else ():
        if not view.leads_breaker:
            return
        if (limit := placed.values.get("clearing_time_s")) is None:
            yield lacks(placed.device.id, "clearing_time_s")
        elif reading := worst(view.read(sites.along, _DIP), least=False):
            time_s = inf if reading.value >= NEVER_S else reading.value
            yield Outcome("clearing_s", time_s, None, limit, reading=reading, names=(placed.device.id,))


@rule("GE11", "5.5.3", MUST, "line")
def spares_the_conductor(view: View) -> Outcomes:
    if (placed := view.network.at_breaker("conductor", view.relay)) and view.leads_breaker:
        if (limit := placed.values.get("withstand_a")) is None:
            yield lacks(placed.device.id, "withstand_a")
        elif reading := worst(view.read(sites.along, _HEAT), least=False):
            yield Outcome("heat_a", reading.value, None, limit, reading=reading)


@rule("GE14", "7.1.7", MUST, "phase_current")
def no_needless_direction(view: View) -> Outcomes:
    # Given fault results may come without sources, and then no line is known to be radial.
    if view.study.sources and not view.network.fed_ahead(view.relay) and not view.two_sided:
        directional = [stage for stage in view.of("phase_current") if stage.is_directional]
        yield from [Outcome(met=False, stage=stage) for stage in directional] or [Outcome()]


@rule("GE15", "7.1.7", SHOULD, "line")
def direction_where_needed(view: View) -> Outcomes:
    for stage in view.stages:
        if stage.is_directional or stage.is_distance or not sites.own_bus(view):
            continue
        gauge = gauges.MOST_EARTH_A if stage.is_earth else gauges.MOST_PHASE_A
        for reading in view.read(sites.own_bus, gauge):
            if reading.value == 0 and not reading.gap:
                continue
            factor = view.study.options.current_factor
            behind = [view.roles(name) for name in view.network.behind.get(view.id, ())]
            others = [s for roles in behind for s in roles.of(*(EARTH if stage.is_earth else PHASE))]
            slowest = None if any(s.curve for s in (stage, *others)) else longest_s(others)
            in_time = Outcome("time_s", stage.time_s, (slowest or 0) + view.step_s, None, stage)
            late = slowest is not None and (stage.time_s or 0) >= slowest + view.step_s - 1e-9
            yield in_time if late else clears(stage, factor, reading.value, reading)
