"""Modes that are entered in any order, against each mode's own lists."""

from dataclasses import replace

import numpy as np

from relaygraph.faults.networks.ports import NO_PORT
from relaygraph.faults.solver.grid import Grid
from relaygraph.model import Options
from support.random_grids import random_grid


def test_later_and_larger_modes_leave_the_earlier_ones_as_they_were():
    grid = Grid(replace(random_grid(1), options=Options(outages=2)))
    numbers, spans = grid.modes.around(grid.study.bus, set()), np.arange(len(grid.spans))
    for some in (numbers[:1], numbers[2:6], numbers[::-7], numbers[:40]):
        relays = np.resize([-1, 0], len(some))
        weak, opened = grid.opened_ports(np.array(some), relays[None])
        for case, number in enumerate(some):
            mode = grid.modes[number]
            ports = [*grid.mode_ports(mode.out, mode.earthed), grid.breaker_port[relays[case]]]
            assert [*np.trim_zeros(opened[:, case], "b")] == sorted(p for p in ports if p != NO_PORT)[::-1]
            assert weak[case] == (mode.sources == "weak")
            gone = {span for name in mode.out + mode.earthed for span in grid.layout.spans_on.get(name, ())}
            assert {*spans[grid.is_out(0 * spans + number, spans)]} == gone
