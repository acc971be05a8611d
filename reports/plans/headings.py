"""The planner's tables take their titles and headings from one catalogue."""

from collections.abc import Callable, Sequence
from functools import cache

from ...wording import Language, say
from ..data import plain
from ..tables import Table


def terms(lang: Language) -> Callable[[str], str]:
    """The catalogue's entries, each worded once: a long table has the same few in every row."""
    return cache(lambda entry: say(f"planner_tables.{entry}", lang))


def table(name: str, columns: str, rows: Sequence[Sequence[object]], lang: Language) -> Table:
    """Named and headed from the `planner_tables` catalogue."""
    title, *headings = (say(f"planner_tables.{entry}", lang) for entry in (name, *columns.split()))
    cells = [
        [cell if cell is None or type(cell) is str else plain(cell, lang) for cell in row] for row in rows
    ]
    return Table(title, title, headings, cells)
