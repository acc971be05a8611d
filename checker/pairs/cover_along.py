"""How far one stage covers another along a stretch, from its start (t = 0) outward."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Floats, Ints
from ..relays.characteristics import PICKUP, TIME_TOLERANCE_S
from ..relays.crossings import Brackets, Meter, crossings
from .batch import Batch
from .time_test import slowed_ratio

# Given the side (0 the backup, 1 the primary), some of the stretches in order, and positions on them.
Ratios = Callable[[int, Ints, Floats], Floats]

_NODES, _TIMED_NODES = np.linspace(0, 1, 5)[:, None], np.linspace(0, 1, 25)[:, None]
_NEVER_S = 1e12


class Along(NamedTuple):
    """As `CoverEnds`, with 0 where the cover does not end.

    If the primary's stage picks up all the way it `goes_on`, and `last` is the backup's ratio at the end.
    """

    ratio: Floats
    dropped: Floats
    to_clear: Floats
    dial: Floats
    t: Floats
    unknown: Bools
    goes_on: Bools
    last: Floats


@np.errstate(invalid="ignore", divide="ignore")
def along(batch: Batch, checks: Ints, stages: Ints, ratios: Ratios) -> Along:
    everyone = np.arange(len(checks))
    primary = ratios(1, everyone, _NODES)
    picks = primary >= PICKUP
    end = _first_change(lambda *where: ratios(1, *where), _NODES, primary, ~picks, after=False)
    goes_on, last = picks.all(0), ratios(0, everyone, end)
    unknown = np.isnan(last) | np.isnan(primary).any(0)
    dropped = np.where(goes_on, 0, last)
    found = Along(dropped, dropped, dropped, np.zeros(len(end)), end, unknown, goes_on & ~unknown, last)
    if batch.table.inverse[checks].any() or batch.table.inverse[stages].any():
        return _timed(batch, checks, stages, ratios, found)
    return found


def _first_change(meter: Meter, t: Floats, values: Floats, changed: Bools, *, after: bool) -> Floats:
    """Just before or `after` the values cross 1 on the way to the first `changed` node; else the last `t`."""
    t, node = np.broadcast_to(t, values.shape), np.argmax(changed, axis=0)
    found = np.where(changed.any(0), t[0], t[-1])
    if len(some := np.flatnonzero(node > 0)):
        outside, inside = node[some] - after, node[some] - (not after)
        known = np.nan_to_num(values)
        brackets = Brackets(t[outside, some], known[outside, some], t[inside, some], known[inside, some])
        found[some] = crossings(lambda which, at: np.nan_to_num(meter(some[which], at)), brackets)
    return found


def _timed(batch: Batch, checks: Ints, stages: Ints, ratios: Ratios, found: Along) -> Along:
    """With inverse time, cover also ends where the primary's stage becomes too slow."""
    table, everyone, clear = batch.table, np.arange(len(checks)), batch.clear[checks]

    def race(which: Ints, t: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The backup's ratio and curve, the time that it needs, and that over the time that it has."""
        backup, own = ratios(0, which, t), checks[None, which]
        needed_s = table.time_s(stages[None, which], ratios(1, which, t)[None])[0] + batch.step_s
        curve = table.curve(own, backup[None])[0]
        has_s = np.minimum(batch.dial[own[0]] * curve, _NEVER_S) + 2 * TIME_TOLERANCE_S
        return backup, curve, needed_s, np.minimum(needed_s, _NEVER_S / 2) / has_s

    t = _TIMED_NODES * found.t
    backup, _, _, late = race(everyone, t)
    too_slow = _first_change(lambda *where: race(*where)[3], t, late, late > 1, after=True)
    cleared = _first_change(
        lambda which, at: ratios(0, which, at) / clear[which], t, backup / clear, backup <= clear, after=True
    )
    t = np.vstack([t, too_slow, cleared])
    backup, curve, needed_s, late = race(everyone, t)

    uncovered = np.where(late > 1, backup, 0)
    node = np.argmax(uncovered, axis=0)
    ratio = np.maximum(uncovered[node, everyone], found.dropped)
    asks = backup > clear
    asks[-1] |= asks[0]
    dial = np.where(asks & np.isfinite(curve), needed_s / curve, 0).max(0)
    slowed = np.where(np.isfinite(needed_s), slowed_ratio(batch, checks, backup, needed_s), backup).max(0)
    return found._replace(
        ratio=ratio,
        to_clear=np.where(table.inverse[checks], np.minimum(ratio, np.maximum(slowed, found.dropped)), ratio),
        dial=np.nan_to_num(dial, posinf=np.inf),
        t=np.where(ratio > found.dropped, t[node, everyone], found.t),
    )
