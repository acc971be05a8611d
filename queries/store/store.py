"""Studies, their revisions, audits and register, the same in a file and in Neo4j."""

import os
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from typing import Any, Self, TypeVar

from ...model import Accepted, Audit, Study
from ...model.protection import Function
from ...wording import Text
from ..databases.database import Database, StoreError, Transaction
from ..databases.schema import KEYS_PER_GRAPH, NODES
from . import asking, copies, deciding, loading, saving, verdicts
from .history import Decision, Point, Revision, StoredAudit
from .migration import migrate
from .records import Records
from .versions import saved_study

T = TypeVar("T")
_REVISION = re.compile(r"@\d+$")


class Store:
    """Made by `open_store`. Each change is all or nothing. `by` defaults to the login name, and a
    `revision` of None means the latest; for `load` and `query`, with any edits made in the graph."""

    def __init__(self, database: Database) -> None:
        self._database = database

    @property
    def exists(self) -> bool:
        """False for a file that no save has made yet."""
        return self._database.exists

    def save(
        self, study: Study, name: str, *, by: str | None = None, note: str = "", overwrite: bool = False
    ) -> Revision:
        """Add the study as the next revision of `name`.

        What others have saved since its `origin`, and unsaved edits in the graph, are merged in. A cell that
        both have changed is refused. With `overwrite`, the study is saved as it is.
        """
        return self.save_with_remarks(study, name, by=by, note=note, overwrite=overwrite).revision

    def save_with_remarks(
        self,
        study: Study,
        name: str,
        *,
        by: str | None = None,
        note: str = "",
        overwrite: bool = False,
        source: str | os.PathLike[str] | None = None,
    ) -> saving.Outcome:
        """As `save`, and says what was merged in or replaced.

        `source` is the path that the study was read from. Saved again, that copy goes on from its last save.
        """
        _require_name(name)
        with _encodable():
            saving.require_valid(study)
        return self._write(
            lambda records: saving.save(records, study, name, by, note, overwrite=overwrite, source=source)
        )

    def save_edits(self, name: str, *, by: str | None = None, note: str = "") -> Revision:
        """Make the edits in the study's graph its next revision."""
        return self._change(name, lambda records: saving.save_edits(records, name, by, note))

    def is_edited(self, name: str) -> bool:
        """Whether the study's graph has unsaved edits, valid or not."""

        def work(records: Records) -> bool:
            lineage = records.existing(name)
            return verdicts.is_edited(records, lineage[-1], saved_study(records, lineage))

        return self._read(work)

    def revisions(self, name: str | None = None) -> tuple[Revision, ...]:
        """Those of one study, or of all, ordered by name and number."""
        places = self._read(lambda records: records.places() if name is None else records.existing(name))
        return tuple(place.revision for place in places)

    def load(self, name: str, revision: int | None = None) -> Study:
        """The current graph, or a revision with the register as it stood while that was the latest."""
        return self._read(lambda records: loading.load(records, name, revision))

    def delete(self, name: str) -> None:
        """Remove every revision of a study, with its audits and register, and give back the space."""
        if _REVISION.search(name):
            raise StoreError(Text.of("store.whole_study", name=name))

        def forget(records: Records) -> list[list[int]]:
            records.run("forget", keys=[place.key for place in records.existing(name)])
            return [list(row) for row in records.run("forgotten")]

        def remove(records: Records, graphs: list[int]) -> None:
            for label in NODES:
                query = f"MATCH (n:{label}) WHERE n.graph IN $graphs DETACH DELETE n"
                records.transaction.run(query, graphs=graphs)

        # The study goes at once. Its nodes follow a few revisions at a time, to spare the database's memory.
        forgotten = self._change(name, forget)
        for start in range(0, len(forgotten), 4):
            graphs = [graph for row in forgotten[start : start + 4] for graph in row]
            self._write(lambda records, graphs=graphs: remove(records, graphs))
        self._database.compact()

    def save_audit(
        self,
        name: str,
        revision: int | None,
        audit: Audit,
        *,
        by: str | None = None,
        select: Iterable[str] = (),
        ignore: Iterable[str] = (),
    ) -> StoredAudit:
        """Keep a whole audit of exactly this revision, and put its verdicts on the graph.

        A trial, which left out rules or had other options, displaces only other trials' verdicts.
        """
        rules = tuple(select), tuple(ignore)
        return self._change(
            name, lambda records: verdicts.save_audit(records, name, revision, audit, by, *rules)
        )

    def clear_outdated(self, name: str) -> None:
        """If the graph has been edited, take the verdicts off it. Its revision's audits keep them."""
        if self._read(lambda records: verdicts.are_outdated(records, name)):
            self._write(lambda records: verdicts.clear_outdated(records, name))

    def audits(self, name: str) -> tuple[StoredAudit, ...]:
        """The audits of all revisions, ordered by revision and number."""
        return tuple(self._read(lambda records: records.audits(name)))

    def load_audit(
        self, name: str, revision: int | None = None, number: int | None = None
    ) -> tuple[StoredAudit, Audit, Study]:
        """An audit, and the study with the register and options it had.

        By default it is the revision's latest that was no trial, or else its latest.
        """

        def work(records: Records) -> tuple[StoredAudit, Audit, Study]:
            lineage = records.lineage(name, revision)
            kept = records.kept(stored := records.audit(lineage[-1].revision, number))
            saved = saved_study(records, lineage)
            study = replace(saved, name=name, accepted=kept.accepted, options=kept.audit.options)
            return stored, kept.audit.about(study), study

        return self._read(work)

    def accept(self, name: str, entry: Accepted, *, by: str | None = None) -> Decision:
        """Add an entry to the register, in place of any for the same point. Later revisions keep it."""
        return self.accept_all(name, [entry], by=by)[0]

    def accept_all(
        self, name: str, entries: Iterable[Accepted], *, by: str | None = None
    ) -> tuple[Decision, ...]:
        """As `accept` for each, at about the cost of one. If any is refused, all are."""
        checked = [deciding.checked(entry) for entry in entries]
        return tuple(self._change(name, lambda records: deciding.accept(records, name, checked, by)))

    def withdraw(
        self,
        name: str,
        backup: str,
        primary: str,
        function: Function | None = None,
        stage: int | None = None,
        *,
        reason: str,
        by: str | None = None,
    ) -> Decision:
        """Take the entry for exactly this point out of the register, also if it came with the study."""
        return self.withdraw_all(name, [(backup, primary, function, stage)], reason=reason, by=by)[-1]

    def withdraw_all(
        self, name: str, points: Iterable[Point], *, reason: str, by: str | None = None
    ) -> tuple[Decision, ...]:
        """As `withdraw` for each (backup, primary, function, stage). If any is refused, all are."""
        deciding.require_given(reason=reason)
        named = list(points)
        return tuple(self._change(name, lambda records: deciding.withdraw(records, name, named, reason, by)))

    def decisions(self, name: str) -> tuple[Decision, ...]:
        """Every addition to the register and withdrawal from it, oldest first."""
        return tuple(self._read(lambda records: records.decisions(name)))

    def history(self, name: str) -> copies.StoredHistory:
        """Every revision, audit and decision of a study, with their stamps. Unsaved edits are not history."""
        return self._read(lambda records: copies.history(records, name))

    def restore(self, history: copies.StoredHistory) -> None:
        """Add what this store lacks of a history. It is refused if the two have gone different ways."""
        _require_name(history.name)
        copies.require_whole(history)
        self._write(lambda records: copies.restore(records, history))

    def query(
        self, name: str, question: str, subject: str | None = None, *, revision: int | None = None
    ) -> list[dict[str, Any]]:
        """Ask `uncoordinated` (of a region, or all), `backups` or `setting` (of a relay), `outage`
        (of an element) or `no-backup`."""
        return self.query_with_audit(name, question, subject, revision=revision).rows

    def query_with_audit(
        self, name: str, question: str, subject: str | None = None, *, revision: int | None = None
    ) -> asking.Reply:
        """As `query`, and says which audit gave the verdicts."""
        found = self._read(lambda records: asking.ask(records, name, revision, question, subject))
        if isinstance(found, asking.Reply):
            return found
        with _encodable(), scratch(self) as (transaction, graph):
            return found.ask(transaction, graph, question, subject)

    def close(self) -> None:
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Store({self._database.location!r})"

    def _read(self, work: Callable[[Records], T]) -> T:
        with _encodable():
            return self._database.reading(lambda begun: work(Records(begun, self._database.location)))

    def _write(self, work: Callable[[Records], T]) -> T:
        def prepared(transaction: Transaction) -> T:
            records = Records(transaction, self._database.location)
            records.next_keys()  # before anything is read, as it shuts out other writers
            migrate(records)
            return work(records)

        with _encodable():
            return self._database.writing(prepared)

    def _change(self, name: str, work: Callable[[Records], T]) -> T:
        """A write to a study that must be there, so that a mistyped path makes no file or folder."""
        if not self.exists:
            raise StoreError(Text.of("store.no_studies", store=self._database.location, name=name))
        return self._write(work)


def open_store(target: object) -> Store:
    """A store from the path of a file, a bolt:// or neo4j:// URI, or a `py2neo.Graph`.

    A file is made by its first save. A server's credentials come from NEO4J_USERNAME and NEO4J_PASSWORD.
    """
    return Store(_database(target))


@contextmanager
def scratch(target: object) -> Iterator[tuple[Transaction, int]]:
    """A transaction that will not be kept, and a graph number that no revision or other user has."""
    with database_of(target) as database, database.scratch() as transaction:
        yield transaction, ((1 << 40) + int.from_bytes(os.urandom(5))) * KEYS_PER_GRAPH


@contextmanager
def database_of(target: object) -> Iterator[Database]:
    """That of a `Store`, which stays open, or of whatever `open_store` takes."""
    if isinstance(target, Store):
        yield target._database  # pyright: ignore
    else:
        with closing(_database(target)) as database:
            yield database


def _database(target: Any) -> Database:
    # HOST:PORT without its scheme is refused as a URI, lest a team's study end up in a file of that name.
    if isinstance(target, str) and re.match(
        r"\s*([\w+.-]{2,}://|(bolt|neo4j)(\+\w+)?:|[^/\\]{2,}:\d+$)", target
    ):
        from ..databases.server import Server

        return Server(target.strip())
    if isinstance(target, str | os.PathLike) and os.fspath(target):
        from ..databases.file import File

        return File(target)
    if any(
        kind.__module__.startswith("py2neo") and kind.__name__ == "Graph" for kind in type(target).__mro__
    ):
        from ..databases.py2neo_graph import Py2neoGraph

        return Py2neoGraph(target)
    raise StoreError(Text.of("store.bad_target"))


@contextmanager
def _encodable() -> Iterator[None]:
    try:
        yield
    except UnicodeEncodeError:  # an argument typed in another code page
        raise StoreError(Text.of("store.bad_text")) from None


def _require_name(name: str) -> None:
    unprintable = any(unicodedata.category(letter) in ("Cc", "Cs") for letter in name)
    if not 0 < len(name) <= 200 or name != name.strip() or unprintable or _REVISION.search(name):
        raise StoreError(Text.of("store.bad_name", name=repr(name)))
