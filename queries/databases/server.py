"""A Neo4j server, through its official driver."""

import logging
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any
from urllib.parse import urlsplit

import neo4j
from neo4j.exceptions import ClientError, DriverError, Neo4jError

from ...wording import Text
from . import watch
from .database import BAD_VALUE, Ask, Rejected, Row, StoreError, T, first_line
from .remote import Execute, Open, Remote

SCHEMES = ("bolt", "bolt+s", "bolt+ssc", "neo4j", "neo4j+s", "neo4j+ssc")
WRITE_LIMIT_S = 300

# Without a handler, Python would print the driver's log beside our one line.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


class Server(Remote):
    def __init__(self, uri: str) -> None:
        # Until it is known to hold no password, the URI is not repeated.
        if "@" in uri:
            raise StoreError(Text.of("store.credentials_in_uri"))
        password = os.environ.get("NEO4J_PASSWORD")
        self._database = os.environ.get("NEO4J_DATABASE") or None  # the user's home database
        self._write_limit_s = _write_limit_s()
        self._has_answered = False
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()
        try:
            parts = urlsplit(uri)
            if parts.scheme not in SCHEMES or not parts.hostname or parts.port == 0 or parts.path.strip("/"):
                raise ValueError(parts.scheme)
            self.location = f"{parts.scheme}://{parts.netloc}"
            self._driver = neo4j.GraphDatabase.driver(
                uri,
                auth=(os.environ.get("NEO4J_USERNAME") or "neo4j", password) if password else None,
                connection_timeout=watch.PATIENCE_S,
                connection_acquisition_timeout=1.2 * watch.PATIENCE_S,
                max_transaction_retry_time=watch.PATIENCE_S,
                liveness_check_timeout=30,
                notifications_min_severity="OFF",
                telemetry_disabled=True,
            )
        except (ValueError, DriverError):
            raise StoreError(Text.of("store.bad_uri", schemes=SCHEMES)) from None

    @contextmanager
    def _begin(self, *, writes: bool) -> Iterator[Open]:
        with self._session(writes=writes) as session:
            # Closing the session rolls back, whereas `with` on the transaction would commit.
            transaction = session.begin_transaction(timeout=self._write_limit_s if writes else None)
            self._has_answered = True
            yield Open(_executor(transaction), transaction.commit)

    def _managed(self, work: Callable[[Execute], T], *, writes: bool) -> T:
        if not self._has_answered:  # a wrong address is told at once, without the retries
            with self._begin(writes=False):
                pass

        @neo4j.unit_of_work(timeout=self._write_limit_s if writes else None)
        def unit(transaction: neo4j.ManagedTransaction) -> T:
            return work(_executor(transaction))

        with self._session(writes=writes) as session:
            return session.execute_write(unit) if writes else session.execute_read(unit)

    def _answering(self, work: Callable[[Ask], T]) -> T:
        def ask(query: Any, values: dict[str, Any]) -> tuple[Sequence[str], Sequence[Row]]:
            try:
                result = transaction.run(query, values)
                return result.keys(), result.values()
            except ClientError as error:
                raise Rejected(error.message or "", error.code or "") from None
            except BAD_VALUE as error:
                raise Rejected(str(error)) from None

        with self._session(writes=False) as session:
            transaction = session.begin_transaction()  # closing the session rolls it back
            self._has_answered = True
            return work(ask)

    def _ping(self) -> None:
        with suppress(Neo4jError), self._plain_session(writes=False) as session:  # a refusal is an answer
            session.run("RETURN 1").consume()

    def _plain_session(self, *, writes: bool) -> neo4j.Session:
        return self._driver.session(
            database=self._database,
            default_access_mode=neo4j.WRITE_ACCESS if writes else neo4j.READ_ACCESS,
            fetch_size=-1,
            bookmark_manager=self._bookmarks,
        )

    @contextmanager
    def _session(self, *, writes: bool) -> Iterator[neo4j.Session]:
        try:
            with self._plain_session(writes=writes) as session:
                yield session
        except Neo4jError as error:
            raise self._refusal(error.code or "", first_line(Exception(error.message))) from None
        except (DriverError, OSError) as error:
            key = "store.connection_lost" if self._has_answered else "store.unreachable"
            raise StoreError(Text.of(key, store=self.location, reason=_cause(error))) from None

    def close(self) -> None:
        self._driver.close()


def _executor(transaction: Any) -> Execute:
    return lambda query, values: transaction.run(query, values).values()


def _write_limit_s() -> int:
    """After this long the server ends a change, so that one that has stalled does not hold up the team."""
    given = os.environ.get("RELAYGRAPH_WRITE_LIMIT_S", "").strip() or str(WRITE_LIMIT_S)
    if not (given.isdecimal() and len(given) < 7 and int(given) > 0):
        raise StoreError(Text.of("engines.bad_limit", given=given))
    return int(given)


def _cause(error: BaseException) -> str:
    """The system's own reason, such as a refused connection or a certificate that is not trusted."""
    cause: BaseException | None = error
    while cause is not None and not isinstance(cause, OSError):
        cause = cause.exceptions[0] if isinstance(cause, BaseExceptionGroup) else cause.__cause__
    return getattr(cause, "strerror", None) or first_line(cause or error)
