"""A place for each line's name: beside its route, outside the frames, and on no other text."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise, product

import numpy as np

from .lettering import Cell, Label
from .routing import Router

_CLEAR = 0.2  # cells between a wire and its name
_MOST_DOUBT = 14


def line_names(
    routes: dict[str, list[Cell]], router: Router, texts: Iterable[Label]
) -> tuple[dict[str, Label], int]:
    """The names, and how much doubt they leave. A name that finds no place is left to the tooltip."""
    names, flaws, boxes = {}, 0, np.array([each.box for each in texts]).reshape(-1, 4)

    def is_clear(label: Label) -> bool:
        left, top, right, bottom = label.box
        return not (
            (boxes[:, 0] < right + 0.4)
            & (left - 0.4 < boxes[:, 2])
            & (boxes[:, 1] < bottom)
            & (top < boxes[:, 3])
        ).any()

    # Short routes choose first, having fewer places.
    for name, corners in sorted(routes.items(), key=lambda item: sum(map(_length, pairwise(item[1])))):
        legs = sorted(pairwise(corners), key=_length, reverse=True)
        own = {cell for a, b in legs for cell in product(_from_middle(a[0], b[0]), _from_middle(a[1], b[1]))}
        best, least = None, _MOST_DOUBT
        for label in _spots(name, legs):
            if all(map(router.is_open_ground, label.cells)):
                doubt = _doubt(label, own, router)
                if doubt < least and is_clear(label):
                    best, least = label, doubt
                    if not doubt:
                        break
        flaws += least + _MOST_DOUBT * (best is None)
        if best:
            names[name], boxes = best, np.vstack([boxes, best.box])
    return names, flaws


def _doubt(label: Label, own: set[Cell], router: Router) -> int:
    """A name should hide no wire, nor lie along another line, whose name it would seem to be."""
    cells, (dx, dy) = label.cells, (1, 0) if label.upright else (0, 1)
    beside = {(x + side * dx, y + side * dy) for x, y in cells for side in (-1, 1)} - own
    along = sum(int(label.upright) in router.used.get(cell, ()) for cell in beside)
    return sum(2 if cell in own else 6 for cell in cells if cell in router.used) + along


def _length(leg: tuple[Cell, Cell]) -> int:
    return abs(leg[0][0] - leg[1][0]) + abs(leg[0][1] - leg[1][1])


def _spots(name: str, legs: list[tuple[Cell, Cell]]) -> Iterator[Label]:
    """The best first: level and whole, then in two lines, then upright."""
    breaks = [found.end() for found in re.finditer(r"[-_ /](?=.)", name)]
    cut = min(breaks, key=lambda n: abs(2 * n - len(name)), default=0)
    for text in [name, f"{name[:cut]}\n{name[cut:]}"] if cut else [name]:
        _, _, long, half = Label(text, 0, 0).box
        for (x0, y0), (x1, y1) in sorted(legs, key=lambda leg: leg[0][1] != leg[1][1] or _length(leg) < long):
            if y0 == y1:
                for x, side in product(_from_middle(x0, x1), (-1, 1)):
                    yield Label(text, x - long / 2, y0 + side * (half + _CLEAR), anchor="middle")
            else:
                for y in _from_middle(y0, y1):
                    yield Label(text, x0 + 2 * _CLEAR, y)
                    yield Label(text, x0 - 2 * _CLEAR - long, y, anchor="end")
    _, _, long, half = Label(name, 0, 0).box
    for (x0, y0), (x1, y1) in legs:
        if x0 == x1:
            for y, side in product(_from_middle(y0, y1), (-1, 1)):
                yield Label(name, x0 + side * (half + _CLEAR), y + long / 2, upright=True, anchor="middle")


def _from_middle(a: int, b: int) -> list[int]:
    return sorted(range(min(a, b), max(a, b) + 1), key=lambda n: abs(2 * n - a - b))
