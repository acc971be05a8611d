"""Properties of the grid that the graph's nodes carry, each found in linear time.

Buses and elements are numbered together, and each terminal of an element is an edge between the two.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...model import EarthingTransformer, Relay, Source, Study, Transformer
from ...model.network import Element

Terminal = tuple[int, int]  # element, bus


class Block(NamedTuple):
    """Terminals that share loops. Every way from them to the search's root passes `head`."""

    number: int
    head: int


class Topology:
    def __init__(self, study: Study) -> None:
        self.bus = {id: number for number, id in enumerate(study.bus)}
        self.element = {id: number for number, id in enumerate(study.element, len(self.bus))}
        self.size = len(self.bus) + len(self.element)
        live = [element for element in study.element.values() if element.in_service]
        self.terminals = self._terminals((element, element.buses) for element in live)
        guarded = {self.terminal(relay) for relay in study.relays}
        self.zone = components(self.size, (t for t in self.terminals if t not in guarded))

        sources = [self.element[e.id] for e in live if isinstance(e, Source)]
        self._phase = self._fed_from(sources, self.terminals)
        earths = [self.element[e.id] for e in live if _is_earth(e)]
        self._earth = self._fed_from(earths, self._terminals((e, _zero_sequence_buses(e)) for e in live))

    def terminal(self, relay: Relay) -> Terminal:
        return self.element[relay.element], self.bus[relay.bus]

    def sides(self, relay: Relay) -> tuple[int, int]:
        """The node that the relay faces, and the one behind it."""
        element, bus = self.terminal(relay)
        return (bus, element) if relay.faces == "bus" else (element, bus)

    def fed(self, relay: Relay) -> tuple[bool, bool]:
        """Whether a source, and whether an earth, lies ahead by a way that avoids the node behind."""
        terminal, behind = self.terminal(relay), self.sides(relay)[1]
        phase, earth = self._phase.get(terminal), self._earth.get(terminal)
        return phase is not None and phase.head != behind, earth is not None and earth.head != behind

    def _terminals(self, ends: Iterable[tuple[Element, Sequence[str]]]) -> list[Terminal]:
        return list({(self.element[e.id], self.bus[bus]): None for e, buses in ends for bus in buses})

    def _fed_from(self, feeds: list[int], terminals: list[Terminal]) -> dict[Terminal, Block]:
        root = self.size
        return blocks(root + 1, [*terminals, *((root, feed) for feed in feeds)], [root])


def _zero_sequence_buses(element: Element) -> Sequence[str]:
    if not isinstance(element, Transformer):
        return element.buses
    # An autotransformer's series winding passes zero-sequence current whatever its neutral does.
    auto = element.auto or any(winding.auto for winding in element.windings)
    sides = enumerate(zip(element.buses, element.windings, strict=False))
    return [bus for side, (bus, winding) in sides if winding.earthed or (auto and side < 2)]


def _is_earth(element: Element) -> bool:
    if isinstance(element, Source):
        return element.x0_ohm is not None or element.weak_x0_ohm is not None
    if isinstance(element, Transformer):
        balanced = element.x0_magnetising_pct is not None or any(
            w.connection == "d" or (w.connection == "z" and w.earthed) for w in element.windings
        )
        return balanced and any(winding.earthed for winding in element.windings)
    return isinstance(element, EarthingTransformer)


def components(size: int, edges: Iterable[Terminal]) -> list[int]:
    """For every node, the lowest node that is joined to it."""
    parent = list(range(size))

    def find(node: int) -> int:
        while parent[node] != node:
            parent[node] = parent[parent[node]]
            node = parent[node]
        return node

    for a, b in edges:
        a, b = find(a), find(b)
        parent[max(a, b)] = min(a, b)
    return [find(node) for node in range(size)]


def blocks(size: int, edges: list[Terminal], roots: Iterable[int]) -> dict[Terminal, Block]:
    """The biconnected block of every edge that the roots reach (Hopcroft and Tarjan).

    networkx has this too, but importing it would take longer than all of the pairing.
    """
    around: list[list[int]] = [[] for _ in range(size)]
    for a, b in edges:
        around[a].append(b)
        around[b].append(a)
    order, parent, seen = _depth_first(around, roots)
    low = [min((seen[other] for other in others), default=size) for others in around]
    for node in reversed(order):
        low[parent[node]] = min(low[parent[node]], low[node])
    block: dict[int, Block] = {}
    for node in order:
        above = parent[node]
        block[node] = Block(node, above) if low[node] >= seen[above] else block[above]
    return {(a, b): block[a if seen[a] > seen[b] else b] for a, b in edges if seen[a]}


def _depth_first(around: list[list[int]], roots: Iterable[int]) -> tuple[list[int], list[int], list[int]]:
    """The nodes in the order met, each one's parent, and its place in that order (0: not met)."""
    order: list[int] = []
    parent, seen = [0] * len(around), [0] * len(around)
    stack = [(root, root) for root in roots]
    while stack:
        node, above = stack.pop()
        if not seen[node]:
            order.append(node)
            parent[node], seen[node] = above, len(order)
            stack += [(other, node) for other in around[node] if not seen[other]]
    return order, parent, seen
