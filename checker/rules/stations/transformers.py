"""Transformers' overcurrent (7.2.14)."""

from dataclasses import replace
from itertools import pairwise
from math import ceil, inf, nan

import numpy as np

from ....model import Stage, Transformer
from ....model.arrays import Floats
from ....wording import Text
from ...relays.characteristics import TOLERANCE
from ...relays.transformer_clauses import rated_a
from ...rule_inputs import fault_locations, fault_quantities
from ...rule_inputs.checked_relay import CheckedRelay
from ...rule_inputs.fault_quantities import NEVER_S
from ...rule_inputs.outcome import Outcome, Outcomes
from ...rule_inputs.readings import FaultQuantity, FaultSample, worst
from .. import currents
from ..lines.phase_current import FAST
from ..rule import (
    MUST,
    OVER_LOAD,
    SHOULD,
    clears,
    delays,
    fast_settings,
    left_blank,
    rule,
    senses,
    settings,
    with_our_margin,
)
from .transformer_earth import ends_without_direction

_PHASE = "phase_current"
_THERMAL_S = 2.0
# A winding is rated at up to this times its network's nominal voltage.
_HIGHEST_RATED = 1.1
rule("GE08", "5.4.5", MUST, "transformer", heeds=settings(_PHASE))(currents.voltage_releases)


@rule("IT05", "7.2.12.2", MUST, "transformer", heeds=fast_settings(_PHASE))
def instantaneous_stays_inside(checked: CheckedRelay) -> Outcomes:
    inward = checked.relay.faces == "element" and checked.fast(_PHASE)
    return map(
        with_our_margin, currents.stays_inside(checked, FAST, fault_locations.far_ends) if inward else ()
    )


@rule("TR01", "7.2.14.1", MUST, "transformer", heeds=settings(_PHASE))
def clears_load(checked: CheckedRelay) -> Outcomes:
    transformer, bus = checked.transformer, checked.relay.bus
    for stage in checked.last(_PHASE):
        supervised = stage.undervoltage_pu or stage.negative_voltage_pu
        mva = transformer.sn_mva if supervised else transformer.max_load_mva or transformer.sn_mva
        rated_kv = transformer.rated_kv(bus)
        outcome = clears(stage, OVER_LOAD, rated_a(mva, rated_kv or checked.kv))
        yield outcome if rated_kv else _at_nominal_voltage(checked, outcome)


def _at_nominal_voltage(checked: CheckedRelay, outcome: Outcome) -> Outcome:
    """The nominal voltage gives the greatest current. A winding that supplies its bus is rated higher."""
    transformer, bus = checked.transformer, checked.relay.bus
    column = "hv_kv" if bus == transformer.hv_bus else "lv_kv" if bus == transformer.lv_bus else "mv_kv"
    pickup_a, least = outcome.value or nan, outcome.least or nan
    if least / _HIGHEST_RATED <= pickup_a < least * (1 - TOLERANCE) and (
        column != "hv_kv" or checked.plant.fed_ahead(replace(checked.relay, faces="element"))
    ):
        kv = f"{ceil(10 * checked.kv * least / pickup_a) / 10:g}"
        text = Text.of("rules.rated_decides", id=transformer.id, column=column, kv=kv, nominal=checked.kv)
        return outcome._replace(missing=(text,))
    return outcome._replace(notes=(Text.of("rules.rated_assumed", column=column, kv=checked.kv),))


def _bus_stages(checked: CheckedRelay) -> list[Stage]:
    """Those that the clauses set to see the bus: a directional one, or the low side's stage I."""
    if "transformer" not in checked.scopes or checked.relay.faces != "bus":
        return []
    stages, bus = checked.of(_PHASE), checked.relay.bus
    if directional := [stage for stage in stages if stage.is_directional]:
        return directional[:1]
    main_protection = bus == checked.transformer.lv_bus and not checked.plant.at_bus("busbar", bus)
    return stages[:1] if main_protection else stages


_OWN_BUS = fault_quantities.sensitivity(_PHASE, _bus_stages)


@rule("TR04", "7.2.14.2", MUST, "transformer", heeds=settings(_PHASE))
def incomer_sees_its_bus(checked: CheckedRelay) -> Outcomes:
    return map(with_our_margin, senses(checked.read(fault_locations.far_ends, _OWN_BUS), 1.5))


def _withstand_a(checked: CheckedRelay) -> float:
    """The least that it can be: without `withstand_pu`, any current may be too much."""
    if not isinstance(transformer := checked.element, Transformer):
        return nan
    kv = transformer.rated_kv(checked.relay.bus) or _HIGHEST_RATED * checked.kv
    return (transformer.withstand_pu or 0.0) * rated_a(transformer.sn_mva, kv)


def _thermal_stages(checked: CheckedRelay) -> list[Stage]:
    if "transformer" not in checked.scopes or not checked.of(_PHASE):
        return []
    return [stage for stage in checked.breaker_stages if stage.function == _PHASE]


def _overheating_s(sample: FaultSample) -> Floats:
    amperes = sample.seen.phase_current_a
    return np.where(amperes <= sample.bound, 0.0, np.minimum(sample.trip_s, NEVER_S))


_OVERHEATING = FaultQuantity(_overheating_s, ("3ph", "2ph"), False, True, _thermal_stages, _withstand_a)


@rule("TR05", "7.2.14.1", MUST, "transformer", heeds=settings(_PHASE) | delays(_PHASE))
def spares_the_windings(checked: CheckedRelay) -> Outcomes:
    transformer = checked.transformer
    readings = checked.read(fault_locations.far_ends, _OVERHEATING)
    if not transformer.withstand_pu:
        readings = [
            each for each in readings if checked.in_scope(each.target.spot.toward or transformer.hv_bus)
        ]
    if not (reading := worst(readings, least=False)):
        return
    if transformer.withstand_pu or reading.value <= _THERMAL_S:
        time_s = inf if reading.value >= NEVER_S else reading.value
        yield Outcome("tripping_s", time_s, None, _THERMAL_S, reading=reading)
    elif not _asked_on_high_side(checked):
        yield left_blank(transformer.id, "withstand_pu")


def _asked_on_high_side(checked: CheckedRelay) -> bool:
    """Whether the high side's finding already asks for the withstand: once is enough for a transformer."""
    mates = checked.on_breaker(checked.element.id, checked.transformer.hv_bus)
    high = [each for each in mates if each.relay.faces == "element"]
    delays_s = [stage.time_s or 0 for each in high for stage in each.delayed(_PHASE)]
    slow = min(delays_s, default=0) > _THERMAL_S and checked.plant.fed_behind(high[0].relay)
    return slow and checked.relay.bus != checked.transformer.hv_bus


@rule("TR09", "7.2.14.2", SHOULD, "relay")
def timers_are_graded(checked: CheckedRelay) -> Outcomes:
    for stage in checked.stages:
        if stage.coupler_time_s is not None or stage.all_sides_time_s is not None:
            # A timer that trips all sides may be the only one to trip the relay's own.
            own_s = None if stage.time_s == stage.all_sides_time_s else stage.time_s
            timers = [t for t in (stage.coupler_time_s, own_s, stage.all_sides_time_s) if t is not None]
            if len(timers) > 1:
                step_s = min(later - earlier for earlier, later in pairwise(timers))
                yield Outcome("timer_step_s", round(step_s, 6), checked.step_s, None, stage)


rule("TR10", "7.2.14.1", SHOULD, "transformer")(
    currents.voltage_ranges((0.5, 0.95 / (1.1 * 1.05)), (0.04, 0.08))
)


@rule("TR11", "7.2.14.4", SHOULD, "transformer")
def each_source_side_has_overall_backup(checked: CheckedRelay) -> Outcomes:
    if checked.last(_PHASE) and checked.two_sided:
        yield from ends_without_direction(checked, _PHASE)
