"""Steps many faults through their trips at once.

A *lane* is one span, mode and type of fault, at some positions: its nodes. A *visit* is a lane in one state
of the breakers, by way of given earlier states. Arrays are `[node, row]`, a row being a timer in a visit. A
visit is measured at all nodes, and `alive` at those whose faults come that way.
"""

from typing import NamedTuple

import numpy as np

from ....faults.batch import States, is_earthed
from ....model.arrays import Bools, Floats, Ints, groups, joined, nonzero, ranges, starts, taken
from ...relays.characteristics import TIME_TOLERANCE_S
from ..arenas.arena import MARGIN, STIRS, Arena
from .lanes import (
    CLEARED,
    CUT_SHORT,
    IDLE,
    LEFT_TO_OTHERS,
    ONE_PHASE,
    TWO_TO_EARTH,
    UNCLEARED,
    Casts,
    Events,
    Lanes,
    Outcome,
)
from .pickups import Pickups, Running
from .signs import Signs
from .state_screen import StateScreen

# A fault that has opened this many breakers outside its zone is followed no further.
MOST_WRONG = 8
# A reset with so little beyond the time step may hide a late one between the nodes.
CLOSE_S = 0.05


class _Network(NamedTuple):
    """A job's state: `ends[any]` are open, `wrong` of them by foreign timers. `mark` tells states apart."""

    job: Ints
    mark: Ints
    wrong: Ints
    ends: Ints


class _Visits(NamedTuple):
    """`cause` is the timer whose trip began the visit, running at `cause_rate`."""

    lane: Ints
    state: Ints
    parent: Ints
    alive: Bools
    now_s: Floats
    cause: Ints
    cause_rate: Floats


class Race:
    """With `ghosts`, foreign timers run but open nothing, which tells how long they would have to wait.

    A `quiet` race tells only what becomes of each fault, and one for `witnesses` also when each timer is due.
    """

    def __init__(
        self,
        arena: Arena,
        lanes: Lanes,
        t: Floats,
        casts: Casts,
        screen: StateScreen,
        *,
        ghosts: bool = False,
        quiet: bool = False,
        witnesses: bool = False,
    ) -> None:
        self._arena, self._lanes, self._t, self._casts = arena, lanes, t, casts
        self._ghosts, self._quiet, self._witnesses = ghosts, quiet, witnesses
        self._marking, self._round = not (ghosts or quiet or witnesses), 0
        self._timers, self._screen = arena.timers, screen
        self._jobs, job = groups(casts.of_lane, lanes.span, lanes.mode)
        self._earth = np.bincount(job, lanes.to_earth) > 0
        none = np.zeros(len(self._jobs), np.intp)
        self._network = _Network(np.arange(len(none)), none, none, np.zeros((0, len(none)), np.intp))
        each, blank = np.arange(len(job)), np.zeros(t.shape)
        self._visits = _Visits(each, job, each, np.ones(t.shape, bool), blank, np.full(t.shape, -1), blank)
        self._before: Running | None = None
        self._before_ends = np.zeros((0, 0), np.intp)
        self._end_s, self._fate = np.zeros(t.shape), np.full(t.shape, IDLE, np.intp)
        self._last, self._histories = np.zeros(t.shape, np.intp), []
        self._events: list[Events] = []
        self._signs = Signs(arena, casts)
        self._pickups = Pickups(arena, lanes, t, casts, self._signs, marking=self._marking, sides=not quiet)

    @np.errstate(all="ignore")
    def run(self) -> Outcome:
        while len(self._visits.lane):
            live, running = self._measure()
            self._carry(running)
            self._advance(live, running)
            self._round += 1
        events = joined(self._events or [Events.none()])
        if self._witnesses:
            events = events._replace(
                final_ends=joined(self._histories).ends[:, self._last[events.node, events.lane]]
            )
        doubt, inverse = self._pickups.doubt, self._pickups.inverse
        return Outcome(self._end_s, self._fate, doubt, inverse, events, **self._signs.marks())

    def _measure(self) -> tuple[Bools, Running]:
        """Which states have a source, and the timers that pick up in each visit."""
        lanes, casts, network, visits = self._lanes, self._casts, self._network, self._visits
        lane = self._jobs[network.job]
        group = self._arena.group[lanes.place[lane]]
        states = States(group, lanes.span[lane], lanes.mode[lane], network.ends)
        solved = self._arena.watch.solve(states, self._earth[network.job])
        live, boost = solved.live, np.where(lanes.plain[lane], STIRS, MARGIN)
        state, entry = self._screen.entries(solved, casts.of_lane[lane], boost)
        tracks = solved.tracks(state, casts.relay[entry])
        case, row = self._screen.rows(tracks, entry, boost[state])
        own, timer = state[case], casts.timer[row]

        self._earthed = earthed = np.zeros(len(live), bool)
        earthed[state] = is_earthed(tracks)
        if self._before is None:
            # With no path to earth one phase draws nothing, and two draw what they do without earth.
            by_earth = np.bincount(own, self._timers.table.earth[timer], len(live)) > 0
            type, here = lanes.type[visits.lane], visits.state
            worth = live[here] & (
                (type < ONE_PHASE) | earthed[here] | ((type == TWO_TO_EARTH) & by_earth[here])
            )
            self._visits = visits = taken(visits, worth)
        found, types = [], lanes.type[visits.lane]
        for type in np.bincount(types).nonzero()[0].tolist():
            some, kept = np.flatnonzero(types == type), self._timers.answers[type][timer]
            kept = np.flatnonzero(kept & earthed[own] if type == ONE_PHASE else kept)
            counts, here = np.bincount(own[kept], minlength=len(live)), visits.state[some]
            which, at = ranges((counts.cumsum() - counts)[here], counts[here])
            if len(at := kept[at]):
                found.append(self._pickups.running(tracks, type, visits.lane, some[which], case[at], row[at]))
        none = np.zeros((len(self._t), 0))
        return live, joined(found or [Running(own[:0], own[:0], none, none > 0, none, none)])

    def _carry(self, running: Running) -> None:
        """Timers run on from the visit before. A foreign one that does not, with little left, is an event."""
        before, visits, size = self._before, self._visits, len(self._casts.timer)
        if before is None or not len(before.row):
            return
        earlier = before.visit * size + before.row
        key = visits.parent[running.visit] * size + running.row
        at = earlier.searchsorted(key).clip(max=len(earlier) - 1)
        np.copyto(running.done, before.done.take(at, axis=1), where=(running.rate > 0) & (earlier[at] == key))
        if self._quiet:
            return
        some = np.flatnonzero(self._casts.foreign[before.row])
        done, rate = before.done.take(some, axis=1), before.rate.take(some, axis=1)
        left_s = (self._timers.dial[self._casts.timer[before.row[some]]] - done) / rate
        node, at = nonzero((left_s < self._arena.step_s + CLOSE_S) & (rate > 0))
        if not len(at):
            return
        visit = self._child[node, before.visit[some[at]]]
        later, key = running.visit * size + running.row, visit * size + before.row[some[at]]
        match = later.searchsorted(key)
        runs_on = match < len(later)
        runs_on[runs_on] = (later[match[runs_on]] == key[runs_on]) & (
            running.rate[node[runs_on], match[runs_on]] > 0
        )
        kept = (visit >= 0) & ~runs_on
        node, at, visit = node[kept], at[kept], visit[kept]
        ends = self._before_ends.take(visits.parent[visit], axis=1)
        self._event(
            before, node, some[at], visit, visits.now_s[node, visit], left_s[node, at], ends, resets=True
        )

    def _event(
        self,
        of: Running,
        node: Ints,
        at: Ints,
        visit: Ints,
        time_s: Floats,
        left_s: Floats,
        ends: Ints,
        *,
        resets: bool,
    ) -> None:
        timer, rate, visits = self._casts.timer[of.row[at]], of.rate[node, at], self._visits
        needed = self._timers.dial[timer] + (self._arena.step_s - left_s) * rate
        self._events.append(
            Events(
                lane=visits.lane[visit],
                node=node,
                timer=timer,
                time_s=time_s,
                left_s=left_s,
                ratio=of.ratio[node, at],
                forward=of.forward[node, at],
                needed=needed if resets else np.full(len(at), np.inf if self._ghosts else np.nan),
                cause=visits.cause[node, visit] if resets else 0 * at - 1,
                slope=rate / visits.cause_rate[node, visit] if resets else 0 * rate,
                ends=ends,
                final_ends=ends[:0],
                round=0 * at + self._round - resets,
            )
        )

    def _advance(self, live: Bools, running: Running) -> None:
        """Lets the timers run to the next trip, which begins the next visits."""
        casts, timers, visits = self._casts, self._timers, self._visits
        timer, foreign, picked = casts.timer[running.row], casts.foreign[running.row], running.rate > 0
        left_s = np.where(picked, (timers.dial[timer] - running.done) / running.rate, np.inf)
        acting_s = np.where(foreign, np.inf, left_s) if self._ghosts else left_s
        wait_s, first = np.full(visits.alive.shape, np.inf), starts(running.visit)
        if len(first):
            wait_s[:, running.visit[first]] = np.minimum.reduceat(acting_s, first, axis=1)
        going = visits.alive & (wait_s < np.inf)
        wait_s[~going] = 0
        ended = visits.alive & ~going
        self._finish(ended, visits, self._fates(live, np.any(ended, axis=0)), self._network)
        waited_s = wait_s.take(running.visit, axis=1)
        trips = going.take(running.visit, axis=1) & (acting_s <= waited_s + TIME_TOLERANCE_S)
        if self._marking and len(picked) > 1:
            own = running.visit
            self._signs.note_cells(visits.lane[own], running.row, picked, visits.alive.take(own, axis=1))
        if self._witnesses:
            due_s = visits.now_s[0, running.visit] + left_s[0]
            self._signs.mark("due", visits.lane[running.visit], 0 * timer + self._round, running.row, due_s)
        ends_before = self._network.ends.take(visits.state, axis=1)
        if not self._quiet:
            some = np.flatnonzero(foreign)
            stuck = (
                ended.take(running.visit[some], axis=1) & picked.take(some, axis=1) if self._ghosts else None
            )
            node, at = nonzero(trips.take(some, axis=1) if stuck is None else stuck)
            if len(at):
                visit = running.visit[some[at]]
                time_s, ends = (visits.now_s + wait_s)[node, visit], ends_before.take(visit, axis=1)
                self._event(running, node, some[at], visit, time_s, np.zeros(len(at)), ends, resets=False)
        # A timer that has tripped never runs out again.
        done = np.where(trips, -np.inf, running.done + running.rate * waited_s)
        self._before, self._before_ends = running._replace(done=done), ends_before
        self._branch(running, trips, going, visits.now_s + wait_s)

    def _fates(self, live: Bools, ended: Bools) -> Ints:
        """By visit, for the faults that have `ended` there."""
        arena, lanes, visits = self._arena, self._lanes, self._visits
        fate, some = (
            np.where(live[visits.state], UNCLEARED, CLEARED),
            np.flatnonzero(ended & live[visits.state]),
        )
        # Nothing is claimed of a fault in doubt, and at a bus with many equivalents the question is costly.
        some = some[~self._pickups.doubt[visits.lane[some]]]
        lane, state = visits.lane[some], visits.state[some]
        unearthed = (lanes.type[lane] == ONE_PHASE) & ~self._earthed[state]
        place = lanes.place[lane]
        others = np.concatenate(
            [arena.source_ends[:, place], np.where(unearthed, arena.gap_ends[:, place], -1)]
        )
        if len(left := np.flatnonzero(np.any(others >= 0, axis=0))):
            lane, ends = lane[left], np.r_[self._network.ends[:, state[left]], others[:, left]]
            states = States(arena.group[lanes.place[lane]], lanes.span[lane], lanes.mode[lane], ends)
            fate[some[left[~arena.watch.solve(states, left < 0).live]]] = LEFT_TO_OTHERS
        return fate

    def _finish(self, ended: Bools, visits: _Visits, fate: Ints, network: _Network) -> None:
        node, visit = nonzero(ended)
        lane = visits.lane[visit]
        self._end_s[node, lane], self._fate[node, lane] = visits.now_s[node, visit], fate[visit]
        if self._witnesses:
            self._last[node, lane] = sum(len(each.job) for each in self._histories) + visits.state[visit]
            self._histories.append(network)

    def _branch(self, running: Running, trips: Bools, going: Bools, next_s: Floats) -> None:
        """Neighbouring nodes at which the same breakers open stay together in one visit."""
        casts, timers, visits, network = self._casts, self._timers, self._visits, self._network
        self._child = np.full(going.shape, -1)
        if not going.any():
            self._visits = taken(visits, slice(0))
            return
        rows = np.flatnonzero(trips.any(0))
        trips, owner, target = (
            trips.take(rows, axis=1),
            running.visit[rows],
            timers.target[casts.timer[running.row[rows]]],
        )
        distinct = starts(owner * len(timers.targets) + target)
        marks = np.logical_or.reduceat(trips, distinct, axis=1) * timers.target_mark[target[distinct]]
        mark, first = np.zeros(going.shape, np.intp), starts(owner[distinct])
        mark[:, owner[distinct[first]]] = np.add.reduceat(marks, first, axis=1)
        begins = going & np.concatenate([going[:1], mark[1:] != mark[:-1]])
        parent, node = nonzero(begins.T)
        child = np.where(going, (begins.T.cumsum().reshape(begins.T.shape) - 1).T, -1)

        counts = np.bincount(owner, minlength=going.shape[1])
        which, at = ranges((counts.cumsum() - counts)[parent], counts[parent])
        kept = trips[node[which], at]
        which, at = which[kept], rows[at[kept]]
        # Of the timers that open the same breakers, another may be the first at each node.
        cause = np.zeros(going.shape, np.intp)
        firsts = starts(owner)
        cause[:, owner[firsts]] = np.minimum.reduceat(np.where(trips, rows, rows[-1]), firsts, axis=1)
        cause = cause.take(parent, axis=1)
        if self._marking:
            self._signs.mark("tripped", visits.lane[parent[which]], 0 * at, running.row[at])
        before = visits.state[parent]
        # A witness names its breakers in the order in which they opened, so there the order counts too.
        total = network.mark[before] * (3 if self._witnesses else 1) + mark[node, parent]
        example, state = groups(network.job[before], total)
        chosen = example[state[which]] == which
        after = self._opened(
            taken(network, before[example])._replace(mark=total[example]),
            state[which[chosen]],
            running.row[at[chosen]],
        )
        alive = child.take(parent, axis=1) == np.arange(len(parent))
        following = _Visits(
            visits.lane[parent],
            state,
            parent,
            alive,
            next_s.take(parent, axis=1),
            casts.timer[running.row[cause]],
            running.rate.take(cause + len(running.row) * np.arange(len(cause))[:, None]),
        )
        if (beyond := after.wrong > MOST_WRONG).any():
            self._finish(alive & beyond[state], following, np.full(len(state), CUT_SHORT), after)
            child = np.where(going, np.where(beyond[state], -1, (~beyond[state]).cumsum() - 1)[child], -1)
            following = taken(following._replace(state=((~beyond).cumsum() - 1)[state]), ~beyond[state])
            after = taken(after, ~beyond)
            after = after._replace(ends=after.ends[: np.count_nonzero((after.ends >= 0).any(1))])
        self._child, self._visits, self._network = child, following, after

    def _opened(self, network: _Network, state: Ints, row: Ints) -> _Network:
        """With the targets of these rows open too, each in the state beside it."""
        timers = self._timers
        target = timers.target[self._casts.timer[row]]
        first, _ = groups(state, target)
        state, target, foreign = state[first], target[first], self._casts.foreign[row[first]]
        which, at = ranges(timers.target_first[target], timers.target_count[target])
        had, gains = (network.ends >= 0).sum(0), np.bincount(state[which], minlength=len(network.job))
        ends = np.full(((had + gains).max(), len(had)), -1)
        ends[: min(len(ends), len(network.ends))] = network.ends[: len(ends)]
        ends[ranges(had, gains)[1], state[which]] = timers.target_ends[at]
        wrong = network.wrong + np.bincount(state[foreign], minlength=len(had))
        return network._replace(wrong=wrong, ends=ends)
