"""The pickups and reaches that are on offer, each one that the relay takes and each with its reason."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from math import log
from typing import NamedTuple

from ...checker.relays.steps import may_stay
from ...model import Line, Stage, StageKey, Study
from ..calculation_sheet import Candidate, entered, is_as_set, setting_column
from ..times.needs import COST, Choice, Need, Values
from .task import Task

# In a tie, a value that keeps no margin comes after any that does.
_BARE_SHIFT = 2.0


class Offer(NamedTuple):
    """A `bare` one only just avoids a `none`, without the factor that makes the check `full`."""

    stage: StageKey
    limit: Candidate
    bare: bool = False


class Offers:
    def __init__(self, given: Study, task: Task) -> None:
        self._given, self._study, self._free = given, task.study, task.free
        self._known: dict[StageKey, dict[float, Offer]] = defaultdict(dict)
        self._new: dict[StageKey, list[float]] = defaultdict(list)

    def for_duty(self, offer: Offer) -> None:
        self._add(offer, None)

    def for_point(self, offer: Offer, solution: Study) -> None:
        self._add(offer, solution)

    def _add(self, offer: Offer, solution: Study | None) -> None:
        stage = self._study.stage(offer.stage)
        if offer.stage not in self._free or not stage.setting or offer.limit.value <= 0:
            return
        relay, column = self._study.relay[stage.relay], setting_column(stage)
        value = offer.limit.value
        if value != self._given.stage(offer.stage).setting or not may_stay(relay, stage, column, value):
            value = entered(relay, stage, column, offer.limit)
        if is_as_set(given := self._given.stage(offer.stage), value):
            value = given.setting
        if solution and not value:
            # The end of its range may do together with another change.
            other_side = replace(offer.limit, bound="least" if offer.limit.bound == "most" else "most")
            value, offer = entered(relay, stage, column, other_side), offer._replace(bare=True)
        if value and value != stage.setting and (not solution or self._is_sound(stage, value, solution)):
            known = self._known[offer.stage].get(value)
            self._new[offer.stage] += [] if known else [value]
            if not known or known.bare:
                self._known[offer.stage][value] = offer

    def _is_sound(self, stage: Stage, value: float, solution: Study) -> bool:
        """No stage passes another of its relay in the solution, or reaches for a load that is not known."""
        now, element = stage.setting or 0.0, self._study.element[self._study.relay[stage.relay].element]
        keener = (value > now) == stage.is_distance
        alike = [s for s in self._study.stages_of[stage.relay] if s.enabled and s.function == stage.function]
        others = (solution.stage(each.key).setting or 0.0 for each in alike if each != stage)
        if any(min(now, value) < other < max(now, value) for other in others):
            return False
        blind_to_load = isinstance(element, Line) and element.max_load_a is None
        return not (keener and blind_to_load and stage == alike[-1] and stage.function != "earth_current")

    def trials(self) -> Iterator[list[Stage]]:
        """The stages at the least and at the greatest of their new offers, which then count as tried."""
        new, self._new = {key: own for key, own in self._new.items() if own}, defaultdict(list)
        for pick, sign in ((min, -1), (max, 1)):
            ends = ((self._study.stage(key), pick(own)) for key, own in new.items())
            if found := [
                replace(stage, **{setting_column(stage): value})
                for stage, value in ends
                if sign * (value - (stage.setting or 0.0)) > 0
            ]:
                yield found

    def choices(self, learnt: Iterable[Need], audited: Sequence[Values]) -> dict[StageKey, Choice]:
        """Without the values that serve the stage's own duties worse than it does now, unless `audited`."""
        own: dict[StageKey, list[Need]] = defaultdict(list)
        for need in learnt:
            alone = need.duty and not need.options and not any(each.timed for each in need.unless)
            if alone and {*need.stages} == {need.backup}:
                own[need.backup].append(need)
        found = {}
        for key, offers in sorted(self._known.items()):
            now, kept = self._study.stage(key).setting or 0.0, {each.get(key) for each in audited}
            bar = _charged(own[key], now)
            if values := [v for v in offers if v in kept or _charged(own[key], v) <= bar]:
                values = sorted((now, *values))
                shifts = (abs(log(v / now)) + _BARE_SHIFT * (v != now and offers[v].bare) for v in values)
                blank = self._given.stage(key).setting is None
                found[key] = Choice(now, tuple(values), tuple(round(each, 4) for each in shifts), blank)
        return found

    def reasons(self, settings: Values) -> Mapping[StageKey, Candidate]:
        """For each setting that is not the one to start from, the limit that it comes from."""
        return {key: offer.limit for key, value in settings.items() if (offer := self._known[key].get(value))}


def _charged(needs: Sequence[Need], value: float) -> list[float]:
    duties = {n.duty for n in needs if n.duty and not any(each.has(value) for each in n.unless)}
    return [sum(duty.weight for duty in duties if duty.level == level) for level in range(COST)]
