"""Networks that are earthed through a low resistance (7.2.13)."""

from dataclasses import replace
from math import inf, nan

from ....model import EarthingTransformer, Line, Stage, Transformer
from ....model.protection import OTHER_DELAYS
from ....wording import Text
from ...relays.transformer_clauses import rated_a
from ...rule_inputs import fault_locations, fault_quantities
from ...rule_inputs.bus_faults import while_earthed
from ...rule_inputs.checked_relay import CheckedRelay
from ...rule_inputs.layouts import supplied
from ...rule_inputs.outcome import Outcome, Outcomes
from ...rule_inputs.plant import is_resistor
from ...rule_inputs.readings import FaultQuantity, worst
from ...rule_inputs.stage_roles import StageRoles, longest_s
from ..arrangements import CheckedStudy
from ..rule import MUST, SHOULD, blank_highest, clears, left_blank, rule, senses

_EARTH, _PHASE = "earth_current", "phase_current"
_STEP_S = 0.2  # the least of table 5


def _single_phase(quantity: FaultQuantity) -> FaultQuantity:
    """A network may not run without its neutral (7.2.13.5), so such a mode is no test of a stage."""
    return while_earthed(replace(quantity, types=("1ph",)))


_FIRST = _single_phase(fault_quantities.sensitivity(_EARTH, lambda checked: checked.of(_EARTH)[:1]))
_NEUTRAL = _single_phase(fault_quantities.sensitivity(_EARTH, lambda checked: checked.of(_EARTH), fed=False))
_INSTANT = fault_quantities.sensitivity(_PHASE, lambda checked: checked.fast(_PHASE))


@rule("LR01", "7.2.13.2", SHOULD, "study")
def resistor_size(whole: CheckedStudy) -> Outcomes:
    for neutrals in whole.plant.neutrals.values():
        for neutral in filter(is_resistor, neutrals):
            if 10 <= whole.study.bus[neutral.bus].kv <= 35:
                yield Outcome("neutral_ohm", neutral.ohm.real, 5, 30, subject=neutral.element)


@rule("LR02", "7.2.13.5", MUST, "study")
def one_neutral(whole: CheckedStudy) -> Outcomes:
    """One outcome for each set of neutrals, in the first mode that has it."""
    plants = [whole.plant, *(plant for _, plant in whole.networks)]
    buses = sorted(
        {n.bus for plant in plants for each in plant.neutrals.values() for n in each if is_resistor(n)}
    )
    buses = [bus for bus in buses if whole.study.bus[bus].in_scope]
    seen = set()
    for mode, plant in whole.networks if buses else ():
        live = supplied(plant.study)
        for bus in buses:
            names = tuple(neutral.element for neutral in plant.neutrals_of(bus))
            applies = plant.resistance_earthed(bus) if names else bus in live
            if applies and (key := names or plant.island[bus]) not in seen:
                seen.add(key)
                notes = (Text.of("rules.in_listed_mode", mode=mode.id),) if mode else ()
                yield Outcome("neutrals", len(names), 1, 1, subject=bus, names=names, notes=notes)


def has_two_stages(checked: CheckedRelay, function: str) -> Outcomes:
    if checked.leads_breaker and checked.breaker_stages and checked.plant.fed_behind(checked.relay):
        count = sum(stage.function == function for stage in checked.breaker_stages)
        yield Outcome(f"{function}_stages", count, 2)


def _at_the_neutral(checked: CheckedRelay) -> bool:
    section = checked.plant.section[checked.relay.bus]
    return any(neutral.bus in section for neutral in checked.plant.neutrals_of(checked.relay.bus))


def _feeds_a_transformer(checked: CheckedRelay, roles: StageRoles) -> bool:
    """A station or distribution transformer is one of the bus's elements too (7.2.13.10 a)."""
    relay, unit = roles.relay, checked.study.element[roles.relay.element]
    if not (isinstance(unit, Transformer) and unit.in_service and relay.faces == "element"):
        return False
    return relay.bus == unit.hv_bus and checked.plant.fed_behind(relay)


@rule("LR03", "7.2.13.10", MUST, "relay")
def feeder_has_its_stages(checked: CheckedRelay) -> Outcomes:
    if not checked.plant.resistance_earthed(checked.relay.bus) or not _at_the_neutral(checked):
        return
    if "low_resistance" in checked.scopes or _feeds_a_transformer(checked, checked):
        yield from has_two_stages(checked, _EARTH)
        yield from has_two_stages(checked, _PHASE)


def first_stage_covers(checked: CheckedRelay) -> Outcomes:
    # The end of a tie that has no neutral behind it feeds no 3I0 into the line.
    behind = replace(checked.relay, faces="bus" if checked.relay.faces == "element" else "element")
    if not checked.plant.earthed_ahead(behind):
        return ()
    return senses(checked.read(fault_locations.far_ends, _FIRST), 2.0)


def clears_charging(checked: CheckedRelay) -> Outcomes:
    if stages := checked.of(_EARTH):
        stage = min(stages, key=lambda stage: stage.pickup_a or 0)
        parts = (checked.study.element[name] for name, _ in checked.zone.parts)
        amperes = sum(part.capacitive_current_a or 0 for part in parts if isinstance(part, Line))
        yield (
            left_blank(checked.line.id, "capacitive_current_a", stage)
            if checked.line.capacitive_current_a is None
            else clears(stage, 1.5, amperes)
        )


rule("LR04", "7.2.13.10", MUST, "low_resistance")(first_stage_covers)
rule("LR05", "7.2.13.10", MUST, "low_resistance")(clears_charging)


@rule("LR06", "7.2.13.10", MUST, "low_resistance")
def second_stage_delay(checked: CheckedRelay) -> Outcomes:
    stages, mates = checked.of(_EARTH)[1:], checked.on_breaker(checked.element.id, checked.relay.bus)
    phase_s = longest_s(
        stage for mate in mates if mate.relay.faces == checked.relay.faces for stage in mate.last(_PHASE)
    )
    if stages and not stages[-1].curve and phase_s is not None:
        yield Outcome("time_s", stages[-1].time_s, phase_s, phase_s, stages[-1], names=(checked.id,))


@rule("LR07", "7.2.13.9", MUST, "earthing_transformer")
def neutral_sees_the_bus(checked: CheckedRelay) -> Outcomes:
    locations = fault_locations.own_bus, fault_locations.feeder_ends
    return senses([each for location in locations for each in checked.read(location, _NEUTRAL)], 2.0)


def _below(checked: CheckedRelay) -> list[StageRoles]:
    plant, bus = checked.plant, checked.relay.bus
    here = (checked.roles(relay) for each in plant.section[bus] for relay in plant.relays_at.get(each, ()))
    return checked.outgoing(bus) + [roles for roles in here if _feeds_a_transformer(checked, roles)]


def _feeders(checked: CheckedRelay) -> list[list[Stage]]:
    return [stages for roles in _below(checked) if (stages := roles.of(_EARTH))]


def _unset_feeders(checked: CheckedRelay) -> Outcomes:
    return checked.unset(_below(checked)) if checked.of(_EARTH) else ()


@rule("LR08", "7.2.13.9", MUST, "earthing_transformer")
def neutral_over_feeders(checked: CheckedRelay) -> Outcomes:
    yield from _unset_feeders(checked)
    if feeders := [stages[-1] for stages in _feeders(checked)]:
        other = max(feeders, key=lambda stage: stage.pickup_a or inf)
        for stage in checked.of(_EARTH):
            yield clears(stage, 1.1, other.pickup_a or nan)._replace(names=(other.relay,))


@rule("LR09", "7.2.13.9", MUST, "earthing_transformer")
def neutral_waits_for_feeders(checked: CheckedRelay) -> Outcomes:
    yield from _unset_feeders(checked)
    feeders = _feeders(checked)
    first_s, last_s = (longest_s(stages[place] for stages in feeders) for place in (0, -1))
    if last_s is None:
        return
    least = max(last_s, 2 * (first_s or 0), key=blank_highest) + _STEP_S
    for stage in checked.of(_EARTH):
        if not stage.curve:
            others = [s for name in OTHER_DELAYS if (s := getattr(stage, name)) is not None]
            time_s = None if stage.time_s is None else min([stage.time_s, *others])
            names = tuple(stages[0].relay for stages in feeders)
            yield Outcome("time_s", time_s, least, None, stage, names=names)


def _over_rating(checked: CheckedRelay, stage: Stage, factor: float, amperes: float = 0.0) -> Outcome:
    unit = checked.element
    assert isinstance(unit, EarthingTransformer)
    if unit.sn_mva is None:
        return left_blank(unit.id, "sn_mva", stage)
    # It has no rated voltage of its own in a study, and is built for that of the windings on its bus.
    study = checked.study
    windings = ((e, bus) for bus in checked.plant.section[unit.bus] for e in study.elements_at[bus])
    given = (kv for e, bus in windings if isinstance(e, Transformer) and (kv := e.rated_kv(bus)))
    kv = min(given, default=checked.kv)
    own_a = rated_a(unit.sn_mva, kv)
    notes = () if amperes > own_a else (Text.of("rules.earthing_rated", kv=kv),)
    return clears(stage, factor, max(amperes, own_a))._replace(notes=notes)


@rule("LR10", "7.2.13.8", SHOULD, "earthing_transformer")
def instantaneous_clears_inrush(checked: CheckedRelay) -> Outcomes:
    return (_over_rating(checked, stage, 7) for stage in checked.fast(_PHASE))


@rule("LR11", "7.2.13.8", MUST, "earthing_transformer")
def instantaneous_sees_terminals(checked: CheckedRelay) -> Outcomes:
    return senses(checked.read(fault_locations.close_in, _INSTANT), 1.2)


@rule("LR12", "7.2.13.8", MUST, "earthing_transformer")
def overcurrent_clears_earth_faults(checked: CheckedRelay) -> Outcomes:
    for stage in checked.last(_PHASE):
        if reading := worst(
            checked.read(fault_locations.own_bus, fault_quantities.MOST_PHASE_A_TO_EARTH), least=False
        ):
            yield _over_rating(checked, stage, 1.3, reading.value)._replace(reading=reading)


@rule("LR13", "7.2.13.8", SHOULD, "earthing_transformer")
def overcurrent_delay(checked: CheckedRelay) -> Outcomes:
    return (
        Outcome("time_s", stage.time_s, 1.5, 2.5, stage) for stage in checked.last(_PHASE) if not stage.curve
    )


@rule("LR14", "7.2.13.7", MUST, "earthing_transformer")
def has_its_stages(checked: CheckedRelay) -> Outcomes:
    for function, least in ((_EARTH, 1), (_PHASE, 2)) if checked.leads_breaker else ():
        count = sum(stage.function == function for stage in checked.breaker_stages)
        missing = () if count else checked.without(function).missing
        yield Outcome(f"{function}_stages", count, least, missing=missing)
