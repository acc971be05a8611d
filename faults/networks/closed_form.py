"""The closed form along a span: transfers are linear in t, the driving-point impedance quadratic."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Complexes, Ints
from .circuit import Circuits
from .switching import Switched

# Below this share of the fault current a transfer is rounding noise, which must not set a direction.
NOISE = 1e-9
# Two guesses at missing data give the same results if they agree to this share.
SAME_SHARE = 1e-7
_UNTIED = np.array([[1j], [0], [0]])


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
        cls,
        own: Switched,
        relays: Switched,
        circuits: Circuits,
        weak: Bools,
        span: Ints,
        node: Ints,
        relay_nodes: Ints,
    ) -> "ClosedForm":
        """The ports of `own` are the span's ends. Those of `relays` are their breakers, then their buses."""
        slots, island, cut = len(relay_nodes), circuits.strong.island, own.cut[0]
        tied = (cut == 0) & ~circuits.floating(weak, node)
        relay_cut = relays.cut[slots:]
        relay_tied = (relay_cut == 0) & ~circuits.floating(weak, relay_nodes)
        shares = ~tied & (relay_cut == cut) & (island[relay_nodes] == island[node])

        start, across, end = own.response[0, 0], own.response[-1, 0], own.response[-1, -1]
        driving = np.empty((3, len(span)), complex)
        driving[0], rise = start, across - start
        np.add(2 * rise, circuits.strong.span_pu[span], out=driving[1])
        np.subtract(end - start, driving[1], out=driving[2])
        driving[:, np.flatnonzero(~tied)] = _UNTIED
        # A fault draws its current, so the responses change their sign. Those that do not count become 0.
        signs = np.empty(relays.response.shape, np.int8)
        signs[:, :slots], signs[:, slots:] = np.abs(relays.response[:, :slots]) >= NOISE, relay_tied
        transfer = np.zeros((2, 2 * slots, len(span)), complex)
        np.multiply(relays.response, -signs, out=transfer[: len(signs)])
        if len(signs) > 1:
            transfer[1] -= transfer[0]
        transfer = transfer.swapaxes(0, 1)
        return cls(tied, driving, transfer[:slots], transfer[slots:], relay_tied, shares)

    def differs(self, other: "ClosedForm") -> Bools:
        """Where a fault with a path to earth gives other results in the two networks."""
        pairs = ((self.driving, other.driving), (self.current, other.current), (self.voltage, other.voltage))
        found = np.zeros_like(self.tied)
        for one, two in pairs if len(found) else ():
            one, two = one.reshape(-1, len(found)), two.reshape(-1, len(found))
            found |= (np.abs(one - two) > SAME_SHARE * np.abs(one).max(0, initial=0) + NOISE).any(0)
        return found & self.tied
