"""Leaves out, in each state of the breakers, the timers whose excitation there is too low for any fault."""

import numpy as np

from ....faults.batch import Bounds, Solved, Tracks, behind_by_earth, behind_by_phase, bounds
from ....model.arrays import Floats, Ints, changes, ranges
from ..arenas.arena import Arena
from .lanes import Casts, Lanes

# With fewer relays than this, or this share of all watched, tracks cost no more than their bounds.
_FEW, _FEW_SHARE = 12, 0.04
_STATES_TIMES_RELAYS = 50_000


class StateScreen:
    """`boost` multiplies the currents first, so that stages that only come near are kept too."""

    def __init__(self, arena: Arena, lanes: Lanes, casts: Casts) -> None:
        self._arena, self._casts, timers = arena, casts, arena.timers
        few = max(_FEW, len(arena.watch.relays) * _FEW_SHARE)
        self._large = (casts.entries > few) & arena.screened
        large = np.flatnonzero(self._large)
        if not len(large):
            return
        group = np.zeros(len(casts.entries), np.intp)
        group[casts.of_lane] = arena.group[lanes.place]
        cast, entry = ranges(casts.first_entry[large], casts.entries[large])
        self._place = np.zeros(len(casts.relay), np.intp)
        self._place[entry] = arena.watch.places(group[large[cast]], casts.relay[entry])
        # The zone's own relays stay, to tell whether there is a path to earth and whether its data are known.
        always = timers.blank[casts.timer] | casts.bounding
        self._always = np.logical_or.reduceat(always, casts.first_row)
        weights = np.zeros((len(Bounds._fields), len(always)), np.float32)
        weights[timers.bound[casts.timer], np.arange(len(always))] = timers.weight[casts.timer]
        self._weights = np.maximum.reduceat(weights, casts.first_row, axis=1)

    def entries(self, solved: Solved, cast: Ints, boost: Floats) -> tuple[Ints, Ints]:
        """The live states and the entries of their casts that are worth tracks, in order."""
        casts, live = self._casts, np.flatnonzero(solved.live)
        which, entry = ranges(casts.first_entry[cast[live]], casts.entries[cast[live]])
        state, large = live[which], self._large[cast[live]]
        if not large.any():
            return state, entry
        kept, many = ~large[which] | self._always[entry], live[large]
        asked = np.flatnonzero(~kept)
        number = (large.cumsum() - 1)[which[asked]]
        size = max(_STATES_TIMES_RELAYS // len(self._arena.watch.relays), 50)
        for first in range(0, len(many), size):
            own = slice(*number.searchsorted([first, first + size]))
            some = asked[own]
            most = solved.bounds(many[first : first + size], number[own] - first, self._place[entry[some]])
            excited = (np.array(most) * self._weights.take(entry[some], axis=1)).max(0)
            kept[some] = excited * boost[state[some]] >= 0.999
        return state[kept], entry[kept]

    def rows(self, tracks: Tracks, entry: Ints, boost: Floats) -> tuple[Ints, Ints]:
        """The cases and rows of the timers that are in service, and that may pick up."""
        casts, timers, most = self._casts, self._arena.timers, bounds(tracks)
        case, row = ranges(casts.first_row[entry], casts.rows[entry])
        timer = casts.timer[row]
        kept = ~timers.blank[timer] | (most.phase_current_a >= 1)[case]
        if self._arena.screened:
            excited = timers.weight[timer] * np.array(most).take(timers.bound[timer] * len(entry) + case)
            low = excited * boost[case] < 1
            way = timers.way[timer] * ~low
            metallic = not self._arena.study.options.fault_resistance_ohm
            for number, lies_behind in [(2, behind_by_earth), (1, behind_by_phase)][: 1 + metallic]:
                if len(some := np.flatnonzero(way == number)):
                    new = changes(own := case[some])
                    low[some] = lies_behind(tracks, own[new])[new.cumsum() - 1]
            kept &= ~low | timers.is_unit[timer] | tracks.earth_unknown[case]
        if len(gated := np.flatnonzero(kept & (timers.gate[timer] >= 0))):
            kept[gated] = self._arena.grid.is_closed(
                tracks.cases.take(case[gated]), timers.gate[timer[gated]]
            )
        return case[kept], row[kept]
