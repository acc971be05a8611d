"""Finds the extreme of a quantity among the faults at each of many targets."""

from collections.abc import Sequence
from math import inf, nan
from typing import NamedTuple

import numpy as np

from ...model import Stage
from ...model.arrays import Ints, changes, ranges
from ..relays.characteristics import NO_STAGE, StageTable, numbered
from ..relays.figures import rounded
from .fault_cases import FaultCases, Target
from .readings import FaultQuantity, FaultSample, Gap, Reading


class Gauge(NamedTuple):
    """Stages that measure together, the measure's `bound`, and the numbers of the targets to be read."""

    stages: Sequence[Stage]
    bound: float
    targets: Sequence[int]


def extremes(
    solved: FaultCases, targets: Sequence[Target], gauges: Sequence[Gauge], quantity: FaultQuantity
) -> list[tuple[int, Reading]]:
    """A reading wherever there is something to measure, each after the number of its gauge."""
    rows = [
        (n, at) for n, each in enumerate(gauges) if each.stages or not quantity.stages for at in each.targets
    ]
    if not rows:
        return []
    count, (gauge, target) = len(rows), np.array(rows, np.intp).T
    stages, slots = numbered([each.stages for each in gauges])
    slots, bounds = slots[:, gauge], np.array([each.bound for each in gauges], float)[gauge]
    table, sign = StageTable(stages), 1 if quantity.least else -1
    edges = solved.target.searchsorted(np.arange(len(targets) + 1))
    all_rows, all_cases = ranges(edges[target], np.diff(edges)[target])

    # Signed so that the least counts, whichever extreme is wanted.
    best, case, stage = np.full(count, inf), np.full(count, -1), np.full(count, NO_STAGE)
    kind, gap = np.zeros(count, np.intp), np.zeros(count, bool)
    present = np.bincount(all_rows[solved.has(quantity.types[0])[all_cases]], minlength=count)
    gap[present == 0] = [solved.expected(each) for each in target[present == 0].tolist()]
    for number, type in enumerate(quantity.types):
        usable = (solved.has(type) & (solved.fed | (not quantity.fed)))[all_cases]
        row, cases, which = _in_service(solved, all_rows[usable], all_cases[usable], slots, stages)
        if not len(cases):
            continue
        sample = FaultSample(solved, type, cases, table, which, bounds[row])
        with np.errstate(all="ignore"):
            values = sign * quantity.measure(sample)
        unknown = np.isnan(values)
        gap[row[unknown]] = True
        values[unknown] = inf
        starts = np.flatnonzero(changes(row))
        least = np.full(count, inf)
        least[row[starts]] = rounded(np.minimum.reduceat(values, starts))
        # Among faults that are as bad, the first is the plainest: no outage, far end closed.
        near = (least * (1 + 2e-6 * np.sign(least)) + 1e-6)[row]
        ties = np.flatnonzero((values <= near) & (values < inf))
        first = ties[changes(row[ties])]
        chosen = first[(least < best)[row[first]]]
        here = row[chosen]
        best[here], case[here], kind[here] = least[here], cases[chosen], number
        if stages:
            stage[here] = which[
                np.argmax(np.nan_to_num(sample.ratio[:, chosen]) - (which[:, chosen] < 0), 0), chosen
            ]

    found, types = [], quantity.types
    columns = gauge, target, np.where(case < 0, nan, sign * best + 0.0), stage, case, kind, gap
    kept = np.flatnonzero(gap | (case >= 0))
    for n, at, value, decides, witness, type, lacking in zip(
        *(c[kept].tolist() for c in columns), strict=True
    ):
        group = gauges[n].stages
        named = stages[decides] if decides >= 0 else group[0] if group else None
        lacks = Gap(solved, at, types, group) if lacking else None
        found.append(
            (n, Reading(value, named, targets[at], solved, witness, types[type], lacks, None, group))
        )
    return found


def _in_service(
    solved: FaultCases, rows: Ints, cases: Ints, slots: Ints, stages: Sequence[Stage]
) -> tuple[Ints, Ints, Ints]:
    """Drops the stages that wait on an open breaker, and the cases that are left with no stage."""
    gates, which = [stage.while_closed or "" for stage in stages], slots.take(rows, axis=1)
    if not any(gates):
        return rows, cases, which
    slot, column = np.nonzero(np.array([*map(bool, gates), False])[which])
    closed = solved.is_closed(cases[column], [gates[number] for number in which[slot, column].tolist()])
    which[slot[~closed], column[~closed]] = NO_STAGE
    some = (which != NO_STAGE).any(0)
    return rows[some], cases[some], which[:, some]
