"""Where the region is not selective, why, and what to change."""

import streamlit as st

from ...reports.audits import audit_tables, clearing_tables
from ...reports.audits.conclusion import conclusion
from ...reports.audits.items import finding_items, point_items
from ...reports.audits.questions import reading_tables
from ...reports.audits.selection import findings
from .. import network, widgets
from ..diagram import fault_panel
from ..workspace import Workspace

_WORST = 3
_MOST_NAMES = 8


def show(space: Workspace) -> None:
    words, audit = space.words, space.audit
    style = {"not_clean": "bad", "uncleared": "bad", "clean": "good"}.get(audit.conclusion, "note")
    verdict, *details = conclusion(words, audit)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(space.say("overview"), anchor=False, width="content")
        with st.container():
            widgets.text(verdict, style)
        area = network.choose_area(space, space.points, tiles=True)
    _diagram(space, area)
    if details:
        widgets.text("\n".join(details), style)
    for column, (verdict, count) in zip(st.columns(4), audit.summary.items(), strict=True):
        column.metric(
            space.say("pairs_that", verdict=words.verdict(verdict)), count, help=space.say(f"means_{verdict}")
        )

    for table in space.remember("reading", lambda: reading_tables(words, audit.questions)):
        st.markdown(f"##### {table.title}", anchors=False)
        widgets.small_table(table, 6)

    if worst := point_items(point for point in space.points if point.kind == "open")[:_WORST]:
        st.markdown(f"##### {space.say('worst')}", anchors=False)
    for place, item in enumerate(worst):
        point = item[0]
        about, action = st.container(border=True).columns([9, 1], vertical_alignment="center")
        with about.container(gap=None):
            widgets.headline(point.verdict, words.verdict(point.verdict), words.title(point))
            widgets.text(words.account(point))
            if item[1:]:
                widgets.text(words.further(item[1:]), "soft")
        action.button(
            space.say("open"), key=f"open_{place}", on_click=space.show, args=(point,), width="stretch"
        )

    _broken_rules(space)
    test = audit.wrong_trip_test
    if test and (healthy := clearing_tables.uncleared_table(words, test, healthy_only=True)).rows:
        st.markdown(f"##### {space.say('report.uncleared')}", anchors=False)
        widgets.small_table(healthy, 6)

    groups = ("region", "kv", "function")
    for tab, by in zip(st.tabs([space.say(f"report.by_{by}") for by in groups]), groups, strict=True):
        with tab:
            widgets.small_table(
                space.remember(by, lambda by=by: audit_tables.counts_table(words, audit, by)), 12
            )


def _diagram(space: Workspace, area: str) -> None:
    drawing, overlay = st.container(), None
    if line := fault_panel.faulted_line(space):
        drawing, panel = drawing.columns([5, 2])
        with panel.container(gap="xsmall"):
            overlay = fault_panel.show(space, line)
    with drawing.container(gap="xsmall"):
        network.diagram(space, area, space.points, "network", space.show, overlay)
        widgets.text(space.say("diagram.hint"), "soft")
        network.position_buttons(space)


def _broken_rules(space: Workspace) -> None:
    """They alone can keep a study from being clean, and have no mark on the diagram."""
    words = space.words
    broken = finding_items(f for f in findings(space.audit) if f.status == "fail" and f.level == "mandatory")
    if not broken:
        return
    st.markdown(f"##### {space.say('broken_rules')}", anchors=False)
    widgets.facts(
        (
            f"{item[0].code} [{item[0].clause}]",
            words.say(
                "labelled", label=words.subjects(item, _MOST_NAMES), text=words.findings(item, _MOST_NAMES)
            ),
        )
        for item in broken[:_WORST]
    )
    if broken[_WORST:]:
        widgets.text(space.say("more_rules", count=len(broken) - _WORST), "soft")
