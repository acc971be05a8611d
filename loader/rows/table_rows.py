"""Reads the rows under a sheet's headings."""

import re
from collections.abc import Sequence

from ..files.sheet import shown
from ..sheets.headings import Heading, Layout, read_heading
from ..spelling import CellError, key, nearest
from ..values.cells import Pending, read_cell, says_off
from ..values.functions import Function
from ..values.units import PLAIN, decimal_marks
from .draft import Draft, Row, Waiting
from .remarks import OF_ALL, PRIVATE, check_remarks, fill_down, remark_in, take_units_from_captions

_PLAIN = re.compile(r"(?!total$)[\w][\w@. -]*", re.I | re.ASCII)
SETTINGS = ("pickup_a", "reach_ohm", "resistance_ohm", "blinder_ohm")
OFF_IN_PLACE = ("pickup_a", "reach_ohm")  # 退出 in place of these disables the stage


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
    _check_headings(draft, layout)
    rows = _data_rows(draft, layout)
    take_units_from_captions(layout)
    fill_down(draft, layout, rows)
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
    for row in switched_off:
        row["enabled"] = False
    for row in rows if absent else ():
        row.failed += absent
    waiting = {(id(each.row), each.column) for each in draft.waiting}
    for name in required if layout.table.name != "setting_sheet" else ():
        for row in rows:
            if row.lacks(name) and (id(row), name) not in waiting:
                draft.refuse(row, name, "blank")
    return rows


def _check_headings(draft: Draft, layout: Layout) -> None:
    sheet, table, number = layout.sheet, layout.table, layout.top + 1
    # Where '编号' and '线路名称' both stand, the more telling one is the id.
    for name in ("id", "relay", "item"):
        rivals = sorted((h for h in layout.headings if h.column.name == name), key=_rank)
        for heading in rivals[1:]:
            if _rank(heading) > _rank(rivals[0]):
                layout.headings.remove(heading)
                draft.warnings.append(sheet.problem("column_left", number, heading.text, used=rivals[0].text))
    if table.name == "stages" and "setting" not in layout.names:
        layout.unknown += [(h.index, h.text) for h in layout.headings if h.column.name == "unit"]
    seen = set()
    for heading in layout.headings[:]:
        if heading.scale is None:
            draft.errors.append(sheet.problem("unit", number, heading.text, unit=heading.column.unit or "1"))
        elif (heading.column.name, heading.scale) in seen:
            draft.errors.append(sheet.problem("column_twice", number, heading.text, name=heading.column.name))
            layout.headings.remove(heading)
        seen.add((heading.column.name, heading.scale))
    for _, text in layout.unknown:
        if PRIVATE.fullmatch(key(text)) or not key(text):
            continue
        if table.model is None and table.takes_items:
            draft.warnings.append(sheet.problem("item_left", number, text))
        else:
            names = [column.heading("en" if text.isascii() else "zh") for column in table.columns]
            draft.warnings.append(
                sheet.problem("unknown_column", number, text, nearest=nearest(text, names, 0))
            )


def _rank(heading: Heading) -> int:
    stems = [key(stem) for stem in heading.column.stems]
    return stems.index(key(heading.text)) if key(heading.text) in stems else len(stems)


def _data_rows(draft: Draft, layout: Layout) -> list[Row]:
    sheet, rows = layout.sheet, []
    used = [heading.index for heading in layout.headings] + [index for index, _, _ in layout.items]
    width = 1 + max(used + [index for index, _ in layout.unknown])
    for number, cells in enumerate(sheet.rows[layout.first :], layout.first + 1):
        first = cells[used[0]] if used[0] < len(cells) else ""
        # Most rows are plain data, which their first cell shows at once.
        if not (
            isinstance(first, str) and _PLAIN.fullmatch(first) and first != sheet.rows[layout.top][used[0]]
        ):
            if not any(shown(cells[index]).strip() for index in used if index < len(cells)) and not any(
                shown(cell).strip() for cell in cells[width:]
            ):
                continue
            if _repeats_headings(layout, cells):
                continue
            if remark := remark_in(cells):
                draft.warnings.append(sheet.problem("row_left", number, None, remark))
                if OF_ALL.search(remark):
                    layout.notes = [*layout.notes, remark]
                continue
        if len(cells) > width and (beyond := next((c for c in cells[width:] if shown(c).strip()), "")) != "":
            # In a CSV file a stray delimiter has moved the row's values.
            (draft.warnings if sheet.name else draft.errors).append(
                sheet.problem("no_heading", number, None, beyond)
            )
        rows.append(Row(layout, number, cells))
    named = {*used, *(index for index, _ in layout.unknown), 0}
    for index in set(range(width)) - named:
        if row := next((row for row in rows if shown(row.at(index, "").content).strip()), None):
            draft.warnings.append(row.at(index, "").problem("no_heading"))
    if len(rows) > 1 and len(rows[-1].cells) <= max(used) and all(len(r.cells) >= width for r in rows[:-1]):
        draft.warnings.append(sheet.problem("cut_off", rows[-1].number))
    return rows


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
        if isinstance(value, CellError) and name in OFF_IN_PLACE and says_off(cell):
            switched_off.append(row)
        elif isinstance(value, CellError):
            draft.errors.append(row.at(index, heading.text).problem(value.entry, **value.values))
            row.fail(name)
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
