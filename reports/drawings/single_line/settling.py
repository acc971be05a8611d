"""Moves each substation in turn to where its lines are short and cross little, within a screen's shape."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .stations import STUB, Bar, Station

_CROSSING, _BACKWARD, _OUTSIDE = 14, 12, 8  # in cells of wire
_TRIED = np.unique(np.geomspace(1, 900, 130).astype(int)) - 1  # ranks among the places, by length of wire


class End(NamedTuple):
    """Of a wire: its station's number, and the bar and side that it leaves by (0 for either)."""

    station: int
    bar: Bar
    side: int


class Settler:
    """A wire counts as straight here, and a station as its two diagonals, which wires should not cross."""

    def __init__(
        self, stations: list[Station], wires: Sequence[tuple[End, End]], gaps: Sequence[int], room: Any
    ) -> None:
        """`room` is the width and height to stay in, about the origin. Of two gaps the smaller holds."""
        self.stations, self.gaps, self.room = stations, np.array(gaps), room
        self.at = np.array([(each.x, each.y) for each in stations])
        self.size = np.array([(each.width, each.height) for each in stations])
        owners = [(a.station, b.station) for a, b in wires]
        offsets = [[self._port(end) for end in wire] for wire in wires]
        for number, (across, down) in enumerate(self.size):
            inset = 0.5 if stations[number].is_framed else STUB - 0.5
            owners += [(number, number)] * 2
            offsets += [[(0, inset), (across, down - inset)], [(0, down - inset), (across, inset)]]
        self.owners, self.offsets, self.wires = np.array(owners), np.array(offsets, float), wires

    def _port(self, end: End) -> tuple[float, float]:
        station, bar = self.stations[end.station], end.bar
        return bar.x - station.x + bar.span // 2, bar.y - station.y + STUB * end.side

    def settle(self, sweeps: int) -> None:
        for _ in range(sweeps):
            if not sum(self._move(number) for number in range(len(self.stations))):
                break
        for station, (x, y) in zip(self.stations, self.at.tolist(), strict=True):
            station.move_to(x, y)

    def _move(self, number: int) -> bool:
        spots = self._free(number)
        spots = np.vstack([self.at[number], spots])  # first, so that it wins a tie
        cost = self._lengths(number, spots)
        tried = np.append(0, np.argsort(cost, kind="stable")[_TRIED[len(cost) > _TRIED]])
        best = tried[np.argmin(cost[tried] + _CROSSING * self._crossings(number, spots[tried]))]
        self.at[number] = spots[best]
        return bool(best)

    def _free(self, number: int, reach: int = 32) -> Any:
        corner, free = self.at[number] - reach, np.ones((2 * reach + 1, 2 * reach + 1), bool)
        gaps = np.minimum(self.gaps, self.gaps[number])[:, None]
        low = np.maximum(self.at - self.size[number] - gaps + 1 - corner, 0)
        high = np.maximum(self.at + self.size + gaps - corner, 0)
        for other, ((x0, y0), (x1, y1)) in enumerate(zip(low.tolist(), high.tolist(), strict=True)):
            if other != number:
                free[x0:x1, y0:y1] = False
        return np.argwhere(free) + corner

    def _lengths(self, number: int, spots: Any) -> Any:
        beyond = np.abs(spots + self.size[number] / 2) + (self.size[number] - self.room) / 2
        cost = _OUTSIDE * np.maximum(beyond, 0) @ (1, 2)
        for wire, end in np.argwhere(self.owners[: len(self.wires)] == number):
            far = self.at[self.owners[wire, 1 - end]] + self.offsets[wire, 1 - end]
            dx, dy = (far - spots - self.offsets[wire, end]).T
            sides = self.wires[wire][end].side, -self.wires[wire][1 - end].side
            cost += np.abs(dx) + np.abs(dy) + _BACKWARD * sum(side * dy < 0 for side in sides)
            if 0 in sides:  # such a wire leaves up or down, so it must double back to a bar at its own height
                cost += 2 * np.maximum(STUB * sides.count(0) - np.abs(dy), 0)
        return cost

    def _crossings(self, number: int, spots: Any) -> Any:
        moves = self.owners == number
        own, ends = moves.any(axis=1), self.at[self.owners] + self.offsets
        mine = ends[own] + moves[own][..., None] * (spots - self.at[number])[:, None, None]
        others = ends[~own]
        near = (others.max(axis=1) >= mine.min(axis=(0, 1, 2))) & (
            others.min(axis=1) <= mine.max(axis=(0, 1, 2))
        )
        (a, b), (c, d) = (
            np.moveaxis(each @ (1, 1j), -1, 0) for each in (mine[:, :, None], others[near.all(axis=1)])
        )
        return (_parts(a, b, c, d) & _parts(c, d, a, b)).sum(axis=(1, 2))


def _parts(a: Any, b: Any, c: Any, d: Any) -> Any:
    """Whether the straight line through a and b has c and d on different sides. Points are complex."""
    turn = (b - a).conjugate()
    return ((c - a) * turn).imag * ((d - a) * turn).imag < 0
