"""What a store says of its contents, and the register that its decisions add up to."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from ...model import Accepted, Options, Study
from ...model.records import Verdict

Point = tuple[str, str, str | None, int | None]


@dataclass(frozen=True, slots=True, kw_only=True)
class Revision:
    """One save of a study. `program` is the version of relaygraph that saved it."""

    name: str
    number: int
    saved_at: datetime
    saved_by: str
    program: str
    note: str
    buses: int
    relays: int


@dataclass(frozen=True, slots=True, kw_only=True)
class StoredAudit:
    """One audit of a revision. Each revision numbers its audits from 1.

    `select` and `ignore` are as given to the audit, if it did not apply all rules.
    """

    name: str
    revision: int
    number: int
    saved_at: datetime
    saved_by: str
    program: str
    options: Options
    select: tuple[str, ...]
    ignore: tuple[str, ...]
    summary: Mapping[Verdict, int]
    clean: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class Decision:
    """An entry added to the register or withdrawn from it, while `revision` was the latest."""

    name: str
    revision: int
    action: Literal["accept", "withdraw"]
    entry: Accepted
    saved_at: datetime
    saved_by: str
    reason: str


def point(entry: Accepted) -> Point:
    return entry.backup, entry.primary, entry.function, entry.stage


def register(study: Study, decisions: Iterable[Decision]) -> tuple[Accepted, ...]:
    """The study's own entries less those withdrawn, and the store's for the points that then have none."""
    added: dict[Point, Accepted] = {}
    withdrawn: set[Accepted] = set()
    for decision in decisions:
        if decision.action == "accept":
            added[point(decision.entry)] = decision.entry
            withdrawn.discard(decision.entry)
        else:
            added.pop(point(decision.entry), None)
            withdrawn.add(decision.entry)
    own = [entry for entry in study.accepted if entry not in withdrawn]
    taken = set(map(point, own))
    rest = (entry for key, entry in added.items() if key not in taken)
    return (*own, *(e for e in rest if e.backup in study.relay and e.primary in study.relay))
