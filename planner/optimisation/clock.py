"""Shares a time limit among many searches."""

from collections.abc import Iterator, Sequence
from math import inf
from time import monotonic
from typing import TypeVar

from ...model import InputError
from ...wording import Text

T = TypeVar("T")
TIME_LIMIT_S = 30.0


class Clock:
    def __init__(self, limit_s: float | None) -> None:
        if limit_s is not None and not limit_s > 0:
            raise InputError(Text.of("planner.positive", name="time_limit_s", value=limit_s))
        self._end = monotonic() + (inf if limit_s is None else limit_s)

    @property
    def left_s(self) -> float:
        return max(self._end - monotonic(), 0.0)

    def part(self, fraction: float) -> "Clock":
        """A clock with this fraction of what is left."""
        clock = Clock(None)
        clock._end = monotonic() + self.left_s * fraction
        return clock

    def shares(self, jobs: Sequence[T], fraction: float = 1.0) -> Iterator[tuple[T, float]]:
        """Each job with its seconds, out of this fraction of what is left. The rest get what it spares."""
        clock = self.part(fraction)
        for done, job in enumerate(jobs):
            yield job, clock.left_s / (len(jobs) - done)
