"""Openings as weights: a port's response after them is a weighted sum of its responses before.

Worked out once for a state of the network, the weights serve any number of relays.
"""

from typing import Any, NamedTuple

import numpy as np

from ...model.arrays import Complexes, Ints, ranges
from .circuit import Circuit
from .ports import NO_PORT
from .switching import eliminate


class Responses:
    """The responses among the ports of some groups of faults, kept from one question to the next."""

    def __init__(self, circuit: Circuit, ports: int) -> None:
        self.circuit, self._ports = circuit, ports
        self._blocks: dict[int, Complexes] = {}
        self._rows: dict[int, Ints] = {}
        self._columns: dict[int, Ints] = {}
        self._stale = True

    def has(self, groups: Ints, rows: Ints, columns: Ints) -> bool:
        if self._stale or groups.max() >= len(self._row_start):
            return False
        return bool((self.row_start(groups, rows) >= 0).all() and (self._column[groups, columns] >= 0).all())

    def need(self, group: int, rows: Ints, columns: Ints) -> None:
        """Have these at hand from now on. The columns are rows too."""
        none = np.zeros(0, np.intp)
        had_rows, had_columns = self._rows.get(group, none), self._columns.get(group, none)
        new_columns = np.setdiff1d(np.r_[NO_PORT, columns], had_columns)
        new_rows = np.setdiff1d(np.r_[rows, new_columns], had_rows)
        if not len(new_rows) + len(new_columns):
            return
        self._rows[group], self._columns[group] = np.r_[had_rows, new_rows], np.r_[had_columns, new_columns]
        block = np.empty((len(self._rows[group]), len(self._columns[group])), complex)
        old = np.s_[: len(had_rows), : len(had_columns)]
        block[old] = self._blocks.get(group, 0)
        block[:, len(had_columns) :] = self._response(self._rows[group], new_columns, group)
        block[len(had_rows) :, : len(had_columns)] = self._response(new_rows, had_columns, group)
        self._blocks[group], self._stale = block, True

    def _response(self, rows: Ints, columns: Ints, group: int) -> Complexes:
        if len(rows) < len(columns):
            return self._response(columns, rows, group).T
        if not len(columns):
            return np.zeros((len(rows), 0), complex)
        by_row, by_column = np.argsort(rows), np.argsort(columns)
        block = self.circuit.response(rows[by_row], columns[by_column], -2 - group)
        return block[np.argsort(by_row)][:, np.argsort(by_column)]

    def index(self) -> None:
        """Lay all blocks in one array, so that one look-up serves every group."""
        if not self._stale:
            return
        shape, first = (max(self._blocks) + 1, self._ports), 0
        self._row_start, self._column = np.full(shape, -1, np.int32), np.full(shape, -1, np.int32)
        self.values = np.concatenate([block.ravel() for block in self._blocks.values()])
        for group, block in self._blocks.items():
            self._row_start[group, self._rows[group]] = first + block.shape[1] * np.arange(len(block))
            self._column[group, self._columns[group]] = np.arange(block.shape[1])
            self._blocks[group] = self.values[first : first + block.size].reshape(block.shape)
            first += block.size
        self._stale = False

    def by_column(self, ports: Ints) -> tuple[Complexes, Ints]:
        """Those of `ports[any, group]`, as `[column, any]` group by group, and each one's first column."""
        counts = np.array([len(self._columns.get(group, ())) for group in range(ports.shape[1])])
        found = np.zeros((counts.sum(), len(ports)), np.complex64)
        first = counts.cumsum() - counts
        for group, block in self._blocks.items():
            rows = self._row_start[group, ports[:, group]] - self._row_start[group, self._rows[group][0]]
            found[first[group] : first[group] + counts[group]] = block[(rows // counts[group]).clip(0)].T
        return found, first  # type: ignore[return-value]

    def row_start(self, groups: Ints, ports: Ints) -> Ints:
        return self._row_start[groups, ports].astype(np.intp)

    def column(self, groups: Ints, ports: Ints) -> Ints:
        return self._column[groups, ports].astype(np.intp)


class Weights(NamedTuple):
    """`weights[column, 3, state]`, on a span's two ports and then the opened ones, of which it has `counts`.

    The first two sums are the responses to the span's ends. The third is 0 for a voltage port that is still
    tied to earth, and otherwise the same for the ports of one island.
    """

    groups: Ints
    columns: Ints
    counts: Ints
    weights: Complexes

    def sums(self, responses: Responses, states: Ints, ports: Ints) -> Complexes:
        """`[port, 3, case]` for `ports[port, case]`, each case in one of the states."""
        rows, counts = responses.row_start(self.groups[states], ports), self.counts[states]
        total = np.zeros((len(ports), 3, len(states)), complex)
        for column in range(2 + counts.max(initial=0)):
            some = np.flatnonzero(counts > column - 2)
            some = slice(None) if 2 * len(some) > len(states) else some
            own = states[some]
            before = responses.values.take(rows[:, some] + self.columns[column].take(own))
            total[..., some] += before[:, None] * self.weights[column].take(own, axis=1)
        return total

    def mix(self, states: Ints, first: Ints, columns: int) -> Any:
        """The first two sums of these states as a sparse matrix, on the columns of `Responses.by_column`."""
        from scipy import sparse

        counts = np.tile(2 + self.counts[states], 2)
        row, column = ranges(0 * counts, counts)
        end, state = row // len(states), states[row % len(states)]
        values = self.weights[column, end, state].astype(np.complex64)
        where = first[self.groups[state]] + self.columns[column, state], np.r_[0, counts.cumsum()]
        return sparse.csr_array((values, *where), shape=(len(counts), columns))


def weights(responses: Responses, groups: Ints, ports: Ints) -> Weights:
    """`ports[port, state]` are a span's two ends, then the opened ones, padded at the end with `NO_PORT`."""
    counts = (ports[2:] != NO_PORT).sum(0)
    rows, columns = responses.row_start(groups, ports), responses.column(groups, ports)
    found = np.zeros((len(ports), 3, len(groups)), complex)
    found[0, 0] = found[1, 1] = 1
    for count in np.unique(counts[counts > 0]).tolist():
        some, size = np.flatnonzero(counts == count), 2 + count
        block = np.zeros((size + count, size, len(some)), complex)
        block[np.arange(size), np.arange(size)] = 1
        block[size:] = responses.values.take(rows[2:size, None, some] + columns[:size, some])
        bridges = eliminate(block, counts[some])
        marks = bridges * 2.0 ** (np.arange(count) % 20)[:, None]
        found[:size, :2, some] = block[:size, :2]
        found[:size, 2, some] = (block[:size, 2:] * marks).sum(1)
    return Weights(groups=groups, columns=columns, counts=counts, weights=found)
