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
_FEW_ROWS = 500


def single(values: Floats) -> Floats:
    """In single precision, which is enough for a bound and twice as quick."""
    return values.astype(np.float32)  # type: ignore[return-value]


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


def changes(labels: Ints) -> Bools:
    """Whether each label begins a run of equal ones."""
    found = np.ones(len(labels), bool)
    np.not_equal(labels[1:], labels[:-1], out=found[1:])
    return found


def starts(labels: Ints) -> Ints:
    """Where each run of equal labels begins."""
    return changes(labels).nonzero()[0]


def distinct(*arrays: Ints) -> Ints:
    """The values of all these, in order. Many times as fast as `np.unique`."""
    values = np.concatenate(arrays, axis=None)
    values.sort()
    return values[changes(values)]


def inverted(order: Ints) -> Ints:
    """The place of each number in this order."""
    place = np.empty(len(order), np.intp)
    place[order] = np.arange(len(order))
    return place


def nonzero(mask: Bools) -> tuple[Ints, ...]:
    """As `np.nonzero`, which is many times slower with several axes."""
    return np.unravel_index(mask.ravel().nonzero()[0], mask.shape)


def picked(array: Any, which: Ints | Bools | slice) -> Any:
    """`array[..., which]`, which would be slower, and lay its result out so that all that follows is too."""
    if isinstance(which, slice):
        return array[..., which]
    return array.compress(which, axis=-1) if which.dtype == bool else array.take(which, axis=-1)


def taken(table: Table, which: Ints | Bools | slice) -> Table:
    """Some rows of a named tuple of columns, whose last axis counts the rows."""
    if isinstance(which, slice):
        return type(table)(*[column[..., which] for column in table])
    rows = which.nonzero()[0] if which.dtype == bool else which
    return type(table)(*[column.take(rows, axis=-1) for column in table])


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
    keys = _packed(keys)
    order = np.lexsort(keys[::-1])
    new = np.zeros(len(order), bool)
    new[:1] = True
    for key in keys:
        ordered = key[order]
        new[1:] |= ordered[1:] != ordered[:-1]
    group = np.empty(len(order), np.intp)
    group[order] = new.cumsum() - 1
    return order[new], group


def _packed(keys: Sequence[Any]) -> tuple[Any, ...]:
    """Neighbouring keys of whole numbers as one that sorts the same way: each key costs a whole sort."""
    if len(keys[0]) < _FEW_ROWS:
        return tuple(keys)
    found, room = [], 0
    for key in keys:
        if key.dtype.kind not in "bi":
            found.append(key)
            room = 0
            continue
        least = int(key.min())
        size = int(key.max()) - least + 1
        if size <= room:
            found[-1], room = found[-1] * size + (key.astype(np.intp) - least), room // size
        else:
            found.append(key.astype(np.intp) - least)
            room = np.iinfo(np.intp).max // size
    return tuple(found)
