"""The admittances that the rest of the grid shows at the boundary buses."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model import Source, Study, Transformer
from ...model.arrays import Complexes
from ...model.network import joined_buses
from ..in_question import twin
from ..levels import bare_grid
from ..networks.impedances import base_ohm
from ..networks.ratios import taps
from ..solver.grid import Grid
from .extent import Extent, plant

# A known shunt at each boundary bus gives even a passive network an impedance matrix. It is taken off again.
_PROBE_PU = 0.05 + 0.1j


class Outside(NamedTuple):
    """`y[sequence, strength, bus, bus]` is in per unit: positive then zero, strong then weak.

    Each of `others` is the same with other values for what is missing or in question.
    By bus, `clock` is its phase lag, `ratio` its voltage at no load, and `has_grid` says that a grid infeed
    lies behind it.
    """

    buses: list[str]
    y: Complexes
    others: list[Complexes]
    clock: list[int]
    ratio: list[float]
    has_grid: list[bool]


def outside_of(study: Study, extent: Extent) -> Outside:
    names = study.element.keys() - extent.elements
    rest = replace(study, **plant(study, names), modes=())
    touched = {bus for name in names for bus in study.element[name].buses}
    buses = [bus.id for bus in study.buses if bus.id in extent.buses and bus.id in touched]
    if not buses:
        return Outside([], np.zeros((2, 2, 0, 0), complex), [], [], [], [])
    grid = _probed(rest, buses)
    others = [_admittances(grid, buses, "zero'")] if grid.without_x0 else []
    if other := twin(rest):
        others.append(_admittances(_probed(other, buses), buses, "zero"))
    clock = [int(grid.layout.clock[grid.layout.node[bus]]) for bus in buses]
    return Outside(buses, _admittances(grid, buses, "zero"), others, clock, *_walked(rest, buses))


def _probed(rest: Study, buses: list[str]) -> Grid:
    ohms = {bus: _PROBE_PU * base_ohm(rest.bus[bus].calculation_kv) for bus in buses}
    probes = (
        Source(id=f"\0{bus}", bus=bus, r1_ohm=z.real, x1_ohm=z.imag, r0_ohm=z.real, x0_ohm=z.imag)
        for bus, z in ohms.items()
    )
    return bare_grid(replace(rest, sources=(*rest.sources, *probes)))


def _admittances(grid: Grid, buses: list[str], zero: str) -> Complexes:
    ports = np.array([1 + grid.layout.node[bus] for bus in buses], np.intp)
    z = [[each.response(ports, ports) for each in grid.circuits(name)] for name in ("positive", zero)]
    return np.asarray(np.linalg.inv(np.array(z)) - np.eye(len(buses)) / _PROBE_PU, np.complex128)


def _walked(rest: Study, buses: list[str]) -> tuple[list[float], list[bool]]:
    ratio: dict[str, float] = {}
    has_grid: dict[str, bool] = {}

    def turns(element: object, bus: str) -> float:
        return taps(rest, element)[element.buses.index(bus)] if isinstance(element, Transformer) else 1.0

    for root in buses:
        if root in ratio:
            continue
        ratio[root], queue, found = 1.0, [root], False
        for bus in queue:
            for element in rest.elements_at[bus]:
                found |= isinstance(element, Source) and element.kind == "grid"
                for other in joined_buses(element):
                    if other not in ratio:
                        ratio[other] = ratio[bus] * turns(element, other) / turns(element, bus)
                        queue.append(other)
        has_grid |= dict.fromkeys(queue, found)
    return [ratio[bus] for bus in buses], [has_grid[bus] for bus in buses]
