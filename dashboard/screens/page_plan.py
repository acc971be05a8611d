"""Set the constraints, then grade the times, repair what fails or work out all settings."""

from typing import Any

import streamlit as st

from .. import edits, widgets
from ..decisions import linked, outcome, papers, solving
from ..decisions.constraints import carried_over, constraints
from ..workspace import Workspace


def show(space: Workspace) -> None:
    st.subheader(space.say("plan"), anchor=False)
    kept, record = space.kept, solving.current(space)
    if record and not space.param("method"):
        space.set_params(method=record["method"])
    labels = {name: space.say(f"decisions.method_{name}") for name in solving.METHODS}
    method = linked.one_of(space, "method", space.say("decisions.method"), labels)
    widgets.text(space.say("plan_hint" if method == "plan" else f"decisions.hint_{method}"), "soft")
    _renew_constraints(space, record)
    plan = solving.plan_of(space, record) if record and record["method"] == method else None
    # Folded once there is a result, which would else begin below the first screen.
    with (
        st.expander(space.say("decisions.constraints"), not plan),
        st.form(f"constraints{space.epoch}", border=False),
    ):
        study = constraints(space, kept["constrained"])
        options = _options(space, method)
        run = space.say("run_plan" if method == "plan" else f"decisions.run_{method}")
        asked = st.form_submit_button(run, type="primary")
    if asked or kept.pop("plan_again", False):
        kept |= {"constrained": study, "plan_options": kept.get("plan_options", {}) | options}
        solving.start(space, method, study, options)
        st.rerun()
    if study.plan_points:
        pairs = tuple(
            space.say(f"is_{each.action}", backup=each.backup, primary=each.primary)
            for each in study.plan_points
        )
        widgets.text("\n".join(pairs), "note")
        st.button(space.say("clear_pins"), on_click=outcome.steer, args=(space, ()))
    if space.draft.get("plan") and not record:
        widgets.text(space.say("decisions.plan_outdated"), "note")
    if plan and record:
        outcome.show(space, plan, record)
    elif len(space.history) > 1:
        edits.last_effect(space)
        papers.notices_since_opened(space)
    if not plan or plan.study == space.study:
        _approval(space)
    elif plan.points and not outcome.is_temporary(plan):
        widgets.text(space.say("adopt_first"), "soft")


def _renew_constraints(space: Workspace, record: solving.Record | None) -> None:
    """A new tab takes those of the kept plan."""
    kept, base = space.kept, space.kept.get("plan_for")
    if base is None:
        kept["constrained"] = solving.constrained_by(space, record) if record else space.study
        kept["plan_options"] = record["options"] if record else {}
    elif base is not space.study:
        kept["constrained"] = carried_over(base, kept["constrained"], space.study)
    kept["plan_for"] = space.study


def _options(space: Workspace, method: str) -> dict[str, Any]:
    """The method's own arguments."""
    (left, right), last, options = st.columns(2), space.kept.get("plan_options", {}), {}
    if method == "plan":
        aims = {aim: space.say(f"aim_{aim}") for aim in ("none", "full")}
        options["aim"] = left.radio(
            space.say("aim"),
            list(aims),
            int(last.get("aim") == "full"),
            format_func=aims.__getitem__,
            horizontal=True,
        )
    if method == "settings":
        options["blank_only"] = left.checkbox(
            space.say("decisions.blank_only"), last.get("blank_only", False)
        )
    if method == "repair":
        mode, every = last.get("mode") or "", space.say("decisions.every_mode")
        modes = list(dict.fromkeys(("", *(each.id for each in space.study.modes), mode)))
        chosen = left.selectbox(
            space.say("decisions.mode"),
            modes,
            modes.index(mode),
            format_func=lambda name: name or every,
            accept_new_options=True,
        )
        options["mode"] = (chosen or "").strip() or None
    limit_s = right.number_input(space.say("time_limit"), 1, 600, last.get("time_limit_s", 30), width=220)
    return options | {"time_limit_s": limit_s}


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
