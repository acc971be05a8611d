"""One sequence network, factorised, and the responses between its ports.

The unknowns are node voltages and branch currents together, so a branch may have no impedance and
mutual impedances need no inverse. A port is a linear combination of unknowns: a bus voltage, a
breaker's current, the voltage at a point along a line. `response` is symmetric in its ports.
scipy takes long to import, so that is left until a network is built.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Complexes, Ints
from .inverse import Entries, Inverse
from .parts import Members, Numbering

EARTH = -1
# Keeps a loop of switches solvable; 0.13 milliohm at 110 kV.
LEAST_IMPEDANCE_PU = 1e-6
# Up to this many ports, the responses among all of them are worked out once.
FEW_PORTS = 450


@dataclass
class Netlist:
    """A sequence network in per unit. Branch impedances are given for strong and for weak sources."""

    nodes: int
    branches: list[tuple[int, int, float]] = field(default_factory=list)
    impedances: list[tuple[complex, complex]] = field(default_factory=list)
    absent_when_weak: list[int] = field(default_factory=list)
    mutuals: list[tuple[int, int, complex]] = field(default_factory=list)
    port_nodes: list[tuple[int, int, complex]] = field(default_factory=list)
    port_branches: list[tuple[int, int, complex]] = field(default_factory=list)
    direct: list[tuple[int, int, complex]] = field(default_factory=list)
    span_impedances: dict[int, complex] = field(default_factory=dict)

    def node(self) -> int:
        self.nodes += 1
        return self.nodes - 1

    def branch(self, start: int, end: int, z: complex, weak_z: complex | None = None, sign: float = 1) -> int:
        """`sign` is the ratio of an ideal transformer before `end`, negative where a winding reverses."""
        if abs(z) < LEAST_IMPEDANCE_PU:
            z = 1j * LEAST_IMPEDANCE_PU
        self.branches.append((start, end, sign))
        self.impedances.append((z, weak_z or z))
        return len(self.branches) - 1


def _triples(triples: list[tuple[int, int, complex]]) -> tuple[Ints, Ints, Complexes]:
    first, second, values = zip(*triples, strict=True) if triples else ((), (), ())
    return np.array(first, np.intp), np.array(second, np.intp), np.array(values, complex)


class Wiring:
    """A netlist as arrays, shared by its strong and weak circuits."""

    def __init__(self, netlist: Netlist, ports: int, spans: int) -> None:
        from scipy import sparse

        self.nodes, self.port_count = netlist.nodes, ports
        self.span_pu = np.zeros(spans, complex)
        self.span_pu[list(netlist.span_impedances)] = list(netlist.span_impedances.values())
        self.start, self.end, self.sign = _triples(netlist.branches)  # type: ignore[arg-type]
        self.impedances = np.array(netlist.impedances, complex).reshape(-1, 2)
        self.absent_when_weak = netlist.absent_when_weak
        self.mutuals = _triples(netlist.mutuals)
        self.size = self.nodes + len(self.start)
        (p, node, a), (q, branch, b) = _triples(netlist.port_nodes), _triples(netlist.port_branches)
        where = np.r_[p, q], np.r_[node, branch + self.nodes]
        self.ports = sparse.csr_array((np.r_[a, b], where), shape=(ports, self.size))
        p, q, value = _triples(netlist.direct)
        off = p != q
        where = np.r_[p, q[off]], np.r_[q, p[off]]
        self.direct = sparse.csr_array((np.r_[value, value[off]], where), shape=(ports, ports))

    @property
    def has_weak(self) -> bool:
        return bool(self.absent_when_weak) or bool((self.impedances[:, 0] != self.impedances[:, 1]).any())


class Circuit:
    """`island[node]` numbers the galvanic islands; those with no path to earth are `floating`."""

    def __init__(self, wiring: Wiring, weak: bool) -> None:
        from scipy import sparse
        from scipy.sparse.csgraph import connected_components

        self._wiring, self.span_pu = wiring, wiring.span_pu
        nodes, start, end = wiring.nodes, wiring.start, wiring.end
        present = np.ones(len(start), bool)
        if weak:
            present[wiring.absent_when_weak] = False
        series = end != EARTH
        links = sparse.coo_array((np.ones(series.sum()), (start[series], end[series])), shape=(nodes, nodes))
        count, self.island = connected_components(links, directed=False)
        earthed = np.zeros(count, bool)
        earthed[self.island[start[present & ~series]]] = True
        self.floating: Bools = ~earthed[self.island]
        # One tie to earth makes a floating island solvable, and carries nothing while it has no fault.
        anchors = np.unique(self.island, return_index=True)[1][~earthed]

        branch = nodes + np.arange(len(start))
        one, other, mutual = wiring.mutuals
        rows = np.r_[start[present], end[series], one + nodes]
        columns = np.r_[branch[present], branch[series], other + nodes]
        values = np.r_[np.ones(present.sum()), -wiring.sign[series], -mutual]
        diagonal = np.r_[anchors, branch]
        data = np.r_[values, values, np.ones(len(anchors)), -wiring.impedances[:, int(weak)]]
        where = np.r_[rows, columns, diagonal], np.r_[columns, rows, diagonal]
        matrix = sparse.csc_array((data, where), shape=(wiring.size, wiring.size))
        self._inverse = Inverse(matrix, wiring.ports)
        self.factors, self.direct = self._inverse.factors, wiring.direct
        every = Members.alone(np.arange(wiring.port_count))
        self.whole = self.blocks(every, every) if wiring.port_count <= FEW_PORTS else None

    def response(self, rows: Ints, columns: Ints) -> Complexes:
        """The dense block of responses between two lists of ports. No column may be named twice."""
        if self.whole is not None:
            return self.whole.take(rows, axis=0).take(columns, axis=1)
        return self.blocks(Members.alone(rows), Members.alone(columns))

    def summed(self, rows: Ints, columns: Ints, weights: Complexes) -> Complexes:
        """`response(rows, columns) @ weights`, without the block."""
        return self._inverse.times(rows, columns, weights) + self.direct[rows][:, columns] @ weights

    def blocks(self, rows: Members, columns: Members) -> Complexes:
        """`[row, slot]`: many such blocks, one above another. Spare slots are of no use."""
        blocks, direct = self._inverse.blocks(rows, columns), Entries.of(self.direct, rows.item)
        known = Numbering(columns.part, columns.item, columns.parts, self._wiring.port_count)
        slot = np.empty_like(columns.slot)
        slot[known.numbers] = columns.slot
        column = known.find(rows.part.take(direct.row), direct.column)
        wanted = np.flatnonzero(column >= 0)
        blocks[direct.row[wanted], slot[column[wanted]]] += direct.value[wanted]
        return blocks


class Circuits(NamedTuple):
    """A sequence network with strong and with weak sources: one object twice, unless they `differ`."""

    strong: Circuit
    weak: Circuit

    @property
    def differ(self) -> bool:
        return self.strong is not self.weak

    def floating(self, weak: Bools, nodes: Ints) -> Bools:
        found = self.strong.floating[nodes]
        return found | (weak & self.weak.floating[nodes]) if self.differ else found
