"""A study as rows of nodes and relationships."""

from ..model import Study
from .database import Row
from .topology import Topology


def graph_tables(study: Study, graph: int) -> dict[str, list[Row]]:
    topology = Topology(study)
    relays, faces, leaves = [], [], []
    breakers = {terminal: number for number, terminal in enumerate(topology.terminals, 1)}
    directions = {topology.sides(relay) for relay in study.relays}
    any_way = {(s.relay, s.is_earth) for s in study.stages if s.enabled and not s.is_directional}
    for key, relay in enumerate(study.relays, graph):
        ahead, behind = topology.sides(relay)
        phase, earth = topology.fed(relay)
        looks_behind = (phase and (relay.id, False) in any_way) or (earth and (relay.id, True) in any_way)
        breaker = breakers.get(topology.terminal(relay))
        relays.append(
            (key, graph, relay.id, breaker, (behind, ahead) in directions, phase, earth, looks_behind)
        )
        if breaker is not None:
            faces.append((key, graph + topology.zone[ahead]))
            leaves.append((key, graph + topology.zone[behind]))
    zones = [(graph + zone, graph) for zone in sorted(set(topology.zone))]
    return {"RgZone": zones, "RgRelay": relays, "faces": faces, "leaves": leaves}
