"""The rounds of solving and auditing, and the best plan that they find."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

from ...checker import Auditor
from ...checker.for_planner import variants_of
from ...checker.neighbourhoods import SMALL_STUDY, is_dense
from ...checker.register import with_register
from ...checker.relays.steps import may_stay
from ...checker.wrong_trips.grid_test import applies_to
from ...model import Audit, InputError, StageKey, Study
from ...wording import Language, Text
from ..calculation_sheet import Candidate, setting_column, single
from ..dials import EPSILON, dial_of
from ..optimisation.clock import METER, Clock
from ..results import Plan, changes, gap_of
from ..times.needs import COST, DELAY, Need, State, Values
from ..times.objectives import Search, joined, least_for_pairs, proof, search
from ..times.points import Points
from ..times.reasons import require_consistent
from .clearing.cures import FOR_CLEARING
from .knowledge import Knowledge
from .scout import Scout, is_rough
from .task import Progress, Task, auditing
from .trials import Judge, Trial

# All is bounded by counts, so that it ends alike on any machine: audits, and solutions between two of them.
_MOST_AUDITS, _MOST_SOLUTIONS, _DRAFT_SOLUTIONS = 20, 12, 2
# A large study is audited this many times over, or up to twice that for as long as a solution does harm.
_LARGE_AUDITS = 2.0
# Before that, one that is set anew is raced so many times, or until that has been the work of so many tests.
_MOST_RACES, _RACED_SHARE = 4, 2.5
# Past this share of the stages, a fresh audit is no slower than an update. A few always go as an update.
_SHARE_CHANGED, _FEW_CHANGED = 0.1, 40
# With the last of its work the optimiser settles what it has, and offers no more.
_LEAST_SHARE, _OFFERING_SHARE = 0.05, 0.25
# Given settings compete with those of the formulas if no more than this share of them differs.
_SHARE_OTHER = 0.1
NO_BETTER = Text("optimiser.no_better")


class Solved(NamedTuple):
    """`needs` are those that the plan was made to, and `reasons` the limits of the settings that moved."""

    plan: Plan
    needs: Sequence[Need]
    reasons: Mapping[StageKey, Candidate]
    # The dials that moved to clear a fault, each with whether it is sooner.
    for_clearing: Mapping[StageKey, bool]
    task: Task
    # Whether it has used up most of the work that was allowed.
    spent: bool


def optimise(
    auditor: Auditor, task: Task, time_limit_s: float | None, lang: Language, progress: Progress | None = None
) -> Solved:
    """`auditor` has the study as it was given. `time_limit_s` is the solver's work in all rounds together."""
    return _Optimiser(auditor, task, time_limit_s, progress).run(lang)


class _Optimiser:
    def __init__(
        self, auditor: Auditor, task: Task, limit_s: float | None, progress: Progress | None
    ) -> None:
        self._given, self._task, self._limit_s, self._progress = auditor, task, limit_s, progress
        if progress:
            progress(Text("optimiser.rules"))
        self._draft = task.is_draft(limit_s)
        self._start_us, self._known = METER.work_us, Knowledge(auditor, task, draft=self._draft)
        self._judge = Judge(auditor, task, self._known, progress)
        self._searches: list[Search] = []
        self._trials: list[Trial] = []
        self._audits, self._audited_share = 0, 0.0
        self._raced: Values = {}
        self._round = 1
        self._scouts = task.is_quick and applies_to(task.study) and not self._draft

    @property
    def _left(self) -> float:
        """The share of the work that is not spent."""
        return max(1 - (METER.work_us - self._start_us) / 1e6 / (self._limit_s or inf), 0.0)

    def _clock(self, share: float) -> Clock:
        """Audits lie between the searches, so each has a last stop of its own."""
        return Clock(self._limit_s).part(max(share * self._left, _LEAST_SHARE))

    def _step(self, entry: str) -> Text:
        return Text.of(f"optimiser.{entry}", round=self._round)

    def run(self, lang: Language) -> Solved:
        state = self._settled(self._known.start)
        if self._draft:
            auditor = self._audited(self._judge.cleared_at_stations(self._task.applied(state)))
            return self._solved(*self._judge.best([Trial(state, auditor)]), lang)
        if self._scouts:
            state = self._scouted(state)
        while not any(self._is_same(state, each.state) for each in self._trials):
            self._trials.append(trial := Trial(state, self._audited(self._task.applied(state))))
            if not self._known.from_audit(*trial) or self._is_spent(trial):
                break
            state = self._next(state)
        return self._solved(*self._judge.best([*self._as_given(state), *reversed(self._trials)]), lang)

    def _next(self, raced: State) -> State:
        self._raced, self._round = raced.dials if self._scouts else {}, self._round + 1
        return self._settled(raced)

    def _scouted(self, state: State) -> State:
        """Mends wrong trips in rounds that cost far less than audits."""
        study = self._task.study
        scout = Scout(study, self._task.jobs)
        # The audit has more to teach only where there are curves, or networks or outages that no scout races.
        unscouted = is_rough(study) or variants_of(self._given) or any(stage.curve for stage in study.stages)
        self._audited_share += not unscouted
        for _ in range(_MOST_RACES):
            places = scout.stale(study := self._task.applied(state))
            if scout.raced + scout.share(places) > _RACED_SHARE:
                break
            seen = scout.race(study, places, auditing(self._progress, self._step("racing")))
            if not self._known.from_races(state, study, seen):
                break
            state = self._next(state)
        return state

    def _is_same(self, one: State, other: State) -> bool:
        return one.dials == other.dials and self._moved(one) == self._moved(other)

    def _moved(self, state: State) -> dict[StageKey, float]:
        return {k: value for k, value in state.settings.items() if value != self._task.study.stage(k).setting}

    def _settled(self, state: State) -> State:
        """A solution against which the rules and the pair tests have nothing new."""
        task, known = self._task, self._known
        share = 0.3 if task.free else 0.4 if any(stage.curve for stage in task.study.stages) else 0.6
        for count in range(1, _MOST_SOLUTIONS + 1):
            whole = known.part(state, auditing(self._progress, self._step("solving")))
            require_consistent(whole)
            self._searches = search(
                whole.split(),
                self._clock(share),
                state,
                self._searches,
                quick=task.is_quick,
                raced=self._raced,
            )
            state = joined(whole, self._searches)
            offering = self._left > _OFFERING_SHARE and count < _MOST_SOLUTIONS - 3 and not task.is_quick
            last = self._draft and count == _DRAFT_SOLUTIONS
            if last or not known.from_solution(state, offering=offering):
                break
        return state

    def _audited(self, study: Study) -> Auditor:
        """From whichever audited study is nearest."""
        known = [self._given, *(each.auditor for each in self._trials)]
        changed, nearest = min(
            (
                ([new for old, new in zip(each.study.stages, study.stages, strict=True) if old != new], each)
                for each in known
            ),
            key=lambda each: len(each[0]),
        )
        if not changed:
            return nearest
        most = max(_FEW_CHANGED, _SHARE_CHANGED * len(study.stages))
        self._audits, self._audited_share = (
            self._audits + 1,
            self._audited_share + min(len(changed) / most, 1),
        )
        progress = auditing(self._progress, self._step("auditing"))
        # In a close mesh an update soon touches every fault, and only its races have workers.
        if len(changed) > (_FEW_CHANGED if is_dense(study) else most):
            return Auditor(study, jobs=self._task.jobs, progress=progress)
        nearest = nearest.copy()
        nearest.change(*changed)
        return nearest

    def _is_spent(self, last: Trial) -> bool:
        if len(self._task.study.relays) <= SMALL_STUDY:
            return len(self._trials) == _MOST_AUDITS
        harm = any(each.harm for each in self._judge.charges(last.auditor))
        return len(self._trials) == _MOST_AUDITS // 4 or self._audited_share >= _LARGE_AUDITS * (1 + harm)

    def _as_given(self, last: State) -> list[Trial]:
        """The given settings compete too, if the task could have come to them. They win a tie."""
        task, given, whole = self._task, self._given.study, self._known.problem.whole
        values = {key: dial_of(given.stage(key)) or 0.0 for key in task.dials}
        state = State(values, {key: given.stage(key).setting or 0.0 for key in whole.choices})
        takes = (
            abs(d.up_to(values[k]) - values[k]) < EPSILON < d.high - values[k] + 2 * EPSILON
            for k, d in task.dials.items()
        )
        reached = self._moved(state) == self._moved(last) or not task.anew
        if reached and task.applied(state).stages == given.stages:
            allowed = all(value in whole.choices[key].values for key, value in state.settings.items())
        else:
            state, allowed = State(values, last.settings), task.anew and self._came_from_here(last)
        allowed = allowed and all(takes) and all(need.holds(state) for need in whole.hard)
        return [Trial(state, self._given)] if allowed else []

    def _came_from_here(self, last: State) -> bool:
        """Whether the given pickups and reaches are nearly all this solution's, as after an earlier run.

        The formulas keep the backup that is given, so their own result may lead them to other values.
        """
        given, solved = self._given.study, self._task.applied(last)
        other = [
            (old, new)
            for old, new in zip(given.stages, solved.stages, strict=True)
            if old.setting != new.setting
        ]
        sound = (
            old.setting and may_stay(given.relay[old.relay], old, setting_column(old), old.setting)
            for old, _ in other
        )
        whole = all(
            old.enabled == new.enabled and not (old.enabled and old.blanks)
            for old, new in zip(given.stages, solved.stages, strict=True)
        )
        return len(other) <= _SHARE_OTHER * len(self._task.free) and all(sound) and whole

    def _require_kept(self, state: State, after: Audit) -> None:
        problem = self._known.problem
        for backup, primary in sorted(problem.kept):
            if (pair := after.pair.get((backup, primary))) and pair.verdict == "none":
                require_consistent(replace(problem.whole.given(state.settings), kept=problem.kept))
                raise InputError(Text.of("planner.not_kept", backup=backup, primary=primary))

    def _solved(self, best: State, auditor: Auditor, lang: Language) -> Solved:
        """`auditor` has the `best` solution, and whatever else it took to clear the faults."""
        whole, why = self._known.problem.whole, NO_BETTER if auditor is self._given else FOR_CLEARING
        stages = zip(self._task.applied(best).stages, auditor.study.stages, strict=True)
        moved = [(old, new) for old, new in stages if old is not new and old != new]
        timed = {new.key: dial_of(new) or 0.0 for old, new in moved if dial_of(old) != dial_of(new)}
        state = State(
            {**best.dials, **timed}, {k: best.settings.get(k, c.now) for k, c in whole.choices.items()}
        )
        spent = self._left < _OFFERING_SHARE
        plan = self._plan(state, auditor, lang, as_solved=not moved or why == NO_BETTER)
        reasons = dict(self._known.offers.reasons(state.settings))
        for old, new in moved:
            if old.setting and new.setting and old.setting != new.setting:
                reasons[new.key] = single(why, "", new, new.setting, most=new.setting < old.setting)
        sooner = {new.key: timed[new.key] < (dial_of(old) or 0.0) for old, new in moved if new.key in timed}
        return Solved(plan, whole.given(state.settings).needs, reasons, sooner, self._task, spent)

    def _plan(self, state: State, auditor: Auditor, lang: Language, *, as_solved: bool) -> Plan:
        """With its points, and what is proved of it. No proof holds unless it is `as_solved`."""
        problem, searches, after = self._known.problem, self._searches, auditor.audit
        self._require_kept(state, after)
        for each in searches:
            each.adopt(state)
        points, clock = Points(problem, searches, after), self._clock(1.0)
        if self._draft:
            least, proved = least_for_pairs(searches, clock.part(0.7)), 0
        else:
            least, proved = proof(searches, state, clock.part(0.7), quick=self._task.is_quick)
        if not self._known.is_local:
            points.add_next_best(clock)
        found, planned = tuple(points.found.values()), points.declared(_marked(auditor.study), lang)
        cost = sum(point.cost for point in found if point.cause not in ("pinned", "accepted"))
        foreseen = {need.duty for need in problem.whole.needs if need.duty and not need.holds(state)}
        harms = (each.duty for each in self._judge.charges(auditor) if each.harm)
        exact = proved > COST and as_solved and not problem.missed(state, after)
        optimal = exact and proved > DELAY and foreseen.issuperset(harms)
        return Plan(
            study=planned,
            points=found,
            changes=changes(self._given.study, planned),
            cost=round(cost, 3),
            gap=0.0 if exact else gap_of(cost, least),
            optimal=optimal,
            before=self._given.audit,
            after=with_register(after, planned),
            best_of_offers=optimal,
            audits=self._audits + self._judge.audits,
            draft=self._draft,
            newly_uncleared=tuple(self._judge.lost(auditor)),
        )


def _marked(study: Study) -> Study:
    """A stage that stays blank says that it does so knowingly, so that an audit reads the study."""
    wanted = ((stage, stage.enabled and bool(stage.blanks)) for stage in study.stages)
    return study.with_stages(replace(s, pending=pending) for s, pending in wanted if s.pending != pending)
