"""ratio(backup) <= clear, at (a) every uncovered fault and (b) the end of one covering stage's reach.

A ratio is measured over pickup, or reach over measured. `clear` is the greatest that the formulas in
clearance.py allow, as 1 / 1.1 for a current. Part (a) holds `time_test.uncovered_ratio[slot, node, row]` to
it. Part (b) starts from each far end of the primary's element whose breaker is still closed (7.2.1.9); its
arrays are `[backup slot, primary slot, far end]`. Between definite-time stages of one function the
standard has formulas for that end; between unlike stages `cover_ends` looks for it in the network.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Floats, Ints
from ...model.records import FAULT_TYPES
from .batch import Batch, Ends, Sample
from .cover_ends import Asked, CoverEnds, cover_ends
from .time_test import in_time


class FarEnds(NamedTuple):
    """Each backup stage, as a check, against each primary stage at each far end, at `t` in its case.

    `checks`, `ratio` and `curve` are the backup's, `[slot, far end]`; `stages`, `sensitivity` and `needed_s`
    are `[primary slot, far end]`. `blind` says that the primary lacks data. The test passes if, for some
    stage that `covers` the far end, `ends.ratio` is clear.
    """

    type: int
    cases: Ints
    t: Floats
    blind: Bools
    checks: Ints
    ratio: Floats
    curve: Floats
    stages: Ints
    sensitivity: Floats
    needed_s: Floats
    covers: Bools
    unlike: Bools
    ends: CoverEnds

    @property
    def if_covering(self) -> Floats:
        return np.where(self.covers, self.ends.ratio, np.inf)


def far_ends(sample: Sample, where: Ends) -> FarEnds:
    """Until `follow` has looked further, an unlike stage's cover ends at the far end itself."""
    row, node = where
    rows, table = sample.rows, sample.rows.batch.table
    checks, ratio, stages = rows.backup[:, row], sample.backup[:, node, row], rows.primary[:, row]
    own_node = node if sample.curve.shape[1] > 1 else 0
    needed_s = sample.primary_s[:, node, row] + rows.batch.step_s
    unlike = table.inverse[checks][:, None] | table.inverse[stages]
    for trait in (table.earth, table.distance):
        unlike |= trait[checks][:, None] != trait[stages]
    unlike &= ~table.is_unit(stages)
    at_end = end_of_reach(sample, node, row, checks[:, None], ratio[:, None])
    return FarEnds(
        type=FAULT_TYPES.index(rows.type),
        cases=rows.cases[row],
        t=sample.t[node, row],
        blind=sample.primary_unknown[row],
        checks=checks,
        ratio=ratio,
        curve=sample.curve[:, own_node, row],
        stages=stages,
        sensitivity=sample.primary[:, node, row],
        needed_s=needed_s,
        covers=in_time(needed_s, sample.backup_s[:, own_node, row][:, None]),
        unlike=unlike,
        ends=CoverEnds.at(np.where(unlike, ratio[:, None], at_end)),
    )


def follow(
    batch: Batch, found: Sequence[FarEnds], wanted: Sequence[Bools], *, with_full: bool = False
) -> None:
    """Puts the real `ends` in place of the wanted ones, for unlike stages that pick up at the far end."""
    places = [
        np.nonzero(mask & far.unlike & np.isfinite(far.needed_s))
        for far, mask in zip(found, wanted, strict=True)
    ]
    if not any(len(slot) for slot, _, _ in places):
        return
    parts = [
        Asked(
            type=np.full(len(at), far.type),
            case=far.cases[at],
            t=far.t[at],
            check=far.checks[slot, at],
            stage=far.stages[other, at],
            ratio=far.ratio[slot, at],
            sensitivity=far.sensitivity[other, at],
        )
        for far, (slot, other, at) in zip(found, places, strict=True)
    ]
    asked = Asked._make(map(np.concatenate, zip(*parts, strict=True)))
    ends, first = cover_ends(batch, asked, with_full=with_full), 0
    for far, place in zip(found, places, strict=True):
        last = first + len(place[0])
        for column, values in zip(far.ends, ends, strict=True):
            column[place] = values[first:last]
        first = last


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
