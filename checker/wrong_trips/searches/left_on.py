"""All the faults that stay on at a place. An audit lists only examples, behind which more may be lost."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....model import Fault, Line, Uncleared
from ....model.arrays import groups
from ....model.records import FAULT_TYPES, FaultType
from ..arenas.arena import Arena
from ..races.lanes import Lanes
from .refinement import NODES


class Kind(NamedTuple):
    """All that tells a fault, but for its position, which may be anywhere `along` a line."""

    on: str
    toward: str | None
    type: FaultType
    mode: str
    resistance_ohm: float
    failed_relay: str | None
    along: bool

    def at(self, at: float) -> Uncleared:
        on, toward, type, mode, resistance_ohm, relay, _ = self
        fault = Fault(on=on, at=at, type=type, mode=mode, toward=toward, resistance_ohm=resistance_ohm)
        return Uncleared(fault=fault, failed_relay=relay)


LeftOn = dict[Kind, set[float]]


def by_place(arena: Arena, faults: Lanes) -> list[LeftOn]:
    grid, study = arena.grid, arena.study
    found: list[LeftOn] = [{} for _ in arena.places]
    resistive = faults.resistance_pu > 0
    first, group = groups(faults.span, faults.type, faults.mode, resistive, faults.failed)
    _, start, end = grid.span_places[:, faults.span]
    at = (start + faults.first_t * (end - start)).round(6)[group.argsort()].tolist()
    counts = np.bincount(group, minlength=len(first))
    columns = faults.place, faults.span, faults.type, faults.mode, resistive, faults.failed
    rows = zip(
        *(each[first].tolist() for each in columns), counts.cumsum().tolist(), counts.tolist(), strict=True
    )
    for place, span, type, mode, through, failed, last, count in rows:
        on, _, toward = grid.position(span, 0.0)
        relay = study.relays[failed].id if failed >= 0 else None
        along = not arena.places[place].is_bus and isinstance(study.element[on], Line)
        ohm = study.options.fault_resistance_ohm * through
        kind = Kind(on, toward, FAULT_TYPES[type], grid.modes[mode].id, ohm, relay, along)
        found[place].setdefault(kind, set()).update(at[last - count : last])
    return found


def besides(now: LeftOn, before: LeftOn) -> Iterator[Uncleared]:
    """A fault of each kind that has one at a new position."""
    for kind in sorted(now, key=_plainest):
        if new := now[kind] - before.get(kind, set()):
            yield kind.at(min(new))


def ends_of(left_on: LeftOn) -> Iterator[tuple[Uncleared, float]]:
    """The first and last fault of each kind, if inside a line, each with a position past the next node."""
    for kind in sorted(left_on, key=_plainest):
        for at, way in ((min(left_on[kind]), -1), (max(left_on[kind]), 1)):
            past = min(max(at + way / (NODES - 1), 0.0), 1.0)
            if past != at and kind.along:
                yield kind.at(at), past


def _plainest(kind: Kind) -> tuple[int, str]:
    return len(kind.mode), str(kind)
