"""Openings as weights: a port's response after them is a weighted sum of its responses before.

Worked out once for a state of the network, the weights serve any number of relays.
"""

from typing import Any

import numpy as np

from ...model.arrays import Bools, Complexes, Ints, inverted, ranges
from .switching import Switched, eliminate, most_first


class Weights:
    """For states with the ports `[port, state]` of a span's ends, one or two, and then the opened ones.

    Those stand at `rows` and `columns` of the responses `values[column, row]`. A state has `counts` opened
    ports; with -1 it is not wanted, and gives zeros. `own` is what the ends themselves meet,
    and `bridged` says that an opening cuts off an island.

    There is a sum for each end, and one more that is 0 for a voltage port that is still tied to earth, and
    otherwise the same for the ports of one island.
    """

    def __init__(self, values: Complexes, rows: Ints, columns: Ints, counts: Ints, ends: int) -> None:
        order, (wanted, *busy) = most_first(counts)
        self._counts, self._place, self._ends = counts, inverted(order), ends
        rows, self._columns = (
            each[: ends + len(busy)].take(order[:wanted], axis=1) for each in (rows, columns)
        )
        own = np.zeros((ends + 1, ends, len(counts)), complex)
        own[:ends, :, :wanted], steps = eliminate(values, rows, self._columns * values.shape[1], busy)
        # `[port, sum, state]`, the states in their new order.
        self._weights = np.zeros((ends + len(busy), ends + 1, wanted), complex)
        for end in range(ends):
            self._weights[end, end] = 1
        bridged = np.zeros(len(counts), bool)
        for number, (bridge, column, by_end, by_port) in enumerate(steps):
            count, mark = len(bridge), bridge * 2.0 ** (number % 20)
            found = self._weights[ends + number, :, :count]
            found[:ends], found[ends] = -by_end, mark
            if number:
                found -= (by_port[:, None] * self._weights[ends : ends + number, :, :count]).sum(0)
            own[ends, :, :count] += column * mark
            bridged[:count] |= bridge
        self.bridged: Bools = bridged[self._place]
        self.own = _switched(own.take(self._place, axis=2))

    def switched(self, values: Complexes, states: Ints, rows: Ints) -> Switched:
        """For the ports at `rows[port, case]` of the responses, each case in one of the states."""
        order, (wanted, *busy) = most_first(self._counts[states])
        own, rows = self._place[states[order[:wanted]]], rows.take(order[:wanted], axis=1)
        ends, starts = self._ends, self._columns * values.shape[1]
        total = np.zeros((ends + 1, len(rows), len(states)), complex)
        total[:ends, :, :wanted] = values.take(starts[:ends].take(own, axis=1)[:, None] + rows)
        for port, count in enumerate(busy, ends):
            before = values.take(rows[:, :count] + starts[port].take(own[:count]))
            total[..., :count] += self._weights[port].take(own[:count], axis=1)[:, None] * before
        return _switched(total.take(inverted(order), axis=2))

    def mix(self, states: Ints, columns: int, *, cut: bool = False) -> Any:
        """The sums `[end and state, column]` or those for the `cut`, sparse and in single precision."""
        from scipy import sparse

        ends, counts, wanted = self._ends, self._counts[states], self._columns.shape[1]
        counts = np.where(counts < 0, 0, counts + 1)
        state, term = ranges(0 * counts, counts)
        # Each sum begins with its own end.
        end = np.arange(ends)[:, None]
        port, own = np.where(term, term + ends - 1, end), self._place[states][state]
        values = self._weights.take((port * (ends + 1) + (ends if cut else end)) * wanted + own).astype(
            np.complex64
        )
        first = np.concatenate([[0], *[counts] * ends]).cumsum(dtype=np.int32)
        where = self._columns.take(port * wanted + own).astype(np.int32).ravel(), first
        return sparse.csr_array((values.ravel(), *where), shape=(len(first) - 1, columns))


def _switched(sums: Complexes) -> Switched:
    return Switched(response=sums[:-1], cut=np.rint(np.abs(sums[-1].real)).astype(np.intp))
