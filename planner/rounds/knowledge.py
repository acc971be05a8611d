"""All that the optimiser has learnt so far: the pairs looked at, the needs, and the values on offer."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from ...checker import Auditor
from ...checker.for_planner import variants_of
from ...checker.neighbourhoods import SMALL_STUDY
from ...checker.workers import Progress
from ...model import StageKey, Study
from ..dials import EPSILON, dial_of, with_dials
from ..judge import Flaws, flaws, rule_flaws, uncleared_flaws
from ..replays import Replays
from ..rule_limits import mandatory_findings, outlasted
from ..times.needs import BACKUP, SLOW_STEPS, Duty, Need, PairKey, State, Values
from ..times.parts import Part
from ..times.practice import feeder_order
from ..times.problem import Networks, Problem
from ..times.wrong_trip_needs import telling_trips, wrong_trip_needs
from .charges import Charges
from .clearing.kept_order import kept_order
from .lessons import Lesson, Lessons
from .offers import Offer, Offers
from .probes import CheckKey, Probes
from .rule_check import RuleCheck
from .scout import Sighting
from .task import Task


class Knowledge:
    """`auditor` has the study as it was given. `start` is the state in which nothing has been changed."""

    def __init__(self, auditor: Auditor, task: Task, *, draft: bool = False) -> None:
        self._task, self._draft, given, study = task, draft, auditor.study, task.study
        now = {key: None if task.anew else dial_of(study.stage(key)) for key in task.dials}
        self.start = State(
            {k: (d.now or d.low) if now[k] is None else now[k] or 0.0 for k, d in task.dials.items()}, {}
        )
        filled, self._rules = task.applied(self.start), RuleCheck(auditor, task.jobs)
        feeders, findings = list(outlasted(filled, task.pairs, task.jobs)), self._rules.findings(filled)
        self.replays = Replays(auditor, task.jobs)
        self.charges = Charges(given, auditor.audit, task, findings, self.replays)
        self._lessons = Lessons(given, task, feeders, self.replays)
        self.offers, self._probes = Offers(given, task), Probes(task.sensitive, bare=not task.anew)
        by_rules = feeder_order(study, task.dials, feeders)
        self.problem = Problem(
            self._networks(auditor), set(auditor.audit.pair), task.dials, by_rules, task.aim
        )
        self._learnt: dict[Need, None] = {}
        self._of_duty: dict[Duty, list[Need]] = {}
        self._audited: list[Values] = []
        self._slow: set[StageKey] = set()
        self._allowed = {
            (StageKey(pair.backup, check.function, check.stage), pair.primary)
            for pair in auditor.audit.pairs
            for check in pair.checks
            if check.allowed_by
        }
        # A repair of a large study starts from its flaws, and looks further as its changes spread.
        self.is_local = task.aim.visited is not None and len(study.relays) > SMALL_STUDY
        self._wanted = self._at_fault(auditor) if self.is_local else self.problem.pairs
        self._from_flaws(rule_flaws(findings), filled, self.start)
        if draft:
            self._take(Lesson(list(kept_order(given, task))))
        if not task.anew:
            self._from_flaws(flaws(auditor.audit), given, self.start)
            self._from_wrong_trips(auditor)

    def _networks(self, auditor: Auditor) -> Networks:
        study = self._task.study
        others = ((each.with_stages(study.stages), pairs) for each, pairs in variants_of(auditor))
        return [(study, self._task.pairs), *others]

    def _at_fault(self, auditor: Auditor) -> set[PairKey]:
        points = {
            (flaw.point[0].backup, flaw.point[0].primary)
            for flaw in flaws(auditor.audit).values()
            if flaw.point
        }
        unset = (key.relay for key, dial in self._task.dials.items() if dial.now is None)
        blank = (stage.relay for stage in auditor.study.stages if stage.enabled and stage.blanks)
        return points | self.problem.around({*unset, *blank}) | self.problem.kept

    def part(self, state: State, progress: Progress | None) -> Part:
        """The problem as it is now known. `state` is the last solution."""
        task, problem = self._task, self.problem
        choices = self.offers.choices(self._learnt, self._audited)
        if self.is_local:
            self._wanted |= problem.around(key.relay for key in choices) - problem.asked
        problem.ask(
            self._wanted, choices, lambda network: with_dials(network, state.dials), task.jobs, progress
        )
        self._wanted = set()
        aim = task.aim._replace(second=frozenset(self._slow))
        return problem.build(self._learnt, aim, switchable=bool(task.free))

    def from_solution(self, state: State, *, offering: bool) -> bool:
        """Learns what can be learnt of a solution without an audit, and says whether that was anything."""
        study, count = self._task.applied(state), len(self._learnt)
        slow = len(self._slow)
        # A draft's pickups and reaches have met all the rules already, and its times meet the mandatory ones.
        task = self._task
        findings = (
            mandatory_findings(study, task.pairs, task.jobs) if self._draft else self._rules.findings(study)
        )
        self._from_flaws(rule_flaws(findings), study, state)
        if offering and self._task.free:
            for offer in self._against_points(state, study):
                self.offers.for_point(offer, study)
            self._try_offers(study, state)
        if self.is_local:
            old = self._task.study.stages_of
            moved = (relay for relay, stages in study.stages_of.items() if stages != old[relay])
            self._wanted |= self.problem.around(moved) - self.problem.asked
        learnt = any(not self._holds(need, study, state) for need in list(self._learnt)[count:])
        return learnt or bool(self._wanted) or len(self._slow) > slow or self._has_new_offers()

    def from_races(self, state: State, study: Study, seen: Sighting) -> bool:
        """The same for what a `Scout` has seen. `study` has the solution's settings."""
        count = len(self._learnt)
        self._audited.append(state.settings)
        self._from_flaws(uncleared_flaws(seen.uncleared), study, state)
        for need in wrong_trip_needs(study, seen.wrong):
            if all(key in self._task.dials for key in need.stages):
                self._take(Lesson([need]))
        return len(self._learnt) > count

    def from_audit(self, state: State, auditor: Auditor) -> bool:
        """The same for an audited one. Curves can come closest between the faults examined: more join."""
        count = len(self._learnt)
        self._audited.append(state.settings)
        self._from_flaws(self.flaws(auditor), auditor.study, state)
        if missed := self.problem.missed(state, auditor.audit):
            new = self.problem.link(self._networks(auditor))
            self.problem.note_trial(state)
            # Without curves, what a pair asks is the same at any times.
            curves = any(stage.curve for stage in auditor.study.stages)
            self._wanted |= {key for key in missed if curves or key in new or key not in self.problem.asked}
            self._from_wrong_trips(auditor)
        return bool(missed) or len(self._learnt) > count

    def flaws(self, auditor: Auditor) -> Flaws:
        return {**flaws(auditor.audit), **self.replays.hidden(auditor)}

    def broken_rules(self, study: Study, relays: Collection[str]) -> dict[Duty, str | None]:
        """The mandatory rules that are held against these relays' settings, each with its relay."""
        charges = self.charges.of(rule_flaws(self._rules.of_relays(study, relays)))
        return {c.duty: c.flaw.finding.relay for c in charges if c.flaw.finding and c.duty.level < BACKUP}

    def _has_new_offers(self) -> bool:
        return self.offers.choices(self._learnt, self._audited) != self.problem.whole.choices

    def _holds(self, need: Need, study: Study, state: State) -> bool:
        return need.holds(State(state.dials, {key: study.stage(key).setting or 0.0 for key in need.stages}))

    def _take(self, lesson: Lesson) -> None:
        for need in lesson.needs:
            self._learnt[need] = None
            if need.duty:
                self._of_duty.setdefault(need.duty, []).append(need)
        for key, limit in lesson.limits:
            self.offers.for_duty(Offer(key, limit))

    def _from_flaws(self, found: Flaws, study: Study, state: State) -> None:
        for charge in self.charges.of(found):
            # One that the needs foresee was chosen with open eyes.
            if all(self._holds(need, study, state) for need in self._of_duty.get(charge.duty, ())):
                self._take(self._lessons.of(charge, study))

    def _from_wrong_trips(self, auditor: Auditor) -> None:
        task, study = self._task, auditor.study
        for need in wrong_trip_needs(study, telling_trips(auditor)):
            if all(key in task.dials for key in need.stages):
                self._take(Lesson([need]) if task.is_quick else self._lessons.of_wrong_trip(need, study))
        if task.free and not task.is_quick:
            for offer in self._probes.of_wrong_trips(study, auditor.audit):
                self.offers.for_point(offer, study)

    def _try_offers(self, study: Study, state: State) -> None:
        """Runs the rules on new offers. A limit that one passes is learnt, and is offered in its place."""
        for stages in list(self.offers.trials()):
            keys = {stage.key for stage in stages}
            trial = study.with_stages(
                replace(study.stage(s.key), pickup_a=s.pickup_a, reach_ohm=s.reach_ohm) for s in stages
            )
            findings = self._rules.of_relays(trial, {key.relay for key in keys})
            own = (each for each in findings if (each.relay, each.function, each.stage) in keys)
            self._from_flaws(rule_flaws(own), trial, state)

    def _against_points(self, state: State, study: Study) -> Iterator[Offer]:
        """For the checks that are lost, those that took a change of time, and those that slow a stage II."""
        dials, part = self._task.dials, self.problem.whole.given(state.settings)
        needs = [n for n in part.needs if n.primary and (n.backup, n.primary) not in self._allowed]
        lost = {
            (n.backup, n.primary or ""): state.dials[n.backup]
            for n in needs
            if not n.reach and not n.is_met(state.dials)
        }
        yield from self._probed(study, lost | self._of_moved(state))
        kept = {key: dial.now for key, dial in dials.items() if dial.now is not None}
        soon = {key: min(value, kept.get(key, value)) for key, value in state.dials.items()}
        late = {key: max(value, kept.get(key, value)) for key, value in state.dials.items()}
        if self._task.anew:
            slow = set(self._slow_seconds(study))
            self._slow |= slow
            soon |= {key: dials[key].low for key in slow}
            needs = [need for need in needs if need.backup in slow]
        else:
            needs = [need for need in needs if not need.reach]
        strained = (n for n in needs if soon[n.backup] < n.asks(late) - EPSILON)
        yield from self._probed(
            with_dials(study, late), {(n.backup, n.primary or ""): soon[n.backup] for n in strained}
        )

    def _of_moved(self, state: State) -> dict[CheckKey, float]:
        """A pickup or reach that a repair changes anyway may as well go on to where its checks are `full`."""
        task = self._task
        moved = [key for key, value in state.settings.items() if value != task.study.stage(key).setting]
        return {
            (key, primary): state.dials[key]
            for key in (() if task.anew else moved)
            for backup, primary in self.problem.around([key.relay])
            if backup == key.relay and (key, primary) not in self._allowed
        }

    def _slow_seconds(self, study: Study) -> Iterable[StageKey]:
        most_s = SLOW_STEPS * study.options.time_step_s + EPSILON
        for key, dial in self._task.dials.items():
            if key.stage == 2 and not dial.fixed and (time_s := study.stage(key).time_s):
                later = [
                    s.time_s
                    for s in study.stages_of[key.relay]
                    if s.function == key.function and s.stage > 2 and s.enabled and s.time_s
                ]
                if later and time_s > dial.low + EPSILON and time_s > min(most_s, min(later) - EPSILON):
                    yield key

    def _probed(self, study: Study, checks: dict[CheckKey, float]) -> Iterator[Offer]:
        keys: Sequence[PairKey] = sorted({(key.relay, primary) for key, primary in checks})
        for network, pairs in self.problem.networks_of(keys):
            yield from self._probes.of_checks(network.with_stages(study.stages), pairs, checks)
