"""Set the constraints, run the planner, and compare before and after."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import streamlit as st

from ...loader import write_study
from ...model import Ceiling, PlanPoint, Study
from ...reports.audits.selection import points
from ...reports.tables import Table
from ...wording import Text
from .. import edits, network, widgets
from ..workspace import Workspace

if TYPE_CHECKING:
    from ...planner import Plan


def show(space: Workspace) -> None:
    st.subheader(space.say("plan"), anchor=False)
    widgets.text(space.say("plan_hint"), "soft")
    kept = space.kept
    if kept.get("plan_for") is not space.auditor:  # adopting an older plan would take back the edit
        kept.pop("plan", None)
        kept["plan_for"] = space.auditor
        kept["constrained"] = _carried_over(kept.get("constrained"), space.study)
    with st.form(f"constraints{space.epoch}"):
        study = _constraints(space, kept["constrained"])
        left, right = st.columns(2)
        aims = {aim: space.say(f"aim_{aim}") for aim in ("none", "full")}
        aim = left.radio(
            space.say("aim"),
            list(aims),
            int(kept.get("aim") == "full"),
            format_func=aims.__getitem__,
            horizontal=True,
        )
        limit_s = right.number_input(space.say("time_limit"), 1, 600, kept.get("limit_s", 30), width=220)
        asked = st.form_submit_button(space.say("run_plan"), type="primary")
    if asked or kept.pop("plan_again", False):
        from ...planner import plan

        kept |= {"constrained": study, "aim": aim, "limit_s": limit_s}
        kept.pop("plan", None)
        with widgets.refusals(space), st.spinner(space.say("planning"), show_time=True):
            kept["plan"] = plan(study, aim=aim, time_limit_s=limit_s, lang=space.lang)  # type: ignore[arg-type]
    if study.plan_points:
        pairs = tuple(
            space.say(f"is_{each.action}", backup=each.backup, primary=each.primary)
            for each in study.plan_points
        )
        widgets.text("\n".join(pairs), "note")
        st.button(space.say("clear_pins"), on_click=_steer, args=(space, ()))
    if "plan" in kept:
        _result(space, kept["plan"])
    elif len(space.history) > 1:
        edits.last_effect(space)
    if "plan" not in kept or kept["plan"].study == space.study:
        _approval(space)
    elif kept["plan"].points:
        widgets.text(space.say("adopt_first"), "soft")


def _carried_over(old: Study | None, study: Study) -> Study:
    """The study as it now is, with the constraints that were set on this page."""
    if old is None:
        return study
    locked = {stage.key for stage in old.stages if stage.locked}
    stages = tuple(replace(stage, locked=stage.key in locked) for stage in study.stages)
    return replace(study, ceilings=old.ceilings, buses=old.buses, plan_points=old.plan_points, stages=stages)


def _constraints(space: Workspace, study: Study) -> Study:
    columns, ceilings = st.columns(3), {each.kv: each.time_s for each in study.ceilings}
    kvs = sorted({bus.kv for bus in study.buses}, reverse=True)
    times_s = _editor(
        space, columns[0], "ceilings", ("report.kv", kvs), ("ceiling_s", [ceilings.get(kv) for kv in kvs])
    )
    loaded = [bus for bus in study.buses if bus.load_mw]
    weights = _editor(
        space,
        columns[1],
        "priorities",
        ("bus", [b.id for b in loaded]),
        ("priority", [b.priority for b in loaded]),
    )
    priority = {
        bus.id: 1.0 if weight is None else weight for bus, weight in zip(loaded, weights, strict=True)
    }
    were = {relay for relay, stages in study.stages_of.items() if stages and all(s.locked for s in stages)}
    locked = set(
        columns[2].multiselect(
            space.say("locks"), list(study.relay), sorted(were), placeholder=space.say("choose")
        )
    )
    floors = {each.kv: each.time_floor_s for each in study.ceilings}
    return replace(
        study,
        ceilings=tuple(
            Ceiling(kv=kv, time_s=s, time_floor_s=floors.get(kv))
            for kv, s in zip(kvs, times_s, strict=True)
            if s is not None
        ),
        buses=tuple(
            replace(bus, priority=priority[bus.id]) if bus.id in priority else bus for bus in study.buses
        ),
        stages=tuple(
            replace(s, locked=s.relay in locked) if s.relay in were ^ locked else s for s in study.stages
        ),
    )


def _editor(
    space: Workspace, place: Any, title: str, names: tuple[str, list], values: tuple[str, list]
) -> list[float | None]:
    """A column of names, and one of numbers to edit."""
    import pandas as pd

    fixed, free = space.say(names[0]), space.say(values[0])
    frame = pd.DataFrame({fixed: names[1], free: pd.Series(values[1], dtype=float)})
    place.caption(space.say(title))
    if frame.empty:
        place.caption(space.words.say("nothing"))
        return []
    config = {free: st.column_config.NumberColumn(min_value=0.0)}
    edited = place.data_editor(
        frame,
        hide_index=True,
        disabled=[fixed],
        column_config=config,
        height=178,
        placeholder="",
        key=f"{title}{space.epoch}",
    )
    return [None if pd.isna(value) else float(value) for value in edited[free]]


def _steer(space: Workspace, plan_points: tuple[PlanPoint, ...]) -> None:
    space.kept |= {
        "constrained": replace(space.kept["constrained"], plan_points=plan_points),
        "plan_again": True,
    }
    space.touch()


def _result(space: Workspace, plan: "Plan") -> None:
    from ...reports.plans import plan_tables as worded

    lang, caveats = space.lang, space.caveats
    st.markdown(f"##### {space.say('plan_result')}", anchors=False)
    widgets.text("\n".join(text.say(lang) for text in [worded.proof(plan), *worded.remarks(plan, 5)]), "note")
    widgets.text(worded.standing(plan, lang), "note" if plan.after.clean else "bad")
    outcome = worded.outcome_table(plan, lang)
    widgets.small_table(outcome._replace(rows=outcome.rows[:-1]))  # the last row is the proof again
    with st.container(horizontal=True):
        adopted = st.button(space.say("adopt"), type="primary")
        widgets.download(
            space.say("download_study"), "planned.xlsx", lambda path: write_study(plan.study, path, lang=lang)
        )
        for suffix in (".xlsx", ".html"):
            widgets.download(
                space.say("download_report", suffix=suffix),
                f"plan{suffix}",
                lambda path: worded.write_plan_report(path, plan, lang, caveats),
            )
    if adopted:
        space.push(Text.of("dashboard.adopted", count=len(plan.changes)), widgets.audited(space, plan.study))
        st.rerun()
    tabs = st.tabs([space.say(name) for name in ("plan_points", "plan_changes", "on_diagram")])
    with tabs[0]:
        _listed(space, worded.points_table(plan, lang), 12)
        _pins(space, plan)
    with tabs[1]:
        _listed(space, worded.changes_table(plan, lang), 15)
    with tabs[2]:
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
        column.button(space.say(action), on_click=_steer, args=(space, wanted), width="stretch")


def _approval(space: Workspace) -> None:
    """The open and the proposed `none` points of the study as it now is."""
    waiting: dict[tuple[str, str], list] = {}
    for point in space.points:
        if point.verdict == "none" and (not point.accepted or (point.check and point.check.proposed)):
            waiting.setdefault((point.pair.backup, point.pair.primary), []).append(point)
    if not waiting:
        return
    st.markdown(f"##### {space.say('accept')}", anchors=False)
    words, pairs = space.words, list(waiting)
    labels = [words.say("over", backup=backup, primary=primary) for backup, primary in pairs]
    place = st.selectbox(
        space.say("point"), range(len(pairs)), format_func=labels.__getitem__, key=f"approve{space.epoch}"
    )
    edits.accept_form(space, waiting[pairs[place]], f"plan{place}")
