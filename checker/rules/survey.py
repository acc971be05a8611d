"""Takes one measurement for all relays of a part at once, when a rule first asks for it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import inf, nan
from typing import NamedTuple

import numpy as np

from ...faults.circuit import Floats, Ints
from ...faults.given import GivenFaults
from ...faults.grid import Grid, padded
from ...faults.phasors import Measures, lazy
from ...model import Fault, Stage, Study
from ...model.protection import stage_name
from ...model.records import FaultType
from ...wording import Text
from ..stages import NO_STAGE, StageTable
from ..witness import rounded
from .network import Network
from .places import Given, Places, Target, calculate
from .sites import SITES
from .view import Roles, View

Site = Callable[[View], Sequence[Target]]


class Sample:
    """One type of fault in many cases. `which[slot, case]` are the gauge's stages that are in service."""

    def __init__(
        self, places: Places, type: FaultType, cases: Ints, table: StageTable, which: Ints, bound: Floats
    ) -> None:
        self.type: FaultType = type
        self.places, self.cases = places, cases
        self.table, self.which, self.bound = table, which, bound

    @lazy
    def seen(self) -> Measures:
        return self.places.seen(self.type, self.cases)

    @lazy
    def ratio(self) -> Floats:
        return self.table.ratio(self.seen, self.which)

    @lazy
    def trip_s(self) -> Floats:
        """When the first of the stages trips."""
        first = self.table.time_s(self.which, self.ratio).min(0)
        return np.where(np.isnan(self.ratio).any(0), nan, first)


@dataclass(frozen=True, eq=False)
class Gauge:
    """The least or the greatest of a measure. The first of `types` is the one that must have a result.

    With `stages` it is taken only for relays that have some, with `fed` only for faults that the
    relay feeds. `bound` hands the measure a number for each relay.
    """

    measure: Callable[[Sample], Floats]
    types: tuple[FaultType, ...]
    least: bool
    fed: bool = False
    stages: Callable[[View], Sequence[Stage]] | None = None
    bound: Callable[[View], float] | None = None


class Gap(NamedTuple):
    places: Places
    target: int
    types: tuple[FaultType, ...]
    stages: Sequence[Stage]

    def missing(self) -> tuple[Text, ...]:
        blank = tuple(blank_text(stage) for stage in self.stages if stage.blanks)
        return blank or (self.places.missing(self.target, self.types),)


class Reading(NamedTuple):
    """The extreme at one target, among the faults that have a result. NaN if none has."""

    value: float
    stage: Stage | None
    target: Target
    places: Places
    case: int
    type: FaultType
    gap: Gap | None
    at: float | None = None

    def fault(self) -> Fault | None:
        """The witness: at the target, unless `at` moves it along the line."""
        if self.case < 0:
            return None
        fault = self.places.fault(self.case, self.type)
        return fault if self.at is None else replace(fault, at=self.at)


def blank_text(stage: Stage) -> Text:
    name = stage_name(stage.function, stage.stage)
    return Text.of("checker.blank", relay=stage.relay, stage=name, columns=stage.blanks)


class Survey:
    def __init__(
        self, study: Study, network: Network, faults: Grid | GivenFaults, relays: Sequence[str]
    ) -> None:
        self._study, self.faults = study, faults
        self.views = [View(study, network, self, study.relay[relay]) for relay in relays]
        self._roles: dict[str, Roles] = {view.id: view for view in self.views}
        self._readings: dict[tuple[Site, Gauge], dict[str, list[Reading]]] = {}

    def roles(self, relay: str) -> Roles:
        if relay not in self._roles:
            self._roles[relay] = Roles(self._study, self._study.relay[relay])
        return self._roles[relay]

    def close(self) -> None:
        """Frees the arrays now: the views refer back here, so they would wait for the collector."""
        vars(self).clear()

    @lazy
    def _sites(self) -> dict[Site, tuple[list[View], list[Target], Places]]:
        found: dict[Site, list[tuple[View, Target]]] = {}
        for site in SITES:
            if targets := [(view, target) for view in self.views for target in site(view)]:
                found[site] = targets
        asked = [[(view.id, target) for view, target in targets] for targets in found.values()]
        if isinstance(self.faults, Grid):
            gated = any(stage.while_closed for view in self.views for stage in view.breaker_stages)
            places = calculate(self.faults, asked, merged=not gated) if asked else []
        else:
            places = [Given(self.faults, self._study, each) for each in asked]
        return {
            site: ([view for view, _ in targets], [target for _, target in targets], each)
            for (site, targets), each in zip(found.items(), places, strict=True)
        }

    def readings(self, site: Site, gauge: Gauge) -> dict[str, list[Reading]]:
        if (site, gauge) not in self._readings:
            self._readings[site, gauge] = _read(*self._sites[site], gauge) if site in self._sites else {}
        return self._readings[site, gauge]


def _read(views: list[View], targets: list[Target], places: Places, gauge: Gauge) -> dict[str, list[Reading]]:
    count = len(targets)
    groups = [gauge.stages(view) for view in views] if gauge.stages else [()] * count
    wanted = np.array([bool(group) or not gauge.stages for group in groups])
    bounds = np.array([*map(gauge.bound, views)] if gauge.bound else [nan] * count)
    stages = [stage for group in groups for stage in group]
    numbers = iter(range(len(stages)))
    slots = padded([[next(numbers) for _ in group] for group in groups], NO_STAGE)
    table, sign = StageTable(stages), 1 if gauge.least else -1

    # Signed so that the least counts, whichever extreme is wanted.
    best, case, stage = np.full(count, inf), np.full(count, -1), np.full(count, NO_STAGE)
    kind, gap = np.zeros(count, np.intp), np.zeros(count, bool)
    absent = np.flatnonzero(np.bincount(places.target[places.has(gauge.types[0])], minlength=count) == 0)
    gap[absent] = [places.expected(target) for target in absent.tolist()]
    for number, type in enumerate(gauge.types):
        cases = np.flatnonzero(wanted[places.target] & places.has(type) & (places.fed | (not gauge.fed)))
        cases, which = _in_service(places, cases, slots[:, places.target[cases]], stages)
        if not len(cases):
            continue
        target = places.target[cases]
        sample = Sample(places, type, cases, table, which, bounds[target])
        with np.errstate(all="ignore"):
            values = sign * gauge.measure(sample)
        unknown = np.isnan(values)
        gap[target[unknown]] = True
        values[unknown] = inf
        starts = np.flatnonzero(np.r_[True, target[1:] != target[:-1]])
        least = np.full(count, inf)
        least[target[starts]] = rounded(np.minimum.reduceat(values, starts))
        # Among faults that are as bad, the first is the plainest: no outage, far end closed.
        near = (least * (1 + 2e-6 * np.sign(least)) + 1e-6)[target]
        ties = np.flatnonzero((values <= near) & (values < inf))
        here, first = np.unique(target[ties], return_index=True)
        better = least[here] < best[here]
        here, chosen = here[better], ties[first[better]]
        best[here], case[here], kind[here] = least[here], cases[chosen], number
        if stages:
            stage[here] = which[
                np.argmax(np.nan_to_num(sample.ratio[:, chosen]) - (which[:, chosen] < 0), 0), chosen
            ]

    found: dict[str, list[Reading]] = {}
    columns = np.where(case < 0, nan, sign * best + 0.0), stage, case, kind, gap
    kept = np.flatnonzero(wanted & (gap | (case >= 0)))
    for n, value, at, witness, type, lacking in zip(
        kept.tolist(), *(c[kept].tolist() for c in columns), strict=True
    ):
        named = stages[at] if at >= 0 else groups[n][0] if groups[n] else None
        lacks = Gap(places, n, gauge.types, groups[n]) if lacking else None
        reading = Reading(value, named, targets[n], places, witness, gauge.types[type], lacks)
        found.setdefault(views[n].id, []).append(reading)
    return found


def _in_service(places: Places, cases: Ints, which: Ints, stages: Sequence[Stage]) -> tuple[Ints, Ints]:
    """Drops the stages that wait on an open breaker, and the cases that are left with no stage."""
    gates = [stage.while_closed or "" for stage in stages]
    if not any(gates):
        return cases, which
    slot, column = np.nonzero(np.array([*map(bool, gates), False])[which])
    closed = places.is_closed(cases[column], [gates[number] for number in which[slot, column].tolist()])
    which[slot[~closed], column[~closed]] = NO_STAGE
    some = (which != NO_STAGE).any(0)
    return cases[some], which[:, some]
