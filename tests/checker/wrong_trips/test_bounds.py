"""What the screens rest on: no fault on a span gives a stage a greater ratio than its bound, times the margin."""

import numpy as np
import pytest

from relaygraph.checker.relays.characteristics import StageTable
from relaygraph.checker.wrong_trips.arenas.arena import MARGIN
from relaygraph.faults.batch import Probe, bounds, grid_for
from relaygraph.model import Stage
from relaygraph.model.records import FAULT_TYPES
from support.random_grids import random_grid

# Without direction, so that every loop counts.
STAGES = StageTable(
    [
        Stage(relay="", function=function, stage=1, time_s=0, directional=False, **{setting: 1.0})
        for function, setting in (
            ("phase_current", "pickup_a"),
            ("earth_current", "pickup_a"),
            ("phase_distance", "reach_ohm"),
            ("earth_distance", "reach_ohm"),
        )
    ]
)


def ratios_over_bounds(seed):
    """The greatest for each function, over all spans, modes, relays, fault types and some open breakers."""
    grid = grid_for(study := random_grid(seed))
    spans, modes = range(len(grid.spans)), [grid.modes.number(mode.id) for mode in study.modes]
    openings = [(), *((relay.id,) for relay in study.relays[::5])]
    tracks = grid.tracks(grid.cases([Probe((relay.id,), spans, modes, openings) for relay in study.relays]))
    tracks = tracks.take(tracks.live & ~tracks.earth_unknown)
    stages = np.arange(4)[:, None].repeat(len(tracks.cases), axis=1)
    most, per_v = np.array(bounds(tracks)), grid.relay_per_v[tracks.cases.relays[0]]
    t, found = np.linspace(0, 1, 7)[:, None], np.zeros(4)
    for ohm in (0, 2, 20):
        bound, weight = STAGES.excitation(stages, per_v, resistive=ohm > 0)
        excitation = np.take_along_axis(most, bound, 0) * weight + 1e-30
        for type in FAULT_TYPES:
            seen = tracks.flow(type, t, ohm / grid.span_ohm[tracks.cases.span]).at(0)
            # No stage is set to less than an ampere, or outside 0.001 to 1,000 ohms.
            ratio = np.minimum(STAGES.ratio(seen, stages).max(1), [[1e9], [1e9], [1e3], [1e3]])
            telling = ratio > [[1], [1], [1e-3], [1e-3]]
            found = np.maximum(found, (telling * ratio / excitation).max(1))
    return found


# 91 has next to no voltage at a relay. Beyond a star-delta transformer, 115 has a resistive fault and 199 induced I0.
@pytest.mark.parametrize("seed", [0, 1, 77, 91, 115, 199])
def test_no_ratio_exceeds_its_bound(seed):
    found = ratios_over_bounds(seed)
    assert (found > 0.5).all(), "a bound that is never approached proves nothing"
    assert (found <= MARGIN).all()
