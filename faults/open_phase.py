"""Currents while sources swing apart: with all phases closed, and with one phase of a line open.

A series voltage at one breaker drives a current through another, and the response between their
ports is that transfer admittance. So the sources' breakers give the current of a swing, and the
line's own breaker the loop admittances that an open phase works into.
"""

from collections.abc import Sequence
from math import nan, radians, sin, sqrt

import numpy as np

from .circuit import Complexes
from .grid import Grid
from .impedances import BASE_MVA

# Below this admittance a breaker closes no loop.
_NO_LOOP_PU = 1e-8
# The circuits keep their work by neighbourhood; this is none of the grid's.
_PLACE = -1


def _admittances(grid: Grid, sequence: str, mode: int, ports: Sequence[int]) -> Complexes:
    """`[port, port]` in a mode, with the sign that makes a loop's own admittance passive."""
    state = grid.modes[mode]
    switched = grid._mode_ports(state.out, state.earthed)  # pyright: ignore[reportPrivateUsage]
    distinct, place = np.unique([*ports, *switched], return_inverse=True)
    block = grid.circuits(sequence)[state.sources == "weak"].response(distinct, distinct, _PLACE)
    for step in place[len(ports) :]:
        if abs(pivot := block[step, step]) > _NO_LOOP_PU:
            block = block - np.outer(block[:, step], block[step]) / pivot
    kept = place[: len(ports)]
    return -block[np.ix_(kept, kept)]


def _swing_pu(grid: Grid, breaker: int, mode: int, angle_deg: float) -> tuple[float, complex]:
    """The current through a breaker, and its positive-sequence loop admittance."""
    machines = [s for s in grid.study.sources if s.in_service and s.kind != "converter"]
    ports = [breaker, *(grid.layout.breaker[source.id, source.bus] for source in machines)]
    loop, *_ = row = _admittances(grid, "positive", mode, ports)[0]
    shares = row[1:]
    if not len(shares):
        return 0.0, loop
    # The sources that push current one way swing together, against all the others: the worst grouping.
    ahead = (shares * shares[np.argmax(np.abs(shares))].conjugate()).real > 0
    transfer = min(abs(shares[ahead].sum()), abs(shares[~ahead].sum()))
    return (transfer if transfer > _NO_LOOP_PU else 0.0) * 2 * sin(radians(angle_deg) / 2), loop


def _amperes(grid: Grid, bus: str) -> float:
    return BASE_MVA * 1000 / (sqrt(3) * grid.study.bus[bus].calculation_kv)


def swing_current_a(grid: Grid, relay: str, mode: int, angle_deg: float = 180.0) -> float:
    """The phase current at a relay while the sources on its two sides stand this far apart."""
    at = grid.study.relay[relay]
    return float(
        _swing_pu(grid, grid.layout.breaker[at.element, at.bus], mode, angle_deg)[0] * _amperes(grid, at.bus)
    )


def open_phase_current_a(grid: Grid, line: str, relay: str, mode: int, angle_deg: float) -> float:
    """3I0 at a relay, on this line or any other, while one phase of the line is open.

    NaN where it depends on a missing `x0_ohm`.
    """
    at, breakers = grid.study.relay[relay], grid.layout.breaker
    ports = breakers[line, grid.study.element[line].buses[0]], breakers[at.element, at.bus]
    before, positive = _swing_pu(grid, ports[0], mode, angle_deg)
    if not before:
        return 0.0
    found = []
    for sequence in ("zero", "zero'") if grid.without_x0 else ("zero",):
        own, transfer = _admittances(grid, sequence, mode, ports)[0]
        # The three sequence networks stand in parallel across the break.
        found.append(float(3 * before * abs(transfer / (own + 2 * positive)) * _amperes(grid, at.bus)))
    return found[0] if abs(found[0] - found[-1]) <= 1e-7 * found[0] + 1e-6 else nan
