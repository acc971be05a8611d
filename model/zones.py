"""A relay's own element: the line with its tees, the transformer, or the bus that it faces. And its pairs."""

from collections.abc import Collection, Hashable
from dataclasses import dataclass
from math import nan
from typing import Literal, NamedTuple

from .network import Line, Switch, Transformer, is_equivalent
from .protection import Relay
from .study import Study


@dataclass(frozen=True, kw_only=True)
class Pair:
    """`primary` is the first relay that `backup` meets, ahead of it or `behind` it.

    Behind, only non-directional stages count, and only those that a source ahead can feed: phase
    stages if `phase_fed`, earth stages if `earth_fed`. A non-directional relay on a switch is the
    primary for both its buses: `primary_buses` are those that lie beyond it as seen from this backup.
    """

    backup: str
    primary: str
    behind: bool = False
    phase_fed: bool = True
    earth_fed: bool = True
    primary_buses: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Zone:
    """`parts` are ids, each with the bus by which it is entered; `ends` are (part, bus) far ends.

    `far_relays` has one relay for each breaker at a far end of a line.
    """

    kind: Literal["line", "transformer", "bus"]
    parts: tuple[tuple[str, str], ...]
    ends: tuple[tuple[str, str], ...]
    far_relays: tuple[str, ...] = ()

    @property
    def openings(self) -> tuple[tuple[str, ...], ...]:
        """The far breakers that may already be open (7.1.6): none, each alone, and all together."""
        return tuple(dict.fromkeys([(), *((relay,) for relay in self.far_relays), self.far_relays]))


def own_zone(study: Study, relay: Relay) -> Zone:
    """A source or an earthing transformer counts as a line of no length: it is faulted at its terminal."""
    known = study._zones  # pyright: ignore[reportPrivateUsage]
    if relay.id not in known:
        known[relay.id] = _own_zone(study, relay)
    return known[relay.id]


def pair_zone(study: Study, pair: Pair) -> Zone:
    """The primary's own element, which for a non-directional relay on a switch depends on the backup."""
    if not pair.primary_buses:
        return own_zone(study, study.relay[pair.primary])
    buses = tuple((bus, bus) for bus in pair.primary_buses)
    return Zone("bus", buses, buses)


class WalkRole(NamedTuple):
    """What a relay's stages make of it in the walk that finds pairs.

    It `ends` a walk that comes from behind it, if it has a backup stage or its stages are missing. It is
    `two_way`, the primary for both buses of its switch, if a stage is non-directional; and if all its backup
    stages are, it is `undirected`: it ends a walk from either side, and its own goes both ways.
    """

    ends: bool
    two_way: bool
    undirected: bool


def walk_role(study: Study, relay_id: str) -> WalkRole:
    stages = study.stages_of[relay_id]
    directed = [stage.is_directional for stage in stages if stage.enabled and stage.function != "unit"]
    two_way = not all(directed) and isinstance(study.element[study.relay[relay_id].element], Switch)
    return WalkRole(bool(directed) or not stages, two_way, two_way and not any(directed))


def walk_signature(study: Study, relay_id: str) -> Hashable:
    """The latent pairs stay as they are while a change of this relay's stages leaves this the same."""
    return walk_role(study, relay_id)


def zone_without(study: Study, relay: Relay, out: Collection[str]) -> Zone:
    """What is left of a relay's own element while these, other than its first part, are out."""
    zone, element = own_zone(study, relay), study.element[relay.element]
    if isinstance(element, Line) and any(part in out for part, _ in zone.parts[1:]):
        return _line_with_tees(study, element, relay.bus, out)
    return zone


def has_conductor(study: Study, zone: Zone) -> bool:
    """Whether the rules on lines apply: a series reactor, a capacitor or an equivalent alone is no line."""
    parts = (study.element[part] for part, _ in zone.parts if zone.kind == "line")
    return any(isinstance(part, Line) and not part.is_lumped for part in parts)


def busbar(study: Study, bus: str) -> list[str]:
    """This bus, and those that closed switches join to it."""
    found = [bus]
    for here in found:
        for element in study.elements_at[here]:
            if isinstance(element, Switch):
                found += [other for other in element.buses if other not in found]
    return found


def _own_zone(study: Study, relay: Relay) -> Zone:
    element = study.element[relay.element]
    others = [bus for bus in element.buses if bus != relay.bus]
    if relay.faces == "bus" or isinstance(element, Switch):
        bus = relay.bus if relay.faces == "bus" else others[0]
        return Zone("bus", ((bus, bus),), ((bus, bus),))
    if isinstance(element, Transformer):
        return Zone("transformer", ((element.id, relay.bus),), tuple((element.id, bus) for bus in others))
    if not isinstance(element, Line):
        return Zone("line", ((element.id, relay.bus),), ())
    return _line_with_tees(study, element, relay.bus)


def _line_with_tees(study: Study, line: Line, start: str, out: Collection[str] = ()) -> Zone:
    parts: list[tuple[Line | Switch, str]] = [(line, start)]
    seen, visited = {line.id, *out}, {start}
    ends, far_relays = [], []
    for part, entry in parts:
        bus = part.to_bus if entry == part.from_bus else part.from_bus
        if study.is_open_end(part.id, bus):
            ends.append((part.id, bus))
        elif breaker := study.relays_on.get((part.id, bus)):
            ends.append((part.id, bus))
            far_relays.append(breaker[0].id)
        elif bus not in visited:
            visited.add(bus)
            tees = [
                other
                for other in study.elements_at[bus]
                if isinstance(other, Line | Switch)
                and other.id not in seen
                and not is_equivalent(other)
                and (other.id, bus) not in study.relays_on
            ]
            seen.update(tee.id for tee in tees)
            parts.extend((tee, bus) for tee in tees)
            if not tees:
                ends.append((part.id, bus))
    return Zone("line", tuple((part.id, entry) for part, entry in parts), tuple(ends), tuple(far_relays))


class Way(NamedTuple):
    """From a relay along its line to a bus. `ohm` is NaN where a line has no `x1_ohm`."""

    km: float
    ohm: complex


def ways(study: Study, relay: Relay) -> dict[str, Way]:
    """To every bus of a line relay's zone but its own."""
    found = {relay.bus: Way(0.0, 0j)}
    for name, entry in own_zone(study, relay).parts:
        part, (km, ohm) = study.element[name], found[entry]
        if isinstance(part, Line):
            km, ohm = km + part.length_km, ohm + (nan if part.z1_ohm is None else part.z1_ohm)
        found.setdefault(part.buses[part.buses[0] == entry], Way(km, ohm))
    del found[relay.bus]
    return found


def on_breaker(study: Study, relay: Relay) -> tuple[str, ...]:
    """This relay, then the others that trip its breaker and face the same way."""
    others = study.relays_on[relay.element, relay.bus]
    return (relay.id, *(other.id for other in others if other.faces == relay.faces and other is not relay))
