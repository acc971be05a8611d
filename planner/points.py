"""The points of a plan, and their entries in the register."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from math import inf

from ..checker.register import recorded
from ..checker.supply import supply_for
from ..model import Accepted, Audit, PairResult, StageKey, Study
from ..wording import Language, Text
from .clock import Clock
from .needs import PairKey
from .problem import Problem, price
from .reasons import UNPROVED, Reason, Reasons
from .results import Point
from .search import Search


def points(
    study: Study, problem: Problem, searches: Sequence[Search], after: Audit, clock: Clock
) -> tuple[Point, ...]:
    """The audit, not the solver, says which pairs are `none`: each of them is declared."""
    reasons: dict[PairKey, Reason] = {}
    costs: dict[PairKey, float] = {}
    movable: list[tuple[PairKey, Search]] = []
    for search in searches:
        explain = Reasons(search.part, problem.whole.dials, search.values)
        costs |= search.part.costs(search.values)
        for pair, needs in search.part.unmet(search.values).items():
            reasons[pair] = explain.of(needs)
            if search.proved and not reasons[pair].forced:
                movable.append((pair, search))
    approved = {(e.backup, e.primary): e for e in study.accepted if e.status == "approved"}
    found: dict[PairKey, Point] = {}
    for pair, result in after.pair.items():
        if pair in problem.pinned:
            key = "planner.why_pinned" if result.verdict == "none" else "planner.why_pinned_in_vain"
            found[pair] = _point(study, result, Reason("pinned", Text(key)), None)
        elif result.verdict == "none" and pair not in reasons and pair in approved and result.accepted:
            reason = Reason("accepted", Text.of("planner.why_accepted", reason=approved[pair].reason))
            found[pair] = replace(_point(study, result, reason, None), clause=approved[pair].clause)
        elif result.verdict == "none":
            found[pair] = _point(study, result, reasons.get(pair, UNPROVED), costs.get(pair))
    for pair, search in movable:
        if pair in found and (other := search.alternative(pair, clock.left_s)):
            point = found[pair]
            if other.extra_cost == inf:
                found[pair] = replace(point, forced=True)
            else:
                cost = round(point.cost + other.extra_cost, 3)
                found[pair] = replace(point, next_best_cost=cost, next_best=other.instead)
    return tuple(found.values())


def _point(study: Study, result: PairResult, reason: Reason, cost: float | None) -> Point:
    checks = [check for check in result.checks if check.verdict == "none"]
    exposed = [(each.on, each.start, each.end) for check in checks for each in check.stretches]
    own, supply = price(study, result.backup, result.primary), supply_for(study)
    buses = supply.excess(result.backup, result.primary)
    # 5.3.2 allows a point where the arrangement is one that it names; else 5.5.1 or 4.2 must bear it.
    allowed = sorted({item for check in checks for item in check.allowances}, reverse=reason.cause == "loop")
    return Point(
        backup=result.backup,
        primary=result.primary,
        stages=tuple(StageKey(result.backup, check.function, check.stage) for check in checks),
        cause=reason.cause,
        why=reason.why,
        clause=allowed[0] if allowed else "5.5.1" if reason.cause == "ceiling" else "4.2",
        cost=round(own.cost(exposed) if cost is None else cost, 3),
        exposed_km=round(own.exposed_km(each for each in exposed if each[0] in own.km), 3),
        lost_buses=buses,
        lost_mw=supply.load_mw(buses),
        forced=reason.forced,
    )


def declared(study: Study, found: Sequence[Point], after: Audit, lang: Language) -> Study:
    """With a proposed entry for each `none` check that the register does not cover. No entry is dropped."""
    entries = defaultdict(list)
    for entry in study.accepted:
        entries[entry.backup, entry.primary].append(entry)
    new = []
    for point in found:
        pair = point.backup, point.primary
        for _, function, stage in point.stages:
            if not any(entry.matches(function, stage) for entry in entries[pair]):
                entry = Accepted(
                    backup=point.backup,
                    primary=point.primary,
                    function=function,
                    stage=stage,
                    clause=point.clause,
                    reason=point.why.say(lang),
                    status="proposed",
                )
                new.append(recorded(entry, after.pair[pair]))
    return replace(study, accepted=(*study.accepted, *new))
