"""The values that can be entered in a relay."""

from math import ceil, floor, inf, isclose

from ...model import Relay, Stage
from .curves import dial_range

# In secondary units, where a relay has ratios but states no steps. Without ratios: whole amperes, 0.01 ohm.
_SECONDARY_STEP = 0.01
_PRIMARY_STEPS = {"pickup_a": 1.0, "reach_ohm": 0.01, "resistance_ohm": 0.01}
_TIME_STEP_S, _TMS_STEP = 0.01, 0.0001
# The least pickup as a share of the CT's rating, which is the smaller usual one if only a ratio is known.
_LEAST_SHARE, _RATING_A = 0.05, 1.0
_SLACK = 1e-6
# A relay with more values than this is as good as stepless.
_MOST_PLUGS = 50


def _stated_step(relay: Relay, column: str) -> float | None:
    if column in _PRIMARY_STEPS:
        return relay.pickup_resolution_a if column == "pickup_a" else relay.reach_resolution_ohm
    return relay.tms_resolution if column == "tms" else relay.time_resolution_s


def step_of(relay: Relay, stage: Stage, column: str) -> float:
    """In the column's own, primary, unit."""
    stated = _stated_step(relay, column)
    if column not in _PRIMARY_STEPS:
        return stated or (_TMS_STEP if column == "tms" else _TIME_STEP_S)
    per_primary = relay.secondary(stage.function, 1.0)
    return (stated or _SECONDARY_STEP) / per_primary if per_primary else _PRIMARY_STEPS[column]


def range_of(relay: Relay, stage: Stage, column: str) -> tuple[float, float]:
    """The least and greatest primary pickup or reach: the relay's range, within the stage's own limits."""
    if column == "pickup_a":
        own_ct = stage.function == "earth_current" and relay.earth_ct_ratio
        rating_a = (relay.earth_ct_rating_a if own_ct else relay.ct_rating_a) or _RATING_A
        least, greatest = relay.least_pickup_a or _LEAST_SHARE * rating_a, relay.greatest_pickup_a
        low, high = stage.pickup_floor_a or 0.0, stage.pickup_ceiling_a or inf
    elif column == "reach_ohm":
        least, greatest = relay.least_reach_ohm, relay.greatest_reach_ohm
        low, high = stage.reach_floor_ohm or 0.0, stage.reach_ceiling_ohm or inf
    else:
        return dial_range(stage.curve) if column == "tms" else (0.0, inf)
    if per_primary := relay.secondary(stage.function, 1.0):
        return max(low, (least or 0.0) / per_primary), min(high, (greatest or inf) / per_primary)
    return low, high


def _taps(relay: Relay, stage: Stage, column: str) -> list[float] | None:
    """The primary pickups of an inverse-time stage within its range, if its relay lists taps."""
    if not (relay.pickup_taps_a and stage.curve and column == "pickup_a"):
        return None
    if not (per_primary := relay.secondary(stage.function, 1.0)):
        return None
    least, greatest = range_of(relay, stage, column)
    taps = (round(tap / per_primary, 9) for tap in sorted(relay.pickup_taps_a))
    return [tap for tap in taps if least - _SLACK <= tap <= greatest + _SLACK]


def plugs_of(relay: Relay, stage: Stage) -> list[float]:
    """Every primary pickup of an inverse-time stage, if its relay states few enough to try them all."""
    if (taps := _taps(relay, stage, "pickup_a")) is not None:
        return taps
    stated = relay.pickup_resolution_a and relay.secondary(stage.function, 1.0)
    if stage.is_distance or not (stage.curve and stated):
        return []
    step, greatest = step_of(relay, stage, "pickup_a"), range_of(relay, stage, "pickup_a")[1]
    first = enterable(relay, stage, "pickup_a", 0.0, up=True)
    if first is None or greatest - first >= (_MOST_PLUGS - _SLACK) * step:
        return []
    return [round(first + n * step, 9) for n in range(floor((greatest - first) / step + _SLACK) + 1)]


def assumed(relay: Relay, stage: Stage, column: str) -> bool:
    """Whether the step, or the least pickup, is our assumption about a relay that has ratios."""
    if not relay.secondary(stage.function, 1.0) or _taps(relay, stage, column) is not None:
        return False
    return _stated_step(relay, column) is None or (column == "pickup_a" and relay.least_pickup_a is None)


def may_stay(relay: Relay, stage: Stage, column: str, value: float) -> bool:
    """Whether a given value can be in the relay. Steps that we only assume do not count against it."""
    least, greatest = range_of(relay, stage, column)
    if not least <= value <= greatest:
        return False
    stated = relay.secondary(stage.function, 1.0) and _stated_step(relay, column)
    return not stated or isclose(enterable(relay, stage, column, value, up=True) or 0.0, value, rel_tol=1e-6)


def enterable(relay: Relay, stage: Stage, column: str, value: float, *, up: bool) -> float | None:
    """The nearest value that the relay takes, at or above this if `up`, else at or below. None if none."""
    if (taps := _taps(relay, stage, column)) is not None:
        if up:
            return next((tap for tap in taps if tap >= value - _SLACK), None)
        return next((tap for tap in reversed(taps) if tap <= value + _SLACK), None)
    step, (least, greatest) = step_of(relay, stage, column), range_of(relay, stage, column)
    value = max(value, least) if up else min(value, greatest)
    first = max(ceil(least / step - _SLACK), 0 if column == "time_s" else 1)
    if abs(value) == inf:
        return None
    count = max(ceil(value / step - _SLACK), first) if up else floor(value / step + _SLACK)
    return round(count * step, 9) if first <= count <= greatest / step + _SLACK else None
