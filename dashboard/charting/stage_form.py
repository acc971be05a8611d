"""A stage's fields, and a narrow form with them for the relays that a chart shows."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import repeat
from typing import Any

import streamlit as st

from ...model import Stage, StageKey
from .. import edits, widgets
from ..workspace import Workspace

_STEPS = {"pickup_a": 10.0, "reach_ohm": 0.1, "time_s": 0.1, "tms": 0.01}


def show(
    space: Workspace, relays: Sequence[str], first: StageKey | None = None, **scenario: str | None
) -> None:
    """`scenario` goes into the URL with an edit, so that the chart moves by the setting alone."""
    study = space.study
    relays = [name for name in relays if study.stages_of[name]]
    if not relays:
        return
    last = space.kept.get("edited")
    start = last if last and last[0] in relays else first
    index = relays.index(start[0]) if start and start[0] in relays else 0
    relay = st.selectbox(space.say("charts.edited_relay"), relays, index, key=f"edit{relays}{space.epoch}")
    labels = {stage.key: space.words.stage(stage.function, stage.stage) for stage in study.stages_of[relay]}
    keys = list(labels)
    key = st.selectbox(
        space.say("charts.edited_stage"),
        keys,
        keys.index(start) if start and start in keys else 0,
        format_func=labels.__getitem__,
        key=f"edit_stage{relay}{space.epoch}",
    )
    stage = study.stage(key)
    with (
        st.form(f"beside{key}{space.epoch}", border=False),
        st.container(gap="xsmall"),
        widgets.refusals(space),
    ):
        edited = replace(stage, **fields(space, stage, repeat(st), {}))
        if st.form_submit_button(space.say("charts.redraw"), width="stretch") and edited != stage:
            edits.change(space, edited)
            space.kept["edited"] = key
            space.set_params(**scenario)
            st.rerun()


def fields(space: Workspace, stage: Stage, places: Iterator[Any], typed: Mapping[str, Any]) -> dict[str, Any]:
    """The values that differ from the stage's. Each field takes the next place, and begins as `typed`."""
    key, values = f"{stage.key}{space.epoch}", {}
    numbers = [] if stage.function == "unit" else ["reach_ohm" if stage.is_distance else "pickup_a"]
    for name in (*numbers, "tms" if stage.curve else "time_s"):
        old = getattr(stage, name)
        shown = typed.get(name, old if old is None else float(old))
        new = next(places).number_input(space.say(name), 0.0, None, shown, _STEPS[name], "%g", key=name + key)
        if new != old:
            values[name] = new
    flag = (
        {"dependable": stage.dependable}
        if stage.function == "unit"
        else {"directional": stage.is_directional}
    )
    for name, old in {"enabled": stage.enabled, **flag}.items():
        if (new := next(places).checkbox(space.say(name), typed.get(name, old), key=name + key)) != old:
            values[name] = new
    return values
