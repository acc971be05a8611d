"""Neo4j's schema, bulk load and transactions, whichever client carries them."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any, NamedTuple

from ...wording import Text
from .database import Row, StoreError, Tables, nodes_first, require_format
from .schema import NODES, RELATIONSHIPS, Columns

_BATCH = 10_000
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

    execute: Callable[[str, dict[str, Any]], Sequence[Row]]
    commit: Callable[[], object]

    def run(self, query: str, /, **parameters: Any) -> Sequence[Row]:
        return self.execute(query, parameters)

    def load(self, tables: Tables) -> None:
        for name, rows in nodes_first(tables):
            for start in range(0, len(rows), _BATCH):
                self.run(_creation(name), rows=list(map(list, rows[start : start + _BATCH])))


class Remote(ABC):
    location: str
    _has_schema = False

    @abstractmethod
    def _begin(self) -> AbstractContextManager[Open]:
        """Rolls back what was not committed, and turns the client's errors into StoreError."""

    @abstractmethod
    def close(self) -> None: ...

    @contextmanager
    def read(self) -> Iterator[Open]:
        with self._begin() as transaction:
            require_format(transaction, self.location)
            yield transaction

    @contextmanager
    def write(self) -> Iterator[Open]:
        with self.scratch() as transaction:
            yield transaction
            transaction.commit()

    def scratch(self) -> AbstractContextManager[Open]:
        if not self._has_schema:
            self._declare()
            self._has_schema = True
        return self.read()

    def _declare(self) -> None:
        for attempts_left in range(4, -1, -1):
            with self.read() as transaction:
                states = {row[0]: row[1] for row in transaction.run("SHOW INDEXES YIELD name, state")}
            if all(states.get(name) == "ONLINE" for name in _SCHEMA):
                return
            try:
                with self._begin() as transaction:
                    for name in (name for name in _SCHEMA if name not in states):
                        transaction.run(_SCHEMA[name])
                    transaction.commit()
                with self._begin() as transaction:
                    for name in _SCHEMA:
                        transaction.run("CALL db.awaitIndex($name)", name=name)
                return
            except StoreError as error:  # two first users may declare it at once
                if error.text.key != "store.failed" or not attempts_left:
                    raise
                time.sleep(0.5)

    def _refusal(self, code: str, message: str) -> StoreError:
        """The server's own words on security may name the user, so they are left out."""
        if code.endswith(".Forbidden"):
            return StoreError(Text.of("store.forbidden", store=self.location))
        if ".Security." in code:
            return StoreError(Text.of("store.credentials", store=self.location))
        return StoreError(Text.of("store.failed", store=self.location, reason=message))


def _creation(name: str) -> str:
    if name in NODES:
        values = _properties({"key": int, "graph": int} | NODES[name], 0)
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
