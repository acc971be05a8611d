"""Studies, their revisions, audits and register, the same in a file and in Neo4j."""

import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from typing import Any, Self

from ...model import Accepted, Audit, Study
from ...model.protection import Function
from ...wording import Text
from ..databases.database import Database, StoreError, Transaction, cypher
from ..databases.schema import KEYS_PER_GRAPH, NODES
from ..graph.study_graph import graph_tables, pair_rows, verdict_rows
from ..pairs.walk import query_pairs
from ..questions.answers import answer
from .documents import to_json
from .history import Decision, Revision, StoredAudit, point
from .records import Kept, Records, stamp

_REVISION = re.compile(r"@\d+$")


class Store:
    """Made by `open_store`. Each change is all or nothing. `by` defaults to the login name, and a
    `revision` of None means the latest."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def save(self, study: Study, name: str, *, by: str | None = None, note: str = "") -> Revision:
        """Add the study as the next revision of `name`."""
        _require_name(name)
        with self._write() as (records, graph):
            number = len(records.revisions(name)) + 1
            row = graph, graph, name, number, *stamp(by), note or None, len(study.buses), len(study.relays)
            records.load(graph_tables(study, graph, stored=True) | {"RgRevision": [row]})
            records.put(study, graph, graph)
            keys = {relay.id: key for key, relay in enumerate(study.relays, graph)}
            pairs = query_pairs(records.transaction, graph, study, latent=False)
            records.load({"backs_up": pair_rows(keys, pairs)})
            return records.find(name, number)[1]

    def revisions(self, name: str | None = None) -> tuple[Revision, ...]:
        """Those of one study, or of all, ordered by name and number."""
        with self._read() as records:
            return tuple((records.revisions() if name is None else records.existing(name)).values())

    def load(self, name: str, revision: int | None = None) -> Study:
        """The study as saved, with the register as it stood while that revision was the latest."""
        with self._read() as records:
            return records.study(*records.find(name, revision))

    def delete(self, name: str) -> None:
        """Remove every revision of a study, with its audits and register."""
        if _REVISION.search(name):
            raise StoreError(Text.of("store.whole_study", name=name))
        # The study goes at once. Its nodes follow a revision at a time, to spare the database's memory.
        with self._write() as (records, _):
            records.run(cypher(__package__, "store_forget"), graphs=list(records.existing(name)))
            forgotten = records.run(cypher(__package__, "store_forgotten"))
        for (graph,) in forgotten:
            with self._write() as (records, _):
                for label in NODES:
                    records.run(f"MATCH (n:{label} {{graph: $graph}}) DETACH DELETE n", graph=graph)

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
        """Keep a whole audit, and put its verdicts on the revision's BACKS_UP relationships."""
        with self._write() as (records, key):
            graph, found = records.find(name, revision)
            study = records.study(graph, found)
            keys = {relay.id: key for key, relay in enumerate(study.relays, graph)}
            if foreign := {id for pair in audit.pairs for id in (pair.backup, pair.primary)} - keys.keys():
                raise StoreError(
                    Text.of("store.other_study", name=name, number=found.number, id=min(foreign))
                )
            number = 1 + sum(each.revision == found.number for each in records.audits(name))
            options = to_json(audit.options), to_json({"select": list(select), "ignore": list(ignore)})
            row = key, graph, number, *stamp(by), *options, *audit.summary.values(), audit.clean
            records.run(cypher(__package__, "store_clear_pairs"), graph=graph)
            # A distant pair lies neither ahead nor behind. Its null keeps it out of walks among neighbours.
            pairs = [
                (backup, primary, None if pair.distant else behind, *rest)
                for pair, (backup, primary, behind, *rest) in zip(
                    audit.pairs, verdict_rows(keys, audit.pairs, number), strict=True
                )
            ]
            records.load({"RgAudit": [row], "backs_up": pairs})
            records.put(Kept(audit, study.accepted), key, graph, number)
            return records.audit(found, number)

    def audits(self, name: str) -> tuple[StoredAudit, ...]:
        """The audits of all revisions, ordered by revision and number."""
        with self._read() as records:
            return tuple(records.audits(name))

    def load_audit(
        self, name: str, revision: int | None = None, number: int | None = None
    ) -> tuple[StoredAudit, Audit, Study]:
        """An audit, by default the revision's latest, and the study with the register and options it had."""
        with self._read() as records:
            graph, found = records.find(name, revision)
            stored = records.audit(found, number)
            kept = records.get(Kept, graph, stored.number)
            audit, entries = kept.audit, kept.accepted
            return (
                stored,
                audit,
                replace(records.study(graph, found), accepted=entries, options=audit.options),
            )

    def accept(self, name: str, entry: Accepted, *, by: str | None = None) -> Decision:
        """Add an entry to the register, in place of any for the same point. Later revisions keep it."""
        _require_given(clause=entry.clause, reason=entry.reason)
        # Trimmed as the loader trims, so that the entry is known again when an export comes back.
        trimmed = {"clause": entry.clause.strip(), "reason": entry.reason.strip()}
        approved_by = (entry.approved_by or "").strip() or None
        entry = replace(
            entry, **trimmed, approved_by=approved_by, accepted_on=entry.accepted_on or date.today()
        )
        with self._write() as (records, key):
            graph, latest = records.find(name, None)
            study = records.study(graph, latest)
            for relay in (entry.backup, entry.primary):
                study.require_relay(relay)
            steps = [("withdraw", old, entry.reason) for old in study.accepted if point(old) == point(entry)]
            records.decide(key, graph, [*steps, ("accept", entry, entry.reason)], by)
            return records.decisions(name)[-1]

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
        _require_given(reason=reason)
        with self._write() as (records, key):
            graph, latest = records.find(name, None)
            entries = [e for e in records.study(graph, latest).accepted if point(e)[:2] == (backup, primary)]
            steps = [("withdraw", e, reason) for e in entries if point(e)[2:] == (function, stage)]
            if not steps:
                others = tuple(f"{e.function or '-'} {e.stage or '-'}" for e in entries)
                message = "store.other_entries" if others else "store.no_such_entry"
                raise StoreError(Text.of(message, name=name, backup=backup, primary=primary, others=others))
            records.decide(key, graph, steps, by)
            records.run(cypher(__package__, "store_unaccept"), graph=graph, backup=backup, main=primary)
            return records.decisions(name)[-1]

    def decisions(self, name: str) -> tuple[Decision, ...]:
        """Every addition to the register and withdrawal from it, oldest first."""
        with self._read() as records:
            return tuple(records.decisions(name))

    def query(
        self, name: str, question: str, subject: str | None = None, *, revision: int | None = None
    ) -> list[dict[str, Any]]:
        """Ask `uncoordinated` (of a region, or all), `backups` or `setting` (of a relay), `outage`
        (of an element) or `no-backup`."""
        with self._read() as records:
            graph, found = records.find(name, revision)
            if question == "uncoordinated":
                records.audit(found, None)  # an empty answer must not pass for a clean one
            return answer(records.transaction, graph, question, subject)

    def close(self) -> None:
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Store({self._database.location!r})"

    @contextmanager
    def _read(self) -> Iterator[Records]:
        with _encodable(), self._database.read() as transaction:
            yield Records(transaction, self._database.location)

    @contextmanager
    def _write(self) -> Iterator[tuple[Records, int]]:
        with _encodable(), self._database.write() as transaction:
            records = Records(transaction, self._database.location)
            yield records, records.next_keys()


def open_store(target: object) -> Store:
    """A store from the path of a file, a bolt:// or neo4j:// URI, or a `py2neo.Graph`.

    A file is made by its first save. A server's credentials come from NEO4J_USERNAME and NEO4J_PASSWORD.
    """
    return Store(_database(target))


@contextmanager
def scratch(target: object) -> Iterator[tuple[Transaction, int]]:
    """A transaction that will not be kept, and a graph number that no revision or other user has."""
    own = not isinstance(target, Store)
    database = _database(target) if own else target._database  # pyright: ignore
    try:
        with database.scratch() as transaction:
            yield transaction, ((1 << 40) + int.from_bytes(os.urandom(5))) * KEYS_PER_GRAPH
    finally:
        if own:
            database.close()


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


def _require_given(**values: str) -> None:
    for field, value in values.items():
        if not value.strip():
            raise StoreError(Text.of(f"store.blank_{field}"))
