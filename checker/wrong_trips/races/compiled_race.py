"""Hands a race to the compiled kernel, which gives what `Race` would, less the marks that tell nothing."""

from typing import NamedTuple

import numpy as np

from ....faults.batch import FLOORS, MARGINS
from ....kernels import Kernels
from ....model.arrays import Bools, Floats, Ints, groups
from ...relays.characteristics import PICKUP, SWING, TIME_TOLERANCE_S
from ...relays.crossings import LEVEL
from ..arenas.arena import MARGIN, STIRS, Arena
from ..arenas.timer_table import TimerTable
from . import race
from .lanes import Casts, Events, Lanes, Marks, Outcome
from .pickups import FEW_NODES, HUMP
from .signs import MARKS, NEAR


class _Limits:
    pickup, tolerance_s, close_s = PICKUP, TIME_TOLERANCE_S, race.CLOSE_S
    stirs, margin, hump, few_nodes = STIRS, MARGIN, HUMP, FEW_NODES
    near, level, swing, margins, floors = NEAR, LEVEL, SWING, MARGINS, FLOORS


class _Jobs(NamedTuple):
    """Job n has `lanes[first[n] : first[n + 1]]`, and its span the two ports `ends`.

    Its mode has the ports `opened[any, job]`, and takes out the elements `gone[any, job]`.
    """

    first: Ints
    lanes: Ints
    ends: Ints
    weak: Bools
    opened: Ints
    gone: Ints
    earth: Bools


class Entry(NamedTuple):
    """All that the kernel reads. The names are those of `Race` and of `Arena`."""

    lanes: Lanes
    t: Floats
    casts: Casts
    jobs: _Jobs
    timers: TimerTable
    source_ends: Ints
    gap_ends: Ints
    relay_element: Ints
    coupled: Bools
    step_s: float
    small: bool
    screened: bool
    by_trials: bool
    metallic: bool
    most_wrong: int
    ghosts: bool = False
    quiet: bool = False
    witnesses: bool = False
    limits: type = _Limits


def compiled_race(
    kernels: Kernels, arena: Arena, lanes: Lanes, t: Floats, casts: Casts, **how: bool
) -> Outcome:
    entry = Entry(
        lanes=lanes,
        t=t,
        casts=casts,
        jobs=_jobs(arena, lanes, casts),
        timers=arena.timers,
        source_ends=arena.source_ends,
        gap_ends=arena.gap_ends,
        relay_element=arena.grid.relay_element,
        coupled=arena.coupled,
        step_s=arena.step_s,
        small=arena.small,
        screened=arena.screened,
        by_trials=arena.by_trials,
        metallic=not arena.study.options.fault_resistance_ohm,
        most_wrong=race.MOST_WRONG,
    )
    found = kernels.race(arena.grid.compiled(kernels), entry._replace(**how))
    found.update({name: Marks(**found[name]) for name in MARKS}, events=Events(**found["events"]))
    return Outcome(**found)


def _jobs(arena: Arena, lanes: Lanes, casts: Casts) -> _Jobs:
    example, job = groups(casts.of_lane, lanes.span, lanes.mode)
    grid, modes = arena.grid, lanes.mode[example]
    weak, opened = grid.opened_ports(modes, np.zeros((0, len(modes)), np.intp))
    return _Jobs(
        first=np.r_[0, np.bincount(job).cumsum()],
        lanes=job.argsort(kind="stable"),
        ends=arena.span_ports.take(lanes.span[example], axis=1),
        weak=weak,
        opened=opened,
        gone=grid.elements_out(modes),
        earth=np.bincount(job, lanes.to_earth) > 0,
    )
