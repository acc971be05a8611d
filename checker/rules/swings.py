"""Power swings (7.1.8), and one phase open during a swing."""

from collections.abc import Callable
from math import nan

from ...faults.circuit import Floats
from ...faults.grid import Grid
from ...faults.missing import lines_without_x0
from ...faults.open_phase import open_phase_current_a, swing_current_a
from ...model import Stage
from ...wording import Text
from .network import HIGH_KV
from .rule import CLEAR, MUST, SHOULD, Outcome, Outcomes, clears, lacks, rule
from .view import View

_OPEN_PHASE_FACTOR = 1.2


def _outlasts_swing(stage: Stage) -> bool:
    return (stage.time_s or 0) > 0.5 * min(stage.stage, 3)


def _distance(view: View) -> list[Stage]:
    return view.of("phase_distance", "earth_distance") if view.kv >= HIGH_KV else []


@rule("SW01", "7.1.8", MUST, "line")
def no_needless_blocking(view: View) -> Outcomes:
    radial = bool(view.study.sources) and not view.may_swing
    for stage in _distance(view):
        if stage.swing_blocking is not None and (_outlasts_swing(stage) or radial):
            yield Outcome(met=not stage.swing_blocking, stage=stage)


@rule("SW02", "7.1.8", SHOULD, "line")
def blocked_where_needed(view: View) -> Outcomes:
    stages = [stage for stage in _distance(view) if not _outlasts_swing(stage)]
    if stages and view.may_swing:
        yield from (Outcome(met=s.swing_blocking, stage=s) for s in stages if s.swing_blocking is not None)
        if any(stage.swing_blocking is None for stage in stages):
            yield lacks(view.id, "swing_blocking")


def _greatest(
    view: View, current_a: Callable[[Grid, list[int]], Floats], *keep: str
) -> Callable[[Stage, float], Outcome]:
    """Compares stages with the greatest of a current, over the modes in which they are in service."""
    grid, found = view.survey.faults, []
    if isinstance(grid, Grid):
        numbers = grid.modes.for_relays(view.id)
        for number, amperes in zip(numbers, current_a(grid, numbers).round(4).tolist(), strict=True):
            mode = grid.modes[number]
            if (out := {*mode.out, *mode.earthed}).isdisjoint(keep):
                found.append((amperes, mode.id, out))

    def compare(stage: Stage, factor: float) -> Outcome:
        if not isinstance(grid, Grid):
            return Outcome(stage=stage, missing=(Text("rules.needs_impedances"),))
        gate = view.study.relay[stage.while_closed].element if stage.while_closed else None
        currents = [(amperes, mode) for amperes, mode, out in found if gate not in out]
        if any(amperes != amperes for amperes, _ in currents):
            lines = lines_without_x0(grid, view.relay.bus)
            return Outcome(stage=stage, missing=(Text.of("checker.no_x0", lines=lines),))
        amperes, mode = max(currents, key=lambda each: each[0], default=(0.0, ""))
        return clears(stage, factor, amperes)._replace(names=(*keep, mode))

    return compare


@rule("SW03", "7.1.8", MUST, "phase_current")
def instantaneous_clears_swing(view: View) -> Outcomes:
    if view.fast("phase_current") and view.may_swing:
        compare = _greatest(view, lambda grid, modes: swing_current_a(grid, view.id, modes))
        yield from (compare(stage, CLEAR) for stage in view.fast("phase_current"))


def _open_phase(view: View, line: str, stages: list[Stage]) -> Outcomes:
    angle_deg = view.study.options.swing_angle_deg
    if angle_deg is None or not stages or not view.may_swing:
        return
    keep = () if line == view.element.id else (line,)
    compare = _greatest(
        view, lambda grid, modes: open_phase_current_a(grid, line, view.id, modes, angle_deg), *keep
    )
    duration_s = view.setting("open_phase", "duration_s")
    for stage in stages:
        outcome, delay_s = compare(stage, _OPEN_PHASE_FACTOR), 0 if stage.curve else stage.time_s or 0
        if not delay_s or (stage.pickup_a or 0) >= (outcome.least or nan):
            yield outcome
        elif duration_s is None:
            yield Outcome(stage=stage, missing=(Text.of("rules.no_duration", relay=view.id),))
        elif delay_s > duration_s:
            yield Outcome("time_s", delay_s, duration_s, None, stage, strict=True)
        else:
            yield outcome


@rule("SW04", "7.1.9", MUST, "earth_current")
def clears_own_open_phase(view: View) -> Outcomes:
    if view.study.options.swing_angle_deg is not None:
        stages = [s for s in view.of("earth_current") if not view.setting("open_phase", f"blocks_{s.stage}")]
        yield from _open_phase(view, view.element.id, stages)


@rule("SW05", "7.1.9", MUST, "earth_current")
def clears_parallel_open_phase(view: View) -> Outcomes:
    for line in dict.fromkeys(name for name, _, _ in view.network.coupled.get(view.element.id, ())):
        if view.study.element[line].in_service:
            stages = [
                stage
                for stage in view.of("earth_current")
                if not stage.is_directional
                and not (stage.while_closed and view.study.relay[stage.while_closed].element == line)
            ]
            yield from _open_phase(view, line, stages)
