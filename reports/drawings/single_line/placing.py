"""Where the substations stand: where they were put, else by Kamada and Kawai's method, never overlapping."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import networkx as nx
import numpy as np
from scipy.spatial import KDTree

from ....model import Study
from .lettering import CELL_PX
from .settling import End, Settler
from .stations import DOWN, UP, Bar, Station

XY = tuple[float, float]
_GAP = 3  # cells between substations, for the routes
_SWEEPS = 4
ASPECT = 1.85  # of the room that a laptop's screen leaves
_LEAST_PX, _USUAL_PX, _MOST_PX = 60, 220, 1200  # between neighbours


def given_positions(study: Study, buses: Collection[str]) -> dict[str, XY]:
    """The study's positions in pixels. Those in another unit, such as degrees or metres, are scaled."""
    given = {
        bus.id: (bus.diagram_x, bus.diagram_y)
        for bus in study.buses
        if bus.id in buses and bus.diagram_x is not None and bus.diagram_y is not None
    }
    sites = {study.bus[bus].substation or bus: xy for bus, xy in given.items()}
    spots, scale = np.array(sorted(set(sites.values()))), 1.0
    if len(spots) > 1:
        usual = float(np.median(np.asarray(KDTree(spots).query(spots, 2)[0])[:, 1]))
        scale = 1.0 if _LEAST_PX <= usual <= _MOST_PX else _USUAL_PX / usual
    return {bus: (x * scale, y * scale) for bus, (x, y) in given.items()}


def place(study: Study, stations: list[Station], positions: Mapping[str, XY], attempt: int = 0) -> None:
    """`positions` are of the left ends of busbars, in pixels, with y upward. Attempts differ."""
    home = {bar.bus: (number, bar) for number, each in enumerate(stations) for bar in each.bars}
    graph: Any = nx.empty_graph(len(stations))
    ties = []
    for name, element in sorted(study.element.items()):
        ends = [home[bus] for bus in element.buses if bus in home]
        for number, bar in ends[1:]:
            if number != ends[0][0]:
                graph.add_edge(ends[0][0], number, bars={ends[0][0]: ends[0][1], number: bar})
                ties.append((name, (ends[0], (number, bar))))
    floor, fixed = _Floor(), set()
    for number, station in enumerate(stations):
        if bar := next((bar for bar in station.bars if bar.bus in positions), None):
            x, y = positions[bar.bus]
            floor.put(station, x / CELL_PX - bar.x, -y / CELL_PX - bar.y, gap=1)
            fixed.add(number)
    core = graph.copy()
    spurs = [] if fixed else _peel(study, core, stations)
    # Where lines outnumber the stations by far, they need wider lanes.
    is_meshed = len(ties) > 1.3 * len(graph)
    gaps = [_GAP - 1 if n in spurs else _GAP + (is_meshed or stations[n].is_framed) for n in graph]
    area = sum((each.width + gap) * (each.height + gap) for each, gap in zip(stations, gaps, strict=True))
    # A grid with feeders can be packed closer, and its core leaves room for them below.
    room = np.sqrt(area * (1.45 if spurs else 2) * np.array([ASPECT, 1 / ASPECT]))
    if not fixed:
        spots = _spread(core, room * ((0.8, 0.55) if spurs else 1), attempt)
        for number in sorted(core, key=lambda n: (-len(stations[n].bars), -core.degree[n], n)):
            station, (x, y) = stations[number], spots[number]
            floor.put(station, x - station.width / 2, y - station.height / 2, gaps[number])
    # The rest hang below a neighbour that has its place.
    done = fixed or set(core)
    waiting = spurs[::-1] or [n for n in graph if n not in done]
    while waiting:
        number = next((n for n in waiting if not done.isdisjoint(graph[n])), waiting[0])
        feeder = next((n for n in graph[number] if n in done), None)
        x, y = floor.taken[0][:2]
        if feeder is not None:
            x, y = graph[number][feeder]["bars"][feeder].x, stations[feeder].y + stations[feeder].height
        floor.put(stations[number], x, y + _GAP, gap=_GAP - 1)
        done.add(number)
        waiting.remove(number)
    if ties and not fixed:
        Settler(stations, [_wire(name, ends, spurs) for name, ends in ties], gaps, room).settle(_SWEEPS)


def _wire(name: str, ends: Iterable[tuple[int, Bar]], spurs: list[int]) -> tuple[End, End]:
    """A radial feeder runs downward. `spurs` has the tips first."""
    low, high = sorted(ends, key=lambda end: spurs.index(end[0]) if end[0] in spurs else len(spurs))
    for (_, bar), side in ((low, UP), (high, DOWN)) if low[0] in spurs else ():
        bar.sides[name] = bar.sides[name] or side
    return End(*low, low[1].sides[name]), End(*high, high[1].sides[name])


def _peel(study: Study, graph: Any, stations: list[Station]) -> list[int]:
    """Take out the radial feeders below the main grid's voltage, tips first."""
    kv = [study.bus[station.bars[0].bus].kv for station in stations]
    main = max((min(kv[a], kv[b]) for a, b in graph.edges), default=0)
    peeled = []
    while tips := [n for n in graph if graph.degree[n] == 1 and kv[n] < main]:
        for tip in tips:
            if graph.degree[tip] == 1:
                graph.remove_node(tip)
                peeled.append(tip)
    return peeled


def _spread(graph: Any, size: Any, attempt: int) -> dict[int, Any]:
    """Centres, with the long axis across and the highest voltage in the upper half."""
    nodes = list(graph)
    if len(nodes) < 2:
        return dict.fromkeys(nodes, (0.0, 0.0))
    hops = nx.floyd_warshall_numpy(graph, nodes)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    # Classical scaling gives a start that is the same each time, and free of folds.
    centring = np.eye(len(nodes)) - 1 / len(nodes)
    values, vectors = np.linalg.eigh(-centring @ hops**2 @ centring / 2)
    start = vectors[:, -2:] * np.sqrt(np.abs(values[-2:]))
    start += np.random.default_rng(0).normal(0, 0.05, start.shape)
    apart = {a: dict(zip(nodes, row, strict=True)) for a, row in zip(nodes, hops, strict=True)}
    found = nx.kamada_kawai_layout(graph, dist=apart, pos=dict(zip(nodes, start, strict=True)))
    spots = np.array([found[n] for n in nodes])
    spots = spots @ np.linalg.svd(spots, full_matrices=False)[2].T
    spots *= np.where(spots[0] > 0, -1, 1) * ((-1) ** attempt, 1)
    spots += np.random.default_rng(attempt).normal(0, 0.12 * (attempt > 1), spots.shape)
    spots -= (spots.min(axis=0) + spots.max(axis=0)) / 2
    return dict(zip(nodes, spots * size / np.maximum(np.ptp(spots, axis=0), 0.5), strict=True))


class _Floor:
    def __init__(self) -> None:
        self.taken: list[tuple[int, int, int, int]] = []

    def put(self, station: Station, x: float, y: float, gap: int) -> None:
        """At the free place nearest to this corner."""
        reach = 0
        while True:
            steps = np.arange(-reach, reach + 1)
            dx, dy = (each.ravel() for each in np.meshgrid(steps, steps))
            xs, ys, free = dx + round(x), dy + round(y), np.ones(len(dx), bool)
            for left, top, right, bottom in self.taken:
                if left - station.width - gap - reach <= x <= right + gap + reach:
                    clear = (xs >= right + gap) | (xs + station.width + gap <= left)
                    free &= clear | (ys >= bottom + gap) | (ys + station.height + gap <= top)
            if free.any():
                break
            reach = 2 * reach or 24
        best = np.argmin(np.where(free, dx**2 + 2 * dy**2, np.inf))
        station.move_to(int(xs[best]), int(ys[best]))
        self.taken.append((station.x, station.y, station.x + station.width, station.y + station.height))
