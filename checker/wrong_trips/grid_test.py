"""The wrong-trip test of a whole study, place by place, and which places a change of settings touches."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import compress, groupby
from math import inf
from typing import Literal, NamedTuple
from zlib import crc32

import numpy as np

from ...faults.batch import Dips, Grid
from ...model import Clearing, Pair, Stage, StageKey, Study, Uncleared, WrongTripTest
from ...model.arrays import Bools, Ints, groups, joined, taken
from ...wording import Text
from ..neighbourhoods import SMALL_STUDY, is_dense
from ..pairs.missing_earth import missing_earth, unearthed_networks
from ..trips.breakers import dials
from .arenas.arena import NEARLY, Arena
from .arenas.places import FaultModes, Place, buses_of, fault_zone, grouped_places
from .arenas.timer_table import TimerTable, running_stages
from .races.lanes import CUT_SHORT
from .races.race import MOST_WRONG
from .searches.evidence import WrongTrip, as_fault, fault_of, wrong_trips
from .searches.left_on import LeftOn, by_place
from .searches.search import Search

# Which timers are watched. `none` is for tests of the screen; `state` suits a small study.
Screen = Literal["none", "state", "full"]
_GROUPS_AT_ONCE, _FEW_PLACES, _BATCHES = 7, 500, 8
_MOST_NAMED = 8


class PlaceResult(NamedTuple):
    """`stirred` has a code for each stage that came near to picking up, and `nearly` the relays that might.

    No stage whose delay is `horizon_s` or more has mattered, unless `all_ran` after a relay's failure.
    `uncleared` has one example of each kind of the faults that are `left_on`.
    """

    wrong: list[WrongTrip]
    clearing: list[Clearing]
    uncleared: list[Uncleared]
    doubt: bool
    cut_short: bool
    stirred: Ints
    nearly: Ints
    horizon_s: float
    all_ran: bool
    left_on: LeftOn


def applies_to(study: Study) -> bool:
    return not study.fault_results and study.options.positions == "all"


class GridTest:
    """Knows the network and its pairs. The settings come with each question.

    A `rough` one tries no outage and no failure. It can guide a search, and proves nothing.
    """

    def __init__(
        self, study: Study, grid: Grid, screen: Screen | None = None, *, rough: bool = False
    ) -> None:
        self._small = small = len(study.relays) <= SMALL_STUDY
        self._grid, self._screen = grid, screen or ("state" if small else "full")
        self._modes = FaultModes(grid, study, every=small, rough=rough)
        self._groups, self._dense = grouped_places(grid), is_dense(study)
        self.places = list(self._groups)
        self._all_timers: tuple[object, TimerTable] | None = None

    def link(self, pairs: Sequence[Pair]) -> None:
        self._modes.link(pairs)

    @cached_property
    def _dips(self) -> Dips | None:
        return Dips(self._grid) if self._screen == "full" else None

    def prepare(self, study: Study) -> None:
        if self._dips:
            self._dips.prepare()
        # Where the batches are many, each takes so few timers that a table of all would be a burden.
        if self._dense or len(self.batches(self.places)) <= 2 * _BATCHES:
            self._timers(study, np.arange(len(study.relays)))

    def batches(self, places: Sequence[Place]) -> list[Sequence[Place]]:
        # Badly set relays make millions of events, so even a middling study comes in several batches.
        size = (
            1 if self._dense else min(_GROUPS_AT_ONCE, 1 + max(self._groups.values(), default=0) // _BATCHES)
        )
        few = min(_FEW_PLACES, len(self.places) // 4)
        if self._small or (len(places) < few and not self._dense):
            return [places] if places else []
        return [list(own) for _, own in groupby(places, lambda place: self._groups[place] // size)]

    def _timers(self, study: Study, relays: Ints) -> TimerTable:
        """Where each batch would take most of the study's timers, one table serves them all."""
        if (known := self._all_timers) is None or known[0] is not study.stages:
            if 3 * len(relays) < len(study.relays):
                return TimerTable(study, self._grid, relays.tolist())
            known = self._all_timers = study.stages, TimerTable(study, self._grid, range(len(study.relays)))
        return known[1]

    def around(self, study: Study, relay: str) -> list[Place]:
        """The places whose zone this relay bounds."""
        return [place for place in self.places if study.relay[relay] in fault_zone(study, place).bounding]

    def arena(
        self, study: Study, places: Sequence[Place], relays: Sequence[Collection[int]] | None = None
    ) -> Arena:
        own = self._grid, self._modes, self._dips, places, self._groups, partial(self._timers, study)
        return Arena(study, *own, screened=self._screen != "none", relays=relays)

    def run(self, study: Study, places: Sequence[Place]) -> dict[Place, PlaceResult]:
        arena = self.arena(study, places)
        search, count = Search(arena), len(places)
        wrong: list[list[WrongTrip]] = [[] for _ in places]
        for place, trip in wrong_trips(search):
            wrong[place].append(trip)
        doubt, cut_short = np.zeros((2, count), bool)
        for lanes, _, outcome in search.heats:
            doubt[lanes.place[outcome.doubt]] = True
            cut_short[lanes.place[(outcome.fate == CUT_SHORT).any(0)]] = True

        clearing: list[list[Clearing]] = [[] for _ in places]
        uncleared: list[list[Uncleared]] = [[] for _ in places]
        left_on: list[LeftOn] = [{} for _ in places]
        if slowest := search.slowest():
            lanes, times_s = slowest
            # How long a source's own protection, or a gap's, takes is not known.
            open_ended = doubt | cut_short | search.left_to_others
            for place, fault, time_s in zip(
                lanes.place.tolist(), map(as_fault, fault_of(arena, lanes)), times_s.tolist(), strict=True
            ):
                if time_s == inf:
                    clearing[place].append(Clearing(fault=fault, time_s=None))
                    uncleared[place].append(Uncleared(fault=fault))
                elif not open_ended[place]:
                    clearing[place].append(Clearing(fault=fault, time_s=time_s))
            lanes = search.uncleared_after_failure(taken(lanes, (times_s < inf) & (not self._modes.rough)))
            left_on = by_place(arena, joined([search.uncleared(), lanes]))
            lanes = taken(lanes, groups(lanes.place, lanes.failed)[0])
            for place, fault, failed in zip(
                lanes.place.tolist(), fault_of(arena, lanes), lanes.failed.tolist(), strict=True
            ):
                uncleared[place].append(
                    Uncleared(fault=as_fault(fault), failed_relay=study.relays[failed].id)
                )

        place, timer = search.stirred()
        some, which = np.unique(timer, return_inverse=True)
        codes = np.array([_code(arena.timers.stages[n].key) for n in some.tolist()], np.uint32)
        stirred = np.split(codes[which], place.searchsorted(np.arange(1, count)))
        columns = (
            doubt.tolist(),
            cut_short.tolist(),
            stirred,
            arena.nearly,
            search.horizon_s.tolist(),
            search.all_ran.tolist(),
            left_on,
        )
        return dict(zip(places, map(PlaceResult, wrong, clearing, uncleared, *columns), strict=True))

    def touched(
        self, before: Study, changed: Iterable[Stage], results: Mapping[Place, PlaceResult]
    ) -> list[Place]:
        """The places whose result may differ once these stages replace those of `before`."""
        found: set[Place] = set()
        horizon_s = np.array([result.horizon_s for result in results.values()])
        all_ran = np.array([result.all_ran for result in results.values()], bool)
        for new in changed:
            own = [stage for stage in before.stages_of[new.relay] if stage.enabled]
            old = next((stage for stage in own if stage.key == new.key), None)
            if not before.stages_of[new.relay] or (
                new.enabled and self._dips and not any(_within(new, each) for each in own)
            ):
                return self.places
            code, relay = _code(new.key), self._grid.relay_number[new.relay]
            keener = new.enabled and (old is None or _measuring(old) != _measuring(new))
            sooner = old is not None and _earliest_s(new) < _earliest_s(old)
            in_time = _earliest_s(new) < horizon_s
            anew = (keener & (in_time | all_ran)) | (sooner & in_time)
            hit = _holding([result.stirred for result in results.values()], code)
            if anew.any():
                hit |= anew & _holding([result.nearly for result in results.values()], relay)
            found.update(compress(results, hit.tolist()))
        return [place for place in self.places if place in found]

    def summary(self, study: Study, results: Mapping[Place, PlaceResult]) -> WrongTripTest:
        ordered = [results[place] for place in self._by_name if place in results]
        return WrongTripTest(
            modes=self._modes.kind,
            places=len(results),
            clearing=tuple(fault for each in ordered for fault in each.clearing),
            uncleared=tuple(
                fault
                for each in ordered
                for fault in sorted(each.uncleared, key=lambda u: u.failed_relay or "")
            ),
            missing=tuple(self._missing(study, results)),
            unearthed=unearthed_networks(study),
        )

    @cached_property
    def _by_name(self) -> list[Place]:
        return sorted(self.places)

    def _missing(self, study: Study, results: Mapping[Place, PlaceResult]) -> Iterator[Text]:
        yield from sorted({*missing_earth(study).values()}, key=str)
        with_devices = {device.relay for device in study.devices}
        suspects = {
            s.relay
            for s in study.stages
            if s.time_s is None or not (s.pickup_a or s.reach_ohm) or s.shape != "mho"
        }
        suspects.update(relay for relay, stages in study.stages_of.items() if not stages)
        blank = [
            name
            for name in sorted(suspects)
            if study.is_connected(study.relay[name])
            and any(stage.blanks for stage in running_stages(study, name, with_devices))
        ]
        doubtful = [place for place in self._by_name if place in results and results[place].doubt]
        cut_short = [place.on for place in self._by_name if place in results and results[place].cut_short]
        lines = {
            line: None
            for place in doubtful[:_MOST_NAMED]
            for line in self._grid.lines_without_x0(buses_of(study, place)[0])
        }
        for key, names in (
            ("blank", blank),
            ("doubt", [each.on for each in doubtful]),
            ("cut_short", cut_short),
        ):
            if names:
                yield Text.of(
                    f"wrong_trips.{key}", count=len(names), names=tuple(names[:_MOST_NAMED]), most=MOST_WRONG
                )
        if lines and self._grid.without_x0:
            yield Text.of("checker.no_x0", lines=tuple(lines)[:_MOST_NAMED])


def _holding(arrays: Sequence[Ints], value: int) -> Bools:
    found = np.zeros(len(arrays), bool)
    if arrays:
        ends = np.cumsum([len(each) for each in arrays])
        found[ends.searchsorted(np.flatnonzero(np.concatenate(arrays) == value), side="right")] = True
    return found


def _code(key: StageKey) -> int:
    """Two stages that share one only cost some work in vain."""
    return crc32(f"{key.relay} {key.function} {key.stage}".encode(errors="replace"))


def _earliest_s(stage: Stage) -> float:
    return 0.0 if stage.curve else min(dial for _, dial in dials(stage))


def _measuring(stage: Stage) -> tuple[object, ...]:
    """All that decides where it picks up, and what it opens."""
    return replace(stage, time_s=0.0, tms=0.0, locked=False), bool(stage.blanks)


def _within(new: Stage, old: Stage) -> bool:
    """Whether the screen has remembered every place at which the new stage could pick up."""
    if new.function != old.function or new.blanks or old.blanks or not (new.setting and old.setting):
        return False
    if not new.is_distance:
        return new.setting * NEARLY >= old.setting
    return (
        new.shape == old.shape
        and new.setting <= NEARLY * old.setting
        and (new.shape == "mho" or (new.width_ohm or 0) <= NEARLY * (old.width_ohm or 0))
    )
