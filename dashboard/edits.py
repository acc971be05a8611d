"""Edits that several pages offer, and what they did."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import streamlit as st

from ..checker import Diff, allowed_entries, compare
from ..checker.register import recorded
from ..model import Accepted, InputError, Stage, Study
from ..model.protection import stage_name
from ..reports.audits.diff import diff_tables
from ..reports.audits.selection import Point
from ..wording import Text
from . import widgets
from .workspace import Version, Workspace


def change(space: Workspace, stage: Stage) -> None:
    auditor, old = space.auditor.copy(), space.study.stage(stage.key)
    auditor.change(stage)
    flags = {"enabled": "enabled", "directional": "is_directional", "dependable": "dependable"}
    switched = [
        Text(f"dashboard.{'is' if getattr(stage, flag) else 'not'}_{name}")
        for name, flag in flags.items()
        if getattr(stage, flag) != getattr(old, flag)
    ]
    setting = (space.words.setting(stage), *switched)
    values = {"relay": stage.relay, "stage": stage_name(stage.function, stage.stage)}
    space.push(Text.of("dashboard.changed", setting=setting, **values), auditor)


def between(before: Version, after: Version) -> Diff:
    return compare(before.auditor.study, after.auditor.study, before.auditor.audit, after.auditor.audit)


def tally(space: Workspace, diff: Diff, lead: str = "") -> None:
    # A point also goes when its stage or its supply is switched off, which is no gain.
    off = any(edit.column in ("enabled", "in_service", "closed") for edit in (*diff.settings, *diff.edits))
    gained = any(diff.summary.values()) and not off
    line = space.words.sentences([lead, space.say("effect", **diff.summary)])
    widgets.text(line, "bad" if diff.got_worse else "good" if gained else "note")


def details(space: Workspace, diff: Diff, after: Study) -> None:
    for table in diff_tables(diff, space.lang, after)[1:]:  # the first is the tally again
        widgets.text(table.title, "soft")
        widgets.small_table(table, 15)


def last_effect(space: Workspace) -> None:
    diff = space.remember("last", lambda: between(*space.history[-2:]))
    tally(space, diff, space.history[-1].label.say(space.lang))


def accept_allowed(space: Workspace, points: Sequence[Point]) -> None:
    """Enter these points, which the standard allows, in the register in one step."""
    widgets.text(space.say("allowed_hint"), "soft")
    with st.form(f"accept_allowed{space.epoch}", border=False):
        field, button = st.columns([3, 2], vertical_alignment="bottom")
        name = field.text_input(space.say("report.approved_by"))
        if not button.form_submit_button(space.say("accept_allowed")):
            return
    listed = {point.key for point in points}
    entries = allowed_entries(space.study, space.audit, approved_by=name, lang=space.lang)
    entries = [e for e in entries if (e.backup, e.primary, e.function, e.stage) in listed]
    space.accept(entries, Text.of("dashboard.did_accept_allowed", count=len(entries)))
    st.rerun()


def accept_form(space: Workspace, points: Sequence[Point], key: str) -> None:
    """Enter these points of one pair in the register, with a name and a reason."""
    points = [point for point in points if point.verdict != "full"]
    if not points:
        widgets.text(space.say("nothing_to_accept"), "soft")
        return
    pair, first = points[0]
    with st.form(f"accept_{key}{space.epoch}", border=False):
        approval = approval_fields(space, first.allowances[0] if first and first.allowances else "")
        if not st.form_submit_button(space.say("accept_point")):
            return
    label = Text.of("dashboard.did_accept", backup=pair.backup, primary=pair.primary)
    space.accept(approval.entries(points), label)
    st.rerun()


class Approval(NamedTuple):
    name: str
    clause: str
    reason: str
    review_by: date | None

    def entries(self, points: Sequence[Point]) -> list[Accepted]:
        """One for each point. If any is refused, all are."""
        if not (self.name and self.clause and self.reason):
            raise InputError(Text("dashboard.accept_needs"))
        return [recorded(self._entry(point), point.pair) for point in points]

    def _entry(self, point: Point) -> Accepted:
        pair, check = point
        return Accepted(
            backup=pair.backup,
            primary=pair.primary,
            function=check and check.function,
            stage=check and check.stage,
            clause=self.clause,
            reason=self.reason,
            approved_by=self.name,
            review_by=self.review_by,
            accepted_on=date.today(),
        )


def approval_fields(space: Workspace, clause: str) -> Approval:
    """For a form."""
    columns = st.columns(3)
    name = columns[0].text_input(space.say("report.approved_by"))
    cited = columns[1].text_input(space.say("report.clause"), clause)
    review_by = columns[2].date_input(space.say("report.review_by"), None, format="YYYY-MM-DD")
    reason = st.text_input(space.say("report.reason"))
    return Approval(name.strip(), cited.strip(), reason.strip(), review_by)
