"""What the planner hands back."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from ..model import Audit, Relay, Stage, StageKey, Study, Uncleared
from ..model.protection import OTHER_DELAYS, Function
from ..wording import Text

Cause = Literal["loop", "ceiling", "locked", "instantaneous", "reach", "pinned", "accepted", "unproved"]
_COLUMNS = (
    "pickup_a",
    "reach_ohm",
    "resistance_ohm",
    "time_s",
    *OTHER_DELAYS,
    "tms",
    "swing_blocking",
    "enabled",
)


@dataclass(frozen=True, slots=True, kw_only=True)
class Change:
    """One cell of the stages table: a number, or for `swing_blocking` and `enabled` a truth value.

    Secondary values are None for times, and without the relay's ratios.
    """

    relay: str
    function: Function
    stage: int
    column: str
    before: float | None
    after: float | None
    before_secondary: float | None = None
    after_secondary: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Point:
    """A pair that is given up, with the backup's `stages` that are `none`.

    Keeping it would cost `next_best_cost` in place of `cost`, at the pairs `next_best`. That is None where
    it is `forced` (it cannot be kept), pinned or accepted, or where the time ran out.
    """

    backup: str
    primary: str
    stages: tuple[StageKey, ...]
    cause: Cause
    why: Text
    clause: str
    cost: float
    exposed_km: float
    lost_buses: tuple[str, ...]
    lost_mw: float | None
    forced: bool = False
    next_best_cost: float | None = None
    next_best: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True, kw_only=True)
class Plan:
    """`study` is complete, with the points as proposed entries of `accepted`.

    `cost` leaves out what was pinned or approved. No plan costs less than `cost * (1 - gap)`, and
    `optimal` holds only if every objective is proved to be at its least. `changes` are in the order in which
    to enter them. If that is `order_audited`, only the `unsafe_steps`, counted from 1, make a new point
    or leave a fault uncleared.
    """

    study: Study
    points: tuple[Point, ...]
    changes: tuple[Change, ...]
    cost: float
    gap: float
    optimal: bool
    before: Audit
    after: Audit
    order_audited: bool = False
    unsafe_steps: tuple[int, ...] = ()
    # Wall time, the last stop, cut the search short: only then may another run give another result.
    timed_out: bool = False
    # Proved to be the best of all times, with any of the pickups and reaches that were on offer.
    best_of_offers: bool = False
    # How many solutions were audited.
    audits: int = 0
    # The study is so large that it got one round alone.
    draft: bool = False
    # Faults that the given settings cleared, and these do not.
    newly_uncleared: tuple[Uncleared, ...] = ()


def gap_of(cost: float, least: float) -> float:
    """The share of this cost that a plan might save, if none costs less than the `least`."""
    return round(max(1 - least / cost, 0.0), 6) if cost else 0.0


def changes(before: Study, after: Study) -> tuple[Change, ...]:
    return tuple(
        change
        for relay in sorted(before.relay)
        for old, new in zip(before.stages_of[relay], after.stages_of[relay], strict=True)
        if old is not new
        for change in _changes(before.relay[relay], old, new)
    )


def _changes(relay: Relay, old: Stage, new: Stage) -> Iterator[Change]:
    for column in _COLUMNS:
        was, now = getattr(old, column), getattr(new, column)
        if was != now:
            yield Change(
                relay=relay.id,
                function=new.function,
                stage=new.stage,
                column=column,
                before=was,
                after=now,
                before_secondary=secondary(relay, new, column, was),
                after_secondary=secondary(relay, new, column, now),
            )


def secondary(relay: Relay, stage: Stage, column: str, value: float | None) -> float | None:
    found = relay.secondary(stage.function, value) if value and column.endswith(("_a", "_ohm")) else None
    return found and round(found, 4)
