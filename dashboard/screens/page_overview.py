"""Where the region is not selective, why, and what to change."""

import streamlit as st

from ...reports.audits import audit_tables
from .. import network, widgets
from ..workspace import Workspace

_WORST = 3


def show(space: Workspace) -> None:
    words, audit = space.words, space.audit
    st.subheader(space.say("overview"), anchor=False)
    style = "bad" if not audit.clean else "note" if audit_tables.has_gaps(audit) else "good"
    widgets.text("\n".join(audit_tables.conclusion(words, audit)), style)
    for column, (verdict, count) in zip(st.columns(4), audit.summary.items(), strict=True):
        column.metric(
            space.say("pairs_that", verdict=words.verdict(verdict)), count, help=space.say(f"means_{verdict}")
        )

    if worst := [point for point in space.points[:_WORST] if not point.accepted]:
        st.markdown(f"##### {space.say('worst')}", anchors=False)
    for place, point in enumerate(worst):
        about, action = st.container(border=True).columns([9, 1], vertical_alignment="center")
        with about.container(gap=None):
            widgets.headline(point.verdict, words.verdict(point.verdict), words.title(point))
            widgets.text(
                words.sentences([words.why(point), words.loss(point.check), words.remedy(point.check)])
            )
        action.button(
            space.say("open"), key=f"open_{place}", on_click=space.show, args=(point,), width="stretch"
        )

    _broken_rules(space)

    st.markdown(f"##### {space.say('network')}", anchors=False)
    widgets.text(space.say("network_hint"), "soft")
    area = network.choose_area(space, space.points, tiles=True)
    network.diagram(space, area, space.points, "network", space.show)

    groups = ("region", "kv", "function")
    for tab, by in zip(st.tabs([space.say(f"report.by_{by}") for by in groups]), groups, strict=True):
        with tab:
            widgets.small_table(
                space.remember(by, lambda by=by: audit_tables.counts_table(words, audit, by)), 12
            )


def _broken_rules(space: Workspace) -> None:
    """They alone can keep a study from being clean, and have no mark on the diagram."""
    words = space.words
    broken = [each for each in space.audit.findings if each.status == "fail" and each.level == "mandatory"]
    if not broken:
        return
    st.markdown(f"##### {space.say('broken_rules')}", anchors=False)
    widgets.facts(
        (
            f"{each.code} [{each.clause}]",
            words.say("labelled", label=words.subject(each), text=words.finding(each)),
        )
        for each in broken[:_WORST]
    )
    if broken[_WORST:]:
        widgets.text(space.say("more_rules", count=len(broken) - _WORST), "soft")
