"""A script's own `py2neo.Graph` as the store. It stays open for the script."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from py2neo import errors

from ...wording import Text
from .database import StoreError, first_line
from .remote import Open, Remote

_LOST = (errors.ConnectionBroken, errors.ConnectionUnavailable, errors.ServiceUnavailable, OSError)


class Py2neoGraph(Remote):
    def __init__(self, graph: Any) -> None:
        self._graph = graph
        profile = graph.service.profile
        self.location = f"{profile.scheme}://{profile.host}:{profile.port}"

    @contextmanager
    def _begin(self) -> Iterator[Open]:
        try:
            begun = self._graph.begin()
            try:
                yield Open(
                    lambda query, values: [list(record) for record in begun.run(query, values)],
                    lambda: self._graph.commit(begun),
                )
            finally:
                if not begun.closed:
                    with suppress(errors.Neo4jError, TypeError, *_LOST):  # a failed query has ended it
                        self._graph.rollback(begun)
        except errors.Neo4jError as error:
            raise self._refusal(error.code or "", first_line(error)) from None
        except _LOST as error:
            text = Text.of("store.connection_lost", store=self.location, reason=first_line(error))
            raise StoreError(text) from None

    def close(self) -> None:
        """The graph is the script's to close."""
