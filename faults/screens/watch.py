"""Many relays in each state of the network, as breakers open: what trip sequences are worked out from."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.arrays import Bools, Complexes, Floats, Ints, distinct, padded, single, starts, taken
from ..networks.closed_form import ClosedForm
from ..networks.compensation import Weights
from ..networks.ports import NO_PORT
from ..networks.responses import Responses
from ..networks.switching import Switched
from ..solver.grid import Grid
from ..solver.tracks import Cases, Tracks
from .bounds import DEAD_DIP, Bounds, fault_sizes

_FEW = 150
_ENTRIES_AT_ONCE = 100_000


class States(NamedTuple):
    """A faulted span, a mode and `open_ends[any, state]`, as `Cases.open_relays`.

    States that lie near each other should share a `group`, a small number.
    """

    group: Ints
    span: Ints
    mode: Ints
    open_ends: Ints


class Watch:
    """Keeps the responses that it has worked out, so it serves one neighbourhood and one thread.

    `relays[place, group]` are those whose bounds are at hand, padded with -1. Where `span_ports` name one
    end of a span twice, its tracks and bounds hold only there.
    """

    def __init__(self, grid: Grid, span_ports: Ints | None = None) -> None:
        self.grid, self.span_ports = grid, grid.span_ports if span_ports is None else span_ports
        self._responses: dict[str, Responses] = {}
        self._relays: list[Ints] = []
        self._columns: list[Ints] = []
        self._stacks: dict[str, tuple[NDArray[np.complex64], int]] = {}

    def expect(self, spans: Ints, modes: Ints, relays: Ints, acting: Ints) -> None:
        """What the next group will be asked, more or less. One large question costs less than many small."""
        grid = self.grid
        _, opened = grid.opened_ports(modes, np.zeros((0, len(modes)), np.intp))
        breakers = grid.breaker_port[relays if len(relays) < _FEW else acting]
        self._columns.append(
            np.concatenate([[NO_PORT], self.span_ports[:, spans], opened, breakers], axis=None)
        )
        self._relays.append(relays)
        self.relays = padded([each.tolist() for each in self._relays], -1)

    def places(self, groups: Ints, relays: Ints) -> Ints:
        """Where these stand in `relays`, to which they are added if need be."""
        size = len(self.grid.breaker_port)
        wanted = groups * size + relays
        had = np.concatenate([group * size + each for group, each in enumerate(self._relays)])
        if len(keys := distinct(had, wanted)) > len(had):
            self._relays = np.split(keys % size, keys.searchsorted(size * np.arange(1, len(self._relays))))
            self.relays = padded([each.tolist() for each in self._relays], -1)
            self._stacks.clear()
        return keys.searchsorted(wanted) - keys.searchsorted(size * np.arange(len(self._relays)))[groups]

    def relay_ports(self, relays: Ints) -> Ints:
        return np.array([self.grid.breaker_port[relays], 1 + self.grid.relay_node[relays]])

    def solve(self, states: States, earth: Bools) -> "Solved":
        """`earth` marks the states that earth faults will be asked of."""
        return Solved(self, states, earth)

    def responses(self, name: str) -> Responses:
        """A group has two parts of them, for strong and for weak sources."""
        if name not in self._responses:
            grid = self.grid
            self._responses[name] = Responses(grid.circuits(name), grid.layout.ports, 2 * len(self._relays))
        return self._responses[name]

    def look_up(self, name: str, parts: Ints, ports: Ints, wanted: Bools | bool, *, as_columns: bool) -> Ints:
        """Where `ports[any, case]` stand in the responses. Those of the `wanted` cases are worked out."""
        responses = self.responses(name)
        find = responses.columns if as_columns else responses.rows
        if not (lacking := ((found := find(parts, ports)) < 0) & wanted).any():
            return found
        of, lacks, needs = np.broadcast_to(parts, ports.shape)[lacking], ports[lacking], {}
        for part in distinct(of).tolist():
            own, rows = lacks[of == part], self.relay_ports(self.relays[:, part >> 1])
            needs[part] = (
                np.concatenate([rows, own], axis=None),
                np.concatenate([self._columns[part >> 1], own if as_columns else own[:0]]),
            )
        responses.need(needs)
        return find(parts, ports)

    def stack(self, name: str) -> NDArray[np.complex64]:
        """`[column, I or U and place in relays]` of the responses in single precision, the I in amperes."""
        responses, count = self.responses(name), 2 * len(self.relays)
        stack, done = self._stacks.get(name) or (np.zeros((0, count), np.complex64), 0)
        if done < len(part_of := responses.part_of):
            first = done + starts(part_of[done:])
            relays = self.relays[:, part_of[first] >> 1]
            ports = self.relay_ports(relays).reshape(count, -1)
            rows = self.look_up(name, part_of[first], ports, True, as_columns=False)
            scale = np.concatenate([self.grid.relay_a[relays], np.ones(relays.shape)]).astype(np.complex64)
            if len(stack) < len(part_of):
                stack, old = np.empty((len(responses.values), count), np.complex64), stack
                stack[:done] = old[:done]
            size, ends = 1 + _ENTRIES_AT_ONCE // (count + 1), [*first[1:].tolist(), len(part_of)]
            for start, end, own, factor in zip(first.tolist(), ends, rows.T, scale.T.copy(), strict=True):
                for some in (slice(each, min(each + size, end)) for each in range(start, end, size)):
                    stack[some] = responses.values[some].take(own, axis=1)
                    stack[some] *= factor
            self._stacks[name] = stack, len(part_of)
        return stack


class Solved:
    """Some states, ready to be asked about any relay. Those that are not `live` have no source."""

    def __init__(self, watch: Watch, states: States, earth: Bools) -> None:
        self._watch, self._states, self._earth, grid = watch, states, earth, watch.grid
        weak, opened = grid.opened_ports(states.mode, states.open_ends)
        ends = watch.span_ports.take(states.span, axis=1)
        ends = ends[:1] if (ends[0] == ends[1]).all() else ends
        positive = _Sequence(watch, "positive", states, weak, ends, opened, np.ones(len(earth), bool))
        self.live = positive.tied
        self._sequences = {"positive": positive} | {
            name: _Sequence(watch, name, states, weak, ends, opened, self.live & earth)
            for name in ("zero", "zero'")[: 1 + bool(grid.without_x0)]
        }

    def tracks(self, state: Ints, relays: Ints) -> Tracks:
        """What each of `relays` measures in the `state` beside it."""
        states, grid, ports = self._states, self._watch.grid, self._watch.relay_ports(relays)
        open_ends = states.open_ends.take(state, axis=1)
        cases = Cases(state, states.span[state], states.mode[state], relays[None], open_ends)
        tracks = grid.assembled(
            cases, self._earth[state], lambda name: self._sequences[name].closed_form(state, ports)
        )
        return grid.releases.added(tracks, self._voltages)

    def _voltages(self, cases: Cases, nodes: Ints) -> ClosedForm:
        return self._sequences["positive"].closed_form(
            cases.probe, np.array([0 * nodes + NO_PORT, 1 + nodes])
        )

    def bounds(self, states: Ints, which: Ints, place: Ints) -> Bounds:
        """For each `place` in `Watch.relays`, in `which` of these live states: far cheaper than tracks."""
        positive, zero, grid = self._sequences["positive"], self._sequences["zero"], self._watch.grid
        driving = positive.driving(states), zero.driving(states), zero.tied[states]
        size, zero_size, own = np.array(fault_sizes(*driving), np.float32).take(which, axis=-1)
        (i1, u1), (i0, u0) = positive.sizes(states, which, place), zero.sizes(states, which, place)
        sizes = i1 * size, u1 * size, i0 * zero_size, i0 * own, u0 * own
        i1, u1, i0, own_i0, u0 = (np.maximum(each[0], each[-1]) for each in sizes)
        relays = self._watch.relays[place, self._states.group[states][which]]
        nodes = grid.relay_node[relays], grid.span_node[self._states.span[states]][which]
        if grid.profile:
            low = np.maximum(1 - grid.prefault_pu(*nodes), 0)
            u1, u0 = u1 + low, u0 + low
        if grid.layout.couplings:
            # The transfers do not show an island that has lost its voltage, and I0 may be induced there.
            u1 = u1 + DEAD_DIP * (positive.bridged[states][which] & (i1 < 1))
        gain = single(grid.earth_loop_gain[relays])
        return Bounds.of((i1, u1, i0, own_i0, u0), gain, grid.is_shifted(*nodes))


class _Sequence:
    """One sequence network in some states. Those that are not `wanted` give nothing of use."""

    def __init__(
        self, watch: Watch, name: str, states: States, weak: Bools, ends: Ints, opened: Ints, wanted: Bools
    ) -> None:
        self._watch, self._name, self._span, self._wanted = watch, name, states.span, wanted
        self._circuits = circuits = watch.grid.circuits(name)
        self._weak = weak & circuits.differ
        self._parts, ports = 2 * states.group + self._weak, np.concatenate([ends, opened])
        columns = watch.look_up(name, self._parts, ports, wanted, as_columns=True)
        self._responses = responses = watch.responses(name)
        counts = np.where(wanted, (opened != NO_PORT).sum(0), -1)
        self._weights = Weights(
            responses.values, responses.rows(self._parts, ports), columns, counts, len(ends)
        )
        self._nominal = None
        if watch.grid.circulates and name == "positive":
            self._nominal = _Sequence(watch, "nominal", states, weak, ends, opened, wanted)
        self.cut: Ints = self._nominal.cut if self._nominal else self._weights.own.cut
        self.bridged = (self._nominal or self)._weights.bridged
        floating = circuits.floating(self._weak, watch.grid.span_node[states.span])
        self.tied: Bools = wanted & (self.cut[0] == 0) & ~floating

    def at_ports(self, state: Ints, ports: Ints) -> Switched:
        rows = self._watch.look_up(
            self._name, self._parts[state], ports, self._wanted[state], as_columns=False
        )
        found = self._weights.switched(self._responses.values, state, rows)
        return found._replace(cut=self._nominal.at_ports(state, ports).cut) if self._nominal else found

    def closed_form(self, state: Ints, relay_ports: Ints) -> ClosedForm:
        """For each breaker and bus in the state beside it."""
        watch, span = self._watch, self._span[state]
        own = taken(self._weights.own._replace(cut=self.cut), state)
        relays = self.at_ports(state, relay_ports)
        where = span, watch.grid.span_node[span], relay_ports[1:] - 1
        return ClosedForm.of(own, relays, self._circuits, self._weak[state], *where)

    def driving(self, state: Ints) -> Complexes:
        """The impedance `[end, state]` of the network."""
        return np.where(self.tied[state], self._weights.own.response.diagonal().T.take(state, axis=1), 1j)

    def sizes(self, states: Ints, which: Ints, place: Ints) -> list[Floats]:
        """`[I or U][end, any]` of the transfers to each `place` in `Watch.relays`, in `which` state."""
        stack, count = self._watch.stack(self._name), len(self._watch.relays)
        transfers = (self._weights.mix(states, len(stack)) @ stack).reshape(-1, len(states) * 2 * count)
        current = which * 2 * count + place
        return [np.abs(transfers.take(each, axis=1)) for each in (current, current + count)]
