"""How far one stage covers another along a stretch, from its start (t = 0) outward."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Floats, Ints
from ..relays.characteristics import PICKUP, TIME_TOLERANCE_S
from ..relays.crossings import Brackets, Meter, crossings
from .batch import Batch
from .time_test import slowed_ratio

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


class Reach(NamedTuple):
    """A primary's stage picks up as far as `t`, which is 1 if it `goes_on`. No backup has a part in that."""

    t: Floats
    goes_on: Bools
    unknown: Bools


@np.errstate(invalid="ignore", divide="ignore")
def reach(primary: Meter, stretches: int) -> Reach:
    ratio = primary(np.arange(stretches), _NODES)
    picks = ratio >= PICKUP
    end = _first_change(primary, _NODES, ratio, ~picks, after=False)
    return Reach(end, np.asarray(picks.all(0)), np.asarray(np.isnan(ratio).any(0)))


def along(reached: Reach, last: Floats) -> Along:
    """Between definite-time stages. `last` is the backup's ratio at the end of the reach."""
    unknown, dropped = np.isnan(last) | reached.unknown, np.where(reached.goes_on, 0, last)
    goes_on = reached.goes_on & ~unknown
    return Along(dropped, dropped, dropped, np.zeros(len(last)), reached.t, unknown, goes_on, last)


def _first_change(meter: Meter, t: Floats, values: Floats, changed: Bools, *, after: bool) -> Floats:
    """Just before or `after` the values cross 1 on the way to the first `changed` node; else the last `t`."""
    t, node = np.broadcast_to(t, values.shape), np.argmax(changed, axis=0)
    found = np.where(changed.any(0), t[0], t[-1])
    if len(some := np.flatnonzero(node > 0)):
        outside, inside = node[some] - after, node[some] - (not after)
        ends = _known(values[outside, some]), _known(values[inside, some])
        brackets = Brackets(t[outside, some], ends[0], t[inside, some], ends[1])
        found[some] = crossings(lambda which, at: _known(meter(some[which], at)), brackets)
    return found


def _known(values: Floats) -> Floats:
    """What the data leave open counts as 0."""
    return np.fmax(values, 0)


@np.errstate(invalid="ignore", divide="ignore")
def timed(batch: Batch, checks: Ints, stages: Ints, meters: tuple[Meter, Meter], found: Along) -> Along:
    """With inverse time, cover also ends where the primary's stage becomes too slow.

    The `meters` are the backup's and the primary's.
    """
    table, everyone, clear = batch.table, np.arange(len(checks)), batch.clear[checks]

    def race(which: Ints, t: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The backup's ratio and curve, the time that it needs, and that over the time that it has."""
        backup, own = meters[0](which, t), checks[None, which]
        needed_s = table.time_s(stages[None, which], meters[1](which, t)[None])[0] + batch.step_s
        curve = table.curve(own, backup[None])[0]
        has_s = np.minimum(batch.dial[own[0]] * curve, _NEVER_S) + 2 * TIME_TOLERANCE_S
        return backup, curve, needed_s, np.minimum(needed_s, _NEVER_S / 2) / has_s

    t = _TIMED_NODES * found.t
    backup, _, _, late = race(everyone, t)
    too_slow = _first_change(lambda *where: race(*where)[3], t, late, late > 1, after=True)
    cleared = _first_change(
        lambda which, at: meters[0](which, at) / clear[which], t, backup / clear, backup <= clear, after=True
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
