"""Finds where many smooth functions of the fault's position cross a level, or turn.

scipy.optimize has an elementwise solver, but importing it costs more than all of these searches.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Floats, Ints

# Given which searches are still open, and a position for each or `[n, search]`, gives the values.
Meter = Callable[[Ints, Floats], Floats]

# How far beyond a crossing its point is put, so that no rounding leaves it on the other side.
_BEYOND = 1e-6
# Values that differ by less than this share are level.
LEVEL = 1e-10
_FINE = np.linspace(0, 1, 91)[:, None]


class Brackets(NamedTuple):
    """Positions with their values over the level, one above 1 and one below."""

    outside: Floats
    outside_value: Floats
    inside: Floats
    inside_value: Floats

    def take(self, which: Ints) -> "Brackets":
        return Brackets._make(column[which] for column in self)


class Peaks(NamedTuple):
    t: Floats
    value: Floats


def _straightened(value: Floats) -> Floats:
    """The inverse of a current or an admittance is close to linear in the position."""
    return 1 / np.maximum(value, 1e-2) - 1


def crossings(meter: Meter, brackets: Brackets) -> Floats:
    """A point just on the `inside` of each crossing: false position, then sections for what resists."""
    a, b = brackets.outside, brackets.inside
    fa, fb = _straightened(brackets.outside_value), _straightened(brackets.inside_value)
    found, open_ = np.empty(len(a)), np.arange(len(a))
    for _ in range(5):
        t = b - fb * (b - a) / np.where(fb == fa, np.inf, fb - fa)
        f = _straightened(meter(open_, t))
        found[open_], going = t, np.abs(f) > 1e-9
        crossed = (f > 0) != (fb > 0)
        # Anderson and Bjorck's weight keeps the end that stays from slowing the search down.
        weight = 1 - f / np.where(fb == 0, np.inf, fb)
        a, fa = np.where(crossed, b, a), np.where(crossed, fb, fa * np.where(weight > 0, weight, 0.5))
        open_, a, fa, b, fb = open_[going], a[going], fa[going], t[going], f[going]
        if not len(open_):
            break
    while len(open_):
        t, each = b + _FINE * (a - b), np.arange(len(open_))
        crossed = (meter(open_, t) < 1) != (fb > 0)
        crossed[-1] = True
        first = np.maximum(np.argmax(crossed, axis=0), 1)
        b, a = t[first - 1, each], t[first, each]
        found[open_], going = (a + b) / 2, np.abs(a - b) > _BEYOND / 4
        open_, a, b, fb = open_[going], a[going], b[going], fb[going]
    return np.clip(np.round(found + np.sign(brackets.inside - brackets.outside) * _BEYOND, 7), 0, 1)


def peaks(meter: Meter, left: Floats, middle: Floats, right: Floats, value: Floats) -> Peaks:
    """The highest point between `left` and `right`, where `middle` has a `value` above theirs."""
    everyone = np.arange(len(left))
    for _ in range(3):
        t = left + _FINE * (right - left)
        values = meter(everyone, t)
        best = np.argmax(values, axis=0)
        better = values[best, everyone] > value
        middle, value = (
            np.where(better, t[best, everyone], middle),
            np.where(better, values[best, everyone], value),
        )
        section = (right - left) / (len(_FINE) - 1)
        left, right = np.maximum(left, middle - section), np.minimum(right, middle + section)
    return Peaks(t=middle, value=value)


def turning(values: Floats, sign: int) -> Bools:
    """For `[slot, node, case]`, the inner nodes that stand above (1) or below (-1) both neighbours."""
    before, here, after = values[:, :-2], values[:, 1:-1], values[:, 2:]
    if sign > 0:
        return (here > before * (1 + LEVEL)) & (here >= after)
    return (here < before * (1 - LEVEL)) & (here <= after)
