"""Power swings (7.1.8), and one phase open during a swing."""

from collections.abc import Callable
from math import nan

from ....faults.batch import Grid, open_phase_current_a, swing_current_a
from ....model import Stage
from ....model.arrays import Floats
from ....wording import Text
from ...rule_inputs.checked_relay import CheckedRelay
from ...rule_inputs.outcome import Outcome, Outcomes
from ...rule_inputs.plant import HIGH_KV
from ..rule import CLEAR, MUST, SHOULD, clears, delays, fast_settings, left_blank, rule, with_our_margin

_OPEN_PHASE_FACTOR = 1.2


def _outlasts_swing(stage: Stage) -> bool:
    return (stage.time_s or 0) > 0.5 * min(stage.stage, 3)


def _distance(checked: CheckedRelay) -> list[Stage]:
    return checked.of("phase_distance", "earth_distance") if checked.kv >= HIGH_KV else []


@rule("SW01", "7.1.8", MUST, "line", heeds=delays("phase_distance", "earth_distance"))
def no_needless_blocking(checked: CheckedRelay) -> Outcomes:
    radial = bool(checked.study.sources) and not checked.may_swing
    for stage in _distance(checked):
        if stage.swing_blocking is not None and (_outlasts_swing(stage) or radial):
            yield Outcome(met=not stage.swing_blocking, stage=stage)


@rule("SW02", "7.1.8", SHOULD, "line")
def blocked_where_needed(checked: CheckedRelay) -> Outcomes:
    stages = [stage for stage in _distance(checked) if not _outlasts_swing(stage)]
    if stages and checked.may_swing:
        yield from (Outcome(met=s.swing_blocking, stage=s) for s in stages if s.swing_blocking is not None)
        if any(stage.swing_blocking is None for stage in stages):
            yield left_blank(checked.id, "swing_blocking")


def _greatest(
    checked: CheckedRelay, current_a: Callable[[Grid, list[int]], Floats], *keep: str
) -> Callable[[Stage, float], Outcome]:
    """Compares stages with the greatest of a current, over the modes in which they are in service."""
    grid, found = checked.meter.faults, []
    if isinstance(grid, Grid):
        numbers = grid.modes.for_relays(checked.id)
        for number, amperes in zip(numbers, current_a(grid, numbers).round(4).tolist(), strict=True):
            mode = grid.modes[number]
            if (out := {*mode.out, *mode.earthed}).isdisjoint(keep):
                found.append((amperes, mode.id, out))

    def compare(stage: Stage, factor: float) -> Outcome:
        if not isinstance(grid, Grid):
            return Outcome(stage=stage, missing=(Text("rules.needs_impedances"),))
        gate = checked.study.relay[stage.while_closed].element if stage.while_closed else None
        currents = [(amperes, mode) for amperes, mode, out in found if gate not in out]
        if any(amperes != amperes for amperes, _ in currents):
            lines = grid.lines_without_x0(checked.relay.bus)
            return Outcome(stage=stage, missing=(Text.of("checker.no_x0", lines=lines),))
        amperes, mode = max(currents, key=lambda each: each[0], default=(0.0, ""))
        return clears(stage, factor, amperes)._replace(names=(*keep, mode))

    return compare


@rule("SW03", "7.1.8", MUST, "phase_current", heeds=fast_settings("phase_current"))
def instantaneous_clears_swing(checked: CheckedRelay) -> Outcomes:
    if checked.fast("phase_current") and checked.may_swing:
        compare = _greatest(checked, lambda grid, modes: swing_current_a(grid, checked.id, modes))
        yield from (with_our_margin(compare(stage, CLEAR)) for stage in checked.fast("phase_current"))


def _open_phase(checked: CheckedRelay, line: str, stages: list[Stage]) -> Outcomes:
    angle_deg = checked.study.options.swing_angle_deg
    if angle_deg is None or not stages or not checked.may_swing:
        return
    keep = () if line == checked.element.id else (line,)
    compare = _greatest(
        checked, lambda grid, modes: open_phase_current_a(grid, line, checked.id, modes, angle_deg), *keep
    )
    duration_s = checked.setting("open_phase", "duration_s")
    for stage in stages:
        outcome, delay_s = compare(stage, _OPEN_PHASE_FACTOR), 0 if stage.curve else stage.time_s or 0
        if not delay_s or (stage.pickup_a or 0) >= (outcome.least or nan):
            yield outcome
        elif duration_s is None:
            yield Outcome(stage=stage, missing=(Text.of("rules.no_duration", relay=checked.id),))
        elif delay_s > duration_s:
            yield Outcome("time_s", delay_s, duration_s, None, stage, strict=True)
        else:
            yield outcome


@rule("SW04", "7.1.9", SHOULD, "earth_current", ours=True)
def clears_own_open_phase(checked: CheckedRelay) -> Outcomes:
    if checked.study.options.swing_angle_deg is not None:
        stages = [
            s for s in checked.of("earth_current") if not checked.setting("open_phase", f"blocks_{s.stage}")
        ]
        yield from _open_phase(checked, checked.element.id, stages)


@rule("SW05", "7.1.9", SHOULD, "earth_current", ours=True)
def clears_parallel_open_phase(checked: CheckedRelay) -> Outcomes:
    for line in dict.fromkeys(name for name, _, _ in checked.plant.coupled.get(checked.element.id, ())):
        if checked.study.element[line].in_service:
            stages = [
                stage
                for stage in checked.of("earth_current")
                if not stage.is_directional
                and not (stage.while_closed and checked.study.relay[stage.while_closed].element == line)
            ]
            yield from _open_phase(checked, line, stages)
