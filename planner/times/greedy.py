"""Times without the solver: each check in turn is kept if it holds together with those before it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

from ...model import StageKey
from ..dials import EPSILON, Dial
from .grading import Grading
from .needs import Need, Option, State, Values
from .parts import Part, Shortfall

# So many times, single dials move to where they lose least, and the checks are taken again.
_PASSES = 4
# With more needs than this, the later passes gain a thousandth and take seconds.
_MANY_NEEDS, _PASSES_FOR_MANY = 40_000, 2
_HALVINGS = 4


class _Check(NamedTuple):
    needs: Sequence[Need]
    cost: float


def greedy(whole: Part, state: State, raced: Values) -> State | None:
    """With this state's pickups and reaches, and the duties that it serves. The costliest checks go first.

    A dial that was `raced` stays as late as it was, if the checks allow: sooner, it might trip wrongly.
    Without those, and where every need holds, these are the least dials, and no times are better.
    """
    part = whole.given(state.settings)
    dials, sure = dict(part.dials), list(part.hard)
    checks: dict[object, list[Need]] = defaultdict(list)
    shortfalls: dict[Shortfall | None, list[Need]] = defaultdict(list)
    for need in part.needs:
        timed = need._replace(unless=()) if need.unless else need
        if need.reach:
            shortfalls[part.aim.of_need(need)].append(timed)
        elif not need.duty:
            checks[need.backup, need.primary] += [] if part.is_hard(need) else [timed]
        elif timed.is_met(state.dials):
            sure.append(timed)
        elif cap := next((each for each in need.unless if each.has(state.dials[each.stage])), None):
            dials[cap.stage] = replace(dials[cap.stage], high=dials[cap.stage].down_to(cap.high))
    if (grading := Grading(dials, sure)).failed:
        return None
    priced = (_Check(needs, sum(part.priced(needs).values())) for needs in checks.values() if needs)
    by_cost = sorted(priced, key=lambda check: -check.cost)
    lost = [check for check in by_cost if not _take(grading, check.needs)]
    possible = [check for check in by_cost if all(need.options for need in check.needs)]
    passes = _PASSES_FOR_MANY if len(part.needs) > _MANY_NEEDS else _PASSES
    for _ in range(passes if len(lost) > len(by_cost) - len(possible) else 0):
        values = _moved(dials, grading.values, [*(_Check([need], inf) for need in sure), *possible])
        order = sorted(by_cost, key=lambda check: not all(need.is_met(values) for need in check.needs))
        grading = Grading(dials, sure)
        lost = [check for check in order if not _take(grading, check.needs)]
    _hold_back(grading, dials, raced)
    given_up = {part.aim.of_need(check.needs[0]) for check in lost}
    for shortfall, needs in shortfalls.items():
        if shortfall not in given_up:
            _take(grading, needs)
    return State(grading.values, state.settings)


def _take(grading: Grading, needs: Sequence[Need]) -> bool:
    if not (held := grading.add(needs)):
        grading.undo()
    return held


def _hold_back(grading: Grading, dials: Mapping[StageKey, Dial], floors: Values) -> None:
    """Each dial rises to its floor, the soonest first. One that cannot tries half the way, and so on."""
    for floor, key in sorted((floors[key], key) for key in dials if key in floors):
        for _ in range(_HALVINGS):
            if floor < grading.values[key] + EPSILON:
                break
            if _take(grading, [Need(key, None, (Option(key, 0.0, floor),))]):
                break
            floor = dials[key].down_to(round((floor + grading.values[key]) / 2, 2))


def _moved(dials: Mapping[StageKey, Dial], start: Values, checks: Sequence[_Check]) -> Values:
    """Each dial in turn, the slowest first, goes to the greatest value at which it loses least.

    That makes room below it, which the least dials never have.
    """
    values, touching = dict(start), defaultdict(list)
    for check in checks:
        for key in dict.fromkeys(key for need in check.needs for key in need.stages):
            touching[key] += [] if dials[key].fixed else [check]
    for key in sorted(touching, key=lambda key: -values[key]):
        dial = dials[key]
        ranges = [(*_range(key, check.needs, values), check.cost) for check in touching[key]]
        ranges = [
            (low - EPSILON, high + EPSILON, cost) for low, high, cost in ranges if low <= high + EPSILON
        ]
        tried = {values[key], dial.high, *map(dial.down_to, {high - EPSILON for _, high, _ in ranges})}
        values[key] = min(
            (round(sum(cost for low, high, cost in ranges if not low <= value <= high), 6), -value, value)
            for value in tried
        )[2]
    return values


def _range(key: StageKey, needs: Sequence[Need], values: Values) -> tuple[float, float]:
    """Where this dial meets all these needs, with the others as they are."""
    low, high = 0.0, inf
    for need in needs:
        if need.backup == key:
            low = max(low, need.asks(values))
            continue
        own, most = values[need.backup] + EPSILON, -inf
        for option in need.options:
            if option.stage == key and option.slope:
                most = max(most, (own - EPSILON - option.offset) / option.slope)
            elif option.at(values[option.stage]) <= own:
                most = inf
        high = min(high, most)
    return low, high
