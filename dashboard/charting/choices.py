"""Choices that live in the URL, and links from a pair to its points."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from ...model import PairResult
from ...model.records import FAULT_TYPES, FaultType
from ...reports.audits.selection import Point
from .. import widgets
from ..approval import status_note
from ..workspace import Workspace


def in_url(space: Workspace, place: Any, title: str, name: str, labels: Mapping[str, str], first: str) -> str:
    """One of `labels`: that of the URL's parameter `name`, else `first`."""
    names = list(labels)
    chosen = next(each for each in (space.param(name) or first, first, names[0]) if each in labels)
    key = f"{name}{space.epoch}_{chosen}"
    place.selectbox(
        title,
        names,
        names.index(chosen),
        format_func=labels.__getitem__,
        key=key,
        on_change=lambda: space.set_params(**{name: st.session_state[key]}),
    )
    return chosen


def mode(space: Workspace, place: Any, modes: list[str], first: str | None = None) -> str:
    if (wanted := space.param("mode")) and wanted not in modes:
        widgets.text(space.say("charts.no_such_mode", mode=wanted), "note")
    labels = {name: space.words.mode(name) for name in modes}
    return in_url(space, place, space.say("mode"), "mode", labels, first or modes[0])


def fault_type(space: Workspace, place: Any, first: FaultType = "3ph") -> FaultType:
    labels: dict[str, str] = {name: space.words.term(name) for name in FAULT_TYPES}
    return in_url(space, place, space.say("fault_type"), "type", labels, first)  # type: ignore[return-value]


def pair_links(space: Workspace, pair: PairResult, key: str) -> None:
    """The pair's verdict, and a button for each check that is not full. Labels hold no text of the user's."""
    words = space.words
    left, right = st.columns(2, vertical_alignment="center")
    with left:
        whole = Point(pair, None)
        title = words.title(whole) + status_note(words, whole)
        widgets.headline(pair.verdict, words.verdict(pair.verdict), title)
    links = {
        f"{words.verdict(check.verdict)[0]} {words.stage(check.function, check.stage)}": Point(pair, check)
        for check in pair.checks
        if check.verdict != "full"
    } or {space.say("charts.open_pair"): whole}
    with right.container(horizontal=True):
        for number, (label, point) in enumerate(links.items()):
            st.button(label, key=f"{key}_{number}", on_click=space.show, args=(point,))
