"""A Neo4j server, through its official driver."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlsplit

import neo4j
from neo4j.exceptions import DriverError, Neo4jError

from ...wording import Text
from .database import StoreError, first_line
from .remote import Open, Remote

SCHEMES = ("bolt", "bolt+s", "bolt+ssc", "neo4j", "neo4j+s", "neo4j+ssc")
PATIENCE_S = 5.0

# Without a handler, Python would print the driver's log beside our one line.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


class Server(Remote):
    def __init__(self, uri: str) -> None:
        # Until it is known to hold no password, the URI is not repeated.
        if "@" in uri:
            raise StoreError(Text.of("store.credentials_in_uri"))
        password = os.environ.get("NEO4J_PASSWORD")
        self._database = os.environ.get("NEO4J_DATABASE") or "neo4j"
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()
        try:
            parts = urlsplit(uri)
            if parts.scheme not in SCHEMES or not parts.hostname or parts.port == 0 or parts.path.strip("/"):
                raise ValueError(parts.scheme)
            self.location = f"{parts.scheme}://{parts.netloc}"
            self._driver = neo4j.GraphDatabase.driver(
                uri,
                auth=(os.environ.get("NEO4J_USERNAME") or "neo4j", password) if password else None,
                connection_timeout=PATIENCE_S,
                connection_acquisition_timeout=PATIENCE_S + 1,
                liveness_check_timeout=30,
                notifications_min_severity="OFF",
                telemetry_disabled=True,
            )
        except (ValueError, DriverError):
            raise StoreError(Text.of("store.bad_uri", schemes=SCHEMES)) from None

    @contextmanager
    def _begin(self) -> Iterator[Open]:
        begun = False
        try:
            with self._driver.session(
                database=self._database, fetch_size=-1, bookmark_manager=self._bookmarks
            ) as session:
                # Closing the session rolls back, whereas `with` on the transaction would commit.
                transaction: Any = session.begin_transaction()
                begun = True
                yield Open(lambda query, values: transaction.run(query, values).values(), transaction.commit)
        except Neo4jError as error:
            raise self._refusal(error.code or "", first_line(Exception(error.message))) from None
        except (DriverError, OSError) as error:
            key = "store.connection_lost" if begun else "store.unreachable"
            raise StoreError(Text.of(key, store=self.location, reason=_cause(error))) from None

    def close(self) -> None:
        self._driver.close()


def _cause(error: BaseException) -> str:
    """The system's own reason, such as a refused connection or a certificate that is not trusted."""
    cause: BaseException | None = error
    while cause is not None and not isinstance(cause, OSError):
        cause = cause.exceptions[0] if isinstance(cause, BaseExceptionGroup) else cause.__cause__
    return getattr(cause, "strerror", None) or first_line(cause or error)
