"""The rows of a track's coefficients, and the currents into the fault at given positions along it.

Phase a is the special phase: it is faulted in `1ph` and healthy in `2ph` and `2ph-earth`.
"""

from functools import reduce

import numpy as np

from ...model.arrays import Complexes, Floats, Ints
from ...model.lazy import lazy
from ...model.records import FaultType

A = complex(-0.5, 0.75**0.5)

# The rows of a track's coefficients. A linear term is (start, slope), a quadratic one has three rows.
Z1, Z0, EARTHED, FAULT_ROWS = 0, 3, 6, 7
# And those of each of its relays. Currents are in amperes, turned forward by the relay's line angle.
I1, U1, I0, U0, PREFAULT, TURN, SHARES_NEUTRAL, K, SIEMENS, LINE_ANGLE, RELAY_ROWS = (
    0, 2, 4, 6, 8, 9, 10, 11, 12, 13, 14,
)  # fmt: skip
# Where a relay of the batch has `voltage_from`, each relay's rows go on with these, once for every such bus.
BUS_U1, BUS_PREFAULT, BUS_TURN, BUS_ROWS = 0, 2, 3, 4


def varying_rows(slots: int, rows: int, earth: bool) -> list[int]:
    """The rows that can differ between the network states of one probe, each relay having `rows`."""
    fault = range(FAULT_ROWS if earth else Z0)
    relay = (I1, I1 + 1, U1, U1 + 1, PREFAULT, *((I0, I0 + 1, U0, U0 + 1, SHARES_NEUTRAL) if earth else ()))
    relay += tuple(range(RELAY_ROWS, rows))
    return [*fault, *(FAULT_ROWS + slot * rows + each for slot in range(slots) for each in relay)]


def odd_turn(hours: Ints) -> Complexes:
    """Two hours of the clock only rename and reverse the phases, so an odd hour is all that counts."""
    return np.where(hours % 2, np.exp(-1j * np.pi / 6), 1)


Sequences = tuple[Complexes, Complexes | None, Complexes | None]


def phase(sequences: Sequences, number: int) -> Complexes:
    """Phase a, b or c (0, 1, 2) of (positive, negative, zero), short of a common turn."""
    positive, negative, zero = sequences
    if negative is None:
        return positive
    total = positive + turned(negative, 2 * number)
    return total if zero is None else total + turned(zero, number)


def turned(phasor: Complexes, thirds: int) -> Complexes:
    return phasor * A**thirds if thirds else phasor


def _driving(c: Complexes, t: Complexes, more_pu: Floats | float = 0.0) -> Complexes:
    """The quadratic whose three rows come first in `c`, and `more_pu`."""
    z = t * c[2]
    z += c[1]
    z *= t
    z += c[0]
    return z + more_pu if isinstance(more_pu, np.ndarray) or more_pu else z


class IntoFault:
    """The sequence currents, in per unit, that flow into the fault at `t` (0 to 1) along each track."""

    def __init__(
        self, coefficients: Complexes, type: FaultType, t: Floats | float, resistance_pu: Floats | float = 0.0
    ) -> None:
        # As a complex number, or each product would convert it anew.
        self.coefficients, self.t, self.resistance_pu = coefficients, np.asarray(t, complex), resistance_pu
        self.type: FaultType = type
        self.shape: tuple[int, ...] = np.broadcast(coefficients[Z1], self.t, resistance_pu).shape
        self._sums: dict[complex, Complexes] = {}

    @lazy
    @np.errstate(invalid="ignore")
    def _currents(self) -> Sequences:
        c, t, resistance_pu = self.coefficients, self.t, self.resistance_pu
        if self.type == "3ph":
            return 1 / _driving(c[Z1:], t, resistance_pu), None, None
        if self.type == "2ph":
            i1 = 0.5 / _driving(c[Z1:], t, resistance_pu / 2)
            return i1, -1 * i1, None
        z1, z0 = _driving(c[Z1:], t), _driving(c[Z0:], t, 3 * resistance_pu)
        earthed = c[EARTHED]  # 1, or 0 where z0 is infinite, or NaN where it is not known
        if self.type == "1ph":
            each = earthed / (2 * z1 + z0)
            return each, each, each
        # The negative and the zero sequence in parallel, over one denominator.
        to_earth = earthed * z1
        common = -1 / (z1 * (2 * z0 + to_earth))
        i2, i0 = z0 * common, to_earth * common
        return -1 * (i2 + i0), i2, i0

    @property
    def i1(self) -> Complexes:
        return self._currents[0]

    @property
    def i2(self) -> Complexes | None:
        return self._currents[1]

    @property
    def i0(self) -> Complexes | None:
        return self._currents[2]

    @property
    def current_pu(self) -> Floats:
        """That of the largest phase, into the fault."""
        return reduce(np.maximum, [np.abs(phase((self.i1, self.i2, self.i0), number)) for number in range(3)])

    def summed(self, factor: complex) -> Complexes:
        """`i1 + factor * i2`. The two sequences have one network, so they reach a relay as one sum."""
        if self.i2 is None:
            return self.i1
        if factor not in self._sums:
            self._sums[factor] = self.i1 + factor * self.i2
        return self._sums[factor]


class SomeFaults:
    """A flow's faults at the columns `which`. Each quantity is fetched when it is first asked for."""

    def __init__(self, flow: IntoFault, which: Ints) -> None:
        self._flow, self._which = flow, which
        self.type, self.shape = flow.type, (*flow.shape[:-1], len(which))

    def take(self, which: Ints) -> "SomeFaults":
        return SomeFaults(self._flow, self._which[which])

    def summed(self, factor: complex) -> Complexes:
        return self.i1 if self.type == "3ph" else self._flow.summed(factor).take(self._which, axis=-1)

    @lazy
    def t(self) -> Complexes:
        return self._flow.t.take(self._which, axis=-1)

    @lazy
    def i1(self) -> Complexes:
        return self._flow.i1.take(self._which, axis=-1)

    @lazy
    def i2(self) -> Complexes | None:
        return self._like(self._flow.i2)

    @lazy
    def i0(self) -> Complexes | None:
        return self._like(self._flow.i0)

    def _like(self, current: Complexes | None) -> Complexes | None:
        if current is self._flow.i1:
            return self.i1
        return None if current is None else current.take(self._which, axis=-1)


class SomeCases:
    """A relay's coefficients at the columns `which`. Each row is fetched when it is asked for."""

    def __init__(self, coefficients: Complexes, which: Ints) -> None:
        self._coefficients, self._which = coefficients, which

    def take(self, which: Ints) -> "SomeCases":
        return SomeCases(self._coefficients, self._which[which])

    def __len__(self) -> int:
        return len(self._coefficients)

    def __getitem__(self, row: int) -> Complexes:
        return self._coefficients[row].take(self._which)
