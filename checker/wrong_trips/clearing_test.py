"""Asks only which earth faults stay on, at a small part of the wrong-trip test's cost. It guides a search."""

from collections.abc import Collection, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ...model import Study
from ...model.arrays import Ints, groups, joined, taken
from .arenas.places import Place
from .grid_test import GridTest
from .races.heats import lanes_for
from .races.lanes import CLEARED
from .searches.left_on import LeftOn, by_place
from .searches.search import Search, in_scope, staying, with_all_timers


class Look(NamedTuple):
    """What to race at a place: these `modes`, by their ids, with these `relays`, by their numbers."""

    modes: Sequence[str]
    relays: Collection[int]


class FirstLook(NamedTuple):
    """The relays that `stirred`, those that `nearly` might, and by mode an earth fault's clearing time."""

    left_on: LeftOn
    lasts_s: dict[str, float]
    stirred: set[int]
    nearly: Ints


def first_looks(state: tuple[GridTest, Study], places: Sequence[Place]) -> dict[Place, FirstLook]:
    """With all equipment healthy, the wrong-trip test's faults that have a path to earth."""
    test, study = state
    search = Search(arena := test.arena(study, places), earth_only=True)
    lasts_s: list[dict[str, float]] = [{} for _ in places]
    for lanes, _, outcome in search.heats:
        first, group = groups(lanes.place, lanes.mode)
        longest_s = np.zeros(len(first))
        np.maximum.at(longest_s, group, (outcome.end_s * (outcome.fate == CLEARED)).max(0))
        rows = lanes.place[first].tolist(), lanes.mode[first].tolist(), longest_s.tolist()
        for place, mode, time_s in zip(*rows, strict=True):
            name = arena.grid.modes[mode].id
            lasts_s[place][name] = max(time_s, lasts_s[place].get(name, 0.0))
    place, timer = search.stirred()
    relays = np.split(arena.timers.relay[timer], place.searchsorted(np.arange(1, len(places))))
    stirred = ({*each.tolist()} for each in relays)
    found = map(FirstLook, by_place(arena, search.uncleared()), lasts_s, stirred, arena.nearly)
    return dict(zip(places, found, strict=True))


def earth_faults_left_on(state: tuple[GridTest, Study], looks: Mapping[Place, Look]) -> dict[Place, LeftOn]:
    """At the ends of the places' spans."""
    test, study = state
    arena = test.arena(study, [*looks], [look.relays for look in looks.values()])
    number = cache(arena.grid.modes.number)
    lanes = lanes_for(arena, ((n, [*map(number, look.modes)], -1) for n, look in enumerate(looks.values())))
    lanes = taken(lanes, lanes.to_earth & in_scope(arena, lanes))
    found = [taken(lanes, slice(0)), *(each for _, each in staying(arena, with_all_timers(lanes), 2))]
    return dict(zip(looks, by_place(arena, joined(found)), strict=True))
