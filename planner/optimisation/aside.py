"""Runs one long step in a forked process. A pool would not do: its thread stops the caller's own forks."""

import gc
import signal
import sys
from collections.abc import Callable, Iterator
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from multiprocessing import get_context
from multiprocessing.connection import Connection
from traceback import format_exc
from typing import Any, NamedTuple, TypeVar

from ...checker.workers import interrupts_held
from ...wording import Text

Result = TypeVar("Result")
Listener = Callable[[Text], object]


class _End(NamedTuple):
    result: Any
    error: Exception | None


@contextmanager
def aside(step: Callable[[Listener], Result], progress: Listener | None) -> Iterator[Callable[[], Result]]:
    """Only where `can_fork`. Gives a function that waits for the result, and tells `progress` meanwhile."""
    context = get_context("fork")
    reader, writer = context.Pipe(duplex=False)
    process = context.Process(target=_run, args=(step, reader, writer))

    def result() -> Result:
        # If it is killed, its own workers may hold the pipe open.
        with suppress(EOFError):
            while process.is_alive() or reader.poll():
                if not reader.poll(1.0):
                    continue
                if isinstance(heard := reader.recv(), _End):
                    if heard.error:
                        raise heard.error
                    return heard.result
                if progress:
                    progress(heard)
        raise BrokenProcessPool("A process ended before its work was done.")

    with reader:
        try:
            with writer, interrupts_held():
                process.start()
            yield result
        finally:
            if process.pid:
                process.terminate()
                process.join()


def _run(step: Callable[[Listener], object], reader: Connection, writer: Connection) -> None:
    reader.close()
    # On Ctrl-C the caller ends this process, which then still closes its own pools.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    gc.freeze()
    result = error = None
    try:
        result = step(writer.send)
    except Exception as raised:
        (error := raised).add_note(format_exc())
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    with suppress(BrokenPipeError):
        writer.send(_End(result, error))
