"""Makes lanes, and races any number of them, a few thousand at a time."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeGuard

import numpy as np

from .... import kernels
from ....model.arrays import Floats, Ints, groups, inverted, joined, ranges, taken
from ....model.records import FAULT_TYPES
from ...relays.characteristics import TIME_TOLERANCE_S
from ..arenas.arena import Arena
from .compiled_race import compiled_race
from .lanes import (
    IDLE,
    LEFT_TO_OTHERS,
    TWO_TO_EARTH,
    UNCLEARED,
    Casts,
    Choice,
    Events,
    Lanes,
    Marks,
    Outcome,
    casts_for,
)
from .race import Race
from .state_screen import StateScreen

# Nodes, and timers at a node, that one race takes on.
_MOST_NODES, _MOST_TIMERS = 60_000, 8_000_000


class Heat(NamedTuple):
    """Lanes with their positions `t[node, lane]`, and what came of them."""

    lanes: Lanes
    t: Floats
    outcome: Outcome


def lanes_for(arena: Arena, wanted: Iterable[tuple[int, Sequence[int], int]], first_rank: int = 0) -> Lanes:
    """For each place, its modes and the relay that has failed: all spots, types and resistances."""
    grid, resistance_ohm = arena.grid, arena.study.options.fault_resistance_ohm
    asked = list(wanted)
    place, failed, count = np.array([(p, f, len(modes)) for p, modes, f in asked], np.intp).reshape(-1, 3).T
    mode = np.array([mode for _, modes, _ in asked for mode in modes], np.intp)
    which, rank = ranges(0 * count + first_rank, count)
    place, failed, setup = place[which], failed[which], arena.setups_of(place[which], mode)
    known, number = np.unique(mode, return_inverse=True)
    plain = np.array([not (grid.modes[n].out or grid.modes[n].earthed) for n in known.tolist()], bool)[number]

    each = len(FAULT_TYPES) * (1 + bool(resistance_ohm))
    row, spot = (column.repeat(each) for column in arena.spot_table.of(place))
    place, setup, mode, rank, failed = (column[row] for column in (place, setup, mode, rank, failed))
    span = arena.spot_table.span[spot]
    resistive, type = np.divmod(np.arange(len(place)) % each, len(FAULT_TYPES))
    return Lanes(
        place=place,
        setup=setup,
        span=span,
        mode=mode,
        rank=rank,
        type=type,
        resistance_pu=resistive * resistance_ohm / grid.span_ohm[span],
        first_t=arena.spot_table.first_t[spot],
        last_t=arena.spot_table.last_t[spot],
        watch_s=arena.expected_s[place] + arena.step_s - TIME_TOLERANCE_S
        if arena.screened
        else np.full(len(place), np.inf),
        phase_only=np.zeros(len(place), bool),
        failed=failed,
        depth=0 * place,
        plain=plain[row] & (arena.modes.kind == "near"),
    )


def race(
    arena: Arena, lanes: Lanes, nodes: int, choice: Choice | None = None, **how: bool
) -> tuple[Heat, Floats]:
    """Lanes keep their order. With, for each, the earliest that a timer which was left out could run out."""
    t = lanes.first_t + np.linspace(0, 1, nodes)[:, None] * (lanes.last_t - lanes.first_t)
    casts = casts_for(arena, lanes, choice)
    if built := kernels.built:
        return Heat(lanes, t, compiled_race(built, arena, lanes, t, casts, **how)), casts.next_s
    return Heat(lanes, t, _in_parts(arena, lanes, t, casts, **how)), casts.next_s


def _in_parts(arena: Arena, lanes: Lanes, t: Floats, casts: Casts, **how: bool) -> Outcome:
    screen, nodes = StateScreen(arena, lanes, casts), len(t)
    timers = np.bincount(np.arange(len(casts.entries)).repeat(casts.entries), casts.rows, len(casts.entries))
    order = np.lexsort((lanes.mode, lanes.span, casts.of_lane))
    load = np.maximum(
        nodes / _MOST_NODES, (nodes + 2) * timers[casts.of_lane[order]] / _MOST_TIMERS / 3
    ).cumsum()
    parts = np.split(order, np.flatnonzero(np.diff(load.astype(np.intp))) + 1)
    parts = [part[np.argsort(lanes.type[part], kind="stable")] for part in parts]
    outcomes = [
        _renumbered(
            Race(
                arena,
                taken(lanes, part),
                t.take(part, axis=1),
                casts._replace(of_lane=casts.of_lane[part]),
                screen,
                **how,
            ).run(),
            part,
        )
        for part in parts
    ]
    return _together(outcomes, inverted(np.concatenate(parts)))


def followed(arena: Arena, lanes: Lanes, nodes: int) -> Heat:
    """Races each lane again with more timers, for as long as its faults outlast those that were watched."""
    heat, next_s = race(arena, lanes, nodes)
    _, twins = groups(lanes.span, lanes.mode, lanes.first_t, lanes.resistance_pu, lanes.type % 2)  # type: ignore[arg-type]
    while True:
        lasts_s = lasting_s(arena, heat.outcome).max(0)
        # Where earth makes no difference, two phases to earth are left out, and last as two phases do.
        longest_s = np.zeros(len(lasts_s))
        np.maximum.at(longest_s, twins, lasts_s)
        left_out = (heat.lanes.type == TWO_TO_EARTH) & (heat.outcome.fate == IDLE).all(0)
        lasts_s = np.where(left_out, longest_s[twins], lasts_s)
        if not len(again := np.flatnonzero(lasts_s > next_s)):
            return heat
        lanes = taken(heat.lanes, again)
        # A fault that nothing cleared first gets the next timers, and only then all of them.
        first_time = lanes.watch_s <= arena.expected_s[lanes.place] + arena.step_s
        watch_s = np.where(
            np.isinf(lasts_s[again]) & first_time,
            next_s[again] + arena.step_s - TIME_TOLERANCE_S,
            lasts_s[again],
        )
        # Whole steps keep the number of casts small.
        watch_s = np.ceil(watch_s * 10) / 10 - TIME_TOLERANCE_S / 2
        more, next_s[again] = race(arena, lanes._replace(watch_s=watch_s, phase_only=lanes.type < 2), nodes)
        heat = _replaced(heat, again, more)


def lasting_s(arena: Arena, outcome: Outcome) -> Floats:
    """`[node, lane]`: a timer that cannot run out before this keeps a time step in hand."""
    stays = (outcome.fate == UNCLEARED) | (outcome.fate == LEFT_TO_OTHERS)
    return np.where(stays, np.inf, outcome.end_s + arena.step_s - TIME_TOLERANCE_S)


def _is_table(column: object) -> TypeGuard[Events | Marks]:
    return isinstance(column, Events | Marks)


def _renumbered(outcome: Outcome, numbers: Ints) -> Outcome:
    return Outcome._make(
        each._replace(lane=numbers[each.lane]) if _is_table(each) else each for each in outcome
    )


def _together(outcomes: Sequence[Outcome], order: Ints) -> Outcome:
    columns = zip(*outcomes, strict=True)
    return Outcome._make(
        joined(each) if _is_table(each[0]) else np.concatenate(each, axis=-1).take(order, axis=-1)
        for each in columns
    )


def _replaced(heat: Heat, which: Ints, more: Heat) -> Heat:
    count = len(heat.lanes.place)
    order = np.arange(count)
    order[which] = count + np.arange(len(which))
    kept = Outcome._make(
        taken(each, order[each.lane] < count) if _is_table(each) else each for each in heat.outcome
    )
    # Outside the plain modes, one lane's mark may stand for its whole place.
    stirred = heat.outcome.stirred
    kept = kept._replace(
        stirred=taken(stirred, (order[stirred.lane] < count) | ~heat.lanes.plain[stirred.lane])
    )
    return Heat(
        taken(joined([heat.lanes, more.lanes]), order),
        heat.t,
        _together([kept, _renumbered(more.outcome, which)], order),
    )
