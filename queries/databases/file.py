"""The embedded store: one Ladybug file, changed in a copy that then takes its place.

Ladybug 0.22 can damage a file when it rolls back a bulk load. With a copy nothing is ever rolled back,
a crash leaves the file as it was, and readers need not wait for a writer.
"""

import os
import re
import shutil
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from ...wording import Text
from . import drafts
from .database import Ask, StoreError, T, Transaction, first_line, require_format
from .embedded import Connection, engine, in_memory
from .paths import reachable, temporary_folder
from .rebuilding import is_overgrown, note_size, rebuild, will_be_overgrown

PATIENCE_S = 5.0
_CHECKPOINT_FILES = (".shadow", ".checkpoint.intent.lock", ".checkpoint.apply.lock")
_LOGS = (".wal", ".wal.checkpoint")
_NO_ROOM = re.compile("no space left|not enough space|disk is full|quota exceeded|file too large", re.I)


class File:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.location = os.fspath(path)
        self._path = Path(os.path.realpath(Path(path).expanduser()))

    @property
    def exists(self) -> bool:
        with self._errors():
            if self._path.exists() and not self._path.is_file():
                raise self._error("store.not_a_store")
            return self._path.exists() and self._path.stat().st_size > 0

    def reading(self, work: Callable[[Transaction], T]) -> T:
        with self.read() as transaction:
            return work(transaction)

    def writing(self, work: Callable[[Transaction], T]) -> T:
        with self.write() as transaction:
            return work(transaction)

    @contextmanager
    def read(self) -> Iterator[Connection]:
        with self._errors():
            if not self._is_unfinished():
                with self._open(read_only=True) if self.exists else in_memory() as connection:
                    if self._is_store(connection) and not connection.lacking():
                        yield connection
                        return
            with self._mended_copy() as connection:
                yield connection

    @contextmanager
    def write(self) -> Iterator[Connection]:
        with self._turn() as (was_store, publish), ExitStack() as stack:
            draft = result = stack.enter_context(drafts.draft_of(self._path, copied=True))
            with reachable(draft, keep_changes=True) as path, closing(Connection(path)) as connection:
                if self._is_store(connection) != was_store:  # the draft was taken away
                    raise self._error("engines.replaced")
                connection.run("CALL force_checkpoint_on_close=false")
                _upgrade(connection)
                connection.run("BEGIN TRANSACTION")
                yield connection
                connection.run("COMMIT")
                if was_store:
                    result = self._settled(connection, stack) or draft
                else:
                    connection.run("CHECKPOINT")
                    note_size(connection)
            publish(result)

    def _settled(self, connection: Connection, stack: ExitStack) -> Path | None:
        """Writes a committed change into its draft, or else into a rebuilt file, which it gives."""
        if not will_be_overgrown(connection):
            connection.run("CHECKPOINT")
            if not is_overgrown(connection):
                return None
        rebuilt = stack.enter_context(drafts.draft_of(self._path, copied=False))
        try:
            rebuild(connection, rebuilt)
        except (RuntimeError, OSError):  # the change is worth more than the space
            connection.run("CHECKPOINT")
            return None
        return rebuilt

    def answering(self, work: Callable[[Ask], T]) -> T:
        with self.read() as connection:
            connection.run("BEGIN TRANSACTION READ ONLY")
            return work(connection.ask)

    @contextmanager
    def copy(self) -> Iterator["File"]:
        """One that is thrown away afterwards, and goes by this file's name in messages."""
        with ExitStack() as stack:
            with self._errors():
                copy = File(stack.enter_context(self._copied()))
            copy.location = self.location
            yield copy

    def compact(self) -> None:
        if not self.exists:
            return
        with self._turn() as (was_store, publish), drafts.draft_of(self._path, copied=False) as draft:
            if was_store:
                with self._open(read_only=True) as connection:
                    rebuild(connection, draft)
                publish(draft)

    @contextmanager
    def scratch(self) -> Iterator[Connection]:
        """The file's engine with tables in memory, once the file has proved to be a store."""
        with self._errors():
            self._holds_store()
        with in_memory() as connection:
            yield connection

    def close(self) -> None:
        """The file is open only during a call, so that several programs can share it."""

    def _is_store(self, connection: Connection) -> bool:
        if found := "RgStore" in connection.tables():
            require_format(connection, self.location)
        return found

    def _holds_store(self) -> bool:
        if not self.exists or self._is_unfinished():
            return False
        with self._open(read_only=True) as connection:
            return self._is_store(connection)

    def _left(self, *suffixes: str) -> list[str]:
        return [suffix for suffix in suffixes if Path(f"{self._path}{suffix}").exists()]

    def _is_unfinished(self) -> bool:
        """Ladybug will not read a file in which another program died during a checkpoint."""
        return self.exists and bool(self._left(*_CHECKPOINT_FILES))

    @contextmanager
    def _open(self, *, read_only: bool) -> Iterator[Connection]:
        with (
            reachable(self._path) as path,
            closing(_patiently(lambda: Connection(path, read_only=read_only))) as connection,
        ):
            yield connection

    @contextmanager
    def _copied(self) -> Iterator[Path]:
        with temporary_folder() as folder:
            copy, before = Path(folder) / "store.db", drafts.version(self._path)
            left = self._left(*_CHECKPOINT_FILES, *_LOGS)
            for suffix in ("", *left):
                shutil.copyfile(f"{self._path}{suffix}", f"{copy}{suffix}")
            if left and drafts.version(self._path) != before:  # that program is still at work
                raise self._error("store.locked")
            yield copy

    @contextmanager
    def _mended_copy(self) -> Iterator[Connection]:
        """The file as a writer would find it, recovered and upgraded, for a reader who may not touch it."""
        with self._copied() as copy:
            with closing(Connection(copy)) as connection:
                self._is_store(connection)
                _upgrade(connection)
            with closing(Connection(copy, read_only=True)) as connection:
                yield connection

    @contextmanager
    def _turn(self) -> Iterator[tuple[bool, Callable[[Path], None]]]:
        """This writer's turn: whether the file holds a store, and how to put a draft in its place."""
        with self._errors(changing=True):
            engine()
            if not self._left(".lock"):
                self._holds_store()  # leave no lock file beside what is not a store
            if self._path.exists() and not os.access(self._path, os.W_OK):
                raise self._error("engines.read_only")
            with drafts.locked(self._path, PATIENCE_S):
                drafts.remove_abandoned(self._path)
                was_store = self.exists and self._claim()
                before = drafts.version(self._path)

                def replace(draft: Path) -> None:
                    if drafts.version(self._path) != before or self._left(*_LOGS):
                        raise self._error("engines.replaced")
                    draft.replace(self._path)

                def publish(draft: Path) -> None:
                    with suppress(FileNotFoundError):
                        drafts.share_like(self._path, draft)
                    drafts.sync_file(draft)
                    _patiently(lambda: replace(draft))
                    drafts.sync_folder(self._path.parent)

                yield was_store, publish

    def _claim(self) -> bool:
        """Refuses while another program has the file, and takes in what a dead one has left."""
        unfinished = self._left(*_CHECKPOINT_FILES, *_LOGS)
        with self._open(read_only=False) as connection:
            if not unfinished:
                connection.run("CALL force_checkpoint_on_close=false")  # else closing writes to the file
            return self._is_store(connection)

    def _error(self, key: str, **values: str) -> StoreError:
        return StoreError(Text.of(key, store=self.location, **values))

    @contextmanager
    def _errors(self, *, changing: bool = False) -> Iterator[None]:
        try:
            yield
        except (RuntimeError, OSError, sqlite3.Error) as error:
            # Ladybug's "committed successfully" is said of the draft, which is thrown away.
            reason = re.sub(r"^.*committed successfully[^:]*:? *", "", first_line(error))
            if _is_lock(error):
                raise self._error("store.locked") from error
            if "not a valid" in str(error):
                raise self._error("store.not_a_store") from error
            if "different version" in str(error):
                raise self._error("store.other_engine") from error
            if not changing:
                raise self._error("store.failed", reason=reason) from error
            if _NO_ROOM.search(str(error)):
                raise self._error("engines.no_room") from error
            if isinstance(error, sqlite3.Error):
                raise self._error("engines.no_lock", lock=f"{self._path}.lock", reason=reason) from error
            raise self._error("engines.not_saved", reason=reason) from error


def _upgrade(connection: Connection) -> None:
    if statements := connection.lacking():
        for statement in ("BEGIN TRANSACTION", *statements, "COMMIT", "CHECKPOINT"):
            connection.run(statement)


def _patiently(action: Callable[[], T]) -> T:
    deadline = time.monotonic() + PATIENCE_S
    while True:
        try:
            return action()
        except (RuntimeError, PermissionError) as error:
            if not _is_lock(error) or time.monotonic() > deadline:
                raise
        time.sleep(0.1)


def _is_lock(error: Exception) -> bool:
    if isinstance(error, OSError):  # Windows will not replace a file that is open
        return getattr(error, "winerror", None) in (5, 32, 33)
    return "Could not set lock" in str(error) or "database is locked" in str(error)
