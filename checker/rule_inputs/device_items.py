"""A device's items as numbers that a rule may trust: given, and on the side that their names promise."""

from typing import NamedTuple

from ...wording import Text
from .plant import HIGH_KV

# An open delta gives 300 V at most (7.2.14.9).
MOST_SECONDARY_V = 300
_LEAST_PRIMARY_A = 10
_PRIMARY_ITEMS = {
    "pickup_a", "acceleration_a", "instantaneous_a", "coupler_failure_a", "step_current_a", "ct_rated_a",
}  # fmt: skip
_MOST_SHARE = {"reactor_ratio": 0.5, "failed_fraction": 1}
_MOST_PU = 2


class Lacking(Exception):
    def __init__(self, text: Text) -> None:
        self.text = text


class Ceiling(NamedTuple):
    """An amount that is at most `value`, as `note` explains. `lacks` is what would settle it."""

    value: float
    note: Text
    lacks: Text


def need(value: float | None, subject: str, column: str) -> float:
    if value is None:
        raise Lacking(Text.of("rules.no_column", id=subject, column=column))
    return value


def plausible(value: float, device: str, item: str, kv: float) -> float:
    """A value on the wrong side of its CT or VT would pass many a limit, so it counts as missing."""
    primary = item in _PRIMARY_ITEMS or (item == "earth_pickup_a" and kv >= HIGH_KV)
    if primary and value < _LEAST_PRIMARY_A:
        key = "not_primary_a"
    elif item.endswith("_v") and value > MOST_SECONDARY_V:
        key = "not_secondary_v"
    elif value > (_MOST_PU if item.endswith("_pu") else _MOST_SHARE.get(item, value)):
        key = "not_a_share"
    else:
        return value
    raise Lacking(Text.of(f"rules.{key}", id=device, column=item, value=f"{value:g}"))
