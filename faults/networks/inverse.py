"""Blocks of `ports @ inverse(matrix) @ ports.T`, at a cost that depends on the block and not on the grid.

With `matrix = L U` a response is a row of `ports / U` times one of `ports / L.T`. Those rows stay short for
the first few levels of the elimination, in which spurs and stations fall away, and are worked out that far
once for all. What is left of the matrix is the *trunk*: it is small, and its inverse joins the rows' ends.
"""

from threading import Lock
from typing import Any, NamedTuple

import numpy as np

from ...model.arrays import Complexes, Ints, distinct, inverted, ranges
from .parts import Members, Numbering

# More levels make the rows longer, and fewer the trunk larger.
_LEVELS = 14
# Of a trunk's inverse, unless one question needs more.
_KEPT_ENTRIES, _COLUMNS_AT_ONCE = 500_000, 64


class Entries(NamedTuple):
    """The stored entries of some rows of a sparse matrix. Each `row` of those begins at its `first`."""

    first: Ints
    row: Ints
    column: Ints
    value: Complexes

    @classmethod
    def of(cls, matrix: Any, rows: Ints) -> "Entries":
        start = matrix.indptr.take(rows)
        counts = matrix.indptr.take(rows + 1) - start
        row, at = ranges(start, counts)
        first = np.concatenate([[0], counts.cumsum()])
        return cls(first, row, matrix.indices.take(at).astype(np.intp), matrix.data.take(at))

    def times(self, dense: Complexes, places: Ints) -> Complexes:
        """The product with a matrix whose rows for these entries stand at `places`."""
        from scipy import sparse

        shape = len(self.first) - 1, len(dense)
        return sparse.csr_array((self.value, places, self.first), shape=shape) @ dense


class Factors(NamedTuple):
    """An `Inverse` for the compiled kernels. Both factors of the trunk are upper triangles, in order."""

    left: Any
    right: Any
    right_ends: Any
    trunk_place: Ints
    trunk_lower: Any
    trunk_upper: Any
    kept_entries: int = _KEPT_ENTRIES


class Inverse:
    def __init__(self, matrix: Any, ports: Any) -> None:
        from scipy import sparse
        from scipy.sparse.linalg import splu

        lu = splu(matrix, relax=1, panel_size=1)
        lower, upper = sparse.csr_array(lu.L.T), sparse.csr_array(lu.U)
        in_trunk = _beyond_levels(abs(lower) + abs(upper))
        trunk = np.flatnonzero(in_trunk)
        trunk_lower, trunk_upper = (each[trunk][:, trunk].sorted_indices() for each in (lower, upper))
        self._trunk = _Trunk(trunk_lower.T @ trunk_upper)
        self._left = _compact(_divided(ports[:, inverted(lu.perm_c)], upper, in_trunk))
        right = _divided(ports[:, inverted(lu.perm_r)], lower, in_trunk)
        self._right = _compact(right @ sparse.diags_array(1.0 * ~in_trunk, format="csr"))
        self._right_ends = _compact(right[:, trunk])
        self._trunk_place = np.where(in_trunk, in_trunk.cumsum() - 1, -1)
        self.factors = Factors(
            self._left, self._right, self._right_ends, self._trunk_place, trunk_lower, trunk_upper
        )

    def blocks(self, rows: Members, columns: Members) -> Complexes:
        """`[row, slot]`: each of `rows` against the `columns` of its part. Spare slots are of no use."""
        left = Entries.of(self._left, rows.item)
        places = Numbering(rows.part.take(left.row), left.column, rows.parts, len(self._trunk_place))
        # The columns' solutions at those places alone. A last row takes what no row asks for.
        solved = np.zeros((len(places.members.item) + 1, columns.width), complex)
        right = Entries.of(self._right, columns.item)
        place = places.find(columns.part.take(right.row), right.column)
        solved.ravel()[place * columns.width + columns.slot.take(right.row)] = right.value
        in_trunk = self._trunk_place.take(places.members.item)
        if len(own := np.flatnonzero(in_trunk >= 0)):
            ends = Members(places.members.part[own], in_trunk[own], rows.parts)
            solved[own] = self._in_trunk(ends, columns)
        return left.times(solved, places.numbers)

    def times(self, rows: Ints, columns: Ints, weights: Complexes) -> Complexes:
        """`[row, sum]` for the `weights[column, sum]`. A sum costs one solution, for any rows."""
        solved = self._right[columns].T @ weights
        solved[self._trunk_place >= 0] = self._trunk.solve(self._right_ends[columns].T @ weights)
        return self._left[rows] @ solved

    def _in_trunk(self, ends: Members, columns: Members) -> Complexes:
        """`[end, slot]`: the solutions for the columns of each part, at its places in the trunk."""
        right = Entries.of(self._right_ends, columns.item)
        starts = Numbering(columns.part.take(right.row), right.column, columns.parts, self._trunk.size)
        among = self._trunk.inverse(ends.item[ends.table()][starts.members.part], starts.members.item)
        solved = right.times(among, starts.numbers)
        return solved.take((columns.table() * ends.width)[ends.part] + ends.slot[:, None])


class _Trunk:
    """Keeps the columns of its inverse that were asked for lately, or all if they are few."""

    def __init__(self, matrix: Any) -> None:
        from scipy import sparse
        from scipy.sparse.linalg import splu

        self.size: int = matrix.shape[0]
        self._lu: Any = splu(sparse.csc_array(matrix), relax=1, panel_size=1) if self.size else None
        self._lock = Lock()
        self._room = min(self.size, _KEPT_ENTRIES // max(self.size, 1))
        self._columns = np.zeros((0, self.size), complex)
        self._kept_at, self._count = np.full(self.size, -1), 0

    def inverse(self, rows: Ints, columns: Ints) -> Complexes:
        """`[column, any]`: in each of the columns, the entries at its `rows[column, any]`."""
        with self._lock:
            if (self._kept_at[columns] < 0).any():
                self._keep(np.arange(self.size) if self.size == self._room else distinct(columns))
            return self._columns.take(self._kept_at[columns, None] * self.size + rows)

    def solve(self, vectors: Complexes) -> Complexes:
        with self._lock:
            return self._lu.solve(vectors) if self.size else vectors

    def _keep(self, columns: Ints) -> None:
        new = columns[self._kept_at[columns] < 0]
        if self._count + len(new) > len(self._columns):
            room = min(max(2 * len(columns), self._room), self.size)
            self._columns = np.empty((room, self.size), complex)
            self._kept_at[:], self._count, new = -1, 0, columns
        for some in np.array_split(new, -(-len(new) // _COLUMNS_AT_ONCE)):
            units, first = np.zeros((len(some), self.size), complex), self._count
            units[np.arange(len(some)), some] = 1
            self._columns[first : first + len(some)] = self._lu.solve(units.T).T
            self._kept_at[some], self._count = np.arange(first, first + len(some)), first + len(some)


def _beyond_levels(pattern: Any) -> Any:
    """The places of the factors to which a chain of `_LEVELS` earlier ones leads."""
    from scipy import sparse

    earlier, found = sparse.triu(pattern, 1, "csc").T.astype(bool), np.ones(pattern.shape[0], bool)
    for _ in range(_LEVELS):
        found = earlier @ found
    return found


def _divided(ports: Any, factor: Any, in_trunk: Any) -> Any:
    """`ports / factor`, with the identity in place of the triangular factor's rows in the trunk."""
    from scipy import sparse

    scale = sparse.diags_array(np.where(in_trunk, 1, 1 / factor.diagonal()), format="csr")
    step = sparse.diags_array(-1.0 * ~in_trunk, format="csr") @ sparse.triu(factor, 1, format="csr") @ scale
    # 1 + step + step^2 + ... ends with the levels, and is (1 + step)(1 + step^2)(1 + step^4)...
    while step.nnz:
        scale, step = scale + scale @ step, step @ step
    return ports @ scale


def _compact(matrix: Any) -> Any:
    """These matrices are most of a large grid's memory, and scipy leaves their indices twice as wide."""
    return type(matrix)(
        (matrix.data, matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)), matrix.shape
    )
