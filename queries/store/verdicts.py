"""Keeping an audit, and putting the verdicts that count on the graph of their revision."""

from dataclasses import replace

from ...model import Accepted, Audit, Study
from ...model.version import program_version
from ...wording import Text
from ..current import clear_results, freeze, results_hold, unaccept, write_results, write_study
from ..databases.database import StoreError
from .history import StoredAudit, standing
from .loading import current_study, is_of_edits
from .records import Kept, Place, Records, stamp
from .versions import saved_study

# A larger study's earlier revisions get nodes only if they were audited, or each would cost a whole copy.
SMALL_STUDY_RELAYS = 100


def save_audit(
    records: Records,
    name: str,
    number: int | None,
    audit: Audit,
    by: str | None,
    select: tuple[str, ...],
    ignore: tuple[str, ...],
) -> StoredAudit:
    lineage = records.lineage(name, number)
    place, saved = lineage[-1], saved_study(records, lineage)
    study = records.registered(saved, place.revision)
    _require_audit_of(study, place, audit)
    entries = (audit.subject or study).accepted
    earlier = records.audits(name, len(lineage))
    stored = StoredAudit(
        name=name,
        revision=len(lineage),
        number=len(earlier) + 1,
        **stamp(by),
        program=program_version(),
        options=audit.options,
        select=select,
        ignore=ignore,
        summary=audit.summary,
        clean=audit.clean,
        trial=bool(select or ignore or audit.options != study.options or {*entries} - {*study.accepted}),
    )
    kept = Kept(audit, entries)
    records.add_audit(place, stored, kept)
    if standing([*earlier, stored]) is stored:
        publish(records, place, saved, (stored, kept))
    return stored


def publish(records: Records, place: Place, saved: Study, audit: tuple[StoredAudit, Kept] | None) -> None:
    """Bring a revision's nodes into line with the audit that counts."""
    if place.revision.number < len(records.places(place.revision.name)):
        if records.run("any_relay", graph=place.graph):
            show(records, place, saved, audit)
        else:
            _freeze(records, place, saved, audit)
    elif is_edited(records, place, saved):
        clear_results(records.transaction, place.graph)
    else:
        show(records, place, saved, audit)


def show_withdrawals(records: Records, latest: Place, saved: Study, *, edited: bool) -> None:
    """As `publish` for the current graph, but verdicts that still hold are not written again."""
    if not (stored := standing(records.audits(latest.revision.name, latest.revision.number))):
        return
    if edited:
        clear_results(records.transaction, latest.graph)
    elif results_hold(records.transaction, latest.graph, saved):
        pairs = _withdrawn(records, latest, saved, records.kept_register(stored))
        unaccept(records.transaction, latest.graph, pairs)
    else:
        show(records, latest, saved, (stored, records.kept(stored)))


def _require_audit_of(study: Study, place: Place, audit: Audit) -> None:
    """Options and the register may differ, since the audit keeps its own. Nothing else may."""
    from ...loader import checksum

    names = {"name": place.revision.name, "number": place.revision.number}
    if foreign := {id for pair in audit.pairs for id in (pair.backup, pair.primary)} - study.relay.keys():
        raise StoreError(Text.of("store.other_study", id=min(foreign), **names))
    if audit.subject is not None:
        audited = replace(audit.subject, options=study.options, accepted=study.accepted)
        if audited != study and checksum(audited) != checksum(study):
            raise StoreError(Text.of("store.other_revision", **names))


def is_edited(records: Records, latest: Place, saved: Study) -> bool:
    try:
        return current_study(records, latest, saved) is not saved
    except StoreError as error:
        if not is_of_edits(error):
            raise
        return True


def are_outdated(records: Records, name: str) -> bool:
    """Whether the current graph has been edited since an audit may have put verdicts on it."""
    lineage = records.existing(name)
    audited = records.audits(name, len(lineage))
    return bool(audited) and is_edited(records, lineage[-1], saved_study(records, lineage))


def clear_outdated(records: Records, name: str) -> None:
    if are_outdated(records, name):
        clear_results(records.transaction, records.existing(name)[-1].graph)


def counting(records: Records, place: Place) -> tuple[StoredAudit, Kept] | None:
    """The audit whose verdicts count for this revision."""
    stored = standing(records.audits(place.revision.name, place.revision.number))
    return stored and (stored, records.kept(stored))


def show(records: Records, place: Place, saved: Study, audit: tuple[StoredAudit, Kept] | None) -> None:
    """On a graph that holds `saved`, whole or frozen."""
    if audit:
        stored, kept = audit
        write_results(
            records.transaction,
            place.graph,
            saved,
            still_accepted(records, place, saved, kept),
            stored.number,
        )


def make_current(records: Records, graph: int, study: Study) -> None:
    write_study(records.transaction, graph, study.name, study, records.fetched)
    if results_hold(records.transaction, graph, study):  # but they are those of another revision's audit
        clear_results(records.transaction, graph)


def retire(records: Records, place: Place, saved: Study | None) -> None:
    """The revision gives up the current graph, for a frozen copy or for no nodes at all."""
    try:
        audit = counting(records, place)
    except StoreError:  # a damaged audit must not stand in the way of saving
        audit = None
    _freeze(records, place, saved, audit)


def _freeze(
    records: Records, place: Place, saved: Study | None, audit: tuple[StoredAudit, Kept] | None
) -> None:
    graph = records.vacate(place)
    if saved is not None and audit:
        freeze(
            records.transaction,
            graph,
            saved,
            still_accepted(records, place, saved, audit[1]),
            audit[0].number,
        )
    elif saved is not None and len(saved.relays) <= SMALL_STUDY_RELAYS:
        freeze(records.transaction, graph, saved, None, 0)


def _withdrawn(
    records: Records, place: Place, saved: Study, entries: tuple[Accepted, ...]
) -> set[tuple[str, str]]:
    """The pairs of those entries that the register no longer has."""
    gone = {*entries} - {*records.registered(saved, place.revision).accepted}
    return {(entry.backup, entry.primary) for entry in gone}


def still_accepted(records: Records, place: Place, saved: Study, kept: Kept) -> Audit:
    """The audit, in which a pair whose entry has since been withdrawn is not accepted."""
    points = _withdrawn(records, place, saved, kept.accepted)
    pairs = tuple(
        replace(pair, accepted=False, checks=tuple(replace(check, accepted=False) for check in pair.checks))
        if (pair.backup, pair.primary) in points
        else pair
        for pair in kept.audit.pairs
    )
    return replace(kept.audit, pairs=pairs)
