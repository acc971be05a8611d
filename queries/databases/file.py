"""The embedded store: one Ladybug file, changed in a copy that then takes its place.

Ladybug 0.22 can damage a file when it rolls back a bulk load. With a copy nothing is ever rolled back,
a crash leaves the file as it was, and readers need not wait for a writer.
"""

import os
import shutil
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from ...wording import Text
from .database import StoreError, first_line, require_format
from .embedded import Connection
from .paths import reachable
from .schema import NODES, RELATIONSHIPS

PATIENCE_S = 5.0
_TABLES = (*NODES, *RELATIONSHIPS)
_CHECKPOINT_FILES = (".shadow", ".checkpoint.intent.lock", ".checkpoint.apply.lock")
T = TypeVar("T")


class File:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.location = os.fspath(path)
        self._path = Path(os.path.realpath(Path(path).expanduser()))

    @contextmanager
    def read(self) -> Iterator[Connection]:
        with self._errors():
            if self._exists():
                self._recover()
                with self._open(read_only=True) as connection:
                    if "RgStore" in connection.tables():
                        require_format(connection, self.location)
                        yield connection
                        return
            with _empty() as connection:
                yield connection

    @contextmanager
    def write(self) -> Iterator[Connection]:
        with self._errors():
            if self._exists():
                self._recover()
                with self._open(read_only=True):  # leave no lock file beside what is not a store
                    pass
            with (
                self._lock(),
                self._draft() as draft,
                reachable(draft, keep_changes=True) as path,
                closing(Connection(path)) as connection,
            ):
                connection.run("BEGIN TRANSACTION")
                if "RgStore" not in connection.tables():
                    connection.declare(_TABLES)
                require_format(connection, self.location)
                yield connection
                connection.run("COMMIT")
                connection.run("CHECKPOINT")

    @contextmanager
    def scratch(self) -> Iterator[Connection]:
        """The file's engine with tables in memory, once the file has proved to be a store."""
        with self.read():
            pass
        with _empty() as connection:
            yield connection

    def close(self) -> None:
        """The file is open only during a call, so that several programs can share it."""

    def _exists(self) -> bool:
        if self._path.exists() and not self._path.is_file():
            raise StoreError(Text.of("store.not_a_store", store=self.location))
        return self._path.exists() and self._path.stat().st_size > 0

    @contextmanager
    def _open(self, *, read_only: bool) -> Iterator[Connection]:
        with (
            reachable(self._path) as path,
            closing(self._patiently(lambda: Connection(path, read_only=read_only))) as connection,
        ):
            yield connection

    def _left(self, *suffixes: str) -> bool:
        return any(Path(f"{self._path}{suffix}").exists() for suffix in suffixes)

    def _recover(self) -> None:
        """Ladybug will not read a file in which another program died during a checkpoint."""
        if self._left(*_CHECKPOINT_FILES):
            with self._lock():
                self._claim()

    def _claim(self) -> None:
        """Refuses while another program has the file, and takes in what a dead one has left."""
        unfinished = self._left(*_CHECKPOINT_FILES)
        with self._open(read_only=False) as connection:
            if not (unfinished or self._left(".wal")):
                connection.run("CALL force_checkpoint_on_close=false")  # else closing writes to the file

    @contextmanager
    def _lock(self) -> Iterator[None]:
        """SQLite's lock holds between threads and processes on every system, and ends with its holder."""
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(f"{self._path}.lock", timeout=PATIENCE_S, isolation_level=None)) as lock:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
            yield

    @contextmanager
    def _draft(self) -> Iterator[Path]:
        draft = self._path.with_name(f"{self._path.name}.saving")
        _discard(draft)  # of a save that was killed
        try:
            if self._exists():
                self._claim()
                shutil.copy(self._path, draft)
            yield draft
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            self._patiently(lambda: draft.replace(self._path))
        finally:
            with suppress(OSError):
                _discard(draft)

    def _patiently(self, action: Callable[[], T]) -> T:
        deadline = time.monotonic() + PATIENCE_S
        while True:
            try:
                return action()
            except (RuntimeError, PermissionError) as error:
                if not _is_lock(error) or time.monotonic() > deadline:
                    raise
            time.sleep(0.1)

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except (RuntimeError, OSError, sqlite3.Error) as error:
            if _is_lock(error):
                text = Text.of("store.locked", store=self.location)
            elif "not a valid" in str(error):
                text = Text.of("store.not_a_store", store=self.location)
            elif "different version" in str(error):
                text = Text.of("store.other_engine", store=self.location)
            else:
                text = Text.of("store.failed", store=self.location, reason=first_line(error))
            raise StoreError(text) from error


@contextmanager
def _empty() -> Iterator[Connection]:
    with closing(Connection()) as connection:
        connection.declare(_TABLES)
        yield connection


def _is_lock(error: Exception) -> bool:
    if isinstance(error, OSError):  # Windows will not replace a file that is open
        return getattr(error, "winerror", None) in (5, 32, 33)
    return "Could not set lock" in str(error) or "database is locked" in str(error)


def _discard(draft: Path) -> None:
    for file in draft.parent.iterdir():
        if file.name == draft.name or file.name.startswith(f"{draft.name}."):
            file.unlink()
