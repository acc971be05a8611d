"""The zone's relay that should have gone before a stage that trips wrongly."""

import numpy as np

from ....faults.batch import Cases
from ....model import Relay
from ....model.arrays import Ints, groups, padded
from ..arenas.arena import Arena
from ..races.lanes import Events, Lanes

# Beyond so many buses from the zone, one of its breakers is as near as another.
_MOST_BUSES = 60


class Culprits:
    """It is the first of these whose breaker is still closed: the stage's own primaries on the side to which
    its current flows, the relay nearest to that side, and the others that face the fault."""

    def __init__(self, arena: Arena) -> None:
        self._arena, self._study = arena, arena.study
        self._nearest: dict[int, dict[str, Relay]] = {}
        self._neighbours: dict[str, list[str]] = {}
        self._ranked: dict[tuple[int, int, bool], list[int]] = {}

    def of(self, lanes: Lanes, events: Events) -> Ints:
        """`lanes` has a row for each event."""
        relay = self._arena.timers.relay[events.timer]
        first, group = groups(lanes.setup, relay, events.forward)
        keys = zip(
            lanes.setup[first].tolist(), relay[first].tolist(), events.forward[first].tolist(), strict=True
        )
        ranked = padded([self._rank(*key) for key in keys], -1)
        found, waiting = np.zeros(len(group), np.intp), np.arange(len(group))
        cases = Cases(group, lanes.span, lanes.mode, relay[None], events.ends)
        for rank, relays in enumerate(ranked):
            if rank:
                waiting = waiting[relays[group[waiting]] >= 0]
            else:
                found = relays[group]
            closed = self._arena.grid.is_closed(cases.take(waiting), relays[group[waiting]])
            found[waiting[closed]] = relays[group[waiting[closed]]]
            if not len(waiting := waiting[~closed]):
                break
        return found

    def _rank(self, setup: int, number: int, forward: bool) -> list[int]:
        if (key := (setup, number, forward)) not in self._ranked:
            arena, study, relay = self._arena, self._study, self._study.relays[number]
            place, zone = arena.setups[setup]
            around = sorted(
                zone.bounding, key=lambda each: (not self._faces(each, setup), each.bus, each.element)
            )
            onward = forward == (relay.faces == "element")
            buses = [bus for bus in study.element[relay.element].buses if (bus != relay.bus) == onward]
            nearest = self._nearest_to(setup, around)
            primaries = {pair.primary for pair in arena.modes.primaries[relay.id] if pair.behind != forward}
            ranked = [study.relay[unit] for unit in arena.units[place] if arena.places[place].is_bus]
            ranked += [each for each in around if each.id in primaries]
            ranked += [nearest[bus] for bus in buses if bus in nearest] + around
            within = (each for end in sorted(zone.ends) for each in study.relays_on.get(end, ()))
            ranked = ranked or [next(within, relay)]
            self._ranked[key] = [arena.grid.relay_number[each.id] for each in dict.fromkeys(ranked)]
        return self._ranked[key]

    def _faces(self, relay: Relay, setup: int) -> bool:
        return (relay.faces == "bus") == (relay.bus in self._arena.setups[setup].zone.buses)

    def _nearest_to(self, setup: int, around: list[Relay]) -> dict[str, Relay]:
        """For the buses outside the zone."""
        if setup not in self._nearest:
            study, inside = self._study, self._arena.setups[setup].zone.buses
            found: dict[str, Relay] = {}
            for relay in around:
                outside = study.element[relay.element].buses if relay.bus in inside else (relay.bus,)
                found |= {bus: relay for bus in outside if bus not in inside and bus not in found}
            queue = list(found)
            for bus in queue:
                if len(found) >= _MOST_BUSES:
                    break
                for other in self._beside(bus):
                    if other not in found and other not in inside:
                        found[other] = found[bus]
                        queue.append(other)
            self._nearest[setup] = found
        return self._nearest[setup]

    def _beside(self, bus: str) -> list[str]:
        if bus not in self._neighbours:
            ends = (other for element in self._study.elements_at[bus] for other in element.buses)
            self._neighbours[bus] = [other for other in dict.fromkeys(ends) if other != bus]
        return self._neighbours[bus]
