"""The values that can be entered in a relay."""

from math import ceil, floor

from ...model import Relay, Stage

# In secondary units, where a relay has ratios but states no steps. Without ratios: whole amperes, 0.01 ohm.
_SECONDARY_STEP = 0.01
_PRIMARY_STEPS = {"pickup_a": 1.0, "reach_ohm": 0.01, "resistance_ohm": 0.01}
_TIME_STEP_S, _TMS_STEP = 0.01, 0.001
_SLACK = 1e-6


def step_of(relay: Relay, stage: Stage, column: str) -> float:
    """In the column's own, primary, unit."""
    if column == "tms":
        return relay.tms_resolution or _TMS_STEP
    if column not in _PRIMARY_STEPS:
        return relay.time_resolution_s or _TIME_STEP_S
    per_primary = relay.secondary(stage.function, 1.0)
    return _SECONDARY_STEP / per_primary if per_primary else _PRIMARY_STEPS[column]


def enterable(relay: Relay, stage: Stage, column: str, value: float, *, up: bool) -> float | None:
    """The nearest value that the relay takes, at or above this if `up`, else at or below. None if none."""
    step = step_of(relay, stage, column)
    count = ceil(value / step - _SLACK) if up else floor(value / step + _SLACK)
    return round(count * step, 9) if count > 0 or (count == 0 and column == "time_s") else None
