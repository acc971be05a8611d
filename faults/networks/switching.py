"""Opens breakers in a small block of port responses, many cases at once.

Opening a breaker forces its current to zero, which is one step of Gaussian elimination on its port;
earthing a coupled line is the same step on its shorted turn. No network is factorised again.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Complexes, Ints, changes, taken
from .circuit import Circuit
from .parts import Numbering
from .ports import NO_PORT

# A breaker whose loop admittance is below this is the only tie of an island.
NO_LOOP_PU = 1e-8
_CASES_AT_ONCE, _PARTS_AT_ONCE = 8000, 128


class Switched(NamedTuple):
    """`response[end, port, case]` is from each watched port to the ends of the span, which may be one.

    `cut[port, case]` is 0 for a voltage port that the openings leave tied to earth, and is otherwise
    the same for the ports of one island.
    """

    response: Complexes
    cut: Ints


class Step(NamedTuple):
    """The opening of one port in the first so many cases: what it took from each end and each earlier port.

    A `bridge` carries no current unless the fault is beyond it, and then there is no fault current; its
    `column[watched port, case]` is 1 or -1 for the voltage ports beyond it.
    """

    bridge: Bools
    column: Complexes
    by_end: Complexes
    by_port: Complexes


def most_first(counts: Ints) -> tuple[Ints, list[int]]:
    """The order that lets each step work on a leading slice, and how many have at least 0, 1, ... ports."""
    at_least = np.bincount(counts + 1, minlength=2)[:0:-1].cumsum()[::-1]
    return np.argsort(-counts.astype(np.int16), kind="stable"), at_least.tolist()


def eliminate(
    values: Complexes, rows: Ints, columns: Ints, busy: Sequence[int]
) -> tuple[Complexes, list[Step]]:
    """`Switched.response`, and the steps to it. A response before is `values.flat[row + column]`.

    `rows[port, case]` are the span's ends, the other watched ports and the opened ones; `columns` the ends
    and the opened ones. `busy` says how many cases have each opened port. Responses are symmetric, so only
    half of those among the opened ports are kept.
    """
    watched, ends = len(rows) - len(busy), len(columns) - len(busy)
    response = values.take(columns[:ends, None] + rows[:watched])
    waiting = [
        values.take(columns[ends + step, :count] + rows[: watched + step + 1, :count])
        for step, count in enumerate(busy)
    ]
    steps = []
    while waiting:
        column = waiting.pop()
        pivot, count = column[-1], column.shape[1]
        bridge = np.abs(pivot) < NO_LOOP_PU
        scale = ~bridge / (pivot + bridge)
        step = Step(bridge, column[:watched], column[:ends] * scale, column[watched:-1] * scale)
        response[..., :count] -= step.by_end[:, None] * step.column
        for earlier, factor in zip(waiting, step.by_port, strict=True):
            earlier[:, :count] -= column[: len(earlier)] * factor
        steps.append(step)
    return response, steps[::-1]


def switch(circuits: Sequence[Circuit], watched: Ints, opened: Ints, which: Ints, part: Ints) -> Switched:
    """`watched[port, case]` and `opened[port, case]`, the latter padded at its end with `NO_PORT`.

    `which` chooses each case's circuit; with -1 the case gives zeros. The cases of a `part` lie near each
    other and share one block of responses.
    """
    ports, cases = watched.shape
    responses, cuts = [np.zeros((2, ports, 1), complex)], [np.zeros((ports, 1), np.intp)]
    source, done = np.zeros(cases, np.intp), 1
    counts = (opened != NO_PORT).sum(0)
    for circuit, some, number in _portions(circuits, which, part):
        order, (_, *busy) = most_first(counts[some])
        some = some[order]
        rows = np.concatenate([watched.take(some, axis=1), opened[: len(busy)].take(some, axis=1)])
        pooled = _pooled(circuit, number[order], rows, [0, 1, *range(ports, len(rows))])
        response, steps = eliminate(*pooled, busy)
        cut = np.zeros((ports, len(some)), np.intp)
        for place, (bridge, column, _, _) in enumerate(steps):
            if bridge.any():
                cut[:, : len(bridge)] += ((np.abs(column.real) > 0.5) & bridge) << min(place, 60)
        responses.append(response)
        cuts.append(cut)
        source[some], done = np.arange(done, done + len(some)), done + len(some)
    return taken(Switched(np.concatenate(responses, axis=-1), np.concatenate(cuts, axis=-1)), source)


def _portions(circuits: Sequence[Circuit], which: Ints, part: Ints) -> Iterator[tuple[Circuit, Ints, Ints]]:
    """As many cases of one circuit as fit the processor's cache, each with its part, numbered from 0."""
    order = np.argsort(part, kind="stable")
    for chosen, circuit in enumerate(circuits):
        cases = order[which[order] == chosen]
        number, first = changes(part[cases]).cumsum(), 0
        while first < len(cases):
            last = min(first + _CASES_AT_ONCE, int(number.searchsorted(number[first] + _PARTS_AT_ONCE)))
            yield circuit, cases[first:last], number[first:last] - number[first]
            first = last


def _pooled(circuit: Circuit, part: Ints, rows: Ints, columns: list[int]) -> tuple[Complexes, Ints, Ints]:
    """The blocks of all parts, as `eliminate` takes them. `columns` are some of the `rows`."""
    if circuit.whole is not None:
        return circuit.whole, rows * len(circuit.whole), rows[columns]
    size = int(part.max()) + 1, int(rows.max()) + 1
    down, across = Numbering(part, rows, *size), Numbering(part, rows[columns], *size)
    blocks = circuit.blocks(down.members, across.members)
    return blocks, down.numbers * across.members.width, across.members.slot.take(across.numbers)
