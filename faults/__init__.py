"""Sequence networks: what each relay measures for a fault. Knows no settings."""

from .export import fault_results
from .modes import modes_for
from .single import FaultCurrents, RelayCurrents, calculate

__all__ = ["FaultCurrents", "RelayCurrents", "calculate", "fault_results", "modes_for"]
