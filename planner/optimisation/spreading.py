"""Shares the planner's fault studies among processes. The tasks never depend on how many there are.

Only a fork takes the solved network along. A process that starts afresh would spend longer on that than
these short steps take, so there they run in the caller's.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from ...checker.workers import Progress, can_fork, run_all, workers

State = TypeVar("State")
Item = TypeVar("Item")
Result = TypeVar("Result")


def evenly(items: Sequence[Item], most: int) -> list[Sequence[Item]]:
    """In the fewest runs of at most this length, all about as long."""
    count = -(-len(items) // most)
    return [items[n * len(items) // count : (n + 1) * len(items) // count] for n in range(count)]


def spread(
    function: Callable[[State, Any], Result],
    state: State,
    tasks: Sequence[object],
    jobs: int,
    progress: Progress | None = None,
) -> list[Result]:
    """`function(state, task)` for each task, in their order."""
    return run_all(function, state, tasks, jobs=jobs if can_fork() else 1, executor=None, progress=progress)


@contextmanager
def crew(
    function: Callable[[State, Any], Result], state: State, jobs: int
) -> Iterator[Callable[[Sequence[object]], Iterator[Result]]]:
    """As `spread`, for many short lists of tasks: the processes stay, and the caller does the first task."""
    if jobs == 1 or not can_fork():
        yield lambda tasks: (function(state, task) for task in tasks)
        return
    with workers(state, jobs) as submit:

        def run(tasks: Sequence[object]) -> Iterator[Result]:
            others = [submit(function, task) for task in tasks[1:]]
            yield from (function(state, task) for task in tasks[:1])
            yield from (each.result() for each in others)

        yield run
