"""The audit of one part of a study: its pairs, the cost of its points, and its rules."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace
from typing import NamedTuple

from ..faults.batch import Grid
from ..model import Pair, PairResult, Study
from ..model.zones import own_zone
from .pairs.batch import solver_for
from .pairs.pairing import is_active
from .rule_engine import Context, RelayFindings, RuleSet, findings_by_relay
from .trips.loss import losses
from .trips.supply import supply_for
from .verdicts.clauses import Allowances
from .verdicts.pair_results import check_pairs
from .wrong_trips.arenas.places import Place
from .wrong_trips.grid_test import GridTest, PlaceResult, applies_to

PairKey = tuple[str, str]


class NeighbourhoodResult(NamedTuple):
    """`watched` has, for each pair with a `none`, the relays whose settings its cost depends on."""

    pairs: list[PairResult]
    watched: dict[PairKey, frozenset[str]]
    findings: dict[str, RelayFindings]


class StudyChecks:
    """All that a worker needs. `pairs` include those behind that no stage uses at present.

    With a `focus`, only the pairs at those buses are checked.
    """

    def __init__(
        self, study: Study, pairs: Sequence[Pair], rules: RuleSet, focus: frozenset[str] | None = None
    ) -> None:
        self.study, self._rules, self._focus = study, rules, focus
        self.solver = solver_for(study)
        self.grid = self.solver if isinstance(self.solver, Grid) else None
        self.allowances = Allowances(study)
        self.context = Context(study, self.grid, (), rules)
        self.grid_test = GridTest(study, self.grid) if self.grid and applies_to(study) else None
        self.link(pairs)

    def prepare(self) -> None:
        """Works out now what needs no pairs, so that workers that are forked later need not each do it."""
        if self.grid:
            self.grid.prepare(earth=any(stage.is_earth for stage in self.study.stages))
        if self.grid_test:
            self.grid_test.prepare(self.study)
        supply_for(self.study)
        for relay in self.study.relays:
            own_zone(self.study, relay)
        self.allowances.prepare()
        self.context.plant.prepare()

    def link(self, pairs: Sequence[Pair]) -> None:
        self.pairs = pairs
        self.context.plant.link(pairs)
        if self.grid_test:
            self.grid_test.link(pairs)
        self.by_primary: dict[str, list[Pair]] = defaultdict(list)
        self.by_backup: dict[str, list[Pair]] = defaultdict(list)
        for pair in pairs:
            if self._in_focus(pair.primary) or self.study.relay[pair.backup].bus in (self._focus or ()):
                self.by_primary[pair.primary].append(pair)
                self.by_backup[pair.backup].append(pair)

    def _in_focus(self, name: str) -> bool:
        if self._focus is None:
            return True
        relay = self.study.relay[name]
        element, zone = self.study.element[relay.element], own_zone(self.study, relay)
        buses = (*element.buses, *(bus for _, bus in (*zone.parts, *zone.ends)))
        return element.in_service and not self._focus.isdisjoint(buses)

    def relays_in_focus(self) -> set[str]:
        """With the backups of its backups: a transformer's high side answers for the feeders too."""
        further = (pair.backup for pair in self.pairs if pair.primary in self.by_backup)
        return {*filter(self._in_focus, self.study.relay), *self.by_primary, *self.by_backup, *further}

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return StudyChecks, (self.study, self.pairs, self._rules, self._focus)

    def with_study(self, study: Study) -> "StudyChecks":
        """For a study that differs in its settings alone."""
        checks = copy(self)
        checks.study, checks.context = study, self.context.with_study(study)
        return checks

    def __copy__(self) -> "StudyChecks":
        checks = object.__new__(StudyChecks)
        vars(checks).update(vars(self))
        return checks

    def of_neighbourhood(self, relays: Sequence[str]) -> NeighbourhoodResult:
        pairs = self.check(pair for relay in relays for pair in self.by_primary.get(relay, ()))
        return NeighbourhoodResult(*self.price(pairs), findings_by_relay(self.context, relays))

    def of_places(self, places: Sequence[Place]) -> dict[Place, PlaceResult]:
        return self.grid_test.run(self.study, places) if self.grid_test else {}

    def of_task(
        self, task: Sequence[str] | Sequence[Place]
    ) -> NeighbourhoodResult | dict[Place, PlaceResult]:
        """A task is the relays of a neighbourhood, or some places for the wrong-trip test."""
        if isinstance(task[0], Place):
            return self.of_places(task)  # type: ignore[arg-type]
        return self.of_neighbourhood(task)  # type: ignore[arg-type]

    def check(self, pairs: Iterable[Pair], *, with_full: bool = False) -> list[PairResult]:
        active = [pair for pair in pairs if is_active(self.study, pair)]
        return check_pairs(self.solver, self.study, self.allowances, active, with_full=with_full)

    def price(self, pairs: Sequence[PairResult]) -> tuple[list[PairResult], dict[PairKey, frozenset[str]]]:
        """The same results, each `none` with the load that it puts at stake."""
        points = [
            (next(each for each in self.by_backup[pair.backup] if each.primary == pair.primary), check)
            for pair in pairs
            if pair.verdict == "none"
            for check in pair.checks
            if check.verdict == "none" and check.witness
        ]
        costs = iter(losses(self.study, self.grid, points) if points else ())
        priced, watched = [], {}
        for pair in pairs:
            if pair.verdict == "none":
                checks, relays = list(pair.checks), frozenset[str]()
                for place, check in enumerate(checks):
                    if check.verdict == "none" and check.witness:
                        cost = next(costs)
                        checks[place], relays = replace(check, loss=cost.loss), relays | cost.watched
                pair, watched[pair.backup, pair.primary] = replace(pair, checks=tuple(checks)), relays
            priced.append(pair)
        return priced, watched
