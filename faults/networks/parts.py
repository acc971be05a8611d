"""Many short lists, one for each part of a batch, held as flat arrays so that they are worked on at once."""

import numpy as np

from ...model.arrays import Ints


class Members:
    """Items in the order of their parts. `slot` counts within a part, and the longest part has `width`."""

    def __init__(self, part: Ints, item: Ints, parts: int) -> None:
        self.part, self.item, self.parts = part, item, parts
        first = part.searchsorted(np.arange(parts + 1))
        self._first, self.width = first[:-1], int((first[1:] - first[:-1]).max())
        self.slot: Ints = np.arange(len(part)) - self._first.take(part)

    @classmethod
    def alone(cls, items: Ints) -> "Members":
        return cls(np.zeros(len(items), np.intp), items, 1)

    def table(self) -> Ints:
        """`[part, slot]`: where each stands in `item`. A spare slot names some other member."""
        return np.minimum(self._first[:, None] + np.arange(self.width), len(self.item) - 1)


class Numbering:
    """The distinct pairs of a part and an item below `size`: `members`, with the pairs' `numbers` there."""

    def __init__(self, part: Ints, item: Ints, parts: int, size: int) -> None:
        # The table has a column only for the items in use, and one before them for all others.
        used = np.zeros(size, bool)
        used[item] = True
        items = used.nonzero()[0]
        self._column, self._width = np.zeros(size, np.int32), len(items) + 1
        self._column[items] = np.arange(1, self._width)
        keys, self._present = self._keys(part, item), np.zeros(parts * self._width, bool)
        self._present[keys] = True
        found = self._present.nonzero()[0]
        self._table = np.empty(len(self._present), np.intp)
        self._table[found] = np.arange(len(found))
        of, column = np.divmod(found, self._width)
        self.members = Members(of, items.take(column - 1), parts)
        self.numbers: Ints = self._table.take(keys)

    def _keys(self, part: Ints, item: Ints) -> Ints:
        return self._column.take(item) + part * self._width

    def find(self, part: Ints, item: Ints) -> Ints:
        """-1 for a pair that is no member."""
        keys = self._keys(part, item)
        return np.where(self._present.take(keys), self._table.take(keys), -1)
