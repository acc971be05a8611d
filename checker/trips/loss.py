"""What a `none` point costs, and whether sequential tripping saves it (5.3.2 c)."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ...faults.batch import Grid
from ...model import Check, Loss, Pair, StageKey, Study
from ...model.zones import on_breaker, pair_zone
from ..relays.characteristics import TIME_TOLERANCE_S
from .breakers import INTERTRIPS, dials, opens
from .supply import supply_for
from .timers import Run, Stepper


class Priced(NamedTuple):
    """`watched` are the relays, beside the pair's own, whose settings bear on the loss."""

    loss: Loss
    watched: frozenset[str]


def losses(study: Study, grid: Grid | None, points: Sequence[tuple[Pair, Check]]) -> list[Priced]:
    """Each point is a pair and a `none` check of it."""
    supply, found, runs = supply_for(study), [], {}
    for number, (pair, check) in enumerate(points):
        assert check.witness
        backup, primary = pair.backup, pair.primary
        fault, zone = check.witness.fault, pair_zone(study, pair)
        mode = grid.modes[grid.modes.number(fault.mode)] if grid else None
        stage = study.stage(StageKey(backup, check.function, check.stage))
        first = min((each for each in dials(stage) if each[0] != "coupler"), key=lambda each: each[1])[0]
        loss = supply.cost(pair, mode, fault.on, opens(study, stage, first) if first in INTERTRIPS else None)
        ends = (study.relay[name] for name in zone.far_relays if name not in fault.open)
        far = [name for end in ends for name in on_breaker(study, end) if grid and name != backup]
        found.append(Priced(loss, frozenset(far)))
        if _has_time(study, StageKey(backup, check.function, check.stage), far):
            runs[number] = Run(fault, [backup, *on_breaker(study, study.relay[primary]), *far], until=backup)
    if grid and runs:
        stepper = Stepper(study, grid)
        saved = _saved(study, stepper, points, [*runs.items()])
        # The worst fault is not the only one: the ends of the affected stretch must be saved too.
        edges = [
            (
                number,
                Run(
                    replace(runs[number].fault, on=each.on, at=at),
                    runs[number].relays,
                    until=points[number][0].backup,
                ),
            )
            for number in sorted(saved)
            for each in points[number][1].stretches
            for at in (each.start, each.end)
        ]
        for number in _saved(study, stepper, points, edges):
            found[number] = found[number]._replace(loss=replace(found[number].loss, saved_by_sequence=True))
    return found


def _has_time(study: Study, key: StageKey, far: list[str]) -> bool:
    """Whether a far breaker could open a step before the backup stage trips."""
    stage = study.stage(key)
    times_s = (s.time_s or 0.0 for name in far for s in study.stages_of[name] if s.enabled)
    limit_s = 1e9 if stage.curve else (stage.time_s or 0.0) - study.options.time_step_s + TIME_TOLERANCE_S
    return any(time_s <= limit_s for time_s in times_s)


def _saved(
    study: Study, stepper: Stepper, points: Sequence[tuple[Pair, Check]], runs: list[tuple[int, Run]]
) -> set[int]:
    """The points in all of whose runs the fault is cleared, and the backup stage keeps a step in hand."""
    # The checks of a pair often share a fault.
    alike: dict[object, Run] = {}
    runs = [(number, alike.setdefault((run.fault, *run.relays), run)) for number, run in runs]
    stepper.finish([*alike.values()])
    step_s, lost = study.options.time_step_s - TIME_TOLERANCE_S, set()
    for number, run in runs:
        pair, check = points[number]
        key = pair.backup, check.function, check.stage
        close = any(
            stage.key == key and left_s < step_s for each in run.intervals for stage, left_s in each.resets
        )
        if close or run.unknown or not run.cleared:
            lost.add(number)
    return {number for number, _ in runs} - lost
