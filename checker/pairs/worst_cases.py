"""Keeps, for each check, the faults that come off worst in the time test and the reach test."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Floats, Ints, nonzero
from ...model.records import FAULT_TYPES
from ..relays.characteristics import NO_STAGE, PICKUP
from . import reach_test, time_test
from .batch import Batch, Sample
from .cover_ends import NO_SPAN, SAME
from .positions import Backups, backups, samples_of
from .reach_test import FarEnds

FULL, PARTIAL, NONE = 0, 1, 2
_SEES = 1e-6
# A lesser ratio is the trickle through a relay with no source behind it, and no sensitivity.
_FED = 0.01


class Evidence(NamedTuple):
    """Candidate witnesses. `covering` is the stage whose end of reach is meant, else `NO_STAGE`.

    The highest `score` of a check's worst `grade` is its witness; `ratio` is what it must clear there.
    `first` and `last` bound the positions, in `t`, at which the same `grade` holds in that case.
    Between `unlike` stages the end of cover lies at `at` on `span`, if that is not `NO_SPAN`.
    """

    check: Ints
    grade: Ints
    score: Floats
    ratio: Floats
    case: Ints
    type: Ints
    t: Floats
    covering: Ints
    first: Floats
    last: Floats
    unlike: Bools
    span: Ints
    at: Floats


def worst_cases(batch: Batch, *, with_full: bool = False) -> "WorstCases":
    worst = WorstCases(batch, with_full=with_full)
    for seen in backups(batch):
        worst.add_sensitivities(seen)
        for sample, has_ends in samples_of(seen if with_full else seen.stirred(), with_full=with_full):
            worst.add(sample, has_ends)
    worst.finish()
    return worst


class WorstCases:
    """By check: `ratio` is the greatest that the setting must clear, `dial` the least delay that passes.

    Without `with_full`, a `ratio` that is clear already says no more than that. `near` and `far` are the
    least sensitivities. `doubt` is a case that lacks data, or -1.
    `with_full` keeps evidence for checks that pass too.
    """

    def __init__(self, batch: Batch, *, with_full: bool = False) -> None:
        self.batch, self._with_full = batch, with_full
        size = len(batch.checks) + 1
        self.ratio, self.dial = np.zeros(size), np.zeros(size)
        self.margin_s, self.near, self.far = (np.full(size, np.inf) for _ in range(3))
        self.doubt = np.full(size, -1)
        self.evidence: list[Evidence] = []
        self._far: list[FarEnds] = []

    @np.errstate(invalid="ignore", divide="ignore")
    def add(self, sample: Sample, has_ends: bool) -> None:
        rows, batch = sample.rows, self.batch
        clear, exposed = batch.clear[rows.backup], time_test.uncovered_ratio(sample)
        worst = exposed.max(1)
        blind = sample.primary_unknown
        doubt = np.isnan(worst) | (blind & (worst > clear))
        self._doubt(rows.backup, rows.cases, doubt)

        lead_s = time_test.margin_s(sample)
        np.minimum.at(self.margin_s, rows.backup.ravel(), np.where(doubt, np.inf, lead_s).ravel())
        self._uncovered(sample, exposed, ~doubt & (worst > (_SEES if self._with_full else clear)))
        if has_ends:
            floor = np.zeros_like(batch.idle) if self._with_full else batch.idle
            if len((far := reach_test.far_ends(sample, floor)).checks):
                self._far.append(far)

    @np.errstate(invalid="ignore")
    def add_sensitivities(self, seen: Backups) -> None:
        rows, scenarios, own_kind = seen.rows, self.batch.scenarios, seen.rows.own_kind
        for least, where in ((self.near, scenarios.near), (self.far, scenarios.far)):
            t = where[rows.cases]
            ratio = np.where(t > 0, seen.ratio[:, -1], seen.ratio[:, 0])
            counts = own_kind & (t >= 0) & (ratio > _FED)
            np.minimum.at(least, rows.backup[counts], ratio[counts])

    @np.errstate(invalid="ignore", divide="ignore")
    def finish(self) -> None:
        """Judges the far ends. They wait until now, so that faults beyond them are solved all at once."""
        found, self._far = self._far, []
        reach_test.follow(self.batch, found, [*map(self._unsettled, found)], with_full=self._with_full)
        for far in found:
            self._far_ends(far)

    def _unsettled(self, far: FarEnds) -> Bools:
        """`[primary slot, far end]`: where the formulas for like stages are not enough."""
        clear = self.batch.clear[far.checks]
        like = far.covers & ~far.unlike
        unsettled = (far.ratio > clear) & ~(like & (far.ends.ratio <= clear)).any(0)
        if self._with_full:
            unsettled |= (far.ratio > _SEES) & ~(like & ~self.batch.table.is_unit(far.stages)).any(0)
        # Of a definite-time check, a stage that is too slow to cover can only lower the delay that would
        # pass. It cannot, if a like stage that is clear asks no more, or if other faults ask as much.
        enough_s = np.where(~far.unlike & (far.ends.ratio <= clear), far.needed_s, np.inf).min(0)
        may_lower = (far.needed_s < enough_s) & (enough_s > self.dial[far.checks])
        return unsettled & (far.covers | may_lower | self.batch.table.inverse[far.checks])

    def _doubt(self, checks: Ints, cases: Ints, doubt: Bools) -> None:
        if doubt.any():
            np.maximum.at(self.doubt, checks[doubt], np.broadcast_to(cases, checks.shape)[doubt])

    def _uncovered(self, sample: Sample, exposed: Floats, flagged: Bools) -> None:
        """The time test, and part (a) of the reach test."""
        slot, row = nonzero(flagged)
        if not len(row):
            return
        rows, batch, each = sample.rows, self.batch, np.arange(len(row))
        checks, ratio = rows.backup[slot, row], exposed[slot, :, row]
        t, needed_s, curve = sample.t[:, row].T, sample.needed_s[:, row].T, sample.curve[slot, :, row]
        clear = batch.clear[checks][:, None]
        fails, trips = ratio > clear, ratio >= PICKUP
        dial = np.where(np.isinf(needed_s), np.inf, needed_s / curve)
        np.maximum.at(self.dial, checks, np.where(fails, dial, 0).max(1))
        np.maximum.at(self.ratio, checks, self._to_clear(checks[:, None], ratio, ratio, needed_s).max(1))

        grade = np.asarray(fails.any(1), np.intp) + trips.any(1)
        score = ratio
        if (timed := batch.has_inverse[batch.scenarios.pair[rows.cases[row]]] & (grade == NONE)).any():
            # With inverse time the telling fault is the one with the least margin.
            shortfall_s = np.minimum(needed_s - sample.backup_s[slot, :, row], 1e3)
            score = np.where(timed[:, None], trips * (shortfall_s + 1e-3 * np.minimum(ratio, 1e3)), ratio)
        node = np.argmax(score >= score.max(1, keepdims=True) * (1 - 1e-9), axis=1)
        affected = np.where((grade == NONE)[:, None], trips, fails)
        self.evidence.append(
            Evidence(
                check=checks,
                grade=grade,
                score=score[each, node],
                ratio=ratio[each, node],
                case=rows.cases[row],
                type=np.full(len(row), FAULT_TYPES.index(rows.type)),
                t=t[each, node],
                covering=np.full(len(row), NO_STAGE),
                first=np.where(affected, t, 1).min(1),
                last=np.where(affected, t, 0).max(1),
                unlike=np.zeros(len(row), bool),
                span=np.full(len(row), NO_SPAN),
                at=t[each, node],
            )
        )

    def _to_clear(self, checks: Ints, ratio: Floats, here: Floats, needed_s: Floats) -> Floats:
        """A higher pickup also slows an inverse-time stage, which may be enough to have it covered."""
        batch = self.batch
        if not (inverse := batch.table.inverse[checks]).any():
            return ratio
        in_time = time_test.slowed_ratio(batch, checks, here, needed_s)
        return np.where(inverse & np.isfinite(needed_s), np.minimum(ratio, in_time), ratio)

    def _far_ends(self, far: FarEnds) -> None:
        """Part (b) of the reach test."""
        batch, checks, ends, if_covering = self.batch, far.checks, far.ends, far.if_covering
        best = if_covering.min(0)
        covered, clear = np.isfinite(best), batch.clear[checks]
        fails = covered & (best > clear)
        blind = far.blind | (far.covers & ends.unknown).any(0)
        self._doubt(checks, far.cases, fails & blind)

        here = np.where(np.isfinite(far.needed_s), far.needed_s / far.curve, np.inf)
        dial = np.maximum(here, ends.least_dial(clear)).min(0)
        np.maximum.at(self.dial, checks, np.where(fails | (far.ratio > clear), dial, 0))
        to_clear = best
        if (inverse := batch.table.inverse[checks]).any():
            slowed = self._to_clear(checks, np.full_like(ends.ratio, np.inf), far.ratio, far.needed_s)
            to_clear = np.where(inverse, np.minimum(best, np.maximum(ends.to_clear, slowed).min(0)), best)
            covered = covered | np.isfinite(to_clear)
        np.maximum.at(self.ratio, checks, np.where(covered, to_clear, 0))

        at = np.flatnonzero((fails | (self._with_full & np.isfinite(best) & (best > _SEES))) & ~blind)
        other = np.argmax(if_covering[:, at] * SAME <= best[at], axis=0)
        self.evidence.append(
            Evidence(
                check=checks[at],
                grade=fails[at].astype(np.intp),
                score=best[at],
                ratio=best[at],
                case=far.cases[at],
                type=np.full(len(at), far.type),
                t=far.t[at],
                covering=far.stages[other, at],
                first=far.t[at],
                last=far.t[at],
                unlike=far.unlike[other, at],
                span=ends.span[other, at],
                at=ends.t[other, at],
            )
        )
