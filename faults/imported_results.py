"""Fault results from another program, in place of our own calculation."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import nan
from typing import NamedTuple

import numpy as np

from ..model import Fault, FaultResult, Study
from ..model.arrays import Bools, Complexes, Floats, Ints
from ..model.records import FaultType
from .solver.measures import LEAST_LOOP_A


def _fault(result: FaultResult) -> Fault:
    opened = tuple(sorted(result.open))
    return Fault(
        on=result.element,
        at=result.position,
        type=result.type,
        mode=result.mode,
        open=opened,
        toward=result.toward,
    )


def _numbers(result: FaultResult | None) -> tuple[float, ...]:
    if result is None:
        return nan, nan, nan, nan, True, True
    forward = result.direction == "forward"
    earth_forward = (result.earth_direction or result.direction) == "forward"
    phase_a = nan if result.phase_current_a is None else result.phase_current_a
    earth_a = nan if result.earth_current_a is None else result.earth_current_a

    def siemens(ohm: float | None, sees: bool) -> float:
        if ohm is not None:
            return 1 / max(ohm, 1e-9)
        return nan if sees and phase_a != 0 else 0.0

    earth = result.type in ("1ph", "2ph-earth")
    phase_siemens = 0.0 if result.type == "1ph" else siemens(result.phase_impedance_ohm, forward)
    earth_siemens = siemens(result.earth_impedance_ohm, earth_forward) if earth else 0.0
    return phase_a, earth_a if earth else 0.0, phase_siemens, earth_siemens, forward, earth_forward


class GivenMeasures:
    """`Measures` from the table. An impedance is taken to lie at the line's angle; voltages are unknown."""

    def __init__(self, columns: Floats) -> None:
        self._columns, self.shape = columns, columns.shape[1:]
        self.phase_current_a, self.earth_current_a = columns[0], columns[1]
        self.phase_forward, self.earth_forward = columns[4] > 0, columns[5] > 0
        self.line_angle = np.full(self.shape, 1j)
        self.least_voltage_pu = self.negative_voltage_pu = self.negative_current_a = np.full(self.shape, nan)
        self.bus_voltage_pu = self.bus_negative_pu = self.least_voltage_pu

    @property
    def has_current(self) -> Bools:
        """An unknown current may be any."""
        return ~(self.phase_current_a < LEAST_LOOP_A)

    def loops(self, earth: bool) -> list[Complexes]:
        return [self._columns[2 + earth].astype(complex)]


class _GivenFlow(NamedTuple):
    columns: Floats

    def at(self, slot: int) -> GivenMeasures:
        return GivenMeasures(self.columns[slot])


@dataclass(frozen=True)
class GivenTracks:
    """Stands in for `Tracks`: `columns[slot, measure, case]`, each case a single fault."""

    columns: Floats

    def take(self, which: Ints | Bools) -> "GivenTracks":
        return GivenTracks(self.columns[..., which])

    def flow(self, type: FaultType, t: Floats | float) -> _GivenFlow:
        return _GivenFlow(self.columns[:, :, None] if np.ndim(t) == 2 else self.columns)


class GivenFaults:
    """The study's `fault_results`, by the place of the fault."""

    def __init__(self, study: Study) -> None:
        self._on: dict[str, dict[Fault, dict[str, FaultResult]]] = defaultdict(dict)
        for result in study.fault_results:
            self._on[result.element].setdefault(_fault(result), {})[result.relay] = result

    def on(self, place: str, relays: Sequence[str]) -> list[Fault]:
        """The faults there that have a result for any of these relays, in an order of their own."""
        found = (f for f, results in self._on.get(place, {}).items() if not results.keys().isdisjoint(relays))
        return sorted(found, key=lambda f: (f.mode or "", f.open, f.toward or "", f.at, f.type))

    def result(self, fault: Fault, relays: Sequence[str]) -> FaultResult | None:
        """That of the first of these relays, which share a breaker, that has one."""
        results = self._on[fault.on][fault]
        return next((results[relay] for relay in relays if relay in results), None)

    def tracks(self, cases: Sequence[tuple[Fault, Sequence[str], Sequence[str]]]) -> GivenTracks:
        """Each case is a fault, the relays on the backup's breaker, and those on the primary's."""
        numbers = [[_numbers(self.result(fault, relays)) for relays in sides] for fault, *sides in cases]
        return GivenTracks(np.array(numbers, float).reshape(-1, 2, 6).transpose(1, 2, 0))
