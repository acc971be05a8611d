"""What each check asks of the stage times, whatever they are now: the planner's constraints."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...model import Pair, StageKey, Study
from ...model.arrays import Floats, Ints
from ..neighbourhoods import pair_neighbourhoods
from ..pairs.batch import Batch, Sample, solver_for
from ..pairs.pairing import is_active, pairing
from ..pairs.positions import samples
from ..pairs.reach_test import end_of_reach
from ..relays.characteristics import NO_STAGE, PICKUP


@dataclass(frozen=True, slots=True)
class Demand:
    """Met if `backup_factor * dial(backup) >= factor * dial(stage) + step` for any of the `options`.

    A dial is a delay, whose factor is 1, or a time multiplier. Without options no delay can help.
    `exposed` is (element, first position, last position) of the faults that make this demand.
    """

    backup_factor: float
    options: tuple[tuple[StageKey, float], ...]
    exposed: tuple[tuple[str, float, float], ...]


@dataclass(frozen=True, slots=True)
class CheckDemands:
    """The check is not `none` if all of `in_time` are met, and `full` if all of `in_full` are as well.

    `timer_lead_s` is by how much the backup's earliest timer runs ahead of its dial.
    """

    backup: StageKey
    primary: str
    in_time: tuple[Demand, ...]
    in_full: tuple[Demand, ...]
    timer_lead_s: float


def demands(study: Study, pairs: Sequence[Pair]) -> list[CheckDemands]:
    """Pickups and reaches stay as they are. Faults whose data are missing make no demand.

    With inverse time the demands hold at the positions examined, so re-audit what is built on them.
    """
    solver, found = solver_for(study), []
    for part in pair_neighbourhoods(study, [pair for pair in pairs if is_active(study, pair)]):
        batch = Batch(solver, study, [pairing(study, pair) for pair in part])
        collector = _Collector(batch)
        for sample, has_ends in samples(batch, any_times=True):
            collector.add(sample, has_ends)
        found += collector.finish()
    return sorted(found, key=lambda each: (each.backup, each.primary))


_Key = tuple[float, tuple[tuple[int, float], ...]]


class _Collector:
    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self._found: dict[tuple[int, bool], dict[_Key, dict[str, tuple[float, float]]]] = defaultdict(dict)

    @np.errstate(invalid="ignore", divide="ignore")
    def add(self, sample: Sample, has_ends: bool) -> None:
        batch, rows = self._batch, sample.rows
        known = ~np.isnan(sample.primary).any(0)
        picks, clear = sample.primary >= PICKUP, batch.clear[rows.backup][:, None]
        factor = np.where(picks, batch.table.curve(rows.primary, sample.primary), np.inf)
        trips = known & (sample.backup >= PICKUP)
        for full, asked in ((False, trips), (True, known & (sample.backup > clear) & ~trips)):
            slot, node, row = np.nonzero(asked)
            self._note(sample, full, slot, node, row, factor[:, node, row])
        if has_ends:
            far = batch.scenarios.far[rows.cases]
            at_far = np.flatnonzero(far >= 0)
            slot, at = np.nonzero((known & (sample.backup > clear))[:, -far[at_far], at_far])
            row = at_far[at]
            node, checks = -far[row], rows.backup[slot, row]
            ratio = end_of_reach(sample, node, row, checks, sample.backup[slot, node, row])
            self._note(
                sample,
                True,
                slot,
                node,
                row,
                np.where(ratio <= batch.clear[checks], factor[:, node, row], np.inf),
            )

    def _note(self, sample: Sample, full: bool, slot: Ints, node: Ints, row: Ints, factors: Floats) -> None:
        if not len(row):
            return
        scenarios, rows = self._batch.scenarios, sample.rows
        own = np.minimum(np.broadcast_to(sample.curve, sample.backup.shape)[slot, node, row], 1e6)
        checks, cases = rows.backup[slot, row], rows.cases[row]
        stages = np.where(np.isfinite(factors), rows.primary[:, row], NO_STAGE)
        factors = np.where(stages == NO_STAGE, 0, factors)
        columns = np.vstack([checks, scenarios.place[cases], stages, own.round(6), factors.round(6)])
        order = np.lexsort(columns)
        starts = np.flatnonzero(np.r_[True, np.diff(columns[:, order], axis=1).any(0)])
        at = scenarios.start[cases] + sample.t[node, row] * (scenarios.end - scenarios.start)[cases]
        bounds = (
            np.minimum.reduceat(at[order], starts).tolist(),
            np.maximum.reduceat(at[order], starts).tolist(),
        )
        for each, first, last in zip(order[starts].tolist(), *bounds, strict=True):
            options = zip(stages[:, each].tolist(), factors[:, each].round(6).tolist(), strict=True)
            key = (
                round(own.item(each), 6),
                tuple(sorted(option for option in options if option[0] != NO_STAGE)),
            )
            places = self._found[checks.item(each), full].setdefault(key, {})
            on, _ = scenarios.where(cases.item(each))
            before = places.get(on, (first, last))
            places[on] = min(first, before[0]), max(last, before[1])

    def finish(self) -> list[CheckDemands]:
        batch = self._batch
        return [
            CheckDemands(
                stage.key,
                batch.pairings[pair].primary.id,
                self._demands(check, False),
                self._demands(check, True),
                round(batch.table.dial.item(check) - batch.dial.item(check), 6),
            )
            for check, (pair, stage) in enumerate(batch.checks)
            if (check, False) in self._found or (check, True) in self._found
        ]

    def _demands(self, check: int, full: bool) -> tuple[Demand, ...]:
        stages = self._batch.table.stages
        return tuple(
            Demand(
                own,
                tuple((stages[stage].key, factor) for stage, factor in options),
                tuple((on, round(first, 4), round(last, 4)) for on, (first, last) in sorted(places.items())),
            )
            for (own, options), places in sorted(self._found.get((check, full), {}).items())
        )
