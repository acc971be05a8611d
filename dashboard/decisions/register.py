"""Forms that accept many points, withdraw an entry, waive findings and take a waiver back."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from ...checker.register import point_name
from ...checker.rules import RULES
from ...model import Accepted, Finding, InputError, Waiver
from ...reports.audits.selection import Point
from ...wording import Text
from .. import edits, widgets
from ..workspace import Workspace

_MOST_NAMED = 6


def accept_many(space: Workspace, points: Sequence[Point]) -> None:
    if not points:
        return
    words = space.words
    labels = [f"{words.title(point)} · {words.verdict(point.verdict)}" for point in points]
    with st.expander(space.say("decisions.accept_many")), st.form(f"accept_many{space.epoch}", border=False):
        places = _some(space, "which_points", labels)
        everything = st.checkbox(space.say("decisions.all_listed", count=len(points)))
        approval = edits.approval_fields(space, "")
        if not st.form_submit_button(space.say("decisions.accept_chosen")):
            return
    if not (chosen := points if everything else [points[place] for place in places]):
        raise InputError(Text("decisions.choose_some"))
    label = Text.of("decisions.did_accept_many", clause=approval.clause, count=len(chosen))
    space.accept(approval.entries(chosen), label)
    st.rerun()


def withdraw(space: Workspace, entries: Sequence[Accepted]) -> None:
    if not entries:
        return
    labels = [f"{point_name(entry).say(space.lang)} · {entry.clause}" for entry in entries]
    with st.expander(space.say("decisions.withdraw_title")), st.form(f"withdraw{space.epoch}", border=False):
        place = _one(space, "entry", labels)
        reason = st.text_input(space.say("decisions.why_withdrawn")).strip()
        if not st.form_submit_button(space.say("decisions.withdraw")):
            return
    if place is None or not reason:
        raise InputError(Text("decisions.withdraw_needs"))
    space.withdraw(entries[place], reason)
    st.rerun()


def waive(space: Workspace, findings: Sequence[Finding]) -> None:
    if not (cases := list(dict.fromkeys((f.code, f.subject) for f in findings if f.status != "pass"))):
        return
    labels = [f"{code} · {subject} · {RULES[code].title.say(space.lang)}" for code, subject in cases]
    with st.expander(space.say("decisions.waive_title")), st.form(f"waive{space.epoch}", border=False):
        widgets.text(space.say("decisions.waive_hint"), "soft")
        places, (left, right) = _some(space, "which_findings", labels), st.columns([1, 2])
        name = left.text_input(space.say("decisions.waived_by")).strip()
        reason = right.text_input(space.say("decisions.why_waived")).strip()
        if not st.form_submit_button(space.say("decisions.waive")):
            return
    if not places:
        raise InputError(Text("decisions.choose_some"))
    if not (name and reason):
        raise InputError(Text("decisions.waive_needs"))
    chosen = [cases[place] for place in places]
    new = [Waiver(code=code, subject=subject, reason=reason, approved_by=name) for code, subject in chosen]
    others = (each for each in space.study.waivers if (each.code, each.subject) not in chosen)
    _set_waivers(space, Text.of("decisions.did_waive", waivers=_some_named(new)), (*others, *new))


def take_back(space: Workspace) -> None:
    if not (waivers := space.study.waivers):
        return
    saved = space.history[space.work.saved].study.waivers
    if unsaved := [each for each in waivers if each not in saved]:
        widgets.text(space.say("decisions.unsaved_waivers", waivers=_some_named(unsaved)), "bad")
    labels = [f"{_named(each).say(space.lang)} · {each.reason}" for each in waivers]
    with st.form(f"take_back{space.epoch}", border=False):
        left, right = st.columns([3, 1], vertical_alignment="bottom")
        with left:
            place = _one(space, "waiver", labels)
        if not right.form_submit_button(space.say("decisions.take_back")):
            return
    if place is None:
        raise InputError(Text("decisions.choose_some"))
    rest = tuple(each for each in waivers if each != waivers[place])
    _set_waivers(space, Text.of("decisions.took_back", waiver=_named(waivers[place])), rest)


def _set_waivers(space: Workspace, label: Text, waivers: tuple[Waiver, ...]) -> None:
    """Waivers are rows of the study. The store's register, which takes decisions at once, has only points."""
    space.replace_study(label, replace(space.study, waivers=waivers))
    entry = "decisions.unsaved_in_store" if space.store else "decisions.unsaved_in_files"
    space.notices.append((Text.of(entry, what=label), "bad"))
    st.rerun()


def _some_named(waivers: Sequence[Waiver]) -> tuple[Text | str, ...]:
    return (*map(_named, waivers[:_MOST_NAMED]), *["…"] * (len(waivers) > _MOST_NAMED))


def _named(waiver: Waiver) -> Text:
    return Text.of(
        "decisions.waiver_of", code=waiver.code, subject=waiver.subject or Text("decisions.everything")
    )


def _some(space: Workspace, entry: str, labels: Sequence[str]) -> list[int]:
    label, places = space.say(f"decisions.{entry}"), range(len(labels))
    return st.multiselect(label, places, format_func=labels.__getitem__, placeholder=space.say("choose"))


def _one(space: Workspace, entry: str, labels: Sequence[str]) -> int | None:
    label, places = space.say(f"decisions.{entry}"), range(len(labels))
    return st.selectbox(label, places, None, format_func=labels.__getitem__, placeholder=space.say("choose"))
