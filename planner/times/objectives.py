"""Minimises the objectives in their order, part by part, within the limit of work."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from math import inf
from typing import NamedTuple

from ..optimisation.clock import Clock
from ..optimisation.solver import PRECISION
from .formulation import Formulation
from .grading import Grading
from .greedy import greedy
from .needs import (
    BACKUP,
    CHANGES,
    COST,
    DELAY,
    HELD,
    NOT_FULL,
    RELAYS,
    RULES,
    SECOND,
    STAGES,
    TIES,
    Need,
    PairKey,
    State,
    Values,
)
from .parts import Aim, Part

# Duties weigh whole numbers. Below that, this much in all draws the settings to those in hand.
_PULL = 0.4
_DUTIES_S = 10.0
# In a `quick` search, a part with more needs than this goes to the solver for its duties only.
_MOST_NEEDS = 400
# No count of work can stop the solver in its first linear programme, so that must be short.
_MOST_NEEDS_FOR_BOUND = 10_000


class Alternative(NamedTuple):
    """The best plan in which a pair is kept: what more it costs, and which pairs lose by it."""

    extra_cost: float
    instead: tuple[PairKey, ...]


class Search:
    """The best state so far for one part. The first `proved` objectives are known to be at their least."""

    def __init__(self, part: Part, earlier: State | None = None, *, quick: bool = False) -> None:
        self.part = part
        # The times of such a part are graded greedily in the end, whatever they start from.
        self._duties_only = quick and len(part.needs) > _MOST_NEEDS
        free = [dial for dial in part.dials.values() if not dial.fixed]
        blank = any(choice.blank for choice in part.choices.values())
        self._all_set = not blank and all(dial.now is not None for dial in free)
        keeps_nothing = all(d.now is None for d in free) and not (part.choices and (blank or part.aim.second))
        if keeps_nothing and (least := _least(part, free=bool(free))):
            self.state, self.score = least, part.score(least)
            self.least_cost, self.proved = self.score.cost, DELAY + 1
            return
        self.state = part.as_now()
        self.score = part.score(self.state)
        if earlier:
            self._start_from(earlier.dials, self._own(earlier).settings)
        lost = (need for need in part.needs if need.is_hopeless)
        self.least_cost, self.proved = sum(part.priced(lost).values(), 0.0), 0

    def grade_greedily(self, raced: Values) -> None:
        if state := greedy(self.part, self.state, raced):
            self._offer(state)

    def _own(self, state: State) -> State:
        """This part's share of a state, as far as its settings are still on offer."""
        settings = {
            key: value if (value := state.settings.get(key, choice.now)) in choice.values else choice.now
            for key, choice in self.part.choices.items()
        }
        return State({key: state.dials[key] for key in self.part.dials}, settings)

    def _start_from(self, values: Values, settings: Values, caps: Values | None = None) -> None:
        """These times as they are, and raised to meet the duties, and raised to meet all needs."""
        part, caps = self.part.given(settings), caps or {}
        dials = {
            key: replace(dial, high=dial.down_to(caps[key])) if key in caps else dial
            for key, dial in part.dials.items()
        }
        floors = {key: min(dial.up_to(values[key]), dial.high) for key, dial in dials.items()}
        owed, others = list[Need](), list[Need]()
        for need in part.needs:
            if need.options:
                (owed if need.duty or part.is_hard(need) else others).append(need)
        grading, last = Grading(dials, (), floors, clip=True), None
        for needs in [owed] if self._duties_only else ((), owed, others):
            grading.add(needs)
            raised = dict(grading.values)
            if raised != last and all(need.is_met(raised) for need in part.hard):
                self._offer(State(raised, settings))
            last = raised

    def adopt(self, state: State) -> None:
        """A state that the audit has found better. The proof holds for it as far as it scores the same."""
        if (own := self._own(state)) != self.state:
            score = self.part.score(own)
            same = (abs(new - old) <= PRECISION for new, old in zip(score, self.score, strict=True))
            self.proved = min(self.proved, (*same, False).index(False))
            self.state, self.score = own, score

    @cached_property
    def _model(self) -> Formulation:
        return Formulation(self.part)

    @cached_property
    def _duties(self) -> Formulation:
        """Any pair can be given up for a duty, so the duties are settled without the pairs."""
        part = self.part
        return Formulation(replace(part, needs=[n for n in part.needs if n.duty or part.is_hard(n)]))

    def prove(self, level: int, seconds: float) -> None:
        unchanged = self._all_set and not self.score.changes
        if (unchanged and level > CHANGES) or (level < DELAY and self.score[level] == 0):
            self.proved += self.proved == level
        elif seconds > 0:
            bound, proved = self._serve(level, seconds) if level < COST else self._minimise(level, seconds)
            if level == COST:
                self.least_cost = min(max(self.least_cost, bound), self.score.cost)
            self.proved += proved and self.proved == level

    def tidy(self, seconds: float) -> None:
        """Undo needless changes while the same needs stay unmet, which is quick."""
        if self.score.changes and seconds > 0 and self.proved < SECOND:
            self._minimise(CHANGES, seconds, self._model.waivers(self.state))

    def _caps(self, model: Formulation, level: int) -> list[tuple[dict[int, float], float]]:
        return [(each, self.score[n] + PRECISION) for n, each in enumerate(model.objectives[:level]) if each]

    def _serve(self, level: int, seconds: float) -> tuple[float, bool]:
        model, pull = self._duties, _PULL / max(len(self.part.choices), 1)
        objective = model.objectives[level] | dict.fromkeys(model.other_than(self.state.settings), pull)
        outcome = model.programme.minimise(
            objective, seconds, start=model.encode(self.state), caps=self._caps(model, level)
        )
        state = model.decode(outcome.values) if outcome.values else None
        if outcome.values and state and model.part.score(state)[level] < self.score[level]:
            self._start_from(self.state.dials, state.settings, model.ceilings(outcome.values))
            self._offer(state)
        return outcome.bound, outcome.proved and self.score[level] <= outcome.bound + PRECISION < inf

    def _minimise(
        self, level: int, seconds: float, fixed: dict[int, float] | None = None
    ) -> tuple[float, bool]:
        model = self._model
        # The last level has no start, so that which of equal plans wins never depends on the way there.
        start = None if level == DELAY else model.encode(self.state)
        outcome = model.programme.minimise(
            model.objectives[level], seconds, start=start, fixed=fixed, caps=self._caps(model, level)
        )
        if outcome.values and (state := model.decode(outcome.values)):
            self._offer(state, wins_ties=level == DELAY and outcome.proved)
        # The dials in hand must bear the solver out.
        slack = 10 * PRECISION + 1e-6 * self.score[level]
        bound = outcome.bound if outcome.bound < inf else -inf
        return bound, outcome.proved and self.score[level] <= bound + slack

    def _offer(self, state: State, *, wins_ties: bool = False) -> None:
        if state == self.state:
            return
        score = self.part.score(state)
        differences = (new - old for new, old in zip(score, self.score, strict=True))
        if next((each for each in differences if abs(each) > PRECISION), -wins_ties) < 0:
            self.state, self.score = state, score

    def alternative(self, pair: PairKey, seconds: float) -> Alternative | None:
        """None if the time does not suffice. Where the pair cannot be kept, the extra cost is infinite."""
        if seconds <= 0:
            return None
        model = self._model
        outcome = model.programme.minimise(
            model.objectives[COST], seconds, fixed={model.given_up[pair]: 0.0}, caps=self._caps(model, COST)
        )
        if outcome.bound == inf:
            return Alternative(inf, ())
        if not (outcome.proved and outcome.values and (state := model.decode(outcome.values))):
            return None
        before, after = self.part.costs(self.state), self.part.costs(state)
        instead = (other for other, cost in after.items() if cost > before.get(other, 0.0) + PRECISION)
        return Alternative(sum(after.values()) - self.score.cost, tuple(sorted(instead)))


def _least(part: Part, *, free: bool) -> State | None:
    """With nothing to keep, the least dials that meet every need leave nothing to choose."""
    settings = {key: choice.now for key, choice in part.choices.items()}
    needs = part.given(settings).needs
    if (free or settings) and any(need.is_hopeless for need in needs):
        return None
    grading = Grading(part.dials, needs if free else ())
    least = State(grading.values, settings)
    if not (free or settings) or (not grading.failed and all(need.is_met(least.dials) for need in needs)):
        return least
    return None


def joined(whole: Part, searches: Sequence[Search]) -> State:
    dials, settings = map(dict, whole.as_now())
    for each in searches:
        dials |= each.state.dials
        settings |= each.state.settings
    return State(dials, settings)


def proof(searches: Sequence[Search], state: State, clock: Clock, *, quick: bool) -> tuple[float, int]:
    """The cost below which no plan can be, and how many objectives are proved to be at their least.

    Other times might avoid a wrong trip in a way that its need does not know. So a part with such needs is
    proved only as far as it does as well as the best plan that ignores them.
    """
    raced = [each for each in searches if each.part.is_raced]
    eased = [replace(each.part, needs=[n for n in each.part.needs if not n.raced]) for each in raced]
    bounds = search(eased, clock, state, quick=quick)
    least_cost, proved = 0.0, DELAY + 1
    for each in searches:
        bound = bounds.pop(0) if each.part.is_raced else each
        # A plan that serves more duties may cost more, and is then no bound.
        least = 0.0
        if bound.score[:COST] == each.score[:COST]:
            least = bound.score.cost if bound.proved > COST else bound.least_cost
        if quick and least < min(bound.score.cost, each.score.cost) - PRECISION:
            least = max(least, least_for_pairs([bound], clock))
        least_cost += least
        worse = (level for level in range(bound.proved) if each.score[level] > bound.score[level] + PRECISION)
        proved = min(proved, next(worse, bound.proved))
    return least_cost, proved


def least_for_pairs(searches: Sequence[Search], clock: Clock) -> float:
    """The cost that the pair tests force on any plan. Without the other needs a large part falls apart."""
    costly, least = list[Search](), 0.0
    for found in searches:
        needs = [need for need in found.part.needs if not (need.reach or need.duty)]
        parts = replace(found.part, needs=needs, hopeless=frozenset(), aim=Aim()).split()
        costly += (Search(each, found.state) for each in parts if each.unmet(found.state))
    for each, seconds in clock.shares(costly):
        if each.proved <= COST and len(each.part.needs) <= _MOST_NEEDS_FOR_BOUND:
            each.prove(COST, seconds)
        least += each.least_cost
    return least


def search(
    parts: Sequence[Part],
    clock: Clock,
    earlier: State | None = None,
    done: Sequence[Search] = (),
    *,
    quick: bool = False,
    raced: Values | None = None,
) -> list[Search]:
    """Those of the searches already `done` whose part is the same go on from where they are.

    `raced` are the dials with which the wrong-trip test last ran.
    """
    known = {each.part.needs[0]: each for each in done if each.part.needs}
    searches = [
        same
        if part.needs and (same := known.get(part.needs[0])) and same.part == part
        else Search(part, earlier, quick=quick)
        for part in parts
    ]
    open_ = [each for each in searches if each.proved <= DELAY]
    # The duties are quickly settled, and no limit of work may leave one unserved.
    for each in open_:
        for level in (HELD, RULES, BACKUP):
            if each.proved <= level:
                each.prove(level, _DUTIES_S)
    if quick:
        for each in open_:
            each.grade_greedily(raced or {})
            for level in (COST, STAGES, NOT_FULL):
                each.prove(level, 0.0)
        open_ = [each for each in open_ if len(each.part.needs) <= _MOST_NEEDS]
    # A short turn for each settles the easy parts, and leaves their time to the hard ones.
    for level, fraction in ((COST, 0.4), (COST, 0.6), (STAGES, 0.4), (NOT_FULL, 0.5)):
        for each, seconds in clock.shares([each for each in open_ if each.proved <= level], fraction):
            each.prove(level, seconds)
    for each, seconds in clock.shares(open_, 0.8):
        each.tidy(seconds)
    for level in (COST, STAGES, NOT_FULL, SECOND, RELAYS, RELAYS, CHANGES, CHANGES, TIES, DELAY, DELAY):
        for each, seconds in clock.shares([each for each in open_ if each.proved == level], 0.6):
            each.prove(level, seconds)
    return searches
