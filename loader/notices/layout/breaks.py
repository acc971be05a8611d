"""Where a stack of notices, or a list, breaks off."""

from ...files.sheet import Sheet
from ...spelling import key
from .header import NAMING, Prose
from .notice import text_of

Names = dict[str, set[str]]


def names_in(rows: list[Prose]) -> Names:
    """What a header calls its relay, by the label. Lists side by side have several names under one."""
    found: Names = {}
    for _, role, cell in (each for prose in rows for each in prose.fields):
        if role in NAMING:
            found.setdefault(key(cell.heading or ""), set()).add(key(text_of(cell)))
    return found


def next_header(rows: list[Prose], before: Names | None = None) -> int | None:
    """The row at which a header begins that has another name under a label of the one before."""
    said, since = dict(before or {}), 0
    for place, prose in enumerate(rows):
        names = names_in([prose])
        if any(not texts <= said.get(label, texts) for label, texts in names.items()):
            return next((n for n in range(since, place) if rows[n].titles), place)
        if names:
            said, since = names | said, place + 1
    return None


def ends_within_a_row(sheet: Sheet, top: int, last: int) -> bool:
    """Of a text file's list with headings at `top`: the last row alone lacks some of its delimiters."""
    widths = [len(row) for row in sheet.rows[top:] if row]
    at_end = sheet.name is None and not any(sheet.rows[last + 1 :])
    return at_end and len(widths) > 3 and widths[-1] < widths[0] <= min(widths[1:-1])
