"""The points of a plan, and their entries in the register."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from math import inf

from ...checker.register import recorded
from ...checker.trips.supply import supply_for
from ...model import Accepted, Audit, Check, PairResult, StageKey, Study
from ...wording import Language, Text
from ...wording.text import catalogue
from ..optimisation.clock import Clock
from ..results import Point
from .needs import COST, PairKey
from .objectives import Search
from .parts import price
from .problem import Problem
from .reasons import UNPROVED, Reason, Reasons


class Points:
    """The audit, not the solver, says which pairs are `none`: each of them is declared."""

    def __init__(self, problem: Problem, searches: Sequence[Search], after: Audit) -> None:
        self._after = after
        self._by_stage: dict[tuple[StageKey, str], Reason] = {}
        self._movable: list[tuple[PairKey, Search]] = []
        reasons: dict[PairKey, Reason] = {}
        costs: dict[PairKey, float] = {}
        for search in searches:
            part = search.part.given(search.state.settings)
            explain = Reasons(part, problem.whole.dials, search.state.dials)
            costs |= part.costs(search.state)
            for pair, needs in part.unmet(search.state).items():
                own = {
                    key: explain.of([n for n in needs if n.backup == key])
                    for key in sorted({n.backup for n in needs})
                }
                self._by_stage |= {(key, pair[1]): reason for key, reason in own.items()}
                # A need that was learnt from a wrong trip may fail where the audit finds no fault.
                true = (own[key] for key in own if _is_lost(after.pair.get(pair), key))
                reasons[pair] = min(
                    true, key=lambda each: (not each.forced, each == UNPROVED), default=UNPROVED
                )
                if search.proved > COST and not reasons[pair].forced:
                    self._movable.append((pair, search))
        approved = {(e.backup, e.primary): e for e in problem.study.accepted if e.status == "approved"}
        self.found: dict[PairKey, Point] = {}
        for pair, result in after.pair.items():
            lost = [check for check in result.checks if check.verdict == "none"]
            if pair in problem.pinned:
                key = "planner.why_pinned" if result.verdict == "none" else "planner.why_pinned_in_vain"
                self.found[pair] = _point(problem, result, Reason("pinned", Text(key)), None)
            elif lost and all(problem.is_approved(pair, check.function, check.stage) for check in lost):
                reason = Reason("accepted", Text.of("planner.why_accepted", reason=approved[pair].reason))
                self.found[pair] = replace(
                    _point(problem, result, reason, None), clause=approved[pair].clause
                )
            elif result.verdict == "none":
                self.found[pair] = _point(problem, result, reasons.get(pair, UNPROVED), costs.get(pair))

    def add_next_best(self, clock: Clock) -> None:
        """Plans again with each point forbidden, for as long as the time lasts."""
        for pair, search in self._movable:
            if (point := self.found.get(pair)) and (other := search.alternative(pair, clock.left_s)):
                if other.extra_cost == inf:
                    self.found[pair] = replace(point, forced=not search.part.is_raced)
                else:
                    cost = round(point.cost + other.extra_cost, 3)
                    self.found[pair] = replace(point, next_best_cost=cost, next_best=other.instead)

    def declared(self, study: Study, lang: Language) -> Study:
        """With a proposed entry for each `none` check that the register lacks, and none of earlier plans."""
        kept = [entry for entry in study.accepted if not _is_from_a_plan(entry)]
        register, new = _by_pair(entry for entry in kept if entry.verdict in (None, "none")), []
        for pair, point in self.found.items():
            for check in self._after.pair[pair].checks:
                key = StageKey(point.backup, check.function, check.stage)
                if check.verdict == "none" and not any(entry.matches(*key[1:]) for entry in register[pair]):
                    reason = self._by_stage.get((key, point.primary), Reason(point.cause, point.why))
                    entry = Accepted(
                        backup=point.backup,
                        primary=point.primary,
                        function=check.function,
                        stage=check.stage,
                        clause=_clause([check], reason),
                        reason=reason.why.say(lang),
                        status="proposed",
                    )
                    new.append(recorded(entry, self._after.pair[pair]))
        return replace(study, accepted=(*kept, *new))


def _is_lost(result: PairResult | None, key: StageKey) -> bool:
    checks = result.checks if result else ()
    return any(check.verdict == "none" and (check.function, check.stage) == key[1:] for check in checks)


def _is_from_a_plan(entry: Accepted) -> bool:
    """Still unapproved, and with a reason in the planner's own words. What a person wrote is kept."""
    return entry.status == "proposed" and bool(_own_words().fullmatch(entry.reason))


@cache
def _own_words() -> re.Pattern[str]:
    entries = (entry for key, entry in catalogue("planner").items() if key.startswith("why_"))
    wordings = (re.split(r"\{\w+\}", wording) for entry in entries for wording in entry.values())
    return re.compile("|".join(".+".join(map(re.escape, parts)) for parts in wordings))


def _by_pair(entries: Iterable[Accepted]) -> dict[PairKey, list[Accepted]]:
    found = defaultdict(list)
    for entry in entries:
        found[entry.backup, entry.primary].append(entry)
    return found


def _clause(checks: Sequence[Check], reason: Reason) -> str:
    """5.3.2 allows a point where the arrangement is one that it names; else 5.5.1 or 4.2 must bear it."""
    if allowed := sorted({item for check in checks for item in check.allowances}):
        return allowed[-1 if reason.cause == "loop" else 0]
    return "5.5.1" if reason.cause == "ceiling" else "4.2"


def _point(problem: Problem, result: PairResult, reason: Reason, cost: float | None) -> Point:
    checks = [check for check in result.checks if check.verdict == "none"]
    exposed = [(each.on, each.start, each.end) for check in checks for each in check.stretches]
    study, pair = problem.pair((result.backup, result.primary), exposed)
    supply = supply_for(study)
    own, buses = price(study, pair), supply.excess(pair)
    return Point(
        backup=result.backup,
        primary=result.primary,
        stages=tuple(StageKey(result.backup, check.function, check.stage) for check in checks),
        cause=reason.cause,
        why=reason.why,
        clause=_clause(checks, reason),
        cost=round(own.cost(exposed) if cost is None else cost, 3),
        exposed_km=round(own.exposed_km(each for each in exposed if each[0] in own.km), 3),
        lost_buses=buses,
        lost_mw=supply.load_mw(buses),
        forced=reason.forced,
    )
