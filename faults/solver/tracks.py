"""What is asked of the solver, and the closed forms that it answers with."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Complexes, Floats, Ints, picked
from ...model.records import FaultType
from ..networks.impedances import BASE_MVA
from . import phasors as row
from .measures import FaultFlow, Phasors
from .phasors import IntoFault, SomeCases, SomeFaults

# With less of the fault current than this, a relay has no source behind it.
_LEAST_SHARE = 1e-3


class Probe(NamedTuple):
    """Asks what `relays` measure for faults on `spans`, in every one of `modes` and `openings`.

    An opening names relays whose breakers are open. All probes of a batch have as many relays.
    """

    relays: tuple[str, ...]
    spans: Sequence[int]
    modes: Sequence[int]
    openings: Sequence[tuple[str, ...]] = ((),)


@dataclass(frozen=True)
class Cases:
    """One network state and span in each column: `relays[slot, case]`, `open_relays[any, case]`.

    Relays are numbered as in `Study.relays`, and -1 is none. `probe` is the caller's own label.
    """

    probe: Ints
    span: Ints
    mode: Ints
    relays: Ints
    open_relays: Ints

    def __len__(self) -> int:
        return len(self.span)

    def take(self, which: Ints | Bools) -> "Cases":
        return Cases(*[picked(values, which) for values in vars(self).values()])


@dataclass(frozen=True)
class Tracks:
    """The closed form of each case along its span. A case that is not `live` has no source.

    Where `earth_unknown`, earth faults depend on a missing `x0_ohm`, and their measures are NaN.
    """

    cases: Cases
    coefficients: Complexes
    live: Bools
    earth_unknown: Bools

    @property
    def _relay_rows(self) -> int:
        return (len(self.coefficients) - row.FAULT_ROWS) // len(self.cases.relays)

    def take(self, which: Ints | Bools) -> "Tracks":
        coefficients = picked(self.coefficients, which)
        return Tracks(self.cases.take(which), coefficients, self.live[which], self.earth_unknown[which])

    def extended(self, t: Floats, z1_pu: Complexes, z0_pu: Complexes) -> "Tracks":
        """Faults along a spur with these impedances that starts at `t`. The network sees them all at `t`."""
        c = self.coefficients.copy()
        for first, z in ((row.Z1, z1_pu), (row.Z0, z0_pu)):
            c[first] += t * (c[first + 1] + t * c[first + 2])
            c[first + 1], c[first + 2] = z, 0
        buses = range(row.RELAY_ROWS + row.BUS_U1, self._relay_rows, row.BUS_ROWS)
        for relay in range(row.FAULT_ROWS, len(c), self._relay_rows):
            for first in (relay + each for each in (row.I1, row.U1, row.I0, row.U0, *buses)):
                c[first] += t * c[first + 1]
                c[first + 1] = 0
        return Tracks(self.cases, c, self.live, self.earth_unknown)

    def driving_pu(self, t: Floats) -> tuple[Complexes, Complexes]:
        """The positive- and zero-sequence impedance of the network, seen from the fault."""
        c = self.coefficients
        z1, z0 = (c[first] + t * (c[first + 1] + t * c[first + 2]) for first in (row.Z1, row.Z0))
        return z1, z0

    def distinct(self, label: Ints, *, earth: bool) -> Ints:
        """The first of each set of cases that have one label and give the same results.

        Many outages change nothing at a given place. Without `earth`, the zero sequence may differ.
        """
        values = self.coefficients[row.varying_rows(len(self.cases.relays), self._relay_rows, earth)]
        sums = np.cos(np.arange(len(values))) @ (values.real + 0.7 * values.imag)
        order = np.lexsort((sums, label))
        # Only those whose sums are near can be the same.
        sizes = np.abs(values.view(float)).max(0, initial=0).reshape(-1, 2).max(1, initial=0)[order]
        same = (np.diff(sums[order]) <= 1e-7 * sizes[1:] + 1e-8) & (np.diff(label[order]) == 0)
        alike = np.flatnonzero(same)
        before, after = (values.take(order[each], axis=1) for each in (alike, alike + 1))
        near = np.abs(after - before) <= 1e-10 * np.abs(after) + 1e-11
        same[alike] = near.all(0)
        return (
            np.sort(np.minimum.reduceat(order, np.flatnonzero(np.r_[True, ~same]))) if len(order) else order
        )

    def flow(self, type: FaultType, t: Floats | float, resistance_pu: Floats | float = 0.0) -> FaultFlow:
        """The fault at `t`, from 0 at the span's start to 1 at its end: one for each case, or [n, case]."""
        return FaultFlow(self.coefficients, type, t, resistance_pu, len(self.cases.relays))

    def seen_by(
        self, cases: Ints, fault: Ints, type: FaultType, t: Floats, resistance_pu: Floats | float = 0.0
    ) -> Phasors:
        """What the one relay of these cases measures, each for its `fault`: a column of `t[node, fault]`.

        The cases of a fault share a span and a state, so its currents are worked out once for all of them.
        """
        example = np.zeros(t.shape[1], np.intp)
        example[fault] = cases
        flow = IntoFault(self.coefficients[: row.FAULT_ROWS].take(example, axis=1), type, t, resistance_pu)
        return Phasors(SomeFaults(flow, fault), SomeCases(self.coefficients[row.FAULT_ROWS :], cases))

    def carries(self, slot: int, *, earth: bool) -> Bools:
        """Whether any of the fault's current passes this relay. Without `earth`, 3I0 does not count."""
        first = row.FAULT_ROWS + slot * self._relay_rows
        rows = (row.I1, row.I1 + 1, row.I0, row.I0 + 1) if earth else (row.I1, row.I1 + 1)
        return np.asarray(self.coefficients[[first + each for each in rows]].any(0))

    def feeds(self, cases: Ints, t: Floats) -> Bools:
        """Whether the first relay of these cases feeds the fault at `t`, the way that it faces."""
        own = (row.FAULT_ROWS + each for each in (row.I1, row.I1 + 1, row.SIEMENS))
        rows = [row.Z1, row.Z1 + 1, row.Z1 + 2, *own]
        *z, start, slope, siemens = (self.coefficients[each].take(cases) for each in rows)
        transfer, driving = start + t * slope, z[0] + t * (z[1] + t * z[2])
        forward = (transfer * driving.conj()).real > 0
        enough = np.abs(transfer) > _LEAST_SHARE * BASE_MVA * 1e6 / 3 * np.abs(siemens)
        return self.live[cases] & forward & enough

    def of_relay(self, slot: int, cases: Ints) -> "RelayTracks":
        first = row.FAULT_ROWS + slot * self._relay_rows
        if len(self.cases.relays) == 1:
            return RelayTracks(self.coefficients.take(cases, axis=1))
        parts = self.coefficients[: row.FAULT_ROWS], self.coefficients[first : first + self._relay_rows]
        return RelayTracks(np.concatenate([part.take(cases, axis=1) for part in parts]))


class RelayTracks(NamedTuple):
    """Some cases for one relay alone: light enough to be cut down at every step of a search."""

    coefficients: Complexes

    def take(self, which: Ints) -> "RelayTracks":
        return RelayTracks(picked(self.coefficients, which))

    def flow(self, type: FaultType, t: Floats | float, resistance_pu: Floats | float = 0.0) -> FaultFlow:
        return FaultFlow(self.coefficients, type, t, resistance_pu)

    def seen(self, type: FaultType, t: Floats | float, resistance_pu: Floats | float = 0.0) -> Phasors:
        return self.flow(type, t, resistance_pu).at(0)
