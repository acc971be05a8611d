"""The planner's tables take their titles and headings from one catalogue."""

from collections.abc import Sequence

from ...wording import Language, say
from ..data import plain
from ..tables import Table


def table(name: str, columns: str, rows: Sequence[Sequence[object]], lang: Language) -> Table:
    """Named and headed from the `planner_tables` catalogue."""
    title, *headings = (say(f"planner_tables.{entry}", lang) for entry in (name, *columns.split()))
    return Table(title, title, headings, [[plain(cell, lang) for cell in row] for row in rows])
