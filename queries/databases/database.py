"""What the embedded database and the server have in common."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from functools import cache
from importlib.resources import files
from typing import Any, Protocol, TypeVar

from ...model import InputError
from ...wording import Text
from .schema import FORMAT, NODES

Row = Sequence[Any]
Tables = Mapping[str, Sequence[Row]]
T = TypeVar("T")
# Runs a user's query, and gives its columns' names and its rows as the client has them.
Ask = Callable[[str, dict[str, Any]], tuple[Sequence[str], Sequence[Row]]]
BAD_VALUE = (ValueError, TypeError, OverflowError)  # a parameter that Cypher has no type for


class StoreError(InputError):
    """The store cannot be reached, or does not hold what was asked for."""


class Rejected(Exception):
    """The engine will not run a user's query. `message` has its own words."""

    def __init__(self, message: str, code: str = "") -> None:
        self.message, self.code = message, code


class Transaction(Protocol):
    def run(self, query: str, /, **parameters: Any) -> Sequence[Row]: ...

    def load(self, tables: Tables) -> None:
        """Add nodes and relationships in bulk, with their columns in the order of `schema`."""


class Database(Protocol):
    location: str

    @property
    def exists(self) -> bool:
        """False for a file that has yet to be made. A server's database is always there."""
        ...

    def reading(self, work: Callable[[Transaction], T]) -> T:
        """What `work` returns. It needs no right to write. After a passing fault it is run again."""
        ...

    def writing(self, work: Callable[[Transaction], T]) -> T:
        """All or nothing, and one writer at a time. `work` may be run again, so it changes nothing else."""
        ...

    def answering(self, work: Callable[[Ask], T]) -> T:
        """Users' queries, in a transaction that the engine holds to reading. One may be `Rejected`."""
        ...

    def compact(self) -> None:
        """Give back the space of what was deleted, and with it the text, as far as the engine can."""

    def read(self) -> AbstractContextManager[Transaction]: ...

    def write(self) -> AbstractContextManager[Transaction]:
        """As `writing`, but never tried again."""
        ...

    def scratch(self) -> AbstractContextManager[Transaction]:
        """A place to load and query a graph that leaves nothing behind."""
        ...

    def close(self) -> None: ...


@cache
def cypher(package: str | None, name: str) -> str:
    """The query in NAME.cypher, which stands in its user's own package."""
    return (files(package or "") / f"{name}.cypher").read_text("utf-8")


def nodes_first(tables: Tables) -> list[tuple[str, Sequence[Row]]]:
    return sorted(((name, rows) for name, rows in tables.items() if rows), key=lambda t: t[0] not in NODES)


def require_format(transaction: Transaction, location: str) -> None:
    for (found,) in transaction.run("MATCH (store:RgStore) RETURN store.format"):
        if found > FORMAT:
            raise StoreError(Text.of("store.newer_format", store=location, found=found, known=FORMAT))


def first_line(error: BaseException) -> str:
    return str(error).strip().partition("\n")[0] or type(error).__name__
