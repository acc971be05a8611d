"""The array types in which the parts exchange many faults at once."""

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Bools = NDArray[np.bool_]
Complexes = NDArray[np.complex128]
Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Table = TypeVar("Table", bound=tuple[Any, ...])


def padded(lists: Sequence[Sequence[int]], fill: int) -> Ints:
    """Ragged lists as the columns of an array."""
    counts = np.array([len(each) for each in lists], np.intp)
    table = np.full((len(lists), counts.max(initial=0)), fill, np.intp)
    table[np.arange(table.shape[1]) < counts[:, None]] = [item for each in lists for item in each]
    return table.T


def ranges(first: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """All the numbers of many ranges, each after the number of its range."""
    which = np.arange(len(counts)).repeat(counts)
    return which, np.arange(len(which)) + (first - counts.cumsum() + counts)[which]


def starts(labels: Ints) -> Ints:
    """Where each run of equal labels begins."""
    return np.flatnonzero(np.r_[True, labels[1:] != labels[:-1]][: len(labels)])


def taken(table: Table, which: Ints | Bools | slice) -> Table:
    """Some rows of a named tuple of columns, whose last axis counts the rows."""
    return type(table)(*(column[..., which] for column in table))


def joined(tables: Sequence[Table]) -> Table:
    """Such tables, one after another. A padded column of numbers is widened with -1."""

    def widened(columns: Sequence[Any]) -> Sequence[Any]:
        most = max(map(len, columns))
        return [
            np.r_[each, np.full((most - len(each), each.shape[1]), -1)] if len(each) < most else each
            for each in columns
        ]

    if len(tables) == 1:
        return tables[0]
    columns = zip(*tables, strict=True)
    return type(tables[0])(
        *(np.concatenate(widened(each) if each[0].ndim > 1 else each, axis=-1) for each in columns)
    )


def groups(*keys: Ints | Bools) -> tuple[Ints, Ints]:
    """The first row of each distinct combination of keys, in their order, and every row's group."""
    order = np.lexsort(keys[::-1])
    new = np.zeros(len(order), bool)
    new[:1] = True
    for key in keys:
        new[1:] |= key[order[1:]] != key[order[:-1]]
    group = np.empty(len(order), np.intp)
    group[order] = new.cumsum() - 1
    return order[new], group
