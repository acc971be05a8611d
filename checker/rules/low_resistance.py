"""Networks that are earthed through a low resistance (7.2.13)."""

from math import inf, nan

from ...model import EarthingTransformer, Stage
from . import gauges, sites
from .arrangements import Whole
from .network import is_resistor
from .rule import MUST, SHOULD, Outcome, Outcomes, blank_highest, clears, lacks, rule, senses, worst
from .survey import Gauge
from .view import View, longest_s

_EARTH, _PHASE = "earth_current", "phase_current"
_STEP_S = 0.2  # the least of table 5


def _single_phase(gauge: Gauge) -> Gauge:
    return Gauge(gauge.measure, ("1ph",), gauge.least, gauge.fed, gauge.stages)


_FIRST = _single_phase(gauges.sensitivity(_EARTH, lambda view: view.of(_EARTH)[:1]))
_NEUTRAL = _single_phase(gauges.sensitivity(_EARTH, lambda view: view.of(_EARTH), fed=False))
_INSTANT = gauges.sensitivity(_PHASE, lambda view: view.fast(_PHASE))


@rule("LR01", "7.2.13.2", SHOULD, "study")
def resistor_size(whole: Whole) -> Outcomes:
    for neutrals in whole.network.neutrals.values():
        for neutral in filter(is_resistor, neutrals):
            if 10 <= whole.study.bus[neutral.bus].kv <= 35:
                yield Outcome("neutral_ohm", neutral.ohm.real, 5, 30, subject=neutral.element)


@rule("LR02", "7.2.13.5", MUST, "study")
def one_neutral(whole: Whole) -> Outcomes:
    for neutrals in whole.network.neutrals.values():
        if any(map(is_resistor, neutrals)):
            names = tuple(neutral.element for neutral in neutrals)
            yield Outcome("neutrals", len(neutrals), 1, 1, subject=neutrals[0].bus, names=names)


def has_two_stages(view: View, function: str) -> Outcomes:
    if view.leads_breaker and view.breaker_stages and view.network.fed_behind(view.relay):
        count = sum(stage.function == function for stage in view.breaker_stages)
        yield Outcome(f"{function}_stages", count, 2)


def _at_the_neutral(view: View) -> bool:
    section = view.network.section[view.relay.bus]
    return any(neutral.bus in section for neutral in view.network.neutrals_of(view.relay.bus))


@rule("LR03", "7.2.13.10", MUST, "low_resistance")
def feeder_has_its_stages(view: View) -> Outcomes:
    if _at_the_neutral(view):
        yield from has_two_stages(view, _EARTH)
        yield from has_two_stages(view, _PHASE)


def first_stage_covers(view: View) -> Outcomes:
    return senses(view.read(sites.far_ends, _FIRST), 2.0)


def clears_charging(view: View) -> Outcomes:
    if stages := view.of(_EARTH):
        stage, amperes = min(stages, key=lambda stage: stage.pickup_a or 0), view.line.capacitive_current_a
        yield (
            lacks(view.line.id, "capacitive_current_a", stage)
            if amperes is None
            else clears(stage, 1.5, amperes)
        )


rule("LR04", "7.2.13.10", MUST, "low_resistance")(first_stage_covers)
rule("LR05", "7.2.13.10", MUST, "low_resistance")(clears_charging)


@rule("LR06", "7.2.13.10", SHOULD, "low_resistance")
def second_stage_delay(view: View) -> Outcomes:
    stages, phase_s = view.of(_EARTH)[1:], longest_s(view.last(_PHASE))
    if stages and not stages[-1].curve and phase_s is not None:
        yield Outcome("time_s", stages[-1].time_s, phase_s, phase_s, stages[-1], names=(view.id,))


@rule("LR07", "7.2.13.9", MUST, "earthing_transformer")
def neutral_sees_the_bus(view: View) -> Outcomes:
    return senses(view.read(sites.own_bus, _NEUTRAL), 2.0)


def _feeders(view: View) -> list[list[Stage]]:
    return [stages for roles in view.outgoing(view.relay.bus) if (stages := roles.of(_EARTH))]


def _unset_feeders(view: View) -> Outcomes:
    return view.unset(view.outgoing(view.relay.bus)) if view.of(_EARTH) else ()


@rule("LR08", "7.2.13.9", MUST, "earthing_transformer")
def neutral_over_feeders(view: View) -> Outcomes:
    yield from _unset_feeders(view)
    if feeders := [stages[-1] for stages in _feeders(view)]:
        other = max(feeders, key=lambda stage: stage.pickup_a or inf)
        for stage in view.of(_EARTH):
            yield clears(stage, 1.1, other.pickup_a or nan)._replace(names=(other.relay,))


@rule("LR09", "7.2.13.9", MUST, "earthing_transformer")
def neutral_waits_for_feeders(view: View) -> Outcomes:
    yield from _unset_feeders(view)
    feeders = _feeders(view)
    first_s, last_s = (longest_s(stages[place] for stages in feeders) for place in (0, -1))
    if last_s is None:
        return
    least = max(last_s, 2 * (first_s or 0), key=blank_highest) + _STEP_S
    for stage in view.of(_EARTH):
        if not stage.curve:
            time_s = stage.time_s if stage.coupler_time_s is None else stage.coupler_time_s
            names = tuple(stages[0].relay for stages in feeders)
            yield Outcome("time_s", time_s, least, None, stage, names=names)


def _over_rating(view: View, stage: Stage, factor: float, amperes: float = 0.0) -> Outcome:
    unit = view.element
    assert isinstance(unit, EarthingTransformer)
    if unit.sn_mva is None:
        return lacks(unit.id, "sn_mva", stage)
    return clears(stage, factor, max(amperes, view.amperes(unit.sn_mva)))


@rule("LR10", "7.2.13.8", SHOULD, "earthing_transformer")
def instantaneous_clears_inrush(view: View) -> Outcomes:
    return (_over_rating(view, stage, 7) for stage in view.fast(_PHASE))


@rule("LR11", "7.2.13.8", MUST, "earthing_transformer")
def instantaneous_sees_terminals(view: View) -> Outcomes:
    return senses(view.read(sites.close_in, _INSTANT), 1.2)


@rule("LR12", "7.2.13.8", MUST, "earthing_transformer")
def overcurrent_clears_earth_faults(view: View) -> Outcomes:
    for stage in view.last(_PHASE):
        if reading := worst(view.read(sites.own_bus, gauges.MOST_PHASE_A_TO_EARTH), least=False):
            yield _over_rating(view, stage, 1.3, reading.value)._replace(reading=reading)


@rule("LR13", "7.2.13.8", SHOULD, "earthing_transformer")
def overcurrent_delay(view: View) -> Outcomes:
    return (
        Outcome("time_s", stage.time_s, 1.5, 2.5, stage) for stage in view.last(_PHASE) if not stage.curve
    )


@rule("LR14", "7.2.13.7", MUST, "earthing_transformer")
def has_its_stages(view: View) -> Outcomes:
    for function, least in ((_EARTH, 1), (_PHASE, 2)) if view.leads_breaker else ():
        count = sum(stage.function == function for stage in view.breaker_stages)
        missing = () if count else view.without(function).missing
        yield Outcome(f"{function}_stages", count, least, missing=missing)
