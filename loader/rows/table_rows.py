"""Reads the rows under a sheet's headings."""

import re
from collections.abc import Sequence
from itertools import pairwise

from ..files.sheet import shown
from ..sheets.headings import Aside, Heading, Layout, read_heading
from ..spelling import CellError, key, narrow
from ..values.cells import Pending, read_cell, says_off
from ..values.functions import Function
from ..values.units import PLAIN, decimal_marks
from .cycles import in_seconds
from .doubts import doubt, is_ordinary, row_text
from .draft import Cell, Draft, Row, Waiting
from .heading_checks import SETTINGS, check_headings, take_units_from_captions
from .remarks import (
    OF_ALL,
    SECTION,
    check_remarks,
    continue_rows,
    fill_down,
    heads_a_mode,
    lone_remark,
    remark_in,
    take_section_bases,
    without_subtotals,
)
from .superseded import without_superseded

_PLAIN = re.compile(r"(?!total$)[\w][\w@. -]*", re.I | re.ASCII)
# Cells that may hold several values, or a remark, with the signs of that. They are kept as written.
_COMPOUND = {
    ("transformers", "sn_mva"): "/",
    **{("transformers", f"{side}_kv"): "%" for side in ("hv", "mv", "lv")},
    ("transformers", "uk_hl_pct"): "/高中=:",
    ("transformers", "vector_group"): "(",
    ("lines", "length_km"): "+/",
    **{
        ("sources", name): "/"
        for name in ("x1_ohm", "r1_ohm", "x0_ohm", "r0_ohm", "sk_mva", "ik_ka", "ik1_ka")
    },
}
OFF_IN_PLACE = ("pickup_a", "reach_ohm")  # 退出 in place of these disables the stage
_PLAIN_TYPES = {str, float, int, bool}  # most cells, which need no more


def find_decimal_marks(layouts: list[Layout]) -> None:
    """A sheet that does not show its decimal mark is taken to have that of the others."""
    for layout in layouts:
        numeric = [h.index for h in layout.headings if h.column.kind in ("number", "raw")]
        numeric += [index for index, _, _ in layout.items]
        rows = layout.sheet.rows[layout.first :]
        layout.decimals = decimal_marks({row[n] for n in numeric for row in rows if n < len(row)})
    anywhere = frozenset().union(*(layout.decimals for layout in layouts))
    for layout in layouts:
        layout.decimals = layout.decimals or anywhere


def read_rows(draft: Draft, layout: Layout) -> list[Row]:
    check_headings(draft, layout)
    rows = _data_rows(draft, layout)
    take_units_from_captions(layout)
    fill_down(draft, layout, rows)
    if is_ordinary(layout):
        continue_rows(layout, rows)
        rows = without_superseded(draft, layout, without_subtotals(layout, rows))
    else:
        check_remarks(draft, layout, rows)
    required = [name for name in layout.table.required if name not in layout.parts]
    absent = tuple(name for name in required if name not in layout.names)
    for name in absent:
        column = layout.table.column[name]
        values = {"name": name, "name_zh": column.heading("zh")}
        draft.errors.append(layout.sheet.problem("no_column", layout.top + 1, name, **values))
    switched_off: list[Row] = []
    for heading in layout.headings:
        if heading.scale is None:
            absent += (heading.column.name,)
        elif not heading.column.parts:
            _read_column(draft, heading, rows, switched_off)
    take_section_bases(layout, rows)
    for row in switched_off:
        row["enabled"] = False
    for row in rows if absent else ():
        row.failed += absent
    waiting = {(id(each.row), each.column) for each in draft.waiting}
    for name in required:
        for row in rows:
            if row.lacks(name) and (id(row), name) not in waiting:
                draft.refuse(row, name, "blank")
    if layout.table.name == "stages":
        _check_filled_down(rows)
    return rows


def _check_filled_down(rows: list[Row]) -> None:
    """Under one merged cell the stages rise. Where they do not, the blank may be another relay's."""
    for above, row in pairwise(rows):
        filled = row.cells is not row.layout.sheet.rows[row.number - 1]
        same = filled and all(row.get(name) == above.get(name) for name in ("relay", "function"))
        if same and row.get("stage", 99) < above.get("stage", 0):
            doubt(row.cell("relay"), "filled_down", None, kind="assumed")


def _data_rows(draft: Draft, layout: Layout) -> list[Row]:
    sheet, rows, ordinary = layout.sheet, [], is_ordinary(layout)
    used = [heading.index for heading in layout.headings] + [index for index, _, _ in layout.items]
    width = 1 + max([*used, *layout.passed, *(index for index, _ in layout.unknown)])
    for number, cells in enumerate(sheet.rows[layout.first :], layout.first + 1):
        first = cells[used[0]] if used[0] < len(cells) else ""
        # Most rows are plain data, which their first cell shows at once.
        if not (
            isinstance(first, str) and _PLAIN.fullmatch(first) and first != sheet.rows[layout.top][used[0]]
        ):
            if ordinary and _set_aside(layout, number, cells, used):
                continue
            if not any(shown(cells[index]).strip() for index in used if index < len(cells)) and not any(
                shown(cell).strip() for cell in cells[width:]
            ):
                continue
            if _repeats_headings(layout, cells):
                continue
            if remark := _remark(layout, cells):
                draft.warnings.append(sheet.problem("row_left", number, None, remark))
                if OF_ALL.search(remark):
                    layout.notes = [*layout.notes, remark]
                continue
        beyond = next((c for c in cells[width:] if shown(c).strip()), "") if len(cells) > width else ""
        if beyond != "" and not (ordinary and sheet.name):
            # In a CSV file a stray delimiter has moved the row's values.
            (draft.warnings if sheet.name else draft.errors).append(
                sheet.problem("no_heading", number, None, beyond)
            )
        rows.append(Row(layout, number, cells))
    named = {*used, *layout.passed, *(index for index, _ in layout.unknown), 0}
    for index in () if ordinary else set(range(width)) - named:
        if row := next((row for row in rows if shown(row.at(index, "").content).strip()), None):
            draft.warnings.append(row.at(index, "").problem("no_heading"))
    if len(rows) > 1 and len(rows[-1].cells) <= max(used) and all(len(r.cells) >= width for r in rows[:-1]):
        draft.warnings.append(sheet.problem("cut_off", rows[-1].number))
        doubt(Cell(layout, rows[-1].number, None, row_text(rows[-1])), "cut_off", None)
    return rows


def _remark(layout: Layout, cells: Sequence[object]) -> str | None:
    """A whole row of data is no footnote, even if its id begins as one does."""
    remark, required = remark_in(cells), layout.table.required
    if remark and ":" in remark and layout.table.name in ("relays", "stages", "lines"):
        own = (each.index for each in layout.headings if each.column.name in required)
        texts = {text for index in own if index < len(cells) and (text := shown(cells[index]).strip())}
        if len(texts) == len(required) and sum(bool(remark_in([text])) for text in texts) == 1:
            return remark if remark.endswith(":") else None
    return remark


def _set_aside(layout: Layout, number: int, cells: Sequence[object], used: list[int]) -> bool:
    """Keeps a line that is no data, to be read with the titles."""
    texts = list(dict.fromkeys(text for cell in cells if (text := narrow(shown(cell)).strip())))
    if not texts:
        return True
    text, in_use = " ".join(texts), any(shown(cells[index]).strip() for index in used if index < len(cells))
    if in_use and not (_remark(layout, cells) or (len(texts) == 1 and lone_remark(layout, text, number))):
        return False
    if not text.isdigit():  # the number of an empty row
        is_section = (bool(SECTION.match(text)) and not text.startswith("#")) or heads_a_mode(layout, text)
        layout.asides.append(Aside(number, text, is_section))
    if OF_ALL.search(text):
        layout.notes = [*layout.notes, text]
    return True


def _repeats_headings(layout: Layout, cells: Sequence[object]) -> bool:
    texts = [(h, shown(cells[h.index])) for h in layout.headings if h.index < len(cells)]
    return len(texts) > 1 and all(
        read_heading(layout.table, text) == (h.column, h.scale) for h, text in texts
    )


def _read_column(draft: Draft, heading: Heading, rows: list[Row], switched_off: list[Row]) -> None:
    if not rows or heading.scale is None:
        return
    layout, column, index = rows[0].layout, heading.column, heading.index
    name, known = column.name, {}
    signs = set(_COMPOUND.get((layout.table.name, name), ""))
    # Only the format's own heading says, unasked, that a setting is primary.
    unsure = layout.table.name == "stages" and name in SETTINGS
    unsure = unsure and (key(heading.text) != key(name) or "side" in layout.names or len(layout.captions) > 1)
    again = sum(each.column is column for each in layout.headings) > 1
    for row in rows:
        cell = row.cells[index] if index < len(row.cells) else ""
        if cell == "":
            continue
        if cell not in known or cell is True or cell is False:
            try:
                known[cell] = read_cell(cell, column, heading.scale, layout.decimals)
            except CellError as error:
                known[cell] = error
        value = known[cell]
        if type(value) is float and (unsure or again):
            value = Pending(value, PLAIN)
        if value is None:
            continue
        if type(value) in _PLAIN_TYPES and column.kind != "raw":
            row[name] = value
        elif isinstance(value, CellError) and name in OFF_IN_PLACE and says_off(cell):
            switched_off.append(row)
        elif isinstance(value, CellError) and value.entry != "broken" and set(narrow(shown(cell))) & signs:
            row[name] = [(row.at(index, heading.text), heading.scale)]
        elif isinstance(value, CellError):
            draft.errors.append(row.at(index, heading.text).problem(value.entry, **value.values))
            row.fail(name)
        elif isinstance(value, Pending) and value.scale.cycles:
            with draft.reading(row, name, source := row.at(index, heading.text)):
                row[name] = in_seconds(draft, source, value.value)
        elif isinstance(value, Pending):
            draft.waiting.append(Waiting(row, name, value, row.at(index, heading.text)))
        elif isinstance(value, Function):
            row[name] = value.name
            if value.stage:
                row["named_stage"] = value.stage
            if value.traits:
                row["traits"] = value.traits
        elif column.kind == "raw":
            row[name] = [*row.get(name, ()), (row.at(index, heading.text), heading.scale)]
        else:
            row[name] = value
