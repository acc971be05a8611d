"""The ratios of single stages along their tracks, for searches that choose the positions as they go."""

from collections.abc import Iterator

import numpy as np

from ...faults.batch import RelayTracks
from ...model.arrays import Floats, Ints
from ...model.records import FaultType
from ..relays.characteristics import StageTable
from ..relays.crossings import Meter

# With fewer stages than this, a search for each kind costs more than it saves.
_FEW_STAGES = 400


def meter_of(table: StageTable, type: FaultType, tracks: RelayTracks, stages: Ints) -> Meter:
    """For one stage on each track."""

    def ratio(which: Ints, t: Floats) -> Floats:
        own, chosen = (tracks, stages) if len(which) == len(stages) else (tracks.take(which), stages[which])
        return table.ratio(own.seen(type, t), chosen[None])[0]

    return ratio


def by_kind(table: StageTable, stages: Ints) -> Iterator[Ints]:
    """The places of the stages of each kind, so that no measure is worked out in vain."""
    kinds = table.kind[stages] * (len(stages) >= _FEW_STAGES)
    for kind in np.bincount(kinds).nonzero()[0].tolist():
        yield (kinds == kind).nonzero()[0]
