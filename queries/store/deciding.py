"""Adding entries to a study's register, and withdrawing them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from typing import Literal

from ...model import Accepted, Study
from ...model.clauses import require_clause
from ...wording import Text
from ..databases.database import StoreError
from .history import Decision, Point, point
from .loading import current_study
from .records import Place, Records, stamp
from .verdicts import show_withdrawals
from .versions import saved_study


def checked(entry: Accepted) -> Accepted:
    """Trimmed as the loader trims, so that the entry is known again when an export comes back."""
    require_given(clause=entry.clause, reason=entry.reason)
    require_clause(entry.clause.strip())
    return replace(
        entry,
        clause=entry.clause.strip(),
        reason=entry.reason.strip(),
        approved_by=(entry.approved_by or "").strip() or None,
        accepted_on=entry.accepted_on or date.today(),
    )


def require_given(**values: str) -> None:
    for field, value in values.items():
        if not value.strip():
            raise StoreError(Text.of(f"store.blank_{field}"))


def accept(records: Records, name: str, entries: Sequence[Accepted], by: str | None) -> list[Decision]:
    """Gives the additions, without the withdrawals of the entries that they replace."""
    latest, _, current = _read(records, name)
    study = records.registered(current, latest.revision)
    held, made, decision = _by_point(study), [], _decider(latest, by)
    for entry in entries:
        for relay in (entry.backup, entry.primary):
            study.require_relay(relay)
        made += [decision("withdraw", old, entry.reason) for old in held.get(point(entry), ())]
        made.append(decision("accept", entry, entry.reason))
        held[point(entry)] = [entry]
    records.add_decision(latest, *made)
    return [each for each in made if each.action == "accept"]


def withdraw(
    records: Records, name: str, points: Sequence[Point], reason: str, by: str | None
) -> list[Decision]:
    latest, saved, current = _read(records, name)
    study = records.registered(current, latest.revision)
    held, decision = _by_point(study), _decider(latest, by)
    for which in (each for each in points if each not in held):
        others = tuple(
            f"{e.function or '-'} {e.stage or '-'}" for e in study.accepted if point(e)[:2] == which[:2]
        )
        message = "store.other_entries" if others else "store.no_such_entry"
        raise StoreError(Text.of(message, name=name, backup=which[0], primary=which[1], others=others))
    made = [decision("withdraw", entry, reason) for which in dict.fromkeys(points) for entry in held[which]]
    records.add_decision(latest, *made)
    show_withdrawals(records, latest, saved, edited=current is not saved)
    return made


def _read(records: Records, name: str) -> tuple[Place, Study, Study]:
    """The latest revision, its study, and that of its graph, which must be valid."""
    lineage = records.existing(name)
    saved = saved_study(records, lineage)
    return lineage[-1], saved, current_study(records, lineage[-1], saved)


def _by_point(study: Study) -> dict[Point, list[Accepted]]:
    found: dict[Point, list[Accepted]] = {}
    for entry in study.accepted:
        found.setdefault(point(entry), []).append(entry)
    return found


def _decider(
    latest: Place, by: str | None
) -> Callable[[Literal["accept", "withdraw"], Accepted, str], Decision]:
    cells = {"name": latest.revision.name, "revision": latest.revision.number, **stamp(by)}
    return lambda action, entry, reason: Decision(action=action, entry=entry, reason=reason, **cells)
