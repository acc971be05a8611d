"""How far a fault is felt: the most current and the most loss of voltage at every relay of the study.

Passive spurs carry nothing unless the fault is on them, so only the rest, the core, is solved. A fault on
an element is felt elsewhere no more than one on a terminal of it, or than one on it with a breaker open.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...model import Line
from ...model.arrays import Floats, Ints, nonzero, padded, single, starts
from ..modes.spurs import passive_spurs
from ..networks.ports import NO_PORT
from ..solver.grid import Grid
from ..solver.zone_spans import terminal as spot_at
from .bounds import DEAD_DIP, Bounds, fault_sizes
from .fields import Field
from .hanging import hanging_buses


class Trial(NamedTuple):
    """Faults in `modes` on a bus, or on the element of a `terminal` just inside it, with an end `opened`.

    Its currents count `boost` times over. The ends `intertripped` are open too.
    """

    bus: str
    modes: Sequence[int]
    boost: float
    terminal: str | None = None
    opened: tuple[str, str] | None = None
    intertripped: tuple[tuple[str, str], ...] = ()


class Felt(NamedTuple):
    """Each of `most` is `[relay, fault]`, for these `relays`."""

    relays: Ints
    most: Bounds


class _Terms(NamedTuple):
    """A row for each `case` of each `fault`, in the order of the faults."""

    case: Ints
    fault: Ints
    boost: Floats
    x_pu: Floats
    shares_neutral: Floats


class Dips:
    """`relays` are those of the core, by number."""

    def __init__(self, grid: Grid) -> None:
        study, self._grid = grid.study, grid
        spurs = passive_spurs(study)
        self.hanging = hanging_buses(study, spurs)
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
        self._nodes = np.array([1 + layout.node[relay.bus] for _, relay in relays], np.intp)
        # Both ends of a line carry the same, unless the fault is on it.
        ends = (
            (r.element, e.from_bus if isinstance(e := study.element[r.element], Line) else r.bus)
            for _, r in relays
        )
        self._breakers = np.array([layout.breaker[end] for end in ends], np.intp)
        self._mode_ports: dict[int, tuple[int, ...]] = {}

    def prepare(self) -> None:
        self._core.prepare(earth=True)

    def _within(self, buses: Sequence[str]) -> bool:
        return not any(self.hanging[bus].path for bus in buses)

    def is_coupled(self, element: str) -> bool:
        return element in self._core.layout.couplings

    def felt(self, faults: Sequence[Sequence[Trial]]) -> Felt:
        """The most over each fault's trials, with strong and with weak sources."""
        ports, terms = self._cases(faults)
        if not len(terms.fault):
            return Felt(self.relays[:0], Bounds(*np.zeros((len(Bounds._fields), 0, len(faults)))))
        # A weak source leaves more of 3I0 to the other neutrals, so neither kind bounds the other.
        circuits = dict.fromkeys(
            zip(self._core.circuits("positive"), self._core.circuits("zero"), strict=True)
        )
        fields = [[Field(circuit, ports) for circuit in pair] for pair in circuits]
        near = np.flatnonzero(np.any([each.felt(self._breakers) for pair in fields for each in pair], axis=0))
        grid, relays, first = self._grid, self.relays[near], starts(terms.fault)
        # An element that is out in every mode has no trials.
        tried = [faults[number] for number in terms.fault[first].tolist()]
        node, relay_node = grid.layout.node, grid.relay_node[relays, None]
        buses = [[*{node[trial.bus] for trial in trials}] for trials in tried]
        table = padded(buses, -1)
        shifted = np.any([grid.is_shifted(relay_node, row) & (row >= 0) for row in table], axis=0)
        amperes, weight = (single(each[relays, None]) for each in (grid.relay_a, grid.earth_loop_gain))
        most: Any = np.zeros((len(Bounds._fields), len(relays), len(tried)), np.float32)
        for positive, zero in fields:
            i1, u1, i0, own_i0, u0 = self._sizes(positive, zero, near, terms)
            if profile := grid.profile:
                gain = np.array([max(self.hanging[trial.bus].gain for trial in trials) for trials in tried])
                before = profile.voltage_pu[relay_node] / [profile.voltage_pu[own].max() for own in buses]
                u1, u0 = (dip * np.maximum(gain, 1) + np.maximum(1 - before, 0) for dip in (u1, u0))
            found = Bounds.of((i1 * amperes, u1, i0 * amperes, own_i0 * amperes, u0), weight, shifted)
            for known, each in zip(most, found, strict=True):
                np.maximum(known, each, out=known)
        if len(tried) < len(faults):
            most, some = np.zeros((*most.shape[:2], len(faults)), np.float32), most
            most[..., terms.fault[first]] = some
        return Felt(relays, Bounds(*most))

    def _sizes(self, positive: Field, zero: Field, near: Ints, terms: _Terms) -> list[Floats]:
        """As `Bounds.of` takes them, in per unit."""
        case, fault, boost, x_pu, shares_neutral = terms
        z1, z0 = positive.driving[case], zero.driving[case]
        _, zero_size, own = fault_sizes(z1, z0, shares_neutral)
        size = 1 / np.abs(z1 + 1j * x_pu)
        asked = (
            (positive, self._breakers, [boost * size]),
            (positive, self._nodes, [size]),
            (zero, self._breakers, [boost * zero_size, boost * own]),
            (zero, self._nodes, [own]),
        )
        first = starts(fault)
        sizes = [each for of, rows, by in asked for each in of.most(rows[near], case, np.array(by), first)]
        if self._core.layout.couplings and len(near):
            induced = positive.induced(zero, self._nodes[near], self._breakers[near])
            some = np.flatnonzero(np.take(induced.any(1), case))
            term, relay = nonzero(induced[case[some]])
            sizes[1][relay, first.searchsorted(some[term], side="right") - 1] += DEAD_DIP
        return sizes

    def _cases(self, faults: Sequence[Sequence[Trial]]) -> tuple[Ints, _Terms]:
        """The faulted and the opened `ports[port, case]`, and what each fault makes of those cases."""
        layout = self._core.layout
        cases: dict[tuple[int, tuple[int, ...]], int] = {}
        terms: list[tuple[int, int, float, float, bool]] = []
        for fault, trials in enumerate(faults):
            own: dict[int, tuple[int, int, float, float, bool]] = {}
            for bus, modes, boost, terminal, opened, intertripped in trials:
                root, _, x_pu, shares_neutral, gain = self.hanging[bus]
                boost *= gain
                port, more = 1 + layout.node[root], ()
                if opened in layout.breaker:
                    more = (layout.breaker[opened],)  # type: ignore[index]
                elif opened:
                    continue
                more += tuple(layout.breaker[e] for e in intertripped if e in layout.breaker and e != opened)
                if terminal:
                    span, t = spot_at(layout, terminal, bus)
                    port = layout.spans[span].end_port if t else layout.spans[span].start_port
                for out in {*map(self._ports, modes)}:
                    case = cases.setdefault((port, out + more), len(cases))
                    if case not in own or (x_pu, -boost) < (own[case][3], -own[case][2]):
                        own[case] = case, fault, boost, x_pu, shares_neutral
            terms += own.values()
        table = np.array(terms).reshape(-1, len(_Terms._fields)).T
        ports = padded([(port, *out) for port, out in cases], NO_PORT)
        return ports, _Terms(*table[:2].astype(np.intp), *table[2:])

    def _ports(self, number: int) -> tuple[int, ...]:
        if number not in self._mode_ports:
            mode, known = self._grid.modes[number], self._core.study.element
            out, earthed = (
                tuple(name for name in names if name in known) for names in (mode.out, mode.earthed)
            )
            self._mode_ports[number] = tuple(self._core.mode_ports(out, earthed))
        return self._mode_ports[number]
