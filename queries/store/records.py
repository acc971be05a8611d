"""Reading and writing a store's own records inside one transaction."""

import getpass
import json
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import TypeVar

from ...model import Accepted, Audit, Options, Study
from ...model.records import VERDICTS
from ...model.version import program_version
from ...wording import Text
from ..databases.database import StoreError, Transaction, cypher
from ..databases.schema import FORMAT, KEYS_PER_GRAPH
from .documents import from_json, packed, to_json, unpacked
from .history import Decision, Revision, StoredAudit, register

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Kept:
    """An audit's document. The register may change afterwards, so it is kept as it was."""

    audit: Audit
    accepted: tuple[Accepted, ...]


def stamp(by: str | None) -> tuple[str, str, str]:
    """When, who, and with which version."""
    if not (by and by.strip()):
        try:
            by = getpass.getuser()
        except (OSError, KeyError, ImportError):  # an account without a name
            by = "?"
    return datetime.now(UTC).isoformat(timespec="seconds"), by, program_version()


class Records:
    def __init__(self, transaction: Transaction, location: str) -> None:
        self.transaction, self.location = transaction, location
        self.run, self.load = transaction.run, transaction.load

    def next_keys(self) -> int:
        """The first of a fresh range of keys. In Neo4j, taking it also shuts out other writers."""
        return self.run(cypher(__package__, "store_next"), format=FORMAT)[0][0] * KEYS_PER_GRAPH

    def revisions(self, name: str | None = None) -> dict[int, Revision]:
        """By graph number, in order of name and number."""
        found = {
            graph: Revision(
                name=own,
                number=number,
                saved_at=datetime.fromisoformat(at),
                saved_by=by,
                program=program,
                note=note or "",
                buses=buses,
                relays=relays,
            )
            for graph, own, number, at, by, program, note, buses, relays in self.run(
                cypher(__package__, "store_revisions")
            )
            if name in (None, own)
        }
        return dict(sorted(found.items(), key=lambda item: (item[1].name, item[1].number)))

    def existing(self, name: str) -> dict[int, Revision]:
        if found := self.revisions(name):
            return found
        if names := tuple(dict.fromkeys(revision.name for revision in self.revisions().values())):
            from difflib import get_close_matches

            nearest = tuple(get_close_matches(name, names, n=5, cutoff=0))
            raise StoreError(Text.of("store.no_such_study", store=self.location, name=name, names=nearest))
        raise StoreError(Text.of("store.no_studies", store=self.location, name=name))

    def find(self, name: str, number: int | None) -> tuple[int, Revision]:
        """The graph number and the revision, by default the latest."""
        found = list(self.existing(name).items())
        for graph, revision in reversed(found):
            if number in (None, revision.number):
                return graph, revision
        raise StoreError(
            Text.of("store.no_such_revision", name=name, number=number, last=found[-1][1].number)
        )

    def put(self, value: object, key: int, graph: int, audit: int = 0) -> None:
        self.load({"RgDocument": [(n, graph, audit, part) for n, part in enumerate(packed(value), key)]})

    def get(self, kind: type[T], graph: int, audit: int = 0) -> T:
        return unpacked(
            kind,
            (text for _, text in self.run(cypher(__package__, "store_document"), graph=graph, audit=audit)),
        )

    def study(self, graph: int, revision: Revision) -> Study:
        study = self.get(Study, graph)
        decisions = (each for each in self.decisions(revision.name) if each.revision <= revision.number)
        return replace(study, name=revision.name, accepted=register(study, decisions))

    def audits(self, name: str) -> list[StoredAudit]:
        revisions = self.existing(name)
        rows = self.run(cypher(__package__, "store_audits"), graphs=list(revisions))
        return [
            StoredAudit(
                name=name,
                revision=revisions[graph].number,
                number=number,
                saved_at=datetime.fromisoformat(at),
                saved_by=by,
                program=program,
                options=from_json(Options, options),
                **{which: tuple(codes) for which, codes in json.loads(rules).items()},
                summary=dict(zip(VERDICTS, counts, strict=True)),
                clean=clean,
            )
            for graph, number, at, by, program, options, rules, clean, *counts in rows
        ]

    def audit(self, revision: Revision, number: int | None) -> StoredAudit:
        found = [audit for audit in self.audits(revision.name) if audit.revision == revision.number]
        names = {"name": revision.name, "number": revision.number}
        if not found:
            raise StoreError(Text.of("store.not_audited", **names))
        if number is not None and not 1 <= number <= len(found):
            raise StoreError(Text.of("store.no_such_audit", audit=number, last=len(found), **names))
        return found[(number or 0) - 1]

    def decisions(self, name: str) -> list[Decision]:
        revisions = self.existing(name)
        rows = self.run(cypher(__package__, "store_decisions"), graphs=list(revisions))
        return [
            Decision(
                name=name,
                revision=revisions[graph].number,
                action=action,
                entry=from_json(Accepted, entry),
                saved_at=datetime.fromisoformat(at),
                saved_by=by,
                reason=reason,
            )
            for _, graph, action, entry, at, by, reason in rows
        ]

    def decide(self, key: int, graph: int, steps: list[tuple[str, Accepted, str]], by: str | None) -> None:
        rows = [
            (n, graph, action, entry.backup, entry.primary, *stamp(by), reason, to_json(entry))
            for n, (action, entry, reason) in enumerate(steps, key)
        ]
        self.load({"RgDecision": rows})
