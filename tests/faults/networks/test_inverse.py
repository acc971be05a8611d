"""Entries of the inverse of a long, looped chain, against LAPACK's whole inverse."""

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import splu

from relaygraph.faults.networks.inverse import Inverse


@pytest.mark.parametrize("seed", range(3))
def test_a_neighbourhood_needs_few_rows_however_long_the_chain(seed):
    rng, size = np.random.default_rng(seed), 600
    bands = [rng.normal(size=size - abs(n)) + 1j * rng.normal(size=size - abs(n)) for n in (-3, -1, 0, 1, 3)]
    matrix = sparse.diags_array(
        [*bands[:2], bands[2] + 4, *bands[3:]], offsets=(-3, -1, 0, 1, 3), format="csc"
    )
    lu, whole = splu(matrix, permc_spec="NATURAL", relax=1), np.linalg.inv(matrix.toarray())
    inverse = Inverse(lu)
    for first in rng.permutation(size - 5)[:20]:
        near = np.arange(first, first + 5)
        rows, columns = lu.perm_c[near], lu.perm_r[near]
        local = inverse.among({*rows.tolist(), *columns.tolist()})
        found = local.inverse[np.ix_(local.kept.searchsorted(rows), local.kept.searchsorted(columns))]
        np.testing.assert_allclose(found, whole[np.ix_(near, near)], atol=1e-12)
        assert len(local.kept) < 50
