"""The points and the rule findings, to filter, search and download."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import streamlit as st

from ...checker.rules import RULES
from ...model import Audit, Finding
from ...reports import write_report
from ...reports.audits import audit_tables
from ...reports.audits.clearing_tables import clearing_tables
from ...reports.audits.items import finding_items, in_order, point_items
from ...reports.audits.phrases import Phrases
from ...reports.audits.selection import Point, Scope, findings, is_proposed, points
from ...reports.documents.files import SUFFIXES, write_tables
from ...reports.tables import Table
from .. import edits, widgets
from ..decisions import linked, papers, register
from ..workspace import Workspace

_MOST_ROWS, _ROWS_EACH = 300, 3
_ENTERED = ("proposed_points", "accepted_points")


def show(space: Workspace) -> None:
    study, words = space.study, space.words
    st.subheader(space.say("points"), anchor=False)
    scope, wanted, search = _filters(space)
    scope.require_in(study)
    audit = space.remember(scope, lambda: scope.of(study, space.audit))

    groups, shown = _groups(words, audit, wanted, search), space.shown

    def rows_now() -> tuple[Phrases, list[Any]]:
        study, audit, _ = shown.now()
        now = Phrases(study, shown.lang)
        return now, in_order(_groups(now, scope.of(study, audit), wanted, search).get(name, []))

    tables = [
        table._replace(rows=[row for row in table.rows if _matches(search, *row)]) if search else table
        for table in space.remember(("clearing", scope), lambda: clearing_tables(words, audit))
    ]
    titles = {name: _title(space, name, items) for name, items in groups.items()}
    others = {f"clearing{number}": table for number, table in enumerate(tables, 1)}
    titles |= {name: f"{table.title} ({len(table.rows)})" for name, table in others.items()}
    name, tab = linked.tab(space, "list", titles)
    with tab:
        if name in groups:
            rows = in_order(groups[name])
            with widgets.refusals(space):
                _decide(space, name, rows, audit, scope)
            _listing(space, name, groups[name], rows_now)
            if name in _ENTERED and (entries := audit_tables.register_table(words, audit)).rows:
                widgets.text(entries.title, "title")
                widgets.small_table(entries)
        elif others[name].rows:
            widgets.small_table(others[name])
        else:
            widgets.text(words.say("nothing"), "soft")
    _reports(space, scope)


def _matches(search: str, *texts: object) -> bool:
    return all(term in " ".join(map(str, texts)).casefold() for term in search.casefold().split())


def _groups(words: Phrases, audit: Audit, wanted: Sequence[str], search: str) -> dict[str, list[list[Any]]]:
    """The items of each list."""
    found = [p for p in points(audit) if p.verdict in (wanted or (p.verdict,))]
    remarks = findings(audit)
    if search:
        found = [p for p in found if _matches(search, words.title(p), p.check and p.check.clause)]
        remarks = [
            f
            for f in remarks
            if _matches(search, f.code, f.clause, words.subject(f), RULES[f.code].title.say(words.lang))
        ]
    kinds: dict[str, list[Point]] = {
        kind: [] for kind in ("open", "allowed", "minor", "proposed", "accepted")
    }
    for point in found:
        kinds["proposed" if is_proposed(words.study, point) else point.kind].append(point)
    groups: dict[str, list[list[Any]]] = {
        f"{kind}_points": point_items(some)
        for kind, some in kinds.items()
        if some or kind in ("open", "accepted")
    }
    groups["open_findings"] = finding_items(each for each in remarks if each.status != "waived")
    groups["waived_findings"] = finding_items(each for each in remarks if each.status == "waived")
    return groups


def _title(space: Workspace, name: str, items: list[list[Any]]) -> str:
    if (rows := sum(map(len, items))) == len(items):
        return f"{space.say(name)} ({rows})"
    return space.say("items_and_rows", title=space.say(name), items=len(items), rows=rows)


def _filters(space: Workspace) -> tuple[Scope, tuple[str, ...], str]:
    """The scope, the verdicts and the words to search for."""
    buses, columns = space.study.buses, st.columns([3, 3, 3, 2, 3])
    kvs = {f"{kv:g}": kv for kv in sorted({bus.kv for bus in buses})}
    offers: dict[str, dict[str, str]] = {
        "verdict": {each: space.words.verdict(each) for each in ("none", "unknown", "partial")},
        "region": {each: each for each in sorted({bus.region for bus in buses if bus.region})},
        "substation": {each: each for each in sorted({bus.substation for bus in buses if bus.substation})},
        "kv": {each: each for each in kvs},
    }
    chosen, lacking = {}, []
    for column, (name, labels) in zip(columns, offers.items(), strict=False):
        with column:
            chosen[name] = linked.some_of(space, name, space.say(f"report.{name}"), labels)
        lacking += (each for each in linked.values(space, name) if each not in labels)
    with columns[4]:
        search = linked.typed(space, "search", space.say("search"))
    if lacking:
        widgets.text(space.say("decisions.filter_ignored", values=lacking), "bad")
    scope = Scope(chosen["region"], chosen["substation"], tuple(kvs[each] for each in chosen["kv"]))
    return scope, chosen["verdict"], search


def _decide(space: Workspace, name: str, rows: list[Any], audit: Audit, scope: Scope) -> None:
    """What can be decided on the rows of this list."""
    if name == "allowed_points":
        edits.accept_allowed(space, rows)
    elif name in _ENTERED:
        pairs = {*audit.pair, *((each.backup, each.primary) for each in audit.notices)}
        entries = [e for e in space.study.accepted if scope == Scope() or (e.backup, e.primary) in pairs]
        if name == "proposed_points":
            widgets.text(space.say("proposed_hint"), "note")
            register.accept_many(space, rows)
            entries = [each for each in entries if each.status == "proposed"]
        register.withdraw(space, entries)
    elif name == "open_findings":
        register.waive(space, rows)
    elif name == "waived_findings":
        register.take_back(space)
    else:
        register.accept_many(space, rows)


def _listing(
    space: Workspace, name: str, items: list[list[Any]], rows_now: Callable[[], tuple[Phrases, list[Any]]]
) -> None:
    words, key, rows = space.words, f"{name}{space.epoch}", in_order(items)
    if not rows:
        widgets.text(words.say("nothing"), "soft")
        return
    make: Callable[..., Table] = audit_tables.findings_table
    listed, cut = rows[:_MOST_ROWS], space.say("first_rows", count=_MOST_ROWS)
    if name.endswith("points"):
        make = audit_tables.points_table
        if len(rows) > _MOST_ROWS:  # one stage with hundreds of pairs must not hide all the others
            listed = in_order(point_items(in_order([item[:_ROWS_EACH] for item in items])[:_MOST_ROWS]))
            cut = space.say("charts.some_rows", count=len(listed), all=len(rows), each=_ROWS_EACH)

    def opened() -> None:
        for row, _ in st.session_state[key]["selection"]["cells"]:
            if isinstance(point := listed[row], Point):
                space.show(point)

    counted = space.say("items_hint", items=len(items), rows=len(rows))
    hints = [counted if len(rows) > len(items) else None, cut if len(rows) > _MOST_ROWS else None]
    hint = space.say("row_hint" if name.endswith("points") else "finding_hint")
    widgets.text(words.sentences([hint, *hints]), "soft")
    table = make(words, listed)
    hidden = {space.say("report.register")} if name == "open_points" else set()
    order = [heading for heading in table.headings if heading not in hidden]
    # The filters tell where a point lies, so the reason gets that room on the first screen.
    order.sort(key={space.say(f"report.{each}") for each in ("region", "substation", "kv")}.__contains__)
    clicked = widgets.grid(
        table,
        key=key,
        on_select=opened,
        selection_mode="single-cell",
        column_order=order,
        height=min(33 * len(table.rows) + 44, 530),
    )
    for row, _ in clicked["selection"]["cells"]:
        if row < len(listed) and isinstance(each := listed[row], Finding):
            widgets.text(words.say("labelled", label=words.subject(each), text=words.finding(each)), "note")
    with st.container(horizontal=True):
        for suffix in (".xlsx", ".csv"):
            label = space.say("download_table", suffix=suffix)
            widgets.download(
                label, name + suffix, lambda path: write_tables(path, [make(*rows_now())]), key=name + suffix
            )


def _reports(space: Workspace, scope: Scope) -> None:
    shown, lang = space.shown, space.lang

    def write(path: Path) -> None:
        study, audit, caveats = shown.now()
        write_report(path, study, scope.of(study, audit), lang=lang, limits=[*scope.limits(lang), *caveats])

    st.markdown(f"##### {space.say('report_to_sign')}", anchors=False)
    widgets.text(space.say("report_hint"), "soft")
    with st.container(horizontal=True):
        papers.report(space, scope)
        for suffix in SUFFIXES:
            widgets.download(
                space.say("download_report", suffix=suffix),
                f"report{suffix}",
                write,
                key=f"report{suffix}",
            )
