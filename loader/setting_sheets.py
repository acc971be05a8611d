"""Setting sheets (定值单), one item or one relay to a row, as rows of the `stages` table."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from pathlib import PurePath
from typing import NamedTuple

from . import units
from .draft import Cell, Draft, Row
from .headings import Layout, read_heading
from .items import CONTROL_WORDS, Item, parse_item
from .references import Ids
from .schema import word
from .sheet import shown
from .spelling import ENABLED, CellError, key
from .tables import ITEM_ROWS, TABLES
from .values import put, setting_column

_STAGES, _RELAYS = TABLES["stages"], TABLES["relays"]
_RATIOS = ("ct_ratio", "vt_ratio", "earth_ct_ratio")
_VOLTAGES = ("undervoltage_pu", "negative_voltage_pu")


class Entry(NamedTuple):
    item: Item
    cell: Cell
    unit: str = ""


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
    for name, found in entries.items():
        _Relay(draft, relays.rows[name]).read(found)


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
        entries[owner] += [Entry(Item(None, None, n), labelled[n]) for n in _RATIOS if n in labelled]
    return owner


def _entries(draft: Draft, row: Row) -> Iterator[Entry]:
    found = [(item, row.at(index, text), units.PLAIN) for index, text, item in row.layout.items]
    if row.layout.table is not _RELAYS:
        yield from (Entry(Item(None, None, name), row.cell(name)) for name in _RATIOS if name in row)
    if "item" in row:
        item = parse_item(row["item"])
        if item is None:
            draft.warn(row, "item", "item_left")
        elif row.lacks("value") and (item.field != "bare" or item.stage):
            draft.refuse(row, "value", "blank")
        found += [(item, cell, written) for cell, written in row.get("value", ()) if item]
    elif "value" in row:
        draft.refuse(row, "item", "blank")
    for item, cell, written in found:
        if shown(cell.content).strip():
            with draft.reading(row, "value", cell):
                written = item.scale.over(written.over(units.Scale(side=row.get("side"))))
                yield Entry(item._replace(scale=written), cell, row.get("unit", ""))


class _Relay:
    """Gathers one relay's items into stages."""

    def __init__(self, draft: Draft, relay: Row) -> None:
        self._draft, self._relay = draft, relay
        self._stages: dict[tuple[str, int], Row] = {}
        self._voltages = Row(relay.layout, relay.number, ())

    def read(self, entries: list[Entry]) -> None:
        entries = [_settled(entry) for entry in entries]
        self._read_rated([entry for entry in entries if entry.item.field in _RATIOS and entry.item.stage])
        # Values make the stages; control words, and times that two functions share, then apply to them.
        entries.sort(key=lambda entry: (entry.item.field in CONTROL_WORDS, entry.item.function == "distance"))
        for entry in entries:
            item = entry.item
            if item.field in _VOLTAGES:
                put(
                    self._draft,
                    self._voltages,
                    _STAGES.column[item.field],
                    entry.cell,
                    unit=entry.unit or "V",
                )
            elif item.function is None:
                if not item.stage:
                    put(self._draft, self._relay, _RELAYS.column[item.field], entry.cell)
            elif item.field in CONTROL_WORDS:
                self._control(entry)
            elif item.function != "distance":
                self._value(self._stage(entry), entry)
            elif item.field != "setting" and (stages := self._matching(item)):
                for stage in stages:
                    self._value(stage, entry)
            else:
                self._draft.errors.append(entry.cell.problem("which_distance"))

    def _read_rated(self, entries: list[Entry]) -> None:
        """A ratio that is given as its two rated values."""
        for name in _RATIOS:
            sides = {entry.item.stage: entry for entry in entries if entry.item.field == name}
            if len(sides) == 2:
                text = "/".join(shown(sides[side].cell.content) + key(sides[side].unit) for side in (1, 2))
                put(self._draft, self._relay, _RELAYS.column[name], sides[1].cell._replace(content=text))
            elif sides:
                self._draft.warnings.extend(entry.cell.problem("item_left") for entry in sides.values())

    def _stage(self, entry: Entry) -> Row:
        function = entry.item.function or ""
        number = entry.item.stage or (3 if function == "phase_current" else 1)
        if (function, number) not in self._stages:
            row = self._stages[function, number] = Row(entry.cell.layout, entry.cell.number, ())
            for column, value in (("relay", self._relay["id"]), ("function", function), ("stage", number)):
                row.take(column, value, entry.cell)
            self._draft.rows["stages"].append(row)
        return self._stages[function, number]

    def _matching(self, item: Item) -> list[Row]:
        # Beside 速断 and 限时速断, a control word for plain 过流 is that of the third stage alone.
        number = item.stage or (3 if item.function == "phase_current" and self._has_plain_third else None)
        found = self._stages.items()
        return [
            row for (function, n), row in found if (item.function or "") in function and number in (None, n)
        ]

    @property
    def _has_plain_third(self) -> bool:
        third = self._stages.get(("phase_current", 3))
        if third is None:
            return False
        cell = third.cell("stage")
        row = cell.layout.sheet.rows[cell.number - 1] if cell.layout.table is ITEM_ROWS else [cell.heading]
        return any((item := parse_item(shown(text))) and item.function and not item.stage for text in row)

    def _value(self, stage: Row, entry: Entry) -> None:
        field = entry.item.field
        column = setting_column(stage["function"]) if field == "setting" else _STAGES.column[field]
        put(self._draft, stage, column, entry.cell, entry.item.scale, entry.unit)

    def _control(self, entry: Entry) -> None:
        draft, item = self._draft, entry.item
        read = Row(entry.cell.layout, entry.cell.number, ())
        put(draft, read, word("on", "", _STAGES.column["directional"].words or ENABLED), entry.cell)
        if "on" not in read:
            return
        on = read["on"] != (item.field == "disabled")
        stages = self._matching(item)
        if not stages and on and item.field in ("enabled", "disabled") and item.function != "distance":
            stages = [self._stage(entry)]
        elif not stages and on:
            draft.warnings.append(entry.cell.problem("item_left"))
        for stage in stages:
            if item.field in ("enabled", "disabled"):
                stage["enabled"] = on and stage.get("enabled", True)  # a control word and a link both count
            elif item.field != "supervised":
                stage[item.field] = on
            elif on and not self._voltages and not self._voltages.failed:
                draft.errors.append(entry.cell.problem("no_voltage_setting"))
            elif on:
                stage.update(self._voltages)


def _settled(entry: Entry) -> Entry:
    """An item that names only a stage is its control word, unless it has a unit or is no yes or no."""
    if entry.item.field != "bare":
        return entry
    try:
        ENABLED.read(shown(entry.cell.content))
    except CellError:
        return entry._replace(item=entry.item._replace(field="setting"))
    has_unit = entry.item.scale.factor or key(entry.unit)
    return entry._replace(item=entry.item._replace(field="setting" if has_unit else "enabled"))
