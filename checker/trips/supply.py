"""Which buses lose every source when breakers open. Converters alone keep nothing alive."""

from collections.abc import Collection, Iterable
from functools import lru_cache
from math import fsum

from ...model import Loss, Mode, Pair, Relay, Source, Study, Transformer
from ...model.network import joined_buses
from ...model.zones import own_zone, pair_zone
from .islands import has_local_plants, left_to_plants

# Where an element meets a bus, as (element, bus). It has a breaker if a relay stands there.
End = tuple[str, str]
_SOURCES = 0
_REMEMBERED = 20_000


class Supply:
    """The topology of a study. It knows no settings, and is safe to share among threads."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._tree = _Tree(study, ("grid", "generator"))
        self._has_loads = any(bus.load_mw is not None for bus in study.buses)
        self._grid_tree = _Tree(study, ("grid",)) if has_local_plants(study) else None
        self._dead = lru_cache(_REMEMBERED)(self._tree.cut_off)
        self._isolation = lru_cache(_REMEMBERED)(self._isolate)

    def excess(self, pair: Pair, mode: Mode | None = None, on: str | None = None) -> tuple[str, ...]:
        return self.cost(pair, mode, on).buses

    def cost(
        self,
        pair: Pair,
        mode: Mode | None = None,
        on: str | None = None,
        opened: frozenset[End] | None = None,
    ) -> Loss:
        """What is lost when the backup opens too, beyond what goes with the primary's own zone.

        Where that is either bus of a coupler, the fault is `on` one of them, or else both count in turn.
        `opened` are the breakers of a timer that trips others than its own.
        """
        relay, zone = self._study.relay[pair.backup], pair_zone(self._study, pair)
        places = [on] if on and on in pair.primary_buses else pair.primary_buses or [zone.parts[0][0]]
        opened = frozenset([(relay.element, relay.bus)]) if opened is None else opened
        leasts = (self.outage(mode) | self.isolation(at, mode, is_bus=zone.kind == "bus") for at in places)
        losses = [self.loss(least, least | opened) for least in leasts]
        buses = sorted({bus for each in losses for bus in each.buses})
        islanded = sorted({bus for each in losses for bus in each.islanded}.difference(buses))
        return Loss(excess_mw=self.load_mw(buses), buses=tuple(buses), islanded=tuple(islanded))

    def loss(self, least: frozenset[End], opened: frozenset[End]) -> Loss:
        """What the ends `opened` cost, where the `least` would have done."""
        buses, islanded = self.lost(least, opened), set[str]()
        if buses and (tree := self._grid_tree):
            off_grid = (tree.unsupplied | tree.cut_off(least)).intersection(buses)
            islanded = left_to_plants(self._study, least, off_grid)
            buses = tuple(bus for bus in buses if bus not in islanded)
        return Loss(excess_mw=self.load_mw(buses), buses=buses, islanded=tuple(sorted(islanded)))

    def lost(self, before: frozenset[End], after: frozenset[End]) -> tuple[str, ...]:
        """The buses, sorted, that have a source while the ends `before` are open and none `after`."""
        dead = self._dead(after)
        return tuple(sorted(dead - self._dead(before))) if dead else ()

    def load_mw(self, buses: Iterable[str], *, weighted: bool = False) -> float | None:
        """Their load, times their priorities if `weighted`. None if the study gives no load at all."""
        if not self._has_loads:
            return None
        found = map(self._study.bus.__getitem__, buses)
        return round(fsum((bus.load_mw or 0.0) * (bus.priority if weighted else 1.0) for bus in found), 6)

    def outage(self, mode: Mode | None) -> frozenset[End]:
        """The ends of what the mode takes out."""
        names = mode.out + mode.earthed if mode else ()
        return frozenset((name, bus) for name in names for bus in self._study.element[name].buses)

    def own_breakers(self, relay: Relay, mode: Mode | None = None) -> frozenset[End]:
        """`isolation` of what this relay faces."""
        zone = own_zone(self._study, relay)
        return self.isolation(zone.parts[0][0], mode, is_bus=zone.kind == "bus")

    def isolation(self, on: str, mode: Mode | None = None, *, is_bus: bool = False) -> frozenset[End]:
        """The least that must open for a fault here: the nearest breakers, and any source within them."""
        return self._isolation(on, is_bus, mode.out + mode.earthed if mode else ())

    def _isolate(self, on: str, is_bus: bool, out: tuple[str, ...]) -> frozenset[End]:
        study, found = self._study, set()
        buses = [on]
        if not is_bus:
            element = study.element[on]
            ends = [(on, bus) for bus in joined_buses(element)]
            relays = (relay for end in ends for relay in study.relays_on.get(end, ()))
            # A transformer's own protection trips all its sides, whether or not each has a relay.
            whole = isinstance(element, Transformer) and any(relay.faces == "element" for relay in relays)
            found.update(end for end in ends if whole or end in study.relays_on)
            buses = [bus for name, bus in ends if (name, bus) not in found]
        seen = set(buses)
        for bus in buses:
            for element in study.elements_at[bus]:
                if element.id in out:
                    continue
                if (element.id, bus) in study.relays_on or isinstance(element, Source):
                    found.add((element.id, bus))
                    continue
                for other in joined_buses(element):
                    if (element.id, other) in study.relays_on:
                        found.add((element.id, other))
                    elif other not in seen:
                        seen.add(other)
                        buses.append(other)
        return frozenset(found)


_NETWORK = ("buses", "sources", "lines", "transformers", "earthing_transformers", "switches", "relays")
_recent: list[tuple[Study, Supply]] = []


def supply_for(study: Study) -> Supply:
    """A recent one again if the study has its very network, as after a change of settings."""
    for known, supply in _recent[:]:
        if all(getattr(known, table) is getattr(study, table) for table in _NETWORK):
            return supply
    _recent[:] = [(study, supply := Supply(study)), *_recent[:7]]
    return supply


class _Tree:
    """A tree of supply over buses and elements, numbered so that each branch of it is a range.

    Only what hangs from an opened end can lose its supply, which keeps every search local.
    """

    def __init__(self, study: Study, sources: Collection[str]) -> None:
        """Only these kinds of source supply."""
        links = _links(study, sources)
        parent, order = _spanning_tree(links)
        self.unsupplied = frozenset(study.bus.keys() - parent.keys())
        number = {node: place for place, node in enumerate(order)}
        self._below = {parent[node][1]: number[node] for node in order[1:]}
        self._names = [node if isinstance(node, str) else None for node in order]
        self._stop = [place + 1 for place in range(len(order))]
        least, most = list(range(len(order))), list(range(len(order)))
        self._onward: list[list[tuple[int, End]]] = [[] for _ in order]
        self._hanging: list[list[int]] = [[] for _ in order]
        for place in range(len(order) - 1, 0, -1):
            node = order[place]
            above, tie = number[parent[node][0]], parent[node][1]
            for other, end in links[node]:
                if end not in self._below:
                    self._onward[place].append((number[other], end))
                    least[place] = min(least[place], number[other])
                    most[place] = max(most[place], number[other])
            self._onward[place].append((above, tie))
            # A branch with no other tie shares the fate of what it hangs from, and needs no search.
            if least[place] >= place and most[place] < self._stop[place]:
                self._hanging[above].append(place)
            else:
                self._onward[above].append((place, tie))
            self._stop[above] = max(self._stop[above], self._stop[place])
            least[above], most[above] = min(least[above], least[place]), max(most[above], most[place])

    def cut_off(self, opened: frozenset[End]) -> frozenset[str]:
        """The buses that these openings part from every source."""
        tops = sorted(self._below[end] for end in opened if end in self._below)
        ranges = [(top, self._stop[top]) for top in tops]
        dead: set[str | None] = set()
        for top in tops:
            for place in self._island(top, opened, ranges):
                dead.add(self._names[place])
                for first in self._hanging[place]:
                    dead.update(self._names[first : self._stop[first]])
        return frozenset(filter(None, dead))

    def _island(self, top: int, opened: frozenset[End], ranges: list[tuple[int, int]]) -> list[int]:
        """What `top` is tied to, or nothing as soon as that includes a source."""
        queue, seen = [top], {top}
        for place in queue:
            for other, end in self._onward[place]:
                if other not in seen and end not in opened:
                    for first, stop in ranges:
                        if first <= other < stop:
                            break
                    else:
                        return []
                    seen.add(other)
                    queue.append(other)
        return queue


# A bus is its id, an element its id in a tuple, and all the sources together are `_SOURCES`.
_Node = str | tuple[str] | int


def _links(study: Study, sources: Collection[str]) -> dict[_Node, list[tuple[_Node, End]]]:
    links: dict[_Node, list[tuple[_Node, End]]] = {_SOURCES: []}
    for bus, elements in study.elements_at.items():
        links[bus] = []
        for element in elements:
            node = _SOURCES if isinstance(element, Source) and element.kind in sources else (element.id,)
            links[bus].append((node, (element.id, bus)))
            links.setdefault(node, []).append((bus, (element.id, bus)))
    return links


def _spanning_tree(
    links: dict[_Node, list[tuple[_Node, End]]],
) -> tuple[dict[_Node, tuple[_Node, End]], list[_Node]]:
    """Each supplied node's parent on a shortest way to a source, and the nodes branch by branch."""
    parent: dict[_Node, tuple[_Node, End]] = {}
    children: dict[_Node, list[_Node]] = {_SOURCES: []}
    queue: list[_Node] = [_SOURCES]
    for node in queue:
        for other, end in links[node]:
            if other not in children:
                parent[other], children[other] = (node, end), []
                children[node].append(other)
                queue.append(other)
    order: list[_Node] = []
    stack: list[_Node] = [_SOURCES]
    while stack:
        order.append(stack.pop())
        stack.extend(children[order[-1]])
    return parent, order
