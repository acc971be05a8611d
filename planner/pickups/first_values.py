"""The pickups and reaches that the formulas give, from which the optimiser starts."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ...checker import Auditor
from ...checker.neighbourhoods import SMALL_STUDY, is_dense
from ...checker.pairs.batch import solver_for
from ...checker.practice.variants import variants
from ...checker.workers import can_fork
from ...faults.batch import Grid
from ...model import Audit, Pair, Stage, StageKey, Study
from ...wording import Text
from ..calculation_sheet import Calculation, is_as_set, setting_column
from ..dials import Dial, dial_of, dials, with_dials
from ..loops import break_loops, setting_order
from ..optimisation.aside import aside
from ..rounds.task import Progress, auditing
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
    return _Setter(study, blank_only, time_limit_s, least_tms, jobs).values(before, progress)


def audited_first_values(
    study: Study,
    blank_only: bool,
    time_limit_s: float | None,
    least_tms: float,
    jobs: int,
    progress: Progress | None,
) -> tuple[Auditor, FirstValues]:
    """The formulas go round by round and leave processors idle, so they run beside the audit if they can."""

    def audited(jobs: int = jobs) -> Auditor:
        return Auditor(study, jobs=jobs, progress=auditing(progress, Text("optimiser.auditing_given")))

    if not (jobs > 1 and len(study.relays) > SMALL_STUDY and can_fork()) or variants(study):
        auditor = audited()
        return auditor, first_values(
            study, auditor.audit, blank_only, time_limit_s, least_tms, jobs, progress
        )
    setter = _Setter(study, blank_only, time_limit_s, least_tms, jobs)
    if isinstance(grid := solver_for(study), Grid):  # once for all the processes
        grid.prepare(earth=any(stage.is_earth for stage in study.stages))
    with aside(partial(setter.attempt, setter.order(())), progress) as result:
        # The formulas take the longer, except in a close mesh, so they are left a processor.
        auditor, attempt = audited(jobs if is_dense(study) else jobs - 1), result()
    return auditor, setter.values(auditor.audit, progress, attempt)


class _Attempt(NamedTuple):
    """The `stages` that were changed, in this `order`. It is in vain if any are `idle`."""

    order: Sequence[Sequence[str]]
    stages: Sequence[Stage]
    sheet: Mapping[tuple[StageKey, str], Calculation]
    idle: Mapping[StageKey, Text]


class _Setter:
    def __init__(
        self, study: Study, blank_only: bool, time_limit_s: float | None, least_tms: float, jobs: int
    ) -> None:
        if len(study.relays) <= SMALL_STUDY:
            jobs = 1  # it is done before a worker would have started
        elif time_limit_s:
            time_limit_s *= _LARGE_SHARE
        self._blank_only, self._limit_s, self._least_tms, self._jobs = (
            blank_only,
            time_limit_s,
            least_tms,
            jobs,
        )
        self._take(study)

    def _take(self, study: Study) -> None:
        from ...queries import find_pairs

        self._study, self._pairs = study, find_pairs(study)
        self._breaks = break_loops(study, self._pairs, self._limit_s).relays

    def order(self, in_modes: Iterable[tuple[str, str]]) -> list[list[str]]:
        return setting_order(self._study, self._pairs, self._breaks, in_modes)

    def values(
        self, before: Audit, progress: Progress | None, attempt: _Attempt | None = None
    ) -> FirstValues:
        """An `attempt` that was made without the audit stands if the audit leaves its order as it is."""
        in_modes = {(p.backup, p.primary) for p in before.pairs if not p.distant}
        in_modes -= {(p.backup, p.primary) for p in self._pairs}
        order, idle = self.order(in_modes), dict[StageKey, Text]()
        if not attempt or attempt.order != order:
            attempt = self.attempt(order, progress)
        while attempt.idle:
            # A stage in service needs a value. Without these stages the others have other duties.
            idle |= attempt.idle
            disabled = (replace(self._study.stage(key), enabled=False) for key in attempt.idle)
            self._take(self._study.with_stages(disabled))
            attempt = self.attempt(self.order(in_modes), progress)
        study = self._study.with_stages(attempt.stages)
        return FirstValues(study, self._pairs, attempt.sheet, idle, attempt.order, self._breaks)

    def attempt(self, order: Sequence[Sequence[str]], progress: Progress | None) -> _Attempt:
        study, pairs, jobs = self._study, self._pairs, self._jobs
        if progress:
            progress(Text("optimiser.formulas"))
        wanted = {stage.key for stage in study.stages if is_open(stage, stage.setting, self._blank_only)}
        readings = Readings(study, progress)
        with readings.crew.at_work(jobs):
            pickups = Pickups(study, pairs, order, wanted, {}, readings)
        # Rules know of more than the tables do: swings, motors, an open phase. What they refuse is set again.
        # They see a given time as it is. Whether its limits let it stay is for the optimiser to say.
        ranges = open_dials(study, pairs, False, self._least_tms, jobs)
        times = {s.key: ranges[s.key].low for s in study.stages if is_open(s, dial_of(s), self._blank_only)}
        if not wanted.isdisjoint(limits := broken_limits(with_dials(pickups.study, times), pairs, jobs)):
            with readings.crew.at_work(jobs):
                pickups = Pickups(study, pairs, order, wanted, limits, readings, pickups)
        if pickups.idle:
            return _Attempt(order, (), {}, pickups.idle)
        drawn_back = () if is_dense(study) else sorted(pickups.last_reaches)
        cells = {key: pickups.sheet[key, "reach_ohm"] for key in drawn_back}
        with readings.crew.at_work(jobs):
            last = LastReaches(pickups.study, pairs, cells, readings)
        sheet = pickups.sheet | {(key, "reach_ohm"): cell for key, cell in last.cells.items()}
        stages = []
        for old, new in zip(study.stages, last.study.stages, strict=True):
            if old.setting != new.setting and is_as_set(old, new.setting):
                cell, new = (old.key, setting_column(old)), replace(new, **{setting_column(old): old.setting})
                sheet[cell] = replace(sheet[cell], value=old.setting)
            stages += [new] * (new is not old)
        return _Attempt(order, stages, sheet, {})
