"""Where an unlike stage's cover really ends (7.2.1.12), found by faults beyond the far end.

The fault moves outward along every way for as long as the primary's stage picks up, and where the study
ends, along an extension of its last element. The stage must cover each of those faults of which the backup
is not clear. A way is not followed past a bus of which the backup is clear.
"""

from typing import NamedTuple

import numpy as np

from ...faults.batch import Grid, Tracks
from ...model.arrays import Bools, Floats, Ints, changes, distinct, groups, inverted, joined, taken
from ...model.records import FAULT_TYPES, FaultType
from ..relays.characteristics import StageTable
from ..relays.crossings import Meter
from .batch import Batch
from .cover_along import Along, along, reach, timed
from .meters import by_kind, meter_of
from .outward import Ways
from .scenarios import CalculatedScenarios

NO_SPAN = -1
# Of ratios within this factor the first counts: the last bits depend on what else is in the batch.
SAME = 1 - 1e-8
# Each extension is this many times the impedance that lies before it.
_GROWTH, _EXTENSIONS = 7, 6


class Asked(NamedTuple):
    """A check and a primary's `stage`, with their `ratio` and `sensitivity` at a far end, `t` in `case`.

    With `dial_only`, nothing is wanted of the answer but its `least_dial`.
    """

    type: Ints
    case: Ints
    t: Floats
    check: Ints
    stage: Ints
    ratio: Floats
    sensitivity: Floats
    dial_only: Bools


class CoverEnds(NamedTuple):
    """`ratio` is the backup's greatest where the cover ends: at `t` on `span`, or on an extension from there.

    With `NO_SPAN` that place is the far end. `dropped` is its ratio where the primary's stage no longer
    picks up, `dial` the least that is in time up to there, and `to_clear` what its setting must clear.
    """

    ratio: Floats
    dropped: Floats
    to_clear: Floats
    dial: Floats
    span: Ints
    t: Floats
    unknown: Bools

    @classmethod
    def at(cls, ratio: Floats) -> "CoverEnds":
        """Ends that no delay moves."""
        dial, t, span = np.zeros(ratio.shape), np.zeros(ratio.shape), np.full(ratio.shape, NO_SPAN)
        return cls(ratio, ratio.copy(), ratio.copy(), dial, span, t, np.zeros(ratio.shape, bool))

    def least_dial(self, clear: Floats) -> Floats:
        return np.where(self.dropped <= clear, self.dial, np.inf)


class _Front(NamedTuple):
    """Ways that have come to `t` on `span`, in the order of what was `asked`.

    `cap` is the backup's least ratio so far, with its place.
    """

    asked: Ints
    span: Ints
    t: Floats
    cap: Floats
    cap_span: Ints
    cap_t: Floats

    def take(self, which: Ints | Bools) -> "_Front":
        return taken(self, which)


def cover_ends(batch: Batch, asked: Asked, *, with_full: bool = False) -> CoverEnds:
    """`with_full` follows the cover to its end also where the backup is clear before."""
    search = _Search(batch, asked, with_full)
    if isinstance(batch.scenarios, CalculatedScenarios) and batch.grid:
        search.in_network(batch.grid, batch.scenarios)
    else:
        search.by_branch_factor()
    return search.ends


class _Stretches(NamedTuple):
    """Each is the track in its `column`, from the end `start` to the other."""

    table: StageTable
    type: FaultType
    tracks: Tracks
    column: Ints
    start: Floats

    def meter(self, side: int, stages: Ints, some: Ints) -> Meter:
        """For `some` of them, with the backup's (0) or the primary's (1) stage on each."""
        own = meter_of(self.table, self.type, self.tracks.of_relay(side, self.column[some]), stages[some])
        start = self.start[some]
        return lambda which, t: own(which, np.abs(start[which] - t))


def _fresh(front: _Front, walked: Ints, spans: int) -> tuple[_Front, Ints]:
    """For each thing asked, a span is taken once in each direction, by the way with the highest `cap`.

    `walked` are the sorted keys of the steps so far, after a -1. They are given back with the new ones.
    """
    key = (front.asked * spans + front.span) * 2 + front.t.astype(np.intp)
    fresh = np.lexsort((-np.log(front.cap).round(6), key))
    fresh = fresh[changes(key[fresh])]
    fresh = fresh[walked[walked.searchsorted(key[fresh], "right") - 1] != key[fresh]]
    return front.take(fresh), distinct(walked, key[fresh])


def _falling(ratio: Floats, sensitivity: Floats) -> Meter:
    return lambda which, t: ratio[which] / (1 + t * sensitivity[which])


class _Search:
    def __init__(self, batch: Batch, asked: Asked, with_full: bool) -> None:
        self._batch, self._asked = batch, asked
        self._floor = np.zeros(len(asked.t)) if with_full else batch.clear[asked.check]
        self.ends = CoverEnds.at(np.zeros(len(asked.t)))
        # One number for all that ask about the same stage of a primary in the same state of the network.
        self._alike = np.arange(len(asked.t))

    def _start(self, span: Ints) -> _Front:
        asked = self._asked
        return _Front(np.arange(len(span)), span, asked.t, asked.ratio, np.full(len(span), NO_SPAN), asked.t)

    def by_branch_factor(self) -> None:
        """Given results stop at the far end. Only currents of one kind are known to fall in step beyond."""
        asked, table = self._asked, self._batch.table
        alike = table.earth[asked.check] == table.earth[asked.stage]
        alike &= ~table.distance[asked.check] & ~table.distance[asked.stage]
        self.ends = CoverEnds.at(np.where(alike, 0, asked.ratio))
        if count := int(np.count_nonzero(alike)):
            front, own = self._start(np.full(len(alike), NO_SPAN)).take(alike), taken(asked, alike)
            meters = _falling(own.ratio, own.sensitivity), _falling(own.sensitivity, own.sensitivity)
            reached = reach(meters[1], count)
            found = along(reached, meters[0](np.arange(count), reached.t))
            if table.inverse[own.check].any() or table.inverse[own.stage].any():
                found = timed(self._batch, own.check, own.stage, meters, found)
            self._note(front, found, front.t)

    def in_network(self, grid: Grid, scenarios: CalculatedScenarios) -> None:
        asked, cases, spans = self._asked, scenarios.tracks.cases, len(grid.spans)
        ways, pair = Ways(grid, self._batch.pairings), scenarios.pair[asked.case]
        state = groups(cases.mode, *cases.open_relays)[1][asked.case]
        self._alike = groups(state * len(self._batch.table.kind) + asked.stage)[1]
        front, tracks, column = self._start(cases.span[asked.case]), scenarios.tracks, asked.case
        walked = np.array([-1])
        while len(front.asked):
            ended, parent, span, t = ways.onward(pair[front.asked], front.span, front.t.astype(np.intp))
            if ended.any():
                self._extend(grid, front.take(ended), tracks.take(column[ended]))
            front, walked = _fresh(front.take(parent)._replace(span=span, t=t.astype(float)), walked, spans)
            # All ways of a case that take the same span share a track.
            first, column = groups(asked.case[front.asked] * spans + front.span)
            case, span = asked.case[front.asked[first]], front.span[first]
            if not (there := ~grid.is_out(cases.mode[case], span)).any():
                break
            tracks = scenarios.moved(case[there], span[there])
            front, column = front.take(there[column]), (there.cumsum() - 1)[column[there[column]]]
            front, column = self._walk(front, tracks, column, extension=False)

    def _extend(self, grid: Grid, front: _Front, tracks: Tracks) -> None:
        t = front.t
        for _ in range(_EXTENSIONS):
            if not len(front.asked):
                return
            driving = tracks.driving_pu(t)
            own = [grid.circuits(name)[0].span_pu[front.span] for name in ("positive", "zero")]
            # A bus or a switch has no impedance to go by, so the network's own stands in.
            z1, z0 = np.where(np.abs(own[0]) > 1e-5, own, driving)
            scale = _GROWTH * np.abs(driving[0] / z1)
            tracks = tracks.extended(t, z1 * scale, z0 * scale)
            front, column = self._walk(front, tracks, np.arange(len(t)), extension=True)
            tracks, t = tracks.take(column), np.ones(len(column))

    def _walk(self, front: _Front, tracks: Tracks, column: Ints, *, extension: bool) -> tuple[_Front, Ints]:
        """Takes each way along the track in its `column`, and gives those that go on, at the other end."""
        asked, table = self._asked, self._batch.table
        inverse = table.inverse[asked.check[front.asked]] | table.inverse[asked.stage[front.asked]]
        group = np.where(tracks.live[column], 2 * asked.type[front.asked] + inverse, -1)
        ratio, going = np.zeros(len(group)), np.zeros(len(group), bool)
        for each in distinct(group[group >= 0]).tolist():
            members = np.flatnonzero(group == each)
            some = front.take(members)
            start = np.zeros(len(members)) if extension else some.t
            found = self._along(
                some, _Stretches(table, FAULT_TYPES[each // 2], tracks, column[members], start)
            )
            self._note(some, found, some.t if extension else np.abs(start - found.t))
            going[members], ratio[members] = found.goes_on, found.last
        front, column, ratio = front.take(going), column[going], ratio[going]
        t, lower = front.t if extension else 1 - front.t, ratio < front.cap * SAME
        front = front._replace(
            t=t,
            cap=np.minimum(ratio, front.cap),
            cap_span=np.where(lower, front.span, front.cap_span),
            cap_t=np.where(lower, t, front.cap_t),
        )
        # A way that cannot get worse than one that has ended matters only while it can ask for more delay.
        ends, own, clear = self.ends, front.asked, self._batch.clear[asked.check[front.asked]]
        settled = np.maximum(ends.dropped[own], np.minimum(ends.ratio[own], clear))
        going = front.cap > np.maximum(self._floor[own], settled)
        # Once one way has ended too soon, no delay helps.
        going &= ~(asked.dial_only[own] & (ends.dropped[own] > clear))
        return front.take(going), column[going]

    def _along(self, front: _Front, stretches: "_Stretches") -> Along:
        table = self._batch.table
        checks, stages = self._asked.check[front.asked], self._asked.stage[front.asked]
        # Where the primary's stage ends is the same for all its backups and all their stages.
        place = (self._alike[front.asked] * (front.span.max() + 1) + front.span) * 2 + front.t.astype(np.intp)
        first, shared = groups(place * 2 + stretches.tracks.earth_unknown[stretches.column])
        kinds = [first[members] for members in by_kind(table, stages[first])]
        reached = joined([reach(stretches.meter(1, stages, some), len(some)) for some in kinds])
        reached = taken(reached, inverted(shared[np.concatenate(kinds)])[shared])
        last = np.empty(len(checks))
        for some in by_kind(table, checks):
            last[some] = stretches.meter(0, checks, some)(np.arange(len(some)), reached.t[some])
        found = along(reached, last)
        if table.inverse[checks[0]] or table.inverse[stages[0]]:
            everyone = np.arange(len(checks))
            meters = stretches.meter(0, checks, everyone), stretches.meter(1, stages, everyone)
            return timed(self._batch, checks, stages, meters, found)
        return found

    def _note(self, front: _Front, found: Along, t: Floats) -> None:
        """`t` is where on its span each way's cover ends."""
        ends, asked = self.ends, front.asked
        # What the data leave open is taken as the end of the cover, and doubted if that fails.
        ratio, dropped, to_clear = (
            np.where(found.unknown, front.cap, np.minimum(each, front.cap))
            for each in (found.ratio, found.dropped, found.to_clear)
        )
        ends.unknown[asked[found.unknown]] = True
        dial = np.where(front.cap > self._batch.clear[self._asked.check[asked]], found.dial, 0)
        for column, values in ((ends.dropped, dropped), (ends.to_clear, to_clear), (ends.dial, dial)):
            np.maximum.at(column, asked, values)
        before = ends.ratio[asked]
        np.maximum.at(ends.ratio, asked, ratio)
        worst = np.flatnonzero((ratio >= ends.ratio[asked] * SAME) & (ratio * SAME > before))
        worst = worst[changes(asked[worst])]
        capped = (ratio >= front.cap * SAME)[worst]
        ends.span[asked[worst]] = np.where(capped, front.cap_span[worst], front.span[worst])
        ends.t[asked[worst]] = np.where(capped, front.cap_t[worst], t[worst])
