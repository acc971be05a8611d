"""Spreads work over processes, through our own pool or a caller's executor."""

import gc
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, as_completed
from contextlib import ExitStack, contextmanager
from functools import cached_property, lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Generic, TypeVar

State = TypeVar("State")
Result = TypeVar("Result")
Progress = Callable[[int, int], object]

_state: Any = None  # in a worker of our own pool


def can_fork() -> bool:
    """Forking hands the factorised networks on for free, but is safe only without other threads."""
    return sys.platform == "linux" and threading.active_count() == 1


def _hold_interrupts(*, held: bool) -> None:
    """A new worker inherits this, so a Ctrl-C waits until it is ready to end quietly."""
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_BLOCK if held else signal.SIG_UNBLOCK, [signal.SIGINT])


@contextmanager
def interrupts_held() -> Iterator[None]:
    """While processes are being started."""
    _hold_interrupts(held=True)
    try:
        yield
    finally:
        _hold_interrupts(held=False)


def _start_worker(state: object) -> None:
    global _state
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends a worker at once, without a traceback
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # the pool ends it so, whatever handler it inherited
    _hold_interrupts(held=False)
    gc.set_threshold(1_000_000, 20, 100)  # a study is many small objects and no cycles
    _state = pickle.loads(state.read_bytes()) if isinstance(state, Path) else state
    gc.freeze()  # collecting what a fork inherited would copy its pages


def _call(packed: bytes) -> object:
    function, *arguments = pickle.loads(packed)
    return function(_state, *arguments)


@lru_cache(maxsize=1)
def _unpacked(packed: bytes) -> "_Parcel[Any]":
    return _Parcel(pickle.loads(packed))


class _Parcel(Generic[State]):
    """State for a caller's executor: pickled once, and unpacked once in each process that gets it."""

    def __init__(self, state: State) -> None:
        self.state = state

    @cached_property
    def _packed(self) -> bytes:
        return pickle.dumps(self.state, pickle.HIGHEST_PROTOCOL)

    def __reduce__(self) -> tuple[Callable[[bytes], object], tuple[bytes]]:
        return _unpacked, (self._packed,)


def _call_with(parcel: _Parcel[Any], function: Callable[..., Result], *arguments: object) -> Result:
    return function(parcel.state, *arguments)


@contextmanager
def workers(state: object, jobs: int, executor: Executor | None = None) -> Iterator[Callable[..., Future]]:
    """Gives `submit(function, *arguments)`, which runs `function(state, *arguments)` elsewhere."""
    if executor is not None:
        parcel = _Parcel(state)
        yield lambda *call: executor.submit(_call_with, parcel, *call)
        return
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    with ExitStack() as stack:
        if not (fork := can_fork()):
            # Through its pipe, each new process would keep the next one waiting until it had read all.
            file = Path(stack.enter_context(TemporaryDirectory(prefix="relaygraph-"))) / "state"
            file.write_bytes(pickle.dumps(state, pickle.HIGHEST_PROTOCOL))
            state = file
        context = get_context("fork" if fork else "spawn")
        pool = ProcessPoolExecutor(min(jobs, 61), context, _start_worker, (state,))  # 61: the most on Windows
        stack.callback(pool.shutdown, cancel_futures=True)

        def submit(*call: Any) -> Future:
            # Left to the pool's own thread, a call that cannot be pickled would hang its shutdown.
            packed = pickle.dumps(call, pickle.HIGHEST_PROTOCOL)
            with interrupts_held():
                return pool.submit(_call, packed)

        yield submit


def run_all(
    function: Callable[[State, Any], Result],
    state: State,
    tasks: Sequence[object],
    *,
    jobs: int,
    executor: Executor | None,
    progress: Progress | None,
) -> list[Result]:
    """The results in the order of the tasks, whoever worked them out."""
    report = progress or (lambda done, total: None)
    report(0, len(tasks))
    if executor is None and min(jobs, len(tasks)) <= 1:
        results = []
        for task in tasks:
            results.append(function(state, task))
            report(len(results), len(tasks))
        return results
    with workers(state, min(jobs, len(tasks)), executor) as submit:
        futures = [submit(function, task) for task in tasks]
        try:
            for done, future in enumerate(as_completed(futures), 1):
                future.result()
                report(done, len(tasks))
        except BaseException:
            for future in futures:
                future.cancel()
            raise
        return [future.result() for future in futures]
