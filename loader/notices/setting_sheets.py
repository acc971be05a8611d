"""Setting sheets (定值单), one item or one relay to a row, as rows of the `stages` table."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from pathlib import PurePath

from ..files.sheet import shown
from ..rows.draft import Cell, Draft, Row
from ..rows.references import Ids
from ..sheets.headings import Layout, read_heading
from ..spelling import key
from ..study_format.tables import ITEM_ROWS, TABLES
from ..values import units
from ..values.cells import is_nothing
from ..values.item_names import CONTROL_WORDS, Item, parse_item
from .relay_items import RATIOS, Entry, RelayItems

_RELAYS = TABLES["relays"]


def read_setting_sheets(draft: Draft, rows: list[Row]) -> None:
    relays, entries = Ids(draft, "relays"), defaultdict(list[Entry])
    owners: dict[Layout, str | None] = {}
    for row in rows + [row for row in draft.rows["relays"] if row.layout.items]:
        layout = row.layout
        if layout.table is ITEM_ROWS and "relay" not in layout.names:
            if layout not in owners:
                owners[layout] = _owner(draft, layout, relays, entries)
            name = owners[layout]
        else:
            name = row.get("id" if layout.table is _RELAYS else "relay")
            if layout.table is ITEM_ROWS and row.lacks("relay") and layout in owners:
                name = owners[layout]  # a merged cell, saved as text
            elif layout.table is ITEM_ROWS and (name or not row.lacks("relay")):
                owners[layout] = name
            elif layout.table is not _RELAYS and row.lacks("relay"):
                draft.refuse(row, "relay", "blank")
        if name is not None:
            entries[name].extend(_entries(draft, row))
    for row in draft.rows["stages"]:
        if not row.keys().isdisjoint(RATIOS) and "relay" in row:
            entries[row["relay"]].extend(_ratios(row))
    for name, found in entries.items():
        RelayItems(draft, relays.rows[name]).read(found)


def _owner(draft: Draft, layout: Layout, relays: Ids, entries: dict[str, list[Entry]]) -> str | None:
    """The relay of a sheet without a column for it: from '保护名称: R1' above it, or from its name."""
    parts = [part.strip() for title in layout.titles for part in re.split(r":(?!\d+$)|\s{2,}", title)]
    parts = [part for part in parts if part]
    labelled = {}
    for label, value in pairwise(parts):
        if found := read_heading(ITEM_ROWS, label):
            labelled[found[0].name] = Cell(layout, layout.top, label, value)
    names = [shown(labelled["relay"].content)] if "relay" in labelled else []
    for text in () if names else (layout.sheet.name or "", PurePath(layout.sheet.file or "").stem, *parts):
        names += [
            text,
            re.sub(r"(?i)(?:保护)?定值(?:通知)?单|setting[ _]?sheet|\(.次值?\)", "", text).strip(" _-"),
        ]
    owner = next(filter(None, map(relays.find, names)), None)
    if owner is None:
        draft.errors.append(layout.sheet.problem("no_owner", layout.top + 1))
    else:
        entries[owner] += [Entry(Item(None, None, n), labelled[n]) for n in RATIOS if n in labelled]
    return owner


def _ratios(row: Row) -> list[Entry]:
    return [Entry(Item(None, None, name), row.cell(name)) for name in RATIOS if name in row]


def _entries(draft: Draft, row: Row) -> Iterator[Entry]:
    found = [(item, row.at(index, text), units.PLAIN) for index, text, item in row.layout.items]
    if row.layout.table is not _RELAYS:
        yield from _ratios(row)
    if "item" in row:
        item = parse_item(row["item"])
        if item is None:
            draft.warn(row, "item", "item_left")
        elif row.lacks("value") and (item.field != "bare" or item.stage):
            draft.refuse(row, "value", "blank")
        found += [(item, cell, written) for cell, written in row.get("value", ()) if item]
        if item and item.function:
            yield from _beside(row, item)
            if "time_s" in row and item.field == "bare":
                found = [(each._replace(field="setting"), cell, unit) for each, cell, unit in found]
    elif "value" in row:
        draft.refuse(row, "item", "blank")
    for item, cell, written in found:
        if not is_nothing(cell.content) or (item.field in CONTROL_WORDS and key(shown(cell.content)) == "无"):
            with draft.reading(row, "value", cell):
                written = item.scale.over(written.over(units.Scale(side=row.get("side"))))
                yield Entry(item._replace(scale=written), cell, row.get("unit", ""))


def _beside(row: Row, item: Item) -> Iterator[Entry]:
    """Columns for the time and the control word, beside an item's value."""
    for heading in row.layout.headings:
        if (name := heading.column.name) in ("time_s", "enabled") and name in row:
            field = item.field if name == "enabled" and item.field in CONTROL_WORDS else name
            yield Entry(item._replace(field=field, scale=heading.scale or units.PLAIN), row.cell(name))
