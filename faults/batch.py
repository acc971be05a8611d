"""The one door through which other parts have many faults worked out.

    grid = grid_for(study)
    cases = grid.cases([Probe(relays, spans, modes, openings)])     one network state and span each
    tracks = grid.tracks(cases)                                     their closed forms
    seen = tracks.flow("2ph", t).at(slot)                           a relay's `Measures` at `t`

A `Watch` gives the tracks of many relays in each of some `States`, and `Dips` say how far a fault is felt.
`GivenFaults` and `GivenTracks` stand in for `Grid` and `Tracks` where the study brings its own results.
"""

from .imported_results import GivenFaults, GivenTracks
from .modes.neutrals import moving_neutrals
from .modes.operating_modes import Modes
from .modes.rearranged import in_mode, rearranged
from .modes.spelling import mode_named, spelt_items, spelt_mode, spelt_outage
from .modes.transfers import Transfer, Transfers
from .screens.bounds import MARGINS, Bounds, behind_by_earth, behind_by_phase, bounds, is_earthed
from .screens.dips import Dips, Trial
from .screens.watch import Solved, States, Watch
from .solver.grid import Grid, grid_for
from .solver.measures import FLOORS, Measures, Phasors
from .solver.open_phase import open_phase_current_a, swing_current_a
from .solver.tracks import Cases, Probe, RelayTracks, Tracks

__all__ = [
    "FLOORS",
    "MARGINS",
    "Bounds",
    "Cases",
    "Dips",
    "GivenFaults",
    "GivenTracks",
    "Grid",
    "Measures",
    "Modes",
    "Phasors",
    "Probe",
    "RelayTracks",
    "Solved",
    "States",
    "Tracks",
    "Transfer",
    "Transfers",
    "Trial",
    "Watch",
    "behind_by_earth",
    "behind_by_phase",
    "bounds",
    "grid_for",
    "in_mode",
    "is_earthed",
    "mode_named",
    "moving_neutrals",
    "open_phase_current_a",
    "rearranged",
    "spelt_items",
    "spelt_mode",
    "spelt_outage",
    "swing_current_a",
]  # fmt: skip
