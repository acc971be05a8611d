"""Minimises the objectives in their order, part by part, within the time limit."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from math import inf
from typing import NamedTuple

from ..optimisation.clock import Clock
from ..optimisation.solver import PRECISION
from .formulation import CHANGES, COST, DELAY, NOT_FULL, STAGES, Formulation
from .grading import Grading
from .needs import PairKey, Values
from .problem import BASE_COST, Part


class Alternative(NamedTuple):
    """The best plan in which a pair is kept: what more it costs, and which pairs lose by it."""

    extra_cost: float
    instead: tuple[PairKey, ...]


class Search:
    """The best dials so far for one part. The first `proved` objectives are known to be at their least."""

    def __init__(self, part: Part, earlier: Values | None = None) -> None:
        self.part = part
        self.values: Values = part.as_now().values
        self.score = part.score(self.values)
        if earlier:
            # The present times or an earlier round's, raised to meet the needs, are a good start.
            floors = {key: min(dial.up_to(earlier[key]), dial.high) for key, dial in part.dials.items()}
            raised = Grading(part.dials, [n for n in part.needs if n.options], floors, clip=True).values
            for values in (floors, raised):
                if all(need.is_met(values) for need in part.hard):
                    self._offer(values)
        lost = {need.pair for need in part.needs if not need.options and not need.reach}
        self.least_cost, self.proved = BASE_COST * len(lost), 0
        free = [dial for dial in part.dials.values() if not dial.fixed]
        self._all_set = all(dial.now is not None for dial in free)
        if all(dial.now is None for dial in free):
            # With nothing to keep, the least dials that meet every need leave nothing to choose.
            grading = Grading(part.dials, part.needs if free else ())
            if not grading.failed:
                self.values, self.score = grading.values, part.score(grading.values)
                self.least_cost, self.proved = self.score.cost, DELAY + 1

    @cached_property
    def _model(self) -> Formulation:
        return Formulation(self.part)

    def prove(self, level: int, seconds: float) -> None:
        if self._all_set and not self.score.changes if level == DELAY else self.score[level] == 0:
            self.proved += self.proved == level
        elif seconds > 0:
            bound, proved = self._minimise(level, seconds)
            if level == COST:
                self.least_cost = min(max(self.least_cost, bound), self.score.cost)
            self.proved += proved and self.proved == level

    def tidy(self, seconds: float) -> None:
        """Undo needless changes while the same needs stay unmet, which is quick."""
        if self.score.changes and seconds > 0:
            self._minimise(CHANGES, seconds, self._model.choices(self.values))

    def _minimise(
        self, level: int, seconds: float, fixed: dict[int, float] | None = None
    ) -> tuple[float, bool]:
        model = self._model
        caps = [(model.objectives[each], self.score[each] + PRECISION) for each in range(level)]
        # The last level has no start, so that which of equal plans wins never depends on the way there.
        start = None if level == DELAY else model.encode(self.values)
        outcome = model.programme.minimise(
            model.objectives[level], seconds, start=start, fixed=fixed, caps=caps
        )
        if outcome.values and (values := model.decode(outcome.values)):
            self._offer(values, wins_ties=level == DELAY and outcome.proved)
        # The dials in hand must bear the solver out.
        slack = 10 * PRECISION + 1e-6 * self.score[level]
        bound = outcome.bound if outcome.bound < inf else -inf
        return bound, outcome.proved and self.score[level] <= bound + slack

    def _offer(self, values: Values, *, wins_ties: bool = False) -> None:
        score = self.part.score(values)
        differences = (new - old for new, old in zip(score, self.score, strict=True))
        if next((each for each in differences if abs(each) > PRECISION), -wins_ties) < 0:
            self.values, self.score = values, score

    def alternative(self, pair: PairKey, seconds: float) -> Alternative | None:
        """None if the time does not suffice. Where the pair cannot be kept, the extra cost is infinite."""
        if seconds <= 0:
            return None
        model = self._model
        outcome = model.programme.minimise(model.objectives[COST], seconds, fixed={model.given_up[pair]: 0.0})
        if outcome.bound == inf:
            return Alternative(inf, ())
        if not (outcome.proved and outcome.values and (values := model.decode(outcome.values))):
            return None
        before, after = self.part.costs(self.values), self.part.costs(values)
        instead = (other for other, cost in after.items() if cost > before.get(other, 0.0) + PRECISION)
        return Alternative(sum(after.values()) - self.score.cost, tuple(sorted(instead)))


def proof(searches: Sequence[Search], clock: Clock) -> tuple[float, int]:
    """The cost below which no plan can be, and how many objectives are proved to be at their least.

    Other times might avoid a wrong trip in a way that its need does not know. So a part with such needs is
    proved only as far as it does as well as the best plan that ignores them.
    """
    raced = [each for each in searches if each.part.is_raced]
    eased = [replace(each.part, needs=[n for n in each.part.needs if not n.raced]) for each in raced]
    bounds = search(eased, clock, {key: value for each in raced for key, value in each.values.items()})
    least_cost, proved = 0.0, DELAY + 1
    for each in searches:
        bound = bounds.pop(0) if each.part.is_raced else each
        least_cost += bound.score.cost if bound.proved else bound.least_cost
        worse = (level for level in range(bound.proved) if each.score[level] > bound.score[level] + PRECISION)
        proved = min(proved, next(worse, bound.proved))
    return least_cost, proved


def search(parts: Sequence[Part], clock: Clock, earlier: Values | None = None) -> list[Search]:
    searches = [Search(part, earlier) for part in parts]
    open_ = [each for each in searches if each.proved <= DELAY]
    # A short turn for each settles the easy parts, and leaves their time to the hard ones.
    for level, fraction in ((COST, 0.4), (COST, 0.6), (STAGES, 0.4), (NOT_FULL, 0.5)):
        for each, seconds in clock.shares([each for each in open_ if each.proved <= level], fraction):
            each.prove(level, seconds)
    for each, seconds in clock.shares(open_, 0.8):
        each.tidy(seconds)
    for level in (COST, STAGES, NOT_FULL, CHANGES, CHANGES, DELAY, DELAY):
        for each, seconds in clock.shares([each for each in open_ if each.proved == level], 0.6):
            each.prove(level, seconds)
    return searches
