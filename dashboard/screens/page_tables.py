"""Every table of the study, to view and to edit."""

import json
from collections.abc import Sequence
from typing import Any

import pandas as pd
import streamlit as st

from ...loader.study_format.tables import OPTIONS, TABLES
from ...model import Study
from ...reports.tables import Table
from ...wording import Text
from .. import widgets
from ..editing.pasting import pasted_rows
from ..editing.tables import READ_ONLY, Checked, Mark, Tables, study_rows
from ..editing.view import ERROR, NUMBER, PROBLEM, WARNING, View, signs
from ..workspace import Workspace

_ROWS_AT_ONCE = 500
_MOST_LISTED = 2000
_TINTS = {
    ERROR: "background-color: #FFB3AB; color: black",
    WARNING: "background-color: #FFE9A8; color: black",
}


def show(space: Workspace) -> None:
    draft = space.draft.setdefault("tables", {"edits": {}})
    if "new" in draft:
        tables = Tables(Study(name=draft["new"]), draft["edits"])
    else:
        tables = Tables(space.study, draft["edits"], space.remember("rows", lambda: study_rows(space.study)))
    checked = _checked(tables)
    st.subheader(space.say("tables"), anchor=False)
    _actions(space, tables, checked, is_new="new" in draft)
    table, keys, columns = _choose(space, tables, checked.marks)
    _grid(space, tables, table, keys, columns, checked.marks)
    with st.container():
        _problems(space, checked.marks, table)
    if table not in READ_ONLY:
        _paste(space, tables, table, columns)


def _checked(tables: Tables) -> Checked:
    """The loader runs once for each state of the edits."""
    inputs = tables.study, json.dumps({table: rows for table, rows in tables.edits.items() if rows})
    if st.session_state.get("tables_checked", [None])[0] != inputs:
        st.session_state["tables_checked"] = inputs, tables.check()
    return st.session_state["tables_checked"][1]


def _changed(space: Workspace) -> None:
    space.keep()
    space.touch()
    st.rerun()


def _actions(space: Workspace, tables: Tables, checked: Checked, is_new: bool) -> None:
    count, errors = tables.edited_count, sum(mark.is_error for mark in checked.marks)
    with st.container(horizontal=True, vertical_alignment="center"):
        apply = st.button(space.say("editing.apply"), type="primary", disabled=not count or bool(errors))
        st.button(space.say("editing.mark"), on_click=space.touch, disabled=not count)
        with st.popover(space.say("editing.discard"), disabled=not (count or is_new)):
            if st.button(space.say("editing.discard_rows", count=count), key="discard_tables"):
                del space.draft["tables"]
                _changed(space)
        with st.popover(space.say("editing.new_study"), disabled=bool(count)):
            name = st.text_input(space.say("editing.study_name"), key="new_study_name", max_chars=80)
            if st.button(space.say("editing.start"), key="new_study", disabled=bool(count)):
                space.draft["tables"] = {"edits": {}, "new": name.strip() or space.say("editing.unnamed")}
                space.set_params(table="buses", q=None, rows=None, only=None)
                _changed(space)
    # One box in every state, so that the grid below keeps its place while it is typed in.
    lines = [space.say("editing.building", name=tables.study.name)] if is_new else []
    lines += [space.say("edits_at_stake")] * bool(is_new and space.work.unsaved)
    state = "invalid" if errors else "valid" if count else "unedited"
    lines.append(space.say(f"editing.{state}", count=count, errors=errors))
    faulty = {mark.problem.sheet for mark in checked.marks if mark.is_error}
    titles = tuple(table.title(space.lang) for name, table in TABLES.items() if name in faulty)
    lines += [space.say("editing.errors_in", tables=titles)] * bool(titles)
    lines += [space.say("editing.orphans", count=tables.orphan_count)] * bool(tables.orphan_count)
    widgets.text(" ".join(lines), "bad" if errors else "good" if count else "note")
    if apply:
        if is_new:
            space.open(widgets.audited(space, tables.applied()))
        else:
            space.replace_study(Text.of("editing.applied", count=count), tables.applied(), spent=["tables"])
        _changed(space)


def _choose(space: Workspace, tables: Tables, marks: Sequence[Mark]) -> tuple[str, list[str], list[str]]:
    """The table, rows and columns that the URL asks for."""
    lang, state, names = space.lang, st.session_state, list(TABLES)
    table = asked if (asked := space.param("table")) in names else "buses"
    words, only, every = space.param("q") or "", bool(space.param("only")), bool(space.param("columns"))

    def bound(param: str, *resets: str, label: str = "") -> dict:
        """A widget is made anew when its value in the URL changes, as on Back, or that value's label."""
        key = f"tables_{param}_{lang}_{space.param(param)}{label}"

        def changed() -> None:
            value = "1" if state[key] is True else str(state[key]) if state[key] else None
            space.set_params(**{param: value}, **dict.fromkeys(resets))

        return {"key": key, "on_change": changed}

    keys = tables.search(table, words, lang)
    if only:
        marked = {mark.row for mark in marks if mark.problem.sheet == table}
        keys = [key for key in keys if key in marked]
    starts = range(0, max(len(keys), 1), _ROWS_AT_ONCE)
    start = next((each for each in starts if str(each) == space.param("rows")), 0)
    spans = {
        each: f"{min(each + 1, len(keys))}-{min(each + _ROWS_AT_ONCE, len(keys))} / {len(keys)}"
        for each in starts
    }
    # The right end stays free for the grid's own tools.
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox(
            space.say("editing.table"),
            names,
            names.index(table),
            format_func=lambda name: TABLES[name].title(lang),
            width=220,
            **bound("table", "rows", "q"),
        )
        st.text_input(space.say("editing.search"), words, width=220, **bound("q", "rows"))
        st.selectbox(
            space.say("editing.rows"),
            starts,
            starts.index(start),
            spans.__getitem__,
            width=200,
            **bound("rows", label=spans[start]),
        )
        st.checkbox(space.say("editing.only_problems"), only, **bound("only", "rows"))
        st.checkbox(space.say("editing.all_columns"), every, **bound("columns"))
    columns = [column.name for column in TABLES[table].columns] if every else tables.columns(table)
    return table, keys[start : start + _ROWS_AT_ONCE], columns


def _grid(
    space: Workspace, tables: Tables, table: str, keys: list[str], columns: list[str], marks: Sequence[Mark]
) -> None:
    lang, state, own = space.lang, st.session_state, TABLES[table]
    marked = signs(marks, table, columns, lang)
    place = (space.epoch, lang, table, *map(space.param, ("q", "rows", "only", "columns")))
    serial, drawn_for, view = state.get("tables_view", (0, None, None))
    typed = state.get(f"tables_grid_{serial}")
    # Drawing it anew takes the cursor away, so that waits while new rows are being filled in.
    if not view or not typed or drawn_for != place or (marked != view.marked and not typed.get("added_rows")):
        serial, view = serial + 1, View(tables, table, keys, columns, marked, lang)
        state["tables_view"] = serial, place, view
    key = f"tables_grid_{serial}"

    def take() -> None:
        view.take(tables, state[key])
        # A draft of deletions and cleared cells alone would pass for an empty one, and not be kept.
        space.draft.get("tables", {})["edited_count"] = tables.edited_count or None
        space.keep()

    config = {NUMBER: st.column_config.TextColumn(space.say("row"), disabled=True, pinned=True, width=70)}
    config[PROBLEM] = st.column_config.TextColumn(space.say("problem"), disabled=True, pinned=True, width=290)
    with_marks = {column for _, column in view.marked}
    for column in own.columns:
        note = own.note(column).say(lang)
        if column.words:
            note += f" ({' / '.join(column.words.names(lang))})"
        # The grid sizes a column by its usual cell, which would hide a marked one's value.
        width = 190 if column.name in with_marks else None
        config[column.name] = st.column_config.TextColumn(column.heading(lang), help=note, width=width)
    st.data_editor(
        _tinted(view),
        column_config=config,
        hide_index=True,
        num_rows="fixed" if table in READ_ONLY else "dynamic",
        disabled=table in READ_ONLY,
        placeholder="",
        height=360,
        key=key,
        on_change=take,
    )
    notes = [
        own.note().say(lang),
        space.say("editing.read_only" if table in READ_ONLY else "editing.grid_hint"),
    ]
    if table == "options":
        notes.append(
            space.say("editing.options", names=tuple(each.heading(lang) for each in OPTIONS.columns))
        )
    widgets.text(" ".join(notes), "soft")


def _tinted(view: View) -> Any:
    frame = pd.DataFrame(view.cells, dtype="string")
    if PROBLEM not in frame:
        return frame
    styles = [_TINTS.get(view.marked.get((key, NUMBER), ""), "") for key in view.keys]
    return frame.style.apply(lambda _: styles, subset=[NUMBER, PROBLEM])


def _paste(space: Workspace, tables: Tables, table: str, columns: Sequence[str]) -> None:
    with st.expander(space.say("editing.paste")), st.form(f"paste_{table}_{space.epoch}", border=False):
        text = st.text_area(space.say("editing.paste_hint"))
        if st.form_submit_button(space.say("editing.add_rows")):
            with widgets.refusals(space):
                tables.add(table, pasted_rows(text, TABLES[table], columns))
                _changed(space)


def _problems(space: Workspace, marks: Sequence[Mark], table: str) -> None:
    """Errors first, and of each kind those of the open table."""
    lang, rows = space.lang, []
    for problem, is_error, _ in sorted(marks, key=lambda m: (not m.is_error, m.problem.sheet != table))[
        :_MOST_LISTED
    ]:
        own = TABLES.get(problem.sheet or "")
        column = own.column.get(problem.column or "") if own else None
        place = (
            own.title(lang) if own else None,
            problem.row,
            column.heading(lang) if column else problem.column,
        )
        words = problem.text.say(lang), problem.remedy and problem.remedy.say(lang)
        rows.append((ERROR if is_error else WARNING, *place, problem.value, *words))
    if rows:
        names = ("editing.table", "row", "column", "report.value", "problem", "report.remedy")
        widgets.small_table(Table("", "", ["", *map(space.say, names)], rows))
