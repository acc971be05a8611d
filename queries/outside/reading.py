"""Users' own queries, in a transaction that the engine holds to reading."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ...wording import Text
from ..databases.database import Ask, Database, Rejected, StoreError, T
from ..databases.file import File
from ..store.as_current import in_current_format
from ..store.store import database_of
from .statement import QueryError, Statement, checked
from .values import Answer, from_ladybug, from_neo4j

Run = Callable[[Statement], Answer]
_WRITES = re.compile(r"execute (?:a )?write|AccessMode", re.IGNORECASE)


def run_cypher(store: object, query: str, parameters: Mapping[str, Any] | None = None) -> Answer:
    """The `columns` and `rows` of one query that only reads. Raises `StoreError` for any other.

    `store` is a `Store`, or whatever `open_store` takes.
    """
    statement = checked(query, parameters or {})
    with database_of(store) as database, in_current_format(database) as current:
        return _reading(current, lambda run: run(statement))


def reading(target: object, work: Callable[[Run], T]) -> T:
    """What `work` returns from one read transaction, whose answers have their columns' names."""
    with database_of(target) as database:
        return _reading(database, work)


def _reading(database: Database, work: Callable[[Run], T]) -> T:
    if not database.exists:
        raise StoreError(Text.of("outside.no_file", store=database.location))
    convert = from_ladybug if isinstance(database, File) else from_neo4j

    def run(ask: Ask, statement: Statement) -> Answer:
        try:
            return _answer(*ask(*statement), convert)
        except Rejected as error:
            raise _refused(error.code, error.message) from None

    return database.answering(lambda ask: work(partial(run, ask)))


def _answer(columns: Any, rows: Any, convert: Callable[[Any], Any]) -> Answer:
    names = tuple(columns or ())
    if twice := tuple(dict.fromkeys(name for name in names if names.count(name) > 1)):
        raise QueryError(Text.of("outside.same_column", names=twice))
    return Answer(names, tuple(tuple(map(convert, row)) for row in rows))


def _refused(code: str, message: str) -> QueryError:
    """The engine's own words, which point at the place."""
    if _WRITES.search(code or message.partition("\n")[0]):
        return QueryError(Text.of("outside.writes"))
    if ".Security." in code:  # its words may name the user
        return QueryError(Text.of("outside.forbidden"))
    return QueryError(Text.of("outside.bad_query", reason=message.strip()))
