"""A point's remedies as buttons. Their side effects take an audit, and follow once the page is drawn."""

from typing import Any

import streamlit as st

from ...checker import Effects, remedied, remedy_effects
from ...checker.effects import Way
from ...model import Check, PairResult
from ...reports.audits.selection import Point
from ...reports.plans.advice import effect_lines
from ...wording import Text
from .. import edits, widgets
from ..keeping import pending
from ..keeping.jobs import Job
from ..workspace import Workspace

_OFFERS: dict[str, Way] = {"pickup_a": "setting", "reach_ohm": "setting", "time_s": "time", "tms": "time"}
_PATIENCE_S = 0.1
_WAITING = Text("dashboard.effects_follow")


def buttons(space: Workspace, pair: PairResult, check: Check) -> dict[Way, Any]:
    """Gives the place beside each button."""
    places: dict[Way, Any] = {}
    for column, by in _OFFERS.items():
        if check.remedy and (value := getattr(check.remedy, column)):
            button, places[by] = st.columns([1, 3], vertical_alignment="center")
            button.button(
                space.say(f"apply_{column}", value=f"{value:.10g}"),
                key=f"remedy_{by}",
                type="primary",
                width="stretch",
                on_click=edits.change,
                args=(space, remedied(space.study, pair.backup, check, by=by)),
            )
    return places


def side_effects(space: Workspace, pair: PairResult, check: Check, places: dict[Way, Any]) -> None:
    if not places:
        return
    jobs = space.remember("effects", dict[object, Job[dict[Way, Effects]]])
    key, auditor = Point(pair, check).key, space.auditor

    def found(within_s: float | None = 0.0) -> dict[Way, Effects] | None:
        # One at a time, so that leafing through points does not pile up audits.
        if key not in jobs and ((last := space.kept.get("effects")) is None or last.is_done()):
            job = Job(_WAITING, lambda _: remedy_effects(auditor, pair.backup, pair.primary, check))
            jobs[key] = space.kept["effects"] = job
        return jobs[key].result() if key in jobs and jobs[key].is_done(within_s) else None

    def tell(by: Way) -> None:
        with widgets.refusals(space):
            if (ways := found()) is None:
                widgets.text(_WAITING.say(space.lang), "soft")
            else:
                harm = ways[by].diff.got_worse or ways[by].advisories_broken
                widgets.text("\n".join(effect_lines(space.words, ways[by])), "bad" if harm else "note")

    is_known = found(None if pending.is_small(space.study) else _PATIENCE_S) is not None
    for by, place in places.items():
        with place:  # to run the whole page again would wipe its notices
            (tell if is_known else st.fragment(tell, run_every=1))(by)
