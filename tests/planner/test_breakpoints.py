from dataclasses import replace
from itertools import combinations, pairwise

import networkx as nx
import pytest

from relaygraph.loader import load_study
from relaygraph.planner import breakpoints
from relaygraph.queries import find_pairs
from support import CASES, PUBLIC

from .grids import chain, ring


def relation(study):
    return nx.DiGraph((pair.backup, pair.primary) for pair in find_pairs(study))


def leaves_no_loop(graph, relays):
    return nx.is_directed_acyclic_graph(graph.subgraph(set(graph) - set(relays)))


@pytest.fixture(scope="module")
def eight_bus():
    return load_study(CASES / "eight-bus" / "study")


@pytest.mark.skipif(not PUBLIC.is_dir(), reason="the public data are absent")
@pytest.mark.parametrize(("buses", "size"), [(14, 9), (30, 16), (57, 28), (118, 80)])
def test_the_ieee_grids_need_as_many_as_another_exact_programme_found(buses, size):
    study = load_study(PUBLIC / f"ieee-{buses}")
    found = breakpoints(study)
    assert (len(found.relays), found.optimal) == (size, True)
    assert leaves_no_loop(relation(study), found.relays)


def test_no_smaller_set_breaks_the_eight_bus_grid(eight_bus):
    graph, found = relation(eight_bus), breakpoints(eight_bus)
    assert leaves_no_loop(graph, found.relays)
    assert not any(leaves_no_loop(graph, fewer) for fewer in combinations(graph, len(found.relays) - 1))


def test_each_relay_is_set_after_its_primaries_and_each_loop_is_one(eight_bus):
    graph, found = relation(eight_bus), breakpoints(eight_bus)
    place = {relay: number for number, relays in enumerate(found.order) for relay in relays}
    assert (found.order[0], sorted(place)) == (found.relays, sorted(eight_bus.relay))
    assert all(place[backup] > place[primary] for backup, primary in graph.edges if place[backup])
    assert {edge for loop in found.loops for edge in pairwise((*loop, loop[0]))} == set(graph.edges)


def test_a_ring_has_a_loop_each_way_and_a_chain_none():
    assert breakpoints(ring()).loops == (("AB", "BC", "CA"), ("AC", "CB", "BA"))
    found = breakpoints(chain(0.9, 0.6, 0.3))
    assert (found.relays, found.optimal, found.order) == ((), True, (("CD",), ("BC",), ("AB",)))


def test_a_search_cut_short_is_valid_but_not_called_optimal(eight_bus):
    found = breakpoints(eight_bus, time_limit_s=1e-9)
    assert not found.optimal
    assert leaves_no_loop(relation(eight_bus), found.relays)


def test_the_order_of_rows_changes_nothing(eight_bus):
    assert breakpoints(replace(eight_bus, relays=eight_bus.relays[::-1])) == breakpoints(eight_bus)
