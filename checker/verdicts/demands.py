"""What each check asks of the stage times, whatever they are now: the planner's constraints."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...model import Pair, Stage, StageKey, Study
from ...model.arrays import Floats, Ints, changes, nonzero, taken
from ..neighbourhoods import pair_neighbourhoods
from ..pairs.batch import Batch, Sample, solver_for
from ..pairs.pairing import is_active, pairing
from ..pairs.positions import backups, samples_of
from ..pairs.reach_test import FarEnds, far_ends, follow
from ..relays.characteristics import NO_STAGE, PICKUP


@dataclass(frozen=True, slots=True)
class Demand:
    """Met if `backup_factor * dial(backup) >= factor * dial(stage) + step` for any of the `options`.

    A dial is a delay, whose factor is 1, or a time multiplier. Without options no delay can help.
    `exposed` is (element, first position, last position) of the faults that make this demand.
    `settings` has the pickup or reach of each option's stage.
    """

    backup_factor: float
    options: tuple[tuple[StageKey, float], ...]
    exposed: tuple[tuple[str, float, float], ...]
    settings: tuple[float | None, ...]


@dataclass(frozen=True, slots=True)
class CheckDemands:
    """The check is not `none` if all of `in_time` are met, and `full` if all of `in_full` are as well.

    `timer_lead_s` is by how much the backup's earliest timer runs ahead of its dial, and `setting` is the
    backup's pickup or reach.
    """

    backup: StageKey
    primary: str
    in_time: tuple[Demand, ...]
    in_full: tuple[Demand, ...]
    timer_lead_s: float
    setting: float | None


def demands(
    study: Study, pairs: Sequence[Pair], choices: Mapping[StageKey, Sequence[float]] | None = None
) -> list[CheckDemands]:
    """A stage in `choices` takes part once with each of its pickups or reaches. Missing data make no demand.

    With inverse time the demands hold at the positions examined, so re-audit what is built on them.
    """

    def each_way(stages: Sequence[Stage]) -> tuple[Stage, ...]:
        found = []
        for stage in stages:
            column, values = "reach_ohm" if stage.is_distance else "pickup_a", (choices or {}).get(stage.key)
            found += [replace(stage, **{column: value}) for value in values] if values else [stage]
        return tuple(found)

    solver, found = solver_for(study), []
    for part in pair_neighbourhoods(study, [pair for pair in pairs if is_active(study, pair)]):
        own = (pairing(study, pair) for pair in part)
        own = [
            replace(each, checked=each_way(each.checked), covering=each_way(each.covering)) for each in own
        ]
        batch = Batch(solver, study, own)
        collector = _Collector(batch)
        for seen in backups(batch):
            for sample, has_ends in samples_of(seen.stirred(), any_times=True):
                collector.add(sample, has_ends)
        found += collector.finish()
    return sorted(found, key=lambda each: (each.backup, each.primary))


_MOST_FACTOR = 1e6
_Key = tuple[float, tuple[tuple[int, float], ...]]


class _Covers(NamedTuple):
    """`[slot, fault]`: the primary's stages that pick up, and their factors. `mark` is a hash of both."""

    stages: Ints
    factors: Floats
    mark: Ints

    @classmethod
    def of(cls, stages: Ints, factors: Floats) -> "_Covers":
        stages = np.where(np.isfinite(factors), stages, NO_STAGE).reshape(len(stages), -1)
        factors = np.where(stages == NO_STAGE, 0, factors.reshape(stages.shape)).round(6)
        return cls(stages, factors, _mixed(*stages, *factors.view(np.int64)))


def _mixed(*columns: Ints) -> Ints:
    """A hash of each row. One sort by it is much quicker than one by all the columns."""
    found = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        found += column.astype(np.uint64)
        found *= np.uint64(0x9E3779B97F4A7C15)
        found ^= found >> np.uint64(29)
    return found.view(np.int64)


class _Collector:
    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self._found: dict[tuple[int, bool], dict[_Key, dict[str, tuple[float, float]]]] = defaultdict(dict)
        self._keys = [stage.key for stage in batch.table.stages]
        self._far: list[FarEnds] = []

    @np.errstate(invalid="ignore", divide="ignore")
    def add(self, sample: Sample, has_ends: bool) -> None:
        batch, rows = self._batch, sample.rows
        known = ~np.isnan(sample.primary).any(0)
        picks, clear = sample.primary >= PICKUP, batch.clear[rows.backup][:, None]
        factor = np.where(picks, batch.table.curve(rows.primary, sample.primary), np.inf)
        trips = known & (sample.backup >= PICKUP)
        covers = _Covers.of(np.broadcast_to(rows.primary[:, None], factor.shape), factor)
        for full, asked in ((False, trips), (True, known & (sample.backup > clear) & ~trips)):
            slot, node, row = nonzero(asked)
            own = np.broadcast_to(sample.curve, sample.backup.shape)[slot, node, row]
            where = rows.cases[row], sample.t[node, row]
            self._note(full, rows.backup[slot, row], own, *where, covers, node * len(rows.cases) + row)
        if has_ends:
            self._far.append(far_ends(sample, batch.clear))

    @np.errstate(invalid="ignore", divide="ignore")
    def _add_far_ends(self) -> None:
        batch = self._batch
        follow(batch, self._far, [~far.blind for far in self._far])
        for far in self._far:
            at = np.flatnonzero(~far.blind)
            checks, own, stages, ends = far.checks[at], far.curve[at], far.stages[:, at], taken(far.ends, at)
            factors = batch.table.curve(stages, far.sensitivity[:, at]) + np.zeros(stages.shape)
            # A stage that is tightest beyond the far end gets the factor that asks the same dial here.
            dial = ends.least_dial(batch.clear[checks])
            beyond = (dial * np.minimum(own, _MOST_FACTOR) - batch.step_s) / batch.table.dial[stages]
            factors = np.where(batch.table.inverse[stages], np.fmax(factors, beyond), factors)
            factors[np.isinf(dial) | np.isinf(far.needed_s[:, at])] = np.inf
            self._note(
                True, checks, own, far.cases[at], far.t[at], _Covers.of(stages, factors), np.arange(len(at))
            )

    def _note(
        self, full: bool, checks: Ints, own: Floats, cases: Ints, t: Floats, covers: _Covers, column: Ints
    ) -> None:
        """Each fault has its `column` of the `covers`."""
        if not len(checks):
            return
        scenarios, own = self._batch.scenarios, np.minimum(own, _MOST_FACTOR)
        marks = _mixed(checks, scenarios.place[cases], own.round(6).view(np.int64), covers.mark[column])
        order = marks.argsort()
        starts = changes(marks[order]).nonzero()[0]
        at = scenarios.start[cases] + t * (scenarios.end - scenarios.start)[cases]
        bounds = (
            np.minimum.reduceat(at[order], starts).tolist(),
            np.maximum.reduceat(at[order], starts).tolist(),
        )
        each = order[starts]
        stages, factors = (table.take(column[each], axis=1).T.tolist() for table in covers[:2])
        found = checks[each].tolist(), cases[each].tolist(), own[each].tolist(), stages, factors, *bounds
        for check, case, own_factor, numbers, their_factors, first, last in zip(*found, strict=True):
            options = sorted(pair for pair in zip(numbers, their_factors, strict=True) if pair[0] != NO_STAGE)
            places = self._found[check, full].setdefault((round(own_factor, 6), tuple(options)), {})
            on, _ = scenarios.where(case)
            before = places.get(on, (first, last))
            places[on] = min(first, before[0]), max(last, before[1])

    def finish(self) -> list[CheckDemands]:
        self._add_far_ends()
        batch = self._batch
        return [
            CheckDemands(
                stage.key,
                batch.pairings[pair].primary.id,
                self._demands(check, False),
                self._demands(check, True),
                round(batch.table.dial.item(check) - batch.dial.item(check), 6),
                stage.setting,
            )
            for check, (pair, stage) in enumerate(batch.checks)
            if (check, False) in self._found or (check, True) in self._found
        ]

    def _demands(self, check: int, full: bool) -> tuple[Demand, ...]:
        stages, keys = self._batch.table.stages, self._keys
        return tuple(
            Demand(
                own,
                tuple((keys[stage], factor) for stage, factor in options),
                tuple((on, round(first, 4), round(last, 4)) for on, (first, last) in sorted(places.items())),
                tuple(stages[stage].setting for stage, _ in options),
            )
            for (own, options), places in sorted(self._found.get((check, full), {}).items())
        )
