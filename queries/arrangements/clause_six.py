"""Rings, chains, taps and parallel circuits that make coordination hard (6.1, 6.2)."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

from ...model import Study
from ..databases.database import Transaction, cypher
from ..graph.topology import components

Kind = Literal[
    "closed_ring",
    "tapped_plant_line",
    "short_line_chain",
    "long_radial_chain",
    "electromagnetic_ring",
    "parallel_double_circuit",
    "parallel_double_tee",
]
_QUERIES: dict[str, Kind] = {
    "closed_ring": "closed_ring",
    "closed_ring_through_transformers": "closed_ring",
    "tapped_plant_line": "tapped_plant_line",
    "short_line_chain": "short_line_chain",
    "long_radial_chain": "long_radial_chain",
    "electromagnetic_ring": "electromagnetic_ring",
    "parallel_double_circuit": "parallel_double_circuit",
    "parallel_double_tee": "parallel_double_tee",
}


@dataclass(frozen=True, slots=True)
class Arrangement:
    """`members` are the ids of its lines and transformers, in order, and `subject` is the first."""

    kind: Kind
    subject: str
    members: tuple[str, ...]


def query_arrangements(transaction: Transaction, graph: int, study: Study) -> tuple[Arrangement, ...]:
    """Each row of a query is a list of elements or circuits. Rows that overlap are one arrangement."""
    rows: dict[Kind, list[list[int]]] = defaultdict(list)
    for name, kind in _QUERIES.items():
        rows[kind] += [keys for (keys,) in transaction.run(cypher(__package__, f"warn_{name}"), graph=graph)]
    ids = {key: [id] for key, id in enumerate(study.element, graph + len(study.bus))}
    for circuit, lines in transaction.run(cypher(__package__, "circuit_lines"), graph=graph):
        ids[circuit] = [ids[line][0] for line in lines]
    found = []
    for kind, groups in rows.items():
        named = [[id for key in keys for id in ids[key]] for keys in groups]
        found += [Arrangement(kind, members[0], members) for members in _merged(named)]
    return tuple(found)


def _merged(groups: list[list[str]]) -> list[tuple[str, ...]]:
    place = {id: number for number, id in enumerate(sorted({id for group in groups for id in group}))}
    first = components(len(place), ((place[group[0]], place[id]) for group in groups for id in group))
    members = defaultdict(list)
    for id, number in place.items():
        members[first[number]].append(id)
    return [tuple(group) for group in members.values()]
