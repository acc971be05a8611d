"""What a race is given, and what it gives back. Each is a named tuple of columns."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....model.arrays import Bools, Floats, Ints, groups, ranges, starts, taken
from ....model.records import FAULT_TYPES
from ..arenas.arena import Arena, Candidates

# What becomes of a fault. An idle one draws no current. One may be left to a source or a neutral gap.
IDLE, CLEARED, UNCLEARED, CUT_SHORT, LEFT_TO_OTHERS = range(5)
ONE_PHASE, TWO_TO_EARTH = FAULT_TYPES.index("1ph"), FAULT_TYPES.index("2ph-earth")


class Lanes(NamedTuple):
    """Faults from `first_t` to `last_t` of a span. `rank` is the mode's place among those of its place.

    Beside those around the zone, the timers that could run out before `watch_s` are watched, with
    `phase_only` just those that a fault clear of earth could start. The relay `failed`, unless -1, is silent.
    `depth` counts how often the stretch has been cut finer. In a `plain` mode nothing is out, and every
    stage that stirs is found.
    """

    place: Ints
    setup: Ints
    span: Ints
    mode: Ints
    rank: Ints
    type: Ints
    resistance_pu: Floats
    first_t: Floats
    last_t: Floats
    watch_s: Floats
    phase_only: Bools
    failed: Ints
    depth: Ints
    plain: Bools

    @property
    def to_earth(self) -> Bools:
        return self.type >= ONE_PHASE


def plainest(lanes: Lanes) -> tuple[Floats | Ints | Bools, ...]:
    """Keys for `np.lexsort` that put first a metallic fault, in the first mode, at a coarse position."""
    return lanes.first_t, lanes.span, lanes.depth, lanes.type, lanes.rank, lanes.resistance_pu > 0


class Casts(NamedTuple):
    """The timers that some lanes watch: a cast has entries, one for each relay, and an entry has rows.

    `next_s[lane]` is the earliest that a timer which is left out could run out.
    """

    of_lane: Ints
    next_s: Floats
    first_entry: Ints
    entries: Ints
    relay: Ints
    first_row: Ints
    rows: Ints
    timer: Ints
    foreign: Bools
    bounding: Bools


# Given candidates, and for each its place and the relay that has failed, says which to watch.
Choice = Callable[[Candidates, Ints, Ints], Bools]


def casts_for(arena: Arena, lanes: Lanes, choice: Choice | None = None) -> Casts:
    candidates, first, counts = arena.candidates()
    timers = arena.timers
    example, of_lane = groups(lanes.setup, lanes.failed, lanes.phase_only, lanes.watch_s)  # type: ignore[arg-type]
    cast, row = ranges(first[lanes.setup[example]], counts[lanes.setup[example]])
    timer, lane = candidates.timer[row], example[cast]
    able = (timers.answers[0, timer] | ~lanes.phase_only[lane]) & (timers.relay[timer] != lanes.failed[lane])
    watched = able & (candidates.bounding[row] | (timers.earliest_s[timer] < lanes.watch_s[lane]))
    next_s = np.full(len(example), np.inf)
    np.minimum.at(next_s, cast[able & ~watched], timers.earliest_s[timer[able & ~watched]])
    if choice:
        watched &= choice(taken(candidates, row), lanes.place[lane], lanes.failed[lane])
    cast, timer, foreign = cast[watched], timer[watched], candidates.foreign[row[watched]]
    first_row = starts(cast * len(arena.study.relays) + timers.relay[timer])
    entries = np.bincount(cast[first_row], minlength=len(example))
    return Casts(
        of_lane=of_lane,
        next_s=next_s[of_lane],
        first_entry=entries.cumsum() - entries,
        entries=entries,
        relay=timers.relay[timer[first_row]],
        first_row=first_row,
        rows=np.diff(first_row, append=len(timer)),
        timer=timer,
        foreign=foreign,
        bounding=candidates.bounding[row[watched]],
    )


class Events(NamedTuple):
    """A foreign timer that trips at `time_s`, or resets then with `left_s` to go, while `ends` are open.

    To keep a time step in hand its dial would have to be `needed`: NaN if this race cannot tell. It reset
    when `cause` tripped, and needs `slope` more for each unit of that timer's dial. `round` counts the
    trips before, and `final_ends` are open when all is over.
    """

    lane: Ints
    node: Ints
    timer: Ints
    time_s: Floats
    left_s: Floats
    ratio: Floats
    forward: Bools
    needed: Floats
    cause: Ints
    slope: Floats
    ends: Ints
    final_ends: Ints
    round: Ints

    @classmethod
    def none(cls) -> "Events":
        whole, real, ends = np.zeros(0, np.intp), np.zeros(0), np.zeros((0, 0), np.intp)
        return cls(whole, whole, whole, real, real, real, real > 0, real, whole, real, ends, ends, whole)


class Marks(NamedTuple):
    """Timers that did something in a `cell` of a lane: between that node and the next."""

    lane: Ints
    cell: Ints
    timer: Ints
    foreign: Bools
    value: Floats

    @classmethod
    def none(cls) -> "Marks":
        whole = np.zeros(0, np.intp)
        return cls(whole, whole, whole, whole > 0, np.zeros(0))


class Outcome(NamedTuple):
    """`end_s` and `fate` are `[node, lane]`. A lane is in `doubt` if data are missing.

    `flips` pick up at one end of a cell only, with the value 1 if that is the first. `threats` are foreign
    and pick up at either end. `turns` come near their pickup between nodes. `stirred` have their greatest
    ratio, and `due` the time at which they would run out, with the round as their cell.
    """

    end_s: Floats
    fate: Ints
    doubt: Bools
    inverse: Bools
    events: Events
    flips: Marks
    threats: Marks
    turns: Marks
    stirred: Marks
    tripped: Marks
    due: Marks
