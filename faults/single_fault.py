"""One fault, with what every relay measures."""

from dataclasses import dataclass, replace
from math import isnan, sqrt

import numpy as np

from ..model import Fault, InputError, Study
from ..model.arrays import Complexes
from ..wording import Text
from .modes.rearranged import in_mode
from .networks.impedances import base_a, base_ohm
from .solver.grid import grid_for
from .solver.measures import Measures
from .solver.missing_data import sources_without_x0
from .solver.phasors import A, Sequences, phase


@dataclass(frozen=True, slots=True, kw_only=True)
class RelayCurrents:
    """Currents count in the direction that the relay faces; angles from phase a at the fault, before it.

    `phase_current_a` is the largest phase, `earth_current_a` is 3I0. An impedance is the reach of the
    mho circle that would just enclose the fault, and None where none would.
    """

    id: str
    phase_current_a: float
    earth_current_a: float
    phase_currents_a: tuple[complex, complex, complex]
    phase_voltages_kv: tuple[complex, complex, complex]
    phase_forward: bool
    earth_forward: bool
    phase_impedance_ohm: float | None
    earth_impedance_ohm: float | None


@dataclass(frozen=True, slots=True, kw_only=True)
class FaultCurrents:
    """`fault` has its mode filled in. `fault_currents_a` are the three phases' currents into the fault."""

    fault: Fault
    fault_current_a: float
    earth_fault_current_a: float
    fault_currents_a: tuple[complex, complex, complex]
    relays: tuple[RelayCurrents, ...]


def calculate(study: Study, fault: Fault) -> FaultCurrents:
    """Phase a is faulted in `1ph`, phases b and c in `2ph` and `2ph-earth`."""
    study = in_mode(study, fault.mode)
    grid = grid_for(study)
    cases, t = grid.place(fault, [*range(len(study.relays)), -1])
    tracks, bus = grid.tracks(cases), grid.spans[cases.span[0]].bus
    if fault.type in ("1ph", "2ph-earth") and tracks.earth_unknown.any():
        raise InputError(Text.of("faults.no_x0", lines=grid.lines_without_x0(bus)))
    if fault.type in ("1ph", "2ph-earth") and (sources := sources_without_x0(study, bus)):
        raise InputError(Text.of("faults.no_source_x0", sources=sources))
    kv = study.bus[bus].calculation_kv
    flow = tracks.flow(fault.type, t, fault.resistance_ohm / base_ohm(kv))
    amperes = base_a(kv) * tracks.live[0]
    into_fault = _phases((flow.i1, flow.i2, flow.i0), 0)[0] * amperes

    seen, layout = flow.at(0), grid.layout
    nodes = [layout.node[relay.bus] for relay in study.relays]
    hours = (layout.clock[layout.node[bus]] - layout.clock[[*nodes, 0]]) % 12
    currents = _phases(seen.currents_a, hours) / grid.element_angle[:, None]
    voltages = _phases(seen.voltages_pu, hours)
    phase_ohm, earth_ohm = mho_reach_ohm(seen, earth=False), mho_reach_ohm(seen, earth=True)
    relays = tuple(
        RelayCurrents(
            id=relay.id,
            phase_current_a=float(seen.phase_current_a[n]),
            earth_current_a=float(seen.earth_current_a[n]),
            phase_currents_a=tuple(currents[n].tolist()),
            phase_voltages_kv=tuple((voltages[n] * study.bus[relay.bus].calculation_kv / sqrt(3)).tolist()),
            phase_forward=bool(seen.phase_forward[n]),
            earth_forward=bool(seen.earth_forward[n]),
            phase_impedance_ohm=phase_ohm[n],
            earth_impedance_ohm=earth_ohm[n],
        )
        for n, relay in enumerate(study.relays)
    )
    return FaultCurrents(
        fault=replace(fault, mode=grid.modes[cases.mode[0]].id),
        fault_current_a=float(np.abs(into_fault).max()),
        earth_fault_current_a=0.0 if flow.i0 is None else float(3 * abs(flow.i0[0] * amperes)),
        fault_currents_a=tuple(into_fault.tolist()),
        relays=relays,
    )


def mho_reach_ohm(seen: Measures, *, earth: bool) -> list[float | None]:
    """For each case, the reach of the mho circle that would just enclose the fault."""
    siemens = np.maximum.reduce([loop.real for loop in seen.loops(earth)]).tolist()
    return [None if isnan(value) or value < 1e-9 else 1 / value for value in siemens]


def _phases(sequences: Sequences, hours: np.ndarray | int) -> Complexes:
    """The true phases a, b and c, `[case, phase]`, with the transformers' phase shift put back."""
    turned = np.stack([phase(sequences, number) * A ** (-number) for number in range(3)], axis=1)
    hours = np.broadcast_to(hours, len(turned))[:, None]
    renamed = np.take_along_axis(turned, (np.arange(3) + hours // 2) % 3, axis=1)
    return renamed * (1 - 2 * (hours // 2 % 2)) * np.exp(1j * np.pi / 6 * (hours % 2))
