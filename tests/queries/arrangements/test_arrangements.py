import random
from dataclasses import replace

import networkx as nx
import pytest

from relaygraph.queries.facts import graph_facts
from support.sketches import ARRANGEMENTS, by_kind, sketch, tangle


@pytest.mark.parametrize("name", ARRANGEMENTS)
def test_arrangement(name):
    text, expected = ARRANGEMENTS[name]
    found = graph_facts(sketch(text))[1]
    assert by_kind(found) == expected
    assert all(each.subject == each.members[0] for each in found)


def test_a_line_out_of_service_opens_the_ring():
    study = sketch("!A A-B B-C C-A")
    lines = tuple(replace(line, in_service=line.id != "B-C") for line in study.lines)
    assert graph_facts(replace(study, lines=lines))[1] == ()


@pytest.mark.parametrize("seed", range(10))
def test_the_order_of_rows_changes_nothing(seed):
    study, rng = tangle(seed), random.Random(seed)
    tables = {name: getattr(study, name) for name in ("buses", "lines", "switches", "relays", "sources")}
    shuffled = replace(study, **{name: tuple(rng.sample(rows, len(rows))) for name, rows in tables.items()})
    assert graph_facts(shuffled) == graph_facts(study)


@pytest.mark.parametrize("seed", range(10))
def test_rings_are_the_biconnected_parts_that_networkx_finds(seed):
    graph = nx.gnm_random_graph(20, 22, seed)
    names = {edge: f"{chr(65 + edge[0])}-{chr(65 + edge[1])}" for edge in graph.edges}
    parts = [part for part in nx.biconnected_component_edges(graph) if len(part) > 2]
    expected = sorted(" ".join(sorted(names[min(edge), max(edge)] for edge in part)) for part in parts)
    assert by_kind(graph_facts(sketch(" ".join(names.values())))[1])["closed_ring"] == expected
