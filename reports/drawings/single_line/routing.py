"""Right-angled routes on the grid, round what is drawn, with few bends and crossings."""

from collections import defaultdict
from heapq import heappop, heappush

from .lettering import Cell

_STEPS = ((1, 0), (0, 1), (-1, 0), (0, -1))
_BEND, _CROSSING, _SHARED, _SOLID, _YARD, _TRESPASS = 3, 10, 40, 80, 2, 60
_HASTE = 1.3  # overrating the way to go searches far fewer cells


class Router:
    """Nothing is forbidden, only dear, so there is always a route."""

    def __init__(self) -> None:
        self.solid: set[Cell] = set()
        self.yards: dict[Cell, int] = {}  # the number of the station whose frame it is in
        self.verges: set[Cell] = set()  # a wire here would be taken for a frame's edge
        self.cost = 0  # of all the routes so far
        self.used: dict[Cell, set[int]] = defaultdict(set)  # 0 across, 1 upright

    def is_open_ground(self, cell: Cell) -> bool:
        return cell not in self.solid and cell not in self.yards

    def route(self, start: Cell, end: Cell) -> list[Cell]:
        """The corners, with both ends."""
        came: dict[tuple[Cell, int], tuple[Cell, int] | None] = {}
        queue: list[tuple[float, int, Cell, int, tuple[Cell, int] | None]] = [(0, 0, start, 1, None)]
        homes = self.yards.get(start), self.yards.get(end)
        while True:
            _, cost, cell, axis, before = heappop(queue)
            if (cell, axis) in came:
                continue
            came[cell, axis] = before
            if cell == end:
                self.cost += cost
                return self._keep(came, (cell, axis))
            for number, (dx, dy) in enumerate(_STEPS):
                to, along = (cell[0] + dx, cell[1] + dy), number % 2
                if (to, along) not in came:
                    total = cost + 1 + (0 if to == end else self._toll(to, along, homes))
                    if along != axis:
                        total += _BEND + _SHARED * (cell in self.used)
                    to_go = abs(end[0] - to[0]) + abs(end[1] - to[1])
                    heappush(queue, (total + _HASTE * to_go, total, to, along, (cell, axis)))

    def _toll(self, cell: Cell, axis: int, homes: tuple[int | None, ...]) -> int:
        toll = _SOLID * (cell in self.solid) + (cell in self.verges)
        if cell in self.yards:
            toll += _YARD if self.yards[cell] in homes else _TRESPASS
        if cell in self.used:
            toll += _SHARED if axis in self.used[cell] else _CROSSING
        return toll

    def _keep(
        self, came: dict[tuple[Cell, int], tuple[Cell, int] | None], last: tuple[Cell, int]
    ) -> list[Cell]:
        corners, (cell, axis) = [last[0]], last
        while before := came[cell, axis]:
            self.used[cell].add(axis)
            self.used[before[0]].add(axis)
            if before[1] != axis or came[before] is None:
                corners.append(before[0])
            cell, axis = before
        return corners[::-1]
