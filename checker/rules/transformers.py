"""Transformer backup (7.2.14), with what clauses 5.2.3 and 5.3.3 ask of it."""

from itertools import pairwise
from math import inf, nan

import numpy as np

from ...model import Stage
from ...model.arrays import Floats
from ..rule_inputs import fault_locations, fault_quantities
from ..rule_inputs.checked_relay import CheckedRelay
from ..rule_inputs.fault_quantities import NEVER_S
from ..rule_inputs.outcome import Outcome, Outcomes
from ..rule_inputs.plant import HIGH_KV
from ..rule_inputs.readings import FaultQuantity, FaultSample, Reading, worst
from ..rule_inputs.stage_roles import PHASE, StageRoles, longest_s
from . import currents
from .phase_current import FAST, LAST
from .rule import MUST, OVER_LOAD, SHOULD, blank_highest, clears, lacks, rule, senses

_PHASE, _EARTH = "phase_current", "earth_current"
_THERMAL_S = 2.0
_ANY_PHASE = fault_quantities.sensitivity(_PHASE, lambda checked: checked.of(_PHASE))
_ANY_EARTH = fault_quantities.sensitivity(_EARTH, lambda checked: checked.of(_EARTH), fed=False)


def _lower_buses(checked: CheckedRelay) -> list[str]:
    """The lower-voltage buses, for a relay that looks into the transformer."""
    if checked.relay.faces == "bus":
        return []
    return [bus for bus in checked.transformer.buses if checked.study.bus[bus].kv < checked.kv]


def _incomers(checked: CheckedRelay, bus: str) -> list[StageRoles]:
    return checked.on_breaker(checked.element.id, bus)


def _at_lower_buses(checked: CheckedRelay) -> list[Reading]:
    buses = _lower_buses(checked)
    return (
        [each for each in checked.read(fault_locations.far_ends, LAST) if each.target.spot.toward in buses]
        if buses
        else []
    )


@rule("GE05", "5.2.3", SHOULD, "transformer")
def low_bus_has_two_protections(checked: CheckedRelay) -> Outcomes:
    bus = checked.transformer.lv_bus
    if bus not in _lower_buses(checked) or checked.plant.at_bus("busbar", bus):
        return
    incomers = _incomers(checked, bus)
    if any("unit" in each.functions and each.relay.faces == "bus" for each in incomers):
        return
    readings: list[Reading | None] = [e for e in _at_lower_buses(checked) if e.target.spot.toward == bus]
    # Without overcurrent on the high side, only the incomers count.
    if (
        checked.stages
        and not checked.last(_PHASE)
        and checked.leads_breaker
        and checked.plant.fed_behind(checked.relay)
    ):
        mates = _incomers(checked, checked.relay.bus)
        if checked.relay.bus == checked.transformer.hv_bus and not any(mate.last(_PHASE) for mate in mates):
            readings.append(None)
    for reading in readings:
        sensitivity = reading.value if reading else 0.0
        count = sum(_PHASE in each.functions for each in incomers) + (sensitivity >= 1.5)
        known = sensitivity == sensitivity or count >= 2
        yield Outcome("protections", count if known else nan, 2, reading=reading, names=(bus,))


@rule("GE06", "5.3.3", MUST, "transformer")
def outlasts_all_feeders(checked: CheckedRelay) -> Outcomes:
    for stage in checked.last(_PHASE):
        outgoing = [each for bus in _lower_buses(checked) for each in checked.outgoing(bus)]
        yield from checked.unset(outgoing)
        feeders = [(longest_s(each.of(*PHASE)), each.id) for each in outgoing]
        delays = [(delay, name) for delay, name in feeders if delay is not None]
        if delays and not stage.curve:
            delay, name = max(delays, key=lambda each: blank_highest(each[0]))
            yield Outcome("time_s", stage.time_s, delay, None, stage, strict=True, names=(name,))


rule("GE08", "5.4.5", MUST, "transformer")(currents.voltage_releases)


@rule("IT05", "7.2.12.2", MUST, "transformer")
def instantaneous_stays_inside(checked: CheckedRelay) -> Outcomes:
    inward = checked.relay.faces == "element" and checked.fast(_PHASE)
    return currents.stays_inside(checked, FAST, fault_locations.far_ends) if inward else ()


@rule("TR01", "7.2.14.1", MUST, "transformer")
def clears_load(checked: CheckedRelay) -> Outcomes:
    transformer = checked.transformer
    for stage in checked.last(_PHASE):
        supervised = stage.undervoltage_pu or stage.negative_voltage_pu
        mva = transformer.sn_mva if supervised else transformer.max_load_mva or transformer.sn_mva
        yield clears(stage, OVER_LOAD, checked.amperes(mva))


@rule("TR02", "7.2.14.2", SHOULD, "transformer")
def sees_other_sides(checked: CheckedRelay) -> Outcomes:
    return senses(_at_lower_buses(checked), 1.5)


@rule("TR03", "7.2.14.2", SHOULD, "transformer")
def pickup_over_other_sides(checked: CheckedRelay) -> Outcomes:
    bus = checked.study.bus
    below = [
        (
            (other.pickup_a or nan) * bus[low].calculation_kv / bus[checked.relay.bus].calculation_kv,
            other.relay,
        )
        for low in _lower_buses(checked)
        for incomer in _incomers(checked, low)
        for other in incomer.last(_PHASE)
    ]
    for stage in checked.last(_PHASE) if below else ():
        amperes, name = max(below, key=lambda each: blank_highest(each[0]))
        yield clears(stage, 1.05, amperes)._replace(names=(name,))


@rule("TR04", "7.2.14.2", MUST, "transformer")
def incomer_sees_its_bus(checked: CheckedRelay) -> Outcomes:
    return (
        senses(checked.read(fault_locations.far_ends, _ANY_PHASE), 1.5)
        if checked.relay.faces == "bus"
        else ()
    )


def _withstand_a(checked: CheckedRelay) -> float:
    return checked.transformer.withstand_pu * checked.amperes(checked.transformer.sn_mva)  # type: ignore[operator]


def _rated_stages(checked: CheckedRelay) -> list[Stage]:
    return checked.of(_PHASE) if getattr(checked.element, "withstand_pu", None) else []


def _overheating_s(sample: FaultSample) -> Floats:
    amperes = sample.seen.phase_current_a
    return np.where(amperes <= sample.bound, 0.0, np.minimum(sample.trip_s, NEVER_S))


_OVERHEATING = FaultQuantity(
    _overheating_s,
    ("3ph", "2ph"),
    False,
    True,
    _rated_stages,
    lambda v: _withstand_a(v) if _rated_stages(v) else nan,
)


@rule("TR05", "7.2.14.1", MUST, "transformer")
def spares_the_windings(checked: CheckedRelay) -> Outcomes:
    if not (stages := checked.of(_PHASE)):
        return
    if checked.transformer.withstand_pu:
        if reading := worst(checked.read(fault_locations.far_ends, _OVERHEATING), least=False):
            time_s = inf if reading.value >= NEVER_S else reading.value
            yield Outcome("clearing_s", time_s, None, _THERMAL_S, reading=reading)
    elif (
        checked.last(_PHASE)
        and not any(s.curve for s in stages)
        and (delay := longest_s(stages) or 0) <= _THERMAL_S
    ):
        yield Outcome("clearing_s", delay, None, _THERMAL_S)
    else:
        yield lacks(checked.element.id, "withstand_pu")


def _earthed_buses(checked: CheckedRelay) -> list[str]:
    transformer = checked.transformer
    return [
        bus for bus, winding in zip(transformer.buses, transformer.windings, strict=True) if winding.earthed
    ]


@rule("TR06", "7.2.14.1", MUST, "transformer")
def lone_neutral_has_no_direction(checked: CheckedRelay) -> Outcomes:
    if checked.of(_EARTH) and _earthed_buses(checked) == [checked.relay.bus] == [checked.transformer.hv_bus]:
        yield from (Outcome(met=not stage.is_directional, stage=stage) for stage in checked.of(_EARTH))


def _ends_without_direction(checked: CheckedRelay, function: str) -> Outcomes:
    """Of all relays on the breaker, whichever way they face, one must have such a stage."""
    if stages := checked.last(function):
        mates = checked.on_breaker(checked.element.id, checked.relay.bus)
        met = any(not stage.is_directional for mate in mates for stage in mate.delayed(function))
        yield Outcome(met=met, stage=stages[0])


@rule("TR07", "7.2.14.7", SHOULD, "transformer")
def last_earth_stage_has_no_direction(checked: CheckedRelay) -> Outcomes:
    return (
        _ends_without_direction(checked, _EARTH)
        if checked.of(_EARTH) and len(_earthed_buses(checked)) > 1
        else ()
    )


@rule("TR08", "7.2.14.5", MUST, "transformer")
def earth_stage_sees_its_bus(checked: CheckedRelay) -> Outcomes:
    if checked.of(_EARTH) and checked.relay.bus in _earthed_buses(checked):
        outcomes = list(senses(checked.read(fault_locations.own_bus, _ANY_EARTH), 1.5))
        # A relay that looks only into the transformer leaves the bus to another on its breaker.
        mates = [
            mate
            for mate in checked.on_breaker(checked.element.id, checked.relay.bus)
            if mate.id != checked.id
        ]
        inward = checked.relay.faces == "element" and all(
            stage.is_directional for stage in checked.of(_EARTH)
        )
        if not (inward and any(mate.of(_EARTH) for mate in mates)):
            yield from outcomes
    elif checked.kv >= HIGH_KV and checked.stages and checked.relay.bus in _earthed_buses(checked):
        mates = checked.on_breaker(checked.element.id, checked.relay.bus)
        if mates[0].id == checked.id and not any(mate.of(_EARTH) for mate in mates):
            yield checked.without(_EARTH)


@rule("TR09", "7.2.14.2", SHOULD, "relay")
def timers_are_graded(checked: CheckedRelay) -> Outcomes:
    for stage in checked.stages:
        if stage.coupler_time_s is not None or stage.all_sides_time_s is not None:
            timers = [
                t for t in (stage.coupler_time_s, stage.time_s, stage.all_sides_time_s) if t is not None
            ]
            if len(timers) > 1:
                step_s = min(later - earlier for earlier, later in pairwise(timers))
                yield Outcome("timer_step_s", round(step_s, 6), checked.step_s, None, stage)


rule("TR10", "7.2.14.1", SHOULD, "transformer")(
    currents.voltage_ranges((0.5, 0.95 / (1.1 * 1.05)), (0.04, 0.08))
)


@rule("TR11", "7.2.14.4", SHOULD, "transformer")
def each_source_side_has_overall_backup(checked: CheckedRelay) -> Outcomes:
    if checked.last(_PHASE) and checked.two_sided:
        yield from _ends_without_direction(checked, _PHASE)
