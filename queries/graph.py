"""A study as rows of nodes and relationships, with their columns in the order of `schema`."""

from collections.abc import Iterable

from ..model import EarthingTransformer, Line, Pair, PairResult, Source, Study, Switch, Transformer
from ..wording import Text
from .circuits import Circuits
from .database import Row, StoreError
from .schema import KEYS_PER_GRAPH
from .topology import Topology

_KINDS = {
    Line: "line",
    Transformer: "transformer",
    Switch: "switch",
    Source: "source",
    EarthingTransformer: "earthing_transformer",
}


def graph_tables(study: Study, graph: int) -> dict[str, list[Row]]:
    """The network and its relays. Keys count through the buses, then the elements; relays count apart."""
    try:
        return _tables(study, Topology(study), graph)
    except KeyError as error:
        raise StoreError(Text.of("store.dangling", id=str(error.args[0]))) from error


def _tables(study: Study, topology: Topology, graph: int) -> dict[str, list[Row]]:
    if (
        max(2 * topology.size, len(topology.terminals), len(study.relays), len(study.stages))
        >= KEYS_PER_GRAPH
    ):
        raise StoreError(Text.of("store.too_large"))
    return _network(study, topology, graph) | _relays(study, topology, graph)


def _network(study: Study, topology: Topology, graph: int) -> dict[str, list[Row]]:
    circuits, zone = Circuits(study, topology), topology.zone
    first_circuit = graph + topology.size
    buses, elements, adjacent = [], [], []
    for number, bus in enumerate(study.bus.values()):
        busbar, site = circuits.busbar[number], circuits.site[number]
        named = graph + number, graph, bus.id, bus.kv, bus.substation, bus.region
        placed = graph + zone[number], graph + busbar, graph + site, circuits.site_kv[site]
        buses.append((*named, *placed, site in circuits.plants, busbar in circuits.tees))
    for number, element in enumerate(study.element.values(), len(buses)):
        km = element.length_km if isinstance(element, Line) else None
        circuit = first_circuit + circuits.circuit[number] if number in circuits.circuit else None
        named = graph + number, graph, element.id, _KINDS[type(element)]
        elements.append((*named, element.in_service, km, graph + zone[number], circuit))
        for side, bus in enumerate(topology.bus[each] for each in element.buses):
            end = number, circuits.busbar[bus]
            adjacent.append(
                (graph + number, graph + bus, side, circuits.ring.get(end), circuits.loop.get(end))
            )
    return {
        "RgBus": buses,
        "RgElement": elements,
        "RgZone": [(graph + number, graph) for number in sorted(set(zone))],
        "RgCircuit": [(first_circuit + number, graph, *rest) for number, *rest in circuits.described()],
        "adjacent": adjacent,
        "reaches": [
            (first_circuit + c, graph + bus, feeds) for (c, bus), feeds in circuits.reaches().items()
        ],
    }


def _relays(study: Study, topology: Topology, graph: int) -> dict[str, list[Row]]:
    names = "RgRelay", "protects_element", "protects_bus", "faces", "leaves"
    tables: dict[str, list[Row]] = {name: [] for name in names}
    breakers = {terminal: number for number, terminal in enumerate(topology.terminals, 1)}
    directions = {topology.sides(relay) for relay in study.relays}
    any_way = {(s.relay, s.is_earth) for s in study.stages if s.enabled and not s.is_directional}
    for key, relay in enumerate(study.relays, graph):
        ahead, behind = topology.sides(relay)
        phase, earth = topology.fed(relay)
        looks_behind = (phase and (relay.id, False) in any_way) or (earth and (relay.id, True) in any_way)
        breaker, bus = breakers.get(topology.terminal(relay)), study.bus[relay.bus]
        named = key, graph, relay.id, bus.kv, bus.substation, bus.region
        tables["RgRelay"].append((*named, breaker, (behind, ahead) in directions, phase, earth, looks_behind))
        tables[f"protects_{relay.faces}"].append((key, graph + ahead))
        if breaker is not None:
            tables["faces"].append((key, graph + topology.zone[ahead]))
            tables["leaves"].append((key, graph + topology.zone[behind]))
    return tables


def setting_tables(study: Study, graph: int) -> dict[str, list[Row]]:
    """What only a stored revision has, for people's own queries."""
    relay = {relay.id: key for key, relay in enumerate(study.relays, graph)}
    bus = {id: key for key, id in enumerate(study.bus, graph)}
    stages = list(enumerate(study.stages, graph))
    if unknown := {stage.relay for stage in study.stages} - relay.keys():
        raise StoreError(Text.of("store.dangling", id=min(unknown)))
    return {
        "RgStage": [
            (
                key,
                graph,
                s.function,
                s.stage,
                s.pickup_a,
                s.reach_ohm,
                s.time_s,
                s.curve,
                s.tms,
                s.is_directional,
                s.enabled,
            )
            for key, s in stages
        ],
        "has_stage": [(relay[stage.relay], key) for key, stage in stages],
        "at_bus": [(relay[each.id], bus[each.bus]) for each in study.relays],
    }


def pair_rows(keys: dict[str, int], pairs: Iterable[Pair]) -> list[Row]:
    """Backup relationships that no audit has judged yet."""
    return [(keys[pair.backup], keys[pair.primary], pair.behind, None, None, None, None) for pair in pairs]


def verdict_rows(keys: dict[str, int], pairs: Iterable[PairResult], audit: int) -> list[Row]:
    return [
        (keys[p.backup], keys[p.primary], p.behind, p.verdict, p.accepted, _margin_s(p), audit) for p in pairs
    ]


def _margin_s(pair: PairResult) -> float | None:
    """The least margin; none if at some fault the backup alone picks up."""
    if any(check.verdict == "none" and check.margin_s is None for check in pair.checks):
        return None
    return min((check.margin_s for check in pair.checks if check.margin_s is not None), default=None)
