"""A study as rows of nodes and relationships, with their columns in the order of `schema`."""

from collections.abc import Iterable

from ...model import EarthingTransformer, Line, Pair, PairResult, Source, Stage, Study, Switch, Transformer
from ...wording import Text
from ..databases.database import Row, StoreError
from ..databases.schema import KEYS_PER_GRAPH
from .circuits import Circuits
from .topology import Topology

_KINDS = {
    Line: "line",
    Transformer: "transformer",
    Switch: "switch",
    Source: "source",
    EarthingTransformer: "earthing_transformer",
}


def graph_tables(
    study: Study, graph: int, *, circuits: bool = False, stored: bool = False
) -> dict[str, list[Row]]:
    """Keys count through the buses, then the elements, then the circuits; relays count apart.

    `circuits` adds what the queries of clause 6 need, and `stored` what only people's own queries do.
    """
    try:
        topology = Topology(study)
        if max(2 * topology.size, len(topology.terminals), len(study.relays)) >= KEYS_PER_GRAPH:
            raise StoreError(Text.of("store.too_large"))
        network = _network(study, topology, graph, Circuits(study, topology) if circuits else None)
        return network | _relays(study, topology, graph, stored)
    except KeyError as error:
        raise StoreError(Text.of("store.dangling", id=str(error.args[0]))) from error


def _network(study: Study, topology: Topology, graph: int, circuits: Circuits | None) -> dict[str, list[Row]]:
    zone, first_circuit = topology.zone, graph + topology.size
    buses, elements, adjacent = [], [], []
    for number, bus in enumerate(study.bus.values()):
        named = graph + number, graph, bus.id, bus.kv, bus.substation, bus.region, graph + zone[number]
        placed = (None,) * 5
        if circuits:
            busbar, site = circuits.busbar[number], circuits.site[number]
            placed = (
                graph + busbar,
                site,
                circuits.site_kv[site],
                site in circuits.plants,
                busbar in circuits.tees,
            )
        buses.append((*named, *placed))
    for number, element in enumerate(study.element.values(), len(buses)):
        km = element.length_km if isinstance(element, Line) else None
        circuit = first_circuit + circuits.circuit[number] if circuits and number in circuits.lines else None
        named = graph + number, graph, element.id, _KINDS[type(element)]
        elements.append((*named, element.in_service, km, graph + zone[number], circuit))
        for side, bus in enumerate(topology.bus[each] for each in element.buses):
            loops = circuits.loops(number, bus) if circuits else (None, None)
            adjacent.append((graph + number, graph + bus, side, *loops))
    zones: list[Row] = [(graph + number, graph) for number in sorted(set(zone))]
    tables: dict[str, list[Row]] = {
        "RgBus": buses,
        "RgElement": elements,
        "RgZone": zones,
        "adjacent": adjacent,
    }
    if circuits:
        tables["RgCircuit"] = [
            (first_circuit + number, graph, *rest) for number, *rest in circuits.described()
        ]
        tables["reaches"] = [
            (first_circuit + c, graph + at, feeds) for (c, at), feeds in circuits.reaches().items()
        ]
    return tables


def _relays(study: Study, topology: Topology, graph: int, stored: bool) -> dict[str, list[Row]]:
    names = "RgRelay", "protects_element", "protects_bus", "faces", "leaves"
    tables: dict[str, list[Row]] = {name: [] for name in names}
    breakers = {terminal: number for number, terminal in enumerate(topology.terminals, 1)}
    directions = {topology.sides(relay) for relay in study.relays}
    undirected = [stage for stage in study.stages if stage.enabled and not stage.is_directional]
    by_phase = {stage.relay for stage in undirected if stage.function != "earth_current"}
    by_earth = {stage.relay for stage in undirected if stage.is_earth}
    for key, relay in enumerate(study.relays, graph):
        ahead, behind = topology.sides(relay)
        phase, earth = topology.fed(relay)
        looks_behind = (phase and relay.id in by_phase) or (earth and relay.id in by_earth)
        breaker, bus = breakers.get(topology.terminal(relay)), study.bus[relay.bus]
        named = key, graph, relay.id, bus.kv, bus.substation, bus.region
        placed = breaker, (behind, ahead) in directions, phase, earth, looks_behind
        settings = "; ".join(_setting(s) for s in study.stages_of[relay.id] if s.enabled) if stored else None
        tables["RgRelay"].append((*named, *placed, settings or None))
        tables[f"protects_{relay.faces}"].append((key, graph + ahead))
        if breaker is not None:
            tables["faces"].append((key, graph + topology.zone[ahead]))
            tables["leaves"].append((key, graph + topology.zone[behind]))
    if stored:
        tables["at_bus"] = [(key, graph + topology.bus[r.bus]) for key, r in enumerate(study.relays, graph)]
    return tables


def _setting(stage: Stage) -> str:
    """'phase_current 3: 650 A, 1.5 s'"""
    values = (stage.pickup_a, "A"), (stage.reach_ohm, "ohm"), (stage.time_s, "s"), (stage.tms, stage.curve)
    given = ", ".join(f"{value:g} {unit}" for value, unit in values if value is not None)
    return f"{stage.function} {stage.stage}: {given}".rstrip(": ")


def pair_rows(keys: dict[str, int], pairs: Iterable[Pair]) -> list[Row]:
    """Backup relationships that no audit has judged yet."""
    return [(keys[pair.backup], keys[pair.primary], pair.behind, None, None, None, None) for pair in pairs]


def verdict_rows(keys: dict[str, int], pairs: Iterable[PairResult], audit: int) -> list[Row]:
    return [
        (keys[p.backup], keys[p.primary], p.behind, p.verdict, p.accepted, _margin_s(p), audit) for p in pairs
    ]


def _margin_s(pair: PairResult) -> float | None:
    """The least margin; none if a check lacks data, or at some fault the backup alone picks up."""
    if any(c.verdict == "unknown" or (c.verdict == "none" and c.margin_s is None) for c in pair.checks):
        return None
    return min((check.margin_s for check in pair.checks if check.margin_s is not None), default=None)
