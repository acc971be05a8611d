"""A visitor's work and the team's store: where it came from, its saves, and the register."""

from collections.abc import Sequence
from dataclasses import replace

from ...checker.workers import Progress
from ...loader import checksum
from ...model import Accepted, InputError, Origin, Study
from ...queries import Store
from ...queries.store.history import point, register
from ...wording import Text
from .versions import Version
from .work import Work


def latest_number(store: Store, name: str) -> int:
    """0 if the store has no such study."""
    return max((each.number for each in store.revisions() if each.name == name), default=0)


def catch_up(store: Store, work: Work) -> None:
    """Find the revision that the work began from, and take in what others have decided on it since."""
    if not (origin := _anchor(store, work, work.history[-1].study.name)):
        return
    decisions = [each for each in store.decisions(origin.name) if each.revision <= origin.number]
    registers = [register(version.study, decisions) for version in work.history]
    if any(set(new) != set(v.study.accepted) for new, v in zip(registers, work.history, strict=True)):
        work.history = [v.but(accepted=new) for new, v in zip(registers, work.history, strict=True)]
        work.turn += 1


def save(
    store: Store, work: Work, name: str, *, by: str, note: str, overwrite: bool, progress: Progress | None
) -> list[Text]:
    """The saved revision, with whatever was merged in, becomes the open one. A clash changes nothing."""
    study = work.history[-1].study
    if latest_number(store, name):
        if not (_anchor(store, work, name) or overwrite):
            raise InputError(Text.of("dashboard.save_stranger", name=name))
    elif len(work.history) > 1 and work.is_of_start and name == study.name:
        _found(store, work, by)  # other visitors began from the same study, and will merge from it
    last = work.history[-1]
    revision, remarks = store.save_with_remarks(last.study, name, by=by, note=note, overwrite=overwrite)
    label = Text.of("dashboard.saved", name=revision.name, number=revision.number)
    saved = Version(label, store.load(revision.name, revision.number), last.near)
    # The earlier versions stay, since notices tell what has changed since the study was opened.
    work.history, work.saved, work.is_of_start = [*work.history, saved], len(work.history), False
    work.turn += 1
    store.save_audit(revision.name, revision.number, saved.audited(progress).audit, by=by)
    return [label, *remarks]


def accept(store: Store, work: Work, entries: Sequence[Accepted]) -> str | None:
    """The name under which they were stored, or None if the store does not hold this study."""
    name, by = work.history[-1].study.name, entries[0].approved_by
    if name and name == work.history[0].study.name and not latest_number(store, name):
        _found(store, work, by)
    if not (origin := _anchor(store, work, name)):
        return None
    stored = [decision.entry for decision in store.accept_all(origin.name, entries, by=by)]
    _enter(work, stored, stored)
    return origin.name


def withdraw(store: Store, work: Work, entry: Accepted, reason: str) -> str | None:
    """As `accept`. None too for an entry that was never stored."""
    origin = _anchor(store, work, work.history[-1].study.name)
    if not origin:
        return None
    try:
        store.withdraw(origin.name, entry.backup, entry.primary, entry.function, entry.stage, reason=reason)
    except InputError as error:
        if error.text.key in ("store.no_such_entry", "store.other_entries"):
            return None
        raise
    _enter(work, [entry], [])
    return origin.name


def _enter(work: Work, old: Sequence[Accepted], new: Sequence[Accepted]) -> None:
    """In every version: a stored decision is no unsaved edit, and no undo takes it back."""
    gone = set(map(point, old))

    def entered(study: Study) -> tuple[Accepted, ...]:
        known = (each for each in new if {each.backup, each.primary} <= study.relay.keys())
        return (*(each for each in study.accepted if point(each) not in gone), *known)

    work.history = [version.but(accepted=entered(version.study)) for version in work.history]
    work.turn += 1


def _found(store: Store, work: Work, by: str | None) -> None:
    """Store the study as it was opened, as the first revision."""
    study = work.history[0].study
    revision = store.save(study, study.name, by=by)
    work.amend(origin=store.load(revision.name, revision.number).origin)


def _anchor(store: Store, work: Work, name: str) -> Origin | None:
    """The work's origin in this stored study. One read from files gets that of a revision equal to it."""
    latest, origin = latest_number(store, name), work.history[-1].study.origin
    if origin and origin.name == name:
        revision = next((r for r in store.revisions() if (r.name, r.number) == (name, origin.number)), None)
        if work.anchored != (origin, revision):  # loading a region takes a second
            there = revision and store.load(name, origin.number).origin
            if not (there and there.checksum == origin.checksum):
                return None
            work.anchored = origin, revision
        return origin
    opened = work.history[0].study
    for number in range(latest, 0, -1):
        stored = store.load(name, number)
        decisions = [each for each in store.decisions(name) if each.revision <= number]
        if checksum(replace(opened, accepted=register(opened, decisions))) == checksum(stored):
            work.amend(origin=stored.origin)
            return stored.origin
    return None
