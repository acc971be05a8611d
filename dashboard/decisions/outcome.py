"""A plan, a repair or proposed settings: what it changes, what it leaves, and its adoption."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import streamlit as st

from ...loader import write_study
from ...model import PlanPoint
from ...reports.audits import audit_tables
from ...reports.audits.conclusion import conclusion
from ...reports.audits.phrases import Phrases
from ...reports.audits.selection import findings, points
from ...reports.tables import Table
from ...wording import Text
from .. import network, widgets
from ..workspace import Workspace
from . import linked, papers, solving

if TYPE_CHECKING:
    from ...planner import Plan

_MOST_ROWS = 300


def steer(space: Workspace, plan_points: tuple[PlanPoint, ...]) -> None:
    space.kept |= {
        "constrained": replace(space.kept["constrained"], plan_points=plan_points),
        "plan_again": True,
    }
    space.touch()


def show(space: Workspace, plan: "Plan", record: solving.Record) -> None:
    from ...planner import Proposal
    from ...reports.plans import plan_tables as worded
    from ...reports.plans.calculation_sheet import calculation_table

    lang = space.lang
    st.markdown(f"##### {space.say('plan_result')}", anchors=False)
    words = Phrases(plan.study, lang)
    headline, *limits = conclusion(words, plan.after)
    widgets.text(words.sentences([words.say("after_plan"), headline]), "note" if plan.after.clean else "bad")
    _actions(space, plan, record)
    left, right = st.columns(2, gap="medium")
    with left:
        outcome = worded.outcome_table(plan, lang)
        widgets.small_table(outcome._replace(rows=outcome.rows[:-1]))  # the last row is the proof again
    with right:
        lines = [worded.proof(plan), *worded.remarks(plan, 5)]
        widgets.text("\n".join(text.say(lang) for text in lines), "note")
        widgets.text(words.sentences(limits), "soft")
    entries = {
        "changes": "plan_changes",
        "points": "plan_points",
        "clearing": "decisions.clearing",
        "left": "decisions.not_mended",
        "diagram": "on_diagram",
    } | ({"calculation": "calculation"} if isinstance(plan, Proposal) else {})
    name, tab = linked.tab(space, "view", {name: space.say(entry) for name, entry in entries.items()})
    with tab:
        match name:
            case "changes":
                _listed(space, _steps(space, plan), 15)
            case "points":
                _listed(space, worded.points_table(plan, lang), 12)
                _pins(space, plan)
            case "clearing":
                _clearing(space, plan)
            case "left":
                _left(space, plan)
            case "calculation" if isinstance(plan, Proposal):
                papers.book(space, plan.study, plan.after, plan)
                _listed(space, calculation_table(plan, lang), 15)
            case _:
                _diagram(space, plan)


def _clearing(space: Workspace, plan: "Plan") -> None:
    from ...reports.plans.plan_tables import clearing_table, clearing_times

    if (table := clearing_table(plan, space.lang)).rows:
        widgets.text(table.title, "soft")
        widgets.small_table(table, 15)
    else:
        widgets.text(space.say(f"decisions.{'same' if clearing_times(plan) else 'no'}_clearing"), "soft")


def is_temporary(plan: "Plan") -> bool:
    """A repair for one mode. Its study has lost the other modes, so it must not become the normal one."""
    from ...planner import Repair

    return isinstance(plan, Repair) and plan.mode is not None


def _actions(space: Workspace, plan: "Plan", record: solving.Record) -> None:
    from ...reports.plans.plan_tables import write_plan_report

    lang, shown, before, adopted = space.lang, space.shown, space.study, False

    def write_planned(path: Path) -> None:
        write_study(shown.now((plan.study, plan.after)).study, path, lang=lang)

    def write_report(path: Path) -> None:
        study, after, caveats = shown.now((plan.study, plan.after))
        write_plan_report(path, replace(plan, study=study, after=after), lang, caveats)

    with st.container(horizontal=True):
        if is_temporary(plan):
            label, name = space.say("decisions.download_temporary"), "temporary.xlsx"
        else:
            label, name = space.say("download_study"), "planned.xlsx"
            adopted = st.button(space.say("adopt"), type="primary", disabled=bool(space.work.auditing))
            papers.changed_notices(space, before, plan.study, lambda: papers.order_of(plan))
        widgets.download(label, name, write_planned)
        for suffix in (".xlsx", ".html"):
            widgets.download(space.say("download_report", suffix=suffix), f"plan{suffix}", write_report)
    if is_temporary(plan):
        widgets.text(space.say("decisions.not_to_adopt"), "soft")
    if adopted:
        study = replace(plan.study, name=before.name, origin=before.origin)  # it may have been saved since
        space.replace_study(Text.of("dashboard.adopted", count=len(plan.changes)), study, spent=["plan"])
        space.draft["adopted"] = papers.adoption(before, plan, record)
        space.keep()
        st.rerun()


def _steps(space: Workspace, plan: "Plan") -> Table:
    """The changes, numbered in the order in which to enter them."""
    from ...reports.plans.changes import changes_table

    table, unsafe = changes_table(plan, space.lang), plan.unsafe_steps
    headings = [space.say("decisions.step"), *table.headings]
    rows = [[step, *row] for step, row in enumerate(table.rows, 1)]
    if unsafe:
        headings.append(space.say("decisions.on_the_way"))
        rows = [[*row, space.say("decisions.unsafe_step") * (row[0] in unsafe)] for row in rows]
    return table._replace(headings=headings, rows=rows)


def _left(space: Workspace, plan: "Plan") -> None:
    words = Phrases(plan.study, space.lang)
    pairs = [point for point in points(plan.after) if point.verdict in ("none", "unknown")]
    rules = [f for f in findings(plan.after) if f.level == "mandatory" and f.status in ("fail", "unknown")]
    if not (pairs or rules):
        widgets.text(space.say("decisions.nothing_left"), "soft")
    if any(point.check and point.check.remedy for point in pairs):
        widgets.text(space.say("decisions.remedies_keep"), "note")
    if max(len(pairs), len(rules)) > _MOST_ROWS:
        widgets.text(space.say("first_rows", count=_MOST_ROWS), "soft")
    for table in (
        audit_tables.points_table(words, pairs[:_MOST_ROWS]),
        audit_tables.findings_table(words, rules[:_MOST_ROWS]),
    ):
        if table.rows:
            widgets.text(table.title, "soft")
            widgets.grid(table)


def _diagram(space: Workspace, plan: "Plan") -> None:
    sides = {"before": points(plan.before), "after": points(plan.after)}
    area = network.choose_area(space, sides["before"], tiles=False)
    labels = {side: space.say(side) for side in sides}
    side = st.radio(
        space.say("on_diagram"),
        list(sides),
        1,
        format_func=labels.__getitem__,
        horizontal=True,
        label_visibility="collapsed",
    )
    network.diagram(space, area, sides[side], side)


def _listed(space: Workspace, table: Table, most: int) -> None:
    if table.rows:
        widgets.small_table(table, most)
    else:
        widgets.text(space.words.say("nothing"), "soft")


def _pins(space: Workspace, plan: "Plan") -> None:
    given_up = [(point.backup, point.primary) for point in plan.points]
    pairs = list(dict.fromkeys([*given_up, *plan.after.pair]))
    if not pairs:
        return
    words, (left, pin, forbid) = space.words, st.columns([4, 1, 1], vertical_alignment="bottom")
    labels = [words.say("over", backup=backup, primary=primary) for backup, primary in pairs]
    place = left.selectbox(space.say("steer"), range(len(pairs)), format_func=labels.__getitem__)
    backup, primary = pairs[place]
    others = tuple(
        each for each in space.kept["constrained"].plan_points if (each.backup, each.primary) != pairs[place]
    )
    for column, action in ((pin, "pin"), (forbid, "forbid")):
        wanted = (*others, PlanPoint(backup=backup, primary=primary, action=action))  # type: ignore[arg-type]
        column.button(space.say(action), on_click=steer, args=(space, wanted), width="stretch")
