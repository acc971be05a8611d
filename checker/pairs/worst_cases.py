"""Applies the time test and the reach test to samples, and keeps the worst for each check."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Floats, Ints
from ...model.records import FAULT_TYPES
from ..relays.characteristics import NO_STAGE, PICKUP
from .batch import TIME_TOLERANCE_S, Batch, Sample

FULL, PARTIAL, NONE = 0, 1, 2
_SEES = 1e-6
# A lesser ratio is the trickle through a relay with no source behind it, and no sensitivity.
_FED = 0.01


class Evidence(NamedTuple):
    """Candidate witnesses. `covering` is the stage whose end of reach is meant, else `NO_STAGE`.

    `first` and `last` bound the positions, in `t`, at which the same `grade` holds in that case.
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


def end_of_reach(sample: Sample, node: Ints, row: Ints, checks: Ints, ratio: Floats) -> Floats:
    """The backup's ratio where each primary stage ends: m / s, or Z1 + (m - Z1) s.

    `node` and `row` are far ends, where `checks` have this `ratio`. The result is `[..., primary slot, row]`.
    """
    rows, batch = sample.rows, sample.rows.batch
    sensitivity = np.where(np.isfinite(sample.primary_s[:, node, row]), sample.primary[:, node, row], 1.0)
    reach_ohm, line_ohm = batch.table.gain[checks], batch.line_ohm[checks]
    beyond = line_ohm * ratio * (1 - sensitivity) + reach_ohm * sensitivity
    turns, stages = batch.turns[batch.scenarios.pair[rows.cases[row]]], rows.primary[:, row]
    if (apart := batch.table.distance[stages] & (turns > 0)).any() and batch.table.distance[checks].any():
        # That formula stretches what lies between the relays too: add only the primary's spare reach.
        flow = rows.tracks.take(row).flow(rows.type, sample.t[node, row])
        infeed = flow.at(1).phase_current_a / flow.at(0).phase_current_a
        spare_ohm = batch.table.gain[stages] * (1 - 1 / sensitivity) * infeed * turns
        beyond = np.where(apart, np.fmin(beyond, reach_ohm + spare_ohm * ratio), beyond)
    by_distance = reach_ohm * ratio / np.maximum(beyond, 1e-9)
    return np.where(batch.table.distance[checks], by_distance, ratio / sensitivity)


class WorstCases:
    """By check: `ratio` is the greatest that the setting must clear, `dial` the least delay that passes.

    `doubt` is a case that lacks data, or -1. `with_full` keeps evidence for checks that pass too.
    """

    def __init__(self, batch: Batch, *, with_full: bool = False) -> None:
        self.batch, self._with_full = batch, with_full
        size = len(batch.checks) + 1
        self.ratio, self.dial = np.zeros(size), np.zeros(size)
        self.margin_s, self.near, self.far = (np.full(size, np.inf) for _ in range(3))
        self.doubt = np.full(size, -1)
        self.evidence: list[Evidence] = []

    @np.errstate(invalid="ignore", divide="ignore")
    def add(self, sample: Sample, has_ends: bool) -> None:
        rows, batch = sample.rows, self.batch
        clear, exposed = batch.clear[rows.backup], sample.backup * ~sample.covered
        worst = exposed.max(1)
        blind = np.isnan(sample.primary.max(1)).any(0)
        doubt = np.isnan(worst) | (blind & (worst > clear))
        self._doubt(rows.backup, rows.cases, doubt)

        lead_s = sample.backup_s - (sample.needed_s - batch.step_s)
        lead_s = np.where(sample.backup >= PICKUP, lead_s, np.inf).min(1)
        np.minimum.at(self.margin_s, rows.backup.ravel(), np.where(doubt, np.inf, lead_s).ravel())
        self._uncovered(sample, exposed, ~doubt & (worst > (_SEES if self._with_full else clear)))
        if has_ends:
            self._least(self.near, sample, batch.scenarios.near)
            self._least(self.far, sample, batch.scenarios.far)
            self._far_ends(sample, blind)

    def _doubt(self, checks: Ints, cases: Ints, doubt: Bools) -> None:
        if doubt.any():
            np.maximum.at(self.doubt, checks[doubt], np.broadcast_to(cases, checks.shape)[doubt])

    def _ends(self, sample: Sample, where: Ints) -> tuple[Ints, Ints]:
        """The rows that hold such an end, and its node."""
        t = where[sample.rows.cases]
        row = np.flatnonzero(t >= 0)
        return row, -t[row]

    def _least(self, least: Floats, sample: Sample, where: Ints) -> None:
        row, node = self._ends(sample, where)
        ratio = sample.backup[:, node, row]
        np.minimum.at(
            least, sample.rows.backup[:, row].ravel(), np.where(ratio > _FED, ratio, np.inf).ravel()
        )

    def _uncovered(self, sample: Sample, exposed: Floats, flagged: Bools) -> None:
        """The time test, and part (a) of the reach test."""
        slot, row = np.nonzero(flagged)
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
        first, last = np.where(affected, t, 1).min(1), np.where(affected, t, 0).max(1)
        found = score[each, node], ratio[each, node], rows.cases[row], self._type(sample, row), t[each, node]
        self.evidence.append(Evidence(checks, grade, *found, np.full(len(row), NO_STAGE), first, last))

    def _to_clear(self, checks: Ints, ratio: Floats, here: Floats, needed_s: Floats) -> Floats:
        """A higher pickup also slows an inverse-time stage, which may be enough to have it covered."""
        batch = self.batch
        if not (inverse := batch.table.inverse[checks]).any():
            return ratio
        in_time = here * batch.clear[checks] / batch.table.ratio_for(checks, needed_s / batch.dial[checks])
        return np.where(inverse & np.isfinite(needed_s), np.minimum(ratio, in_time), ratio)

    def _far_ends(self, sample: Sample, blind: Bools) -> None:
        """Part (b) of the reach test. Arrays are `[backup slot, primary slot, row]` until reduced."""
        rows, batch = sample.rows, self.batch
        row, node = self._ends(sample, batch.scenarios.far)
        if not len(row):
            return
        checks, ratio = rows.backup[:, row], sample.backup[:, node, row]
        own_node = node if sample.curve.shape[1] > 1 else 0
        curve, backup_s = sample.curve[:, own_node, row], sample.backup_s[:, own_node, row]
        needed_s = sample.primary_s[:, node, row] + batch.step_s
        at_end = end_of_reach(sample, node, row, checks[:, None], ratio[:, None])
        covers = needed_s <= backup_s[:, None] + TIME_TOLERANCE_S
        options = np.where(covers, at_end, np.inf)
        best = options.min(1)
        covered, clear = np.isfinite(best), batch.clear[checks]
        fails = covered & (best > clear)
        self._doubt(checks, rows.cases[row], fails & blind[row])

        passes = (at_end <= clear[:, None]) & np.isfinite(needed_s)
        dial = np.where(passes, needed_s / curve[:, None], np.inf).min(1)
        np.maximum.at(self.dial, checks.ravel(), np.where(fails | (ratio > clear), dial, 0).ravel())
        to_clear = best
        if batch.table.inverse[checks].any():
            slowed = self._to_clear(checks[:, None], np.full_like(at_end, np.inf), ratio[:, None], needed_s)
            to_clear = np.minimum(best, np.maximum(at_end, slowed).min(1))
            covered = covered | np.isfinite(to_clear)
        np.maximum.at(self.ratio, checks.ravel(), np.where(covered, to_clear, 0).ravel())

        slot, at = np.nonzero((fails | (self._with_full & np.isfinite(best) & (best > _SEES))) & ~blind[row])
        covering = rows.primary[np.argmin(options[slot, :, at], axis=1), row[at]]
        t, score = sample.t[node[at], row[at]], best[slot, at]
        found = rows.cases[row[at]], self._type(sample, at), t, covering, t, t
        self.evidence.append(
            Evidence(checks[slot, at], fails[slot, at].astype(np.intp), score, score, *found)
        )

    @staticmethod
    def _type(sample: Sample, like: Ints) -> Ints:
        return np.full(len(like), FAULT_TYPES.index(sample.rows.type))
