"""A plan, and a set of break points, as tables and as JSON."""

from collections.abc import Sequence
from itertools import pairwise
from math import inf
from pathlib import Path
from typing import Any

from ...checker.comparison.diff import lacks_data
from ...model import Audit, Finding
from ...model.records import VERDICTS
from ...planner import BreakPoints, Plan, Point, Proposal, Repair
from ...planner.calculation_sheet import is_duller
from ...planner.dials import name as stage_named
from ...planner.judge import flaws, harms, rule_flaws
from ...planner.optimisation.clock import TIME_LIMIT_S
from ...planner.plugs.proposal import PlugProposal
from ...planner.rule_limits import with_obstacle
from ...wording import Language, Text, say
from ..audits.conclusion import conclusion
from ..audits.phrases import Phrases
from ..data import plain, reading_data, summary_data
from ..report_files import write_report
from ..tables import Table, figure
from .calculation_sheet import calculation_table
from .changes import changes_table, group_data
from .headings import table

_MOST_SLOWER, _MOST_NAMED = 3, 6
_SETTINGS = ("pickup_a", "reach_ohm")


def plan_tables(plan: Plan, lang: Language = "en") -> tuple[Table, ...]:
    """The outcome, the points and the changes; for proposed settings also the calculation sheet."""
    tables = outcome_table(plan, lang), points_table(plan, lang), changes_table(plan, lang)
    return (*tables, calculation_table(plan, lang)) if isinstance(plan, Proposal) else tables


def write_plan_report(path: str | Path, plan: Plan, lang: Language, limits: Sequence[str] = ()) -> None:
    limits = [
        say("phrases.of_plan", lang),
        *[say("doubts.of_plan", lang)] * bool(plan.after.questions),
        *limits,
    ]
    write_report(path, plan.study, plan.after, lang=lang, tables=plan_tables(plan, lang), limits=limits)


def standing(plan: Plan, lang: Language) -> str:
    """A best plan may still not be clean."""
    words = Phrases(plan.study, lang)
    return words.sentences([words.say("after_plan"), *conclusion(words, plan.after)])


def _broken(audit: Audit) -> dict[tuple[object, ...], Finding]:
    failed = (each for each in audit.findings if each.status == "fail" and each.level == "mandatory")
    return {(each.code, each.subject, each.function, each.stage): each for each in failed}


def newly_broken(plan: Plan) -> list[Finding]:
    """The mandatory rules that fail after the plan and did not before."""
    before = _broken(plan.before)
    return [finding for key, finding in _broken(plan.after).items() if key not in before]


def missed_by_more(plan: Plan) -> list[Finding]:
    """The mandatory rules that the plan misses by more than before, and the waived ones that it breaks."""
    before = rule_flaws(plan.before.findings)
    unknown = {(each.code, each.subject) for each in plan.before.findings if lacks_data(each)}
    return [
        each
        for key, flaw in harms(rule_flaws(plan.after.findings), before).items()
        if (each := flaw.finding) and each.level == "mandatory"
        if key in before or (flaw.waived and (each.code, each.subject) not in unknown)
    ]


def outcome_table(plan: Plan, lang: Language) -> Table:
    words, (before, after) = Phrases(plan.study, lang), map(summary_data, (plan.before, plan.after))
    rows = [[words.verdict(verdict), before[verdict], after[verdict]] for verdict in VERDICTS]
    rows += [
        [Text(f"planner_tables.{n}"), before[n], after[n]] for n in ("mandatory_broken", "advisory_broken")
    ]
    if worse := missed_by_more(plan):
        rows.append([Text("planner_tables.count_missed_by_more"), None, len(worse)])
    if plan.after.wrong_trip_test:
        rows.append([Text("planner_tables.longest_clearing"), _longest(plan.before), _longest(plan.after)])
    rows.append([Text("planner_tables.total_cost"), None, round(sum(map(_charged, plan.points)), 3)])
    rows.append([proof(plan), None, None])
    return table("outcome", "item before after", rows, lang)


def clearing_times(plan: Plan) -> list[tuple[str, float | None, float | None]]:
    """Each element's longest for metallic faults, before and after. None if not cleared or not known."""
    before, after = (
        {each.fault.on: each.time_s for each in test.clearing if not each.fault.resistance_ohm}
        if test
        else {}
        for test in (plan.before.wrong_trip_test, plan.after.wrong_trip_test)
    )
    return [(on, before.get(on), after.get(on)) for on in sorted({*before, *after})]


def clearing_table(plan: Plan, lang: Language) -> Table:
    """The elements whose longest clearing time changes, the most slowed first."""
    never = [_never_cleared(audit) for audit in (plan.before, plan.after)]
    rows = []
    for on, *times_s in clearing_times(plan):
        old, new = (
            Text("phrases.never") if on in lost else time_s and round(time_s, 3)
            for time_s, lost in zip(times_s, never, strict=True)
        )
        if old != new:
            old_s, new_s = (inf if each is None else each for each in times_s)
            rows.append((0.0 if old_s == new_s else old_s - new_s, [on, old, new]))
    rows.sort(key=lambda each: each[0])
    return table("clearing", "element before_s after_s", [row for _, row in rows], lang)


def _never_cleared(audit: Audit) -> set[str]:
    clearing = audit.wrong_trip_test.clearing if audit.wrong_trip_test else ()
    return {each.fault.on for each in clearing if each.time_s is None and not each.fault.resistance_ohm}


def _longest(audit: Audit) -> Text | float | None:
    test = audit.wrong_trip_test
    times_s = [each.time_s for each in test.clearing if not each.fault.resistance_ohm] if test else []
    if None in times_s:
        return Text("phrases.never")
    return max((round(each or 0.0, 3) for each in times_s), default=None)


def _merged_stages(plan: Plan) -> list[Text]:
    """The stages that have come to wait as long as their relay's next, whichever of the two has changed."""
    moved = {(each.relay, each.function, each.stage) for each in plan.changes if each.column == "time_s"}
    found = [
        stage_named(early.key)
        for relay in dict.fromkeys(each.relay for each in plan.changes)
        for early, late in pairwise(s for s in plan.study.stages_of[relay] if s.enabled and not s.curve)
        if (early.function, early.time_s) == (late.function, late.time_s) and moved & {early.key, late.key}
    ]
    return [
        Text.of("planner_tables.as_slow_as_next", stages=tuple(found[:_MOST_NAMED]), count=len(found))
    ] * bool(found)


def _passing_stages(plan: Plan) -> list[Text]:
    """The stages that have come to see more than their relay's next, whichever of the two has changed."""
    moved = {(each.relay, each.function, each.stage) for each in plan.changes if each.column in _SETTINGS}
    found = [
        stage_named(early.key)
        for relay in dict.fromkeys(each.relay for each in plan.changes)
        for early, late in pairwise(s for s in plan.study.stages_of[relay] if s.enabled)
        if early.function == late.function
        and moved & {early.key, late.key}
        and is_duller(late, early.setting)
    ]
    return [
        Text.of("planner_tables.passes_next", stages=tuple(found[:_MOST_NAMED]), count=len(found))
    ] * bool(found)


def _lost_backup(plan: Plan) -> list[Text]:
    """What was not known before is said to have been cleared only if it was stepped through."""
    known = {on for on, before_s, _ in clearing_times(plan) if before_s is not None}
    sure = not ((test := plan.before.wrong_trip_test) and test.missing)
    listed = (key[1:] for key in harms(flaws(plan.after), flaws(plan.before)) if key[0] == "uncleared")
    lost = {(on, relay): sure or not relay for on, relay in listed if sure or on in known}
    lost |= {(each.fault.on, each.failed_relay): True for each in plan.newly_uncleared}
    entries = {
        (False, True): "backup_lost",
        (True, True): "backup_lost_failing",
        (True, False): "backup_lacking",
    }
    return [
        Text.of(f"planner_tables.{entries[bool(relay), was_cleared]}", on=on, relay=relay)
        for (on, relay), was_cleared in lost.items()
    ]


def _plugs(plan: Plan) -> list[Text]:
    if not isinstance(plan, PlugProposal):
        return []
    least_s = plan.least_primary_time_s
    bound = Text.of("plugs.least", time_s=least_s) if least_s else Text("plugs.unproved")
    return [Text.of("plugs.sum", time_s=plan.primary_time_s), bound]


def _order(audited: bool, unsafe_steps: Sequence[int]) -> Text:
    entry = "unaudited" if not audited else "unsafe" if unsafe_steps else "safe"
    return Text.of(f"planner_tables.order_{entry}", steps=tuple(map(str, unsafe_steps)))


def proof(plan: Plan) -> Text:
    if isinstance(plan, Repair):
        unproved = "optimiser.best_of_offers" if plan.best_of_offers else "planner_tables.repair_searched"
        return Text("planner_tables.repair_least" if plan.optimal else unproved)
    if plan.optimal:
        return Text("planner_tables.optimal")
    if plan.gap == 1:
        return Text.of("optimiser.no_bound", cost=plan.cost)
    return Text.of("planner_tables.gap" if plan.gap else "planner_tables.cost_proved", gap=100 * plan.gap)


def _failure(plan: Plan, entry: str, finding: Finding) -> Text:
    text = Text.of(
        f"planner_tables.{entry}", code=finding.code, subject=finding.subject, detail=finding.detail
    )
    return with_obstacle(plan.study, finding, text)


def remarks(plan: Plan, top: int) -> list[Text]:
    """What is left for the engineer to do, with the first `top` newly broken rules and stale entries."""
    before = _broken(plan.before)
    left = [each for key, each in _broken(plan.after).items() if key in before]
    found = [_failure(plan, "newly_broken", each) for each in newly_broken(plan)[:top]]
    found += [
        _failure(plan, "beyond_waiver" if each.status == "waived" else "missed_by_more", each)
        for each in missed_by_more(plan)[:top]
    ]
    if isinstance(plan, Repair | Proposal):
        found += [_failure(plan, "still_broken", each) for each in left[:top]]
    found += _lost_backup(plan)[:top] + _merged_stages(plan) + _passing_stages(plan)
    slower = [
        (round(new - old, 3), on, old, new)
        for on, old, new in clearing_times(plan)
        if old is not None and new
    ]
    found += [
        Text.of("planner_tables.slower", on=on, before_s=round(old, 3), after_s=round(new, 3))
        for more_s, on, old, new in sorted(slower, reverse=True)[:_MOST_SLOWER]
        if more_s > 0
    ]
    found += _plugs(plan) + [Text("doubts.of_plan")] * bool(plan.after.questions)
    found += [Text.of("optimiser.draft", limit_s=TIME_LIMIT_S)] * plan.draft
    found += [Text("searches.timed_out")] * plan.timed_out
    found += [_order(plan.order_audited, plan.unsafe_steps)] * (len(plan.changes) > 1)
    if isinstance(plan, Repair) and plan.mode:
        found.append(Text.of("planner_tables.for_mode", mode=plan.mode))
        if plan.back and len(plan.back.changes) > 1:
            found.append(Text.of("optimiser.way_back", order=_order(*plan.back[1:])))
    found += [notice.text for notice in plan.after.notices if notice.kind in ("not_needed", "worse")][:top]
    sheet = plan.calculations if isinstance(plan, Proposal) else ()
    counts = {
        "left_blank": sum(each.value is None for each in sheet),
        "ungraded": 0 if sheet else sum(s.enabled and bool(s.blanks) for s in plan.study.stages),
        "to_check": sum(bool(each.notes and each.candidates) for each in sheet),
        "awaiting": sum(entry.status == "proposed" for entry in plan.study.accepted),
    }
    return found + [
        Text.of(f"planner_tables.{entry}", count=count) for entry, count in counts.items() if count
    ]


def _next_best(point: Point) -> Text | None:
    if point.next_best_cost is not None:
        pairs = tuple(Text.of("planner.pair", backup=a, primary=b) for a, b in point.next_best)
        extra = figure(round(point.next_best_cost - point.cost, 3))
        return Text.of("planner_tables.instead", extra=extra, pairs=pairs)
    if point.cause in ("pinned", "accepted"):
        return None
    return Text("planner_tables.forced" if point.forced else "planner_tables.not_worked_out")


def _charged(point: Point) -> float:
    """What the point adds to the plan's cost: nothing, if the engineer had already given it up."""
    return 0.0 if point.cause in ("pinned", "accepted") else point.cost


def _lost(point: Point) -> Text:
    if not point.lost_buses:
        return Text("planner_tables.nothing_lost")
    load = "" if point.lost_mw is None else figure(point.lost_mw)
    return Text.of(
        "planner_tables.lost_load" if load else "planner_tables.lost_buses", mw=load, buses=point.lost_buses
    )


def points_table(plan: Plan, lang: Language) -> Table:
    words = Phrases(plan.study, lang)
    rows = [
        [
            point.backup,
            point.primary,
            words.say("list", items=tuple(words.stage(*key[1:]) for key in point.stages)),
            point.why,
            point.clause,
            _lost(point),
            point.exposed_km,
            _charged(point),
            _next_best(point),
        ]
        for point in plan.points
    ]
    return table("points", "backup primary stages why clause lost exposed_km cost next_best", rows, lang)


def plan_data(plan: Plan, lang: Language = "en") -> dict[str, Any]:
    """The document that `relaygraph plan`, `repair` and `settings` print as JSON."""
    more = ("break_points", "calculations") if isinstance(plan, Proposal) else ()
    more += ("primary_time_s", "least_primary_time_s") if isinstance(plan, PlugProposal) else ()
    return {
        **{
            name: plain(getattr(plan, name), lang)
            for name in (
                "optimal",
                "gap",
                "cost",
                "points",
                "changes",
                "order_audited",
                "unsafe_steps",
                "best_of_offers",
                "audits",
                "timed_out",
                "newly_uncleared",
                "draft",
                *more,
            )
        },
        "before": summary_data(plan.before),
        "after": summary_data(plan.after),
        "clearing": [{"on": on, "before_s": old, "after_s": new} for on, old, new in clearing_times(plan)],
        "newly_broken": plain(newly_broken(plan), lang),
        "missed_by_more": plain(missed_by_more(plan), lang),
        **group_data(plan, lang),
        **reading_data(plan.study, plan.after.questions, lang),
    }


def break_point_tables(found: BreakPoints, lang: Language = "en") -> tuple[Table, Table]:
    chosen = set(found.relays)
    loops = [
        [" → ".join((*loop, loop[0])), _listed(sorted(chosen.intersection(loop)))] for loop in found.loops
    ]
    order = [[number, _listed(relays)] for number, relays in enumerate(found.order, 1)]
    return table("loops", "loop broken_at", loops, lang), table("order", "round relays", order, lang)


def _listed(items: Sequence[str]) -> Text:
    return Text.of("phrases.list", items=tuple(items))
