"""The places at which rules have faults worked out. Each gives none for a relay that has no use for them."""

from ...faults.grid import Grid
from ...model import Study, Transformer
from ...model.zones import Zone, own_zone
from .network import Side
from .places import Spot, Target
from .view import View

_STEPS = 40


def terminal(study: Study, element: str, bus: str) -> Spot:
    """Just inside an element's breaker at this bus."""
    found = study.element[element]
    if bus == found.buses[0]:
        return Spot(element)
    return Spot(element, 1.0, bus if isinstance(found, Transformer) else None)


def _bus(bus: str) -> Spot:
    return Spot(bus, 0.0, bus)


def _ends(study: Study, zone: Zone) -> list[Spot]:
    return [_bus(bus) if zone.kind == "bus" else terminal(study, part, bus) for part, bus in zone.ends]


def _other_side(view: View, side: Side, earth: bool) -> Target:
    return Target(terminal(view.study, side.transformer.id, side.bus), (view.id,), earth=earth, side=side)


def far_ends(view: View) -> list[Target]:
    """The ends of the relay's own element, before and after the far breakers open (7.1.6)."""
    if not view.element.in_service:
        return []
    own, openings = (view.id,), view.zone.openings
    return [Target(spot, own, openings, view.has_earth) for spot in _ends(view.study, view.zone)]


def close_in(view: View) -> list[Target]:
    if view.zone.kind != "line" or not view.element.in_service:
        return []
    if not (view.fast("phase_current") or view.fast("earth_current")):
        return []
    spot = terminal(view.study, view.element.id, view.relay.bus)
    return [Target(spot, (view.id,), earth=bool(view.fast("earth_current")))]


def own_bus(view: View) -> list[Target]:
    if view.on_line:
        network, relay = view.network, view.relay
        undirected = {stage.function for stage in view.stages if not stage.is_directional}
        wanted = ("phase_current" in undirected and network.fed_ahead(relay)) or (
            "earth_current" in undirected and network.earthed_ahead(relay)
        )
    else:
        wanted = view.element.in_service and (view.has_earth or len(view.element.buses) == 1)
    return (
        [Target(_bus(view.relay.bus), (view.id,), earth=view.has_earth or not view.on_line)] if wanted else []
    )


def outside(view: View) -> list[Target]:
    """The faults that stage I must not trip for (7.2.1.4 a, 7.2.11.6)."""
    if not view.on_line:
        return []
    study, own = view.study, (view.id,)
    coupled = [each for part, _ in view.zone.parts for each in view.network.coupled.get(part, ())]
    earthy = view.fast("earth_current") + (view.fast("earth_distance") if coupled else [])
    stages, earth = view.fast("phase_current") + earthy, bool(earthy)
    if not stages:
        return []
    found = [Target(terminal(study, *end), own, earth=earth) for end in view.bounds]
    found += [_other_side(view, side, earth) for side in view.inner_sides]
    if any(not s.is_directional and (s.is_earth or view.network.fed_ahead(view.relay)) for s in stages):
        found.append(Target(_bus(view.relay.bus), own, earth=earth))
    for name, start, end in coupled if earth else ():
        line = study.element[name]
        if line.in_service and all(name != part for part, _ in view.zone.parts):
            breakers = [study.relays_on.get((name, bus)) for bus in line.buses]
            openings = [(), *((relays[0].id,) for relays in breakers if relays)]
            found += [Target(Spot(name, at), own, openings, True) for at in sorted({0.0, start, end, 1.0})]
    return found


def through(view: View) -> list[Target]:
    """The other sides of the transformers at the line's ends and taps."""
    if not view.on_line:
        return []
    earth, bus = "earth_current" in view.functions, view.study.bus
    return [_other_side(view, side, earth and bus[side.bus].kv > view.kv) for side in view.sides]


def next_lines(view: View) -> list[Target]:
    """The ends of the lines that the relay backs up, once their far breakers have opened (7.1.6)."""
    found, study = {}, view.study
    for name in view.network.primaries.get(view.id, ()) if view.on_line else ():
        primary = study.relay[name]
        zone = own_zone(study, primary)
        if zone.kind == "line" and study.bus[primary.bus].kv == view.kv:
            opening = tuple(relay for relay in zone.far_relays if relay != view.id)
            for spot in _ends(study, zone):
                found.setdefault(spot, Target(spot, (view.id, name), (opening,), view.has_earth))
    return list(found.values())


def along(view: View) -> list[Target]:
    """Evenly along the relay's own line, from the relay on."""
    network = view.network
    if not (view.on_line and network.devices):
        return []
    if not (network.at_breaker("conductor", view.relay) or network.at_bus("important_bus", view.relay.bus)):
        return []
    steps = range(_STEPS + 1) if view.relay.bus == view.line.from_bus else range(_STEPS, -1, -1)
    return [Target(Spot(view.element.id, step / _STEPS), (view.id,)) for step in steps]


def device_buses(view: View) -> list[Target]:
    return [Target(_bus(bus), (), earth=True) for bus in dict.fromkeys(each.bus for each in view.devices)]


def charging(view: View) -> list[Target]:
    """An empty bus draws what the coupler's own bus gives with the coupler open."""
    if not any(placed.device.kind == "coupler_charging" for placed in view.devices):
        return []
    return [Target(_bus(view.relay.bus), (), ((view.id,),), True)]


def spans(view: View) -> list[Target]:
    """A target in each span of the relay's line: its closed form serves for the whole span."""
    grid = view.survey.faults
    if not (view.on_line and isinstance(grid, Grid) and close_in(view)):
        return []
    own = (grid.spans[number] for number in grid.layout.spans_on[view.element.id])
    earth = bool(view.fast("earth_current"))
    return [Target(Spot(span.on, (span.start + span.end) / 2), (view.id,), earth=earth) for span in own]


SITES = (far_ends, close_in, spans, own_bus, outside, through, next_lines, along, device_buses, charging)
