"""A stage's timers, and the breakers that each of them opens."""

from typing import Literal

from ...model import Stage, Study, Switch, Transformer
from ...model.zones import own_zone
from .supply import End, supply_for

Action = Literal["breaker", "coupler", "all_sides", "breaker_failure", "trips1", "trips2", "trips3"]
# Of the numbered timers that name relays. Each is called as the column that names them.
INTERTRIPS: tuple[Action, ...] = ("trips1", "trips2", "trips3")


def dials(stage: Stage) -> list[tuple[Action, float]]:
    """Each timer's delay, or the multiplier of a curve."""
    if stage.curve:
        return [("breaker", stage.tms or 0.0)]
    others: list[tuple[Action, float | None]] = [
        ("coupler", stage.coupler_time_s),
        ("all_sides", stage.all_sides_time_s),
        *((INTERTRIPS[timer.number - 1], timer.time_s) for timer in stage.intertrips),
    ]
    return [("breaker", stage.time_s or 0.0), *((action, s) for action, s in others if s is not None)]


def opens(study: Study, stage: Stage, action: Action) -> frozenset[End]:
    relay = study.relay[stage.relay]
    element, unit = study.element[relay.element], stage.function == "unit" and action == "breaker"
    if action == "coupler":
        return frozenset(
            (each.id, relay.bus) for each in study.elements_at[relay.bus] if isinstance(each, Switch)
        )
    if action in INTERTRIPS:
        named = map(study.relay.__getitem__, getattr(stage, action))
        return frozenset((each.element, each.bus) for each in named if study.element[each.element].in_service)
    if action == "breaker_failure":
        return supply_for(study).isolation(relay.bus, is_bus=True)
    if unit and own_zone(study, relay).kind == "bus":
        return supply_for(study).own_breakers(relay)
    if (unit or action == "all_sides") and isinstance(element, Transformer):
        return frozenset((element.id, bus) for bus in element.buses)
    return frozenset([(relay.element, relay.bus)])


def guards(study: Study, unit: Stage, on: str, is_bus: bool) -> bool:
    """A unit stage counts for a fault in its own zone, and on a line only if it is dependable."""
    zone = own_zone(study, study.relay[unit.relay])
    inside = is_bus == (zone.kind == "bus") and any(on == part for part, _ in zone.parts)
    return inside and (zone.kind != "line" or unit.dependable)
