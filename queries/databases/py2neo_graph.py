"""A script's own `py2neo.Graph` as the store. It stays open for the script."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from py2neo import errors

from ...wording import Text
from .database import BAD_VALUE, Ask, Rejected, Row, StoreError, T, first_line
from .remote import Execute, Open, Remote

_LOST = (errors.ConnectionBroken, errors.ConnectionUnavailable, errors.ServiceUnavailable, OSError)
_RETRY_DELAYS_S = (0.5, 1.0, 2.0)


class Py2neoGraph(Remote):
    def __init__(self, graph: Any) -> None:
        self._graph = graph
        profile = graph.service.profile
        self.location = f"{profile.scheme}://{profile.host}:{profile.port}"

    @contextmanager
    def _begin(self, *, writes: bool) -> Iterator[Open]:
        with self._errors(), self._transaction(writes=writes) as transaction:
            yield transaction

    def _managed(self, work: Callable[[Execute], T], *, writes: bool) -> T:
        """A lost connection is not tried again, since py2neo does not tell whether the commit arrived."""

        def attempt() -> T:
            with self._transaction(writes=writes) as transaction:
                result = work(transaction.execute)
                transaction.commit()
                return result

        with self._errors():
            for delay_s in _RETRY_DELAYS_S:
                try:
                    return attempt()
                except errors.Neo4jError as error:
                    if not error.should_retry():
                        raise
                time.sleep(delay_s)
            return attempt()

    def _answering(self, work: Callable[[Ask], T]) -> T:
        def ask(query: str, values: dict[str, Any]) -> tuple[Sequence[str], Sequence[Row]]:
            try:
                cursor = transaction.run(query, values)
                return cursor.keys(), [tuple(record) for record in cursor]
            except errors.ClientError as error:
                raise Rejected(error.message or "", error.code or "") from None
            except BAD_VALUE as error:
                raise Rejected(str(error)) from None

        with self._errors():
            transaction = self._graph.begin(readonly=True)
            try:
                return work(ask)
            finally:
                with suppress(errors.Neo4jError, TypeError):  # a failed query has ended it
                    self._graph.rollback(transaction)

    def _ping(self) -> None:
        with suppress(errors.Neo4jError, errors.ConnectionLimit), self._transaction(writes=False) as other:
            other.run("RETURN 1")

    @contextmanager
    def _transaction(self, *, writes: bool) -> Iterator[Open]:
        begun = self._graph.begin(readonly=not writes)
        try:
            yield Open(
                lambda query, values: [list(record) for record in begun.run(query, values)],
                lambda: self._graph.commit(begun),
            )
        finally:
            if not begun.closed:
                with suppress(errors.Neo4jError, TypeError, *_LOST):  # a failed query has ended it
                    self._graph.rollback(begun)

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except errors.Neo4jError as error:
            raise self._refusal(error.code or "", first_line(error)) from None
        except _LOST as error:
            text = Text.of("store.connection_lost", store=self.location, reason=first_line(error))
            raise StoreError(text) from None

    def close(self) -> None:
        """The graph is the script's to close."""
