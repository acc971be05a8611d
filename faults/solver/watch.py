"""Many relays in each state of the network, as breakers open: what trip sequences are worked out from."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Floats, Ints
from ..networks.closed_form import ClosedForm
from ..networks.compensation import Responses, weights
from ..networks.switching import Switched
from . import phasors as row
from .grid import Grid
from .tracks import Cases, Tracks


class States(NamedTuple):
    """A faulted span, a mode and `open_ends[any, state]`, as `Cases.open_relays`.

    States that lie near each other should share a `group`, a small number.
    """

    group: Ints
    span: Ints
    mode: Ints
    open_ends: Ints


class Watched(NamedTuple):
    """`live` is by state. `tracks` has a case for each of the `asked` whose state is live."""

    live: Bools
    asked: Ints
    tracks: Tracks


class Bounds(NamedTuple):
    """The most that a relay meets for any fault of a case: currents, and voltages lost in per unit.

    The positive sequence's stand for the positive and the negative together.
    """

    positive_a: Floats
    zero_a: Floats
    positive_dip: Floats
    zero_dip: Floats


class Watch:
    """Keeps the responses that it has worked out, so it serves one neighbourhood and one thread."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._responses: dict[int, Responses] = {}
        self._expected: dict[int, tuple[Ints, Ints]] = {}

    def expect(self, group: int, spans: Ints, modes: Ints, relays: Ints, ends: Ints) -> None:
        """What a group will be asked, more or less. One large question costs less than many small ones."""
        grid = self.grid
        _, opened = grid.opened_ports(modes, np.zeros((0, len(modes)), np.intp))
        columns = np.r_[grid.span_ports[:, spans].ravel(), opened.ravel(), grid.breaker_port[ends]]
        self._expected[group] = self.relay_ports(relays).ravel(), columns

    def relay_ports(self, relays: Ints) -> Ints:
        return np.stack([self.grid.breaker_port[relays], 1 + self.grid.relay_node[relays]])

    def tracks(self, states: States, state: Ints, relays: Ints, earth: Bools) -> Watched:
        """What each of `relays` measures in the `state` beside it. `earth` is by state."""
        grid = self.grid
        weak, opened = grid.opened_ports(states.mode, states.open_ends)
        ports = np.concatenate([grid.span_ports[:, states.span], opened])
        live, asked, solved = np.zeros(len(weak), bool), [], []
        for strength in np.unique(weak).tolist():
            part = np.flatnonzero(weak == strength)
            positive = _Sequence(self, "positive", strength, states, ports, part)
            live[part] = positive.tied
            asked.append(np.flatnonzero(live[state] & (weak[state] == strength)))
            own, watched, earthy = state[asked[-1]], relays[asked[-1]], part[live[part] & earth[part]]
            forms = {"positive": positive.closed_form(own, watched)} | {
                name: _Sequence(self, name, strength, states, ports, earthy).closed_form(own, watched)
                for name in ("zero", "zero'")[: 1 + bool(grid.without_x0)]
            }
            cases = Cases(own, states.span[own], states.mode[own], watched[None], states.open_ends[:0, own])
            solved.append(grid.coefficients(cases, earth[own], forms.__getitem__))
        every = np.concatenate(asked)
        own = state[every]
        cases = Cases(own, states.span[own], states.mode[own], relays[None, every], states.open_ends[:, own])
        return Watched(
            live, every, Tracks(cases, *(np.concatenate(each, axis=-1) for each in zip(*solved, strict=True)))
        )

    def responses(
        self, name: str, weak: bool, groups: Ints, columns: Ints, of: Ints, rows: Ints
    ) -> Responses:
        """With the `columns[port, state]` of these groups, and the `rows[port, case]` of the groups `of`."""
        circuit = self.grid.circuits(name)[weak]
        found = self._responses.setdefault(id(circuit), Responses(circuit, self.grid.layout.ports))
        if not found.has(groups, columns, columns) or (len(of) and (found.row_start(of, rows) < 0).any()):
            for group in np.unique(groups).tolist():
                more_rows, more_columns = self._expected.get(group, (of[:0], of[:0]))
                found.need(
                    group,
                    np.r_[more_rows, _distinct(rows[:, of == group])],
                    np.r_[more_columns, _distinct(columns[:, groups == group])],
                )
            found.index()
        return found


def _distinct(ports: Ints) -> Ints:
    return np.flatnonzero(np.bincount(ports.ravel()))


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
        self._own = np.zeros((2, 3, len(wanted)), complex)
        self.tied = np.zeros(len(wanted), bool)
        if len(wanted):
            responses = watch.responses(name, weak, self._groups, self._ports, wanted[:0], ports[:, :0])
            self._weights = weights(responses, self._groups, self._ports)
            self._own = self._weights.sums(responses, np.arange(len(wanted)), self._ports[:2])
            node = watch.grid.span_node[states.span[wanted]]
            self.tied = (np.abs(self._own[0, 2].real) < 0.5) & ~self._circuit.floating[node]

    def closed_form(self, state: Ints, relays: Ints) -> ClosedForm:
        """For each relay in the state beside it. A state that was not wanted gives nothing of use."""
        grid, sums = self._watch.grid, np.zeros((4, 3, len(state)), complex)
        some = np.flatnonzero(self._place[state] >= 0)
        if len(some):
            own, ports = self._place[state[some]], self._watch.relay_ports(relays[some])
            responses = self._watch.responses(
                self._name, self._weak, self._groups, self._ports, self._groups[own], ports
            )
            some = slice(None) if len(some) == len(state) else some
            sums[:2, :, some] = self._own.take(own, axis=2)
            sums[2:, :, some] = self._weights.sums(responses, own, ports)
        switched = Switched(response=sums[:, :2], cut=np.abs(sums[:, 2].real).round().astype(np.intp))
        span = self._states.span[state]
        return ClosedForm.of(
            switched, self._circuit, span, grid.span_node[span], grid.relay_node[relays][None]
        )


@np.errstate(invalid="ignore", divide="ignore")
def bounds(tracks: Tracks) -> Bounds:
    """Over all types. A transfer is linear and the impedance concave, so their ratio peaks at an end."""
    fault, own = tracks.coefficients[: row.FAULT_ROWS], tracks.coefficients[row.FAULT_ROWS :]
    z1, z0 = (np.stack([fault[z], fault[z : z + 3].sum(0)]) for z in (row.Z1, row.Z0))
    positive = 1 / np.abs(z1)
    zero = np.nan_to_num(fault[row.EARTHED].real) / np.minimum(np.abs(2 * z1 + z0), np.abs(z1 + 2 * z0))

    def most(first: int, current_pu: Floats) -> Floats:
        return np.maximum(
            np.abs(own[first]) * current_pu[0], np.abs(own[first] + own[first + 1]) * current_pu[1]
        )

    return Bounds(
        positive_a=most(row.I1, positive),
        zero_a=most(row.I0, zero),
        positive_dip=most(row.U1, positive) + (own[row.PREFAULT].real < 0.5),
        zero_dip=most(row.U0, zero) + own[row.SHARES_NEUTRAL].real,
    )


def is_earthed(tracks: Tracks) -> Bools:
    """Whether each case's fault has a path to earth, or may have."""
    return tracks.coefficients[row.EARTHED] != 0
