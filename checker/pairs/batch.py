"""A batch of pairs as arrays, and what their stages do at given faults."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...faults.batch import GivenFaults, GivenTracks, Grid, Tracks, grid_for
from ...model import Line, Study
from ...model.arrays import Bools, Floats, Ints, groups, picked
from ...model.records import FaultType
from ...model.zones import own_zone
from ..relays.characteristics import NO_STAGE, StageTable
from .clearance import clear_ratios, factors
from .imported_scenarios import ImportedScenarios
from .pairing import Pairing, sees_through_resistance
from .scenarios import EARTH_TYPES, CalculatedScenarios, Scenarios

Solver = Grid | GivenFaults
_NEVER_S = 1e12
_ROWS_AT_ONCE = 10_000
# So many faults, with all that is worked out for them, fit the processor's cache.
_FAULTS_AT_ONCE = 12_000


def solver_for(study: Study) -> Solver:
    return GivenFaults(study) if study.fault_results else grid_for(study)


class Batch:
    """`table` holds one entry for each check, in the order of the pairs, then the primaries' stages.

    So the number of a check is also that of its stage. Arrays by check end with one for `NO_STAGE`.
    Up to the ratio `idle`, a check fails no test, whatever the primary does.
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
        sizes = [(len(each.checked), first[each.primary.id], len(each.covering)) for each in pairings]
        checked, first_covering, covering = np.array(sizes, np.intp).T
        self._checked = _ranges(np.cumsum(checked) - checked, checked)
        self._covering = _ranges(first_covering, covering)
        self.table = table = StageTable(stages)
        self.line_ohm = np.repeat(np.array([*(p.line_ohm for p in pairings), 0.0]), np.r_[checked, 1])
        factor = np.array([*(factors(study, pairings[pair], stage)[0] for pair, stage in self.checks), 1.0])
        # By pair, where the relays stand apart: the backup's voltage over the primary's. Else 0.
        self.turns = np.array([p.apart / p.voltage_ratio for p in pairings])
        own = np.r_[: len(self.checks), NO_STAGE]
        self.clear = clear_ratios(study.options, table, own, self.line_ohm, factor)
        # Only for a fault that it measures within its own line can `end_of_reach` exceed a stage's ratio.
        within = np.where(table.distance[own], table.gain[own] / np.maximum(self.line_ohm, 1e-9), np.inf)
        self.idle = np.fmin(self.clear, within) * (1 - 1e-6)
        self.dial = table.first_dial[own]
        for check in np.flatnonzero(self.dial < table.breaker_dial[own]).tolist():
            pair, stage = self.checks[check]
            self.dial[check] = pairings[pair].first_s(study, stage)
        self.has_inverse: Bools = np.asarray(table.inverse[np.r_[self._checked, self._covering]].any(0))
        self._gated = np.array([*(bool(stage.while_closed) for stage in stages), False])
        self.grid = solver if isinstance(solver, Grid) else None
        # The checks whose primary has stages that 7.2.1.1 c does not let cover.
        self._robust = np.array([*map(sees_through_resistance, stages), True])
        mixed = np.asarray((~self._robust[self._covering]).any(0)).tolist()
        self.last_earth: Bools = np.array(
            [*(mixed[pair] and pairings[pair].is_last_earth(stage) for pair, stage in self.checks), False]
        )
        self._two_way = np.array([bool(each.pair.primary_buses) for each in pairings])
        self.scenarios: Scenarios = (
            CalculatedScenarios(solver, study, pairings)
            if isinstance(solver, Grid)
            else ImportedScenarios(solver, study, pairings)
        )

    def rows(self, type: FaultType) -> Iterable["Rows"]:
        """The cases of this fault type, in groups of pairs that need the same work."""
        scenarios, checked = self.scenarios, self._checked
        wanted = self._picks_up(checked, type)
        if type in EARTH_TYPES:
            repeats = ~scenarios.earthed | (self.table.distance[checked] & scenarios.as_2ph)
            wanted &= self.table.earth[checked] | ~repeats
        for last_earth in (False, True):
            if (some := wanted & (self.last_earth[checked] == last_earth)).any():
                yield from self._rows(type, _kept(checked, some), self.covering(type, last_earth=last_earth))

    def _rows(self, type: FaultType, backup: Ints, primary: Ints) -> Iterable["Rows"]:
        table = self.table
        distance = table.distance[backup].any(0) | table.distance[primary].any(0)
        sort = np.where(backup[0] != NO_STAGE, 2 * self.has_inverse + distance, -1)
        if type == "2ph" and self.scenarios.sliding:
            sort[self._repeats_3ph(np.r_[backup, primary])] = -1
        cases = self.scenarios.of_type(type)
        # Pairs with the same kinds of stage stand together, so that few measures are worked out in vain.
        kinds = [np.bitwise_or.reduce(1 << table.kind[stages]) for stages in (backup, primary)]
        cases = cases[groups(*kinds)[1][self.scenarios.pair[cases]].argsort(kind="stable")]
        pairs = self.scenarios.pair[cases]
        for group in range(4):
            if (chosen := sort[pairs] == group).any():
                own = pairs[chosen]
                size = _ROWS_AT_ONCE // (3 if group > 1 else 1)
                for some, of in zip(*(_split(each, size) for each in (cases[chosen], own)), strict=True):
                    yield self.select(
                        type, some, _trimmed(backup.take(of, axis=1)), _trimmed(primary.take(of, axis=1))
                    )

    def _repeats_3ph(self, stages: Ints) -> Bools:
        """The pairs with only phase distance and no transformer, for which 2ph measures just as 3ph."""
        table = self.table
        alike = (
            (table.distance[stages] & ~table.supervised[stages])
            | table.is_unit(stages)
            | (stages == NO_STAGE)
        )
        direct = [
            each.zone.kind == "line"
            and any(bus == each.primary.bus for _, bus in own_zone(self.study, each.backup).ends)
            and isinstance(self.study.element[each.backup.element], Line)
            for each in self.pairings
        ]
        return alike.all(0) & np.array(direct, bool)

    def _picks_up(self, stages: Ints, type: FaultType) -> Bools:
        earth, distance = self.table.earth[stages], self.table.distance[stages]
        return np.where(earth, type in EARTH_TYPES, ~distance | (type != "1ph")) & (stages != NO_STAGE)

    def covering(self, type: FaultType, *, last_earth: bool = False) -> Ints:
        """`[slot, pair]`: the primaries' stages that can pick up for this type, and may cover."""
        stages = self._covering
        return _kept(stages, self._picks_up(stages, type) & (self._robust[stages] | (not last_earth)))

    def may_cover(self, checks: Ints, primary: Ints) -> Ints:
        """Of the stages `primary[slot, row]`, those that count against `checks[row]`."""
        return np.where(self.last_earth[checks] & ~self._robust[primary], NO_STAGE, primary)

    def select(self, type: FaultType, cases: Ints, backup: Ints, primary: Ints) -> "Rows":
        if (two_way := self._two_way[self.scenarios.pair[cases]]).any():
            # A switch's unit stage sees only the bus that it faces.
            for slot, row in np.argwhere(self.table.is_unit(primary) & two_way).tolist():
                relay = self.pairings[self.scenarios.pair.item(cases[row])].primary
                if self.scenarios.where(cases.item(row))[0] != own_zone(self.study, relay).parts[0][0]:
                    primary[slot, row] = NO_STAGE
        for stages in (backup, primary):
            slot, row = np.nonzero(self._gated[stages])
            if len(row):
                relays = [self.table.stages[stage].while_closed or "" for stage in stages[slot, row].tolist()]
                out = ~self.scenarios.is_closed(cases[row], relays)
                stages[slot[out], row[out]] = NO_STAGE
        return Rows(self, type, cases, self.scenarios.tracks.take(cases), backup, primary)


def _ranges(first: Ints, counts: Ints) -> Ints:
    slots = np.arange(max(counts.max(), 1))[:, None]
    return np.where(slots < counts, first + slots, NO_STAGE)


def _kept(stages: Ints, wanted: Bools) -> Ints:
    """The wanted stages, moved up into the first slots."""
    wanted = wanted & (stages != NO_STAGE)
    order = np.argsort(~wanted, axis=0, kind="stable")
    return _trimmed(np.take_along_axis(np.where(wanted, stages, NO_STAGE), order, axis=0))


def _split(values: Ints, size: int) -> list[Ints]:
    return np.array_split(values, -(-len(values) // size))


def _trimmed(stages: Ints) -> Ints:
    return stages[: np.count_nonzero((stages != NO_STAGE).any(1)) or 1]


class Sample(NamedTuple):
    """`rows` at the positions `t[node, row]`. The other arrays are `[slot, node, row]`, or broadcast to it.

    `backup` and `primary` are the stages' ratios to their settings, and `backup_s` and `primary_s` their
    times; a backup's is given whether or not it picks up. `curve` is the backup's time per unit of dial.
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

    def ends(self, where: Ints) -> "Ends":
        return self.rows.ends(where)

    @property
    def primary_unknown(self) -> Bools:
        """`[row]`: some stage of the primary lacks data."""
        return np.asarray(np.isnan(self.primary.max(1)).any(0))


class Ends(NamedTuple):
    """The rows of a sample that hold some place, and its node in each: the first (0) or the last (-1)."""

    row: Ints
    node: Ints


@dataclass(frozen=True)
class Rows:
    """Cases of one fault type, with the stages `[slot, row]` of the backup and the primary."""

    batch: Batch
    type: FaultType
    cases: Ints
    tracks: Tracks | GivenTracks
    backup: Ints
    primary: Ints

    @property
    def own_kind(self) -> Bools:
        """The backup stages whose sensitivity is judged by this type: phase stages by phase faults alone."""
        return (self.batch.table.earth[self.backup] == (self.type in EARTH_TYPES)) & (self.backup != NO_STAGE)

    def ends(self, where: Ints) -> Ends:
        """`where[case]` is the `t`, 0 or 1, of a place at the end of its span, or negative for none."""
        t = where[self.cases]
        row = np.flatnonzero(t >= 0)
        return Ends(row=row, node=-t[row])

    def take(self, which: Ints | slice) -> "Rows":
        tracks = self.tracks.take(which)  # type: ignore[arg-type]
        return Rows(
            self.batch,
            self.type,
            self.cases[which],
            tracks,
            picked(self.backup, which),
            picked(self.primary, which),
        )

    def flow(self, t: Floats, resistance_pu: Floats | float = 0.0):  # noqa: ANN201
        """Given results have no resistance to choose."""
        if isinstance(self.tracks, Tracks):
            return self.tracks.flow(self.type, t, resistance_pu)
        return self.tracks.flow(self.type, t)

    @np.errstate(invalid="ignore")
    def ratio(self, side: int, t: Floats) -> Floats:
        """`[slot, node, row]` of the backup's (0) or the primary's (1) stages, without resistance.

        `t` is `[node, 1]` or `[1, row]`.
        """
        stages = (self.backup, self.primary)[side]
        if not isinstance(self.tracks, Tracks) or len(t) == 1:
            return self.batch.table.ratio(self.flow(t).at(side), stages)
        ratio, size = np.empty((len(stages), len(t), len(self.cases))), _FAULTS_AT_ONCE // len(t)
        for first in range(0, len(self.cases), size):
            some = slice(first, first + size)
            ratio[..., some] = self.batch.table.ratio(self.take(some).flow(t).at(side), stages[:, some])
        return ratio

    @np.errstate(invalid="ignore")
    def sample(self, t: Floats, resistance_pu: Floats | float = 0.0) -> Sample:
        """`t` is `[node, row]`, or `[node, 1]` for the same positions in every row."""
        table, flow = self.batch.table, self.flow(t, resistance_pu)
        return self.timed(t, table.ratio(flow.at(0), self.backup), table.ratio(flow.at(1), self.primary))

    @np.errstate(invalid="ignore")  # a blank multiplier
    def timed(self, t: Floats, backup: Floats, primary: Floats) -> Sample:
        """The sample in which the stages have these ratios."""
        batch = self.batch
        primary_s = batch.table.time_s(self.primary, primary)
        curve = batch.table.curve(self.backup, backup)
        backup_s = np.minimum(batch.dial[self.backup][:, None] * curve, _NEVER_S)
        needed_s = primary_s.min(0) + batch.step_s
        return Sample(
            rows=self,
            t=np.broadcast_to(t, needed_s.shape),
            backup=backup,
            primary=primary,
            primary_s=primary_s,
            needed_s=needed_s,
            curve=curve,
            backup_s=backup_s,
        )
