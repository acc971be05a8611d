"""What an audit asks of the graph: the pairs, and the arrangements that clause 6 warns of."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

from ..model import Pair, Study
from .database import Transaction, cypher
from .embedded import in_memory
from .graph import graph_tables
from .pairs import query_pairs
from .store import scratch
from .topology import components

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


def find_pairs(study: Study, *, store: object = None, latent: bool = False) -> tuple[Pair, ...]:
    """Every backup with each of its primaries (5.2.2), ordered by their ids.

    With `latent`, also the pairs behind that a non-directional stage would make. The queries run in
    memory, or in `store` (a `Store`, or whatever `open_store` takes), where they leave nothing.
    """
    with _loaded(study, store, circuits=False) as (transaction, graph):
        return query_pairs(transaction, graph, study, latent=latent)


def graph_facts(study: Study, store: object = None) -> tuple[tuple[Pair, ...], tuple[Arrangement, ...]]:
    """The pairs, latent ones too, and the arrangements, from one load of the graph."""
    with _loaded(study, store, circuits=True) as (transaction, graph):
        return query_pairs(transaction, graph, study, latent=True), _arrangements(transaction, graph, study)


@contextmanager
def _loaded(study: Study, store: object, *, circuits: bool) -> Iterator[tuple[Transaction, int]]:
    if store is None:
        with in_memory(graph_tables(study, 0, circuits=circuits)) as transaction:
            yield transaction, 0
        return
    with scratch(store) as (transaction, graph):
        transaction.load(graph_tables(study, graph, circuits=circuits))
        yield transaction, graph


def _arrangements(transaction: Transaction, graph: int, study: Study) -> tuple[Arrangement, ...]:
    """Each row of a query is a list of elements or circuits. Rows that overlap are one arrangement."""
    rows: dict[Kind, list[list[int]]] = defaultdict(list)
    for name, kind in _QUERIES.items():
        rows[kind] += [keys for (keys,) in transaction.run(cypher(f"warn_{name}"), graph=graph)]
    ids = {key: [id] for key, id in enumerate(study.element, graph + len(study.bus))}
    for circuit, lines in transaction.run(cypher("circuit_lines"), graph=graph):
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
