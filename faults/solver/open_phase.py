"""Currents while sources swing apart: with all phases closed, and with one phase of a line open.

A series voltage at one breaker drives a current through another, and the response between their
ports is that transfer admittance. So the sources' breakers give the current of a swing, and the
line's own breaker the loop admittances that an open phase works into.
"""

from collections.abc import Sequence
from math import nan, radians, sin

import numpy as np

from ...model.arrays import Complexes, Floats
from ..networks.impedances import base_a
from .grid import Grid

# Below this admittance a breaker closes no loop.
_NO_LOOP_PU = 1e-8


def _admittances(grid: Grid, sequence: str, modes: Sequence[int], ports: Sequence[int]) -> Complexes:
    """`[mode, port]`, from the first port to each. Their common sign does not matter."""
    states = [grid.modes[mode] for mode in modes]
    switched = [grid.mode_ports(s.out, s.earthed) for s in states]
    columns = np.unique([ports[0], *(port for each in switched for port in each)])
    down = np.r_[columns, ports]
    whole = {
        sources: grid.circuits(sequence)[sources == "weak"].response(down, columns)
        for sources in {state.sources for state in states}
    }
    rows = np.zeros((len(modes), len(ports)), complex)
    for row, state, opened in zip(rows, states, switched, strict=True):
        place = np.searchsorted(columns, [ports[0], *opened])
        block = whole[state.sources][np.ix_(np.r_[place, len(columns) : len(down)], place)]
        for step in range(1, len(place)):
            if abs(pivot := block[step, step]) > _NO_LOOP_PU:
                block -= np.outer(block[:, step], block[step]) / pivot
        row[:] = block[len(place) :, 0]
    return rows


def _swing_pu(grid: Grid, breaker: int, modes: Sequence[int], angle_deg: float) -> tuple[Floats, Complexes]:
    """The current through a breaker, and its positive-sequence loop admittance."""
    machines = [s for s in grid.study.sources if s.in_service and s.kind != "converter"]
    ports = [breaker, *(grid.layout.breaker[source.id, source.bus] for source in machines)]
    rows = _admittances(grid, "positive", modes, ports)
    loop, shares = rows[:, 0], rows[:, 1:]
    # The sources that push current one way swing together, against all the others: the worst grouping.
    ahead = (shares * loop[:, None].conj()).real > 0
    transfer = np.minimum(np.abs((shares * ahead).sum(1)), np.abs((shares * ~ahead).sum(1)))
    return transfer * (transfer > _NO_LOOP_PU) * 2 * sin(radians(angle_deg) / 2), loop


def _amperes(grid: Grid, bus: str) -> float:
    return base_a(grid.study.bus[bus].calculation_kv)


def swing_current_a(grid: Grid, relay: str, modes: Sequence[int], angle_deg: float = 180.0) -> Floats:
    """In each mode, the phase current at a relay while the sources on its two sides stand this far apart."""
    at = grid.study.relay[relay]
    return _swing_pu(grid, grid.layout.breaker[at.element, at.bus], modes, angle_deg)[0] * _amperes(
        grid, at.bus
    )


def open_phase_current_a(grid: Grid, line: str, relay: str, modes: Sequence[int], angle_deg: float) -> Floats:
    """In each mode, 3I0 at a relay, on this line or any other, while one phase of the line is open.

    NaN where it depends on a missing `x0_ohm`.
    """
    at, breakers = grid.study.relay[relay], grid.layout.breaker
    ports = breakers[line, grid.study.element[line].buses[0]], breakers[at.element, at.bus]
    before, positive = _swing_pu(grid, ports[0], modes, angle_deg)
    found = []
    for sequence in ("zero", "zero'") if grid.without_x0 else ("zero",):
        own, transfer = _admittances(grid, sequence, modes, ports).T
        # The three sequence networks stand in parallel across the break.
        share = np.abs(transfer) / np.maximum(np.abs(own + 2 * positive), _NO_LOOP_PU)
        found.append(3 * before * share * _amperes(grid, at.bus))
    return np.where(np.isclose(found[0], found[-1], rtol=1e-7, atol=1e-6), found[0], nan)
