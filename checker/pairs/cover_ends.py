"""Where an unlike stage's cover really ends (7.2.1.12), found by faults beyond the far end.

The fault moves outward along every way for as long as the primary's stage picks up, and where the study
ends, along an extension of its last element. The stage must cover each of those faults of which the backup
is not clear. A way is not followed past a bus of which the backup is clear.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...faults.batch import Grid, Tracks
from ...model.arrays import Bools, Floats, Ints
from ...model.records import FAULT_TYPES
from .batch import Batch
from .cover_along import Along, Ratios, along
from .outward import Outward
from .scenarios import CalculatedScenarios

NO_SPAN = -1
# Of ratios within this factor the first counts: the last bits depend on what else is in the batch.
SAME = 1 - 1e-8
# Each extension is this many times the impedance that lies before it.
_GROWTH, _EXTENSIONS = 7, 6


class Asked(NamedTuple):
    """A check and a primary's `stage`, with their `ratio` and `sensitivity` at a far end, `t` in `case`."""

    type: Ints
    case: Ints
    t: Floats
    check: Ints
    stage: Ints
    ratio: Floats
    sensitivity: Floats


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
    """Ways that have come to `t` on `span`. `cap` is the backup's least ratio so far, with its place."""

    asked: Ints
    span: Ints
    t: Floats
    cap: Floats
    cap_span: Ints
    cap_t: Floats

    def take(self, which: Ints | Bools) -> "_Front":
        return _Front._make(column[which] for column in self)


def cover_ends(batch: Batch, asked: Asked, *, with_full: bool = False) -> CoverEnds:
    """`with_full` follows the cover to its end also where the backup is clear before."""
    search = _Search(batch, asked, with_full)
    if isinstance(batch.scenarios, CalculatedScenarios) and batch.grid:
        search.in_network(batch.grid, batch.scenarios)
    else:
        search.by_branch_factor()
    return search.ends


class _Search:
    def __init__(self, batch: Batch, asked: Asked, with_full: bool) -> None:
        self._batch, self._asked = batch, asked
        self._floor = np.zeros(len(asked.t)) if with_full else batch.clear[asked.check]
        self.ends = CoverEnds.at(np.zeros(len(asked.t)))

    def _start(self, span: Ints) -> _Front:
        asked = self._asked
        return _Front(np.arange(len(span)), span, asked.t, asked.ratio, np.full(len(span), NO_SPAN), asked.t)

    def by_branch_factor(self) -> None:
        """Given results stop at the far end. Only currents of one kind are known to fall in step beyond."""
        asked, table = self._asked, self._batch.table
        alike = table.earth[asked.check] == table.earth[asked.stage]
        alike &= ~table.distance[asked.check] & ~table.distance[asked.stage]
        self.ends = CoverEnds.at(np.where(alike, 0, asked.ratio))
        if alike.any():
            front = self._start(np.full(len(alike), NO_SPAN)).take(alike)
            start = asked.ratio[alike], asked.sensitivity[alike]
            ratios: Ratios = lambda side, which, t: start[side][which] / (1 + t * start[1][which])  # noqa: E731
            found = along(self._batch, asked.check[alike], asked.stage[alike], ratios)
            self._note(front, found, lambda _: front.t)

    def in_network(self, grid: Grid, scenarios: CalculatedScenarios) -> None:
        asked, cases, outward = self._asked, scenarios.tracks.cases, Outward(grid)
        pair = scenarios.pair[asked.case].tolist()
        behind = {number: outward.behind(self._batch.pairings[number]) for number in set(pair)}
        front = self._start(cases.span[asked.case])
        self._extend(grid, *self._dead_ends(outward, front, scenarios.tracks.take(asked.case), behind, pair))
        # Each way takes a span once in each direction, and never turns back on it.
        taken = np.empty(0, np.intp)
        while len(front.asked):
            front = self._stepped(outward, front, behind, pair)
            key = (front.asked * len(grid.spans) + front.span) * 2 + front.t.astype(np.intp)
            order = np.argsort(-np.log(front.cap).round(6), kind="stable")
            fresh = order[np.unique(key[order], return_index=True)[1]]
            fresh = fresh[~np.isin(key[fresh], taken)]
            taken, front = np.r_[taken, key[fresh]], front.take(fresh)
            front = front.take(~grid.is_out(cases.mode[asked.case[front.asked]], front.span))
            if not len(front.asked):
                break
            places, which = np.unique(
                asked.case[front.asked] * len(grid.spans) + front.span, return_inverse=True
            )
            tracks = scenarios.moved(*np.divmod(places, len(grid.spans))).take(which)
            front, tracks = self._walk(front, tracks, extension=False)
            self._extend(grid, *self._dead_ends(outward, front, tracks, behind, pair))

    def _ways(
        self, outward: Outward, front: _Front, behind: dict[int, frozenset[object]], pair: list[int]
    ) -> tuple[list[list[tuple[int, int]] | None], Ints]:
        """The steps on from each distinct place, None where the study ends, and each way's place."""
        pairs = np.array(pair, np.intp)[front.asked]
        key = (pairs * (front.span.max(initial=0) + 1) + front.span) * 2 + front.t.astype(np.intp)
        _, first, place = np.unique(key, return_index=True, return_inverse=True)
        ways = []
        for number, span, t in zip(*(c[first].tolist() for c in (pairs, front.span, front.t)), strict=True):
            junction, barred = outward.junction(span, int(t)), behind[number]
            steps = [
                step for step in outward.onward(junction) if step.span != span and step.span not in barred
            ]
            ways.append([] if junction in barred else steps or None)
        return ways, place

    def _stepped(
        self, outward: Outward, front: _Front, behind: dict[int, frozenset[object]], pair: list[int]
    ) -> _Front:
        ways, place = self._ways(outward, front, behind, pair)
        counts = np.array([len(steps or ()) for steps in ways], np.intp)
        steps = np.array([step for steps in ways for step in steps or ()], np.intp).reshape(-1, 2)
        parent = np.repeat(np.arange(len(place)), counts[place])
        step = np.arange(len(parent)) + (np.cumsum(counts)[place] - np.cumsum(counts[place]))[parent]
        return front.take(parent)._replace(span=steps[step, 0], t=steps[step, 1].astype(float))

    def _dead_ends(
        self,
        outward: Outward,
        front: _Front,
        tracks: Tracks,
        behind: dict[int, frozenset[object]],
        pair: list[int],
    ) -> tuple[_Front, Tracks]:
        ways, place = self._ways(outward, front, behind, pair)
        ended = np.array([steps is None for steps in ways], bool)[place]
        return front.take(ended), tracks.take(ended)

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
            front, tracks = self._walk(front, tracks.extended(t, z1 * scale, z0 * scale), extension=True)
            t = np.ones(len(front.asked))

    def _walk(self, front: _Front, tracks: Tracks, *, extension: bool) -> tuple[_Front, Tracks]:
        """Takes each way along its track, and gives those that go on, at the track's other end."""
        asked, table = self._asked, self._batch.table
        checks, stages = asked.check[front.asked], asked.stage[front.asked]
        timed = table.inverse[checks] | table.inverse[stages]
        group = np.where(tracks.live, 2 * asked.type[front.asked] + timed, -1)
        goes_on, ratio = np.zeros(len(group), bool), np.zeros(len(group))
        for each in np.unique(group[group >= 0]).tolist():
            members = np.flatnonzero(group == each)
            some, own = front.take(members), (checks[members], stages[members])
            start = np.zeros(len(members)) if extension else some.t
            sides = [tracks.of_relay(side, members) for side in (0, 1)]

            def ratios(side: int, which: Ints, t: Floats, of=(each, sides, own, start)) -> Floats:  # noqa: ANN001
                kind, sides, own, start = of
                terms = sides[side] if len(which) == len(start) else sides[side].take(which)
                seen = terms.seen(FAULT_TYPES[kind // 2], np.abs(start[which] - t))
                return table.ratio(seen, own[side][None, which])[0]

            found = along(self._batch, *own, ratios)
            self._note(some, found, lambda t, at=some.t: at if extension else np.abs(at - t))
            goes_on[members], ratio[members] = found.goes_on, found.last
        t, lower = front.t if extension else 1 - front.t, ratio < front.cap * SAME
        front = front._replace(
            t=t,
            cap=np.minimum(ratio, front.cap),
            cap_span=np.where(lower, front.span, front.cap_span),
            cap_t=np.where(lower, t, front.cap_t),
        )
        # A way that cannot get worse than one that has ended matters only while it can ask for more delay.
        ends, own = self.ends, front.asked
        settled = np.maximum(ends.dropped[own], np.minimum(ends.ratio[own], self._batch.clear[checks]))
        goes_on &= front.cap > np.maximum(self._floor[own], settled)
        return front.take(goes_on), tracks.take(goes_on)

    def _note(self, front: _Front, found: Along, place: Callable[[Floats], Floats]) -> None:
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
        worst = worst[np.unique(asked[worst], return_index=True)[1]]
        capped = (ratio >= front.cap * SAME)[worst]
        ends.span[asked[worst]] = np.where(capped, front.cap_span[worst], front.span[worst])
        ends.t[asked[worst]] = np.where(capped, front.cap_t[worst], place(found.t)[worst])
