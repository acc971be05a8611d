"""Which of an audit's flaws are held against a solution, and how much each weighs."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ...checker.comparison.diff import lacks_data
from ...checker.trips.breakers import guards
from ...checker.wrong_trips.arenas.timer_table import nothing_is_set
from ...model import Audit, Finding, Study, Uncleared
from .. import judge
from ..judge import Flaw, Flaws, Key, flaws, is_sensitivity, rule_flaws
from ..replays import Replays
from ..rule_limits import CLOSE_IN, LOAD_RULES
from ..times.needs import BACKUP, HELD, RULES, Duty
from .task import Task

# Tripping with no fault is worst, then a stage I that sees nothing or too much. Sensitivity goes before
# selectivity (4.2).
_WEIGHTS = dict.fromkeys(LOAD_RULES, 8.0) | {CLOSE_IN: 5.0}
_GUARD_WEIGHT, _SENSITIVITY_WEIGHT = 4.0, 2.0
_REMOTE_BACKUP = "GE04"


class Charge(NamedTuple):
    """A `harm` is of the solution's making. It is `worse` where the rule was missed before, but by less."""

    duty: Duty
    flaw: Flaw
    harm: bool
    worse: bool = False


class Charges:
    """`proposed` are the findings of the task's own study, which stand in where the given one has blanks."""

    def __init__(
        self, given: Study, before: Audit, task: Task, proposed: Iterable[Finding], replays: Replays
    ) -> None:
        self._task, self._first, self._proposed = task, flaws(before), rule_flaws(proposed)
        self._given, self._replays = given, replays
        self._instant = {key for key, dial in task.dials.items() if dial.limit.key == "planner.instant"}
        self._blank = {stage.key for stage in given.stages if stage.enabled and stage.blanks}
        # Where no other stage is set, only these could have cleared a fault.
        units = [stage for stage in given.stages if stage.enabled and stage.function == "unit"]
        self._units = units if self._blank and nothing_is_set(given) else None
        self._blank_relays = {key.relay for key in self._blank}
        self._unknown = {(each.code, each.subject) for each in before.findings if lacks_data(each)}

    def _was_unknown(self, finding: Finding) -> bool:
        if (finding.code, finding.subject) in self._unknown:
            return True
        if finding.stage:
            return (finding.relay, finding.function, finding.stage) in self._blank
        return finding.relay in self._blank_relays

    def _guards(self, finding: Finding) -> bool:
        """Whether the rule keeps a stage clear of the load (5.4.4), or holds back one that cannot wait."""
        if finding.code in LOAD_RULES:
            return True
        value, limit = finding.value, finding.limit
        if (finding.relay, finding.function, finding.stage) not in self._instant or not (value and limit):
            return False
        return value < limit if finding.unit == "A" else finding.unit in ("Ω", "") and value >= limit

    def _was_cleared(self, fault: Uncleared) -> bool:
        """The given audit may not have followed it to its end, so it is stepped through."""
        if self._units is not None:
            places = ((unit, is_bus) for unit in self._units for is_bus in (False, True))
            if not any(guards(self._given, unit, fault.fault.on, is_bus) for unit, is_bus in places):
                return False
        return self._replays.before(fault).cleared

    def of(self, found: Flaws) -> Iterator[Charge]:
        for key, flaw in found.items():
            if flaw.finding:
                yield from self._for_rule(key, flaw, flaw.finding)
            elif (
                flaw.uncleared
                and judge.counted({key: flaw}, self._first)
                and self._was_cleared(flaw.uncleared)
            ):
                yield Charge(Duty(BACKUP, 1.0, key, _REMOTE_BACKUP), flaw, harm=True)

    def _for_rule(self, key: Key, flaw: Flaw, finding: Finding) -> Iterator[Charge]:
        first, mandatory, guards = self._first.get(key), flaw.rank == judge.RULE, self._guards(finding)
        unknown = not first and self._was_unknown(finding)
        weight = _GUARD_WEIGHT if guards else _SENSITIVITY_WEIGHT if is_sensitivity(finding) else 1.0
        weight = _WEIGHTS.get(finding.code, weight)
        duty = Duty(HELD, weight, key, finding.code) if mandatory else Duty(BACKUP, 1.0, key, finding.code)
        if unknown and not mandatory:
            first, unknown = self._proposed.get(key), False
        if not (first or unknown):
            yield Charge(duty, flaw, harm=True)
            return
        # To stretch an instantaneous stage past its formula is the engineer's decision (5.3.2 a).
        instant = (finding.relay, finding.function, finding.stage) in self._instant
        stretches = self._task.anew and instant and is_sensitivity(finding)
        if mandatory and (self._task.mends or unknown) and not (stretches or flaw.waived):
            level = HELD if guards and self._task.anew else RULES
            yield Charge(duty._replace(level=level), flaw, harm=False)
        if first and judge.is_worse(flaw, first):
            yield Charge(duty._replace(flaw=("worse", *key)), flaw, harm=True, worse=True)
