"""Blocks of the inverse of a long, looped chain with spurs, against LAPACK's whole inverse."""

import numpy as np
import pytest
from scipy import sparse

from relaygraph.faults.networks import inverse
from relaygraph.faults.networks.parts import Members, Numbering


@pytest.mark.parametrize(("levels", "kept_entries"), [(1, 90_000), (4, 5), (14, 4000), (400, 5)])
def test_blocks_of_many_parts_whatever_is_left_to_the_trunk(levels, kept_entries, monkeypatch):
    monkeypatch.setattr(inverse, "_LEVELS", levels)
    monkeypatch.setattr(inverse, "_KEPT_ENTRIES", kept_entries)
    rng, chain, size = np.random.default_rng(levels), 150, 300
    linked = sum(np.eye(size, k=step) for step in (-3, -1, 1, 3))
    linked[chain:] = linked[:, chain:] = 0
    for spur in range(chain, size):
        root = rng.integers(spur)
        linked[spur, root] = linked[root, spur] = 1
    # Diagonals that are not the largest make the factorisation exchange rows.
    matrix = (linked + 2 * np.eye(size)) * (rng.normal(size=(size, size, 2)) @ [1, 1j])
    ports = rng.normal(size=(200, size)) * (rng.random((200, size)) < 2 / size)
    whole = ports @ np.linalg.inv(matrix) @ ports.T
    found = inverse.Inverse(sparse.csc_array(matrix), sparse.csr_array(ports + 0j))
    for count in (1, 3, 40, 3, 10):
        rows = Members(np.sort(rng.integers(4, size=2 * count)), rng.integers(200, size=2 * count), 4)
        columns = Members(np.sort(rng.integers(4, size=count)), rng.integers(200, size=count), 4)
        row, column = np.nonzero(rows.part[:, None] == columns.part)
        blocks = found.blocks(rows, columns)[row, columns.slot[column]]
        np.testing.assert_allclose(blocks, whole[rows.item[row], columns.item[column]], rtol=1e-8, atol=1e-9)


def test_pairs_are_numbered_by_part_and_then_by_item():
    known = Numbering(np.array([2, 0, 2, 0, 2]), np.array([7, 9, 3, 9, 9]), 3, 10)
    assert known.members.item.tolist() == [9, 3, 7, 9]
    assert (known.members.slot.tolist(), known.members.width) == ([0, 0, 1, 2], 3)
    assert known.numbers.tolist() == [2, 0, 1, 0, 3]
    assert known.find(np.array([0, 1, 2, 2]), np.array([7, 9, 4, 7])).tolist() == [-1, -1, -1, 2]


def test_a_network_of_one_bus():
    found = inverse.Inverse(sparse.csc_array([[4j]]), sparse.csr_array([[0j], [2]]))
    both = Members.alone(np.arange(2))
    assert found.blocks(both, both).tolist() == [[0, 0], [0, -1j]]
