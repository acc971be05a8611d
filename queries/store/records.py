"""Reading and writing a store's own records inside one transaction."""

import getpass
import hashlib
import json
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from ...model import Accepted, Audit, Options, Study
from ...model.records import VERDICTS
from ...model.version import program_version
from ...wording import Text
from ..current import Fetched
from ..databases.database import Row, StoreError, Transaction, cypher
from ..databases.schema import FORMAT, KEYS_PER_GRAPH, NODES
from .documents import from_json, packed, to_json, unpacked
from .history import Decision, Revision, StoredAudit, register, standing

T = TypeVar("T")
_PARENT = -2  # as a document's `audit`


@dataclass(frozen=True, slots=True)
class Kept:
    """An audit's document. The register may change afterwards, so it is kept as it was."""

    audit: Audit
    accepted: tuple[Accepted, ...]


@dataclass(frozen=True, slots=True)
class _KeptRegister:
    """The same document with its audit left as plain data, which is far quicker to read."""

    audit: Any
    accepted: tuple[Accepted, ...]


class Place(NamedTuple):
    """A revision. Its documents, audits and decisions are under `key`, its relays and pairs under `graph`."""

    key: int
    graph: int
    revision: Revision


def stamp(by: str | None) -> dict[str, Any]:
    """When and who, as fields of a record."""
    if not (by and by.strip()):
        try:
            by = getpass.getuser()
        except (OSError, KeyError, ImportError):  # an account without a name
            by = "?"
    return {"saved_at": datetime.now(UTC).replace(microsecond=0), "saved_by": by}


class Records:
    def __init__(self, transaction: Transaction, location: str) -> None:
        self.transaction, self.location = transaction, location
        self._places: list[Place] | None = None
        self.fetched: Fetched = {}

    def run(self, statement: str, /, **parameters: Any) -> list[Row]:
        return list(self.transaction.run(cypher(__package__, f"statements/{statement}"), **parameters))

    @cached_property
    def format(self) -> int:
        return next((found for (found,) in self.run("format")), FORMAT)

    def next_keys(self) -> int:
        """The first of a fresh range of keys. In Neo4j, taking it also shuts out other writers."""
        return self.run("next", format=FORMAT)[0][0] * KEYS_PER_GRAPH

    def _add(self, label: str, key: int, graph: int, *nodes: dict[str, Any]) -> None:
        rows = [(n, graph, *map(cells.get, NODES[label])) for n, cells in enumerate(nodes, key)]
        self.transaction.load({label: rows})

    def places(self, name: str | None = None) -> list[Place]:
        """In order of name and number."""
        if self._places is None:
            parents = {key: int(text) for key, text in self.run("parents")}
            found = (_place(*row, parents.get(row[0])) for row in self.run("revisions"))
            self._places = sorted(found, key=lambda place: (place.revision.name, place.revision.number))
        return [place for place in self._places if name in (None, place.revision.name)]

    def existing(self, name: str) -> list[Place]:
        if found := self.places(name):
            return found
        if names := tuple(dict.fromkeys(place.revision.name for place in self.places())):
            from difflib import get_close_matches

            nearest = tuple(get_close_matches(name, names, n=5, cutoff=0))
            raise StoreError(Text.of("store.no_such_study", store=self.location, name=name, names=nearest))
        raise StoreError(Text.of("store.no_studies", store=self.location, name=name))

    def lineage(self, name: str, number: int | None = None) -> list[Place]:
        """The revisions up to this one, by default the latest."""
        found = self.existing(name)
        if number is not None and not 1 <= number <= len(found):
            raise StoreError(Text.of("store.no_such_revision", name=name, number=number, last=len(found)))
        return found[:number]

    def add_revision(self, place: Place) -> None:
        own = place.revision
        cells = {"name": own.name, "number": own.number, "note": own.note or None}
        counts = {"buses": own.buses, "relays": own.relays, "program": own.program}
        self._add("RgRevision", place.key, place.graph, cells | counts | _stamped(own))
        if own.parent not in (None, own.number - 1):
            self.put([str(own.parent)], place.key, _PARENT)
        self._places = None

    def vacate(self, place: Place) -> int:
        """Give the revision a new graph, as yet without nodes."""
        self.run("move", key=place.key, graph=(graph := self.next_keys()))
        self._places = None
        return graph

    def put(self, parts: list[str], owner: int, audit: int) -> None:
        self._add("RgDocument", self.next_keys(), owner, *({"audit": audit, "text": part} for part in parts))

    def get(self, kind: type[T], owner: int, audit: int) -> T:
        return unpacked(kind, (text for _, text in self.run("document", graph=owner, audit=audit)))

    def registered(self, study: Study, revision: Revision) -> Study:
        """With the register as it stood while that revision was the latest."""
        decisions = (each for each in self.decisions(revision.name) if each.revision <= revision.number)
        return replace(study, name=revision.name, accepted=register(study, decisions))

    def _audits(self, name: str) -> list[tuple[int, str | None, StoredAudit]]:
        """Each with its revision's key, and its document's digest."""
        numbers = {place.key: place.revision.number for place in self.existing(name)}
        found = []
        for key, number, at, by, program, options, text, clean, *counts in self.run(
            "audits", graphs=[*numbers]
        ):
            rules = json.loads(text)
            stored = StoredAudit(
                name=name,
                revision=numbers[key],
                number=number,
                saved_at=datetime.fromisoformat(at),
                saved_by=by,
                program=program,
                options=from_json(Options, options),
                select=tuple(rules["select"]),
                ignore=tuple(rules["ignore"]),
                summary=dict(zip(VERDICTS, counts, strict=True)),
                clean=clean,
                trial=rules.get("trial", False),
            )
            found.append((key, rules.get("digest"), stored))
        return found

    def audits(self, name: str, revision: int | None = None) -> list[StoredAudit]:
        found = (audit for *_, audit in self._audits(name) if revision in (None, audit.revision))
        return sorted(found, key=lambda audit: (audit.revision, audit.number))

    def audit(self, revision: Revision, number: int | None) -> StoredAudit:
        """By default the one whose verdicts count."""
        found = self.audits(revision.name, revision.number)
        names = {"name": revision.name, "number": revision.number}
        if (default := standing(found)) is None:
            raise StoreError(Text.of("store.not_audited", **names))
        if number is not None and not 1 <= number <= len(found):
            raise StoreError(Text.of("store.no_such_audit", audit=number, last=len(found), **names))
        return default if number is None else found[number - 1]

    def add_audit(self, place: Place, stored: StoredAudit, kept: Kept) -> None:
        """Audits of one study that found exactly the same share one document."""
        parts = packed(kept)
        digest = hashlib.sha256("".join(parts).encode()).hexdigest()
        if all(digest != other for _, other, _ in self._audits(stored.name)):
            self.put(parts, place.key, stored.number)
        rules = {"select": stored.select, "ignore": stored.ignore, "trial": stored.trial, "digest": digest}
        cells = {"number": stored.number, "program": stored.program, "clean": stored.clean}
        cells |= {"study_options": to_json(stored.options), "rules": to_json(rules)}
        cells |= {f"pairs_{verdict}": count for verdict, count in stored.summary.items()}
        self._add("RgAudit", self.next_keys(), place.key, cells | _stamped(stored))

    def kept(self, stored: StoredAudit) -> Kept:
        return self._document(Kept, stored)

    def kept_register(self, stored: StoredAudit) -> tuple[Accepted, ...]:
        return self._document(_KeptRegister, stored).accepted

    def _document(self, kind: type[T], stored: StoredAudit) -> T:
        audits = self._audits(stored.name)
        key, digest, _ = next(each for each in audits if each[2] == stored)
        if digest:
            key, _, stored = next(each for each in audits if each[1] == digest)
        return self.get(kind, key, stored.number)

    def decisions(self, name: str) -> list[Decision]:
        numbers = {place.key: place.revision.number for place in self.existing(name)}
        return [
            Decision(
                name=name,
                revision=numbers[key],
                action=action,
                entry=from_json(Accepted, entry),
                saved_at=datetime.fromisoformat(at),
                saved_by=by,
                reason=reason,
            )
            for _, key, action, entry, at, by, reason in self.run("decisions", graphs=[*numbers])
        ]

    def add_decision(self, place: Place, *decisions: Decision) -> None:
        program, nodes = program_version(), []
        for decision in decisions:
            entry = decision.entry
            cells = {"action": decision.action, "backup_relay": entry.backup, "primary_relay": entry.primary}
            cells |= {"program": program, "reason": decision.reason, "entry": to_json(entry)}
            nodes.append(cells | _stamped(decision))
        self._add("RgDecision", self.next_keys(), place.key, *nodes)


def _stamped(record: Revision | StoredAudit | Decision) -> dict[str, str]:
    return {"saved_at": record.saved_at.astimezone(UTC).isoformat(), "saved_by": record.saved_by}


def _place(key: int, graph: int, name: str, number: int, *cells: Any) -> Place:
    at, by, program, note, buses, relays, parent = cells
    revision = Revision(
        name=name,
        number=number,
        saved_at=datetime.fromisoformat(at),
        saved_by=by,
        program=program,
        note=note or "",
        buses=buses,
        relays=relays,
        parent=parent or number - 1 or None,
    )
    return Place(key, graph, revision)
