"""Shares the planner's fault studies among processes. The tasks never depend on how many there are.

Only a fork takes the solved network along. A process that starts afresh would spend longer on that than
these short steps take, so there they run in the caller's.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager, nullcontext
from typing import Any, Generic, TypeVar

from ...checker.workers import Progress, can_fork, run_all, workers

State = TypeVar("State")
Item = TypeVar("Item")
Result = TypeVar("Result")


def evenly(items: Sequence[Item], most: int) -> list[Sequence[Item]]:
    """In the fewest runs of at most this length, all about as long."""
    count = -(-len(items) // most)
    return [items[n * len(items) // count : (n + 1) * len(items) // count] for n in range(count)]


def for_two(items: Sequence[Item], least: int, most: int) -> list[Sequence[Item]]:
    """In an even number of runs, which keeps two processes busy, unless there are `least` items or fewer."""
    if len(items) <= least:
        return evenly(items, least)
    return [run for twice in evenly(items, 2 * most) for run in evenly(twice, (len(twice) + 1) // 2)]


def spread(
    function: Callable[[State, Any], Result],
    state: State,
    tasks: Sequence[object],
    jobs: int,
    progress: Progress | None = None,
) -> list[Result]:
    """`function(state, task)` for each task, in their order."""
    return run_all(function, state, tasks, jobs=jobs if can_fork() else 1, executor=None, progress=progress)


class Crew(Generic[State]):
    """As `spread`, for many short lists of tasks. Outside `at_work`, the caller does them all."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._submit: Callable[..., Future] | None = None

    @contextmanager
    def at_work(self, jobs: int) -> Iterator[None]:
        """The processes stay for this long, and meanwhile nothing else can fork."""
        with workers(self._state, jobs) if jobs > 1 and can_fork() else nullcontext() as self._submit:
            try:
                yield
            finally:
                self._submit = None

    def map(self, function: Callable[[State, Item], Result], tasks: Sequence[Item]) -> Iterator[Result]:
        """The caller does the first task, so that a single one need not be sent anywhere."""
        others = [self._submit(function, task) for task in tasks[1:]] if self._submit else []
        yield from (function(self._state, task) for task in tasks[: len(tasks) - len(others)])
        yield from (each.result() for each in others)
