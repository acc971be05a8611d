"""Sets a document's paragraphs and tables in the columns of one sheet."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..sheet import Sheet, require_reach
from ..unread import Unread

SNAP_PT = 2.5  # edges nearer than this are one
_NUMBER = re.compile(r"[-+]?\d+(?:[.,]\d+)?\s*(?:[kmM]?[AVsSΩ]|%|°)?")
_PAGE_NUMBER = re.compile(
    r"(?:共\s*\d+\s*页[\s,，/]*)?第\s*\d+\s*页(?:[\s,，/]*共\s*\d+\s*页)?|\bpage\s*\d+(?:\s*(?:of|/)\s*\d+)?",
    re.I,
)
_PAGE_OF = re.compile(
    r"第\s*(?P<a>\d+)\s*页[\s,，/]*共\s*(?P<of_a>\d+)\s*页|共\s*(?P<of_b>\d+)\s*页[\s,，/]*第\s*(?P<b>\d+)\s*页"
    r"|\bpage\s*(?P<c>\d+)\s*(?:of|/)\s*(?P<of_c>\d+)|^\s*(?P<d>\d{1,3})\s*/\s*(?P<of_d>\d{1,3})\s*$",
    re.I,
)
# The Symbol and Wingdings fonts keep their signs at private code points.
_SIGNS = str.maketrans("\uf057\uf0b0\uf0d6\uf0b4\uf0b1\uf0fc\uf0fb\uf0fe\uf0a8", "Ω°√×±✓✗☑☐")


class Content(NamedTuple):
    text: str = ""
    struck: bool = False
    comment: str = ""
    hidden: bool = False


class Box(NamedTuple):
    """A table's cell, with its edges in points. It is `full` if its last line has no room left."""

    left: float
    right: float
    content: Content
    full: bool = False


Row = list[Content]


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text.strip()))


def has_number(boxes: Iterable[Box]) -> bool:
    return any(is_number(box.content.text) for box in boxes)


def without_page_number(text: str, *, alone: bool) -> str:
    """For a page's header or footer. On a line `alone`, - 2 - and 2/3 are page numbers, and 600/5 is not."""
    bare = alone and re.fullmatch(r"[-–—\s]*(\d{1,4})(?:\s*/\s*(\d{1,4}))?[-–—\s]*", text)
    if bare and int(bare[1]) <= int(bare[2] or bare[1]):
        return ""
    return _PAGE_NUMBER.sub("", text).strip()


def page_of(text: str) -> tuple[int, int] | None:
    """'第1页 共2页' as (1, 2)."""
    found = _PAGE_OF.search(text)
    marks = ((int(found[n]), int(found[f"of_{n}"])) for n in "abcd" if found[n]) if found else ()
    return next((mark for mark in marks if 0 < mark[0] <= mark[1]), None)


def snapped(places: Iterable[float], within: float = SNAP_PT) -> dict[float, float]:
    """For each place, the first of those that lie together with it."""
    found: dict[float, float] = {}
    first = None
    for place in sorted(set(places)):
        first = found[place] = place if first is None or place - first > within else first
    return found


def lay_out(table: Sequence[Sequence[Box]]) -> list[Row]:
    """A row for each of the table's. A merged cell stands in every column that it covers.

    A block above or below the list that is ruled in its own way does not split the list's columns.
    """
    places = [edge for row in table for box in row for edge in box[:2]]
    at = snapped(places)
    if any(at[box.left] == at[box.right] for row in table for box in row if box.content.text):
        at = snapped(places, 0)
    edges = [frozenset(at[edge] for box in row for edge in box[:2]) for row in table]
    start, end = _list_within(table, edges)
    rows = []
    for part in (slice(start), slice(start, end), slice(end, None)):
        column = {edge: index for index, edge in enumerate(sorted(frozenset().union(*edges[part])))}
        require_reach(None, (len(table) - 1, 0), (0, len(column) - 2))
        for boxes in table[part]:
            row = [Content()] * (len(column) - 1)
            for box in boxes:
                left, right = column[at[box.left]], column[at[box.right]]
                row[left:right] = _spread(box.content, right - left)
            rows.append(row)
    return rows


def _list_within(table: Sequence[Sequence[Box]], edges: list[frozenset[float]]) -> tuple[int, int]:
    """The rows from the first that is ruled as most are, to the last with a number."""
    usual = Counter(each for each in edges if len(each) > 2).most_common(1)
    if not usual:
        return 0, len(table)
    ruled = usual[0][0]
    start = edges.index(ruled)
    end = 1 + max(n for n, each in enumerate(edges) if each == ruled or has_number(table[n]))
    if has_number(table[start]):
        start = 0  # its headings are ruled otherwise, and must stay above their columns
    while start and edges[start - 1] <= ruled:
        start -= 1
    while end < len(table) and edges[end] <= ruled:
        end += 1
    return start, end


def _spread(content: Content, count: int) -> Row:
    return [content, *[content._replace(comment="") if content.comment else content] * (count - 1)][:count]


def as_sheet(file: str, rows: Sequence[Row], unread: Iterable[Unread]) -> Sheet:
    """A paragraph spans the sheet, as a title does in a workbook."""
    width = max(map(len, rows), default=0)
    require_reach(None, (len(rows) - 1, 0), (0, width - 1))
    rows = [_spread(row[0], width) if len(row) == 1 else row for row in rows]
    cells = [((r, c), cell) for r, row in enumerate(rows) for c, cell in enumerate(row)]
    return Sheet(
        file,
        None,
        [[cell.text.translate(_SIGNS) for cell in row] + [""] * (width - len(row)) for row in rows],
        hidden_rows=frozenset(row for (row, _), cell in cells if cell.hidden),
        struck=frozenset(place for place, cell in cells if cell.struck),
        comments={place: cell.comment for place, cell in cells if cell.comment},
        unread=tuple(dict.fromkeys(unread)),
    )
