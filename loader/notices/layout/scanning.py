"""Goes down a sheet once, and parts it into notices."""

import re
from collections.abc import Callable
from itertools import islice

from ...files.sheet import Sheet, shown
from ...rows.draft import Cell
from ...spelling import key, narrow, tidy
from ...values.captions import stated_side
from ...values.units import decimal_marks
from ..vocabulary.lists import known
from ..vocabulary.remarks import read_sentence
from ..vocabulary.sections import read_section
from .breaks import Names, ends_within_a_row, names_in, next_header
from .columns import Column, item_lists
from .header import NAMING, Prose, is_labelled, labels_over_values, read_prose, role_of
from .headings import Rows, headings_at
from .lines import ListReader, comments_by_row
from .notice import Notice, list_layout, text_of

Meaning = Callable[[str | None, str], str | None]
_PLAIN_SHEET = re.compile(r"(?:sheet|table|page|工作表|表格?|第|续表?|定值单?)?\d*页?")
_CONTINUED = re.compile(r"\(?续[表页]?\d*\)?")


def filled_rows(sheet: Sheet, most: int | None = None) -> list[tuple[int, list[str]]]:
    rows = ((n, [tidy(shown(cell)) for cell in row]) for n, row in enumerate(sheet.rows) if row)
    return list(islice(((n, texts) for n, texts in rows if any(texts)), most))


def decimals_of(rows: Rows) -> frozenset[str]:
    return decimal_marks({text for _, texts in rows for text in texts if len(text) < 16 and text.isascii()})


class Scanner:
    """Scans the sheets of one file in turn, since a notice may go on in the next."""

    def __init__(self, meaning: Meaning, harmless: list[Cell], decimals: frozenset[str]) -> None:
        self.notices: list[Notice] = []
        self._meaning, self._harmless, self._decimals = meaning, harmless, decimals
        self._open: list[Notice] = []  # one, or one for each list where they are of different relays
        self._header: set[str] = set()
        self._names: Names = {}
        self._cut: Cell | None = None  # the row at which the list would break off, if nothing followed

    def scan(self, sheet: Sheet) -> None:
        rows, comments = filled_rows(sheet), comments_by_row(sheet)
        self._sheet, self._side, self._is_new = sheet, None, True
        self._layout = list_layout(sheet, 0, decimals_of(rows) or self._decimals)
        self._readers: list[ListReader] = []
        waiting: list[Prose] = []
        place, top, first = 0, 0, len(self.notices)
        while place < len(rows):
            number, texts = rows[place]
            by_column = not self._readers or self._readers[0].has_owners
            if found := headings_at(rows, place, any_label=by_column):
                self._settle(waiting, number, found[0])
                waiting, place, top = [], place + found[1], number
                self._cut = self._row(number, texts)
                continue
            place += 1
            if self._is_listed(texts, waiting):
                self._settle(waiting, number, None)
                waiting = []
                self._read(number, texts, comments.get(number, []))
                is_short = place == len(rows) and ends_within_a_row(sheet, top, number)
                self._cut = self._row(number, texts) if is_short else None
                continue
            cells = self._cells(number, texts)
            if waiting and (table := labels_over_values(waiting[-1], cells)):
                waiting[-1] = table
            else:
                waiting.append(read_prose(cells))
            waiting[-1].notes += [
                Cell(self._layout, number + 1, None, text) for _, text in comments.get(number, ())
            ]
        self._finish(waiting)
        # The page's header and footer are printed with each of the sheet's notices.
        margins = [read_prose([(0, Cell(self._layout, 1, None, text))]) for text in sheet.margins]
        still_open, self._open = self._open, self.notices[first:] or self._open
        self._add(margins, sections=False)
        self._open = still_open

    def cover(self, sheet: Sheet) -> None:
        """A sheet such as 封面 or 说明 speaks for all the file's notices."""
        self._sheet, self._layout, self._readers = sheet, list_layout(sheet, 0, self._decimals), []
        rows = [read_prose(self._cells(number, texts)) for number, texts in filled_rows(sheet)]
        for notice in self.notices:
            self._open = [notice]
            self._add(rows, sections=False)

    def _row(self, number: int, texts: list[str]) -> Cell:
        return Cell(self._layout, number + 1, None, ", ".join(dict.fromkeys(filter(None, texts))), 0)

    def _finish(self, waiting: list[Prose]) -> None:
        """The rows after the sheet's last item may begin a notice that has no list."""
        start = next_header(waiting, self._names)
        if start is None and not self._names:
            titles = (n for n, prose in enumerate(waiting) if prose.titles)
            start = next((n for n in titles if not _texts(waiting[n : n + 1]) <= self._header), None)
        self._end(waiting[:start])
        if start is not None:
            self._without_list(self._last_header(waiting[start:]))

    def _end(self, rows: list[Prose]) -> None:
        self._close()
        self._add(rows, sections=False)
        for notice in self._open:
            notice.cut = self._cut
        self._cut = None

    def _last_header(self, head: list[Prose]) -> list[Prose]:
        """Of headers that follow one another, all but the last are notices without a list."""
        while start := next_header(head):
            self._without_list(head[:start])
            head = head[start:]
        return head

    def _without_list(self, head: list[Prose]) -> None:
        self._begin(head, 0)
        self._add(head, sections=False)

    def _cells(self, number: int, texts: list[str]) -> list[tuple[int, Cell]]:
        """A merged cell once, and none that is struck out."""
        found = []
        for n, text in enumerate(texts):
            if text and not (n and text == texts[n - 1]):
                cell = Cell(self._layout, number + 1, None, text, n)
                if (number, n) in self._sheet.struck:
                    self._harmless.append(cell)
                else:
                    found.append((n, cell))
        return found

    def _is_listed(self, texts: list[str], waiting: list[Prose]) -> bool:
        readers = [reader for reader in self._readers if reader.is_item(texts)]
        if not readers:
            return False
        first, name = next(filter(None, texts)), readers[0].name(texts)
        if readers[0].has_owners and first == name and role_of(name) not in (None, "aside"):
            return True
        if (
            first == name
            and role_of(name) in ("zone", "item")
            and not any(item.function for item in known(name))
        ):
            # 'CT变比 | 600/5' may belong to the header of the next notice.
            pairs = len(self._readers) == 1 and any(role_of(text) for text in texts if text not in ("", name))
            return not pairs and self._start(waiting) is None
        return not is_labelled(first) and not (first != name and role_of(first) == "item" and not known(name))

    def _read(self, number: int, texts: list[str], comments: list[tuple[int, str]]) -> None:
        for place, reader in enumerate(self._readers):
            notice = self._open[place % len(self._open)]
            if reader.is_item(texts):
                notice.lines += reader.read(self._layout, number, texts, comments)
                continue
            for column, cell in self._cells(number, texts):
                if (
                    column in reader.items.span
                    and text_of(cell) == reader.name(texts)
                    and not is_labelled(text_of(cell))
                ):
                    reader.open(cell)
                elif column in reader.items.span and column >= reader.items.item:
                    notice.notes.append(cell)

    def _start(self, waiting: list[Prose]) -> int | None:
        """The row at which a header begins."""
        current = self._open[0] if self._open else None
        for place, prose in enumerate(waiting):
            if prose.titles or any(
                role in NAMING
                or (
                    role in ("number", "substation")
                    and current
                    and current.said(role) not in ("", text_of(cell))
                )
                for _, role, cell in prose.fields
            ):
                while place and waiting[place - 1].fields and not waiting[place - 1].aside:
                    place -= 1
                return place
        return None

    def _settle(self, waiting: list[Prose], number: int, columns: list[Column] | None) -> None:
        """The rows since the last item end one notice, begin the next, or head a section."""
        if not waiting and not columns:
            return
        start = 0 if self._is_new else self._start(waiting)
        head = waiting[start:] if start is not None else []
        goes_on = start is None or self._goes_on(head)
        if not goes_on:
            if not self._is_new:
                self._end(waiting[:start])
            waiting = head = self._last_header(head)
        before = self._readers
        if columns or not goes_on:
            self._close()
            self._layout = list_layout(self._sheet, number, self._layout.decimals)
            device = next((text_of(c) for p in head for _, role, c in p.fields if role == "device"), None)
            device = device or (self._open[0].said("device") if goes_on else None)
            lists = (
                item_lists(columns, lambda text: self._meaning(device, text))
                if columns
                else [r.items for r in before]
            )
            self._readers = [ListReader(each, self._sheet, self._harmless) for each in lists]
            for reader, other in zip(self._readers, before if goes_on else (), strict=False):
                reader.follow(other)
        if not goes_on:
            self._begin(head, number)
        if self._is_new and self._sheet.name and key(self._sheet.name) and read_section(self._sheet.name):
            for reader in self._readers:
                reader.open(Cell(self._layout, number + 1, None, self._sheet.name))
        self._add(waiting, sections=True, above=self._is_new or not goes_on)
        self._is_new = False

    def _goes_on(self, head: list[Prose]) -> bool:
        """A header that says nothing new is repeated on a further page or sheet."""
        if not self._open or not _texts(head) <= self._header:
            return False
        if not self._is_new:
            return True
        name = self._sheet.name or ""
        plain = _PLAIN_SHEET.fullmatch(key(name)) or read_section(name)
        return bool(plain) and not self._sheet.hidden and not self._open[0].sheet.hidden

    def _begin(self, head: list[Prose], number: int) -> None:
        self._header, self._names = _texts(head), names_in(head)
        first = next(
            (cell for prose in head for _, cell in prose.cells), Cell(self._layout, number + 1, None, "")
        )
        names = [
            [(column, text_of(cell)) for column, role, cell in prose.fields if role == each]
            for prose in head
            for each in NAMING
        ]
        names += [[(column, text_of(cell)) for column, cell in prose.titles] for prose in head]
        apart = len(self._readers) > 1 and any(
            len({text for _, text in row}) == len(self._readers) for row in names
        )
        self._open = [Notice(first, side=self._side) for _ in (self._readers if apart else [None])]
        self.notices += self._open
        self._side = self._side or stated_side(
            " ".join(narrow(text_of(c)) for prose in head for _, c in prose.titles)
        )

    def _close(self) -> None:
        for reader in self._readers:
            reader.close()

    def _at(self, column: int, alone: bool) -> list[Notice]:
        if alone or len(self._open) != len(self._readers):
            return self._open
        return [
            notice
            for notice, reader in zip(self._open, self._readers, strict=True)
            if column in reader.items.span
        ]

    def _add(self, rows: list[Prose], *, sections: bool, above: bool = False) -> None:
        for prose in rows if self._open else ():
            self._harmless += prose.aside
            alone = len(prose.cells) == 1
            for column, role, cell in prose.fields:
                for notice in self._at(column, alone):
                    if text_of(notice.fields.setdefault(role, cell)) != text_of(cell) and role != "date":
                        notice.notes.append(cell._replace(content=f"{cell.heading}:{cell.content}"))
            for column, line in prose.lines:
                for notice in self._at(column, alone):
                    notice.lines.append(line)
            for column, cell in prose.titles:
                for notice in self._at(column, alone):
                    notice.titles.append(cell)
            loose = [
                (n, c)
                for n, c in prose.loose
                if not re.fullmatch(r"[\d一二三四五六七八九十]{1,3}[.、]?", text_of(c)) or n
            ]
            notes = list(prose.notes)
            for column, cell in loose:
                is_heading = read_section(text_of(cell)) or (
                    not above and read_sentence(text_of(cell)) is None
                )
                if sections and is_heading and len(loose) <= len(self._readers):
                    for reader in self._readers:
                        if len(loose) == 1 or column in reader.items.span:
                            reader.open(cell)
                else:
                    notes.append(cell)
            for notice in self._open:
                notice.notes += notes


def _texts(head: list[Prose]) -> set[str]:
    """What tells one header from another."""
    cells = [cell for p in head for cell in (*(c for *_, c in p.fields), *(c for _, c in p.titles))]
    cells += [value.cell for prose in head for _, line in prose.lines for value in line.values]
    cells += [
        c
        for p in head
        for _, c in p.loose
        if (read_sentence(text_of(c)) or ())[:1] == (("cancelled", "", ()),)
    ]
    return {key(_CONTINUED.sub("", narrow(text_of(cell)))) for cell in cells}
