"""What a `none` point costs."""

from collections.abc import Sequence
from typing import NamedTuple

from ..faults.grid import Grid
from ..model import Fault, Loss, StageKey, Study
from .supply import supply_for


class Priced(NamedTuple):
    loss: Loss
    watched: frozenset[str]


def losses(study: Study, grid: Grid | None, points: Sequence[tuple[StageKey, str, Fault]]) -> list[Priced]:
    supply, found = supply_for(study), []
    for backup, primary, fault in points:
        mode = grid.modes[grid.modes.number(fault.mode)] if grid else None
        buses = supply.excess(backup.relay, primary, mode)
        found.append(Priced(Loss(excess_mw=supply.load_mw(buses), buses=buses), frozenset()))
    return found
