"""Takes one measurement for all relays of a part at once, when a rule first asks for it."""

from collections.abc import Callable, Collection, Hashable, Sequence
from math import nan
from typing import Any, NamedTuple, TypeVar

from ...faults.batch import GivenFaults, Grid
from ...model import Study
from ...model.lazy import lazy
from .checked_relay import Answers, CheckedRelay, Location, Meter, Poll, Questions
from .extremes import Gauge, extremes
from .fault_cases import Asked, Calculator, FaultCases, ImportedCases, Target
from .fault_locations import LOCATIONS
from .plant import Plant
from .readings import FaultQuantity, Reading
from .stage_roles import StageRoles

Result = TypeVar("Result")


class _Solved(NamedTuple):
    """A location's targets and their faults. `numbers` has the targets of each `CheckedRelay.cast`."""

    targets: list[Target]
    numbers: dict[Hashable, range]
    cases: FaultCases | None


class Measurements:
    def __init__(self, study: Study, plant: Plant, faults: Grid | GivenFaults, relays: Sequence[str]) -> None:
        self._study, self.faults = study, faults
        self._source = Calculator(faults) if isinstance(faults, Grid) else faults
        self.relays_checked = [CheckedRelay(study, plant, self, study.relay[relay]) for relay in relays]
        self._roles: dict[str, StageRoles] = {checked.id: checked for checked in self.relays_checked}
        self._taken: dict[Hashable, Any] = {}

    def roles(self, relay: str) -> StageRoles:
        if relay not in self._roles:
            self._roles[relay] = StageRoles(self._study, self._study.relay[relay])
        return self._roles[relay]

    def close(self) -> None:
        """Frees the arrays now: the relays refer back here, so they would wait for the collector."""
        vars(self).clear()

    def once(self, work: Callable[[Meter], Result]) -> Result:
        if work not in self._taken:
            self._taken[work] = work(self)
        return self._taken[work]

    def readings(self, location: Location, quantity: FaultQuantity) -> dict[CheckedRelay, list[Reading]]:
        if (found := self._taken.get((location, quantity))) is None:
            found = self._taken[location, quantity] = self._read(self._at(location), quantity)
        return found

    def answers(self, questions: Questions, quantity: FaultQuantity) -> dict[CheckedRelay, Answers]:
        if (found := self._taken.get((questions, quantity))) is None:
            put = [(checked, each) for checked in self.relays_checked for each in questions(checked)]
            (readings,) = self.poll([Poll([each for _, each in put], quantity)])
            found = self._taken[questions, quantity] = {}
            for (checked, each), reading in zip(put, readings, strict=True):
                found.setdefault(checked, []).append((each, reading))
        return found

    def poll(self, polls: Sequence[Poll], *, first_mode: bool = False) -> list[list[Reading | None]]:
        asked = [[(each.id, each.target) for each in questions] for questions, _ in polls]
        gated = any(
            stage.while_closed for questions, _ in polls for each in questions for stage in each.stages
        )
        found: list[list[Reading | None]] = []
        for (questions, quantity), cases in zip(polls, self._cases(asked, gated, first_mode), strict=True):
            found.append([None] * len(questions))
            gauges = [
                Gauge(each.stages if quantity.stages else (), each.bound, (number,))
                for number, each in enumerate(questions)
            ]
            targets = [each.target for each in questions]
            for number, reading in extremes(cases, targets, gauges, quantity) if cases else ():
                found[-1][number] = reading
        return found

    @lazy
    def _locations(self) -> dict[Location, _Solved]:
        return self._solve(LOCATIONS, self.relays_checked)

    def _at(self, location: Location) -> _Solved:
        return self._locations[location]

    def _solve(
        self, locations: Sequence[Location], relays: Collection[CheckedRelay]
    ) -> dict[Location, _Solved]:
        asked: list[list[tuple[str, Target]]] = [[] for _ in locations]
        numbers: list[dict[Hashable, range]] = [{} for _ in locations]
        for location, own, by_cast in zip(locations, asked, numbers, strict=True):
            for checked in relays:
                if targets := location(checked):
                    by_cast[checked.cast] = range(len(own), len(own) + len(targets))
                    own += [(checked.id, target) for target in targets]
        gated = isinstance(self.faults, Grid) and any(
            stage.while_closed for checked in relays for stage in checked.breaker_stages
        )
        solved = zip(locations, asked, numbers, self._cases(asked, gated), strict=True)
        return {
            location: _Solved([target for _, target in own], by_cast, cases)
            for location, own, by_cast, cases in solved
        }

    def _cases(
        self, asked: Sequence[Asked], gated: bool, first_mode: bool = False
    ) -> list[FaultCases | None]:
        """None where nothing is asked."""
        source, some = self._source, [each for each in asked if each]
        if isinstance(source, Calculator):
            found = iter(source.cases(some, merged=not gated, first_mode=first_mode) if some else ())
        else:
            found = (ImportedCases(source, self._study, each) for each in some)
        return [next(found) if each else None for each in asked]

    def _read(self, solved: _Solved, quantity: FaultQuantity) -> dict[CheckedRelay, list[Reading]]:
        relays = [checked for checked in self.relays_checked if checked.cast in solved.numbers]
        stages, bound = quantity.stages, quantity.bound
        gauges = [
            Gauge(stages(each) if stages else (), bound(each) if bound else nan, solved.numbers[each.cast])
            for each in relays
        ]
        found: dict[CheckedRelay, list[Reading]] = {}
        for number, reading in (
            extremes(solved.cases, solved.targets, gauges, quantity) if solved.cases else ()
        ):
            found.setdefault(relays[number], []).append(reading)
        return found


class TrialMeasurements(Measurements):
    """For relays with stages that are only tried. A location is solved when asked for, once for them all."""

    def __init__(self, study: Study, plant: Plant, faults: Grid | GivenFaults) -> None:
        super().__init__(study, plant, faults, ())
        self._casts: dict[Hashable, CheckedRelay] = {}
        self._solved: dict[Location, _Solved] = {}

    def expect(self, relays: Collection[CheckedRelay]) -> None:
        """All that `attend` may be given."""
        if new := {each.cast: each for each in relays if each.cast not in self._casts}:
            self._casts |= new
            self._solved.clear()

    def attend(self, relays: list[CheckedRelay]) -> None:
        """From now on, measures for these alone."""
        self.relays_checked = relays
        self._taken.clear()

    def _at(self, location: Location) -> _Solved:
        if location not in self._solved:
            self._solved |= self._solve([location], self._casts.values())
        return self._solved[location]
