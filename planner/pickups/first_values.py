"""The pickups and reaches that the formulas give, from which the optimiser starts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...checker.neighbourhoods import SMALL_STUDY
from ...model import Audit, Pair, Stage, StageKey, Study
from ...wording import Text
from ..calculation_sheet import Calculation
from ..dials import Dial, dial_of, dials, with_dials
from ..loops import break_loops, setting_order
from ..rounds.task import Progress
from ..rule_limits import broken_limits
from .calculation import Pickups
from .known_readings import Readings
from .last_reaches import LastReaches

# In a large study, a break point or two more than the least matter less than the wait.
_LARGE_SHARE = 0.1


class FirstValues(NamedTuple):
    """`order` is that in which the relays were set. The `idle` stages are disabled, each for its reason."""

    study: Study
    pairs: Sequence[Pair]
    sheet: Mapping[tuple[StageKey, str], Calculation]
    idle: Mapping[StageKey, Text]
    order: Sequence[Sequence[str]]
    break_points: tuple[str, ...]


def is_open(stage: Stage, value: float | None, blank_only: bool) -> bool:
    """Whether the cell of this stage that has this value is to be set."""
    return stage.enabled and stage.function != "unit" and (value is None or not (stage.locked or blank_only))


def open_dials(
    study: Study, pairs: Sequence[Pair], blank_only: bool, least_tms: float, jobs: int = 1
) -> dict[StageKey, Dial]:
    held = (replace(s, locked=True) for s in study.stages if not is_open(s, dial_of(s), blank_only))
    return dials(study.with_stages(held), pairs, afresh=True, least_tms=least_tms, jobs=jobs)


def first_values(
    study: Study,
    before: Audit,
    blank_only: bool,
    time_limit_s: float | None,
    least_tms: float,
    jobs: int,
    progress: Progress | None,
) -> FirstValues:
    """`before` is the audit of the study, which knows the pairs that only some modes have."""
    from ...queries import find_pairs

    pairs, idle = find_pairs(study), dict[StageKey, Text]()
    in_modes = {(p.backup, p.primary) for p in before.pairs if not p.distant}
    in_modes -= {(p.backup, p.primary) for p in pairs}
    if len(study.relays) <= SMALL_STUDY:
        jobs = 1  # it is done before a worker would have started
    elif time_limit_s:
        time_limit_s *= _LARGE_SHARE
    if progress:
        progress(Text("optimiser.formulas"))
    while True:
        breaks = break_loops(study, pairs, time_limit_s)
        order = setting_order(study, pairs, breaks.relays, in_modes)
        wanted = {stage.key for stage in study.stages if is_open(stage, stage.setting, blank_only)}
        readings = Readings(study, progress)
        with readings.crew.at_work(jobs):
            pickups = Pickups(study, pairs, order, wanted, {}, readings)
        # Rules know of more than the tables do: swings, motors, an open phase. What they refuse is set again.
        times = {key: dial.low for key, dial in open_dials(study, pairs, blank_only, least_tms, jobs).items()}
        if not wanted.isdisjoint(limits := broken_limits(with_dials(pickups.study, times), pairs, jobs)):
            with readings.crew.at_work(jobs):
                pickups = Pickups(study, pairs, order, wanted, limits, readings, pickups)
        if not pickups.idle:
            cells = {key: pickups.sheet[key, "reach_ohm"] for key in sorted(pickups.last_reaches)}
            with readings.crew.at_work(jobs):
                last = LastReaches(pickups.study, pairs, cells, readings)
            sheet = pickups.sheet | {(key, "reach_ohm"): cell for key, cell in last.cells.items()}
            return FirstValues(last.study, pairs, sheet, idle, order, breaks.relays)
        # A stage in service needs a value. Without these stages the others have other duties.
        idle |= pickups.idle
        study = study.with_stages(replace(study.stage(key), enabled=False) for key in pickups.idle)
        pairs = find_pairs(study)
