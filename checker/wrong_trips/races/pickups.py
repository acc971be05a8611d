"""Which timers pick up at the nodes of a race's visits, and how fast they run."""

from typing import NamedTuple

import numpy as np

from ....faults.batch import Phasors, Tracks
from ....model.arrays import Bools, Floats, Ints, changes
from ....model.records import FAULT_TYPES
from ...relays.characteristics import PICKUP
from ..arenas.arena import STIRS, Arena
from .lanes import Casts, Lanes
from .signs import Signs

HUMP, FEW_NODES = 1.4, 3


class Running(NamedTuple):
    """Timers that pick up somewhere, by visit and `row` of the cast. `done` counts in dials."""

    visit: Ints
    row: Ints
    ratio: Floats
    forward: Bools
    rate: Floats
    done: Floats


class _Seen(NamedTuple):
    """`measures` and `lane` are by relay in a visit; `column` and `ratio` by row."""

    measures: Phasors
    column: Ints
    lane: Ints
    ratio: Floats


class Pickups:
    """By lane, it notes the `doubt` of missing data, and whether an `inverse` time has run.

    With `marking` it leaves signs for the refinement. With `sides` it tells which way foreign currents flow.
    """

    def __init__(
        self, arena: Arena, lanes: Lanes, t: Floats, casts: Casts, signs: Signs, *, marking: bool, sides: bool
    ) -> None:
        self._arena, self._lanes, self._t, self._casts, self._signs = arena, lanes, t, casts, signs
        self._timers, self._marking, self._sides = arena.timers, marking, sides
        self._resistive = lanes.resistance_pu.any()
        self.doubt, self.inverse = np.zeros((2, len(lanes.place)), bool)

    def _ratios(
        self, tracks: Tracks, type: int, of_visit: Ints, visit: Ints, case: Ints, row: Ints, t: Floats
    ) -> _Seen:
        lanes, first = self._lanes, changes(visit)
        new, faulted = first | changes(case), of_visit[visit[first]]
        column, firsts = new.cumsum() - 1, new.nonzero()[0]
        fault = first[firsts].cumsum() - 1
        where = t.take(faulted, axis=1), lanes.resistance_pu[faulted] if self._resistive else 0.0
        seen = tracks.seen_by(case[firsts], fault, FAULT_TYPES[type], *where)
        ratio = self._timers.table.ratios(seen, self._casts.timer[row], column)
        return _Seen(seen, column, faulted[fault], ratio)

    def running(self, tracks: Tracks, type: int, lanes: Ints, visit: Ints, case: Ints, row: Ints) -> Running:
        """Of the rows, each with its visit and case, those that pick up. `lanes` are by visit."""
        table = self._timers.table
        if (
            len(self._t) > FEW_NODES
            and self._arena.by_trials
            and len(some := np.flatnonzero(~self._casts.bounding[row]))
        ):
            # Outside the zone, a stage that is far from picking up at both ends is so all along.
            _, column, lane, ratio = self._ratios(
                tracks, type, lanes, visit[some], case[some], row[some], self._t[[0, -1]]
            )
            kept = np.ones(len(row), bool)
            kept[some] = ~(ratio.max(0) * np.where(self._lanes.plain[lane[column]], STIRS, HUMP) < 1)
            # A blinder, a voltage element or an induced 3I0's direction takes a ratio to nothing at a stroke.
            timer, place = self._casts.timer[row], self._lanes.place[lanes[visit]]
            kept |= table.sharp[timer] | (self._arena.coupled[place] & (self._timers.way[timer] == 2))
            visit, case, row = visit[kept], case[kept], row[kept]
        seen, column, lane, ratio = self._ratios(tracks, type, lanes, visit, case, row, self._t)
        timer, peak, foreign = self._casts.timer[row], ratio.max(0), self._casts.foreign[row]
        self.doubt[lane[column[np.isnan(peak)]]] = True
        some = np.flatnonzero(~(peak * STIRS < 1))
        self._signs.mark("stirred", lane[column[some]], 0 * some, row[some], peak[some])
        if self._marking:
            self._signs.note_turns(lane[column], row, ratio, peak)
            self._signs.note_swings(lane[column], row, ratio, seen, column)
        kept = np.flatnonzero(peak >= PICKUP)
        ratio, timer, column = ratio.take(kept, axis=1), timer[kept], column[kept]
        forward = np.ones(ratio.shape, bool)
        if self._sides and len(some := np.flatnonzero(foreign[kept] & ~table.directional[timer])):
            by_earth = table.earth[timer[some]] & ~table.distance[timer[some]]
            if len(own := some[by_earth]):
                forward[:, own] = seen.take(column[own]).earth_forward
            if len(own := some[~by_earth]):
                forward[:, own] = seen.take(column[own]).phase_forward
        rate = (ratio >= PICKUP).astype(float)
        if len(some := np.flatnonzero(table.inverse[timer])):
            rate[:, some] = 1 / table.curve(timer[None, some], ratio.take(some, axis=1)[None])[0]
            self.inverse[lane[column[some]]] = True
        return Running(visit[kept], row[kept], ratio, forward, rate, np.zeros(ratio.shape))
