"""Notes, as a race goes on, the signs that something may happen between its nodes."""

import numpy as np

from ....faults.batch import Phasors
from ....model.arrays import Bools, Floats, Ints, joined, nonzero
from ...relays.characteristics import PICKUP
from ...relays.crossings import turning
from ..arenas.arena import Arena
from .lanes import Casts, Marks

MARKS = ("flips", "threats", "turns", "stirred", "tripped", "due")
# A ratio this near to 1 may cross it where it turns.
NEAR = 0.1


class Signs:
    """Arrays are `[node, row]`, and each row has its `lane` and its `row` of the casts."""

    def __init__(self, arena: Arena, casts: Casts) -> None:
        self._arena, self._casts = arena, casts
        self._marks: dict[str, list[Marks]] = {name: [] for name in MARKS}

    def marks(self) -> dict[str, Marks]:
        """By their names in `Outcome`."""
        return {name: joined(found or [Marks.none()]) for name, found in self._marks.items()}

    def mark(self, name: str, lane: Ints, cell: Ints, row: Ints, value: Floats | None = None) -> None:
        value = np.zeros(len(row)) if value is None else value
        self._marks[name].append(Marks(lane, cell, self._casts.timer[row], self._casts.foreign[row], value))

    def note_turns(self, lane: Ints, row: Ints, ratio: Floats, peak: Floats) -> None:
        """The stages that may pick up, or drop off, only between two nodes."""
        foreign = self._casts.foreign[row]
        if len(ratio) > 2:
            humps = np.flatnonzero(foreign & (peak > 1 - NEAR) & (peak < PICKUP))
            dips = np.flatnonzero(~foreign & (peak >= PICKUP))
            least = ratio.take(dips, axis=1).min(0)
            dips = dips[(least >= 1) & (least <= 1 + NEAR)]
            for some, sign in ((humps, 1), (dips, -1)):
                if not len(some):
                    continue
                node, at = nonzero(turning(ratio.take(some, axis=1)[None], sign)[0])
                for cell in (node, node + 1):
                    self.mark("turns", lane[some[at]], cell, row[some[at]])

    def note_swings(self, lane: Ints, row: Ints, ratio: Floats, seen: Phasors, column: Ints) -> None:
        """The foreign distance stages whose impedance may sweep through them between two nodes."""
        table, timer = self._arena.timers.table, self._casts.timer[row]
        looked_at = table.distance[timer] & (table.sharp[timer] | (not self._arena.by_trials))
        if len(ratio) > 1 and len(some := np.flatnonzero(looked_at & self._casts.foreign[row])):
            idle = ratio.take(some, axis=1) < PICKUP
            cell, at = nonzero(table.swings(seen, timer[some], column[some]) & idle[1:] & idle[:-1])
            self.mark("turns", lane[some[at]], cell, row[some[at]])

    def note_cells(self, lane: Ints, row: Ints, picked: Bools, alive: Bools) -> None:
        """Between neighbouring nodes: the timers that come or go, and the foreign ones that run."""
        visited = alive[1:] | alive[:-1]
        cell, at = nonzero((picked[1:] != picked[:-1]) & visited)
        self.mark("flips", lane[at], cell, row[at], picked[cell, at].astype(float))
        some = np.flatnonzero(self._casts.foreign[row])
        cell, at = nonzero(((picked[1:] | picked[:-1]) & visited).take(some, axis=1))
        self.mark("threats", lane[some[at]], cell, row[some[at]])
