"""Tells the sheets that hold notices by their content, and gives one `Notice` for each relay's list."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from ...files.sheet import Sheet
from ...rows.draft import Cell, Draft
from ...rows.references import Ids
from ...sheets.headings import Layout, find_layout, read_heading
from ...sheets.recognition import is_aside, is_notes, named_tables
from ...study_format.columns import Table
from ...study_format.tables import RELAY_ROWS, TABLES
from ..vocabulary.lists import is_vocabulary, known
from .columns import is_side
from .header import TITLE, role_of
from .headings import headings_at
from .notice import Line, Notice, text_of
from .relay_rows import of_relay_rows, of_relays_table
from .scanning import Meaning, Scanner, filled_rows

_SEARCHED_ROWS = 80


@dataclass
class Found:
    lists: list[Sheet] = field(default_factory=list)
    covers: list[Sheet] = field(default_factory=list)
    relay_rows: list[Layout] = field(default_factory=list)
    vocabularies: list[Sheet] = field(default_factory=list)
    blanks: list[tuple[str, Sheet]] = field(default_factory=list)  # each with the name that it goes by


def find_notices(sheets: list[Sheet]) -> tuple[Found, list[Sheet]]:
    """The notices, and the other sheets."""
    found, others = Found(), []
    for sheet in sheets:
        stem = PurePath(sheet.file or "").stem
        tables = named_tables(sheet.name or "") or named_tables(stem)
        named = TABLES["stages"] in tables
        other = bool(tables) and not named
        if is_vocabulary(sheet.name or "") or is_vocabulary(stem):
            found.vocabularies.append(sheet)
        elif sheet.name and (is_aside(sheet.name) or is_notes(sheet.name)):
            others.append(sheet)
        elif not (other and _fits(sheet, tables[0])) and _has_list(sheet, named, other_table=other):
            found.lists.append(sheet)
        elif (named or not tables) and (layout := _relay_rows(sheet, named)):
            found.relay_rows.append(layout)
        else:
            others.append(sheet)
    filled = {sheet.file for sheet in sheets if filled_rows(sheet, 1)}
    for sheet in (each for each in others if not filled_rows(each, 1)):
        names = [sheet.name, None if sheet.file in filled else PurePath(sheet.file or "").stem]
        found.blanks += [(name, sheet) for name in names if name]
    # In a workbook of nothing but notices, the cover and the notes belong to them.
    files = {sheet.file for sheet in found.lists}
    files -= {each.file for each in others if not is_notes(each.name or "") and filled_rows(each, 1)}
    found.covers = [sheet for sheet in others if sheet.file in files and not sheet.hidden]
    return found, [sheet for sheet in others if sheet not in found.covers]


def _fits(sheet: Sheet, table: Table) -> bool:
    layout = find_layout(sheet, table)
    return bool(layout and layout.is_whole)


def _has_list(sheet: Sheet, named: bool, *, other_table: bool) -> bool:
    rows = filled_rows(sheet, _SEARCHED_ROWS)
    for place in range(len(rows)):
        if found := headings_at(rows, place, any_label=True):
            roles = {column.role for column in found[0]}
            names = [n for n, column in enumerate(found[0]) if column.role in ("item", "group")]
            cells = [[texts[n] for n in names if n < len(texts)] for _, texts in rows[place + 1 :]]
            items = [item for row in cells for text in (*row, "".join(row)) for item in known(text)]
            titled = any(TITLE.search(text) for _, texts in rows[:place] for text in texts)
            is_table = (
                any(read_heading(TABLES["stages"], c.text) for c in found[0] if c.role is None and c.text)
                and "group" in roles
            )
            if is_table and not any(item.stage for item in items):
                return False
            if other_table:  # by its name. The settings of other devices have such columns too
                return "relay" not in roles and any(item.function and item.stage for item in items)
            return named or titled or any(item.function for item in items)
    return False


def _relay_rows(sheet: Sheet, named: bool) -> Layout | None:
    layout = find_layout(sheet, RELAY_ROWS)
    if not (
        layout
        and layout.is_whole
        and (named or any(item.field != "bare" and item.function for *_, item in layout.items))
    ):
        return None
    # The tables of stages and of relays may also have such headings.
    for table, column in (("stages", "function"), ("relays", "bus")):
        if any(
            (read_heading(TABLES[table], text) or [None])[0] is TABLES[table].column[column]
            for _, text in layout.unknown
        ):
            return None
    return layout


def read_layouts(draft: Draft, found: Found, meaning: Meaning) -> list[Notice]:
    decimals = frozenset().union(*(layout.decimals for layout in draft.layouts))
    scanners: dict[str | None, Scanner] = defaultdict(lambda: Scanner(meaning, draft.harmless, decimals))
    for sheet in found.lists:
        scanners[sheet.file].scan(sheet)
    for sheet in found.covers:
        scanners[sheet.file].cover(sheet)
    notices = [each for scanner in scanners.values() for each in scanner.notices]
    _sides_as_parts(notices, Ids(draft, "relays"))
    notices = [part for each in notices for part in _by_relay(each)]
    notices += [
        each for layout in found.relay_rows for each in of_relay_rows(layout, draft.harmless, decimals)
    ]
    return notices + of_relays_table(draft.rows["relays"])


def _sides_as_parts(notices: list[Notice], relays: Ids) -> None:
    """高后备 in a relay's place is a side of the notice's transformer, unless a relay has that name."""
    for line in (line for notice in notices for line in notice.lines if line.labels and not line.part):
        role, name = line.labels[-1][0], text_of(line.labels[-1][1])
        if role in ("relay", "name") and is_side(name) and not relays.find(name):
            line.part, line.labels = name, line.labels[:-1]


def _by_relay(notice: Notice) -> list[Notice]:
    """A list of several relays as a notice for each, with the header and the notes that they share."""
    parts: dict[tuple[str, ...], Notice] = {}
    common: list[Line] = []
    for line in notice.lines:
        if not line.labels:
            common.append(line)
            continue
        names = tuple(text_of(cell) for _, cell in line.labels)
        if names not in parts:
            fields: dict[str, Cell] = notice.fields | dict(line.labels)
            parts[names] = replace(notice, start=line.labels[-1][1], fields=fields, lines=[])
        role = role_of(text_of(line.name))
        if role not in (None, "item", "aside") and line.values and not known(text_of(line.name)):
            if text_of(line.values[0].cell):
                parts[names].fields[role] = line.values[0].cell
        else:
            parts[names].lines.append(line)
    if not parts:
        return [notice]
    # Rows of a list that name no relay are not everyone's, as the header's are.
    unnamed = [line for line in common if not line.in_header]
    for part in parts.values():
        part.lines += [line for line in common if line.in_header]
    return [*parts.values(), *([replace(notice, lines=unnamed)] if unnamed else [])]
