"""The responses among the ports of some groups of faults, kept from one question to the next."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...model.arrays import Complexes, Ints, distinct
from .circuit import Circuit

# Room for what later questions add, so that the array is seldom copied.
_SPARE_ROWS, _SPARE_COLUMNS = 96, 2


class Responses:
    """`values[column, row]` holds those of all *parts*, so that one look-up serves them all.

    A part is a group in one circuit, which its last bit chooses. Each column is of one part, `part_of` it,
    and each part numbers its own rows. The ports of its columns are among them.
    """

    def __init__(self, circuits: Sequence[Circuit], ports: int, parts: int) -> None:
        self._circuits, self._ports = circuits, ports
        # These count from 1: zeros cost neither time nor memory for the ports of the rest of the grid.
        self._row, self._column = np.zeros((2, parts, ports), np.int32)
        self._row_ports = [np.zeros(0, np.intp)] * parts
        self._column_ports = [np.zeros(0, np.intp)] * parts
        self.values: Complexes = np.zeros((0, 0), complex)
        self.part_of: Ints = np.zeros(0, np.intp)

    def rows(self, parts: Ints, ports: Ints) -> Ints:
        """-1 for those that are not at hand."""
        return np.subtract(self._row.take(parts * self._ports + ports), 1, dtype=np.intp)

    def columns(self, parts: Ints, ports: Ints) -> Ints:
        return np.subtract(self._column.take(parts * self._ports + ports), 1, dtype=np.intp)

    def need(self, wanted: Mapping[int, tuple[Ints, Ints]]) -> None:
        """Have these ports at hand from now on: for each part, some as rows and some as columns."""
        new = {}
        for part, (rows, columns) in wanted.items():
            columns = distinct(columns[self._column[part, columns] == 0])
            rows = distinct(rows[self._row[part, rows] == 0])
            both = columns[self._row[part, columns] == 0]
            new[part] = np.setdiff1d(rows, both, assume_unique=True), both, columns
        self._reserve(
            len(self.part_of) + sum(len(columns) for _, _, columns in new.values()),
            max(len(self._row_ports[part]) + len(own[0]) + len(own[1]) for part, own in new.items()),
        )
        for part, own in new.items():
            self._add(part, *own)

    def _reserve(self, columns: int, rows: int) -> None:
        old, used = self.values, len(self.part_of)
        if columns > len(old) or rows > old.shape[1]:
            width = rows + _SPARE_ROWS if rows > old.shape[1] else old.shape[1]
            self.values = np.empty((max(columns * _SPARE_COLUMNS, len(old)), width), complex)
            self.values[:used, : old.shape[1]] = old[:used]

    def _add(self, part: int, only_rows: Ints, both: Ints, columns: Ints) -> None:
        """`both` are those of the new `columns` that are new as rows too."""
        circuit, row = self._circuits[part & 1], self._row[part]
        had, first = self._column_ports[part], len(self._row_ports[part])
        rows = self._row_ports[part] = np.concatenate([self._row_ports[part], only_rows, both])
        row[rows[first:]] = 1 + np.arange(first, len(rows))
        old, middle = self._column[part, had] - 1, first + len(only_rows)
        if len(had) and len(only_rows):
            self.values[old, first:middle] = circuit.response(had, only_rows)
        if len(columns):
            block, start = circuit.response(columns, rows), len(self.part_of)
            self.values[start : start + len(columns), : len(rows)] = block
            self.values[old, middle : len(rows)] = block[columns.searchsorted(both), row[had][:, None] - 1]
            self._column[part, columns] = 1 + np.arange(start, start + len(columns))
            self._column_ports[part] = np.concatenate([had, columns])
            self.part_of = np.concatenate([self.part_of, np.full(len(columns), part)])
