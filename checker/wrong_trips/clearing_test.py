"""Asks only which faults stay on, at a small part of the wrong-trip test's cost. It guides a search."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...model import Study
from ...model.arrays import groups, joined, taken
from .arenas.places import Place
from .grid_test import GridTest
from .races.heats import lanes_for
from .searches.left_on import LeftOn, by_place
from .searches.search import Search, in_scope, staying, with_all_timers


class Look(NamedTuple):
    """What to race at a place: these `modes`, by their ids, with these `relays`, by their numbers."""

    modes: Sequence[str]
    relays: Collection[int]


class FirstLook(NamedTuple):
    """`again` has the modes that were tried and the relays that stirred. Those `nearly` might have."""

    left_on: LeftOn
    again: Look
    nearly: Collection[int]


def first_looks(state: tuple[GridTest, Study], places: Sequence[Place]) -> dict[Place, FirstLook]:
    """With all equipment healthy, the very faults of the wrong-trip test."""
    test, study = state
    search = Search(arena := test.arena(study, places))
    modes: list[list[str]] = [[] for _ in places]
    for lanes, _, _ in search.heats:
        first, _ = groups(lanes.place, lanes.mode)
        for place, mode in zip(lanes.place[first].tolist(), lanes.mode[first].tolist(), strict=True):
            modes[place].append(arena.grid.modes[mode].id)
    place, timer = search.stirred()
    relays = np.split(arena.timers.relay[timer], place.searchsorted(np.arange(1, len(places))))
    looks = (Look([*dict.fromkeys(own)], {*each.tolist()}) for own, each in zip(modes, relays, strict=True))
    found = map(FirstLook, by_place(arena, search.uncleared()), looks, arena.nearly)
    return dict(zip(places, found, strict=True))


def earth_faults_left_on(state: tuple[GridTest, Study], looks: Mapping[Place, Look]) -> dict[Place, LeftOn]:
    """At the ends of the places' spans."""
    test, study = state
    arena = test.arena(study, [*looks], [look.relays for look in looks.values()])
    number = {
        mode: arena.grid.modes.number(mode) for mode in sorted({m for own, _ in looks.values() for m in own})
    }
    lanes = lanes_for(
        arena, ((n, [*map(number.__getitem__, own)], -1) for n, (own, _) in enumerate(looks.values()))
    )
    lanes = taken(lanes, lanes.to_earth & in_scope(arena, lanes))
    found = [taken(lanes, slice(0)), *(each for _, each in staying(arena, with_all_timers(lanes), 2))]
    return dict(zip(looks, by_place(arena, joined(found)), strict=True))
