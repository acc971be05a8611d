import numpy as np
import pytest

from relaygraph.model.arrays import groups


@pytest.mark.parametrize("rows", [40, 3000])
def test_groups_are_in_the_order_of_their_keys_whatever_their_kinds_and_sizes(rows):
    rng = np.random.default_rng(0)
    keys = [
        rng.integers(-1, 3, rows),
        rng.random(rows) < 0.5,
        rng.choice([0.3, np.inf], rows),
        rng.choice([-(1 << 40), 1 << 40], rows),
        rng.choice([0, 1 << 40], rows),
    ]
    table = [*zip(*(key.tolist() for key in keys), strict=True)]
    first, group = groups(*keys)
    assert first.tolist() == [table.index(row) for row in sorted({*table})]
    assert [table[row] for row in first[group]] == table
