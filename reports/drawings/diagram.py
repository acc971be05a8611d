"""Lays out a single-line diagram: voltage falls from left to right, and buses are upright bars."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from ...model import Line, Source, Study, Switch, Transformer

XY = tuple[float, float]
# A bus, or in a tuple a three-winding transformer, which branches as a bus does.
Node = str | tuple[str]
MOST_BUSES = 120


class Link(NamedTuple):
    element: str
    ends: tuple[Node, Node]


@dataclass
class Diagram:
    """`bars` are (x, top, bottom). `ports` place the breaker of each (element, bus). Rows count downward."""

    bars: dict[Node, tuple[float, float, float]] = field(default_factory=dict)
    paths: list[tuple[str, list[XY], bool]] = field(default_factory=list)  # element, corners, closes a loop
    ports: dict[tuple[str, str], XY] = field(default_factory=dict)
    levels: list[tuple[float, float, float]] = field(default_factory=list)  # kV, left, right
    rows: int = 0


def _links(study: Study) -> dict[Node, list[Link]]:
    links: dict[Node, list[Link]] = defaultdict(list)
    for name, element in sorted(study.element.items(), key=lambda item: (not item[1].in_service, item[0])):
        if isinstance(element, Line | Switch | Transformer):
            buses = element.buses
            for ends in [(buses[0], buses[1])] if len(buses) == 2 else [((name,), bus) for bus in buses]:
                for end in ends:
                    links[end].append(Link(name, ends))
    return links


def _other(link: Link, node: Node) -> Node:
    return link.ends[link.ends[0] == node]


def areas(study: Study) -> dict[str, list[str]]:
    """The buses of each region, a large one in parts of neighbours. A small study is one area."""
    if len(study.buses) <= MOST_BUSES:
        return {study.name: list(study.bus)}
    links, order = _links(study), {}
    for root in sorted(study.bus, key=lambda bus: -study.bus[bus].kv):
        stack: list[Node] = [root]
        while stack:
            if (node := stack.pop()) not in order:
                order[node] = None
                stack += sorted((_other(link, node) for link in links[node]), key=lambda n: -_kv(study, n))
    regions = defaultdict(list)
    for node in order:
        if isinstance(node, str):
            regions[study.bus[node].region or "-"].append(node)
    found = {}
    for region, buses in regions.items():
        parts = -(-len(buses) // MOST_BUSES)
        for part in range(parts):
            name = region if parts == 1 else f"{region} ({part + 1}/{parts})"
            found[name] = buses[part * len(buses) // parts : (part + 1) * len(buses) // parts]
    return found


def _kv(study: Study, node: Node) -> float:
    return study.bus[node if isinstance(node, str) else study.element[node[0]].buses[0]].kv


def lay_out(study: Study, buses: Iterable[str]) -> Diagram:
    return _Layout(study, set(buses)).diagram


class _Layout:
    def __init__(self, study: Study, buses: set[str]) -> None:
        self._study, self._links, self.diagram = study, _links(study), Diagram()
        self._inside: set[Node] = {*buses}
        self._inside |= {(t.id,) for t in study.transformers if t.mv_bus and not buses.isdisjoint(t.buses)}
        self._children: dict[Node, list[Node]] = {}
        self._parent: dict[Node, Node | None] = {}
        self._depth: dict[Node, float] = {}
        self._row: dict[tuple[Link, Node], float] = {}
        fed = {s.bus for s in study.sources if isinstance(s, Source) and s.kind == "grid"}
        for kv in sorted({study.bus[bus].kv for bus in buses}, reverse=True):
            level = sorted(bus for bus in buses if study.bus[bus].kv == kv)
            for roots in ([bus for bus in level if bus in fed], *([bus] for bus in level)):
                self._grow([root for root in roots if root not in self._parent])
        x = self._columns()
        for root in [node for node, parent in self._parent.items() if parent is None]:
            self.diagram.rows = self._place(root, self.diagram.rows, x)
        for link in dict.fromkeys(link for link, _ in self._row):
            self._draw(link, x)

    def _grow(self, roots: list[str]) -> None:
        """Breadth first, a whole voltage level before the next, and through open switches never."""
        queue: list[Node] = [*roots]
        for root in roots:
            self._parent[root], self._depth[root] = None, 0
        while queue:
            node = queue.pop(
                max(range(len(queue)), key=lambda place: (_kv(self._study, queue[place]), -place))
            )
            self._children[node] = []
            for link in self._links[node]:
                other = _other(link, node)
                element = self._study.element[link.element]
                downward = other in self._inside and _kv(self._study, other) <= _kv(self._study, node)
                if (
                    downward
                    and other not in self._parent
                    and (element.in_service or isinstance(element, Line))
                ):
                    same = _kv(self._study, other) == _kv(self._study, node)
                    self._parent[other] = node
                    self._depth[other] = (
                        self._depth[node] + (1 if isinstance(other, str) else 0.6) if same else 0
                    )
                    self._children[node].append(other)
                    queue.append(other)

    def _columns(self) -> dict[Node, float]:
        x, left = {}, 0.0
        for kv in sorted({_kv(self._study, node) for node in self._depth}, reverse=True):
            level = {node: depth for node, depth in self._depth.items() if _kv(self._study, node) == kv}
            x |= {node: left + depth for node, depth in level.items()}
            self.diagram.levels.append((kv, left - 0.4, left + max(level.values()) + 0.6))
            left += max(level.values()) + 1
        return x

    def _place(self, node: Node, top: int, x: dict[Node, float]) -> int:
        """Give each link of the node a row, from `top` down. Returns the next free row."""
        row, last, parent = top, top, self._parent[node]
        by_other: dict[Node, list[Link]] = defaultdict(list)
        for link in self._links[node]:
            by_other[_other(link, node)].append(link)
        for last, link in enumerate(by_other.pop(parent, []) if parent else [], top):
            self._row[link, node] = self._row[link, parent] = last  # type: ignore[index]
        fed_to = last
        for child in sorted(
            self._children[node], key=lambda child: -x[child] if self._children[child] else -1e9
        ):
            last, row = row + len(by_other.pop(child)) - 1, self._place(child, row, x)
        for link in (link for links in by_other.values() for link in links):
            last, row = row, row + 1
            self._row[link, node] = last
        self.diagram.bars[node] = x[node], top, max(last, fed_to)
        return max(row, fed_to + 1)

    def _draw(self, link: Link, x: dict[Node, float]) -> None:
        ends = sorted((x[node], self._row[link, node], n) for n, node in enumerate(link.ends) if node in x)
        (x0, y0, first), (x1, y1, second) = ends[0], ends[-1]
        direct = y0 == y1 and x0 != x1
        if len(ends) == 1:
            corners = [(x0, y0), (x0 + 0.55, y0)]  # on to another area
        elif direct:
            corners = [(x0, y0), (x1, y1)]
        else:
            turn = x1 + 0.4 + 0.04 * (len(self.diagram.paths) % 4)
            corners = [(x0, y0), (turn, y0), (turn, y1), (x1, y1)]
        self.diagram.paths.append((link.element, corners, not direct))
        for side, at in ((second, (x1 + (-0.17 if direct else 0.17), y1)), (first, (x0 + 0.17, y0))):
            if isinstance(bus := link.ends[side], str):
                self.diagram.ports[link.element, bus] = at
