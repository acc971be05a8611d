"""All the faults that stay on at a place. An audit lists only examples, behind which more may be lost."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....model import Fault, Uncleared
from ....model.arrays import groups
from ....model.records import FAULT_TYPES, FaultType
from ..arenas.arena import Arena
from ..races.lanes import Lanes


class Kind(NamedTuple):
    """All that tells a fault, but for its position."""

    on: str
    toward: str | None
    type: FaultType
    mode: str
    resistance_ohm: float
    failed_relay: str | None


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
        ohm = study.options.fault_resistance_ohm * through
        kind = Kind(on, toward, FAULT_TYPES[type], grid.modes[mode].id, ohm, relay)
        found[place].setdefault(kind, set()).update(at[last - count : last])
    return found


def besides(now: LeftOn, before: LeftOn) -> Iterator[Uncleared]:
    """A fault of each kind that has one at a new position."""
    for kind in sorted(now, key=lambda kind: (len(kind.mode), str(kind))):
        if new := now[kind] - before.get(kind, set()):
            on, toward, type, mode, resistance_ohm, relay = kind
            fault = Fault(
                on=on, at=min(new), type=type, mode=mode, toward=toward, resistance_ohm=resistance_ohm
            )
            yield Uncleared(fault=fault, failed_relay=relay)
