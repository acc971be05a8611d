"""A table of worded results, for the terminal, a workbook or a page."""

from collections.abc import Sequence
from math import ceil, floor, isfinite
from typing import Literal, NamedTuple

from ..wording import Language, Text, say


class Table(NamedTuple):
    """`name` is a short name for its sheet. A cell is a string, a number or None."""

    name: str
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[object]]


def worded(name: str, columns: str, rows: Sequence[Sequence[object]], lang: Language) -> Table:
    """Its name and columns are entries of the `report` catalogue, and its cells may be `Text`s."""
    title = say(f"report.{name}", lang)
    headings = [say(f"report.{column}", lang) for column in columns.split()]
    cells = [[cell.say(lang) if isinstance(cell, Text) else cell for cell in row] for row in rows]
    return Table(title, title, headings, cells)


def shown(cell: object) -> str:
    if isinstance(cell, float):
        return figure(cell)
    return "" if cell is None else str(cell)


def figure(value: float) -> str:
    """Five significant digits, and never an exponent."""
    return f"{value:.0f}" if abs(value) >= 1e4 else f"{float(f'{value:.5g}') + 0.0:f}".rstrip("0").rstrip(".")


def quantity(value: float, unit: str, side: Literal["up", "down"] | None = None) -> str:
    """As on a setting sheet: whole amperes, ohms to two decimals, and never under three digits.

    A limit or a remedy is rounded to its safe `side`.
    """
    if not isfinite(value):
        return figure(value)
    decimals = 2 if unit == "Ω" else 0
    while decimals < 6 and 0 < abs(value) * 10**decimals < 100:
        decimals += 1
    steps = round(value * 10**decimals, 6)
    steps = ceil(steps) if side == "up" else floor(steps) if side == "down" else round(steps)
    return figure(steps / 10**decimals)


def compared(value: float, limit: float, unit: str) -> tuple[str, str]:
    """As `quantity`, unless that would round a setting, or hide on which side of the limit a value lies."""
    short = quantity(value, unit), quantity(limit, unit)
    is_rounded = short[0] != figure(value) and float(figure(value)) == value
    if not is_rounded and (short[0] != short[1] or value == limit):
        return short
    return (figure(value), figure(limit)) if figure(value) != figure(limit) else (f"{value:g}", f"{limit:g}")
