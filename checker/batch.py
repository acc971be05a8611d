"""A batch of pairs as arrays, and what their stages do at given faults."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..faults.circuit import Bools, Floats, Ints
from ..faults.given import GivenFaults, GivenTracks
from ..faults.grid import Grid, Tracks, grid_for, padded
from ..model import Stage, Study
from ..model.records import FaultType
from .given import Given
from .pairing import Pairing, clear_ratio
from .scenarios import EARTH_TYPES, Calculated, Scenarios
from .stages import NO_STAGE, StageTable

Solver = Grid | GivenFaults
TIME_TOLERANCE_S = 1e-6
_NEVER_S = 1e12


def solver_for(study: Study) -> Solver:
    return GivenFaults(study) if study.fault_results else grid_for(study)


def _picks_up_for(stage: Stage, type: FaultType) -> bool:
    if stage.is_earth:
        return type in EARTH_TYPES
    return not (stage.is_distance and type == "1ph")


class Batch:
    """`table` holds one entry for each check, in the order of the pairs, then the primaries' stages.

    So the number of a check is also that of its stage. Arrays by check end with one for `NO_STAGE`.
    """

    def __init__(self, solver: Solver, study: Study, pairings: Sequence[Pairing]) -> None:
        self.study, self.pairings = study, pairings
        self.step_s = study.options.time_step_s
        self.checks = [(number, stage) for number, each in enumerate(pairings) for stage in each.checked]
        stages = [stage for _, stage in self.checks]
        first: dict[str, int] = {}
        for each in pairings:
            if each.primary.id not in first:
                first[each.primary.id] = len(stages)
                stages.extend(each.covering)
        self._first_covering = [first[each.primary.id] for each in pairings]
        self.table = table = StageTable(stages)
        numbers = [
            (
                clear_ratio(study, pairings[pair], stage),
                pairings[pair].line_ohm,
                pairings[pair].primary_is_coupler,
            )
            for pair, stage in self.checks
        ]
        self.clear, self.line_ohm, of_coupler = np.array([*numbers, (1, 0, 0)], float).T
        own = np.r_[: len(self.checks), NO_STAGE]
        # A timer that trips the coupler first takes nothing from the coupler's own relay.
        self.dial = np.where(of_coupler, table.dial[own], table.first_dial[own])
        self.has_inverse = np.array([any(s.curve for s in each.checked + each.covering) for each in pairings])
        self._gated = np.array([*(bool(stage.while_closed) for stage in stages), False])
        self.scenarios: Scenarios = (
            Calculated(solver, study, pairings)
            if isinstance(solver, Grid)
            else Given(solver, study, pairings)
        )

    def rows(self, type: FaultType) -> Iterable["Rows"]:
        """The cases of this fault type, in groups of pairs that need the same work."""
        earth = type in EARTH_TYPES
        backups: list[list[int]] = [[] for _ in self.pairings]
        for check, (pair, stage) in enumerate(self.checks):
            if stage.is_earth == earth:
                backups[pair].append(check)
        primaries = [self.covering(pair, type) for pair in range(len(self.pairings))]
        distance = [
            any(stage.is_distance for stage in each.checked + each.covering) for each in self.pairings
        ]
        sort = np.where([bool(checks) for checks in backups], 2 * self.has_inverse + np.array(distance), -1)
        cases = self.scenarios.of_type(type)
        pairs = self.scenarios.pair[cases]
        backup, primary = padded(backups, NO_STAGE), padded(primaries, NO_STAGE)
        for group in range(4):
            if (chosen := sort[pairs] == group).any():
                own = pairs[chosen]
                yield self.select(type, cases[chosen], _trimmed(backup[:, own]), _trimmed(primary[:, own]))

    def covering(self, pair: int, type: FaultType) -> list[int]:
        stages = enumerate(self.pairings[pair].covering, self._first_covering[pair])
        return [number for number, stage in stages if _picks_up_for(stage, type)] or [NO_STAGE]

    def select(self, type: FaultType, cases: Ints, backup: Ints, primary: Ints) -> "Rows":
        for stages in (backup, primary):
            slot, row = np.nonzero(self._gated[stages])
            if len(row):
                relays = [self.table.stages[stage].while_closed or "" for stage in stages[slot, row].tolist()]
                out = ~self.scenarios.is_closed(cases[row], relays)
                stages[slot[out], row[out]] = NO_STAGE
        return Rows(self, type, cases, self.scenarios.tracks.take(cases), backup, primary)


def _trimmed(stages: Ints) -> Ints:
    return stages[: np.count_nonzero((stages != NO_STAGE).any(1)) or 1]


class Sample(NamedTuple):
    """`rows` at the positions `t[node, row]`. The other arrays are `[slot, node, row]`, or broadcast to it.

    `needed_s[node, row]` is the least time at which a backup may trip: a step after the primary.
    """

    rows: "Rows"
    t: Floats
    backup: Floats
    primary: Floats
    primary_s: Floats
    needed_s: Floats
    curve: Floats
    backup_s: Floats

    @property
    def covered(self) -> Bools:
        return self.needed_s <= self.backup_s + TIME_TOLERANCE_S


@dataclass(frozen=True)
class Rows:
    """Cases of one fault type, with the stages `[slot, row]` of the backup and the primary."""

    batch: Batch
    type: FaultType
    cases: Ints
    tracks: Tracks | GivenTracks
    backup: Ints
    primary: Ints

    def take(self, which: Ints | slice) -> "Rows":
        tracks = self.tracks.take(which)  # type: ignore[arg-type]
        return Rows(
            self.batch, self.type, self.cases[which], tracks, self.backup[:, which], self.primary[:, which]
        )

    def sample(self, t: Floats) -> Sample:
        """`t` is `[node, row]`, or `[node, 1]` for the same positions in every row."""
        batch, flow = self.batch, self.tracks.flow(self.type, t)
        backup, primary = (
            batch.table.ratio(flow.at(0), self.backup),
            batch.table.ratio(flow.at(1), self.primary),
        )
        primary_s = batch.table.time_s(self.primary, primary)
        curve = batch.table.curve(self.backup, backup)
        backup_s = np.minimum(batch.dial[self.backup][:, None] * curve, _NEVER_S)
        needed_s = primary_s.min(0) + batch.step_s
        return Sample(
            self, np.broadcast_to(t, needed_s.shape), backup, primary, primary_s, needed_s, curve, backup_s
        )
