"""Finds where many smooth functions of the fault's position cross a level, or turn.

scipy.optimize has an elementwise solver, but importing it costs more than all of these searches.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..faults.circuit import Bools, Floats, Ints

# Given which searches are still open, and a position for each or `[n, search]`, gives the values.
Meter = Callable[[Ints, Floats], Floats]

# How far beyond a crossing its point is put, so that no rounding leaves it on the other side.
_BEYOND = 1e-6
_SECTIONS = np.arange(1, 6)[:, None] / 6


class Brackets(NamedTuple):
    """Positions with their values over the level, one above 1 and one below."""

    outside: Floats
    outside_value: Floats
    inside: Floats
    inside_value: Floats


def _straightened(value: Floats) -> Floats:
    """The inverse of a current or an admittance is close to linear in the position."""
    return 1 / np.maximum(value, 1e-2) - 1


def crossings(meter: Meter, brackets: Brackets) -> Floats:
    """A point just on the `inside` of each crossing: false position, with bisection for steps."""
    a, b = brackets.outside.copy(), brackets.inside.copy()
    fa, fb = _straightened(brackets.outside_value), _straightened(brackets.inside_value)
    found, open_ = (a + b) / 2, np.arange(len(a))
    for round in range(60):
        if not len(open_):
            break
        halve = round > 5 and round % 4
        t = (a + b) / 2 if halve else b - fb * (b - a) / np.where(fb == fa, np.inf, fb - fa)
        f = _straightened(meter(open_, t))
        found[open_] = t
        crossed = (f > 0) != (fb > 0)
        # Anderson and Bjorck's weight keeps the end that stays from slowing the search down.
        weight = 1 - f / np.where(fb == 0, np.inf, fb)
        a, fa = np.where(crossed, b, a), np.where(crossed, fb, fa * np.where(weight > 0, weight, 0.5))
        step, b, fb = np.abs(t - b), t, f
        going = (np.abs(f) > 1e-10) & (np.abs(b - a) > 1e-8) & ((step > 1e-9) | (np.abs(f) > 1e-7))
        open_, a, fa, b, fb = open_[going], a[going], fa[going], b[going], fb[going]
    return np.clip(np.round(found + np.sign(brackets.inside - brackets.outside) * _BEYOND, 7), 0, 1)


def peaks(meter: Meter, left: Floats, middle: Floats, right: Floats, value: Floats) -> tuple[Floats, Floats]:
    """The highest point between `left` and `right`, where `middle` has a `value` above theirs."""
    everyone = np.arange(len(left))
    for _ in range(9):
        t = left + _SECTIONS * (right - left)
        values = meter(everyone, t)
        best = np.argmax(values, axis=0)
        better = values[best, everyone] > value
        middle, value = (
            np.where(better, t[best, everyone], middle),
            np.where(better, values[best, everyone], value),
        )
        section = (right - left) / 6
        left, right = np.maximum(left, middle - section), np.minimum(right, middle + section)
    return middle, value


def turning(values: Floats) -> Bools:
    """For `[..., node, case]`, the inner nodes that stand above both neighbours."""
    rise = np.diff(values, axis=-2)
    return (rise[..., :-1, :] > 1e-10 * np.abs(values[..., 1:-1, :])) & (rise[..., 1:, :] <= 0)
