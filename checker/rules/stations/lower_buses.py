"""What a transformer's overcurrent owes its lower buses and their feeders (5.2.3, 5.3.3, 7.2.14.2 a)."""

from functools import partial
from math import nan

from ....model import Line
from ....wording import Text
from ...relays.characteristics import TOLERANCE
from ...relays.transformer_clauses import WINDING_FACTOR
from ...rule_inputs import backups, fault_locations, fault_quantities
from ...rule_inputs.backups import REMOTE
from ...rule_inputs.checked_relay import CheckedRelay, Question
from ...rule_inputs.fault_cases import Target
from ...rule_inputs.outcome import Outcome, Outcomes
from ...rule_inputs.readings import Reading
from ...rule_inputs.stage_roles import PHASE, StageRoles, longest_s
from ..lines.phase_current import LAST
from ..rule import MUST, SHOULD, blank_highest, clears, delays, rule, senses, settings

_PHASE = "phase_current"
# How many lines deep a transformer's overcurrent is followed (5.3.3).
_TIERS = 3
_REACHES = fault_quantities.overreach(_PHASE, lambda checked: checked.last(_PHASE))


def _lower_buses(checked: CheckedRelay) -> list[str]:
    """The lower-voltage buses that the standard covers, for a relay that looks into the transformer."""
    if checked.relay.faces == "bus" or "transformer" not in checked.scopes:
        return []
    buses = checked.transformer.buses
    return [bus for bus in buses if checked.study.bus[bus].kv < checked.kv and checked.in_scope(bus)]


def _incomers(checked: CheckedRelay, bus: str) -> list[StageRoles]:
    return checked.on_breaker(checked.element.id, bus)


def _at_lower_buses(checked: CheckedRelay) -> list[Reading]:
    buses = _lower_buses(checked)
    return (
        [each for each in checked.read(fault_locations.far_ends, LAST) if each.target.spot.toward in buses]
        if buses
        else []
    )


def _bare_low_bus(checked: CheckedRelay) -> str | None:
    """The low bus, if it is in use and has no busbar protection, for one relay of the high side."""
    if not _lower_buses(checked) or checked.relay.bus != checked.transformer.hv_bus:
        return None
    bus, mates = checked.transformer.lv_bus, _incomers(checked, checked.relay.bus)
    facing = [mate for mate in mates if mate.relay.faces == "element" and mate.stages]
    leader = next((mate for mate in facing if mate.last(_PHASE)), facing[0] if facing else None)
    if not leader or leader.id != checked.id or not checked.plant.fed_behind(checked.relay):
        return None
    incomers = _incomers(checked, bus)
    in_use = incomers or len(checked.study.elements_at[bus]) > 1
    guarded = checked.plant.at_bus("busbar", bus) or any(
        "unit" in each.functions and each.relay.faces == "bus" for each in incomers
    )
    return bus if bus in _lower_buses(checked) and in_use and not guarded else None


def _low_bus_protections(checked: CheckedRelay) -> list[Question]:
    """The high side's overcurrent, as one, and each incomer's. Then the lines that supply the transformer."""
    if not (bus := _bare_low_bus(checked)):
        return []
    target = fault_locations.on_bus(checked, bus)
    found = [Question(checked.id, target, backups.delayed_on_breaker(checked, checked.id, (_PHASE,)), 0)]
    found += [Question(each.id, target, each.of(_PHASE), 1) for each in _incomers(checked, bus)]
    for name in checked.plant.backups.get(checked.id, ()):
        if isinstance(checked.study.element[checked.study.relay[name].element], Line):
            found.append(Question(name, target, backups.delayed_on_breaker(checked, name, PHASE), 0))
    return found


@rule("GE05", "5.2.3", MUST, "transformer", heeds=settings(*PHASE))
def low_bus_has_two_protections(checked: CheckedRelay) -> Outcomes:
    if not (bus := _bare_low_bus(checked)):
        return
    incomers = _incomers(checked, bus)
    high, *others = (reading for _, reading in checked.ask(_low_bus_protections, backups.SEES_PHASE))
    low, lines = others[: len(incomers)], others[len(incomers) :]
    # An incomer's margin is for TR04.
    count = _sees(high, 1.5) + sum(_sees(each, 1.0) for each in low)
    if count >= 2:
        yield Outcome("protections", count, 2, names=(bus,))
    elif lines and all(_sees(each, REMOTE) for each in lines):
        least = min(each.value for each in lines if each)
        yield Outcome("supply_sensitivity", least, REMOTE, names=(bus,))
    elif not incomers:
        yield Outcome(missing=(Text.of("rules.no_incomer", id=checked.element.id, bus=bus),))
    elif gap := next((each for each in (high, *low) if each and each.gap), None):
        yield Outcome(reading=gap)
    else:
        notes = (Text("rules.supply_blind" if lines else "rules.supply_absent"),)
        outcome = Outcome("protections", count, 2, reading=high, names=(bus,), notes=notes)
        yield from list(checked.unset(incomers)) or [outcome]


def _sees(reading: Reading | None, sensitivity: float) -> bool:
    return reading is not None and not reading.gap and reading.value >= sensitivity * (1 - TOLERANCE)


def _outgoing(checked: CheckedRelay) -> list[StageRoles]:
    return [each for bus in _lower_buses(checked) for each in checked.outgoing(bus)]


def _farther_lines(slower_only: bool, checked: CheckedRelay) -> list[Question]:
    """The start of each line beyond the outgoing ones, or of those that are slower than these."""
    if not (stages := checked.last(_PHASE)):
        return []
    study, tier, found = checked.study, _outgoing(checked), []
    seen = {each.element for each in (roles.relay for roles in tier)}
    slowest = longest_s(stage for roles in tier for stage in roles.of(*PHASE)) or 0.0
    for _ in range(_TIERS - 1):
        names = dict.fromkeys(name for roles in tier for name in checked.plant.primaries.get(roles.id, ()))
        relays = (study.relay[name] for name in names)
        lines = (r for r in relays if r.element not in seen and isinstance(study.element[r.element], Line))
        tier = [checked.roles(r) for r in lines if r.faces == "element" and checked.in_scope(r.bus)]
        seen.update(roles.relay.element for roles in tier)
        for roles in tier:
            faster = not checked.is_unset(roles.id) and (longest_s(roles.of(*PHASE)) or 0.0) <= slowest
            if not (slower_only and faster):
                spot = fault_locations.terminal(study, roles.relay.element, roles.relay.bus)
                found.append(Question(checked.id, Target(spot, (checked.id, roles.id)), stages))
    return found


_SLOWER_LINES, _ALL_LINES = partial(_farther_lines, True), partial(_farther_lines, False)


def outlasted_feeders(checked: CheckedRelay, *, slower_only: bool) -> list[StageRoles]:
    """The outgoing lines, and those farther on that the last stage reaches."""
    return _outgoing(checked) + [
        checked.roles(each.target.modes_of[1])
        for each, reading in checked.ask(_SLOWER_LINES if slower_only else _ALL_LINES, _REACHES)
        if reading and (reading.gap or reading.value >= 1)
    ]


@rule("GE06", "5.3.3", MUST, "transformer", heeds=settings(_PHASE) | delays(*PHASE))
def outlasts_all_feeders(checked: CheckedRelay) -> Outcomes:
    for stage in checked.last(_PHASE):
        outgoing = outlasted_feeders(checked, slower_only=True)
        yield from checked.unset(outgoing)
        feeders = [(longest_s(each.of(*PHASE)), each.id) for each in outgoing]
        known = [(delay, name) for delay, name in feeders if delay is not None]
        if known and not stage.curve:
            delay, name = max(known, key=lambda each: blank_highest(each[0]))
            yield Outcome("time_s", stage.time_s, delay, None, stage, strict=True, names=(name,))


@rule("TR02", "7.2.14.2", SHOULD, "transformer")
def sees_other_sides(checked: CheckedRelay) -> Outcomes:
    return senses(_at_lower_buses(checked), 1.5)


@rule("TR03", "7.2.14.2", MUST, "transformer", heeds=settings(_PHASE))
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
        yield clears(stage, WINDING_FACTOR, amperes)._replace(names=(name,))
