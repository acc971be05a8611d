"""A slow, dense reference solver that shares no code with `faults/`.

Each case builds its three sequence networks afresh, with a node at the fault, a loose node behind each
open breaker and true phase-shifting ratios. Node voltages and branch currents are the unknowns, in per
unit on 1 MVA. `at` may be an array of positions; results are then arrays too.
"""

from dataclasses import dataclass

import numpy as np

from relaygraph.model import EarthingTransformer, Line, Source, Switch, Transformer

A = np.exp(2j * np.pi / 3)
TO_PHASES = np.array([[1, 1, 1], [1, A**2, A], [1, A, A**2]])  # from zero, positive, negative
# Every node leaks a little to earth, so that unearthed and dead parts solve like any other.
LEAK_PU = 1e-9
TIE_PU = 1e-13
EARTH, FAULT = "earth", "fault"


def clocks(study):
    """The hours by which each bus lags the first bus of its part of the grid."""
    links = [(*e.buses, 0) for e in (*study.lines, *study.switches) if e.in_service]
    for t in study.transformers:
        links += [(t.hv_bus, bus, w.clock) for bus, w in zip(t.buses, t.windings, strict=True)]
    links += [(b, a, -hours) for a, b, hours in links]
    clock = {}
    for bus in study.buses:
        clock.setdefault(bus.id, 0)
        while new := {b: (clock[a] + hours) % 12 for a, b, hours in links if a in clock and b not in clock}:
            clock |= new
    return clock


def source_ohm(source, strength):
    """Its zero- and positive-sequence impedance; the first is None without a path to earth."""

    def scaled(r, x, weak_x):
        return None if x is None else complex(r, x) * (weak_x / x if weak_x and strength == "weak" else 1)

    return (
        scaled(source.r0_ohm, source.x0_ohm, source.weak_x0_ohm),
        scaled(source.r1_ohm, source.x1_ohm, source.weak_x1_ohm),
    )


def neutral_ohm(transformer):
    sides = ("hv", "mv", "lv") if transformer.mv_bus else ("hv", "lv")
    return [complex(getattr(transformer, f"{s}_rn_ohm"), getattr(transformer, f"{s}_xn_ohm")) for s in sides]


def is_auto(transformer):
    return transformer.auto or transformer.windings[1].auto


def _star_pu(t, zero):
    def between(pair):
        uk, ur = getattr(t, f"uk_{pair}_pct"), getattr(t, f"ur_{pair}_pct")
        uk = (zero and getattr(t, f"uk0_{pair}_pct")) or uk
        return complex(ur, np.sqrt(uk**2 - ur**2)) / 100 / t.sn_mva

    if not t.mv_bus:
        return [between("hl") / 2] * 2
    hm, hl, ml = between("hm"), between("hl"), between("ml")
    return [(hm + hl - ml) / 2, (hm + ml - hl) / 2, (hl + ml - hm) / 2]


class _Network:
    """One sequence network: 0 zero, 1 positive, 2 negative."""

    def __init__(self, study, sequence, mode, opened, on, at, toward):
        self.study, self.sequence, self.mode, self.opened = study, sequence, mode, opened
        self.on, self.at, self.toward = on, at, toward
        self.branches, self.mutuals, self.feeds = [], [], []
        self.terminal, self.pieces = {}, {}
        add = {
            Line: self._line,
            Switch: self._switch,
            Source: self._source,
            Transformer: self._transformer,
            EarthingTransformer: self._earthing,
        }
        for element in study.element.values():
            if element.id in mode.earthed and sequence == 0:
                loop = self._branch(EARTH, EARTH, element.z0_ohm / self._base(element.from_bus))
                self.pieces[element.id] = [(loop, 0, 1)]
            elif element.in_service and element.id not in (*mode.out, *mode.earthed):
                add[type(element)](element)
        if on in study.bus:
            self._branch(("bus", on), FAULT, TIE_PU)
        for coupling in study.couplings if sequence == 0 else ():
            self._couple(coupling)

    def _base(self, bus):
        return self.study.bus[bus].calculation_kv ** 2

    def _branch(self, start, end, z, ratio=1):
        """U(start) = ratio * (U(end) + z I); the current `ratio * I` leaves `start`."""
        self.branches.append((start, end, z, ratio))
        return len(self.branches) - 1

    def _end(self, element, bus):
        return ("loose", element.id, bus) if (element.id, bus) in self.opened else ("bus", bus)

    def _series(self, element, z):
        start, end = (self._end(element, bus) for bus in element.buses)
        if element.id == self.on:
            first, last = self._branch(start, FAULT, z * self.at), self._branch(FAULT, end, z * (1 - self.at))
            self.pieces[element.id] = [(first, 0, self.at), (last, self.at, 1)]
        else:
            first = last = self._branch(start, end, z)
            self.pieces[element.id] = [(first, 0, 1)]
        self.terminal[element.id, element.from_bus] = (first, 1)
        self.terminal[element.id, element.to_bus] = (last, -1)

    def _line(self, line):
        self._series(line, (line.z1_ohm if self.sequence else line.z0_ohm) / self._base(line.from_bus))

    def _switch(self, switch):
        self._series(switch, TIE_PU)

    def _shunt(self, element, ohm):
        branch = self._branch(self._end(element, element.bus), EARTH, ohm / self._base(element.bus))
        self.terminal[element.id, element.bus] = (branch, 1)

    def _source(self, source):
        ohm = source_ohm(source, self.mode.sources)[self.sequence > 0]
        if ohm is not None:
            self._shunt(source, ohm)
            self.feeds.append(self._end(source, source.bus))

    def _earthing(self, unit):
        if self.sequence == 0:
            self._shunt(unit, complex(unit.r0_ohm, unit.x0_ohm) + 3 * complex(unit.rn_ohm, unit.xn_ohm))

    def _transformer(self, t):
        star, zero, earthed = ("star", t.id), self.sequence == 0, []
        neutrals = neutral_ohm(t)
        for bus, winding, z, neutral in zip(t.buses, t.windings, _star_pu(t, zero), neutrals, strict=True):
            shift = np.exp(-1j * np.pi / 6 * winding.clock * (3, 1, -1)[self.sequence])
            through = not zero or winding.earthed
            if zero and winding.connection == "d":
                self._branch(star, EARTH, z)
            start = self._end(t, bus)
            if t.id == self.on and bus == faulted_side(t, self.at, self.toward):
                depth = 1 - abs(2 * self.at - 1)
                self.terminal[t.id, bus] = (self._branch(start, FAULT, z * depth), 1)
                start, z = FAULT, z * (1 - depth)
            if through:
                branch = self._branch(start, star, z, shift)
                self.terminal.setdefault((t.id, bus), (branch, shift))
                earthed.append((branch, bus, neutral))
        if zero:
            self._neutrals(t, earthed)
            if t.x0_magnetising_pct:
                self._branch(star, EARTH, 1j * t.x0_magnetising_pct / 100 / t.sn_mva)

    def _neutrals(self, t, earthed):
        """The two sides of an autotransformer send their amperes through one neutral."""
        shared = t.buses[:2] if is_auto(t) else ()
        for branch, bus, neutral in earthed:
            for other, other_bus, _ in earthed:
                if bus == other_bus or (bus in shared and other_bus in shared):
                    ohm = 3 * (neutral_ohm(t)[0] if bus in shared else neutral)
                    self.mutuals.append(
                        (branch, other, ohm / np.sqrt(self._base(bus) * self._base(other_bus)))
                    )

    def _couple(self, c):
        def shares(line, start, end):
            for branch, low, high in self.pieces.get(line, ()):
                yield branch, (np.clip(high, start, end) - np.clip(low, start, end)) / (end - start)

        bases = [self._base(self.study.element[line].from_bus) for line in (c.line_a, c.line_b)]
        z = complex(c.r0m_ohm, c.x0m_ohm) / np.sqrt(bases[0] * bases[1])
        for a, share_a in shares(c.line_a, c.start_a, c.end_a):
            for b, share_b in shares(c.line_b, c.start_b, c.end_b):
                self.mutuals += [(a, b, z * share_a * share_b), (b, a, z * share_a * share_b)]

    def live(self):
        links = [(a, b) for a, b, *_ in self.branches if EARTH not in (a, b)]
        live = set(self.feeds)
        while new := {n for link in links if live.intersection(link) for n in link} - live:
            live |= new
        return live

    def respond(self):
        """Node voltages and terminal currents when one per unit is drawn from the fault node."""
        names = [FAULT, *(("bus", bus) for bus in self.study.bus), *(n for b in self.branches for n in b[:2])]
        node = {name: n for n, name in enumerate(dict.fromkeys(n for n in names if n != EARTH))}
        first, size = len(node), len(node) + len(self.branches)
        matrix = np.zeros((len(self.at), size, size), complex)
        matrix[:, range(first), range(first)] = LEAK_PU
        for row, (start, end, z, ratio) in enumerate(self.branches, first):
            matrix[:, row, row] = -z
            for name, weight in ((start, ratio), (end, -1)):
                if name != EARTH:
                    matrix[:, node[name], row] = weight
                    matrix[:, row, node[name]] = 1 / weight
        for a, b, z in self.mutuals:
            matrix[:, first + a, first + b] -= z
        drawn = np.zeros(size)
        drawn[node[FAULT]] = -1
        x = np.linalg.solve(matrix, drawn)
        voltages = {name: x[:, n] for name, n in node.items()}
        return voltages, {end: x[:, first + b] * weight for end, (b, weight) in self.terminal.items()}


def faulted_side(transformer, at, toward):
    """The bus of the winding that holds the positions `at`, which must all lie in one."""
    return transformer.hv_bus if np.max(at) < 0.5 else toward or transformer.lv_bus


@dataclass
class Seen:
    """Zero, positive and negative sequence at a relay, `[sequence, position]`, currents as it faces."""

    amperes: np.ndarray
    volts: np.ndarray
    volts_before: complex
    hours: int  # by which it lags the fault

    @property
    def phase_amperes(self):
        return TO_PHASES @ self.amperes

    @property
    def phase_volts(self):
        return TO_PHASES @ self.volts


class Solution:
    """One place, mode and state of the breakers, for any type of fault."""

    def __init__(self, study, mode, on, at=0.0, *, open=(), toward=None):
        at = np.atleast_1d(np.asarray(at, float))
        opened = {(study.relay[r].element, study.relay[r].bus) for r in open}
        networks = [_Network(study, sequence, mode, opened, on, at, toward) for sequence in range(3)]
        self.study, self.live, self.clock = study, networks[1].live(), clocks(study)
        self.voltages, self.currents = zip(*(network.respond() for network in networks), strict=True)
        self.nothing = np.zeros(len(at))
        element = None if on in study.bus else study.element[on]
        if isinstance(element, Transformer):
            self.bus = faulted_side(element, at, toward)
        else:
            self.bus = element.buses[0] if element else on

    def drawn(self, kind, resistance_ohm=0.0):
        """The sequence currents into the fault, in per unit."""
        z0, z1, z2 = (-voltages[FAULT] for voltages in self.voltages)
        r = resistance_ohm / self.study.bus[self.bus].calculation_kv ** 2
        if kind == "3ph":
            currents = self.nothing, 1 / (z1 + r), self.nothing
        elif kind == "2ph":
            currents = self.nothing, 1 / (z1 + z2 + r), -1 / (z1 + z2 + r)
        elif kind == "1ph":
            currents = (1 / (z0 + z1 + z2 + 3 * r),) * 3
        else:
            z0 = z0 + 3 * r
            i1 = 1 / (z1 + z2 * z0 / (z2 + z0))
            currents = -i1 * z2 / (z2 + z0), i1, -i1 * z0 / (z2 + z0)
        return np.array(currents) * (FAULT in self.live)

    def seen(self, relay_id, kind, resistance_ohm=0.0):
        relay = self.study.relay[relay_id]
        drawn, node = self.drawn(kind, resistance_ohm), ("bus", relay.bus)
        hours = (self.clock[relay.bus] - self.clock[self.bus]) % 12
        before = np.exp(-1j * np.pi / 6 * hours) * (node in self.live)
        currents = drawn * [c.get((relay.element, relay.bus), self.nothing) for c in self.currents]
        voltages = drawn * [v[node] for v in self.voltages]
        voltages[1] += before
        volts = self.study.bus[relay.bus].calculation_kv * 1000 / np.sqrt(3)
        amperes = 1e6 / 3 / volts * (1 if relay.faces == "element" else -1)
        return Seen(currents * amperes, voltages * volts, before * volts, hours)
