"""The points and the rule findings, to filter, search and download."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from ...checker.rules import RULES
from ...model import Finding
from ...reports import write_report
from ...reports.audits import audit_tables
from ...reports.audits.clearing_tables import clearing_tables
from ...reports.audits.items import finding_items, in_order, point_items
from ...reports.audits.selection import KINDS, Point, Scope, findings, points
from ...reports.documents.files import SUFFIXES, write_tables
from ...reports.tables import Table
from .. import edits, widgets
from ..workspace import Workspace

_MOST_ROWS = 300


def show(space: Workspace) -> None:
    study, words = space.study, space.words
    st.subheader(space.say("points"), anchor=False)
    columns = st.columns([3, 3, 3, 2, 3])
    wanted = _choice(space, columns[0], "verdict", ["none", "unknown", "partial"], words.verdict)
    filters = (
        _choice(space, column, name, sorted({getattr(bus, name) for bus in study.buses} - {None}), shown)
        for column, name, shown in zip(
            columns[1:], ("region", "substation", "kv"), (str, str, "{:g}".format), strict=False
        )
    )
    scope = Scope(*filters)
    search = columns[4].text_input(
        space.say("search"), space.kept.get("search", ""), key=f"search{space.epoch}"
    )
    space.kept["search"] = search
    scope.require_in(study)
    audit = space.remember(scope, lambda: scope.of(study, space.audit))

    def matches(*texts: object) -> bool:
        return all(term in " ".join(map(str, texts)).casefold() for term in (search or "").casefold().split())

    found = [p for p in points(audit) if p.verdict in (wanted or (p.verdict,))]
    remarks = findings(audit)
    if search:
        found = [p for p in found if matches(words.title(p), p.check and p.check.clause)]
        remarks = [
            f
            for f in remarks
            if matches(f.code, f.clause, words.subject(f), RULES[f.code].title.say(space.lang))
        ]
    groups: dict[str, list[list[Any]]] = {
        f"{kind}_points": items
        for kind in KINDS
        if (items := point_items(p for p in found if p.kind == kind)) or kind in ("open", "accepted")
    }
    groups["open_findings"] = finding_items(each for each in remarks if each.status != "waived")
    groups["waived_findings"] = finding_items(each for each in remarks if each.status == "waived")
    tables = [
        table._replace(rows=[row for row in table.rows if matches(*row)]) if search else table
        for table in space.remember(("clearing", scope), lambda: clearing_tables(words, audit))
    ]
    titles = [f"{space.say(name)} ({len(items)})" for name, items in groups.items()]
    tabs = st.tabs([*titles, *(f"{table.title} ({len(table.rows)})" for table in tables)])
    for tab, table in zip(tabs[len(groups) :], tables, strict=True):
        with tab:
            if table.rows:
                widgets.small_table(table)
            else:
                widgets.text(words.say("nothing"), "soft")
    for tab, (name, items) in zip(tabs, groups.items(), strict=False):
        with tab:
            rows = in_order(items)
            if name == "allowed_points":
                with widgets.refusals(space):
                    edits.accept_allowed(space, rows)
            _listing(space, name, rows)
            if name == "accepted_points" and (register := audit_tables.register_table(words, audit)).rows:
                widgets.text(register.title, "title")
                widgets.small_table(register)
    _reports(space, scope)


def _choice(
    space: Workspace, column: Any, name: str, options: list[Any], shown: Callable[[Any], str]
) -> tuple:
    """A filter that is still set after a visit to another page."""
    before = [each for each in space.kept.get(f"filter_{name}", ()) if each in options]
    label, key = space.say(f"report.{name}"), f"{name}{space.epoch}"
    chosen = column.multiselect(
        label, options, before, format_func=shown, key=key, placeholder=space.say("all")
    )
    space.kept[f"filter_{name}"] = chosen
    return tuple(chosen)


def _listing(space: Workspace, name: str, rows: Sequence[Point] | Sequence[Finding]) -> None:
    words, key = space.words, f"{name}{space.epoch}"
    if not rows:
        widgets.text(words.say("nothing"), "soft")
        return
    make: Callable[..., Table] = (
        audit_tables.points_table if name.endswith("points") else audit_tables.findings_table
    )

    def opened() -> None:
        for row, _ in st.session_state[key]["selection"]["cells"]:
            if isinstance(point := rows[row], Point):
                space.show(point)

    hints = [space.say("first_rows", count=_MOST_ROWS) if len(rows) > _MOST_ROWS else None]
    hint = space.say("row_hint" if name.endswith("points") else "finding_hint")
    widgets.text(words.sentences([hint, *hints]), "soft")
    table = make(words, rows[:_MOST_ROWS])
    hidden = {space.say("report.register")} if name == "open_points" else set()
    order = [heading for heading in table.headings if heading not in hidden]
    clicked = widgets.grid(
        table,
        key=key,
        on_select=opened,
        selection_mode="single-cell",
        column_order=order,
        height=min(33 * len(table.rows) + 44, 530),
    )
    for row, _ in clicked["selection"]["cells"]:
        if row < len(rows) and isinstance(each := rows[row], Finding):
            widgets.text(words.say("labelled", label=words.subject(each), text=words.finding(each)), "note")
    with st.container(horizontal=True):
        for suffix in (".xlsx", ".csv"):
            label = space.say("download_table", suffix=suffix)
            widgets.download(
                label, name + suffix, lambda path: write_tables(path, [make(words, rows)]), key=name + suffix
            )


def _reports(space: Workspace, scope: Scope) -> None:
    study, lang, audit = space.study, space.lang, scope.of(space.study, space.audit)
    limits = [*scope.limits(lang), *space.caveats]
    st.markdown(f"##### {space.say('report_to_sign')}", anchors=False)
    widgets.text(space.say("report_hint"), "soft")
    with st.container(horizontal=True):
        for suffix in SUFFIXES:
            widgets.download(
                space.say("download_report", suffix=suffix),
                f"report{suffix}",
                lambda path: write_report(path, study, audit, lang=lang, limits=limits),
                key=f"report{suffix}",
            )
