"""Earth and phase distance stages (7.2.2, 7.2.3), whose rules differ in their factors alone."""

from cmath import phase
from collections.abc import Iterator
from math import cos, inf, nan, radians, sin, sqrt, tan

from ....model import Line, Stage
from ....wording import Text
from ...relays.characteristics import TOLERANCE
from ...rule_inputs import fault_locations, fault_quantities
from ...rule_inputs.backups import backup_at
from ...rule_inputs.checked_relay import CheckedRelay
from ...rule_inputs.outcome import Outcome, Outcomes
from ...rule_inputs.plant import Side
from ...rule_inputs.readings import Reading, worst
from ..remote_backup import backs_up
from ..rule import (
    MUST,
    SHOULD,
    blank_highest,
    delays,
    fast_settings,
    lacks,
    left_blank,
    rule,
    senses,
    settings,
    with_our_margin,
)
from .beyond_transformers import graded_in_time

_INTO_TRANSFORMER = 0.7
# K_T of formulas 9 and 12. A balanced transformer's impedance is on its whole rating.
_TRACTION = {"single-phase": 2, "vv": 3, "vx": 3, "balanced": 1}
_LOAD_ANGLE_DEG = 30.0
_LOAD_VOLTAGE_PU = 0.9
_SWING_PERIOD_S = 1.5

Limit = tuple[float, Reading | None]


def _without_x1(checked: CheckedRelay, stage: Stage) -> Outcome | None:
    lines = (checked.study.element[name] for name, _ in checked.zone.parts)
    return next(
        (left_blank(e.id, "x1_ohm", stage) for e in lines if isinstance(e, Line) and e.x1_ohm is None), None
    )


def _reaches(checked: CheckedRelay, stages: list[Stage], limits: list[Limit]) -> Outcomes:
    """The stages against the least of the limits."""
    for stage in stages if limits else ():
        ohm, reading = min(limits, key=lambda limit: blank_highest(limit[0]))
        reading = next((each for _, each in limits if each and each.gap), reading)
        yield _without_x1(checked, stage) or Outcome("reach_ohm", stage.reach_ohm, None, ohm, stage, reading)


def _short_of(checked: CheckedRelay, sides: list[Side], line_factor: float, factor: float) -> Iterator[Limit]:
    for reading in checked.read(fault_locations.through, fault_quantities.NEAREST) if sides else ():
        if (side := reading.target.side) and side in sides:
            line_ohm = abs(checked.ways[side.entry].ohm)
            yield line_factor * line_ohm + factor * (fault_quantities.ohm(reading.value) - line_ohm), reading


def _traction(checked: CheckedRelay, sides: list[Side]) -> Iterator[Limit]:
    for transformer, entry, _ in sides:
        if transformer.traction:
            uk_pct = min(each for each in (transformer.uk_hl_pct or nan, transformer.uk_hm_pct) if each)
            ohm = uk_pct / 100 * checked.study.bus[entry].calculation_kv ** 2 / transformer.sn_mva
            yield 0.8 * abs(checked.ways[entry].ohm) + 0.7 * ohm / _TRACTION[transformer.traction], None


def _blinder_ohm(stage: Stage) -> float | None:
    own = stage.resistance_ohm if stage.shape == "quadrilateral" else None
    return min((ohm for ohm in (own, stage.blinder_ohm) if ohm is not None), default=None)


class _Distance:
    """The checks of one function. The factors are for stage I's line, and stage II's line and transformer."""

    def __init__(self, function: str, first: float, second: tuple[float, float]) -> None:
        self._function, self._first, self._second_factors = function, first, second
        self._whole_line = fault_quantities.sensitivity(function, self._second)
        last = fault_quantities.sensitivity(function, lambda checked: checked.last(function))
        self._next_lines = backup_at(fault_locations.next_lines, last)
        through = fault_quantities.reach_over_farthest(lambda checked: checked.last(function))
        self._low_sides = backup_at(fault_locations.through, through)

    def _second(self, checked: CheckedRelay) -> list[Stage]:
        return checked.delayed(self._function)[:1]

    def _not_last(self, checked: CheckedRelay) -> list[Stage]:
        return [stage for stage in self._second(checked) if stage.stage <= 2]

    def stage_one(self, checked: CheckedRelay) -> Outcomes:
        if stages := checked.fast(self._function):
            ends = (checked.ways[bus] for _, bus in checked.bounds if bus in checked.ways)
            limits: list[Limit] = [(self._first * abs(way.ohm), None) for way in ends]
            limits += _short_of(checked, checked.inner_sides, 0.85, _INTO_TRANSFORMER)
            yield from _reaches(checked, stages, [*limits, *_traction(checked, checked.inner_sides)])

    def covers_the_line(self, checked: CheckedRelay) -> Outcomes:
        return senses(checked.read(fault_locations.far_ends, self._whole_line), checked.line_limit)

    def short_of_other_sides(self, checked: CheckedRelay) -> Outcomes:
        sides = [side for side in checked.sides if checked.in_scope(side.bus)]
        for stage in self._not_last(checked):
            limits = [*_short_of(checked, sides, *self._second_factors)]
            near = (
                each for ohm, each in limits if each and (each.gap or not (stage.reach_ohm or inf) <= ohm)
            )
            graded = graded_in_time(checked, stage, [each.target.side for each in near if each.target.side])
            yield from [graded] if graded else _reaches(checked, [stage], limits)

    def short_of_traction(self, checked: CheckedRelay) -> Outcomes:
        return _reaches(checked, self._not_last(checked), [*_traction(checked, checked.sides)])

    def backs_up_lines(self, checked: CheckedRelay) -> Outcomes:
        return backs_up(checked, self._next_lines)

    def backs_up_transformers(self, checked: CheckedRelay) -> Outcomes:
        return backs_up(checked, self._low_sides) if checked.sides else ()

    def clears_load(self, checked: CheckedRelay) -> Outcomes:
        if self._function not in checked.functions:
            return
        stages, line = checked.of(self._function), checked.line
        if line.max_load_a is None or line.z1_ohm is None:
            yield left_blank(line.id, "max_load_a" if line.max_load_a is None else "x1_ohm", stages[-1])
            return
        safe_ohm = 0.7 * _LOAD_VOLTAGE_PU * checked.kv * 1000 / (sqrt(3) * max(line.max_load_a, 1e-9))
        degrees = checked.setting("distance", "load_angle_deg")
        load, angle = radians(_LOAD_ANGLE_DEG if degrees is None else degrees), phase(line.z1_ohm)
        if set_deg := checked.setting("distance", "positive_angle_deg"):
            angle = radians(set_deg)
        notes = (Text("rules.load_voltage"), *([Text("rules.load_angle")] if degrees is None else []))

        def against(quantity: str, ohm: float | None, limit: float, stage: Stage) -> Outcome:
            # What would pass at the nominal voltage fails by our assumption alone.
            by_assumption = ohm is not None and limit * (1 + TOLERANCE) < ohm <= limit / _LOAD_VOLTAGE_PU
            return Outcome(quantity, ohm, None, limit, stage, advisory=by_assumption, notes=notes)

        circles = [stage for stage in stages if stage.shape == "mho"]
        limits = [safe_ohm / (cos(angle - load) if stage.is_directional else 1) for stage in circles]
        # A circle that is clear of the load by itself needs no blinder.
        held = [
            s
            for s, most in zip(circles, limits, strict=True)
            if s.blinder_ohm and (s.reach_ohm or inf) > most
        ]
        if blinded := held + [stage for stage in stages if stage.shape == "quadrilateral"]:
            stage = max(blinded, key=lambda stage: _blinder_ohm(stage) or inf)
            limit = safe_ohm * (cos(load) - sin(load) / tan(angle))
            yield against("resistance_ohm", _blinder_ohm(stage), limit, stage)
        if bare := [(s, most) for s, most in zip(circles, limits, strict=True) if s not in held]:
            stage, limit = max(bare, key=lambda each: (each[0].reach_ohm or inf) / each[1])
            yield against("reach_ohm", stage.reach_ohm, limit, stage)

    def outlasts_breaker_failure(self, checked: CheckedRelay) -> Outcomes:
        for name in checked.plant.primaries.get(checked.id, ()) if checked.plant.devices else ():
            primary = checked.study.relay[name]
            placed = checked.plant.at_breaker("breaker_failure", primary)
            if placed and isinstance(checked.study.element[primary.element], Line):
                for stage in self._second(checked):
                    if (time_s := placed.values.get("time_s")) is None:
                        yield lacks(placed.device.id, "time_s", stage)
                    else:
                        least = time_s + checked.step_s
                        yield Outcome("time_s", stage.time_s, least, None, stage, names=(placed.device.id,))


_EARTH, _PHASE = _Distance("earth_distance", 0.7, (0.8, 0.8)), _Distance("phase_distance", 0.85, (0.85, 0.7))
# Collector lines have their own stages I and II, but the same load: hence the wider scope of 07.
rule("ED01", "7.2.2.3", MUST, "earth_distance", heeds=fast_settings("earth_distance"))(_EARTH.stage_one)
rule("ED02", "7.2.2.10", MUST, "earth_distance", heeds=settings("earth_distance"))(_EARTH.covers_the_line)
rule("ED03", "7.2.2.6", SHOULD, "earth_distance")(_EARTH.short_of_other_sides)
rule("ED04", "7.2.2.6", SHOULD, "earth_distance")(_EARTH.short_of_traction)
rule("ED05", "7.2.2.13", SHOULD, "earth_distance")(_EARTH.backs_up_lines)
rule("ED06", "7.2.2.13", SHOULD, "earth_distance")(_EARTH.backs_up_transformers)
rule("ED07", "7.2.2.11", MUST, "line", heeds=settings("earth_distance"))(_EARTH.clears_load)
rule("ED08", "7.2.2.4", MUST, "earth_distance", heeds=delays("earth_distance"))(
    _EARTH.outlasts_breaker_failure
)
rule("PD01", "7.2.3.3", MUST, "phase_distance", heeds=fast_settings("phase_distance"))(_PHASE.stage_one)
rule("PD02", "7.2.3.6", MUST, "phase_distance", heeds=settings("phase_distance"))(_PHASE.covers_the_line)
rule("PD03", "7.2.3.5", SHOULD, "phase_distance")(_PHASE.short_of_other_sides)
rule("PD04", "7.2.3.5", SHOULD, "phase_distance")(_PHASE.short_of_traction)
rule("PD05", "7.2.3.9", SHOULD, "phase_distance")(_PHASE.backs_up_lines)
rule("PD06", "7.2.3.7", SHOULD, "phase_distance")(_PHASE.backs_up_transformers)
rule("PD07", "7.2.3.7", MUST, "line", heeds=settings("phase_distance"))(_PHASE.clears_load)
rule("PD08", "7.2.3.4", MUST, "phase_distance", heeds=delays("phase_distance"))(
    _PHASE.outlasts_breaker_failure
)


@rule("WF17", "7.2.21.8", SHOULD, "collector")
def backs_up_unit_transformers(checked: CheckedRelay) -> Outcomes:
    return map(with_our_margin, _PHASE.backs_up_transformers(checked))


_COUPLED = fault_quantities.overreach("earth_distance", lambda checked: checked.fast("earth_distance"))


@rule("ED09", "7.2.2.9", MUST, "earth_distance", heeds=fast_settings("earth_distance"))
def stage_one_despite_coupling(checked: CheckedRelay) -> Outcomes:
    coupled = any(part in checked.plant.coupled for part, _ in checked.zone.parts)
    if coupled and (reading := worst(checked.read(fault_locations.outside, _COUPLED), least=False)):
        yield Outcome("outside_sensitivity", reading.value, None, 1.0, reading.stage, reading, strict=True)


@rule("PD09", "7.2.3.10", MUST, "phase_distance", heeds=delays("phase_distance"))
def outlasts_a_swing(checked: CheckedRelay) -> Outcomes:
    for stage in checked.last("phase_distance"):
        if stage.stage >= 3 and checked.may_swing:
            yield Outcome("time_s", stage.time_s, _SWING_PERIOD_S, None, stage, strict=True)
