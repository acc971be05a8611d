"""Adds to tracks the voltages of the buses in `voltage_from`. Those without such a relay stay the same."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...model import InputError
from ...model.arrays import Floats, Ints, padded
from ...wording import Text
from ..networks.closed_form import ClosedForm
from ..networks.ports import Layout
from . import phasors as row
from .tracks import Cases, Tracks

# Given cases and a node for each, gives their positive sequence at those nodes.
Voltages = Callable[[Cases, Ints], ClosedForm]


class Releases:
    def __init__(
        self, layout: Layout, span_node: Ints, prefault_pu: Callable[[Ints, Ints], Floats | float]
    ) -> None:
        self._clock, self._span_node, self._prefault_pu = layout.clock, span_node, prefault_pu
        listed = [
            () if relay.voltage_from == (relay.bus,) else relay.voltage_from for relay in layout.study.relays
        ]
        if lost := {bus for buses in listed for bus in buses} - layout.node.keys():
            raise InputError(Text.of("faults.no_such_place", on=min(lost)))
        # `[bus, relay]`. The last relay is -1.
        self.nodes = padded([*([layout.node[bus] for bus in buses] for buses in listed), []], -1)

    def added(self, tracks: Tracks, voltages: Voltages) -> Tracks:
        if not len(self.nodes):
            return tracks
        cases, nodes = tracks.cases, self.nodes[:, tracks.cases.relays]
        bus, slot, case = np.nonzero((nodes >= 0) & tracks.live)
        if not len(case):
            return tracks
        fault, slots, node = tracks.coefficients[: row.FAULT_ROWS], len(cases.relays), nodes[bus, slot, case]
        own = tracks.coefficients[row.FAULT_ROWS :].reshape(slots, row.RELAY_ROWS, len(cases))
        found = np.empty((len(case), row.BUS_ROWS), complex)
        form = voltages(cases.take(case), node)
        found[:, row.BUS_U1 : row.BUS_U1 + 2], found[:, row.BUS_PREFAULT] = (
            form.voltage[0].T,
            form.relay_tied[0] * self._prefault_pu(node, self._span_node[cases.span[case]]),
        )
        hours = self._clock[self._span_node[cases.span[case]]] - self._clock[node]
        found[:, row.BUS_TURN] = row.odd_turn(hours) ** 2
        # A relay that lists fewer buses repeats its first, and one that lists none its own.
        rows = np.repeat(own[:, None, [row.U1, row.U1 + 1, row.PREFAULT, row.TURN]], bus.max() + 1, axis=1)
        first = bus == 0
        rows[slot[first], :, :, case[first]] = found[first, None]
        rows[slot, bus, :, case] = found
        relays = np.concatenate([own, rows.reshape(slots, -1, len(cases))], axis=1)
        return replace(tracks, coefficients=np.concatenate([fault, relays.reshape(-1, len(cases))]))
