"""Neo4j's schema, bulk load and transactions, whichever client carries them."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from threading import Lock
from typing import Any, NamedTuple

from ...wording import Text
from .database import Ask, Row, StoreError, T, Tables, Transaction, nodes_first, require_format
from .embedded import has_engine, in_memory
from .schema import FORMAT, NODES, RELATIONSHIPS, Columns, node_columns
from .watch import Watch, started

Execute = Callable[[str, dict[str, Any]], Sequence[Row]]

_BATCH = 10_000
# Writing to the one RgStore node locks it until the transaction ends. It writes a constant, since a value
# read before the lock was granted could be stale.
_TURN = (
    "MERGE (store:RgStore {key: 0}) ON CREATE SET store.graph = 0, store.format = $format, store.graphs = 0 "
    "ON MATCH SET store.graph = 0"
)
_SCHEMA = {
    f"relaygraph_{label}_{column}": statement.format(name=f"relaygraph_{label}_{column}", label=label)
    for label in NODES
    for column, statement in (
        ("key", "CREATE CONSTRAINT {name} IF NOT EXISTS FOR (n:{label}) REQUIRE n.key IS UNIQUE"),
        ("graph", "CREATE INDEX {name} IF NOT EXISTS FOR (n:{label}) ON (n.graph)"),
    )
}


class Open(NamedTuple):
    """A transaction that a client has begun."""

    execute: Execute
    commit: Callable[[], object]

    def run(self, query: str, /, **parameters: Any) -> Sequence[Row]:
        return self.execute(query, parameters)

    def load(self, tables: Tables) -> None:
        for name, rows in nodes_first(tables):
            for start in range(0, len(rows), _BATCH):
                self.run(_creation(name, len(rows[0])), rows=list(map(list, rows[start : start + _BATCH])))


class Remote(ABC):
    location: str
    exists = True
    _has_schema = False

    @abstractmethod
    def _begin(self, *, writes: bool) -> AbstractContextManager[Open]:
        """Rolls back what was not committed, and turns the client's errors into StoreError."""

    @abstractmethod
    def _managed(self, work: Callable[[Execute], T], *, writes: bool) -> T:
        """Commits the work, and tries it again after a passing fault. Errors are StoreError."""

    @abstractmethod
    def _answering(self, work: Callable[[Ask], T]) -> T:
        """`answering`, without the watch."""

    @abstractmethod
    def _ping(self) -> None:
        """Raises unless the server answers on a connection that is not in use."""

    @abstractmethod
    def close(self) -> None: ...

    def reading(self, work: Callable[[Transaction], T]) -> T:
        return self._perform(work, writes=False)

    def writing(self, work: Callable[[Transaction], T]) -> T:
        self._declare()
        return self._perform(work, writes=True)

    def answering(self, work: Callable[[Ask], T]) -> T:
        return Watch(self.location, self._ping).call(lambda: self._answering(work))

    def compact(self) -> None:  # noqa: B027
        """Neo4j reuses freed space by itself. Only its administrator can erase it."""

    @contextmanager
    def read(self) -> Iterator[Open]:
        with self._watched(writes=False) as (transaction, _):
            require_format(transaction, self.location)
            yield transaction

    @contextmanager
    def write(self) -> Iterator[Open]:
        self._declare()
        with self._watched(writes=True) as (transaction, watch):
            self._take_turn(transaction, watch)
            require_format(transaction, self.location)
            yield transaction
            transaction.commit()

    @contextmanager
    def scratch(self) -> Iterator[Transaction]:
        """In memory, which needs no right to write. Without Ladybug, a transaction that is rolled back."""
        if has_engine():
            with self.read():
                pass
            with in_memory() as connection:
                yield connection
            return
        self._declare()
        with self._watched(writes=True) as (transaction, _):
            require_format(transaction, self.location)
            yield transaction

    def _perform(self, work: Callable[[Transaction], T], *, writes: bool) -> T:
        watch = Watch(self.location, self._ping)

        def attempt(execute: Execute) -> T:
            def checked(query: str, values: dict[str, Any]) -> Sequence[Row]:
                watch.require_wanted()
                return execute(query, values)

            transaction = Open(checked, lambda: None)
            if writes:
                self._take_turn(transaction, watch)
            require_format(transaction, self.location)
            result = work(transaction)
            watch.require_wanted()
            return result

        return watch.call(lambda: self._managed(attempt, writes=writes))

    def _take_turn(self, transaction: Open, watch: Watch) -> None:
        with watch.queueing():
            transaction.run(_TURN, format=FORMAT)

    @contextmanager
    def _watched(self, *, writes: bool) -> Iterator[tuple[Open, Watch]]:
        """`_begin`, with each of its calls to the server under watch."""
        watch, manager, idle = Watch(self.location, self._ping), self._begin(writes=writes), Lock()

        def call(action: Callable[..., T], *arguments: Any) -> T:
            def alone() -> T:
                with idle:
                    return action(*arguments)

            return watch.call(alone)

        begun = call(manager.__enter__)
        try:
            yield Open(partial(call, begun.execute), partial(call, begun.commit)), watch
        except BaseException as error:
            if watch.abandoned:  # roll back whenever the call that is under way returns
                started(lambda: idle.acquire() and manager.__exit__(None, None, None))
            else:
                call(manager.__exit__, type(error), error, error.__traceback__)
            raise
        call(manager.__exit__, None, None, None)

    def _declare(self) -> None:
        if self._has_schema:
            return
        for attempts_left in range(4, -1, -1):
            try:
                self._add_indexes()
                self._has_schema = True
                return
            except StoreError as error:  # two first users may declare it at once
                if error.text.key != "store.failed" or not attempts_left:
                    raise
                time.sleep(0.5)

    def _add_indexes(self) -> None:
        with self.read() as transaction:
            states = {row[0]: row[1] for row in transaction.run("SHOW INDEXES YIELD name, state")}
        if all(states.get(name) == "ONLINE" for name in _SCHEMA):
            return
        with self._watched(writes=True) as (transaction, _):
            for name in (name for name in _SCHEMA if name not in states):
                transaction.run(_SCHEMA[name])
            transaction.commit()
        with self._watched(writes=True) as (transaction, _):
            for name in _SCHEMA:
                transaction.run("CALL db.awaitIndex($name)", name=name)

    def _refusal(self, code: str, message: str) -> StoreError:
        """The server's own words on security may name the user, so they are left out."""
        if code.endswith(".Forbidden"):
            return StoreError(Text.of("store.forbidden", store=self.location))
        if "TransactionTimedOut" in code or code.endswith((".Terminated", ".LockClientStopped")):
            return StoreError(Text.of("engines.ended", store=self.location))
        if code.endswith(".LockAcquisitionTimeout"):
            return StoreError(Text.of("store.locked", store=self.location))
        if ".Security." in code:
            return StoreError(Text.of("store.credentials", store=self.location))
        return StoreError(Text.of("store.failed", store=self.location, reason=message))


def _creation(name: str, width: int) -> str:
    if name in NODES:
        values = _properties(node_columns(name, width), 0)
        return f"UNWIND $rows AS row CREATE (:{name} {values})"
    kind, start, end, columns = RELATIONSHIPS[name]
    # The statistics know nothing of what this transaction has added, so the planner needs the hints.
    return (
        f"UNWIND $rows AS row MATCH (a:{start} {{key: row[0]}}) USING INDEX SEEK a:{start}(key) "
        f"MATCH (b:{end} {{key: row[1]}}) USING INDEX SEEK b:{end}(key) "
        f"CREATE (a)-[:{kind} {_properties(columns, 2)}]->(b)"
    )


def _properties(columns: Columns, first: int) -> str:
    cells = (
        f"`{name}`: toFloat(row[{n}])" if kind is float else f"`{name}`: row[{n}]"
        for n, (name, kind) in enumerate(columns.items(), first)
    )
    return "{" + ", ".join(cells) + "}"
