"""Sequence networks: what each relay measures for a fault. Knows no settings.

Takes a `Study` and faults.
Gives currents, voltages and impedances: one fault from here, many at once from `batch`.
May touch `model` alone.
"""

from .export import fault_results
from .modes.operating_modes import modes_for
from .single_fault import FaultCurrents, RelayCurrents, calculate

__all__ = ["FaultCurrents", "RelayCurrents", "calculate", "fault_results", "modes_for"]
