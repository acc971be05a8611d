"""Responses that are worked out piece by piece, against those of the whole network at once."""

import numpy as np
import pytest

from relaygraph.faults.networks import circuit
from relaygraph.faults.networks.responses import Responses
from relaygraph.faults.solver.grid import Grid
from support.random_grids import random_grid


@pytest.mark.parametrize("seed", range(3))
def test_what_is_added_later_joins_what_was_kept(seed, monkeypatch):
    study, rng = random_grid(seed), np.random.default_rng(seed)
    ports = Grid(study).layout.ports
    every = np.arange(ports)
    whole = [each.response(every, every) for each in Grid(study).circuits("zero")]
    monkeypatch.setattr(circuit, "FEW_PORTS", 0)
    monkeypatch.setattr("relaygraph.faults.networks.responses._SPARE_ROWS", 1)
    kept = Responses(Grid(study).circuits("zero"), ports, 4)
    asked = {part: (set(), set()) for part in range(4)}
    for _ in range(6):
        wanted = {int(part): tuple(rng.integers(ports, size=(2, 8))) for part in rng.permutation(4)[:2]}
        kept.need(wanted)
        for part, (rows, columns) in wanted.items():
            asked[part][0].update(rows, columns)
            asked[part][1].update(columns)
    for part, own in asked.items():
        rows, columns = (np.array(sorted(each), np.intp) for each in own)
        found = kept.values[np.ix_(kept.columns(part, columns), kept.rows(part, rows))]
        np.testing.assert_allclose(found, whole[part % 2][np.ix_(columns, rows)], rtol=1e-7, atol=1e-7)
