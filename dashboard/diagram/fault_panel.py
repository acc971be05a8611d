"""A fault on the line that was clicked: its currents, and the trips step by step. All of it is in the URL."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import isclose
from typing import Any

import streamlit as st

from ...checker import TripSequence, trip_sequence
from ...checker.trips.trip_sequence import Step
from ...faults import calculate
from ...model import Fault, Line, Study
from ...model.records import FAULT_TYPES
from ...reports.drawings.single_line import Overlay
from .. import widgets
from ..workspace import Workspace

NO_FAULT = dict.fromkeys(("fault", "fault_at", "fault_type", "fault_mode", "step"))
_LEAST_SHARE = 0.02  # of the largest current; smaller ones would only crowd the drawing


def faulted_line(space: Workspace) -> str | None:
    name = space.param("fault") or ""
    return name if isinstance(space.study.element.get(name), Line) else None


def show(space: Workspace, line: str) -> Overlay:
    """Gives what the diagram is to show."""
    words, study = space.words, space.study
    widgets.text(space.say("diagram.fault_on", line=line), "title")
    st.button(space.say("diagram.clear"), key="clear_fault", on_click=lambda: space.set_params(**NO_FAULT))
    kind = _choice(space, "fault_type", FAULT_TYPES, words.term)
    start, places = study.element[line].buses[0], [str(n) for n in range(0, 101, 5)]
    percent = _choice(
        space, "fault_at", places, lambda n: space.say("diagram.from", percent=n, bus=start), "50"
    )
    mode = _choice(space, "fault_mode", [m.id for m in study.modes] or ["strong", "weak"], words.mode)
    fault = Fault(on=line, at=int(percent) / 100, type=kind, mode=mode)
    with widgets.refusals(space):
        sequence = space.remember(("trips", fault), lambda: trip_sequence(study, fault))
        step = _stepper(space, sequence.steps)
        amperes = space.remember(("amperes", fault, step.open), lambda: _currents_a(study, fault, step))
        _account(space, sequence, step, has_currents=amperes is not None)
        least_a = max(1.0, _LEAST_SHARE * max((amperes or {}).values(), default=0))
        notes = {key: f"{a / 1000:.2f}" for key, a in (amperes or {}).items() if a >= least_a}
        return Overlay(fault=fault, opened=step.open, dead_buses=step.dead_buses, notes=notes)
    return Overlay(fault=fault)


def _choice(
    space: Workspace, name: str, options: Sequence[Any], worded: Callable[[Any], str], usual: str = ""
) -> Any:
    now = next(each for each in (space.param(name), usual, options[0]) if each in options)
    key = f"{name}_{now}_{space.epoch}"
    st.selectbox(
        space.say(f"diagram.{name}"),
        options,
        options.index(now),
        format_func={each: worded(each) for each in options}.__getitem__,
        key=key,
        on_change=lambda: space.set_params(**{name: st.session_state[key], "step": None}),
    )
    return now


def _stepper(space: Workspace, steps: Sequence[Step]) -> Step:
    number = next((n for n in range(len(steps)) if str(n) == space.param("step")), 0)
    with st.container(horizontal=True):
        for name, to in (("earlier", number - 1), ("later", number + 1)):
            st.button(
                space.say(f"diagram.{name}"),
                key=f"step_{name}",
                disabled=not 0 <= to < len(steps),
                on_click=lambda to=to: space.set_params(step=str(to)),
            )
    return steps[number]


def _currents_a(study: Study, fault: Fault, step: Step) -> dict[tuple[str, str], float] | None:
    """At each breaker. None where a `Fault` cannot name the breakers that are open."""
    if step.fault_current_a < 1:
        return {}
    if any(breaker not in study.relays_on for breaker in step.open):
        return None
    found = calculate(study, replace(fault, open=tuple(study.relays_on[each][0].id for each in step.open)))
    if not isclose(found.fault_current_a, step.fault_current_a, rel_tol=1e-3):
        return None
    return {(study.relay[r.id].element, study.relay[r.id].bus): r.phase_current_a for r in found.relays}


def _account(space: Workspace, sequence: TripSequence, step: Step, *, has_currents: bool) -> None:
    words, number = space.words, sequence.steps.index(step)

    def say(entry: str, **values: object) -> str:
        return space.say(f"diagram.{entry}", **values)

    def tripping(each: Step) -> str:
        return words.some((words.named(t.stage) if t.stage else t.relay for t in each.trips), 6)

    current_ka = f"{step.fault_current_a / 1000:.2f}"
    lines = [
        say("step", number=number + 1, count=len(sequence.steps), time_s=f"{step.start_s:g}", ka=current_ka)
    ]
    if number:
        lines.append(say("tripped", stages=tripping(sequence.steps[number - 1])))
    if step.trips:
        lines.append(say("next", time_s=f"{step.end_s:g}", stages=tripping(step)))
    if step.dead_buses:
        lines.append(say("dead", buses=words.some(step.dead_buses, 6)))
    widgets.text("\n".join(lines), "note")
    outcome = [say("cleared", time_s=f"{sequence.cleared_s:g}") if sequence.cleared else say("uncleared")]
    if sequence.excess_buses:
        outcome.append(say("excess", buses=words.some(sequence.excess_buses, 6)))
    style = "bad" if sequence.excess_buses or not sequence.cleared else "note"
    if sequence.missing:
        outcome.append(words.sentences([say("missing"), *sequence.missing[:3]]))
    widgets.text("\n".join(outcome), style)
    widgets.text(say("currents" if has_currents else "no_currents"), "soft")
