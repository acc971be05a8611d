"""Edit a setting or take out an element, and see what gets better and what gets worse."""

from dataclasses import replace

import streamlit as st

from ...checker import remedied
from ...checker.trips.supply import supply_for
from ...loader import write_study
from ...model import InputError
from ...reports.audits.items import in_order, point_items
from ...wording import Text
from .. import edits, widgets
from ..charting import stage_form
from ..workspace import Workspace


def show(space: Workspace) -> None:
    st.subheader(space.say("what_if"), anchor=False)
    parts = {"edit_setting": _setting, "apply_remedy": _remedy, "take_out": _outage}
    labels, first = [space.say(name) for name in parts], space.param("tab")
    default = space.say(first) if first in parts else None
    tabs = st.tabs(labels, default=default, key=f"what_if_tab{space.epoch}", on_change="rerun")
    for place, (tab, (name, part)) in enumerate(zip(tabs, parts.items(), strict=True)):
        if tab.open:
            space.set_params(tab=name if place else None)
        with tab, widgets.refusals(space):
            part(space)
    st.markdown(f"##### {space.say('since_opened')}", anchors=False)
    if space.store:
        with widgets.refusals(space):
            _save(space)
    if len(space.history) == 1:
        widgets.text(space.say("no_edits"), "soft")
    else:
        widgets.facts((str(n), each.label.say(space.lang)) for n, each in enumerate(space.history[1:], 1))
        diff = space.remember("all", lambda: edits.between(space.history[0], space.history[-1]))
        edits.tally(space, diff)
        edits.details(space, diff, space.study)
    shown, lang = space.shown, space.lang
    widgets.download(
        space.say("download_study"),
        "study.xlsx",
        lambda path: write_study(shown.now().study, path, lang=lang),
    )


def _setting(space: Workspace) -> None:
    study, words = space.study, space.words
    relays = [name for name, stages in study.stages_of.items() if stages]
    if not relays:
        widgets.text(space.say("no_stages"), "soft")
        return
    start = _linked_stage(space) or (space.chosen and (space.chosen[0], *space.chosen[2:]))
    start = start or next(
        ((p.pair.backup, p.check.function, p.check.stage) for p in space.points if p.check), (relays[0],)
    )
    left, right = st.columns(2)
    index = relays.index(start[0]) if start[0] in relays else 0
    relay = left.selectbox(space.say("report.relay"), relays, index, key=f"relay{space.epoch}")
    labels = {
        s.key: f"{words.stage(s.function, s.stage)}: {words.setting(s)}"
        + f" ({space.say('not_enabled')})" * (not s.enabled)
        for s in study.stages_of[relay]
    }
    keys = list(labels)
    index = next((place for place, key in enumerate(keys) if key == start), 0)
    stage = study.stage(
        right.selectbox(
            space.say("report.stage"),
            keys,
            index,
            format_func=labels.__getitem__,
            key=f"stage{relay}{space.epoch}",
        )
    )
    space.set_params(relay=relay, function=stage.function, stage=stage.stage)
    # What is typed holds only for the stage as it then stood.
    draft = space.draft.get("what_if", {})
    is_drafted = draft.get("stage") == repr(stage)
    places = iter(st.columns(4, vertical_alignment="bottom"))
    typed = stage_form.fields(space, stage, places, draft["values"] if is_drafted else {})
    if typed:
        space.draft["what_if"] = {"stage": repr(stage), "values": typed}
    elif is_drafted or draft.get("stage") not in map(repr, study.stages if draft else ()):
        space.draft.pop("what_if", None)
    if st.button(space.say("apply"), type="primary") and typed:
        edits.change(space, replace(stage, **typed))
        del space.draft["what_if"]
        st.rerun()


def _linked_stage(space: Workspace) -> tuple[str, str | None, int | None] | None:
    relay, function, number = map(space.param, ("relay", "function", "stage"))
    if relay is None or relay not in space.study.stages_of:
        return None
    stages = space.study.stages_of[relay]
    named = (s.key for s in stages if (s.function, str(s.stage)) == (function, number))
    return next(named, (relay, None, None))


def _remedy(space: Workspace) -> None:
    words, curable = (
        space.words,
        in_order(point_items(p for p in space.points if p.check and p.check.remedy))[:300],
    )
    if not curable:
        widgets.text(words.say("nothing"), "soft")
        return
    labels = [f"{words.verdict(point.verdict)[0]} {words.title(point)}" for point in curable]
    place = st.selectbox(
        space.say("point"), range(len(curable)), format_func=labels.__getitem__, key=f"cure{space.epoch}"
    )
    pair, check = curable[place]
    widgets.text(words.remedy(check))
    with st.container(horizontal=True):
        for by in ("setting", "time"):
            try:
                stage = remedied(space.study, pair.backup, check, by=by)  # type: ignore[arg-type]
            except InputError:
                continue  # there is no remedy of this kind
            st.button(space.say(f"by_{by}"), on_click=edits.change, args=(space, stage))


def _outage(space: Workspace) -> None:
    names = sorted(name for name, element in space.study.element.items() if element.in_service)
    name = st.selectbox(
        space.say("element"), names, None, placeholder=space.say("choose"), key=f"out{space.epoch}"
    )
    if st.button(space.say("take_it_out"), disabled=name is None) and name:
        supply, ends = supply_for(space.study), space.study.element[name].buses
        label = Text.of("dashboard.took_out", element=name)
        if dead := supply.lost(frozenset(), frozenset((name, bus) for bus in ends)):
            label = Text.of("dashboard.cut_off", element=name, count=len(dead), first=dead[0])
        space.replace_study(label, space.study.without(name))
        st.rerun()


def _save(space: Workspace) -> None:
    with st.form("save"):
        columns = st.columns(3)
        name = columns[0].text_input(space.say("stored_name"), space.study.name)
        by = columns[1].text_input(space.say("your_name"))
        note = columns[2].text_input(space.say("report.remarks"))
        with st.container(horizontal=True, vertical_alignment="center"):
            asked = st.form_submit_button(space.say("save_revision"))
            overwrite = st.checkbox(space.say("overwrite"), key=f"overwrite{space.epoch}")
    if asked:
        if not by.strip():
            raise InputError(Text("dashboard.save_needs"))
        space.save(name.strip(), by=by.strip(), note=note.strip(), overwrite=overwrite)
        st.rerun()
