"""The Cypher pairs against a networkx search that shares no code with them."""

import csv
import subprocess
import sys
from dataclasses import replace

import networkx as nx
import pytest

from relaygraph.loader import load_study
from relaygraph.model import (
    EarthingTransformer,
    Pair,
    PairOverride,
    Relay,
    Source,
    Stage,
    Study,
    Switch,
    Transformer,
)
from relaygraph.queries import StoreError, find_pairs
from support import CASES
from support.random_settings import random_study
from support.sketches import sketch, tangle


def sides(relay):
    """The node behind the relay, and the one ahead."""
    ends = ("bus", relay.bus), ("element", relay.element)
    return ends if relay.faces == "element" else ends[::-1]


def network(study, buses_of=lambda element: element.buses):
    live = [element for element in study.element.values() if element.in_service]
    graph = nx.Graph((("element", e.id), ("bus", bus)) for e in live for bus in buses_of(e))
    graph.add_nodes_from(node for relay in study.relays for node in sides(relay))
    return graph


def earthed_buses(element):
    if not isinstance(element, Transformer):
        return element.buses
    return [bus for bus, winding in zip(element.buses, element.windings, strict=True) if winding.earthed]


def is_earth(element):
    if isinstance(element, Transformer):
        return "d" in element.vector_group.lower() and "n" in element.vector_group.lower()
    return isinstance(element, EarthingTransformer) or (isinstance(element, Source) and bool(element.x0_ohm))


def fed(study, relay, graph, is_feed):
    behind, ahead = sides(relay)
    if not graph.has_edge(behind, ahead):
        return False
    beyond = nx.node_connected_component(nx.restricted_view(graph, [behind], []), ahead)
    return any(kind == "element" and is_feed(study.element[id]) for kind, id in beyond)


def backup_stages(study, relay):
    return [s for s in study.stages_of[relay.id] if s.enabled and s.function != "unit"]


def on_switch(study, relay, quantifier):
    """Whether the relay is on a switch, and any or all of its backup stages are non-directional."""
    stages = [not stage.is_directional for stage in backup_stages(study, relay)]
    return isinstance(study.element[relay.element], Switch) and bool(stages) and quantifier(stages)


def walked(study, latent):
    """A primary's back can be reached without passing it, the backup, or a third relay that ends the walk."""
    phases, earths = network(study), network(study, earthed_buses)
    relays = [relay for relay in study.relays if study.element[relay.element].in_service]
    ways = phases.to_directed()
    ways.remove_edges_from(sides(r) for r in relays if backup_stages(study, r) or not study.stages_of[r.id])
    pairs = []
    for backup in relays:
        phase = fed(study, backup, phases, lambda element: isinstance(element, Source))
        earth = fed(study, backup, earths, is_earth)
        stages = [s for s in study.stages_of[backup.id] if s.enabled and not s.is_directional]
        feeds = {"earth_current": earth, "earth_distance": earth or phase}
        looks_behind = any(feeds.get(s.function, phase) for s in stages) or (latent and (phase or earth))
        behind, ahead = sides(backup)
        shut = [sides(r)[::-1] for r in relays if on_switch(study, r, all) and r.element != backup.element]
        for primary in (relay for relay in relays if {*sides(relay)} != {behind, ahead}):
            back, front = sides(primary)
            barred = [(behind, ahead), (ahead, behind), (front, back), (back, front), *shut]
            rest, two_way = nx.restricted_view(ways, [], barred), on_switch(study, primary, any)
            met = {back: None}
            if two_way:
                (other,) = {*study.element[primary.element].buses} - {primary.bus}
                faced, rear = (primary.bus, other) if primary.faces == "bus" else (other, primary.bus)
                met = {back: faced} | ({front: rear} if primary.element != backup.element else {})
            forward = [ahead, behind] if on_switch(study, backup, all) else [ahead]
            backward = {"behind": True, "phase_fed": phase, "earth_fed": earth}
            for starts, how in ((forward, {}), ([behind] if looks_behind else [], backward)):
                if buses := {met[node] for node in met for start in starts if nx.has_path(rest, start, node)}:
                    buses = tuple(sorted(buses - {None}))
                    pairs.append(Pair(backup=backup.id, primary=primary.id, primary_buses=buses, **how))
                    break
    return tuple(sorted(pairs, key=lambda pair: (pair.backup, pair.primary)))


@pytest.mark.parametrize("seed", range(100))
def test_any_tangle_pairs_as_the_walk_does(seed):
    study, latent = tangle(seed), seed % 4 == 0
    assert find_pairs(study, latent=latent) == walked(study, latent)


@pytest.mark.parametrize("seed", range(12))
def test_realistic_grids_pair_as_the_walk_does(seed):
    study = random_study(seed)
    assert find_pairs(study) == walked(study, False)


def test_the_published_pairs_of_the_eight_bus_case():
    with (CASES / "eight-bus" / "expected" / "pairs.csv").open(encoding="utf-8") as file:
        expected = {(row["backup"], row["primary"]) for row in csv.DictReader(file)}
    assert named(load_study(CASES / "eight-bus" / "study")) == expected


def named(study):
    return {(pair.backup, pair.primary) for pair in find_pairs(study)}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A>T T~B T~C B>D C>E", "A>T@A,B>D@B A>T@A,C>E@C"),
        ("A>B B~C C*D35 D35>E35", "A>B@A,D35>E35@D35"),
        ("A>B B=C C>D", "A>B@A,C>D@C"),
        ("A>B B/C C>D", ""),
        ("A-B A-B", "A-B@A,A-B'@B A-B@B,A-B'@A A-B'@A,A-B@B A-B'@B,A-B@A"),
        ("A>B B>C C>A", "A>B@A,B>C@B B>C@B,C>A@C C>A@C,A>B@A"),
    ],
    ids=["tee", "no relays", "coupler", "open coupler", "parallel lines", "ring"],
)
def test_plain_arrangements(text, expected):
    assert named(sketch(text)) == {tuple(pair.split(",")) for pair in expected.split()}


def test_a_transformer_backs_up_its_incomer_and_that_its_feeders():
    study = sketch("!A A*B10 B10>C10")
    relays = (
        Relay(id="high", bus="A", element="A*B10"),
        Relay(id="in", bus="B10", element="A*B10", faces="bus"),
    )
    study = replace(study, relays=(*study.relays, *relays))
    assert named(study) == {("high", "in"), ("in", "B10>C10@B10")}


@pytest.mark.parametrize(("plant", "expected"), [("", set()), ("+B", {("A>B@A", "A>C@A")})])
def test_a_non_directional_stage_looks_behind_only_with_a_source_ahead(plant, expected):
    stage = Stage(relay="A>B@A", function="phase_current", stage=1, pickup_a=400, time_s=0.5)
    assert named(replace(sketch(f"!A A>B A>C {plant}"), stages=(stage,))) == expected


def test_the_pairs_table_adds_and_removes():
    overrides = (
        PairOverride(backup="A>B@A", primary="C>D@C"),
        PairOverride(backup="A>B@A", primary="B>C@B", action="remove"),
    )
    assert named(replace(sketch("A>B B>C C>D"), pairs=overrides)) == {("A>B@A", "C>D@C"), ("B>C@B", "C>D@C")}


def test_an_empty_study_has_no_pairs():
    assert find_pairs(Study()) == ()


def test_a_dangling_reference_is_named():
    with pytest.raises(StoreError, match="'nowhere'"):
        find_pairs(replace(sketch("A>B"), relays=(Relay(id="R", bus="A", element="nowhere"),)))


def test_the_graph_in_memory_needs_no_heavy_library():
    script = (
        "import sys; from relaygraph.model import Study; from relaygraph.queries.facts import graph_facts;"
        "graph_facts(Study()); print(*{'pyarrow', 'pandas', 'networkx', 'neo4j'} & set(sys.modules))"
    )
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.split() == []
    )


def test_the_temporary_folder_may_have_any_name(tmp_path, monkeypatch):
    folder = tmp_path / "张工's [temp]"
    folder.mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    assert named(sketch("A>B B>C")) == {("A>B@A", "B>C@B")}
