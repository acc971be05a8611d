"""A fault, and what relays read at it. Like an audit's, these classes have no slots."""

from dataclasses import dataclass
from typing import Literal

from .protection import StageKey
from .records import FaultType


@dataclass(frozen=True, kw_only=True)
class Fault:
    """A fault `on` a line, a transformer or a bus, with the breakers of the relays in `open` open.

    On a line `at` counts from `from_bus`. In a transformer it runs from the high side (0) through the
    star point (0.5) to the bus `toward` (1), by default the low side. A blank `mode` is the study's
    first mode, or strong sources with everything in.
    """

    on: str
    at: float = 0.0
    type: FaultType = "3ph"
    mode: str | None = None
    open: tuple[str, ...] = ()
    toward: str | None = None
    resistance_ohm: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Reading:
    """One relay at one fault.

    `measured` is in the amperes or ohms of `stage`, and None where a distance stage sees nothing.
    `time_s` is None where it does not pick up.
    """

    stage: StageKey | None
    measured: float | None
    time_s: float | None
    phase_current_a: float | None
    earth_current_a: float | None


@dataclass(frozen=True, kw_only=True)
class Witness:
    """The fault that shows why a check is not `full`.

    `test` says what fails there. `time`: the backup picks up and no primary stage covers.
    `uncovered`: it does not pick up, but is not clear of an uncovered fault. `end_of_reach`: at this
    far-end fault the primary's stage covers with `sensitivity`, and the backup is not clear of the
    end of that stage's reach. `compared` is what the backup measures at the place that it must
    clear, and `limit` the pickup or reach that clears it. A distance limit is
    `line_factor * line_ohm + factor * (compared - line_ohm)`, a current limit `factor * compared`.

    `sequence`: as the fault is stepped through its trips, the backup trips at `event_s`, or resets then
    with only `left_s` to go. The readings are those just before, when the breakers of the relays in
    `opened` are open. Their times count from the fault's start, and say when each stage is due.
    """

    fault: Fault
    test: Literal["time", "uncovered", "end_of_reach", "sequence"]
    backup: Reading
    primary: Reading
    branch_factor: float | None
    compared: float
    limit: float
    factor: float
    line_factor: float | None = None
    line_ohm: float | None = None
    sensitivity: float | None = None
    event_s: float | None = None
    left_s: float | None = None
    opened: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Stretch:
    """From the first to the last affected position on one element, in any scenario, as `Fault.at`."""

    on: str
    start: float
    end: float
    toward: str | None = None
    length_km: float = 0.0
