"""Splits a setting sheet that holds several lists, side by side or one relay under another."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from ..files.sheet import shown
from ..spelling import narrow
from ..study_format.tables import ITEM_ROWS
from ..values.captions import stated_side
from ..values.item_names import parse_item
from .headings import Layout, find_layout, read_heading

_TITLE = re.compile(r"定值(?:通知)?单|setting sheet", re.I)


def blocks(layout: Layout) -> list[Layout]:
    """Each list as a sheet of its own, whose cells keep their places."""
    if layout.table is not ITEM_ROWS:
        return [layout]
    return [part for block in _stacked(layout) for part in _side_by_side(block)]


def _part(layout: Layout, rows: Sequence[Sequence[object]]) -> Layout | None:
    found = find_layout(replace(layout.sheet, rows=rows), ITEM_ROWS)
    return found if found and found.is_whole else None


def _names_relay(row: Sequence[object]) -> bool:
    """A line such as '保护名称: R2'."""
    labels = (narrow(shown(cell)).partition(":")[0] for cell in row if isinstance(cell, str))
    return any((found := read_heading(ITEM_ROWS, text)) and found[0].name == "relay" for text in labels)


def _starts(layout: Layout) -> list[tuple[int, int]]:
    """For each later relay, the row at which its list begins and the row that names it."""
    items = [heading.index for heading in layout.headings if heading.column.name == "item"]
    found, title, label = [], None, None
    for number, row in enumerate(layout.sheet.rows[layout.first :], layout.first):
        if any(parse_item(shown(row[index])) for index in items if index < len(row)):
            if label is not None:
                found.append((title or label, label))
            title = label = None
        elif label is None and _names_relay(row):
            label = number
        elif label is None and _TITLE.search(" ".join(map(shown, row))):
            title = title or number
    return found


def _stacked(layout: Layout) -> list[Layout]:
    if "relay" in layout.names or not (starts := _starts(layout)):
        return [layout]
    rows = layout.sheet.rows
    found = [replace(layout, sheet=replace(layout.sheet, rows=rows[: starts[0][0]]))]
    headings = rows[layout.top : layout.first]
    for (start, label), (end, _) in pairwise([*starts, (len(rows), 0)]):
        part = _part(layout, [*[()] * start, *rows[start:end]])
        if part is None:  # it shares the headings of the first
            above = [*[()] * (start - len(headings)), *rows[start : label + 1]]
            sheet = replace(layout.sheet, rows=[*above, *headings, *rows[label + 1 : end]])
            part = replace(layout, sheet=sheet, top=len(above), first=label + 1, headings=[*layout.headings])
        if not stated_side(" ".join(part.titles)):
            part.notes = layout.titles
        found.append(part)
    return found


def _side_by_side(layout: Layout) -> list[Layout]:
    named = [(h.index, h.column.name) for h in layout.headings if h.column.name in ("item", "value")]
    items = [index for (index, name), (_, then) in pairwise(named) if (name, then) == ("item", "value")]
    if len(items) < 2:
        return [layout]
    rows = layout.sheet.rows
    top = dict(enumerate(rows[layout.top]))
    # Columns in front of the first list belong to all, unless each list has its own.
    lead = 0
    while lead < items[0] and top.get(items[0] - lead - 1) == top.get(items[1] - lead - 1):
        lead += 1
    found = []
    for left, right in pairwise([*(index - lead for index in items), max(map(len, rows))]):
        own = [
            [cell if n < items[0] - lead or left <= n < right else "" for n, cell in enumerate(row)]
            for row in rows[layout.top :]
        ]
        if (part := _part(layout, [*rows[: layout.top], *own])) is None:
            return [layout]
        part.notes = list(layout.notes)
        found.append(part)
    return found
