"""Stage characteristics, for many stages and faults at once.

Every stage is read through its *ratio*: measured over pickup, or reach over measured. It picks up
where the ratio is 1 or more, whatever its principle. The ratio is NaN where data are missing.
"""

from collections.abc import Sequence
from math import cos, inf, nan, radians, sin

import numpy as np

from ... import kernels
from ...faults.batch import Bounds, Measures, Phasors
from ...model import Stage
from ...model.arrays import Bools, Complexes, Floats, Ints, changes, picked, ranges
from ...model.records import FaultType
from .stage_numbers import NOTHING, QUADRILATERAL, UNIT, stage_numbers

NO_STAGE = -1
PICKUP = 1 - 1e-9
TIME_TOLERANCE_S = 1e-6
# A setting made exactly by the standard's formula passes, also when it was rounded.
TOLERANCE = 2e-5
# By kind, what it measures: phase current, earth current, an impedance, or nothing.
_BY_IMPEDANCE, _BY_NOTHING = 2, 4
_FAMILY = np.tile([0, 0, 1, 1, *[_BY_IMPEDANCE] * 4, _BY_NOTHING, _BY_NOTHING], 2)
# With fewer ratios than this, telling the families apart costs more than it saves.
_FEW_RATIOS = 6000
SWING = cos(radians(20))
# A quadrilateral's directional lines.
_RIGHT, _LEFT = (complex(cos(radians(angle)), -sin(radians(angle))) for angle in (-15, 115))


def numbered(groups: Sequence[Sequence[Stage]]) -> tuple[list[Stage], Ints]:
    """All the stages, and their numbers as `[slot, group]`."""
    group, slot = ranges(np.zeros(len(groups), np.intp), np.array([*map(len, groups)], np.intp))
    slots = np.full((slot.max(initial=-1) + 1, len(groups)), NO_STAGE)
    slots[slot, group] = np.arange(len(group))
    return [stage for each in groups for stage in each], slots


class StageTable:
    """Stages as arrays. An index `which[slot, case]` picks from them, with `NO_STAGE` as padding.

    `gain` turns amperes or siemens into the ratio. `dial` is the delay that trips the stage's own
    breaker, or its time multiplier; `first_dial` is that of its earliest timer, and `breaker_dial` that
    of the earliest that opens its own breaker.
    """

    directional_lines = np.array([_RIGHT, _LEFT])

    def __init__(self, stages: Sequence[Stage]) -> None:
        self.stages = stages
        columns = stage_numbers(stages)
        kind, self.gain, self.dial, self.breaker_dial, self.first_dial = columns[:5]
        self.a, self.p, self.b, self.resistance_ohm, self.under_pu, self.negative_pu = columns[5:]
        self.kind: Ints = kind.astype(np.intp)
        self.inverse: Bools = self.a > 0
        self.distance: Bools = (self.kind % QUADRILATERAL >= 4) & (self.kind % QUADRILATERAL < UNIT)
        self.earth: Bools = np.isin(self.kind % QUADRILATERAL, (2, 3, 6, 7))
        self.directional: Bools = self.kind % 2 > 0
        self.supervised = (self.under_pu > 0) | (self.negative_pu < inf)
        self.blinded = self.distance & (self.kind < QUADRILATERAL) & (self.resistance_ohm > 0)
        self._any_blinded = bool(self.blinded.any())
        self.quadrilateral, self.measuring = self.kind >= QUADRILATERAL, _FAMILY[self.kind] != _BY_NOTHING
        self.sharp = self.supervised | self.blinded | self.quadrilateral
        self.widest_ohm: Floats = self.gain + 1.1 * self.resistance_ohm * self.quadrilateral

    def is_unit(self, which: Ints) -> Bools:
        return self.kind[which] == UNIT

    def ratio(self, seen: Measures, which: Ints) -> Floats:
        """`[slot, ..., case]`, the middle being any axes that the positions had.

        A unit stage gives 1 everywhere: the caller knows whether the fault is in its zone.
        """
        if (built := kernels.built) and isinstance(seen, Phasors) and (along := seen.along()):
            each = which if which.shape[1] == seen.shape[-1] else which.repeat(seen.shape[-1], axis=1)
            return built.ratios(self, along, each)["ratio"].reshape(len(which), *seen.shape)
        signals = _Signals(seen)
        ratio = np.zeros((len(which), *seen.shape))
        for slot, stages in enumerate(which):
            kinds, gain = self.kind[stages], self.gain[stages]
            present = np.flatnonzero(np.bincount(kinds)).tolist()
            for kind in present:
                if kind >= QUADRILATERAL:
                    signal = signals.quadrilateral(kind - QUADRILATERAL, self.resistance_ohm[stages])
                elif self._any_blinded and self.blinded[stages[kinds == kind]].any():
                    signal = signals.blinded(kind, self.resistance_ohm[stages])
                elif kind != NOTHING:
                    signal = signals[kind]
                else:
                    continue
                np.multiply(signal, gain, out=ratio[slot], where=len(present) == 1 or kinds == kind)
            if (supervised := self.supervised[stages]).any():
                held = self._held(ratio[slot], stages, seen.least_voltage_pu, seen.negative_voltage_pu)
                np.copyto(ratio[slot], held, where=supervised)
        return ratio

    def ratios(self, seen: Phasors, stages: Ints, cases: Ints) -> Floats:
        """`[node, row]`, for any number of stages at each case: a row is a stage and the case beside it."""
        kinds, nodes = self.kind[stages], seen.shape[0]
        family = _FAMILY[kinds]
        if nodes * len(stages) < _FEW_RATIOS:
            family[family != _BY_NOTHING] = 0
        else:
            # Across a star-delta transformer there are more loops to work out.
            family += (family == _BY_IMPEDANCE) & seen.shifted[cases]
        found, source, width = [np.ones((nodes, 1))], np.zeros(len(stages), np.intp), 1
        for each in np.bincount(family)[:_BY_NOTHING].nonzero()[0].tolist():
            members = (family == each).nonzero()[0]
            own, own_kinds = cases[members], kinds[members]
            new = changes(own)
            signals, columns = _Signals(seen.take(own[new])), new.cumsum() - 1
            for kind in np.bincount(own_kinds).nonzero()[0].tolist():
                some = (own_kinds == kind).nonzero()[0]
                rows, column = members[some], columns[some]
                if kind >= QUADRILATERAL:
                    blinder_ohm = self.resistance_ohm[stages[rows]]
                    signal = signals.quadrilateral(kind - QUADRILATERAL, blinder_ohm, column)
                    column = np.arange(len(rows))
                elif self._any_blinded and self.blinded[stages[rows]].any():
                    signal = signals.blinded(kind, self.resistance_ohm[stages[rows]], column)
                    column = np.arange(len(rows))
                else:
                    signal = signals[kind]
                found.append(np.asarray(signal))
                source[rows], width = width + column, width + found[-1].shape[1]
        ratio = np.concatenate(found, axis=1).take(source, axis=1)
        ratio *= self.gain[stages]
        if len(rows := self.supervised[stages].nonzero()[0]):
            held = seen.take(cases[rows])
            voltages = held.least_voltage_pu, held.negative_voltage_pu
            ratio[:, rows] = self._held(ratio.take(rows, axis=1), stages[rows], *voltages)
        return ratio

    def within_width(self, seen: Measures, stages: Ints) -> Bools:
        """Whether a phase loop lies between the blinders of each case's stage, or it has none."""
        width_ohm = self.resistance_ohm[stages]
        inside = (_between_blinders(loop, seen.line_angle, width_ohm) for loop in seen.loops(False))
        return np.logical_or.reduce([width_ohm == 0, *inside])

    def swings(self, seen: Phasors, stages: Ints, cases: Ints) -> Bools:
        """`[cell, row]`: a loop is near, and turns so far between two nodes that it may have passed through.

        A mho's edge is straight in admittance, so there both nodes must be near.
        """
        found = np.zeros((seen.shape[0] - 1, len(stages)), bool)
        for earth in np.unique(self.earth[stages]).tolist():
            rows = np.flatnonzero(self.earth[stages] == earth)
            boxed = self.quadrilateral[stages[rows]] | self.blinded[stages[rows]]
            widest_ohm = self.widest_ohm[stages[rows]]
            new, swung = changes(cases[rows]), False
            column = new.cumsum() - 1
            for loop in seen.take(cases[rows][new]).loops(earth):
                size, turn = np.abs(loop), loop[1:] * loop[:-1].conj()
                near = size.take(column, axis=1) * widest_ohm >= 1
                near = np.where(boxed, near[1:] | near[:-1], near[1:] & near[:-1])
                swung |= near & (turn.real < SWING * np.abs(turn)).take(column, axis=1)
            found[:, rows] = swung
        return found

    def _held(self, ratio: Floats, stages: Ints, low_pu: Floats, negative_pu: Floats) -> Floats:
        """The ratio, or 0 where neither voltage releases the stage."""
        released = (low_pu <= self.under_pu[stages]) | (negative_pu >= self.negative_pu[stages])
        return np.where(np.isnan(low_pu) & (ratio > 0), nan, ratio * released)

    def excitation(self, stages: Ints, per_v: Floats, *, resistive: bool) -> tuple[Ints, Floats]:
        """Which of its relay's `Bounds` each stage answers to, and the weight that makes that a ratio."""
        earth, distance, gain = self.earth[stages], self.distance[stages], self.gain[stages]
        bound = np.where(distance & resistive, Bounds._fields.index("resistive_loop_a"), 2 * distance + earth)
        return bound, np.where(distance, self.widest_ohm[stages] * per_v, gain)

    def answers(self, which: Ints, type: FaultType) -> Bools:
        """Whether each stage can pick up for this type of fault at all."""
        to_earth = type in ("1ph", "2ph-earth")
        return np.where(self.earth[which], to_earth, ~self.distance[which] | (type != "1ph"))

    def curve(self, which: Ints, ratio: Floats) -> Floats:
        """The time per unit of dial. A definite-time stage has 1, whether or not it picks up."""
        shape = (len(which), *(1,) * (ratio.ndim - 2), -1)
        if not self.inverse[which].any():
            return np.ones(which.shape).reshape(shape)
        a, p, b = (column[which].reshape(shape) for column in (self.a, self.p, self.b))
        with np.errstate(all="ignore"):
            return np.where(a > 0, np.where(ratio > 1, a / (ratio**p - 1) + b, inf), 1.0)

    @np.errstate(invalid="ignore")  # a blank multiplier
    def time_s(self, which: Ints, ratio: Floats) -> Floats:
        """When each stage trips its own breaker; infinite where it does not pick up."""
        curve = self.curve(which, ratio)
        dial = self.dial[which].reshape(len(which), *(1,) * (ratio.ndim - 2), -1)
        return np.where(ratio >= PICKUP, dial * curve, inf)

    def ratio_for(self, which: Ints, curve: Floats) -> Floats:
        """The inverse of `curve`, for inverse-time stages; infinite for a time that is always kept."""
        a, p, b = (column[which] for column in (self.a, self.p, self.b))
        with np.errstate(all="ignore"):
            return np.where(curve > b, (a / (curve - b) + 1) ** (1 / p), inf)


def _between_blinders(loop: Complexes, angle: Complexes, resistance_ohm: Floats) -> Bools:
    """They run parallel to the line, and cross the R axis at this resistance either side of the origin."""
    return np.abs(loop.imag) <= resistance_ohm * angle.imag * (loop.real**2 + loop.imag**2)


class _Signals(dict[int, Floats | float]):
    """Amperes or siemens for each kind of stage, worked out when first asked for."""

    def __init__(self, seen: Measures) -> None:
        self._seen = seen
        self._loops: dict[bool, list] = {}

    def _loops_of(self, kind: int) -> list:
        earth = kind >= 6
        if earth not in self._loops:
            self._loops[earth] = self._seen.loops(earth)
        return self._loops[earth]

    def __missing__(self, kind: int) -> Floats | float:
        seen, directional = self._seen, kind % 2
        if kind == UNIT:
            signal = 1.0
        elif kind < 2:
            signal = seen.phase_current_a * seen.phase_forward if directional else seen.phase_current_a
        elif kind < 4:
            signal = seen.earth_current_a * seen.earth_forward if directional else seen.earth_current_a
        else:
            # A mho circle, or without direction a circle around the origin.
            signal = 0.0
            for loop in self._loops_of(kind):
                signal = np.maximum(signal, loop.real if directional else np.abs(loop))
        self[kind] = signal
        return signal

    def blinded(self, kind: int, blinder_ohm: Floats, cases: Ints | slice = slice(None)) -> Floats | float:
        """A circle, less what lies beyond its load blinders (7.2.2.11, 7.2.3.7). At 0 it has none."""
        angle, signal = self._seen.line_angle[..., cases], 0.0
        for loop in (picked(each, cases) for each in self._loops_of(kind)):
            inside = _between_blinders(loop, angle, blinder_ohm) | (blinder_ohm == 0)
            signal = np.maximum(signal, (loop.real if kind % 2 else np.abs(loop)) * inside)
        return signal

    def quadrilateral(
        self, kind: int, resistance_ohm: Floats, cases: Ints | slice = slice(None)
    ) -> Floats | float:
        """A level reactance line, blinders parallel to the line, and directional lines at -15 and 115 deg."""
        angle, signal = self._seen.line_angle[..., cases], 0.0
        for loop in (picked(each, cases) for each in self._loops_of(kind)):
            # The impedance is z / size; keeping the two apart spares a division by no current.
            z, size = angle * loop.conj(), np.abs(loop) ** 2
            inside = _between_blinders(loop, angle, resistance_ohm)
            if kind % 2:
                inside &= ((z * _RIGHT).imag >= 0) & ((z * _LEFT).imag <= 0)
            height = np.maximum(z.imag if kind % 2 else np.abs(z.imag), 1e-9 * size + 1e-300)
            signal = np.maximum(signal, angle.imag * size / height * inside)
        return signal
