"""Fits text and tables to a terminal without breaking an id, or parting a number from its unit."""

import re
from collections.abc import Sequence

from rich.cells import cell_len, chop_cells

GAP = 2  # between columns
_WIDE = "\u2e80-\u9fff\uff00-\uffef"
_OPENING, _CLOSING = "（“《", "，。、；：！？）”》"
# Chinese may break between any two characters, but its punctuation clings to its neighbour.
_WORD = re.compile(
    rf" *[{_OPENING}]*(?:[{_WIDE}]|[^ {_WIDE}]+(?:(?<=\d) (?:kV|km|MW|[AVsΩ%])(?!\w)[.,;:)]*)?)[{_CLOSING}]*",
    re.ASCII,
)


def wrapped(text: str, width: int) -> list[str]:
    """A paragraph that is indented stays so."""
    lines: list[str] = []
    for paragraph in text.split("\n"):
        indent = " " * min(len(paragraph) - len(paragraph.lstrip(" ")), width // 2)
        room, own = max(width - len(indent), 2), [""]
        for word in _WORD.findall(paragraph.lstrip(" ")):
            if cell_len(own[-1] + word) <= room:
                own[-1] += word
            else:
                own += chop_cells(word.lstrip(" "), room)
        lines += [indent + line for line in own if line] or [""]
    return lines


def column_widths(rows: Sequence[Sequence[str]], width: int) -> list[int] | None:
    """None if the columns cannot stand side by side with every word whole."""
    columns = [{line for cell in column for line in cell.split("\n")} for column in zip(*rows, strict=True)]
    wanted = [max(1, *map(cell_len, column)) for column in columns]
    room = width - GAP * (len(columns) - 1)
    if sum(wanted) <= room:
        return wanted
    widths = [max(1, *map(_least_width, column)) for column in columns]
    if sum(widths) > room:
        return None
    for _ in range(room - sum(widths)):
        widths[max(range(len(widths)), key=lambda place: wanted[place] / widths[place])] += 1
    return widths


def _least_width(text: str) -> int:
    """A short run of Chinese is taken for an id."""
    runs = (min(cell_len(run), 16) for run in text.split())
    return max([0, *runs, *(cell_len(word.strip()) for word in _WORD.findall(text))])


def row_lines(cells: Sequence[str], widths: Sequence[int], right: Sequence[bool]) -> list[str]:
    folded = [wrapped(cell, width) for cell, width in zip(cells, widths, strict=True)]
    lines = []
    for number in range(max(map(len, folded))):
        parts = []
        for own, width, flush in zip(folded, widths, right, strict=True):
            part = own[number] if number < len(own) else ""
            padding = " " * (width - cell_len(part))
            parts.append(padding + part if flush else part + padding)
        lines.append((" " * GAP).join(parts).rstrip())
    return lines
