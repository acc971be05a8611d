"""Long work in a thread of its own, so that the visitor can look around, or reload, meanwhile."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, wait
from typing import Generic, TypeVar

from ...wording import Text

T = TypeVar("T")


class Job(Generic[T]):
    """Starts at once. `make` reports to `counted` or `told`, and is ended there after `stop`."""

    def __init__(self, label: Text, make: Callable[["Job[T]"], T]) -> None:
        self.label, self.share, self.is_stopped = label, 0.0, False
        self.step: Text | None = None
        self._began, self._future = time.monotonic(), Future[T]()
        # A pool's thread would hold up Ctrl-C until its work is done.
        threading.Thread(target=self._run, args=(make,), daemon=True).start()

    def _run(self, make: Callable[["Job[T]"], T]) -> None:
        try:
            self._future.set_result(make(self))
        except Exception as error:  # raised again by `result`
            self._future.set_exception(error)

    def counted(self, done: int, total: int) -> None:
        self.share = min(done / max(total, 1), 1.0)
        self.require_wanted()

    def told(self, step: Text) -> None:
        self.step = step
        self.require_wanted()

    def require_wanted(self) -> None:
        if self.is_stopped:
            raise CancelledError

    def stop(self) -> None:
        self.is_stopped = True

    @property
    def elapsed_s(self) -> float:
        return time.monotonic() - self._began

    def is_done(self, within_s: float | None = 0.0) -> bool:
        return bool(wait([self._future], within_s).done)

    def result(self) -> T:
        return self._future.result()
