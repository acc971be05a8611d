"""Writes grids for Excel, in which users' text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from math import isfinite
from pathlib import Path
from typing import Any
from unicodedata import east_asian_width

from ...model import InputError
from ...wording import LANGUAGES, Text, say
from ..problems import cell_name
from .atomic import atomic_path
from .limits import CELL_CHARACTERS, SHEET_ROWS
from .text_files import FORMULA

_WIDEST = 50
# LibreOffice takes the middle of weak_x1_ohm for an escape, unless the text is in two runs.
_SHORT_ESCAPE = re.compile(r"_x[0-9A-Fa-f]{1,3}_")


@lru_cache(maxsize=4096)
def _as_text(text: str) -> str:
    return "'" + text if FORMULA.match(text.lstrip()) else text


def _csv_cell(value: object) -> object:
    if isinstance(value, str):
        return _as_text(value)
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def csv_bytes(grid: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO(newline="")
    csv.writer(text).writerows([_csv_cell(value) for value in row] for row in grid)
    # Excel takes a file for UTF-8 only by its byte-order mark, which plain ASCII can do without.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def require_readable(name: str, grid: Sequence[Sequence[object]]) -> None:
    """Refuses text that would not read back from a CSV file."""
    most = csv.field_size_limit() - 1  # an apostrophe may be put before it
    for number, row in enumerate(grid):
        for column, value in enumerate(row):
            if isinstance(value, str) and len(value) > most:
                cell = _cell(name, grid, number, column)
                raise InputError(Text.of("workbooks.too_long_for_csv", **cell, most=most))


def _cell(name: str, grid: Sequence[Sequence[object]], number: int, column: int) -> dict[str, object]:
    count = _length(str(grid[number][column]))
    return {"sheet": name, "cell": cell_name(number + 1, column), "column": grid[0][column], "count": count}


@contextmanager
def new_workbook(path: Path) -> Iterator[Any]:
    import xlsxwriter

    content = io.BytesIO()
    book = xlsxwriter.Workbook(content, {"in_memory": True})
    yield book
    book.close()
    with atomic_path(path) as temporary:
        temporary.write_bytes(content.getvalue())


def width(value: object) -> int:
    return sum(1 + (east_asian_width(each) in "WF") for each in str(value)[:_WIDEST])


def _length(text: str) -> int:
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


def _is_too_long(text: str) -> bool:
    return len(text) > CELL_CHARACTERS // 2 and _length(text) > CELL_CHARACTERS


def shortened(text: str) -> str:
    """As much as a cell holds. The note comes first, since Excel shows only the start of so long a text."""
    if not _is_too_long(text):
        return text
    note = "".join(say("workbooks.cut", lang, count=_length(text)) for lang in LANGUAGES)
    units = f"{note}\n{text}".encode("utf-16-le", "surrogatepass")
    return units[: 2 * (CELL_CHARACTERS - 1)].decode("utf-16-le", "ignore") + "…"


def write_sheet(
    book: Any, name: str, grid: Sequence[Sequence[object]], *, wrap: bool = False, shorten: bool = False
) -> Any:
    """A sheet whose first row holds the headings. Text that no cell holds is refused, unless `shorten`."""
    if len(grid) > SHEET_ROWS:
        raise InputError(Text.of("workbooks.too_many_rows", sheet=name, count=len(grid), most=SHEET_ROWS))
    sheet = book.add_worksheet(name)
    bold = book.add_format({"bold": True, "bg_color": "#E8EEF4", "bottom": 1, "valign": "top"})
    body = book.add_format({"text_wrap": True, "valign": "top"}) if wrap else None
    for number, row in enumerate(grid):
        style = body if number else bold
        for column, value in enumerate(row):
            if isinstance(value, str) and _is_too_long(value):
                if not shorten:
                    cell = _cell(name, grid, number, column)
                    raise InputError(Text.of("workbooks.too_long", **cell, most=CELL_CHARACTERS))
                value = shortened(value)
            # A workbook keeps 16 digits; a number that needs more is kept whole as text.
            if isinstance(value, int | float) and isfinite(value) and float(f"{value:.16g}") == value:
                sheet.write_number(number, column, value, style)
            elif isinstance(value, str) and (cut := _SHORT_ESCAPE.search(value)):
                halves = value[: cut.start() + 1], style or book.add_format(), value[cut.start() + 1 :]
                sheet.write_rich_string(number, column, *halves, *filter(None, [style]))
            elif value is not None and value != "":
                sheet.write_string(number, column, str(value), style)
    for column in range(len(grid[0]) if grid else 0):
        widest = max(width(row[column]) for row in grid[:200] if column < len(row))
        sheet.set_column(column, column, min(max(widest + 2, 8), _WIDEST))
    sheet.freeze_panes(1, 0)
    return sheet
