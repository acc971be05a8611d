"""Busbars, sites, circuits and loops: the terms in which clause 6 speaks of a network.

A busbar is the buses that closed switches join, and a site those of one substation. A circuit is a line
with all that is teed to it. Each is known by the number of its first bus or line.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

from ...model import Line, Study, Transformer
from .topology import Terminal, Topology, blocks, components


class Circuits:
    def __init__(self, study: Study, topology: Topology) -> None:
        self._study, self._topology = study, topology
        bus, element, size = topology.bus, topology.element, topology.size
        self.busbar = components(
            len(bus), ((bus[s.from_bus], bus[s.to_bus]) for s in study.switches if s.closed)
        )
        self.site = components(len(bus), self._within_sites())
        self.site_kv: dict[int, float] = {}
        for site, each in zip(self.site, study.bus.values(), strict=True):
            self.site_kv[site] = max(each.kv, self.site_kv.get(site, 0.0))
        sources = [source for source in study.sources if source.in_service]
        self.plants = {self.site[bus[s.bus]] for s in sources if s.kind == "generator" or s.plant}

        self.lines = {element[line.id]: line for line in study.lines if line.in_service}
        self._line_ends = line_ends = [end for line in self.lines.values() for end in self._ends(line)]
        self._windings = [end for unit in study.transformers if unit.in_service for end in self._ends(unit)]
        stations = {self.busbar[bus[r.bus]] for r in study.relays if element[r.element] in self.lines}
        stations.update(self.busbar[bus[source.bus]] for source in sources)
        self._lines_at = Counter(busbar for _, busbar in line_ends)
        self.tees = {busbar for busbar, count in self._lines_at.items() if count > 1} - stations
        self.circuit = self._circuits()

        self._ring = _loops(size, line_ends)
        self._loop = _loops(size, line_ends + self._windings)
        grid = [source for source in sources if source.kind == "grid"] or sources
        infeeds = [(size, self.busbar[bus[source.bus]]) for source in grid]
        self._supply = blocks(size + 1, [*line_ends, *self._windings, *infeeds], [size])

    def loops(self, element: int, bus: int) -> tuple[int | None, int | None]:
        """The closed paths that this end lies on: over lines alone, and through transformers too."""
        end = element, self.busbar[bus]
        return self._ring.get(end), self._loop.get(end)

    def reaches(self) -> dict[tuple[int, int], bool]:
        """Each circuit and busbar that meet, and whether the grid can feed the busbar by that circuit."""
        found: dict[tuple[int, int], bool] = defaultdict(bool)
        for line, busbar in self._line_ends:
            block = self._supply.get((line, busbar))
            found[self.circuit[line], busbar] |= block is not None and block.head != busbar
        return found

    def described(self) -> Iterator[tuple[int, float, float, bool, bool, bool]]:
        """Each circuit's number, kV and km, and whether it is tapped, in a mesh, and a collector."""
        tapped_at = {busbar for _, busbar in self._windings}
        tapped_at.update(busbar for busbar, count in self._lines_at.items() if count > 2)
        tapped = {self.circuit[line] for line, at in self._line_ends if at in self.tees and at in tapped_at}
        stations = defaultdict(set)
        for (_, busbar), ring in self._ring.items():
            if busbar not in self.tees:
                stations[ring].add(busbar)
        meshed = {self.circuit[line] for (line, _), ring in self._ring.items() if len(stations[ring]) > 2}
        parts: dict[int, list[Line]] = defaultdict(list)
        for number, line in self.lines.items():
            parts[self.circuit[number]].append(line)
        for number, lines in parts.items():
            kv, km = self._study.bus[lines[0].from_bus].kv, sum(line.length_km for line in lines)
            yield number, kv, km, number in tapped, number in meshed, any(line.collector for line in lines)

    def _ends(self, element: Line | Transformer) -> list[Terminal]:
        number, bus = self._topology.element[element.id], self._topology.bus
        return list({(number, self.busbar[bus[each]]): None for each in element.buses})

    def _within_sites(self) -> Iterator[tuple[int, int]]:
        named = defaultdict(list)
        for bus in self._study.buses:
            if bus.substation:
                named[bus.region, bus.substation].append(bus.id)
        joined = (element.buses for element in (*self._study.switches, *self._study.transformers))
        for buses in (*named.values(), *joined):
            yield from pairwise(self._topology.bus[bus] for bus in buses)

    def _circuits(self) -> dict[int, int]:
        first: dict[int, int] = {}
        teed = [(line, first.setdefault(at, line)) for line, at in self._line_ends if at in self.tees]
        joined = components(self._topology.size, teed)
        return {line: joined[line] for line in self.lines}


def _loops(size: int, ends: list[Terminal]) -> dict[Terminal, int]:
    """A number for every end that lies on a closed path, the same for ends that share one."""
    found = blocks(size, ends, range(size))
    sizes = Counter(block.number for block in found.values())
    return {end: block.number for end, block in found.items() if sizes[block.number] > 1}
