"""ratio(backup) <= clear, at (a) every uncovered fault and (b) the end of one covering stage's reach.

A ratio is measured over pickup, or reach over measured. `clear` is the greatest that the formulas in
clearance.py allow, as 1 / 1.1 for a current. Part (a) holds `time_test.uncovered_ratio[slot, node, row]` to
it. Part (b) starts from each far end of the primary's element whose breaker is still closed (7.2.1.9); its
arrays are `[backup slot, primary slot, far end]`.
"""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints
from .batch import Ends, Sample
from .time_test import in_time


class FarEnds(NamedTuple):
    """Each backup stage, as a check, against each primary stage at each far end.

    `checks`, `ratio` and `curve` are the backup's, `[slot, far end]`; `needed_s` is `[primary slot, far
    end]`. `at_end` is the backup's ratio where that primary stage's reach ends, and `if_covering` the
    same, but infinite where that stage does not cover. The test passes if the least of them is clear.
    """

    checks: Ints
    ratio: Floats
    curve: Floats
    needed_s: Floats
    at_end: Floats
    if_covering: Floats


def far_ends(sample: Sample, ends: Ends) -> FarEnds:
    row, node = ends
    checks, ratio = sample.rows.backup[:, row], sample.backup[:, node, row]
    own_node = node if sample.curve.shape[1] > 1 else 0
    needed_s = sample.primary_s[:, node, row] + sample.rows.batch.step_s
    at_end = end_of_reach(sample, node, row, checks[:, None], ratio[:, None])
    covers = in_time(needed_s, sample.backup_s[:, own_node, row][:, None])
    return FarEnds(
        checks=checks,
        ratio=ratio,
        curve=sample.curve[:, own_node, row],
        needed_s=needed_s,
        at_end=at_end,
        if_covering=np.where(covers, at_end, np.inf),
    )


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
