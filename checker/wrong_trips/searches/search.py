"""Races all the faults of some places, with all equipment healthy, and then with one relay failed."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....model.arrays import Bools, Floats, Ints, distinct, groups, joined, taken
from ..arenas.arena import Arena, Candidates
from ..races.heats import Heat, followed, lanes_for, lasting_s, race
from ..races.lanes import CLEARED, CUT_SHORT, LEFT_TO_OTHERS, ONE_PHASE, UNCLEARED, Choice, Lanes, plainest
from .refinement import NODES, Refinement

# At most so many relays that stir for a place bring the outages at their own terminals to it.
MOST_STIRRING = 12
_LATER_RANK = 1 << 20
_NODES_WITH_FAILURE = 2  # in a large study


class Faults(NamedTuple):
    """Single faults: lanes whose first and last positions are one. `time_s` is infinite if never cleared."""

    lanes: Lanes
    time_s: Floats


def by_nodes(lanes: Lanes, nodes: int) -> list[tuple[Lanes, int]]:
    """Those that slide along a line, and those that stand at one spot, with their numbers of nodes."""
    slides = lanes.last_t > lanes.first_t
    return [(taken(lanes, which), count) for which, count in ((slides, nodes), (~slides, 1)) if which.any()]


def at_nodes(heat: Heat, node: Ints, lane: Ints) -> Lanes:
    return taken(heat.lanes, lane)._replace(first_t=heat.t[node, lane], last_t=heat.t[node, lane])


def in_scope(arena: Arena, lanes: Lanes) -> Bools:
    """Faults below the standard's voltages, or in a passing mode, count for wrong trips alone."""
    bus, grid = arena.study.bus, arena.grid
    (spans, span), (modes, mode) = (np.unique(each, return_inverse=True) for each in (lanes.span, lanes.mode))
    high = np.array([bus[grid.spans[number].bus].in_scope for number in spans.tolist()], bool)
    return high[span] & ~np.array([*map(grid.modes.is_passing, modes.tolist())], bool)[mode]


def with_all_timers(lanes: Lanes) -> Lanes:
    return lanes._replace(watch_s=np.full(len(lanes.place), np.inf), plain=lanes.place < 0)


def staying(
    arena: Arena, lanes: Lanes, nodes: int, choice: Choice | None = None
) -> Iterator[tuple[Heat, Lanes]]:
    """Races that heed no wrong trip, each with its single faults that are never cleared."""
    for some, count in by_nodes(lanes, nodes):
        heat, _ = race(arena, some, count, choice, quiet=True)
        yield heat, at_nodes(heat, *np.nonzero((heat.outcome.fate == UNCLEARED) & ~heat.outcome.doubt))


def _place_and_kind(lanes: Lanes) -> Ints:
    """Metallic faults are one kind. Through resistance, those of one phase are told apart from the rest."""
    return 3 * lanes.place + (lanes.resistance_pu > 0) * (1 + (lanes.type == ONE_PHASE))


class Search:
    """`heats` are the healthy ones. By place, `horizon_s` is the earliest delay that cannot have mattered."""

    def __init__(self, arena: Arena, *, earth_only: bool = False) -> None:
        self.arena, self.heats = arena, list[Heat]()
        self.refinement = Refinement(arena)
        count = len(arena.places)
        self.horizon_s, (self.all_ran, self.given_up) = np.zeros(count), np.zeros((2, count), bool)
        self.left_to_others = np.zeros(count, bool)
        self._stirred: list[Ints] = []
        self._tripped: list[Ints] = []

        def asked(lanes: Lanes) -> Lanes:
            return taken(lanes, lanes.to_earth) if earth_only else lanes

        pending = asked(lanes_for(arena, ((n, modes, -1) for n, modes in enumerate(arena.place_modes))))
        further: list[Heat] = []
        if arena.dense:
            pending = self._after_plain_modes(pending, further)
        first = True
        while len(pending.place):
            heats = [followed(arena, lanes, nodes) for lanes, nodes in by_nodes(pending, NODES)]
            for heat in heats:
                self.refinement.note(heat)
            more = [self.refinement.finer(heat) for heat in heats if len(heat.t) > 1]
            more += [self._further_modes(heats + further)] if arena.modes.kind == "near" and first else []
            first = False
            for heat in heats:
                self._keep(heat)
            pending = asked(joined([taken(pending, slice(0)), *more]))

    def _after_plain_modes(self, lanes: Lanes, heats: list[Heat]) -> Lanes:
        """Races these lanes where nothing is out, and gives the rest.

        A place whose faults are cut short even then is not tried further: each would cost a hundred others.
        """
        heats += [
            followed(self.arena, some, nodes) for some, nodes in by_nodes(taken(lanes, lanes.rank < 2), NODES)
        ]
        for heat in heats:
            self.refinement.note(heat)
            self.given_up[heat.lanes.place[(heat.outcome.fate == CUT_SHORT).any(0)]] = True
        finer = [self.refinement.finer(heat) for heat in heats if len(heat.t) > 1]
        for heat in heats:
            self._keep(heat)
        rest = joined([taken(lanes, lanes.rank >= 2), *finer])
        return taken(rest, ~self.given_up[rest.place])

    def _keep(self, heat: Heat) -> None:
        lanes, _, outcome = heat
        np.maximum.at(self.horizon_s, lanes.place, lasting_s(self.arena, outcome).max(0))
        self.note_stirred(heat)
        tripped = taken(outcome.tripped, ~outcome.tripped.foreign)
        self._tripped.append(distinct(self.refinement.key(lanes.place[tripped.lane], tripped.timer)))
        spent = {
            name: taken(outcome.due, slice(0)) for name in ("flips", "threats", "turns", "stirred", "tripped")
        }
        self.heats.append(heat._replace(outcome=outcome._replace(**spent)))

    def note_stirred(self, heat: Heat) -> None:
        stirred = heat.outcome.stirred
        self._stirred.append(distinct(self.refinement.key(heat.lanes.place[stirred.lane], stirred.timer)))

    def stirred(self) -> tuple[Ints, Ints]:
        """Places in order, each with a timer that came near to picking up there."""
        keys = distinct(np.zeros(0, np.intp), *self._stirred)
        return np.divmod(keys, max(len(self.arena.timers.relay), 1))

    def _further_modes(self, heats: list[Heat]) -> Lanes:
        """An outage beside a foreign relay that stirs with nothing out may be enough to have it pick up."""
        arena, best = self.arena, defaultdict(dict)
        for lanes, _, outcome in heats:
            lasts_s, marks = lasting_s(arena, outcome).max(0), outcome.stirred
            marks = taken(
                marks,
                marks.foreign
                & lanes.plain[marks.lane]
                & (arena.timers.earliest_s[marks.timer] < lasts_s[marks.lane]),
            )
            marks = taken(
                marks,
                ~np.isin(self.refinement.key(lanes.place[marks.lane], marks.timer), self.refinement.wrong),
            )
            marks = taken(marks, np.argsort(-marks.value))
            first, _ = groups(place := lanes.place[marks.lane], relay := arena.timers.relay[marks.timer])
            for number, own, ratio in zip(
                place[first].tolist(),
                relay[first].tolist(),
                marks.value[first].round(6).tolist(),
                strict=True,
            ):
                best[number][arena.study.relays[own]] = ratio
        wanted = []
        for place, ratios in best.items():
            if self.given_up[place]:
                continue
            relays = sorted(ratios, key=lambda relay: (-ratios[relay], relay.id))[:MOST_STIRRING]
            modes = dict.fromkeys(
                mode for relay in relays for mode in arena.modes.beside(arena.places[place], relay)
            )
            done = {*arena.place_modes[place]}
            wanted.append((place, [mode for mode in modes if mode not in done], -1))
        return lanes_for(arena, wanted, _LATER_RANK)

    def slowest(self) -> Faults | None:
        """For each place and kind, the healthy fault that lasts longest, where the data settle it."""
        found = []
        for heat in self.heats:
            outcome = heat.outcome
            over = (outcome.fate == CLEARED) | (outcome.fate == LEFT_TO_OTHERS)
            self.left_to_others[heat.lanes.place[(outcome.fate == LEFT_TO_OTHERS).any(0)]] = True
            time_s = np.select([over, outcome.fate == UNCLEARED], [outcome.end_s.round(6), np.inf], -1)
            node, lane = time_s.argmax(0), np.arange(time_s.shape[1])
            kept = (time_s[node, lane] >= 0) & ~outcome.doubt & in_scope(self.arena, heat.lanes)
            found.append((at_nodes(heat, node[kept], lane[kept]), time_s[node[kept], lane[kept]]))
        if not found:
            return None
        lanes, time_s = joined([each for each, _ in found]), np.concatenate([each for _, each in found])
        order = np.lexsort((*plainest(lanes), -time_s))
        first = order[groups(_place_and_kind(lanes)[order])[0]]
        return Faults(taken(lanes, first), time_s[first])

    def uncleared(self) -> Lanes:
        """All the healthy faults that stay for ever, but for those between the first nodes."""
        found = [lanes_for(self.arena, ())]
        for heat in self.heats:
            kept = (heat.lanes.depth == 0) & ~heat.outcome.doubt & in_scope(self.arena, heat.lanes)
            found.append(at_nodes(heat, *np.nonzero((heat.outcome.fate == UNCLEARED) & kept)))
        return joined(found)

    def uncleared_after_failure(self, cleared: Lanes) -> Lanes:
        """Faults of a `cleared` kind that a failure in their zone leaves for ever, the plainest first.

        In a large study, the search ends for a relay once it has one.
        """
        arena, timers, size = self.arena, self.arena.timers, len(self.arena.study.relays)
        place, timer = np.divmod(distinct(*self._tripped), max(len(timers.relay), 1))
        failures = np.unique((place * size + timers.relay[timer])[np.isin(place, cleared.place)])
        place, failed = (each.tolist() for each in np.divmod(failures, size))
        modes = {n: arena.modes.own(arena.places[n], arena.zones[n], 1) for n in {*place}}
        lanes = lanes_for(arena, ((n, modes[n], relay) for n, relay in zip(place, failed, strict=True)))
        lanes = taken(
            lanes, np.isin(_place_and_kind(lanes), _place_and_kind(cleared)) & in_scope(self.arena, lanes)
        )
        lanes = with_all_timers(lanes)
        if arena.small:
            self.all_ran[lanes.place] = True
        found = self._uncleared(lanes, None) if arena.small else self._uncleared_by_backups(lanes)
        return taken(found, np.lexsort(plainest(found)))

    def _uncleared_by_backups(self, lanes: Lanes) -> Lanes:
        arena, timers, relays = self.arena, self.arena.timers, self.arena.study.relays
        number, size = arena.grid.relay_number, len(relays)
        backs_up = [
            n * size + number[pair.backup]
            for n in distinct(lanes.failed).tolist()
            for pair in arena.modes.backups[relays[n].id]
        ]

        def neighbours(candidates: Candidates, _: Ints, failed: Ints) -> Bools:
            return candidates.bounding | np.isin(failed * size + timers.relay[candidates.timer], backs_up)

        # What the relay's own backups do not clear is tried with all relays, the plainest first.
        suspects = self._uncleared(lanes, neighbours)
        suspects = taken(
            suspects._replace(phase_only=(suspects.type < 2) & arena.screened), np.lexsort(plainest(suspects))
        )
        self.all_ran[suspects.place] = True
        first, group = groups(suspects.place, suspects.failed)
        found = self._uncleared(taken(suspects, first), None)
        settled = np.isin(
            suspects.place[first] * size + suspects.failed[first], found.place * size + found.failed
        )
        return joined([found, self._uncleared(taken(suspects, ~settled[group]), None)])

    def _uncleared(self, lanes: Lanes, choice: Choice | None) -> Lanes:
        found, nodes = [taken(lanes, slice(0))], NODES if self.arena.small else _NODES_WITH_FAILURE
        for heat, stay in staying(self.arena, lanes, nodes, choice):
            self.note_stirred(heat)
            found.append(stay)
        return joined(found)
