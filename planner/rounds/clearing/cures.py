"""Changes a few stages of a solution, so that it clears the faults which the given settings cleared."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

from ....checker.neighbourhoods import SMALL_STUDY
from ....checker.relays.steps import enterable, may_stay
from ....checker.trips.timers import Run
from ....model import Stage, StageKey, Study, Uncleared
from ....wording import Text
from ...calculation_sheet import setting_column
from ...dials import EPSILON, dial_of, with_dial
from ...replays import HIDDEN, Replays, overtaken, replayed, stirring, tripped
from ...times.needs import ORDER, Need, State
from ...times.parts import Part
from ..task import Task

# Given the solution and the fault's trips before and now, gives stages that might set it right.
_Way = Callable[[Study, Run, Run], Iterable[Stage]]
_Changes = Mapping[StageKey, Stage]
_MOST_STEPS = 6
# The ways after these change many stages, and in a large study it takes long to find which are needed.
_PLAIN_WAYS = 3
FOR_CLEARING = Text("optimiser.for_clearing")
# For the calculation sheet, by the kind of a duty's flaw.
REASONS = {"uncleared": FOR_CLEARING, HIDDEN: FOR_CLEARING, ORDER: Text("optimiser.order_kept")}


class Clearing:
    """No change leaves a stage's limits, or fails a need of `whole` that ranks above the points."""

    def __init__(self, given: Study, task: Task, whole: Part, replays: Replays) -> None:
        self._given, self._task, self._replays = given, task, replays
        self._firm: dict[StageKey, list[Need]] = defaultdict(list)
        self._of_pairs: dict[StageKey, list[Need]] = defaultdict(list)
        for need in whole.needs:
            firm = whole.is_hard(need) or (need.duty and not _is_on_clearing(need))
            for key in need.stages if firm or (need.primary and not need.reach) else ():
                (self._firm if firm else self._of_pairs)[key].append(need)
        # Stages as they may not be, since a mandatory rule refuses them.
        self.refused: set[Stage] = set()

    def changes(self, study: Study, faults: Sequence[Uncleared]) -> list[Stage]:
        """With these, as many as may be of the faults are cleared again."""
        found: dict[StageKey, Stage] = {}
        for fault in faults:
            if cure := self._cure(study, fault):
                found |= cure
                study = study.with_stages(cure.values())
        return list(found.values())

    def _cure(self, study: Study, fault: Uncleared) -> _Changes:
        """By the way that gives up the fewest pairs."""
        before, after = self._replays.before(fault), self._replays.after(study, fault)
        if after.cleared or not before.cleared:
            return {}
        relays = stirring(before) | stirring(after)

        def run(changes: _Changes) -> Run:
            return replayed(study.with_stages(changes.values()), fault, relays)

        settings, times = partial(self._undone, times=False), partial(self._undone, settings=False)
        ways = [self._sooner], [self._later], [settings], [settings, self._sooner], [times], [self._undone]
        found: list[tuple[int, int, _Changes]] = []
        for number, each in enumerate(ways):
            if found and number >= _PLAIN_WAYS and len(study.relays) > SMALL_STUDY:
                break
            if not (cure := self._tried(study, before, after, each, run)):
                continue
            for key in list(cure) if len(cure) > 1 else ():
                fewer = {other: stage for other, stage in cure.items() if other != key}
                if self._allows(study, fewer) and run(fewer).cleared:
                    cure = fewer
            if not (points := {need.pair for need in _failed(self._of_pairs, study, cure)}):
                return cure
            found.append((len(points), len(cure), cure))
        return min(found, key=lambda each: each[:2])[2] if found else {}

    def _tried(
        self, study: Study, before: Run, after: Run, ways: Sequence[_Way], run: Callable[[_Changes], Run]
    ) -> _Changes:
        """One change may only bring the next race to light, so the ways are taken again and again."""
        changes: dict[StageKey, Stage] = {}
        for _ in range(_MOST_STEPS):
            last = changes
            for way in ways:
                now = study.with_stages(changes.values())
                for stage in way(now, before, after):
                    more = changes | self._in_order(now, stage)
                    changes = more if self._allows(study, more) else changes
            if changes == last:
                break
            if (after := run(changes)).cleared:
                return changes
        return {}

    def _sooner(self, study: Study, before: Run, after: Run) -> Iterator[Stage]:
        for each in overtaken(before, after):
            if (dial := self._task.dials[each.stage.key]).low <= each.end_s - each.start_s + EPSILON:
                yield with_dial(study.stage(each.stage.key), dial.down_to(each.end_s - each.start_s))

    def _later(self, study: Study, before: Run, after: Run) -> Iterator[Stage]:
        for each in overtaken(before, after):
            for cause, start_s in each.causes:
                dial = self._task.dials[cause.key]
                time_s = dial.up_to(each.start_s + (each.stage.time_s or 0.0) - start_s)
                if time_s <= dial.high + EPSILON and not cause.curve:
                    yield with_dial(study.stage(cause.key), time_s)

    def _undone(
        self, study: Study, before: Run, after: Run, *, settings: bool = True, times: bool = True
    ) -> Iterator[Stage]:
        """The stages that trip, then or now, go back to the given values as far as their limits allow."""
        for key in sorted(
            {stage.key for stage in tripped(before) + tripped(after)} & self._task.dials.keys()
        ):
            stage, was, dial = study.stage(key), self._given.stage(key), self._task.dials[key]
            if settings and was.setting and key in self._task.free:
                relay, column, value = study.relay[key.relay], setting_column(stage), was.setting
                if not may_stay(relay, stage, column, value):
                    value = enterable(relay, stage, column, value, up=stage.is_distance)
                stage = replace(stage, **{column: value}) if value else stage
            if times and not dial.fixed and (value := dial_of(was)) is not None:
                stage = with_dial(stage, min(dial.up_to(value), dial.high))
            if stage != study.stage(key):
                yield stage

    def _in_order(self, study: Study, stage: Stage) -> dict[StageKey, Stage]:
        """With those of its function that it would pass in time."""
        found, time_s = {stage.key: stage}, stage.time_s
        if time_s is None or time_s == study.stage(stage.key).time_s:
            return found
        for other in study.stages_of[stage.relay]:
            alike = other.enabled and other.function == stage.function and not other.curve
            if alike and ((other.time_s or 0.0) - time_s) * (other.stage - stage.stage) < 0:
                dial = self._task.dials[other.key]
                value = (
                    dial.down_to(time_s) if other.stage < stage.stage else min(dial.up_to(time_s), dial.high)
                )
                found[other.key] = with_dial(other, value)
        return found

    def _allows(self, study: Study, changes: _Changes) -> bool:
        return self.refused.isdisjoint(changes.values()) and not _failed(self._firm, study, changes)


def _failed(needs: Mapping[StageKey, Sequence[Need]], study: Study, changes: _Changes) -> list[Need]:
    """Those that hold in the study, and not with the changes."""
    own = {need for key in changes for need in needs.get(key, ())}
    return [need for need in own if _holds(need, study, {}) and not _holds(need, study, changes)]


def _is_on_clearing(need: Need) -> bool:
    """Such a need is only a guess at what clears its fault."""
    return bool(need.duty and need.duty.flaw[0] in REASONS)


def _holds(need: Need, study: Study, changes: _Changes) -> bool:
    stages = {key: changes.get(key) or study.stage(key) for key in need.stages}
    dials = {key: dial_of(stage) or 0.0 for key, stage in stages.items()}
    return need.holds(State(dials, {key: stage.setting or 0.0 for key, stage in stages.items()}))
