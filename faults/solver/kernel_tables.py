"""What the compiled kernels are told of a grid, and of the cases that they are to solve."""

from typing import NamedTuple

from ...model.arrays import Bools, Complexes, Floats, Ints
from ..networks.circuit import Circuits
from ..networks.closed_form import NOISE, SAME_SHARE
from ..networks.switching import NO_LOOP_PU


class NetworkTables(NamedTuple):
    """`other_zero` has another guess at missing x0, and `nominal` the ratios of the bases, if either matters.

    `voltage_pu` is empty where all nodes are at 1.0. The turns are by the hour, and the rest as in `Grid`.
    """

    positive: Circuits
    zero: Circuits
    other_zero: Circuits | None
    nominal: Circuits | None
    span_node: Ints
    clock: Ints
    breaker_port: Ints
    relay_node: Ints
    release_nodes: Ints
    voltage_pu: Floats
    earth_loop_gain: Floats
    amperes: Complexes
    k: Complexes
    siemens: Complexes
    line_angle: Complexes
    turn: Complexes
    zero_turn: Complexes
    memory_pu: float
    no_loop_pu: float = NO_LOOP_PU
    noise: float = NOISE
    same_share: float = SAME_SHARE


class CaseTables(NamedTuple):
    """`ends` are the two ports of each span, and `opened[any, case]` the ports that are open."""

    span: Ints
    ends: Ints
    weak: Bools
    opened: Ints
    relays: Ints
    earth: Bools
