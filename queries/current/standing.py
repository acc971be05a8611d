"""The nodes and relationships of a study's graph as they stand, with those that users have added."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...wording import Text
from ..databases.database import Transaction
from ..databases.schema import RELATIONSHIPS, STUDY_TABLES, StudyTable
from .cells import Properties, identity
from .fetching import Fetcher

LABELS = tuple(dict.fromkeys(table.label for table in STUDY_TABLES.values()))
# The relationships that repeat a column, each with the label of the node whose column it is.
LINKS = {
    "adjacent": "RgElement",
    "at_bus": "RgRelay",
    "protects_element": "RgRelay",
    "protects_bus": "RgRelay",
    "has_stage": "RgStage",
    "couples": "RgCoupling",
    "relay_has_device": "RgDevice",
    "bus_has_device": "RgDevice",
    "has_setting": "RgDeviceSetting",
}
_TABLES = {(table.label, table.kind): table for table in STUDY_TABLES.values()}
_NAMED = {"relay": "RgRelay", "bus": "RgBus", "from_bus": "RgBus", "hv_bus": "RgBus", "element": "RgElement"}


class Link(NamedTuple):
    """To the node that a column names. That is None if it is no part of this study."""

    name: str
    side: Any
    other: "Node | None"


@dataclass(eq=False, slots=True)
class Node:
    """`handle` is its key, or without one Neo4j's own id. A `shared` node also has a label of the user's."""

    label: str
    handle: Any
    values: Properties
    shared: bool = False
    links: list[Link] = field(default_factory=list)

    @property
    def table(self) -> StudyTable | None:
        kind = str(self.values.get("kind")) if self.label == "RgElement" else None
        return _TABLES.get((self.label, kind))

    @property
    def title(self) -> Text:
        table = self.table
        name = identity(table, self.values) if table else self.values.get("id")
        if name is None or (table and name == table.name):
            name = self.values.get("saved_as") or self.handle
        return Text.of("graph.node", label=self.label, name=str(name))


class Standing:
    """`nodes` by label, in order of key. `orphans` belong to no study, and `torn` nodes to another too."""

    def __init__(self, transaction: Transaction, graph: int, name: str) -> None:
        self.graph, self.name = graph, name
        self._fetch = fetch = Fetcher(transaction, graph)
        self._all = {label: {row[0]: Node(label, *row) for row in fetch.nodes(label)} for label in LABELS}
        self.ends = {link: fetch.ends(link) for link in LINKS}
        self.torn: list[Node] = []
        self.orphans: list[Node] = []
        others = self._sort_out()
        self.nodes = {
            label: sorted((node for node in found.values() if node not in others), key=_order)
            for label, found in self._all.items()
        }
        for link, side, start, end in self._joined():
            owner, other = (start, end) if RELATIONSHIPS[link].start == LINKS[link] else (end, start)
            if owner:
                owner.links.append(Link(link, side, None if other in others else other))

    def keys(self, label: str) -> set[Any]:
        """Those in use, also by nodes that are no part of the study."""
        return set(self._all[label])

    def digest(self) -> bytes:
        """Of all that the study is read from. It tells true from 1, as equality would not."""
        found = hashlib.sha256(repr((self.name, len(self.torn), len(self.orphans))).encode())
        for label, nodes in self.nodes.items():
            rows = [
                (n.handle, n.values, [(name, side, other and other.handle) for name, side, other in n.links])
                for n in nodes
            ]
            found.update(repr((label, rows)).encode())
        return found.digest()

    def _joined(self) -> Iterator[tuple[str, Any, Node | None, Node | None]]:
        for link, rows in self.ends.items():
            starts, ends = self._all[RELATIONSHIPS[link].start], self._all[RELATIONSHIPS[link].end]
            for a, b, side in rows:
                yield link, side, starts.get(a), ends.get(b)

    def _sort_out(self) -> set[Node]:
        """Nodes without a `graph` go with what they are linked to, or name. Gives those that are not ours."""
        loose = {n: None for nodes in self._all.values() for n in nodes.values() if "graph" not in n.values}
        if not loose:
            return set()
        around: dict[Node | None, list[Node | None]] = defaultdict(list)
        for _, _, start, end in self._joined():
            around[start].append(end)
            around[end].append(start)
        others: set[Node] = set()
        studies = self._fetch.studies()
        while loose:
            group = [loose.popitem()[0]]
            for node in group:
                for other in around[node]:
                    if other in loose:
                        group.append(other)
                        del loose[other]
            beside = {other for node in group for other in around[node]}.difference(group)
            named = {str(node.values["study"]) for node in group if "study" in node.values}
            if any(beside) or self.name in named:
                self.torn += [node for node in group if node.values.get("study", self.name) != self.name]
            elif named or beside or studies != {self.name} or not any(map(self._names_ours, group)):
                others.update(group)
                if not named & studies and not (beside and self._joins_a_study(group)):
                    self.orphans += group
        return others

    def _names_ours(self, node: Node) -> bool:
        return any(
            "graph" in each.values and each.values.get("id") == node.values[column]
            for column, label in _NAMED.items()
            if column in node.values
            for each in self._all[label].values()
        )

    def _joins_a_study(self, group: list[Node]) -> bool:
        """A link to the copy of an earlier revision joins none."""
        return any(self._fetch.joins_a_study(node.label, node.handle, LINKS) for node in group)


# Graphs by number, as they were read. Writing one in the same transaction then need not fetch it again.
Fetched = dict[int, Standing]


def _order(node: Node) -> tuple[bool, Any]:
    keyed = isinstance(node.handle, int)
    return not keyed, node.handle if keyed else node.title.say()
