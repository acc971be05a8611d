"""Many relays in each state of the network, as breakers open: what trip sequences are worked out from."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Complexes, Floats, Ints, padded, starts
from ..networks.closed_form import ClosedForm
from ..networks.compensation import Responses, weights
from ..networks.ports import NO_PORT
from ..networks.switching import Switched
from . import phasors as row
from .grid import Grid
from .tracks import Cases, Tracks

_FEW = 150


class States(NamedTuple):
    """A faulted span, a mode and `open_ends[any, state]`, as `Cases.open_relays`.

    States that lie near each other should share a `group`, a small number.
    """

    group: Ints
    span: Ints
    mode: Ints
    open_ends: Ints


class Bounds(NamedTuple):
    """The most that a relay meets for any fault on a span: currents, and per-unit dips of its loops.

    `positive_a` stands for the positive and the negative sequence together.
    """

    positive_a: Floats
    zero_a: Floats
    phase_dip: Floats
    earth_dip: Floats


@np.errstate(invalid="ignore", divide="ignore")
def _bounds(z1: Complexes, z0: Complexes, earthed: Floats, transfers: Sequence[Floats]) -> Bounds:
    """From sizes `[end, ...]`. A transfer is linear and z concave, so their ratio peaks at an end."""
    positive, own = 1 / np.abs(z1), earthed / np.abs(z0)
    zero = earthed / np.minimum(np.abs(2 * z1 + z0), np.abs(z1 + 2 * z0))
    scales = (each.astype(transfers[0].dtype) for each in (positive, zero, positive, own))
    i1, i0, u1, u0 = (
        np.maximum(each[0] * scale[0], each[1] * scale[1])
        for each, scale in zip(transfers, scales, strict=True)
    )
    return Bounds(positive_a=i1, zero_a=i0, phase_dip=u1, earth_dip=np.maximum(u1, u0))


def bounds(tracks: Tracks) -> Bounds:
    """For the one relay of each case."""
    fault, own = tracks.coefficients[: row.FAULT_ROWS], tracks.coefficients[row.FAULT_ROWS :]
    z1, z0 = (np.stack([fault[z], fault[z : z + 3].sum(0)]) for z in (row.Z1, row.Z0))
    transfers = [
        np.abs([own[first], own[first] + own[first + 1]]) for first in (row.I1, row.I0, row.U1, row.U0)
    ]
    most = _bounds(z1, z0, np.nan_to_num(fault[row.EARTHED].real), transfers)
    dead = own[row.PREFAULT].real < 0.5
    return most._replace(phase_dip=most.phase_dip + dead, earth_dip=most.earth_dip + dead)


def lies_behind(tracks: Tracks) -> tuple[Bools, Bools]:
    """Whether every metallic fault on the span lies plainly behind the relay: by phase, and by earth.

    Across a star-delta transformer, a loop may see ahead what the positive sequence has behind. So may
    one that is set to another angle than its line's.
    """
    fault, own = tracks.coefficients[: row.FAULT_ROWS], tracks.coefficients[row.FAULT_ROWS :]
    z1 = np.stack([fault[row.Z1], fault[row.Z1 : row.Z1 + 3].sum(0)])
    i1, i0, u0 = (np.stack([own[first], own[first] + own[first + 1]]) for first in (row.I1, row.I0, row.U0))
    # 3I0 and 3U0 may each turn round along the span, so each end of one is held against both of the other.
    products = i1 * z1.conj(), -(i0[:, None] * u0.conj()).reshape(4, i0.shape[1])
    phase, earth = ((np.real(each) <= -np.abs(np.imag(each))).all(0) for each in products)
    polarised = np.abs(u0).max(0) > 1e-4
    unturned = (own[row.TURN].imag == 0) & (own[row.SIEMENS].imag == 0)
    return phase & (i1.any(0) | ~i0.any(0)) & unturned, earth & polarised


def is_earthed(tracks: Tracks) -> Bools:
    """Whether each case's fault has a path to earth, or may have."""
    return tracks.coefficients[row.EARTHED] != 0


class Watch:
    """Keeps the responses that it has worked out, so it serves one neighbourhood and one thread.

    `relays[place, group]` are those whose bounds are at hand, padded with -1.
    """

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._responses: dict[int, Responses] = {}
        self._relays: list[Ints] = []
        self._columns: list[Ints] = []
        self._stacks: dict[int, tuple[object, Complexes, Ints]] = {}

    def expect(self, spans: Ints, modes: Ints, relays: Ints, acting: Ints) -> None:
        """What the next group will be asked, more or less. One large question costs less than many small."""
        grid = self.grid
        _, opened = grid.opened_ports(modes, np.zeros((0, len(modes)), np.intp))
        self._columns.append(
            np.r_[
                grid.span_ports[:, spans].ravel(),
                opened.ravel(),
                grid.breaker_port[relays if len(relays) < _FEW else acting],
            ]
        )
        self._relays.append(relays)
        self.relays = padded([each.tolist() for each in self._relays], -1)

    def places(self, groups: Ints, relays: Ints) -> Ints:
        """Where these stand in `relays`, to which they are added if need be."""
        size = len(self.grid.breaker_port)
        wanted = groups * size + relays
        keys = np.concatenate([group * size + each for group, each in enumerate(self._relays)])
        if len(new := np.setdiff1d(wanted, keys)):
            keys = np.union1d(keys, new)
            self._relays = np.split(keys % size, keys.searchsorted(size * np.arange(1, len(self._relays))))
            self.relays = padded([each.tolist() for each in self._relays], -1)
            self._stacks.clear()
        return keys.searchsorted(wanted) - keys.searchsorted(groups * size)

    def relay_ports(self, relays: Ints) -> Ints:
        return np.stack([self.grid.breaker_port[relays], 1 + self.grid.relay_node[relays]])

    def solve(self, states: States, earth: Bools) -> "Solved":
        """`earth` marks the states that earth faults will be asked of."""
        return Solved(self, states, earth)

    def responses(
        self, name: str, weak: bool, groups: Ints, columns: Ints, of: Ints, rows: Ints
    ) -> Responses:
        """With the `columns[port, state]` of these groups, and the `rows[port, case]` of the groups `of`."""
        circuit = self.grid.circuits(name)[weak]
        found = self._responses.setdefault(id(circuit), Responses(circuit, self.grid.layout.ports))
        if not found.has(groups, columns, columns) or (len(of) and (found.row_start(of, rows) < 0).any()):
            for group in np.unique(groups).tolist():
                found.need(
                    group,
                    np.r_[1, self.relay_ports(self._relays[group]).ravel(), _distinct(rows[:, of == group])],
                    np.r_[self._columns[group], _distinct(columns[:, groups == group])],
                )
            found.index()
        return found

    def stack(self, responses: Responses) -> tuple[Complexes, Ints]:
        """`[column, port and place in relays]` of all groups in single precision, and each one's first."""
        if (known := self._stacks.get(id(responses))) is None or known[0] is not responses.values:
            ports = self.relay_ports(self.relays).reshape(-1, len(self._relays))
            stacked = responses.by_column(ports)
            known = self._stacks[id(responses)] = responses.values, *stacked
        return known[1], known[2]


def _distinct(ports: Ints) -> Ints:
    return np.flatnonzero(np.bincount(ports.ravel()))


class Solved:
    """Some states, ready to be asked about any relay. Those that are not `live` have no source."""

    def __init__(self, watch: Watch, states: States, earth: Bools) -> None:
        self._watch, self._states, self._earth, grid = watch, states, earth, watch.grid
        self._weak, opened = grid.opened_ports(states.mode, states.open_ends)
        ports = np.concatenate([grid.span_ports[:, states.span], opened])
        self.live = np.zeros(len(earth), bool)
        self._sequences: dict[bool, dict[str, _Sequence]] = {}
        for weak in np.unique(self._weak).tolist():
            part = np.flatnonzero(self._weak == weak)
            positive = _Sequence(watch, "positive", weak, states, ports, part)
            self.live[part] = positive.tied
            earthy = part[positive.tied & earth[part]]
            self._sequences[weak] = {"positive": positive} | {
                name: _Sequence(watch, name, weak, states, ports, earthy)
                for name in ("zero", "zero'")[: 1 + bool(grid.without_x0)]
            }

    def by_strength(self, state: Ints) -> Ints:
        """The order in which `tracks` takes its cases."""
        return np.argsort(self._weak[state], kind="stable")

    def tracks(self, state: Ints, relays: Ints) -> Tracks:
        """What each of `relays` measures in the `state` beside it. They must come `by_strength`."""
        states, solved = self._states, []
        cases = Cases(state, states.span[state], states.mode[state], relays[None], states.open_ends[:, state])
        for weak, sequences in self._sequences.items():
            own = cases.take(slice(*self._weak[state].searchsorted([weak, weak + 0.5])))  # type: ignore[arg-type]
            ports = self._watch.relay_ports(own.relays[0])
            forms = {name: each.closed_form(own.probe, ports) for name, each in sequences.items()}
            solved.append(self._watch.grid.coefficients(own, self._earth[own.probe], forms.__getitem__))
        tracks = Tracks(cases, *(np.concatenate(each, axis=-1) for each in zip(*solved, strict=True)))
        return self._watch.grid.releases.added(tracks, self._voltages)

    def _voltages(self, cases: Cases, nodes: Ints) -> Iterator[tuple[Ints, ClosedForm]]:
        for weak, sequences in self._sequences.items():
            part = np.flatnonzero(self._weak[cases.probe] == weak)
            ports = np.stack([np.full(len(part), NO_PORT), 1 + nodes[part]])
            yield part, sequences["positive"].closed_form(cases.probe[part], ports)

    def bounds(self, state: Ints) -> Bounds:
        """`[state, place in Watch.relays]`, for live states `by_strength`: far cheaper than tracks."""
        watch, found = self._watch, []
        for weak, sequences in self._sequences.items():
            own = state[self._weak[state] == weak]
            (z1, _, i1, u1), (z0, earthed, i0, u0) = (
                sequences[name].sizes(own) for name in ("positive", "zero")
            )
            found.append(_bounds(z1[..., None], z0[..., None], earthed[:, None], [i1, i0, u1, u0]))
        most = Bounds(*map(np.concatenate, zip(*found, strict=True)))
        amperes = watch.grid.relay_a[watch.relays].T.astype(np.float32)[self._states.group[state]]
        return most._replace(positive_a=most.positive_a * amperes, zero_a=most.zero_a * amperes)


class _Sequence:
    """One sequence network in some states, all of one strength."""

    def __init__(
        self, watch: Watch, name: str, weak: bool, states: States, ports: Ints, wanted: Ints
    ) -> None:
        self._watch, self._name, self._weak, self._states = watch, name, weak, states
        self._groups, self._ports = states.group[wanted], ports[:, wanted]
        self._place = np.full(len(states.span), -1)
        self._place[wanted] = np.arange(len(wanted))
        self._circuit = watch.grid.circuits(name)[weak]
        self.tied = np.zeros(len(wanted), bool)
        if len(wanted):
            responses = self._responses(wanted[:0], ports[:, :0])
            self._weights = weights(responses, self._groups, self._ports)
            self._own = self._weights.sums(responses, np.arange(len(wanted)), self._ports[:2])
            node = watch.grid.span_node[states.span[wanted]]
            self.tied = (np.abs(self._own[0, 2].real) < 0.5) & ~self._circuit.floating[node]

    def _responses(self, groups: Ints, rows: Ints) -> Responses:
        return self._watch.responses(self._name, self._weak, self._groups, self._ports, groups, rows)

    def closed_form(self, state: Ints, relay_ports: Ints) -> ClosedForm:
        """For each breaker and bus in the state beside it. One that was not wanted gives nothing of use."""
        grid, sums = self._watch.grid, np.zeros((4, 3, len(state)), complex)
        some = np.flatnonzero(self._place[state] >= 0)
        if len(some):
            own, ports = self._place[state[some]], relay_ports[:, some]
            responses = self._responses(self._groups[own], ports)
            some = slice(None) if len(some) == len(state) else some
            sums[:2, :, some] = self._own.take(own, axis=2)
            sums[2:, :, some] = self._weights.sums(responses, own, ports)
        switched = Switched(response=sums[:, :2], cut=np.abs(np.real(sums[:, 2])).round().astype(np.intp))
        span = self._states.span[state]
        return ClosedForm.of(switched, self._circuit, span, grid.span_node[span], relay_ports[1:] - 1)

    def sizes(self, state: Ints) -> tuple[Complexes, Floats, Floats, Floats]:
        """Impedance `[end, state]`, whether it is tied, and `[end, state, relay]` of I and of U."""
        watch, count = self._watch, len(self._watch.relays)
        z, tied = np.full((2, len(state)), 1j), np.zeros(len(state))
        sizes = np.zeros((2, len(state), 2 * count), np.float32)
        some = np.flatnonzero(self._place[state] >= 0)
        if len(some := some[self.tied[self._place[state[some]]]]):
            own = self._place[state[some]]
            groups = self._groups[own[starts(self._groups[own])]]
            relays = watch.relays[:, groups]
            stack, first = watch.stack(
                self._responses(
                    np.broadcast_to(groups, relays.shape).ravel(), watch.relay_ports(relays.ravel())
                )
            )
            z[:, some], tied[some] = self._own[[0, 1], [0, 1]][:, own], 1
            sizes[:, some] = np.abs(self._weights.mix(own, first, len(stack)) @ stack).reshape(
                2, len(own), -1
            )
        return z, tied, sizes[..., :count], sizes[..., count:]  # type: ignore[return-value]
