"""Picks each check's witness and stretches from the evidence, and puts numbers to them."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ...faults.batch import Tracks
from ...model import Fault, Line, Reading, Stage, Stretch, Witness
from ...model.arrays import Bools, Floats, Ints, distinct, taken
from ...model.records import FAULT_TYPES
from ..pairs.batch import Rows
from ..pairs.clearance import factors, limit
from ..pairs.cover_ends import NO_SPAN
from ..pairs.scenarios import CalculatedScenarios
from ..pairs.time_test import in_time
from ..pairs.worst_cases import FULL, NONE, Evidence, WorstCases
from ..relays.characteristics import NO_STAGE, PICKUP
from ..relays.figures import FAR_AWAY, numbers, rounded

_RESISTANCES_OHM = np.array([1, 2, 3, 5, 7, 10, 15, 20, 25, 30, 40, 50, 60, 80, 100, 125, 150, 200, 300.0])


class Witnesses:
    """`grade[check]`, with the `witness` and `stretches` of those checks that have them.

    `by_resistance` are the checks whose witness a stage would cover, but for 7.2.1.1 c. With
    `faults_only`, there is no more of a witness than its `fault`.
    """

    def __init__(self, worst: WorstCases, *, faults_only: bool = False) -> None:
        self._batch = batch = worst.batch
        self._faults_only = faults_only
        self.fault: dict[int, Fault] = {}
        self.grade = np.full(len(batch.checks), FULL)
        self.witness: dict[int, Witness] = {}
        self.stretches: dict[int, list[Stretch]] = defaultdict(list)
        self.by_resistance: set[int] = set()
        worst.finish()
        if not worst.evidence:
            return
        evidence = Evidence(*map(np.concatenate, zip(*worst.evidence, strict=True)))
        np.maximum.at(self.grade, evidence.check, evidence.grade)
        evidence = taken(evidence, evidence.grade == self.grade[evidence.check])
        if not faults_only:
            self._add_stretches(taken(evidence, evidence.grade > FULL))

        best = np.zeros(len(batch.checks))
        np.maximum.at(best, evidence.check, evidence.score)
        # Among faults that are as bad, the first scenario is the plainest: no outage, far end closed.
        evidence = taken(evidence, evidence.score >= best[evidence.check] * (1 - 1e-5))
        keys = evidence.t, evidence.type, evidence.case, evidence.covering != NO_STAGE, evidence.check
        order = np.lexsort(keys)
        chosen = taken(evidence, order[np.unique(evidence.check[order], return_index=True)[1]])
        moved, tracks = chosen.span != NO_SPAN, None
        if moved.any():
            assert isinstance(batch.scenarios, CalculatedScenarios)
            tracks = batch.scenarios.moved(chosen.case[moved], chosen.span[moved])
        for type in distinct(chosen.type).tolist():
            if (some := (chosen.type == type) & ~moved).any():
                self._add_witnesses(taken(chosen, some))
            if tracks is not None and (some := (chosen.type == type) & moved).any():
                self._add_witnesses(taken(chosen, some), tracks.take(some[moved]))

    def _add_stretches(self, evidence: Evidence) -> None:
        scenarios, study = self._batch.scenarios, self._batch.study
        start, length = scenarios.start[evidence.case], (scenarios.end - scenarios.start)[evidence.case]
        key = evidence.check * (scenarios.place.max(initial=0) + 1) + scenarios.place[evidence.case]
        _, example, group = np.unique(key, return_index=True, return_inverse=True)
        first, last = np.ones(len(example)), np.zeros(len(example))
        np.minimum.at(first, group, start + evidence.first * length)
        np.maximum.at(last, group, start + evidence.last * length)
        columns = evidence.check[example], evidence.case[example], first.round(4), last.round(4)
        for check, case, begins, ends in zip(*(column.tolist() for column in columns), strict=True):
            on, toward = scenarios.where(case)
            line = study.element.get(on)
            length_km = round((ends - begins) * line.length_km, 3) if isinstance(line, Line) else 0.0
            self.stretches[check].append(
                Stretch(on=on, start=begins, end=ends, toward=toward, length_km=length_km)
            )
        for stretches in self.stretches.values():
            stretches.sort(key=lambda stretch: (stretch.on, stretch.start, stretch.toward or ""))

    def _add_witnesses(self, chosen: Evidence, beyond: Tracks | None = None) -> None:
        """Of one fault type. `beyond` are their tracks, if they lie beyond the primary's element."""
        batch, type, each = self._batch, FAULT_TYPES[chosen.type[0]], np.arange(len(chosen.check))
        primaries = batch.covering(type)[:, batch.scenarios.pair[chosen.case]]
        rows = batch.select(type, chosen.case, chosen.check[None].copy(), primaries)
        if beyond is not None:
            rows, chosen = replace(rows, tracks=beyond), chosen._replace(t=chosen.at)
        ohm, resistance_pu = self._resistances(rows, chosen)
        self._add_faults(rows, chosen, ohm)
        if self._faults_only:
            return
        rows = replace(
            rows, primary=np.where(ohm > 0, rows.primary, batch.may_cover(chosen.check, rows.primary))
        )
        sample = rows.sample(chosen.t[None], resistance_pu)
        slot = _telling_slot(rows.primary, sample.primary[:, 0], sample.primary_s[:, 0], chosen.covering)
        flow = rows.flow(chosen.t, resistance_pu)
        backup_ratio, primary_ratio = sample.backup[0, 0], sample.primary[slot, 0, each]
        times_s = np.where(backup_ratio >= 1, sample.backup_s[0, 0], np.inf), sample.primary_s[slot, 0, each]
        readings = []
        for side, (stages, ratio) in enumerate(
            [(chosen.check, backup_ratio), (rows.primary[slot, each], primary_ratio)]
        ):
            seen = flow.at(side)
            columns = self._measures(stages, ratio), times_s[side], seen.phase_current_a, seen.earth_current_a
            keys = [None if stage == NO_STAGE else batch.table.stages[stage].key for stage in stages.tolist()]
            readings.append(
                [
                    Reading(
                        stage=key, measured=m, time_s=time_s, phase_current_a=phase, earth_current_a=earth
                    )
                    for key, m, time_s, phase, earth in zip(keys, *map(numbers, columns), strict=True)
                ]
            )
        columns = chosen.check, chosen.grade, chosen.covering, chosen.unlike
        compared = rounded(
            self._measures(chosen.check, np.where(ohm > 0, backup_ratio, chosen.ratio))
        ).tolist()
        for (check, grade, covering, unlike), backup, primary, at, sensitivity in zip(
            zip(*(column.tolist() for column in columns), strict=True),
            *readings,
            compared,
            numbers(primary_ratio),
            strict=True,
        ):
            pair, stage = batch.checks[check]
            pairing = batch.pairings[pair]
            factor, line_factor = factors(batch.study, pairing, stage)
            self.witness[check] = Witness(
                fault=self.fault[check],
                test="time" if grade == NONE else "uncovered" if covering == NO_STAGE else "end_of_reach",
                backup=backup,
                primary=primary,
                branch_factor=_branch_factor(stage, backup, primary, pairing.voltage_ratio),
                compared=at,
                limit=round(limit(batch.study, pairing, stage, at), 4),
                factor=factor,
                line_factor=line_factor,
                line_ohm=None if line_factor is None else round(pairing.line_ohm, 6),
                sensitivity=None if covering == NO_STAGE or unlike else sensitivity,
            )

    def _add_faults(self, rows: Rows, chosen: Evidence, ohm: Floats) -> None:
        batch, columns = self._batch, (chosen.check, chosen.t, ohm)
        for row, (check, t, resistance_ohm) in enumerate(
            zip(*(each.tolist() for each in columns), strict=True)
        ):
            if batch.grid and isinstance(rows.tracks, Tracks):
                fault = batch.grid.fault(rows.tracks.cases, row, rows.type, t)
            else:
                fault = batch.scenarios.fault(chosen.case.item(row), rows.type, t)
            self.fault[check] = replace(fault, resistance_ohm=resistance_ohm) if resistance_ohm else fault

    def _resistances(self, rows: Rows, chosen: Evidence) -> tuple[Floats, Floats]:
        """In ohms and per unit, a resistance through which a race that only 7.2.1.1 c finds is a real one."""
        batch, ohm, per_unit = self._batch, np.zeros(len(chosen.t)), np.zeros(len(chosen.t))
        if not len(row := np.flatnonzero(batch.last_earth[chosen.check])):
            return ohm, per_unit
        metallic = rows.take(row).sample(chosen.t[None, row])
        others = batch.may_cover(chosen.check[row], rows.primary[:, row]) != rows.primary[:, row]
        covers: Bools = in_time(metallic.primary_s[:, 0] + batch.step_s, metallic.backup_s[0, 0])
        row = row[(covers & others).any(0)]
        self.by_resistance.update(chosen.check[row].tolist())
        if len(row := row[chosen.grade[row] == NONE]) and batch.grid and isinstance(rows.tracks, Tracks):
            tried_pu = _RESISTANCES_OHM[:, None] / batch.grid.span_ohm[rows.tracks.cases.span[row]]
            tried = rows.take(row).sample(chosen.t[row] + 0 * tried_pu, tried_pu)
            races = (tried.backup[0] >= PICKUP) & ~in_time(tried.needed_s, tried.backup_s[0])
            # The middle one of those that race, so that the witness does not lie on an edge.
            middle, found = np.argmax(2 * races.cumsum(0) >= races.sum(0), axis=0), races.any(0)
            ohm[row] = _RESISTANCES_OHM[middle] * found
            per_unit[row] = tried_pu[middle, np.arange(len(row))] * found
        return ohm, per_unit

    def _measures(self, stages: Ints, ratio: Floats) -> Floats:
        table = self._batch.table
        gain = table.gain[stages]
        with np.errstate(all="ignore"):
            measured = np.where(table.distance[stages], gain / ratio, ratio / gain)
        return np.where(table.is_unit(stages) | (measured > FAR_AWAY), np.nan, measured)


def _telling_slot(stages: Ints, ratio: Floats, time_s: Floats, covering: Ints) -> Ints:
    """The primary's stage whose end of reach is meant, else its fastest, else the nearest to picking up."""
    ratio = np.nan_to_num(rounded(ratio), nan=0.0) - (stages == NO_STAGE)
    nearest = np.where(np.isfinite(time_s.min(0)), np.argmin(time_s, axis=0), np.argmax(ratio, axis=0))
    return np.where(covering == NO_STAGE, nearest, np.argmax(stages == covering, axis=0))


def _branch_factor(stage: Stage, backup: Reading, primary: Reading, voltage_ratio: float) -> float | None:
    """Backup over primary current (7.2.1.9); for a distance stage the infeed factor, its inverse."""
    if stage.function == "earth_current":
        ours, theirs = backup.earth_current_a, primary.earth_current_a
    else:
        ours, theirs = backup.phase_current_a, primary.phase_current_a
    if not ours or not theirs:
        return None
    return round(theirs / ours * voltage_ratio if stage.is_distance else ours / theirs, 4)
