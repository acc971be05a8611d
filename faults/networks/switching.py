"""Opens breakers in a small block of port responses, many cases at once.

Opening a breaker forces its current to zero, which is one step of Gaussian elimination on its port;
earthing a coupled line is the same step on its shorted turn. No network is factorised again.
"""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Complexes, Ints
from .circuit import Circuit
from .ports import NO_PORT

# A breaker whose loop admittance is below this is the only tie of an island.
_NO_LOOP_PU = 1e-8


class Switched(NamedTuple):
    """`response[port, 0 or 1, case]` is from each watched port to the first two.

    `cut[port, case]` is 0 for a voltage port that the openings leave tied to earth, and is otherwise
    the same for the ports of one island.
    """

    response: Complexes
    cut: Ints


def gather(circuit: Circuit, watched: Ints, opened: Ints, place: int) -> Complexes:
    """The responses of the watched and opened ports to the two first watched and the opened ones."""
    rows = np.concatenate([watched, opened])
    columns = np.concatenate([watched[:2], opened])
    (row_ports, row_place), (column_ports, column_place) = _renumbered(rows), _renumbered(columns)
    block = circuit.response(row_ports, column_ports, place)
    return block.ravel().take(row_place[:, None] * len(column_ports) + column_place)


def _renumbered(ports: Ints) -> tuple[Ints, Ints]:
    used = np.zeros(ports.max() + 1, bool)
    used[ports] = True
    distinct = np.flatnonzero(used)
    place = np.empty(len(used), np.intp)
    place[distinct] = np.arange(len(distinct))
    return distinct, place[ports]


def switch(circuit: Circuit, watched: Ints, opened: Ints, groups: dict[int, Ints]) -> Switched:
    """`watched[port, case]` and `opened[port, case]`, the latter padded at its end with `NO_PORT`.

    Each group holds cases that lie near each other, and shares one block of responses.
    """
    ports, cases = watched.shape
    result = Switched(np.zeros((ports, 2, cases), complex), np.zeros((ports, cases), np.intp))
    for place, group in groups.items():
        counts = (opened[:, group] != NO_PORT).sum(0)
        # Most openings first, so that each step works on a leading slice.
        order = np.argsort(-counts, kind="stable")
        group, counts = group[order], counts[order]
        block = gather(circuit, watched[:, group], opened[: counts[0], group], place)
        bridges = eliminate(block, counts)
        cut = np.zeros((ports, len(group)), np.intp)
        for step, bridge in enumerate(bridges):
            beyond = np.flatnonzero(bridge)
            cut[:, beyond] += (np.abs(block[:ports, 2 + step, beyond].real) > 0.5) << min(step, 60)
        result.response[..., group] = block[:ports, :2]
        result.cut[:, group] = cut
    return result


def eliminate(block: Complexes, counts: Ints) -> Bools:
    """Opens, in place, the ports of the last rows and columns of `block[row, column, case]`.

    `counts` says how many each case has, the most first. The result marks the bridges, `[port, case]`. A
    bridge carries no current unless the fault is beyond it, and then there is no fault current; its column
    is 1 or -1 for the voltage ports beyond it.
    """
    steps = block.shape[1] - 2
    bridges = np.zeros((steps, len(counts)), bool)
    for step in reversed(range(steps)):
        busy = np.count_nonzero(counts > step)
        row, column = len(block) - steps + step, 2 + step
        pivot, across = block[row, column, :busy], block[:row, column, :busy]
        bridges[step, :busy] = bridge = np.abs(pivot) < _NO_LOOP_PU
        scale = ~bridge / (pivot + bridge)
        block[:row, :column, :busy] -= across[:, None] * (block[row, :column, :busy] * scale)
    return bridges
