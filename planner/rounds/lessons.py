"""Turns a broken rule, or backup that is lost, into a need with every known way to meet it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ...checker.rules import RULES
from ...checker.trips.trip_sequence import trip_sequence
from ...model import Finding, Stage, StageKey, Study, Uncleared
from ...model.records import CLEARING_TIME_S
from ...model.zones import on_breaker
from ...wording import Text
from ..calculation_sheet import Candidate, is_duller, meets, single
from ..dials import EPSILON, dial_of
from ..replays import Overtaken, Replays, overtaken, tripped
from ..rule_limits import BEYOND_S, GRADED_PICKUPS, OUTLASTS, SAME_TIME, limit_of, rule_name
from ..times.needs import Duty, Need, Option, Range
from .charges import Charge
from .task import Task

_PHASE = ("phase_current", "phase_distance")
_SLACK = 1e-5


class Lesson(NamedTuple):
    """`limits` are the pickups and reaches to offer, so that the needs can be met."""

    needs: Sequence[Need] = ()
    limits: Sequence[tuple[StageKey, Candidate]] = ()


class _Ways:
    """Any one of them is to do."""

    def __init__(self) -> None:
        self.options: list[Option] = []
        self.ranges: list[Range] = []
        self.limits: list[tuple[StageKey, Candidate]] = []

    def setting(self, key: StageKey, limit: Candidate) -> None:
        low, high = limit.value * (1 - _SLACK), limit.value * (1 + _SLACK)
        self.ranges.append(Range(key, high=high) if limit.bound == "most" else Range(key, low))
        self.limits.append((key, limit))

    def sooner(self, key: StageKey, dial: float) -> None:
        self.ranges.append(Range(key, high=round(dial, 7), timed=True))

    def lesson(self, key: StageKey, duty: Duty, *, exact: bool = False) -> Lesson:
        need = Need(key, None, tuple(self.options), raced=not exact, unless=tuple(self.ranges), duty=duty)
        return Lesson([] if need.is_hopeless else [need], self.limits)


class Lessons:
    """`outlasted` are the feeder stages that each transformer stage must outlast."""

    def __init__(
        self, given: Study, task: Task, outlasted: Iterable[tuple[StageKey, StageKey]], replays: Replays
    ) -> None:
        self._given, self._task, self._replays = given, task, replays
        self._feeders: dict[StageKey, list[StageKey]] = defaultdict(list)
        for late, early in sorted(outlasted):
            self._feeders[late].append(early)
        self._near: dict[str, set[str]] = defaultdict(set)
        for pair in task.pairs:
            self._near[pair.backup].add(pair.primary)
            self._near[pair.primary].add(pair.backup)

    def of(self, charge: Charge, study: Study) -> Lesson:
        """`study` is the one in which it was found."""
        if uncleared := charge.flaw.uncleared:
            return self._for_uncleared(charge.duty, uncleared, study)
        finding = charge.flaw.finding
        if not (finding and finding.relay and (own := self._on_breaker(study, finding.relay))):
            return Lesson()
        stage = next((s for s in own if s.key == (finding.relay, finding.function, finding.stage)), None)
        if stage and (limit := limit_of(finding, stage)):
            return self._for_setting(charge, finding, stage, limit, study)
        if stage and finding.code in (SAME_TIME, OUTLASTS) and not charge.worse:
            return Lesson(list(self._relations(charge.duty, finding, stage, study)))
        ways, named = _Ways(), self._named(study, finding)
        if not charge.worse or finding.code == OUTLASTS:
            self._time_limit(ways, finding, stage, study)
        if charge.harm:
            near = [s for r in sorted(self._near[finding.relay]) for s in study.stages_of[r] if s.enabled]
            if finding.unit == "s" and stage:
                by_setting = any(not value.timed for value in RULES[finding.code].heeds)
                self._undo(ways, finding, [stage, *named], stage.key, settings=by_setting and not named)
                if not by_setting:
                    return ways.lesson(stage.key, charge.duty)
            elif ways.ranges:
                self._undo(ways, finding, (s for s in own if self._is_duller(s)), None, times=False)
            else:
                self._undo(ways, finding, own, stage and stage.key)
            if not (ways.ranges or ways.options):
                self._undo(ways, finding, [*named, *near], None)
        return ways.lesson((stage or own[0]).key, charge.duty)

    def of_wrong_trip(self, need: Need, study: Study) -> Lesson:
        """It may also go if a stage of the primary that was cut back reaches as far as it did."""
        ways, own = _Ways(), self._on_breaker(study, need.primary or "")
        self._undo(ways, None, filter(self._is_duller, own), None, times=False)
        return Lesson([need._replace(unless=(*need.unless, *ways.ranges))], ways.limits)

    def _on_breaker(self, study: Study, relay: str) -> list[Stage]:
        return [
            s for mate in on_breaker(study, study.relay[relay]) for s in study.stages_of[mate] if s.enabled
        ]

    def _named(self, study: Study, finding: Finding) -> list[Stage]:
        names = (name for name in _names(finding.detail) if name in study.relay and name != finding.relay)
        return [stage for name in names for stage in study.stages_of[name] if stage.enabled]

    def _was(self, stage: Stage) -> float | None:
        return self._given.stage(stage.key).setting or self._task.study.stage(stage.key).setting

    def _is_duller(self, stage: Stage) -> bool:
        return is_duller(stage, self._was(stage))

    def _undo(
        self,
        ways: _Ways,
        finding: Finding | None,
        stages: Iterable[Stage],
        own: StageKey | None,
        *,
        times: bool = True,
        settings: bool = True,
    ) -> None:
        """Each change of these stages, taken back. Only the `own` stage can be asked to wait longer."""
        why = Text("settings.backup_now")
        if finding:
            why = Text.of("optimiser.as_given", rule=rule_name(finding.code))
        for stage in stages:
            was, now = self._was(stage), stage.setting
            if settings and was and now and was != now:
                ways.setting(stage.key, single(why, "", stage, was, most=now > was))
            was, now = dial_of(self._given.stage(stage.key)), dial_of(stage)
            if times and was is not None and now is not None:
                if now > was + EPSILON:
                    ways.sooner(stage.key, was)
                elif now < was - EPSILON and stage.key == own:
                    ways.options.append(Option(stage.key, 0.0, was))

    def _for_setting(
        self, charge: Charge, finding: Finding, stage: Stage, limit: Candidate, study: Study
    ) -> Lesson:
        ways, was, now = _Ways(), self._was(stage), stage.setting or 0.0
        others = [s for s in self._named(study, finding) if s.function == stage.function and s.setting]
        others = others[-1:] if finding.code in GRADED_PICKUPS else []
        if not charge.worse:
            ways.setting(stage.key, limit)
            for other in others:
                amperes = (other.setting or 0.0) * now / limit.value
                ways.setting(other.key, single(limit.rule, limit.clause, other, amperes, most=True))
        plain = not charge.harm or (not charge.worse and bool(was and meets(was, limit)))
        if not plain:
            # The given value misses this limit too, so the harm may be another stage's doing.
            if was and (was < now) == (limit.bound == "most"):
                self._undo(ways, finding, [stage], None, times=False)
            if not (charge.worse and ways.ranges):
                mates = (s for s in self._on_breaker(study, stage.relay) if s.is_earth == stage.is_earth)
                duller = [s for s in mates if s.key != stage.key and self._is_duller(s) and not finding.unit]
                self._undo(ways, finding, [*duller, *others], None, times=False)
        return ways.lesson(stage.key, charge.duty, exact=not others and (plain or len(ways.ranges) == 1))

    def _relations(self, duty: Duty, finding: Finding, stage: Stage, study: Study) -> Iterator[Need]:
        """Two rules tie one delay to another, wherever that goes."""
        if finding.code == SAME_TIME:
            own = [s for s in self._on_breaker(study, stage.relay) if s.function == "phase_current"]
            if timed := [s for s in own if not s.curve and s.time_s == finding.limit]:
                for one, other in ((stage.key, timed[-1].key), (timed[-1].key, stage.key)):
                    yield Need(one, None, (Option(other, 1.0, 0.0),), duty=duty)
            return
        named = [s.key for s in self._named(study, finding) if s.function in _PHASE and not s.curve]
        for key in dict.fromkeys([*named, *self._feeders[stage.key]]):
            late_s, early_s = (self._given.stage(each).time_s or 0.0 for each in (stage.key, key))
            gap_s = min(round(late_s - early_s, 6), BEYOND_S) if late_s > early_s else BEYOND_S
            yield Need(stage.key, None, (Option(key, 1.0, gap_s),), duty=duty)

    def _time_limit(self, ways: _Ways, finding: Finding, stage: Stage | None, study: Study) -> None:
        value, limit = finding.value, finding.limit
        if value is None or limit is None:
            return
        if stage and finding.unit == "s" and (dial := dial_of(stage)) is not None:
            up = limit >= value
            # A limit that fails where it is equalled must be passed.
            wanted_s = limit + BEYOND_S * (limit == value or finding.code == OUTLASTS)
            wanted = dial * wanted_s / value if stage.curve and value else dial + wanted_s - value
            if up:
                ways.options.append(Option(stage.key, 0.0, round(wanted, 7)))
            else:
                ways.sooner(stage.key, wanted)
        elif not stage and value > limit and finding.unit in ("s", "A"):
            for slow, time_s in self._clearing(finding, study):
                wanted_s = limit
                if finding.unit == "A":  # heat goes with the root of the time, the breaker's included
                    more_s = study.clearing_time_s(study.relay[slow.relay])
                    more_s = CLEARING_TIME_S if more_s is None else more_s
                    wanted_s = (time_s + more_s) * (limit / value) ** 2 - more_s
                ways.sooner(slow.key, (dial_of(slow) or 0.0) * wanted_s / time_s)

    def _clearing(self, finding: Finding, study: Study) -> list[tuple[Stage, float]]:
        """The delayed stages that pick up for the rule's fault, with their times. Any may clear it."""
        own = self._on_breaker(study, finding.relay or "")
        timed = [(s, s.time_s or 0.0) for s in own if s.function in _PHASE]
        if finding.witness and not study.fault_results:
            first = trip_sequence(study, finding.witness, relays={s.relay for s in own}).steps[0]
            timed = [(study.stage(each.stage), each.trips_at_s or 0.0) for each in first.picked_up]
        timed = [each for each in timed if each[1] and not self._task.dials[each[0].key].fixed]
        return sorted(timed, key=lambda each: each[1])[: None if study.fault_results else 1]

    def _for_uncleared(self, duty: Duty, uncleared: Uncleared, study: Study) -> Lesson:
        """Each stage that had a hand in clearing the fault goes back to the reach that it had."""
        before = self._replays.before(uncleared)
        keys = dict.fromkeys(stage.key for stage in tripped(before))
        if not (before.cleared and (stages := [s for s in map(study.stage, keys) if s.enabled])):
            return Lesson()
        lessons = []
        for stage in filter(self._is_duller, stages):
            self._undo(ways := _Ways(), None, [stage], None, times=False)
            lessons.append(ways.lesson(stage.key, duty))
        if not lessons:  # the trips come in another order
            after = self._replays.after(study, uncleared)
            if needs := list(_no_sooner(overtaken(before, after), duty)):
                return Lesson(needs)
            keys |= dict.fromkeys(stage.key for stage in tripped(after))
            changed = [s for s in map(study.stage, keys) if s.enabled]
            sped = (s for s in changed if (dial_of(s) or 0) < (dial_of(self._given.stage(s.key)) or 0))
            own = next(sped, stages[0]).key
            self._undo(ways := _Ways(), None, changed, own)
            lessons.append(ways.lesson(own, duty))
        return Lesson(
            [n for each in lessons for n in each.needs], [n for each in lessons for n in each.limits]
        )


def _no_sooner(found: Iterable[Overtaken], duty: Duty) -> Iterator[Need]:
    """Each delayed trip that resets a stage, which is needed to clear the fault, waits for that stage."""
    for each in found:
        for cause, start_s in each.causes:
            if cause.time_s and not cause.curve:
                option = Option(each.stage.key, 1.0, round(each.start_s - start_s, 6))
                yield Need(cause.key, None, (option,), raced=True, duty=duty)


def _names(text: Text | None) -> Iterator[str]:
    """What a finding's sentence says that it concerns."""
    for name, value in text.values if text else ():
        if name == "names":
            yield from value
        elif isinstance(value, Text):
            yield from _names(value)
