"""The ceilings, priorities and locks that a plan must keep to."""

from dataclasses import replace
from typing import Any

import streamlit as st

from ...model import Ceiling, Study
from ..workspace import Workspace


def carried_over(base: Study, constrained: Study, study: Study) -> Study:
    """The study as it now is, with the constraints that were set on `base`. Edits made since are kept."""
    weights = {bus.id: bus.priority for bus in set(constrained.buses) - set(base.buses)}
    locks = {stage.key: stage.locked for stage in set(constrained.stages) - set(base.stages)}
    is_steered = constrained.plan_points != base.plan_points
    steered = (each for each in constrained.plan_points if {each.backup, each.primary} <= study.relay.keys())
    return replace(
        study,
        ceilings=study.ceilings if set(constrained.ceilings) == set(base.ceilings) else constrained.ceilings,
        plan_points=tuple(steered) if is_steered else study.plan_points,
        buses=tuple(replace(b, priority=weights[b.id]) if b.id in weights else b for b in study.buses),
        stages=tuple(replace(s, locked=locks[s.key]) if s.key in locks else s for s in study.stages),
    )


def constraints(space: Workspace, study: Study) -> Study:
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
        height=178 if len(frame) > 4 else "auto",
        placeholder="",
        key=f"{title}{space.epoch}",
    )
    return [None if pd.isna(value) else float(value) for value in edited[free]]
