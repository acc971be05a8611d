"""A visitor's work and the team's store: where it came from, its saves, and the register."""

from collections.abc import Sequence
from dataclasses import replace

from ...checker.workers import Progress
from ...loader import checksum
from ...model import Accepted, InputError, Origin, Study
from ...queries import Store
from ...queries.store.history import Revision, point, register
from ...wording import Text
from . import telling
from .versions import Version
from .work import Work

_OF_COPIES = ("store.merged", "store.merged_since", "store.merged_edits", "store.saved_again")


def latest_number(store: Store, name: str) -> int:
    """0 if the store has no such study."""
    return max((each.number for each in store.revisions() if each.name == name), default=0)


def save(
    store: Store, work: Work, name: str, *, by: str, note: str, overwrite: bool, progress: Progress | None
) -> list[Text]:
    """The saved revision, with whatever was merged in, becomes the open one. A clash changes nothing."""
    study = work.history[-1].study
    if latest_number(store, name):
        if not (anchor(store, work, name) or overwrite):
            raise InputError(Text.of("dashboard.save_stranger", name=name))
    elif len(work.history) > 1 and work.is_of_start and name == study.name:
        _found(store, work, by)  # other visitors began from the same study, and will merge from it
    last = work.history[-1]
    try:
        revision, remarks = store.save_with_remarks(last.study, name, by=by, note=note, overwrite=overwrite)
    except InputError as error:
        raise telling.refusal(error) from None
    label = Text.of("dashboard.saved", name=revision.name, number=revision.number)
    saved = Version(label, store.load(revision.name, revision.number), last.near)
    # The earlier versions stay, since notices tell what has changed since the study was opened.
    work.history, work.saved, work.is_of_start = [*work.history, saved], len(work.history), False
    work.turn, work.looked_at = work.turn + 1, None
    store.save_audit(revision.name, revision.number, saved.audited(progress).audit, by=by)
    return [label, *_reworded(store, remarks, last.study, saved.study)]


def _reworded(store: Store, remarks: Sequence[Text], ours: Study, saved: Study) -> list[Text]:
    """The store speaks to someone with an exported copy, which a merge leaves behind."""
    told = []
    if any(each.key in _OF_COPIES for each in remarks) and (cells := telling.difference(ours, saved)):
        told.append(Text.of("sharing.merged", cells=cells))
    for each in remarks:
        values = dict(each.values)
        if each.key == "store.kept_entries":
            told.append(Text("sharing.kept_entries", each.values))
        elif each.key == "store.replaced":
            cells = telling.difference(store.load(saved.name, values["number"]), saved)
            told.append(Text.of(each.key, **values | {"cells": cells or values["cells"]}))
        elif each.key not in _OF_COPIES:
            told.append(each)
    return told


def accept(store: Store, work: Work, entries: Sequence[Accepted]) -> str | None:
    """The name under which they were stored, or None if the store does not hold this study."""
    name, by = work.history[-1].study.name, entries[0].approved_by
    if name and name == work.history[0].study.name and not latest_number(store, name):
        _found(store, work, by)
    if not (origin := anchor(store, work, name)):
        return None
    stored = [decision.entry for decision in store.accept_all(origin.name, entries, by=by)]
    _enter(work, stored, stored)
    return origin.name


def withdraw(store: Store, work: Work, entry: Accepted, reason: str) -> str | None:
    """As `accept`. None too for an entry that was never stored."""
    origin = anchor(store, work, work.history[-1].study.name)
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


def anchor(store: Store, work: Work, name: str) -> Origin | None:
    """The work's origin in this stored study. One read from files gets that of a revision equal to it."""
    revisions, opened = [each for each in store.revisions() if each.name == name], work.history[0].study
    if not revisions or (work.stranger and work.stranger[0] is opened and work.stranger[1] == revisions[-1]):
        return None  # the search loads every revision, so it is not made at each click
    origin = _matched(store, work, name, revisions)
    work.stranger = None if origin else (opened, revisions[-1])
    return origin


def _matched(store: Store, work: Work, name: str, revisions: Sequence[Revision]) -> Origin | None:
    latest, origin = revisions[-1].number, work.history[-1].study.origin
    if origin and origin.name == name:
        revision = next((each for each in revisions if each.number == origin.number), None)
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
