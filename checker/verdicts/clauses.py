"""The clause that governs a check, and the items of 5.3.2 that may allow its loss of selectivity."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from ...faults.batch import spelt_outage
from ...model import EarthingTransformer, Line, Source, Stage, Stretch, Study, Switch, Transformer, Witness
from ...queries.graph.topology import blocks
from ..pairs.pairing import Pairing
from ..relays.transformer_clauses import earth_clause

# By stage: I, II, and III or later.
_LINE_CLAUSES = {
    "phase_current": ("7.2.11.6", "7.2.11.7", "7.2.11.9"),
    "earth_current": ("7.2.1.4", "7.2.1.5", "7.2.1.6"),
    "phase_distance": ("7.2.3.3", "7.2.3.4", "7.2.3.7"),
    "earth_distance": ("7.2.2.3", "7.2.2.4", "7.2.2.11"),
}
LAST_EARTH_CLAUSE = "7.2.1.1 c"
_INSTANT_S = 0.2  # 7.2.11.6 d


def is_instant(stage: Stage) -> bool:
    return not stage.curve and (stage.time_s or 0) <= _INSTANT_S


def low_resistance_clause(study: Study, pairing: Pairing, stage: Stage) -> str | None:
    """Earth current stages below 66 kV, and earthing transformers, have their clauses in 7.2.13."""
    relay = pairing.backup
    element = study.element[relay.element]
    if isinstance(element, EarthingTransformer):
        return "7.2.13.9" if stage.is_earth else "7.2.13.8"
    if stage.function != "earth_current" or study.bus[relay.bus].kv >= 66:
        return None
    supplies = isinstance(element, Transformer) and relay.bus != element.hv_bus
    return "7.2.13.9" if supplies else "7.2.13.10"


def clause(study: Study, pairing: Pairing, stage: Stage) -> str:
    if found := low_resistance_clause(study, pairing, stage):
        return found
    if stage.curve:
        return "7.2.12.3"
    if isinstance(own := study.element[pairing.backup.element], Transformer) and not stage.is_distance:
        return earth_clause(own) if stage.is_earth else "7.2.14.2"
    if pairing.pair.behind and not stage.is_distance:
        return "7.2.1.3" if stage.is_earth else "7.2.11.2"
    if stage.is_distance and stage.stage == 2 and pairing.zone.kind == "transformer":
        return "7.2.2.6" if stage.is_earth else "7.2.3.5"
    return _LINE_CLAUSES[stage.function][min(max(stage.stage, 1), 3) - 1]


class Allowances:
    """Whether the network has the arrangement that an item names. The engineer decides the rest."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._outages = {mode.id: mode.out for mode in study.modes}

    def prepare(self) -> None:
        _ = self._radial, self._rings, self._through

    def of(
        self, pairing: Pairing, stage: Stage, witness: Witness, stretches: Sequence[Stretch]
    ) -> tuple[str, ...]:
        own, other = (self._study.element[relay.element] for relay in (pairing.backup, pairing.primary))
        if not isinstance(own, Line):
            return ()
        instant = is_instant(stage)
        radial = own.id in self._radial and not pairing.pair.behind
        items = ""
        if isinstance(other, Line):
            double = {*own.buses} == {*other.buses}
            ring, buses = self._rings.get(own.id, (-1, 0))
            items += "b" * (radial and other.id in self._radial and not instant)
            items += "c" * (double and not instant)
            items += "d" * self._only_through(pairing.primary.bus, witness.fault.mode or "")
            items += "e" * (buses > 2 and self._rings.get(other.id, (-2, 0))[0] == ring)
        elif pairing.zone.kind == "transformer":
            short_of_far_bus = all(stretch.end < 1 for stretch in stretches)
            items += "a" * (radial and (instant or stage.stage == 1) and short_of_far_bus)
        return tuple(f"5.3.2 {item}" for item in items)

    def _only_through(self, bus: str, mode: str) -> bool:
        """A station of two lines, all of whose transformers are out in this mode."""
        if (others := self._through.get(bus)) is None:
            return False
        out = self._outages[mode] if mode in self._outages else spelt_outage(mode)
        return others <= {*out}

    @cached_property
    def _through(self) -> dict[str, set[str]]:
        """The transformers of each bus that has two lines beside them, and nothing else."""
        found = {}
        for bus, elements in self._study.elements_at.items():
            others = [element for element in elements if not isinstance(element, Line)]
            if (
                others
                and len(elements) - len(others) == 2
                and all(isinstance(e, Transformer) for e in others)
            ):
                found[bus] = {element.id for element in others}
        return found

    @cached_property
    def _radial(self) -> set[str]:
        """The elements that are the only supply of what lies beyond them."""
        ends = {
            e.id: ("", *e.buses) if isinstance(e, Source) else e.buses
            for e in self._study.element.values()
            if e.in_service and not (isinstance(e, Source) and e.kind == "converter")
        }
        return ends.keys() - _loops(ends).keys()

    @cached_property
    def _rings(self) -> dict[str, tuple[int, int]]:
        elements = self._study.element.values()
        return _loops({e.id: e.buses for e in elements if e.in_service and isinstance(e, Line | Switch)})


def _loops(ends: dict[str, tuple[str, ...]]) -> dict[str, tuple[int, int]]:
    """For each element on a loop: a number for its mesh, and how many buses that has."""
    # An element is a node too, so that parallel lines and three windings need no special care.
    node: dict[object, int] = {}
    terminals = {
        (node.setdefault((name,), len(node)), node.setdefault(bus, len(node))): name
        for name, buses in ends.items()
        for bus in buses
    }
    meshes: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for terminal, block in blocks(len(node), list(terminals), range(len(node))).items():
        meshes[block.number].append(terminal)
    found = {}
    for number, mesh in meshes.items():
        if len(mesh) > 1:
            buses = len({bus for _, bus in mesh})
            found.update((terminals[terminal], (number, buses)) for terminal in mesh)
    return found
