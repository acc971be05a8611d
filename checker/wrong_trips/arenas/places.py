"""Where faults are put, in which modes, and which breakers may rightly open for them."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Literal, NamedTuple

import numpy as np

from ....faults.batch import Grid
from ....model import Line, Pair, Relay, Source, Study, Switch, Transformer
from ....model.arrays import Ints, ranges
from ....model.network import is_equivalent, joined_buses
from ....model.zones import busbar
from ...neighbourhoods import is_dense
from ...trips.supply import End

_BUSES_PER_GROUP = 40


class Place(NamedTuple):
    """A line, a transformer or a bus. An element may have the id of a bus."""

    on: str
    is_bus: bool


class FaultZone(NamedTuple):
    """What lies within the nearest breakers whose relays face the fault.

    `ends` may open, `bounding` are the relays on those breakers, and `through` the elements by which the
    zone reaches further `buses`.
    """

    ends: frozenset[End]
    bounding: tuple[Relay, ...]
    buses: frozenset[str]
    through: frozenset[str]


def grouped_places(grid: Grid) -> dict[Place, int]:
    """Every place, in order, with the number of a group that lies close together."""
    study, layout = grid.study, grid.layout
    rank = layout.rank.tolist()
    buses = sorted(study.bus, key=lambda bus: rank[layout.node[bus]])
    group = (
        _clusters(study, buses)
        if is_dense(study)
        else {bus: n // _BUSES_PER_GROUP for n, bus in enumerate(buses)}
    )
    found = [(group[bus], Place(bus, True)) for bus in buses]
    found += [
        (min(group[bus] for bus in e.buses), Place(e.id, False))
        for e in (*study.lines, *study.transformers)
        if e.in_service and not is_equivalent(e)
    ]
    return {place: number for number, place in sorted(found)}


def _clusters(study: Study, buses: Sequence[str]) -> dict[str, int]:
    group: dict[str, int] = {}
    for first in buses:
        queue, seen = [first], {first}
        for bus in queue:
            if bus not in group:
                group[bus] = len(group) // _BUSES_PER_GROUP
                if not len(group) % _BUSES_PER_GROUP:
                    break
                onward = sorted(
                    {other for element in study.elements_at[bus] for other in element.buses} - seen
                )
                queue += onward
                seen.update(onward)
    return group


def buses_of(study: Study, place: Place) -> tuple[str, ...]:
    return (place.on,) if place.is_bus else joined_buses(study.element[place.on])


def spots(grid: Grid, place: Place) -> list[tuple[int, float, float]]:
    """Spans, each with the first and the last `t` of its faults. A transformer has them at its terminals."""
    if place.is_bus:
        return [(grid.layout.node[place.on], 0.0, 0.0)]
    spans, element = grid.layout.spans_on[place.on], grid.study.element[place.on]
    if isinstance(element, Transformer):
        return [(spans[side], float(side > 0), float(side > 0)) for side in range(len(element.buses))]
    return [(span, 0.0, 1.0) for span in spans]


def fault_zone(study: Study, place: Place, out: Collection[str] = (), *, has_unit: bool = False) -> FaultZone:
    """The faulted element's own breakers and a coupler's bound it whichever way they face.

    A bus that `has_unit` protection is a zone of its own.
    """
    ends: set[End] = set()
    bounding: list[Relay] = []
    through: set[str] = set()
    queue, seen = [place], {place}
    for here in queue:
        if here.is_bus:
            onward = [
                ((e.id, here.on), Place(e.id, False)) for e in study.elements_at[here.on] if e.id not in out
            ]
        else:
            onward = [((here.on, bus), Place(bus, True)) for bus in joined_buses(study.element[here.on])]
        for end, there in onward:
            ends.add(end)
            if there in seen:
                continue
            relays, facing = study.relays_on.get(end, ()), "bus" if here.is_bus else "element"
            own = not place.is_bus and end[0] == place.on
            if relays and (
                own or isinstance(study.element[end[0]], Switch) or any(r.faces == facing for r in relays)
            ):
                bounding += relays
            elif not has_unit:
                seen.add(there)
                queue.append(there)
                if there.is_bus:
                    through.add(here.on)
    buses = frozenset(each.on for each in queue if each.is_bus)
    return FaultZone(frozenset(ends), tuple(dict.fromkeys(bounding)), buses, frozenset(through))


def sources_without_relay(study: Study, place: Place, zone: FaultZone) -> list[End]:
    """Those on a faulted bus. Each stands for a grid or a plant whose own protection stops its current.

    So does an equivalent branch anywhere in the zone.
    """
    faulted = busbar(study, place.on) if place.is_bus else ()
    return [
        (element.id, bus)
        for bus in sorted(zone.buses)
        for element in study.elements_at[bus]
        if (is_equivalent(element) or (isinstance(element, Source) and bus in faulted))
        and (element.id, bus) not in study.relays_on
    ]


def separating_breakers(study: Study, place: Place, zone: FaultZone, separated: Collection[str]) -> list[End]:
    """Where local plants feed back into the zone through a bus that has fault separation (7.2.19.2)."""
    return [
        (each.id, bus)
        for bus in sorted({*zone.buses, *buses_of(study, place)}.intersection(separated))
        for each in study.elements_at[bus]
        if isinstance(each, Transformer) and each.hv_bus == bus and each.id != place.on
    ]


def gap_breakers(
    study: Study, place: Place, zone: FaultZone, gapped: Collection[str], separated: Collection[str]
) -> list[End]:
    """What 3U0 opens once an earth fault has lost its earth.

    Those are the `gapped` transformers at the zone, and the ones at a `separated` bus a line further on.
    """
    near = {*zone.buses, *buses_of(study, place)} if gapped or separated else ()
    buses = sorted({bus for each in near for bus in busbar(study, each)})
    lines = (each for bus in buses for each in study.elements_at[bus] if isinstance(each, Line))
    further = zone._replace(buses=frozenset(bus for line in lines for bus in line.buses))
    found = [(each.id, bus) for bus in buses for each in study.elements_at[bus] if each.id in gapped]
    return found + separating_breakers(study, place, further, separated)


class SpotTable:
    """The `spots` of some places, as columns."""

    def __init__(self, by_place: Sequence[Sequence[tuple[int, float, float]]]) -> None:
        self._counts = np.array([len(own) for own in by_place], np.intp)
        span, self.first_t, self.last_t = (
            np.array([spot for own in by_place for spot in own]).reshape(-1, 3).T
        )
        self.span: Ints = span.astype(np.intp)

    def of(self, place: Ints) -> tuple[Ints, Ints]:
        """The rows of all these places' spots, each after the index of its place."""
        return ranges((self._counts.cumsum() - self._counts)[place], self._counts[place])


class FaultModes:
    """The modes in which each place is faulted. In a `rough` test, only those with nothing out."""

    def __init__(self, grid: Grid, study: Study, *, every: bool, rough: bool = False) -> None:
        self._modes, self._study, self.rough = grid.modes, study, rough
        self.kind: Literal["listed", "every", "near"] = (
            "listed" if grid.modes.listed else "every" if every else "near"
        )
        # An outage that changes no current may still put a stage out of service.
        self._merged = not any(stage.while_closed for stage in study.stages)
        self._has_weak = any(
            s.kind == "converter" or s.weak_x1_ohm is not None or s.weak_x0_ohm is not None
            for s in study.sources
        )
        self.link(())

    def link(self, pairs: Sequence[Pair]) -> None:
        self.backups: dict[str, list[Pair]] = defaultdict(list)
        self.primaries: dict[str, list[Pair]] = defaultdict(list)
        for pair in pairs:
            self.backups[pair.primary].append(pair)
            self.primaries[pair.backup].append(pair)

    def own(self, place: Place, zone: FaultZone, most_out: int = 2) -> list[int]:
        """With the outages at the place, and at the breakers around it."""
        return self._around(place, self._buses(place, zone), most_out)

    def of(self, place: Place, zone: FaultZone) -> list[int]:
        """Those, and the single outages at its backups' buses, or in a small study anywhere."""
        if self.rough:
            return self.own(place, zone, 0)
        study, buses = self._study, self._buses(place, zone)
        if not place.is_bus or self.kind == "every":
            buses |= {study.relay[pair.backup].bus for r in zone.bounding for pair in self.backups[r.id]}
        if self.kind == "every":
            return list(
                dict.fromkeys([*self._around(place, buses, 2), *self._around(place, study.bus.keys(), 1)])
            )
        return list(dict.fromkeys([*self.own(place, zone), *self._around(place, buses, 1)]))

    def beside(self, place: Place, relay: Relay) -> list[int]:
        """With the single outages at the terminals of a relay's element."""
        return [] if self.rough else self._around(place, self._study.element[relay.element].buses, 1)

    def _buses(self, place: Place, zone: FaultZone) -> set[str]:
        return {*buses_of(self._study, place), *(relay.bus for relay in zone.bounding)}

    def _around(self, place: Place, buses: Collection[str], most_out: int) -> list[int]:
        keep = set() if place.is_bus else {place.on}
        found = self._modes.around(buses, keep, self._merged, most_out=most_out)
        found += self._modes.passing(buses, keep) if most_out else []
        return found if self._has_weak or self._modes.listed else found[::2]
