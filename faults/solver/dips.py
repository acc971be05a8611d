"""How far a fault is felt: the most voltage that each bus can lose, and the most current that this drives.

Passive spurs carry nothing unless the fault is on them, so only the rest, the core, is solved. For a
metallic fault on a bus the loss elsewhere is Z(other, bus) / Z(bus, bus). No fault on an element pulls
harder than such faults on all its terminals together, whichever of its breakers have opened. A breaker
carries at most the voltage across it, were it open, times the admittance of the loop through it.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model import Line, Mode, Study, Transformer
from ...model.arrays import Complexes, Floats, Ints, padded
from ..modes.spurs import passive_spurs
from ..networks.impedances import base_ohm, winding_pu
from ..networks.ports import NO_PORT
from ..networks.switching import eliminate
from .grid import Grid

# A bus that loses less than this for every fault of a batch, with nothing out, is left out of it.
_FELT_PU = 2e-4
_AT_ONCE = 96


class Hanging(NamedTuple):
    """A bus of a spur: the core's bus that it hangs from, and the elements and least reactance on the way."""

    root: str
    path: tuple[str, ...] = ()
    x_pu: float = 0.0
    shares_neutral: bool = True


class Felt(NamedTuple):
    """`positive[relay, fault]` and `zero` are the voltage lost at the terminals of each of `relays`."""

    relays: Ints
    positive: Floats
    zero: Floats


class Dips:
    """`relays` are those of the core, and `loop_pu[sequence, relay]` the admittances of all, by number."""

    def __init__(self, grid: Grid) -> None:
        study, self._grid = grid.study, grid
        spurs = passive_spurs(study)
        self.hanging = _hanging(study, spurs)
        kept = {name for name, element in study.element.items() if name not in spurs}
        self._core = core = Grid(
            replace(
                study,
                buses=tuple(bus for bus in study.buses if not self.hanging[bus.id].path),
                lines=tuple(each for each in study.lines if each.id in kept and self._within(each.buses)),
                transformers=tuple(
                    each for each in study.transformers if each.id in kept and self._within(each.buses)
                ),
                switches=tuple(
                    each for each in study.switches if each.id in kept and self._within(each.buses)
                ),
                sources=tuple(each for each in study.sources if self._within(each.buses)),
                earthing_transformers=tuple(
                    each for each in study.earthing_transformers if self._within(each.buses)
                ),
                couplings=tuple(
                    c
                    for c in study.couplings
                    if all(self._within(study.element[n].buses) for n in (c.line_a, c.line_b))
                ),
                relays=(),
                stages=(),
                modes=(),
            )
        )
        layout = core.layout
        relays = [(n, r) for n, r in enumerate(study.relays) if (r.element, r.bus) in layout.breaker]
        self.relays = np.array([number for number, _ in relays], np.intp)
        nodes = [
            [layout.node[bus] for bus in self.terminals(relay.element, zero=True)] for _, relay in relays
        ]
        own = [[layout.node[bus] for bus in study.element[relay.element].buses] for _, relay in relays]
        self._nodes = {"positive": padded(own, -1), "zero": padded(nodes, -1)}
        ports = np.array([layout.breaker[relay.element, relay.bus] for _, relay in relays], np.intp)
        self.loop_pu = np.zeros((2, len(study.relays)))
        order = np.argsort(layout.rank[[each[0] for each in own]], kind="stable")
        for first in range(0, len(order), _AT_ONCE):
            some = order[first : first + _AT_ONCE]
            distinct, place = np.unique(ports[some], return_inverse=True)
            for sequence, name in enumerate(("positive", "zero")):
                loops = core.circuits(name)[0].response(distinct, distinct, -1).diagonal()
                self.loop_pu[sequence, self.relays[some]] = np.abs(loops)[place]

    def _within(self, buses: Sequence[str]) -> bool:
        return not any(self.hanging[bus].path for bus in buses)

    def terminals(self, element: str, *, zero: bool) -> list[str]:
        """In the zero sequence, those of the lines that are coupled to it count too."""
        study, coupled = self._grid.study, self._core.layout.couplings.get(element, ()) if zero else ()
        return [
            bus
            for name in (element, *(other for _, other, *_ in coupled))
            for bus in study.element[name].buses
        ]

    def felt(
        self, buses: Sequence[Sequence[str]], coupled: Sequence[Sequence[str]], modes: Sequence[Sequence[int]]
    ) -> Felt:
        """For faults among these buses, each in its modes. Its 3I0 acts on the `coupled` buses too."""
        cases: dict[tuple[str, tuple[int, ...]], int] = {}
        ports: dict[int, tuple[int, ...]] = {}
        terms: list[tuple[int, int, int, float, float, float]] = []
        owner: list[int] = []
        for fault, (own, induced, numbers) in enumerate(zip(buses, coupled, modes, strict=True)):
            for number in numbers:
                if number not in ports:
                    ports[number] = self._ports(self._grid.modes[number])
            roots = self._roots(own, induced)
            for opened in {ports[number] for number in numbers} | {()}:
                for root, (x_pu, positive, zero) in roots.items():
                    case = cases.setdefault((root, opened), len(cases))
                    terms.append((case, len(owner), fault, x_pu, positive, zero))
                owner.append(fault)
        table = np.array(terms).T
        case, scenario = table[:2].astype(np.intp)
        node = np.array([1 + self._core.layout.node[root] for root, _ in cases], np.intp)
        opened = padded([each for _, each in cases], NO_PORT)
        found = []
        for name, counts in (("positive", table[4]), ("zero", table[5])):
            nodes, field, driving = self._fields(name, node, opened)
            share = counts * (driving[case] / (driving[case] + table[3]) if name == "positive" else 1)
            lost = np.add.reduceat(
                field[:, case] * share.astype(np.float32),
                np.flatnonzero(np.diff(scenario, prepend=-1)),
                axis=1,
            )
            by_node = np.zeros((len(self._core.layout.node) + 1, len(buses)), np.float32)
            by_node[nodes] = np.maximum.reduceat(
                lost, np.flatnonzero(np.diff(owner, prepend=-1)), axis=1
            ).clip(max=1)
            found.append((by_node, by_node.any(1)[self._nodes[name]].any(0)))
        near = np.flatnonzero(found[0][1] | found[1][1])
        positive, zero = (
            by_node[self._nodes[name][:, near]].max(0, initial=0)
            for (by_node, _), name in zip(found, self._nodes, strict=True)
        )
        return Felt(self.relays[near], positive, zero)

    def _roots(self, buses: Sequence[str], induced: Sequence[str]) -> dict[str, tuple[float, float, float]]:
        """The core's buses that are pulled down: through what reactance, and whether in each sequence."""
        found = dict.fromkeys(induced, (0.0, 0.0, 1.0))
        for each in sorted(map(self.hanging.__getitem__, buses), key=lambda each: -len(each.path)):
            found[each.root] = each.x_pu, 1.0, float(each.shares_neutral)
        return found

    def _ports(self, mode: Mode) -> tuple[int, ...]:
        out, earthed = (
            tuple(n for n in names if n in self._core.study.element) for names in (mode.out, mode.earthed)
        )
        return tuple(self._core.mode_ports(out, earthed))

    def _fields(self, name: str, node: Ints, opened: Ints) -> tuple[Ints, Floats, Floats]:
        """The nodes that feel anything, their loss `[node, case]`, and each case's own impedance."""
        from scipy import sparse

        ports = np.concatenate([node[None], node[None], opened])
        distinct, column = np.unique(ports, return_inverse=True)
        column, count, size = column.reshape(ports.shape), len(self._core.layout.node), len(ports)
        rows = np.union1d(1 + np.arange(count), distinct)
        # With weak sources a fault is felt furthest.
        responses: Complexes = self._core.circuits(name)[1].response(rows, distinct, -1)
        among = responses[rows.searchsorted(distinct)]
        block = np.zeros((2 * size - 2, size, len(node)), complex)
        block[np.arange(size), np.arange(size)] = 1
        block[size:] = among[column[2:, None], column]
        eliminate(block, np.full(len(node), size - 2))
        weights = block[:size, 0]
        driving = np.abs((among[column[0], column] * weights).sum(0)) + 1e-12
        at_nodes, own = responses[rows.searchsorted(1 + np.arange(count))], np.unique(column[0])
        nodes = np.flatnonzero((np.abs(at_nodes[:, own]) > _FELT_PU * np.abs(among[own, own])).any(1))
        where = np.tile(np.arange(len(node)), size), column.ravel()
        mix = sparse.csr_array(
            ((weights / driving).ravel().astype(np.complex64), where), (len(node), len(distinct))
        )
        return nodes, np.abs(mix @ at_nodes[nodes].T.astype(np.complex64)).T, driving


def _hanging(study: Study, spurs: set[str]) -> dict[str, Hanging]:
    found = {
        bus: Hanging(bus)
        for bus, elements in study.elements_at.items()
        if any(e.id not in spurs for e in elements)
    }
    queue = list(found)
    for bus in queue:
        root, path, x_pu, shares_neutral = found[bus]
        for element in study.elements_at[bus]:
            for other in element.buses:
                if other in found:
                    continue
                more_pu = 0.0
                if isinstance(element, Line):
                    more_pu = (element.x1_ohm or 0.0) / base_ohm(study.bus[bus].calculation_kv)
                elif isinstance(element, Transformer):
                    legs = winding_pu(element)
                    more_pu = sum(legs[element.buses.index(side)].imag for side in (bus, other))
                galvanic = shares_neutral and not isinstance(element, Transformer)
                found[other] = Hanging(root, (*path, element.id), x_pu + max(more_pu, 0.0), galvanic)
                queue.append(other)
    # A tree with no source hangs from nothing, and no fault on it draws a current.
    return {bus: found.get(bus, Hanging(bus)) for bus in study.bus}
