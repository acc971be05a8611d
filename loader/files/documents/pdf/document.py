"""A PDF file's pages as one run of rows, without what is repeated only because a page ends."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise

from ...sheet import Sheet
from ...unread import NotRead, Unread
from ..layout import SNAP_PT, Box, Content, Row, as_sheet, has_number, lay_out, page_of, without_page_number
from .pages import Page, read_pages
from .ruled import Table, find_tables, joined, strike
from .streams import streams_are_sound
from .text import Line, content_of, joint, lines_of, phrases_of, text_of, words_of
from .unruled import Unruled, is_heading


@dataclass
class _Text:
    """A line outside the ruled tables."""

    line: Line
    text: str
    in_margin: bool

    @property
    def top(self) -> float:
        return self.line[0].middle

    @property
    def is_tabular(self) -> bool:
        return len(phrases_of(self.line)) > 1 and not re.search("[:：]", self.text)


_Block = Table | _Text | Content


def read_pdf(data: bytes, file: str) -> Sheet:
    pages: list[list[Table | _Text]] = []
    aslant, unread = [], [] if streams_are_sound(data) else [Unread("file_damaged")]
    marks: list[tuple[int, int] | None] = []
    for page in read_pages(data):
        blocks, mark = _blocks(page)
        pages.append(blocks)
        marks.append(mark)
        aslant.append(page.aslant.strip())
        unread += page.unread
    if not any(pages) and (not unread or any(each.reason == "file_scan" for each in unread)):
        raise NotRead("file_scan")
    unread += [Unread("file_pages")] * _lacks_pages(marks)
    unruled = Unruled()
    rows = list(_rows(_run_together(pages, aslant), unruled))
    return as_sheet(file, rows, unread + [Unread("file_layout")] * unruled.unsure)


def _lacks_pages(marks: list[tuple[int, int] | None]) -> bool:
    """Page 2 of 3 needs its neighbours, of which a cover may bear no number."""
    return any(
        not 0 <= place + step < len(marks) or marks[place + step] not in (None, (mark[0] + step, mark[1]))
        for place, mark in enumerate(marks)
        for step in (-1, 1)
        if mark and 1 <= mark[0] + step <= mark[1]
    )


def _blocks(page: Page) -> tuple[list[Table | _Text], tuple[int, int] | None]:
    """With the page's number and the count of pages, if it gives both."""
    if page.strikes:
        strike(page.glyphs, page.strikes, surely=True)
    level = strike(page.glyphs, joined(page.level))
    words = words_of(page.glyphs)
    for x, y, note in page.notes if words else ():
        min(
            words, key=lambda w: math.hypot(max(w.left - x, x - w.right, 0), 3 * (w.middle - y))
        ).notes.append(note)
    tables, words = find_tables(level, joined(page.upright), words)
    lines, texts, mark = lines_of(words), [], None
    for line in lines:
        text = _Text(line, text_of(line), page.in_margin(line[0].middle))
        if text.in_margin and (line is lines[0] or line is lines[-1] or "页" in text.text):
            mark = page_of(text.text) or mark
            if not (rest := without_page_number(text.text, alone=True)):
                continue
            if rest != text.text:
                kept = (each for each in phrases_of(line) if without_page_number(text_of(each), alone=False))
                text.line, text.text = [word for phrase in kept for word in phrase] or line, rest
        texts.append(text)
    return sorted([*tables, *texts], key=lambda block: block.top), mark


def _run_together(pages: list[list[Table | _Text]], aslant: list[str]) -> list[_Block]:
    """Where a table goes on overleaf, the footer and header between its parts are left out."""
    # Each page is compared with the last as it was printed, so before any table grows.
    breaks = [_page_break(before, after) for before, after in pairwise([[], *pages])]
    flow: list[_Block] = []
    for number, (blocks, margins) in enumerate(zip(pages, breaks, strict=True)):
        if margins:
            del flow[len(flow) - margins[0] :]
            blocks = _continued(flow, blocks[margins[1] :])
        if aslant[number] and not (margins and aslant[number] == aslant[number - 1]):
            flow.append(Content(aslant[number]))
        flow += blocks
    return flow


def _page_break(before: list[Table | _Text], after: list[Table | _Text]) -> tuple[int, int] | None:
    """The number of lines in the footer and the header, or None if something new begins."""
    foot, head = _running(before[::-1], after[::-1]), _running(before, after)
    if foot + head >= min(len(before), len(after)):
        return None
    last, first = before[-1 - foot], after[head]
    if isinstance(last, _Text) and not any(
        isinstance(b, _Text) and b.is_tabular for b in before[-3 - foot :]
    ):
        return None
    # A notice to a page: each opens with the same labels, and other values.
    for one, other in zip(_opening(before[head:]), _opening(after[head:]), strict=False):
        if one != other:
            if one[:2] == other[:2] and not one[:1].isdigit():
                return None
            break
    goes_on = isinstance(first, Table) or first.is_tabular or (isinstance(last, Table) and first.in_margin)
    return (foot, head) if goes_on or isinstance(last, _Text) else None


def _running(before: list[Table | _Text], after: list[Table | _Text]) -> int:
    """How many first lines are the same on two pages, and stand apart as wrapped text does not."""
    count = 0
    for number, (one, other) in enumerate(zip(before, after, strict=False), 1):
        if isinstance(one, Table) or isinstance(other, Table):
            break
        if one.text != other.text or not other.in_margin or (other.is_tabular and _is_row(other)):
            break
        inner = [*before[number : number + 1], *after[number : number + 1]]
        if all(isinstance(b, Table) or abs(b.top - one.top) > 1.7 * one.line[0].size for b in inner):
            count = number
    return count


def _is_row(text: _Text) -> bool:
    return has_number(Box(0, 0, content_of([phrase])) for phrase in phrases_of(text.line))


def _opening(blocks: list[Table | _Text]) -> Iterator[str]:
    for block in blocks[:8]:
        yield from (
            [block.text] if isinstance(block, _Text) else (" ".join(_texts(row)) for row in block.rows[:8])
        )


def _continued(flow: list[_Block], blocks: list[Table | _Text]) -> list[Table | _Text]:
    """Adds a page's first table to the last of `flow`, and gives the page's other blocks."""
    last, first = flow[-1], blocks[0]
    if isinstance(last, _Text) and isinstance(first, _Text) and is_heading(phrases_of(first.line)):
        earlier = (each for each in reversed(flow) if isinstance(each, _Text))
        headings = (each.text for each in earlier if is_heading(phrases_of(each.line)))
        return blocks[1:] if next(headings, None) == first.text else blocks
    # A line such as 续表 may stand above it.
    between, rest = ([first], blocks[1:]) if isinstance(first, _Text) else ([], blocks)
    if not (isinstance(last, Table) and rest and isinstance(table := rest[0], Table)):
        return blocks
    left, right = last.rows[-1][0].left, last.rows[-1][-1].right
    shift = left - table.rows[0][0].left  # facing pages have other margins
    if abs(table.rows[0][-1].right + shift - right) > 2 * SNAP_PT:
        return blocks
    rows = [
        [box._replace(left=box.left + shift, right=box.right + shift) for box in row] for row in table.rows
    ]
    rows = rows[_repeated_headings(last.rows, rows) * (not between) :]
    if rows and _is_tail(last.rows, rows[0]):
        last.rows[-1] = list(map(_with_tail, last.rows[-1], rows.pop(0)))
    last.rows += [*([Box(left, right, content_of([each.line]))] for each in between), *rows]
    return rest[1:]


def _texts(row: list[Box]) -> list[str]:
    return [box.content.text for box in row]


def _repeated_headings(rows: list[list[Box]], new: list[list[Box]]) -> int:
    """How many of the new rows repeat those that end with the table's latest headings."""
    for end in range(len(rows) - 1, 0, -1):
        if len(set(_texts(rows[end - 1])) - {""}) > 1 and not has_number(rows[end - 1]):
            counts = range(min(end, len(new), 12), 0, -1)
            same = (n for n in counts if list(map(_texts, rows[end - n : end])) == list(map(_texts, new[:n])))
            return next(same, 0) if any(map(has_number, rows[end : end + 3])) else 0
    return 0


def _is_tail(rows: list[list[Box]], row: list[Box]) -> bool:
    """Whether the page ended in the middle of a row, and this is the rest of it."""
    last = rows[-1]
    if len(row) != len(last) or has_number(row):
        return False
    if len(row) == 1:
        return last[0].full
    usual = [each for each in rows[-6:] if len(each) == len(row)]
    always = [n for n in range(len(row)) if all(each[n].content.text for each in usual)]
    lacks = 2 * sum(not row[n].content.text for n in always) >= len(always) > 0
    return lacks and any(above.full for above, box in zip(last, row, strict=True) if box.content.text)


def _with_tail(box: Box, tail: Box) -> Box:
    one, other = box.content, tail.content
    comment = f"{one.comment}\n{other.comment}".strip()
    if not other.text or (other.struck and not one.struck):
        return box._replace(content=one._replace(comment=comment))
    if one.text and one.struck == other.struck:
        other = other._replace(text=one.text + joint(one.text, other.text, box.full) + other.text)
    return box._replace(content=other._replace(comment=comment), full=tail.full)


def _rows(flow: list[_Block], unruled: Unruled) -> Iterator[Row]:
    for _, group in groupby(flow, type):
        blocks = list(group)
        yield from unruled.rows([block.line for block in blocks if isinstance(block, _Text)])
        for block in blocks:
            if isinstance(block, Table):
                yield from lay_out(block.rows)
            elif isinstance(block, Content):
                yield [block]
