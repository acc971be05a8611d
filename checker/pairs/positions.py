"""Chooses the positions that settle a verdict for a whole span.

A backup is worst off where a primary's reach ends, where its own measure peaks, or at an end of the
span. Nodes bracket those places, and each is then solved for on the closed form.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...faults.batch import Tracks
from ...model.arrays import Bools, Floats, Ints, nonzero
from ..relays.characteristics import PICKUP, TIME_TOLERANCE_S
from ..relays.crossings import Brackets, Meter, crossings, peaks, turning
from . import time_test
from .batch import Batch, Rows, Sample
from .meters import by_kind, meter_of
from .scenarios import EARTH_TYPES, PHASE_TYPES

Points = list[tuple[Ints, Floats]]


def _nodes(cells: int) -> Floats:
    """The two close to the ends tell the slope there, so that a turn in an outer cell is seen."""
    return np.r_[0, 1e-4, np.arange(1, cells) / cells, 1 - 1e-4, 1][:, None]


class Backups(NamedTuple):
    """The `ratio[slot, node, row]` of the backup's stages at the nodes `t`, which include the spans' ends."""

    rows: Rows
    t: Floats
    ratio: Floats

    def stirred(self) -> "Backups":
        """Without the rows whose stages are all idle at every node and have no peak between.

        No test can fail there, and no margin arises, so the primary need not be looked at. A sharp
        characteristic may hide a peak, and NaN is missing data: both stay.
        """
        rows, t, ratio = self
        if not rows.batch.scenarios.sliding:
            return self
        idle = (ratio.max(1) <= rows.batch.idle[rows.backup]) & ~rows.batch.table.sharp[rows.backup]
        kept = ~idle.all(0)
        rest = np.flatnonzero(~kept)
        kept[rest] = turning(ratio.take(rest, axis=-1), 1).any((0, 1))
        row = np.flatnonzero(kept)
        return self if kept.all() else Backups(rows.take(row), t, ratio.take(row, axis=-1))


def backups(batch: Batch) -> Iterator[Backups]:
    scenarios = batch.scenarios
    for type in PHASE_TYPES + EARTH_TYPES:
        for rows in batch.rows(type):
            if scenarios.sliding:
                t = _nodes(32 if _has_inverse(rows) else 8)
            else:
                t = np.maximum(scenarios.near[rows.cases], 0.0)[None]
            yield Backups(rows, t, rows.ratio(0, t))


def samples(
    batch: Batch, *, any_times: bool = False, with_full: bool = False
) -> Iterator[tuple[Sample, bool]]:
    """`samples_of` every row."""
    for each in backups(batch):
        yield from samples_of(each, any_times=any_times, with_full=with_full)


def samples_of(
    seen: Backups, *, any_times: bool = False, with_full: bool = False
) -> Iterator[tuple[Sample, bool]]:
    """Each with whether it holds the spans' ends.

    With `any_times` the places suit all delays; `with_full` adds those at which a backup is clear.
    """
    rows, batch = seen.rows, seen.rows.batch
    if not len(rows.cases):
        return
    coarse = rows.timed(seen.t, seen.ratio, rows.ratio(1, seen.t))
    yield coarse, True
    if batch.scenarios.sliding:
        floor = 0.0 if with_full else batch.clear[rows.backup][:, None]
        row, t = map(np.concatenate, zip(*_places(coarse, floor, any_times, _has_inverse(rows)), strict=True))
        if len(row):
            yield rows.take(row).sample(t[None]), False


def _has_inverse(rows: Rows) -> bool:
    return bool(rows.batch.has_inverse[rows.batch.scenarios.pair[rows.cases[0]]])


def _places(coarse: Sample, floor: Floats | float, any_times: bool, inverse: bool) -> Points:
    rows, batch, t = coarse.rows, coarse.rows.batch, coarse.t[:, 0]
    primary, backup = _Side(rows, 1, rows.primary), _Side(rows, 0, rows.backup)

    dips = primary.turns(t, coarse.primary, coarse.primary[:, 1:-1] >= PICKUP, -1)
    steady_s = np.maximum(coarse.primary_s[:, 1:], coarse.primary_s[:, :-1]).min(0)
    steady_s[:, dips.row[dips.value < PICKUP]] = np.inf
    if any_times or inverse:
        steady_s[:] = np.inf
    # A cell is safe where one stage covers all of it, or where the backup stays below the floor.
    exposed = steady_s + batch.step_s > (0 if inverse else coarse.backup_s + TIME_TOLERANCE_S)
    exposed = np.broadcast_to(exposed, coarse.backup[:, 1:].shape)
    humps = backup.turns(t, coarse.backup, exposed[:, 1:] | exposed[:, :-1], 1)
    high, trips = coarse.backup > floor, coarse.backup >= PICKUP
    tall = humps.value > np.broadcast_to(floor, high[:, :1].shape)[humps.slot, 0, humps.row]
    high[humps.slot[tall], humps.node[tall], humps.row[tall]] = True
    exposed = exposed & (high[:, 1:] | high[:, :-1])
    # Where the backup's own reach ends, the primary's steps decide the margin even if they cover.
    telling = (exposed | (trips[:, 1:] != trips[:, :-1])).any(0)
    faster = np.minimum(coarse.primary_s[:, 1:], coarse.primary_s[:, :-1]) < steady_s

    points = [(dips.row, dips.t), (humps.row[tall], humps.t[tall])]
    points += primary.solve([primary.brackets(t, coarse.primary, 1.0, faster & telling, dips, -1)])
    levels = 1.0, batch.clear[rows.backup]
    points += backup.solve([backup.brackets(t, coarse.backup, each, exposed, humps, 1) for each in levels])
    if inverse:
        late, lateness = _Lateness(rows, 0, rows.backup), time_test.lateness(coarse)
        closest = late.turns(t, lateness, high[:, 1:-1], 1)
        points += [
            (closest.row, closest.t),
            *late.solve([late.brackets(t, lateness, 1.0, exposed, closest, 1)]),
        ]
    return points


class _Turns:
    """Peaks or dips, each near the inner node `node`."""

    def __init__(self, slot: Ints, node: Ints, row: Ints) -> None:
        self.slot, self.node, self.row = slot, node, row
        self.t, self.value = np.empty(len(row)), np.empty(len(row))


class _Crossings(NamedTuple):
    """Each of a `slot` in a `row`. `scale` is the inverse of the level, so the brackets' values cross 1."""

    slot: Ints
    row: Ints
    scale: Floats
    brackets: Brackets


class _Side:
    """The ratios of one relay's stages. `harm` is 1 where a high ratio is the danger, else -1."""

    def __init__(self, rows: Rows, relay: int, stages: Ints) -> None:
        self.rows, self.relay, self.stages = rows, relay, stages

    def meters(self, slot: Ints, row: Ints) -> Iterator[tuple[Ints, Meter]]:
        tracks, table, stages = self.rows.tracks, self.rows.batch.table, self.stages[slot, row]
        assert isinstance(tracks, Tracks)
        for members in by_kind(table, stages):
            own = tracks.of_relay(self.relay, row[members])
            yield members, meter_of(table, self.rows.type, own, stages[members])

    def turns(self, t: Floats, values: Floats, wanted: Bools, harm: int) -> _Turns:
        slot, node, row = nonzero(turning(values, harm) & wanted)
        turns = _Turns(slot, node + 1, row)
        for members, meter in self.meters(slot, row):
            at = turns.node[members]
            start = harm * values[slot[members], at, row[members]]
            peak = peaks(lambda *where, meter=meter: harm * meter(*where), t[at - 1], t[at], t[at + 1], start)
            turns.t[members], turns.value[members] = peak.t, harm * peak.value
        return turns

    def brackets(
        self, t: Floats, values: Floats, level: Floats | float, wanted: Bools, turns: _Turns, harm: int
    ) -> _Crossings:
        """Where the values cross the level, between nodes or at a turn."""
        level = np.broadcast_to(level, self.stages.shape)
        above = values >= level[:, None]
        slot, cell, row = nonzero((above[:, 1:] != above[:, :-1]) & wanted)
        harm_first = above[slot, cell, row] == (harm > 0)
        outside, inside = cell + harm_first, cell + ~harm_first
        inside_t, inside_value = t[inside], values[slot, inside, row]

        turned = (turns.value >= level[turns.slot, turns.row]) != above[turns.slot, turns.node, turns.row]
        if turned.any():
            slot, row = np.r_[slot, np.tile(turns.slot[turned], 2)], np.r_[row, np.tile(turns.row[turned], 2)]
            outside = np.r_[outside, turns.node[turned] - 1, turns.node[turned] + 1]
            inside_t = np.r_[inside_t, np.tile(turns.t[turned], 2)]
            inside_value = np.r_[inside_value, np.tile(turns.value[turned], 2)]
        scale = 1 / level[slot, row]
        brackets = Brackets(
            outside=t[outside],
            outside_value=values[slot, outside, row] * scale,
            inside=inside_t,
            inside_value=inside_value * scale,
        )
        return _Crossings(slot=slot, row=row, scale=scale, brackets=brackets)

    def solve(self, found: list[_Crossings]) -> Points:
        """A point on the harmful side of each crossing."""
        slot, row, scale = (
            np.concatenate([getattr(each, name) for each in found]) for name in ("slot", "row", "scale")
        )
        brackets = Brackets._make(map(np.concatenate, zip(*(each.brackets for each in found), strict=True)))
        points: Points = []
        for members, meter in self.meters(slot, row):

            def scaled(
                open_: Ints, t: Floats, meter: Meter = meter, scale: Floats = scale[members]
            ) -> Floats:
                return meter(open_, t) * scale[open_]

            points.append((row[members], crossings(scaled, brackets.take(members))))
        return points


class _Lateness(_Side):
    """With inverse time, cover can end where no stage's reach does."""

    def meters(self, slot: Ints, row: Ints) -> Iterator[tuple[Ints, Meter]]:
        def meter(open_: Ints, t: Floats) -> Floats:
            rows = self.rows.take(row[open_])
            own = rows.backup[slot[open_], np.arange(len(open_))][None]
            rows = Rows(rows.batch, rows.type, rows.cases, rows.tracks, own, rows.primary)
            return time_test.lateness(rows.sample(np.atleast_2d(t)))[0].reshape(t.shape)

        if len(row):
            yield np.arange(len(row)), meter
