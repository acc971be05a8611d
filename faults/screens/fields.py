"""What far ports meet for many trial faults in one sequence network."""

from typing import Any, NamedTuple

import numpy as np

from ... import kernels
from ...model.arrays import Bools, Complexes, Floats, Ints, single, starts
from ..networks.circuit import Circuit
from ..networks.compensation import Weights
from ..networks.ports import NO_PORT

# A relay that meets less than this, per unit, for every fault of a batch with nothing out, is left out of it.
_FELT_PU = 2e-3
# That so many sums all shrink a term to this share of it has a chance of 1e-12 at most.
_SUMS, _CANCELLED = 4, 1e-3
_ENTRIES_AT_ONCE = 3_000_000
# Of the fault current. Less is the rounding of single precision.
_LEAST_INDUCED = 1e-5


class Trials(NamedTuple):
    """`mix[case, port] @ responses[port, row]`, and the terms of each `fault`."""

    mix: Any
    responses: Complexes
    case: Ints
    fault: Ints
    scales: Floats


class Field:
    """What other ports meet for each unit of current in each case of `ports[port, case]`.

    Those are the faulted port, and then the opened ones.
    """

    def __init__(self, circuit: Circuit, ports: Ints) -> None:
        self._circuit, (self._ports, column) = circuit, np.unique(ports, return_inverse=True)
        column, among = column.reshape(ports.shape), circuit.response(self._ports, self._ports)
        self._weights = weights = Weights(among, column, column, (ports[1:] != NO_PORT).sum(0), 1)
        self.driving: Complexes = weights.own.response[0, 0] + 1e-12j
        own = np.unique(column[0])
        self._faulted, self._own_pu = self._ports[own], np.abs(among[own, own])
        self._mix = weights.mix(np.arange(ports.shape[1]), len(self._ports))

    def felt(self, rows: Ints) -> Bools:
        """Which of these ports feel one of the faults with nothing out."""
        # All faults at once, at unrelated angles, show in a few solutions how far any of them may reach.
        turns = np.random.default_rng(0).random((len(self._faulted), _SUMS))
        weights = np.exp(2j * np.pi * turns) / (self._own_pu[:, None] + 1e-12)
        sums = self._circuit.summed(rows, self._faulted, weights.astype(complex))
        some = np.flatnonzero(np.abs(sums).max(1) > _FELT_PU * _CANCELLED)
        found = np.zeros(len(rows), bool)
        if len(some):
            sizes = np.abs(self._circuit.response(rows[some], self._faulted))
            found[some] = np.any(sizes > _FELT_PU * self._own_pu, axis=1)
        return found

    def most(self, rows: Ints, case: Ints, scales: Floats, first: Ints) -> Floats:
        """`[scale, row, fault]`: the greatest of the scaled cases that begin at each of `first`."""
        distinct, place = np.unique(rows, return_inverse=True)
        found = np.zeros((len(scales), len(distinct), len(first)), np.float32)
        fault = np.arange(len(first)).repeat(np.diff(first, append=len(case)))
        size = max(_ENTRIES_AT_ONCE // (len(self._ports) * 4 if kernels.built else len(case)), 32)
        for start in range(0, len(distinct), size):
            part = slice(start, start + size)
            trials = Trials(
                self._mix, self._circuit.response(self._ports, distinct[part]), case, fault, scales
            )
            found[:, part] = _greatest(trials).reshape(len(scales), len(first), -1).swapaxes(1, 2)
        return found.take(place, axis=1)  # type: ignore[return-value]

    def induced(self, zero: "Field", nodes: Ints, breakers: Ints) -> Bools:
        """`[case, relay]`: the openings leave its bus without a source, and yet I0 flows through it."""
        weights, found = self._weights, np.zeros((len(self.driving), len(nodes)), bool)
        cases = np.flatnonzero(weights.bridged & (weights.own.cut[0] == 0))
        if not len(cases):
            return found
        cuts, currents = weights.mix(cases, len(self._ports), cut=True), zero._mix[cases]
        for part in np.array_split(np.arange(len(nodes)), 1 + len(cases) * len(nodes) // _ENTRIES_AT_ONCE):
            dead = self._sizes(cuts, nodes[part]) > 0.5
            if len(some := np.flatnonzero(dead.any(0))):
                flows = zero._sizes(currents, breakers[part[some]]) > _LEAST_INDUCED
                found[cases[:, None], part[some]] = dead[:, some] & flows
        return found

    def _sizes(self, mix: Any, rows: Ints) -> Floats:
        distinct, place = np.unique(rows, return_inverse=True)
        return _mixed(mix, self._circuit.response(self._ports, distinct)).take(place, axis=1)


def _mixed(mix: Any, responses: Complexes) -> Floats:
    return np.abs(mix @ responses.astype(np.complex64))


def _greatest(trials: Trials) -> Floats:
    """`[scale * fault, row]`."""
    if kernels.built:
        return kernels.built.greatest(trials)["most"]
    sizes, first = _mixed(trials.mix, trials.responses), starts(trials.fault).tolist()
    return np.array(
        [
            (sizes.take(trials.case[own], axis=0) * scale[own, None]).max(0)
            for scale in single(trials.scales)
            for own in map(slice, first, [*first[1:], None])
        ]
    )
