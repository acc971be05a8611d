"""Transformer backup (7.2.14), with what clauses 5.2.3 and 5.3.3 ask of it."""

from itertools import pairwise
from math import inf, nan

import numpy as np

from ...faults.circuit import Floats
from ...model import Stage
from . import currents, gauges, sites
from .gauges import NEVER_S
from .network import HIGH_KV
from .phase_current import FAST, LAST
from .rule import (
    MUST,
    OVER_LOAD,
    SHOULD,
    Outcome,
    Outcomes,
    blank_highest,
    clears,
    lacks,
    rule,
    senses,
    worst,
)
from .survey import Gauge, Reading, Sample
from .view import PHASE, Roles, View, longest_s

_PHASE, _EARTH = "phase_current", "earth_current"
_THERMAL_S = 2.0
_ANY_PHASE = gauges.sensitivity(_PHASE, lambda view: view.of(_PHASE))
_ANY_EARTH = gauges.sensitivity(_EARTH, lambda view: view.of(_EARTH), fed=False)


def _lower_buses(view: View) -> list[str]:
    """The lower-voltage buses, for a relay that looks into the transformer."""
    if view.relay.faces == "bus":
        return []
    return [bus for bus in view.transformer.buses if view.study.bus[bus].kv < view.kv]


def _incomers(view: View, bus: str) -> list[Roles]:
    return view.on_breaker(view.element.id, bus)


def _at_lower_buses(view: View) -> list[Reading]:
    buses = _lower_buses(view)
    return (
        [each for each in view.read(sites.far_ends, LAST) if each.target.spot.toward in buses]
        if buses
        else []
    )


@rule("GE05", "5.2.3", SHOULD, "transformer")
def low_bus_has_two_protections(view: View) -> Outcomes:
    bus = view.transformer.lv_bus
    if bus not in _lower_buses(view) or view.network.at_bus("busbar", bus):
        return
    incomers = _incomers(view, bus)
    if any("unit" in each.functions and each.relay.faces == "bus" for each in incomers):
        return
    readings: list[Reading | None] = [e for e in _at_lower_buses(view) if e.target.spot.toward == bus]
    # Without overcurrent on the high side, only the incomers count.
    if view.stages and not view.last(_PHASE) and view.leads_breaker and view.network.fed_behind(view.relay):
        mates = _incomers(view, view.relay.bus)
        if view.relay.bus == view.transformer.hv_bus and not any(mate.last(_PHASE) for mate in mates):
            readings.append(None)
    for reading in readings:
        sensitivity = reading.value if reading else 0.0
        count = sum(_PHASE in each.functions for each in incomers) + (sensitivity >= 1.5)
        known = sensitivity == sensitivity or count >= 2
        yield Outcome("protections", count if known else nan, 2, reading=reading, names=(bus,))


@rule("GE06", "5.3.3", MUST, "transformer")
def outlasts_all_feeders(view: View) -> Outcomes:
    for stage in view.last(_PHASE):
        outgoing = [each for bus in _lower_buses(view) for each in view.outgoing(bus)]
        yield from view.unset(outgoing)
        feeders = [(longest_s(each.of(*PHASE)), each.id) for each in outgoing]
        delays = [(delay, name) for delay, name in feeders if delay is not None]
        if delays and not stage.curve:
            delay, name = max(delays, key=lambda each: blank_highest(each[0]))
            yield Outcome("time_s", stage.time_s, delay, None, stage, strict=True, names=(name,))


rule("GE08", "5.4.5", MUST, "transformer")(currents.voltage_releases)


@rule("IT05", "7.2.12.2", MUST, "transformer")
def instantaneous_stays_inside(view: View) -> Outcomes:
    inward = view.relay.faces == "element" and view.fast(_PHASE)
    return currents.stays_inside(view, FAST, sites.far_ends) if inward else ()


@rule("TR01", "7.2.14.1", MUST, "transformer")
def clears_load(view: View) -> Outcomes:
    transformer = view.transformer
    for stage in view.last(_PHASE):
        supervised = stage.undervoltage_pu or stage.negative_voltage_pu
        mva = transformer.sn_mva if supervised else transformer.max_load_mva or transformer.sn_mva
        yield clears(stage, OVER_LOAD, view.amperes(mva))


@rule("TR02", "7.2.14.2", SHOULD, "transformer")
def sees_other_sides(view: View) -> Outcomes:
    return senses(_at_lower_buses(view), 1.5)


@rule("TR03", "7.2.14.2", SHOULD, "transformer")
def pickup_over_other_sides(view: View) -> Outcomes:
    bus = view.study.bus
    below = [
        ((other.pickup_a or nan) * bus[low].calculation_kv / bus[view.relay.bus].calculation_kv, other.relay)
        for low in _lower_buses(view)
        for incomer in _incomers(view, low)
        for other in incomer.last(_PHASE)
    ]
    for stage in view.last(_PHASE) if below else ():
        amperes, name = max(below, key=lambda each: blank_highest(each[0]))
        yield clears(stage, 1.05, amperes)._replace(names=(name,))


@rule("TR04", "7.2.14.2", MUST, "transformer")
def incomer_sees_its_bus(view: View) -> Outcomes:
    return senses(view.read(sites.far_ends, _ANY_PHASE), 1.5) if view.relay.faces == "bus" else ()


def _withstand_a(view: View) -> float:
    return view.transformer.withstand_pu * view.amperes(view.transformer.sn_mva)  # type: ignore[operator]


def _rated_stages(view: View) -> list[Stage]:
    return view.of(_PHASE) if getattr(view.element, "withstand_pu", None) else []


def _overheating_s(sample: Sample) -> Floats:
    amperes = sample.seen.phase_current_a
    return np.where(amperes <= sample.bound, 0.0, np.minimum(sample.trip_s, NEVER_S))


_OVERHEATING = Gauge(
    _overheating_s,
    ("3ph", "2ph"),
    False,
    True,
    _rated_stages,
    lambda v: _withstand_a(v) if _rated_stages(v) else nan,
)


@rule("TR05", "7.2.14.1", MUST, "transformer")
def spares_the_windings(view: View) -> Outcomes:
    if not (stages := view.of(_PHASE)):
        return
    if view.transformer.withstand_pu:
        if reading := worst(view.read(sites.far_ends, _OVERHEATING), least=False):
            time_s = inf if reading.value >= NEVER_S else reading.value
            yield Outcome("clearing_s", time_s, None, _THERMAL_S, reading=reading)
    elif (
        view.last(_PHASE)
        and not any(s.curve for s in stages)
        and (delay := longest_s(stages) or 0) <= _THERMAL_S
    ):
        yield Outcome("clearing_s", delay, None, _THERMAL_S)
    else:
        yield lacks(view.element.id, "withstand_pu")


def _earthed_buses(view: View) -> list[str]:
    transformer = view.transformer
    return [
        bus for bus, winding in zip(transformer.buses, transformer.windings, strict=True) if winding.earthed
    ]


@rule("TR06", "7.2.14.1", MUST, "transformer")
def lone_neutral_has_no_direction(view: View) -> Outcomes:
    if view.of(_EARTH) and _earthed_buses(view) == [view.relay.bus] == [view.transformer.hv_bus]:
        yield from (Outcome(met=not stage.is_directional, stage=stage) for stage in view.of(_EARTH))


def _ends_without_direction(view: View, function: str) -> Outcomes:
    """Of all relays on the breaker, whichever way they face, one must have such a stage."""
    if stages := view.last(function):
        mates = view.on_breaker(view.element.id, view.relay.bus)
        met = any(not stage.is_directional for mate in mates for stage in mate.delayed(function))
        yield Outcome(met=met, stage=stages[0])


@rule("TR07", "7.2.14.7", SHOULD, "transformer")
def last_earth_stage_has_no_direction(view: View) -> Outcomes:
    return _ends_without_direction(view, _EARTH) if view.of(_EARTH) and len(_earthed_buses(view)) > 1 else ()


@rule("TR08", "7.2.14.5", MUST, "transformer")
def earth_stage_sees_its_bus(view: View) -> Outcomes:
    if view.of(_EARTH) and view.relay.bus in _earthed_buses(view):
        outcomes = list(senses(view.read(sites.own_bus, _ANY_EARTH), 1.5))
        # A relay that looks only into the transformer leaves the bus to another on its breaker.
        mates = [mate for mate in view.on_breaker(view.element.id, view.relay.bus) if mate.id != view.id]
        inward = view.relay.faces == "element" and all(stage.is_directional for stage in view.of(_EARTH))
        if not (inward and any(mate.of(_EARTH) for mate in mates)):
            yield from outcomes
    elif view.kv >= HIGH_KV and view.stages and view.relay.bus in _earthed_buses(view):
        mates = view.on_breaker(view.element.id, view.relay.bus)
        if mates[0].id == view.id and not any(mate.of(_EARTH) for mate in mates):
            yield view.without(_EARTH)


@rule("TR09", "7.2.14.2", SHOULD, "relay")
def timers_are_graded(view: View) -> Outcomes:
    for stage in view.stages:
        if stage.coupler_time_s is not None or stage.all_sides_time_s is not None:
            timers = [
                t for t in (stage.coupler_time_s, stage.time_s, stage.all_sides_time_s) if t is not None
            ]
            if len(timers) > 1:
                step_s = min(later - earlier for earlier, later in pairwise(timers))
                yield Outcome("timer_step_s", round(step_s, 6), view.step_s, None, stage)


rule("TR10", "7.2.14.1", SHOULD, "transformer")(
    currents.voltage_ranges((0.5, 0.95 / (1.1 * 1.05)), (0.04, 0.08))
)


@rule("TR11", "7.2.14.4", SHOULD, "transformer")
def each_source_side_has_overall_backup(view: View) -> Outcomes:
    if view.last(_PHASE) and view.two_sided:
        yield from _ends_without_direction(view, _PHASE)
