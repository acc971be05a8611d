"""t_backup >= t_primary + step, at every fault for which the backup picks up (3.1.3, 5.5.5).

Where that holds, the primary *covers* the fault. Arrays are `[slot, node, row]`: a slot is one of a
relay's stages, a node a position along the span, and a row one scenario of one pair.
"""

import numpy as np

from ...model.arrays import Bools, Floats, Ints
from ..relays.characteristics import PICKUP, TIME_TOLERANCE_S
from .batch import Batch, Sample


def in_time(needed_s: Floats, backup_s: Floats) -> Bools:
    """`needed_s` is the primary's time plus the step, and infinite where it does not pick up."""
    return needed_s <= backup_s + TIME_TOLERANCE_S


def uncovered_ratio(sample: Sample) -> Floats:
    """The backup's ratio where no primary stage covers, else 0. The time test fails where this reaches 1."""
    return sample.backup * ~in_time(sample.needed_s, sample.backup_s)


def margin_s(sample: Sample) -> Floats:
    """`[slot, row]`: the primary's least lead over the positions at which the backup picks up."""
    lead_s = sample.backup_s - (sample.needed_s - sample.rows.batch.step_s)
    return np.where(sample.backup >= PICKUP, lead_s, np.inf).min(1)


def slowed_ratio(batch: Batch, checks: Ints, ratio: Floats, needed_s: Floats) -> Floats:
    """The ratio that an inverse-time stage must be set clear of, to be slow enough where it has `ratio`."""
    return ratio * batch.clear[checks] / batch.table.ratio_for(checks, needed_s / batch.dial[checks])


def lateness(sample: Sample) -> Floats:
    """The time that a backup needs over the time that it has: above 1, it is not covered."""
    return np.minimum(sample.needed_s, 1e15) / (sample.backup_s + 2 * TIME_TOLERANCE_S)
