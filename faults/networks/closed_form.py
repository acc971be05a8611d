"""The closed form along a span: transfers are linear in t, the driving-point impedance quadratic."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Complexes, Ints
from .circuit import Circuit
from .switching import Switched

# Below this share of the fault current a transfer is rounding noise, which must not set a direction.
_NOISE = 1e-9


class ClosedForm(NamedTuple):
    """One sequence, per unit of fault current: `driving[power, case]`, `current[slot, power, case]`.

    `tied` says that the fault has a path to earth, which in the positive sequence is a source.
    `shares_island` says that it has none, and that the relay is on the same island.
    """

    tied: Bools
    driving: Complexes
    current: Complexes
    voltage: Complexes
    relay_tied: Bools
    shares_island: Bools

    @classmethod
    def of(
        cls, switched: Switched, circuit: Circuit, span: Ints, node: Ints, relay_nodes: Ints
    ) -> "ClosedForm":
        """The watched ports are the span's two ends, then the relays' breakers, then their buses."""
        response, cut = switched
        slots = len(relay_nodes)
        tied = (cut[0] == 0) & ~circuit.floating[node]
        relay_cut = cut[2 + slots :]
        relay_tied = (relay_cut == 0) & ~circuit.floating[relay_nodes]
        shares = ~tied & (relay_cut == cut[0]) & (circuit.island[relay_nodes] == circuit.island[node])

        start, across, end, own = response[0, 0], response[0, 1], response[1, 1], circuit.span_pu[span]
        driving = np.stack([start, 2 * (across - start) + own, start - 2 * across + end - own])
        driving[:, ~tied] = [[1j], [0], [0]]
        transfer = -response[2:]
        current, voltage = transfer[:slots], transfer[slots:]
        current[np.abs(current) < _NOISE] = 0
        voltage *= relay_tied[:, None]
        transfer[:, 1] -= transfer[:, 0]
        return cls(tied, driving, current, voltage, relay_tied, shares)

    def differs(self, other: "ClosedForm") -> Bools:
        """Where a fault with a path to earth gives other results in the two networks."""
        pairs = ((self.driving, other.driving), (self.current, other.current), (self.voltage, other.voltage))
        found = np.zeros_like(self.tied)
        for one, two in pairs if len(found) else ():
            one, two = one.reshape(-1, len(found)), two.reshape(-1, len(found))
            found |= (np.abs(one - two) > 1e-7 * np.abs(one).max(0, initial=0) + _NOISE).any(0)
        return found & self.tied
