"""What the rules ask of the plant and its connections. None of it depends on stages."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

from ...model import Device, EarthingTransformer, Line, Pair, Relay, Source, Study, Switch, Transformer
from ...model.network import joined_buses, neutral_ohm
from ...model.series import as_walked
from ...model.zones import Way, own_zone, ways
from ...queries.graph.topology import Topology, blocks, components

# From here up a network is solidly earthed (7.2.1) and may swing (7.1.8).
HIGH_KV = 66


class Side(NamedTuple):
    """A transformer at the bus `entry`, and another of its buses."""

    transformer: Transformer
    entry: str
    bus: str


class Neutral(NamedTuple):
    element: str
    bus: str
    ohm: complex


class Placed(NamedTuple):
    device: Device
    bus: str
    values: dict[str, float]


class Plant:
    def __init__(self, study: Study, pairs: Sequence[Pair]) -> None:
        self.study = study
        self._feeds: dict[tuple[str, str, str], tuple[bool, bool]] = {}
        self._ways: dict[str, dict[str, Way]] = {}
        self.link(pairs)
        self.relays_at: dict[str, list[Relay]] = defaultdict(list)
        for _, relay in sorted(study.relay.items()):
            self.relays_at[relay.bus].append(relay)
        self.coupled: dict[str, list[tuple[str, float, float]]] = defaultdict(list)
        for c in sorted(study.couplings, key=lambda c: (c.line_a, c.line_b, c.start_a)):
            self.coupled[c.line_a].append((c.line_b, c.start_b, c.end_b))
            self.coupled[c.line_b].append((c.line_a, c.start_a, c.end_a))

    def link(self, pairs: Sequence[Pair]) -> None:
        self.primaries: dict[str, list[str]] = defaultdict(list)
        self.backups: dict[str, list[str]] = defaultdict(list)
        self.behind: dict[str, list[str]] = defaultdict(list)
        for pair in sorted(pairs, key=lambda pair: (pair.backup, pair.primary)):
            if pair.behind:
                self.behind[pair.backup].append(pair.primary)
            else:
                self.primaries[pair.backup].append(pair.primary)
                self.backups[pair.primary].append(pair.backup)

    def _joined(self, links: Iterable[Line | Switch]) -> dict[str, tuple[str, ...]]:
        buses = sorted(self.study.bus)
        number = {bus: n for n, bus in enumerate(buses)}
        ends = (joined_buses(each) for each in links if each.in_service)
        roots = components(len(buses), ((number[own[0]], number[own[-1]]) for own in ends))
        groups = defaultdict(list)
        for bus, root in zip(buses, roots, strict=True):
            groups[root].append(bus)
        return {bus: group for group in map(tuple, groups.values()) for bus in group}

    @cached_property
    def section(self) -> dict[str, tuple[str, ...]]:
        """Each bus with those that closed switches join to it."""
        return self._joined(self.study.switches)

    @cached_property
    def island(self) -> dict[str, tuple[str, ...]]:
        """Each bus with those that lines and closed switches join to it."""
        return self._joined((*self.study.lines, *self.study.switches))

    @cached_property
    def neutrals(self) -> dict[str, list[Neutral]]:
        """The earthed neutrals of each island below 66 kV, by its first bus."""
        found = defaultdict(list)
        for _, element in sorted(self.study.element.items()):
            for neutral in _neutrals(element) if element.in_service else ():
                if self.study.bus[neutral.bus].kv < HIGH_KV:
                    found[self.island[neutral.bus][0]].append(neutral)
        return found

    def neutrals_of(self, bus: str) -> list[Neutral]:
        return self.neutrals.get(self.island[bus][0], []) if self.neutrals else []

    def resistance_earthed(self, bus: str) -> bool:
        return any(map(is_resistor, self.neutrals_of(bus)))

    @cached_property
    def _earthed(self) -> set[str]:
        return {
            self.island[neutral.bus][0]
            for element in self.study.element.values()
            if element.in_service
            for neutral in _neutrals(element)
            if isinstance(element, Source)
            or not neutral.ohm
            or is_resistor(neutral)
            or self.study.bus[neutral.bus].kv > HIGH_KV
        }

    def is_earthed(self, bus: str) -> bool:
        """Whether an earth fault draws a short-circuit current here. Behind a coil it does not."""
        return self.island[bus][0] in self._earthed

    def prepare(self) -> None:
        """Works out now what every worker, and the first change of a setting, would otherwise wait for."""
        _ = self._topology, self.swinging, self.reaching

    @cached_property
    def _topology(self) -> Topology:
        return Topology(as_walked(self.study))

    def fed_ahead(self, relay: Relay) -> bool:
        return self._fed(relay.bus, relay.element, relay.faces)[0]

    def earthed_ahead(self, relay: Relay) -> bool:
        return self._fed(relay.bus, relay.element, relay.faces)[1]

    def fed_behind(self, relay: Relay) -> bool:
        return self._fed(relay.bus, relay.element, "bus" if relay.faces == "element" else "element")[0]

    def _fed(self, bus: str, element: str, faces: Literal["element", "bus"]) -> tuple[bool, bool]:
        if self.study.is_open_end(element, bus):
            return False, False
        if (key := (bus, element, faces)) not in self._feeds:
            self._feeds[key] = self._topology.fed(Relay(id="", bus=bus, element=element, faces=faces))
        return self._feeds[key]

    @cached_property
    def swinging(self) -> set[str]:
        """The lines on a way between two rotating sources."""
        study, node = self.study, {}
        machines = [s.id for s in study.sources if s.in_service and s.kind != "converter"]
        if len(machines) < 2:
            return set()
        terminals = {
            (node.setdefault(e.id, len(node)), node.setdefault(self.section[bus], len(node))): e.id
            for e in (*study.lines, *study.transformers, *study.sources)
            if e.in_service
            for bus in joined_buses(e)
        }
        root = len(node)
        found = blocks(root + 1, [*terminals, *((root, node[name]) for name in machines)], [root])
        return {name for edge, name in terminals.items() if edge in found and found[edge].head == root}

    def ways(self, relay: Relay) -> dict[str, Way]:
        if relay.id not in self._ways:
            self._ways[relay.id] = ways(self.study, relay)
        return self._ways[relay.id]

    def sides(self, bus: str) -> list[Side]:
        """The other sides of the transformers at this bus."""
        return [
            Side(element, bus, other)
            for here in self.section[bus]
            for element in self.study.elements_at[here]
            if isinstance(element, Transformer)
            for other in element.buses
            if other != here
        ]

    @cached_property
    def reaching(self) -> dict[str, list[Relay]]:
        """For each bus, the relays that face it or whose line or transformer leads to it."""
        found = defaultdict(list)
        for _, relay in sorted(self.study.relay.items()):
            if self.study.is_connected(relay):
                zone = own_zone(self.study, relay)
                ends = (end for end in (*zone.parts[1:], *zone.ends) if not self.study.is_open_end(*end))
                for bus in dict.fromkeys(bus for _, bus in ends):
                    found[bus].append(relay)
        return found

    @cached_property
    def devices(self) -> list[Placed]:
        values: dict[str, dict[str, float]] = defaultdict(dict)
        for setting in self.study.device_settings:
            values[setting.device][setting.item] = setting.value
        return [
            Placed(device, device.bus or self.study.relay[device.relay or ""].bus, values[device.id])
            for device in sorted(self.study.devices, key=lambda device: device.id)
        ]

    @cached_property
    def _by_place(self) -> dict[tuple[str, ...], list[Placed]]:
        found = defaultdict(list)
        for placed in self.devices:
            found[placed.device.kind, placed.bus].append(placed)
            if placed.device.relay:
                relay = self.study.relay[placed.device.relay]
                found[placed.device.kind, relay.bus, relay.element].append(placed)
        return found

    def at_bus(self, kind: str, bus: str) -> list[Placed]:
        """The devices of this kind at the bus or its section."""
        return [placed for here in self.section[bus] for placed in self._by_place.get((kind, here), ())]

    def at_breaker(self, kind: str, relay: Relay) -> Placed | None:
        found = self._by_place.get((kind, relay.bus, relay.element))
        return found[0] if found else None

    @cached_property
    def anchored(self) -> dict[str, list[Placed]]:
        """The devices by the relay with whose findings theirs are made: their own, else one nearby."""
        found = defaultdict(list)
        for placed in self.devices:
            near = self.relays_at.get(placed.bus) or self.reaching.get(placed.bus)
            anchor = placed.device.relay or (near[0].id if near else min(self.study.relay, default=""))
            found[anchor].append(placed)
        return found


def is_resistor(neutral: Neutral) -> bool:
    return neutral.ohm.real > abs(neutral.ohm.imag)


def _neutrals(element: object) -> list[Neutral]:
    if isinstance(element, EarthingTransformer):
        return [Neutral(element.id, element.bus, complex(element.rn_ohm, element.xn_ohm))]
    if isinstance(element, Source) and element.x0_ohm is not None:
        return [Neutral(element.id, element.bus, complex(element.r0_ohm, element.x0_ohm) / 3)]
    if not isinstance(element, Transformer):
        return []
    sides = zip(element.buses, element.windings, neutral_ohm(element), strict=True)
    return [Neutral(element.id, bus, ohm) for bus, winding, ohm in sides if winding.earthed]
