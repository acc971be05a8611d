"""The array types in which the parts exchange many faults at once."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Bools = NDArray[np.bool_]
Complexes = NDArray[np.complex128]
Floats = NDArray[np.float64]
Ints = NDArray[np.intp]


def padded(lists: Sequence[Sequence[int]], fill: int) -> Ints:
    """Ragged lists as the columns of an array."""
    counts = np.array([len(each) for each in lists], np.intp)
    table = np.full((len(lists), counts.max(initial=0)), fill, np.intp)
    table[np.arange(table.shape[1]) < counts[:, None]] = [item for each in lists for item in each]
    return table.T
