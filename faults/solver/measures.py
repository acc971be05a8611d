"""What relays measure at given positions along their tracks."""

from functools import reduce
from math import prod
from typing import NamedTuple, Protocol

import numpy as np

from ...model.arrays import Bools, Complexes, Floats, Ints
from ...model.lazy import lazy
from ...model.records import FAULT_TYPES, FaultType
from . import phasors as row
from .phasors import A, IntoFault, Sequences, SomeCases, SomeFaults, turned

# No relay measures an impedance by less, and less may be just the trickle around a closed switch.
LEAST_LOOP_A = 1.0
_LEAST_PU = 1e-7
# The weight of the negative sequence in each phase, and in the loop of the two other phases.
_IN_PHASE = 1, A**2, A
_IN_LOOP = tuple(-each for each in _IN_PHASE)


class _Floors(NamedTuple):
    loop_a: float = LEAST_LOOP_A
    voltage_pu: float = _LEAST_PU


FLOORS = _Floors()


class Along(NamedTuple):
    """A relay's tracks with their faults `[node, case]`, for the compiled kernels to measure."""

    fault_rows: Complexes
    relay_rows: Complexes
    type: int
    t: Floats
    resistance_pu: Floats
    floors: _Floors = FLOORS


class Measures(Protocol):
    """A relay's measures, calculated or given. NaN marks one that the study's data do not settle."""

    @property
    def shape(self) -> tuple[int, ...]: ...
    @property
    def phase_current_a(self) -> Floats: ...
    @property
    def earth_current_a(self) -> Floats: ...
    @property
    def negative_current_a(self) -> Floats: ...
    @property
    def phase_forward(self) -> Bools: ...
    @property
    def earth_forward(self) -> Bools: ...
    @property
    def line_angle(self) -> Complexes: ...
    @property
    def bus_voltage_pu(self) -> Floats:
        """The least phase-to-phase voltage of the relay's own bus."""
        ...

    @property
    def bus_negative_pu(self) -> Floats: ...
    @property
    def least_voltage_pu(self) -> Floats:
        """The least phase-to-phase voltage of the buses that release its supervised stages."""
        ...

    @property
    def negative_voltage_pu(self) -> Floats:
        """The greatest of the same buses."""
        ...

    def loops(self, earth: bool) -> list[Complexes]:
        """The admittance in siemens of each loop, turned so that an impedance at `line_angle` is real."""
        ...


def _least_between(sequences: Sequences) -> Floats:
    positive, negative, _ = sequences
    if negative is None:
        return np.abs(positive)
    return reduce(np.minimum, [np.abs(positive + factor * negative) for factor in _IN_LOOP])


class Phasors:
    """One relay's sequence quantities, and the `Measures` that follow from them."""

    def __init__(self, flow: IntoFault | SomeFaults, coefficients: Complexes | SomeCases) -> None:
        self._flow, self._c, self.shape = flow, coefficients, flow.shape

    def take(self, which: Ints) -> "Phasors":
        """Some of those that `Tracks.seen_by` gave. What is asked of them is worked out for them alone."""
        assert isinstance(self._flow, SomeFaults) and isinstance(self._c, SomeCases)
        return Phasors(self._flow.take(which), self._c.take(which))

    def along(self) -> Along | None:
        """None for those that `Tracks.seen_by` gave."""
        flow, rows = self._flow, self._c
        if not (
            isinstance(flow, FaultFlow) and isinstance(rows, np.ndarray) and self.shape[-1:] == rows.shape[1:]
        ):
            return None
        where = np.empty((2, *self.shape))
        where[0], where[1] = np.real(flow.t), flow.resistance_pu
        t, resistance_pu = where.reshape(2, prod(self.shape[:-1]), self.shape[-1])
        return Along(flow.coefficients, rows, FAULT_TYPES.index(flow.type), t, resistance_pu)

    @property
    def line_angle(self) -> Complexes:
        return self._c[row.LINE_ANGLE]

    @lazy
    def shifted(self) -> Bools:
        """Whether a star-delta transformer lies between the fault and the relay."""
        return self._c[row.TURN].imag != 0

    @lazy
    def _any_shifted(self) -> bool:
        return bool(self.shifted.any())

    def _linear(self, first: int) -> Complexes:
        found = self._flow.t * self._c[first + 1]
        found += self._c[first]
        return found

    @lazy
    def _current(self) -> Complexes:
        """For one unit into the fault, in the positive or the negative sequence."""
        return self._linear(row.I1)

    @lazy
    def _voltage(self) -> Complexes:
        return self._linear(row.U1)

    @lazy
    def _prefault_pu(self) -> Complexes:
        return self._c[row.PREFAULT]

    @lazy
    def _i2(self) -> Complexes | None:
        """The fault's negative-sequence current, turned as the relay meets it."""
        i2 = self._flow.i2
        return i2 * self._c[row.TURN] if i2 is not None and self._any_shifted else i2

    def _summed(self, factor: complex) -> Complexes:
        """`IntoFault.summed`, as the relay meets it."""
        if self._flow.type == "3ph" or not self._any_shifted or (i2 := self._i2) is None:
            return self._flow.summed(factor)
        found = factor * i2
        found += self._flow.i1
        return found

    def _voltage_pu(self, into_fault: Complexes) -> Complexes:
        found = self._voltage * into_fault
        found += self._prefault_pu
        return found

    @lazy
    def zero_current_a(self) -> Complexes | None:
        return None if self._flow.i0 is None else self._linear(row.I0) * self._flow.i0

    @lazy
    def zero_voltage_pu(self) -> Complexes | None:
        if self._flow.i0 is None:
            return None
        found = self._linear(row.U0) * self._flow.i0
        # With no path to earth, the whole island takes the fault's zero-sequence voltage.
        found += self._c[row.SHARES_NEUTRAL] * (-1 if self._flow.type == "1ph" else 0.5)
        return found

    @property
    def currents_a(self) -> Sequences:
        negative = None if self._i2 is None else self._current * self._i2
        return self._current * self._flow.i1, negative, self.zero_current_a

    @property
    def voltages_pu(self) -> Sequences:
        negative = None if self._i2 is None else self._voltage * self._i2
        return self._voltage_pu(self._flow.i1), negative, self.zero_voltage_pu

    @lazy
    def phase_current_a(self) -> Floats:
        if (zero := self.zero_current_a) is not None:
            phases = (self._current * self._summed(_IN_PHASE[n]) + turned(zero, n) for n in range(3))
            return reduce(np.maximum, map(np.abs, phases))
        positive_a = np.abs(self._current * self._flow.i1)
        # A star-delta transformer turns two equal phase currents into one that is 2 / √3 as large.
        return positive_a if self._flow.type == "3ph" else positive_a * np.where(self.shifted, 2, 3**0.5)

    @lazy
    def earth_current_a(self) -> Floats:
        zero = self.zero_current_a
        return np.zeros(self.shape) if zero is None else 3 * np.abs(zero)

    @property
    def negative_current_a(self) -> Floats:
        return np.zeros(self.shape) if self._flow.i2 is None else np.abs(self._current * self._flow.i2)

    @lazy
    def phase_forward(self) -> Bools:
        """With 3I0 alone, the load that we leave out decides: it flows to the side that has no source."""
        positive, zero = self._current * self._flow.i1, self.zero_current_a
        if zero is None or not (idle := (positive == 0) & (zero != 0)).any():
            return positive.real > 0
        return np.where(idle, ~self.earth_forward | self._unpolarised, positive.real > 0)

    @lazy
    def earth_forward(self) -> Bools:
        current, voltage = self.zero_current_a, self.zero_voltage_pu
        if current is None or voltage is None:
            return np.zeros(self.shape, bool)
        return ((current * voltage.conj()).real < 0) | self._unpolarised

    @lazy
    def _unpolarised(self) -> Bools:
        """3I0 that is induced in a ring leaves no 3U0 at its one earth, and so no direction to rely on."""
        voltage = self.zero_voltage_pu
        return (self.earth_current_a > LEAST_LOOP_A) & (np.abs(0 if voltage is None else voltage) < _LEAST_PU)

    @lazy
    def bus_voltage_pu(self) -> Floats:
        loops = _IN_LOOP[: 1 if self._flow.type == "3ph" else 3]
        return reduce(np.minimum, [np.abs(self._voltage_pu(self._summed(factor))) for factor in loops])

    @lazy
    def bus_negative_pu(self) -> Floats:
        return np.zeros(self.shape) if self._flow.i2 is None else np.abs(self._voltage * self._flow.i2)

    @lazy
    def _releasing_pu(self) -> list[Sequences]:
        c, flow, found = self._c, self._flow, []
        for first in range(row.RELAY_ROWS, len(c), row.BUS_ROWS):
            transfer = self._linear(first + row.BUS_U1)
            negative = None if flow.i2 is None else transfer * flow.i2 * c[first + row.BUS_TURN]
            found.append((c[first + row.BUS_PREFAULT] + transfer * flow.i1, negative, None))
        return found

    @lazy
    def least_voltage_pu(self) -> Floats:
        buses = self._releasing_pu
        return reduce(np.minimum, [*map(_least_between, buses)]) if buses else self.bus_voltage_pu

    @lazy
    def negative_voltage_pu(self) -> Floats:
        sizes = [np.abs(negative) for _, negative, _ in self._releasing_pu if negative is not None]
        return reduce(np.maximum, sizes) if sizes else self.bus_negative_pu

    @np.errstate(invalid="ignore", divide="ignore")
    def loops(self, earth: bool) -> list[Complexes]:
        """The faulted loops. Across a star-delta transformer no loop is faulted alone, so all count."""
        type = self._flow.type
        if type == "1ph" if not earth else self._flow.i0 is None:
            return [np.zeros(self.shape, complex)]
        faulted = (1, 2) if earth and type == "2ph-earth" else (0,)
        siemens, found = self._c[row.SIEMENS], []
        for number in range(3) if type != "3ph" and self._any_shifted else faulted:
            into_fault = self._summed((_IN_PHASE if earth else _IN_LOOP)[number])
            current, voltage = self._current * into_fault, self._voltage_pu(into_fault)
            if earth:
                current += turned(self._compensated_a, number)
                voltage += turned(self.zero_voltage_pu, number)  # type: ignore[arg-type]
            idle = np.abs(current) < LEAST_LOOP_A
            current /= voltage
            current *= siemens if number in faulted else siemens * self.shifted
            if idle.any():
                np.putmask(current, idle, 0)
            found.append(current)
        return found

    @lazy
    def _compensated_a(self) -> Complexes:
        return self.zero_current_a * (1 + 3 * self._c[row.K])  # type: ignore[operator]


class FaultFlow(IntoFault):
    """The currents into the fault, and the way from them to the tracks' relays."""

    def __init__(
        self,
        coefficients: Complexes,
        type: FaultType,
        t: Floats | float,
        resistance_pu: Floats | float = 0.0,
        slots: int = 1,
    ) -> None:
        super().__init__(coefficients, type, t, resistance_pu)
        self._slots = slots

    def at(self, slot: int) -> Phasors:
        """What the track's relay in this place of its probe measures."""
        rows = (len(self.coefficients) - row.FAULT_ROWS) // self._slots
        first = row.FAULT_ROWS + slot * rows
        return Phasors(self, self.coefficients[first : first + rows])
