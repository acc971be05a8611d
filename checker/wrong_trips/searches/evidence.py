"""Boils the races' events down to one record for each stage, primary and place."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....faults.batch import Cases
from ....model import Fault, StageKey
from ....model.arrays import Bools, Floats, Ints, distinct, groups, joined, ranges, taken
from ....model.records import FAULT_TYPES
from ...relays.characteristics import TIME_TOLERANCE_S
from ...relays.figures import numbers
from ...trips.supply import End
from ..arenas.arena import Arena, Candidates
from ..races.heats import Heat, race
from ..races.lanes import Events, Lanes, Marks, plainest
from .culprits import Culprits
from .refinement import NODES
from .search import Search, at_nodes, by_nodes


class Seen(NamedTuple):
    """One relay just before the event: its telling stage, that stage's ratio, and when it is due."""

    stage: StageKey | None
    ratio: float | None
    due_s: float | None
    phase_current_a: float | None
    earth_current_a: float | None


class Wait(NamedTuple):
    """The stage keeps a step in hand with this dial, and `slope` more for each unit more of `cause`'s."""

    dial: float
    cause: StageKey | None
    slope: float


class WrongTrip(NamedTuple):
    """A stage's wrong trips on one place, with the worst as a witness. In `doubt`, data are missing there.

    `fault` has the arguments of a `Fault`, and `order` puts the plainest first. `stretches` are (toward,
    start, end). `most_ratio` is the greatest over all these faults.
    """

    stage: StageKey
    primary: str
    doubt: bool
    order: tuple[float, ...]
    fault: tuple[str, float, str, str, str | None, float]
    event_s: float
    left_s: float
    opened: tuple[End, ...]
    finally_open: tuple[End, ...]
    backup_seen: Seen
    primary_seen: Seen
    most_ratio: float
    stretches: list[tuple[str | None, float, float]]
    waits: list[Wait]


def fault_of(arena: Arena, lanes: Lanes) -> Iterator[tuple[str, float, str, str, str | None, float]]:
    grid, resistance_ohm = arena.grid, arena.study.options.fault_resistance_ohm
    columns = lanes.span, lanes.first_t, lanes.type, lanes.mode, lanes.resistance_pu > 0
    for span, t, type, mode, resistive in zip(*(column.tolist() for column in columns), strict=True):
        on, at, toward = grid.position(span, t)
        yield on, at, FAULT_TYPES[type], grid.modes[mode].id, toward, resistance_ohm * resistive


def as_fault(values: tuple[str, float, str, str, str | None, float]) -> Fault:
    on, at, type, mode, toward, resistance_ohm = values
    return Fault(on=on, at=at, type=type, mode=mode, toward=toward, resistance_ohm=resistance_ohm)  # type: ignore[arg-type]


class _Found(NamedTuple):
    """Late events, with a row of the others for each."""

    events: Events
    lanes: Lanes
    doubt: Bools
    primary: Ints


def _late(arena: Arena, culprits: Culprits, heats: list[Heat]) -> _Found:
    parts = []
    for heat in heats:
        events = taken(heat.outcome.events, heat.outcome.events.left_s < arena.step_s - TIME_TOLERANCE_S)
        parts.append((events, at_nodes(heat, events.node, events.lane), heat.outcome.doubt[events.lane]))
    events, lanes, doubt = zip(*parts, strict=True)
    events, lanes = joined(events), joined(lanes)
    return _Found(events, lanes, np.concatenate(doubt), culprits.of(lanes, events))


def wrong_trips(search: Search) -> Iterator[tuple[int, WrongTrip]]:
    """Each with the number of its place."""
    arena, timers, grid = search.arena, search.arena.timers, search.arena.grid
    if not len(search.refinement.wrong):
        return
    culprits = Culprits(arena)
    events, lanes, doubt, primary = found = _late(arena, culprits, search.heats)
    stage = timers.stage_number[events.timer]
    keys = plainest(lanes)
    order = np.lexsort(
        (events.timer, *keys[:2], -events.ratio.round(6), *keys[2:5], events.left_s.round(5), keys[5], doubt)
    )
    first, group = groups(lanes.place[order], stage[order], primary[order])
    chosen, group = order[first], group[np.argsort(order)]
    counts = doubt == doubt[chosen][group]
    most_ratio = np.zeros(len(chosen))
    np.maximum.at(most_ratio, group[counts], events.ratio[counts])
    stretches = _stretches(arena, taken(lanes, counts), group[counts])
    waits = _waits(search, culprits, found)

    witnesses = taken(lanes, chosen)
    again, due = _replayed(arena, witnesses, events.timer[chosen])
    sides = [
        _seen(arena, witnesses, again, due, relays, own)
        for relays, own in ((timers.relay[again.timer], True), (primary[chosen], False))
    ]
    ends = {number: end for end, number in grid.end_number.items()}
    columns = (
        witnesses.place, stage[chosen], primary[chosen], doubt[chosen], witnesses.rank, again.time_s.round(6),
        np.maximum(again.left_s, 0).round(6), most_ratio.round(7), again.ends.T, again.final_ends.T,
    )  # fmt: skip
    rows = zip(*(column.tolist() for column in columns), fault_of(arena, witnesses), *sides, strict=True)
    for number, (
        place,
        own,
        culprit,
        unsure,
        rank,
        event_s,
        left_s,
        ratio,
        opened,
        final,
        fault,
        ours,
        theirs,
    ) in enumerate(rows):
        yield (
            place,
            WrongTrip(
                stage=timers.stages[own].key,
                primary=arena.study.relays[culprit].id,
                doubt=unsure,
                order=(unsure, fault[5], round(left_s, 5), rank, -ratio),
                fault=fault,
                event_s=event_s,
                left_s=left_s,
                opened=tuple(ends[end] for end in opened if end >= 0),
                finally_open=tuple(ends[end] for end in final if end >= 0),
                backup_seen=ours,
                primary_seen=theirs,
                most_ratio=ratio,
                stretches=stretches[number],
                waits=waits.get((place, own, culprit), [Wait(np.inf, None, 0.0)]),
            ),
        )


def _stretches(arena: Arena, lanes: Lanes, group: Ints) -> dict[int, list[tuple[str | None, float, float]]]:
    number, start, end = arena.grid.span_places[:, lanes.span]
    at = start + lanes.first_t * (end - start)
    example, own = groups(group, number.astype(np.intp))
    first, last, found = np.ones(len(example)), np.zeros(len(example)), defaultdict(list)
    np.minimum.at(first, own, at)
    np.maximum.at(last, own, at)
    for record, span, *ends in zip(
        *(c.tolist() for c in (group[example], lanes.span[example], first.round(3), last.round(3))),
        strict=True,
    ):
        found[record].append((arena.grid.spans[span].toward, *ends))
    return found


def _waits(search: Search, culprits: Culprits, found: _Found) -> dict[tuple[int, int, int], list[Wait]]:
    """By place, stage and primary. A fault is run again without its wrong trips, to see how long it lasts."""
    arena, timers = search.arena, search.arena.timers
    tripped = [
        taken(heat.lanes, distinct(e.lane[np.isnan(e.needed)]))
        for heat in search.heats
        for e in [heat.outcome.events]
    ]

    def wrong_or_inside(candidates: Candidates, place: Ints, _: Ints) -> Bools:
        return ~candidates.foreign | np.isin(
            search.refinement.key(place, candidates.timer), search.refinement.wrong
        )

    lanes = joined(tripped)
    lanes = taken(lanes, ~search.given_up[lanes.place])
    lanes = lanes._replace(
        watch_s=np.full(len(lanes.place), np.inf), plain=lanes.place < 0, phase_only=lanes.place < 0
    )
    heats = [
        race(arena, some, nodes, wrong_or_inside, ghosts=True)[0] for some, nodes in by_nodes(lanes, NODES)
    ]
    for heat in heats:
        search.note_stirred(heat)
    parts = [found, *([_late(arena, culprits, heats)] if heats else [])]
    events, place = (
        joined([each.events for each in parts]),
        np.concatenate([each.lanes.place for each in parts]),
    )
    primary, stage = np.concatenate([each.primary for each in parts]), timers.stage_number[events.timer]
    # All timers of a stage move together.
    dial = (events.needed + timers.table.dial[events.timer] - timers.dial[events.timer]).round(7)
    order = np.flatnonzero(~np.isnan(dial))
    order = order[np.lexsort((events.slope[order].round(6), -dial[order]))]
    first = order[groups(place[order], stage[order], primary[order], events.cause[order])[0]]
    waits = defaultdict(list)
    for *key, needed, cause, slope in zip(
        *(c[first].tolist() for c in (place, stage, primary, dial, events.cause, events.slope)), strict=True
    ):
        waits[*key].append(Wait(needed, timers.stages[cause].key if cause >= 0 else None, round(slope, 6)))
    return waits


def _replayed(arena: Arena, lanes: Lanes, timer: Ints) -> tuple[Events, Marks]:
    """Each witness's event again, with what opens in the end, and when every timer is due in that race."""
    first, lane = groups(lanes.span, lanes.mode, lanes.type, lanes.first_t, lanes.resistance_pu)  # type: ignore[arg-type]
    outcome = race(arena, taken(lanes, first), 1, witnesses=True)[0].outcome
    events = taken(
        outcome.events,
        np.lexsort((outcome.events.left_s.round(5), outcome.events.timer, outcome.events.lane)),
    )
    size = len(arena.timers.relay)
    return taken(events, (events.lane * size + events.timer).searchsorted(lane * size + timer)), outcome.due


def _seen(
    arena: Arena, lanes: Lanes, events: Events, due: Marks, relays: Ints, is_backup: bool
) -> list[Seen]:
    """The backup's own timer, or of the primary's the first that is due, else the nearest to picking up."""
    timers, count = arena.timers, len(relays)
    cases = Cases(np.arange(count), lanes.span, lanes.mode, relays[None], events.ends)
    tracks = arena.grid.tracks(cases, earth=lanes.to_earth)
    row, timer = (np.arange(count), events.timer) if is_backup else ranges(*timers.of_relays(relays))
    ratio, amperes = np.zeros(len(row)), np.zeros((2, count))
    for type in np.unique(lanes.type).tolist():
        own = np.flatnonzero(lanes.type == type)
        where = lanes.first_t[None, own], lanes.resistance_pu[own]
        seen = tracks.seen_by(own, np.arange(len(own)), FAULT_TYPES[type], *where)
        amperes[:, own] = seen.phase_current_a[0], seen.earth_current_a[0]
        column = np.zeros(count, np.intp)
        column[own] = np.arange(len(own))
        some = np.flatnonzero(lanes.type[row] == type)
        with np.errstate(all="ignore"):
            ratio[some] = timers.table.ratios(seen, timer[some], column[row[some]])[0]
    size, rounds = len(timers.relay), due.cell.max() + 1
    keys, wanted = (
        (due.lane * rounds + due.cell) * size + due.timer,
        (events.lane[row] * rounds + events.round[row]) * size + timer,
    )
    order = np.argsort(keys)
    match = order[keys.searchsorted(wanted, sorter=order).clip(max=len(keys) - 1)]
    due_s: Floats = np.where(keys[match] == wanted, due.value[match], np.inf)
    usable = np.isfinite(due_s) | (
        timers.answers[lanes.type[row], timer] & ~timers.is_unit[timer] & ~timers.blank[timer]
    )
    order = np.lexsort((timer, -np.nan_to_num(ratio).round(6), due_s.round(6)))
    order = order[usable[order]]
    best = order[groups(row[order])[0]]
    stages: list[tuple[StageKey | None, float | None, float | None]] = [(None, None, None)] * count
    for at, own, value, time_s in zip(
        row[best].tolist(), timer[best].tolist(), ratio[best].tolist(), numbers(due_s[best]), strict=True
    ):
        stages[at] = timers.stages[own].key, value if value == value else None, time_s
    return [Seen(*stage, *currents) for stage, *currents in zip(stages, *map(numbers, amperes), strict=True)]
