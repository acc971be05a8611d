"""ratio(backup) <= clear, at (a) every uncovered fault and (b) the end of one covering stage's reach.

A ratio is measured over pickup, or reach over measured. `clear` is the greatest that the formulas in
clearance.py allow, as 1 / 1.1 for a current. Part (a) holds `time_test.uncovered_ratio[slot, node, row]` to
it. Part (b) starts from each far end of the primary's element whose breaker is still closed (7.2.1.9); its
arrays are `[primary slot, far end]`, a far end for each check. Between definite-time stages of one function
the standard has formulas for that end; between unlike stages `cover_ends` looks for it in the network.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Floats, Ints, nonzero
from ...model.records import FAULT_TYPES
from .batch import Batch, Rows, Sample
from .cover_ends import Asked, CoverEnds, cover_ends
from .time_test import in_time


class FarEnds(NamedTuple):
    """A backup stage, as a check, against each primary stage at a far end, at `t` in its case.

    `ratio` and `curve` are the backup's, and `blind` says that the primary lacks data. The rest, from
    `stages` on, are `[primary slot, far end]`. The test passes if, for some stage that `covers` the far end,
    `ends.ratio` is clear.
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


def far_ends(sample: Sample, floor: Floats) -> FarEnds:
    """Those at which a ratio is above `floor[check]`.

    Until `follow` has looked further, an unlike stage's cover ends at the far end itself.
    """
    rows, batch, table = sample.rows, sample.rows.batch, sample.rows.batch.table
    row, node = rows.ends(batch.scenarios.far)
    slot, at = nonzero(sample.backup[:, node, row] > floor[rows.backup.take(row, axis=1)])
    row, node = row[at], node[at]
    checks, ratio, stages = (
        rows.backup[slot, row],
        sample.backup[slot, node, row],
        rows.primary.take(row, axis=1),
    )
    own_node = node if sample.curve.shape[1] > 1 else 0
    sensitivity, primary_s = (_at(each, node, row) for each in (sample.primary, sample.primary_s))
    needed_s = primary_s + batch.step_s
    unlike = table.inverse[checks] | table.inverse[stages]
    for trait in (table.earth, table.distance):
        unlike |= trait[checks] != trait[stages]
    unlike &= ~table.is_unit(stages)
    t = sample.t[node, row]
    at_end = end_of_reach(rows, row, t, checks, ratio, np.where(np.isfinite(primary_s), sensitivity, 1.0))
    return FarEnds(
        type=FAULT_TYPES.index(rows.type),
        cases=rows.cases[row],
        t=t,
        blind=sample.primary_unknown[row],
        checks=checks,
        ratio=ratio,
        curve=sample.curve[slot, own_node, row],
        stages=stages,
        sensitivity=sensitivity,
        needed_s=needed_s,
        covers=in_time(needed_s, sample.backup_s[slot, own_node, row]),
        unlike=unlike,
        ends=CoverEnds.at(np.where(unlike, ratio, at_end)),
    )


def _at(values: Floats, node: Ints, row: Ints) -> Floats:
    """`values[:, node, row]`, laid out by slot."""
    return values.reshape(len(values), -1).take(node * values.shape[2] + row, axis=1)


def follow(
    batch: Batch, found: Sequence[FarEnds], wanted: Sequence[Bools], *, with_full: bool = False
) -> None:
    """Puts the real `ends` in place of the wanted ones, for unlike stages that pick up at the far end."""
    places = [
        nonzero(mask & far.unlike & np.isfinite(far.needed_s))
        for far, mask in zip(found, wanted, strict=True)
    ]
    if not any(len(at) for _, at in places):
        return
    parts = [
        Asked(
            type=np.full(len(at), far.type),
            case=far.cases[at],
            t=far.t[at],
            check=far.checks[at],
            stage=far.stages[other, at],
            ratio=far.ratio[at],
            sensitivity=far.sensitivity[other, at],
            dial_only=~far.covers[other, at] & ~batch.table.inverse[far.checks[at]],
        )
        for far, (other, at) in zip(found, places, strict=True)
    ]
    asked = Asked._make(map(np.concatenate, zip(*parts, strict=True)))
    ends, first = cover_ends(batch, asked, with_full=with_full), 0
    for far, place in zip(found, places, strict=True):
        last = first + len(place[0])
        for column, values in zip(far.ends, ends, strict=True):
            column[place] = values[first:last]
        first = last


def end_of_reach(
    rows: Rows, row: Ints, t: Floats, checks: Ints, ratio: Floats, sensitivity: Floats
) -> Floats:
    """The backup's ratio where each primary stage ends: m / s, or Z1 + (m - Z1) s.

    `row` and `t` are far ends, where `checks` have this `ratio` and the primary `sensitivity[slot, far end]`.
    """
    batch = rows.batch
    reach_ohm, line_ohm = batch.table.gain[checks], batch.line_ohm[checks]
    beyond = line_ohm * ratio * (1 - sensitivity) + reach_ohm * sensitivity
    turns = batch.turns[batch.scenarios.pair[rows.cases[row]]]
    if len(apart := np.flatnonzero((turns > 0) & batch.table.distance[checks])):
        # That formula stretches what lies between the relays too: add only the primary's spare reach.
        own = rows.take(row[apart])
        flow = own.flow(t[apart])
        infeed = flow.at(1).phase_current_a / flow.at(0).phase_current_a
        spare_ohm = batch.table.gain[own.primary] * (1 - 1 / sensitivity[:, apart]) * infeed * turns[apart]
        shorter = np.where(
            batch.table.distance[own.primary], reach_ohm[apart] + spare_ohm * ratio[apart], np.nan
        )
        beyond[:, apart] = np.fmin(beyond[:, apart], shorter)
    by_distance = reach_ohm * ratio / np.maximum(beyond, 1e-9)
    return np.where(batch.table.distance[checks], by_distance, ratio / sensitivity)
