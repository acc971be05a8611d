"""A notice that gives less than it was meant to. What it lacks may be any of its relay's stages."""

from ...values.cells import is_nothing
from ..layout.notice import Notice, text_of
from .entry import Entry, Reading
from .notes import WHOLE


def gap_in(reading: Reading) -> Entry | None:
    notice, device = reading.notice, reading.notice.said("device") or None
    if notice.start.layout.items:  # a row of the `relays` table need not hold settings
        return None
    if not (any(map(_sets_something, reading.entries)) or _says_none(notice)):
        return Entry(WHOLE, notice.start._replace(content=""), reading.name, device, reason="notice_empty")
    return notice.cut and Entry(WHOLE, notice.cut, reading.name, device, reason="notice_cut_off")


def _sets_something(entry: Entry) -> bool:
    item = entry.item
    return bool(item.function or item.kind) and not entry.reason and item.field not in ("untimed", "start")


def _says_none(notice: Notice) -> bool:
    """In a table of many relays, '/' all along says that this one lacks the table's functions."""
    cells = [value.cell for line in notice.lines if line.optional for value in line.values]
    return bool(cells) and all(text_of(cell) and is_nothing(cell.content) for cell in cells)
