"""Entries of a sparse matrix's inverse, from the few rows of its factors that they lead to.

In a long grid those rows form a chain to the end of the elimination. The chain is cut at fixed places,
and the inverse among the rows just beyond a cut stands for all that follows (Takahashi's recurrence).
"""

from heapq import heapify, heappop, heappush
from typing import Any, NamedTuple

import numpy as np

from ...model.arrays import Complexes, Ints, ranges

_CUT_EVERY = 11
MOST_ROWS = 1200


def entries(matrix: Any, majors: Ints) -> tuple[Ints, Ints, Complexes]:
    """The stored entries of some rows of a CSR matrix, or columns of a CSC one: (which, index, value)."""
    first = matrix.indptr[majors]
    which, at = ranges(first, matrix.indptr[majors + 1] - first)
    return which, matrix.indices[at], matrix.data[at]


class Local(NamedTuple):
    """The inverse among the `kept` places of the factors, which `known` holds as a set."""

    known: set[int]
    kept: Ints
    inverse: Complexes


class Inverse:
    def __init__(self, lu: Any) -> None:
        from scipy import sparse

        self._lower, self._upper = sparse.csc_array(lu.L), sparse.csr_array(lu.U)
        pattern: Any = abs(self._lower.T) + abs(self._upper)
        self._first, self._onward = pattern.indptr.tolist(), pattern.indices.tolist()
        self._beyond: dict[tuple[int, ...], Complexes] = {(): np.zeros((0, 0), complex)}

    def among(self, wanted: set[int]) -> Local | None:
        """None if that takes too many rows for a dense block."""
        pending = [self._follow(wanted)]
        while True:
            inner, front = pending[-1]
            if len(inner) + len(front) > MOST_ROWS:
                return None
            if front not in self._beyond:
                pending.append(self._follow({*front}))
                continue
            pending.pop()
            kept, inverse = self._invert(inner, front)
            if not pending:
                return Local({*inner, *front}, kept, inverse)
            places = kept.searchsorted(pending[-1][1])
            self._beyond[pending[-1][1]] = inverse[places[:, None], places]

    def _follow(self, wanted: set[int]) -> tuple[list[int], tuple[int, ...]]:
        """The rows from the wanted ones to the next cut after them, and the rows that those lead on to."""
        first, onward, last = self._first, self._onward, max(wanted)
        found, front, inner = set(wanted), list(wanted), []
        heapify(front)
        while front and (front[0] <= last or front[0] % _CUT_EVERY):
            inner.append(place := heappop(front))
            for other in onward[first[place] : first[place + 1]]:
                if other not in found:
                    found.add(other)
                    heappush(front, other)
        return inner, tuple(sorted(front))

    def _invert(self, inner: list[int], front: tuple[int, ...]) -> tuple[Ints, Complexes]:
        from scipy.linalg.lapack import zgetri  # pyright: ignore[reportAttributeAccessIssue]

        kept, count = np.array([*inner, *front], np.intp), len(inner)
        factors = np.eye(len(kept), dtype=complex, order="F")
        column, row, value = entries(self._lower, kept[:count])
        factors[kept.searchsorted(row), column] = value
        row, column, value = entries(self._upper, kept[:count])
        factors[row, kept.searchsorted(column)] = value
        inverse, _ = zgetri(factors, np.arange(len(kept)), lwork=64 * len(kept), overwrite_lu=True)
        if front:
            # So far the identity has stood in for the inverse beyond the cut.
            inverse += inverse[:, count:] @ (self._beyond[front] - np.eye(len(front))) @ inverse[count:]
        return kept, inverse
