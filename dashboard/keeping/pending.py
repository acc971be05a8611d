"""An edit, or another study, that becomes the visitor's once its audit has ended.

Until then the pages show the study without it, and that study can be edited further.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ...checker import Auditor
from ...model import InputError, Study
from ...queries.revisions import applied, changes, from_data, merged, to_data
from ...queries.store.documents import from_json, to_json
from ...queries.store.saving import require_valid
from ...wording import Text
from .jobs import Job
from .versions import Version, is_checked_alike
from .work import Pending, Work, is_filled

_SMALL_RELAYS = 100  # audited in a second or two
_FEW_WAIVERS = 50


def is_small(study: Study) -> bool:
    return len(study.relays) <= _SMALL_RELAYS


def is_quick(old: Study, new: Study) -> bool:
    waivers = set(old.waivers) ^ set(new.waivers)
    # A waiver without a subject may bear on every relay.
    are_few = len(waivers) <= _FEW_WAIVERS and all(each.subject for each in waivers)
    return is_small(new) or (are_few and is_checked_alike(old, new))


def begin(work: Work, version: Version, spent: Iterable[str] = ()) -> None:
    """An edit that is still being audited joins this one. A clash of the two changes nothing."""
    base, taken = work.history[-1].study, {}
    if earlier := work.auditing:
        if earlier.base is None:
            raise InputError(Text("decisions.still_opening"))
        label = Text.of("decisions.both_edits", first=earlier.version.label, second=version.label)
        version, taken = Version(label, _onto(earlier, version.study), version.near), earlier.spent
        earlier.job.stop()
    _start(work, version, base, taken | {name: work.draft.pop(name) for name in spent if name in work.draft})


def begin_opening(work: Work, study: Study) -> None:
    stop(work)
    _start(work, Version(Text.of("decisions.opening", name=study.name), study), None, {})


def resume(work: Work) -> None:
    """A restart loses the audit, and not the edit."""
    if work.auditing or not (record := work.draft.pop("pending", None)):
        return
    last = work.history[-1]
    try:
        require_valid(study := applied(last.study, from_data(record["changes"])), "store.invalid_merge")
    except InputError:
        _give_back(work, record["spent"])
        raise
    _start(work, Version(from_json(Text, record["label"]), study, last.near), last.study, record["spent"])


def stop(work: Work) -> None:
    if pending := _taken(work):
        pending.job.stop()
        _give_back(work, pending.spent)


def collect(work: Work, within_s: float) -> Auditor | None:
    """An edit whose audit has ended goes into the history. A study to open is given back."""
    if not (work.auditing and work.auditing.job.is_done(within_s) and (pending := _taken(work))):
        return None
    last = work.history[-1].study
    try:
        auditor = pending.job.result()
        if pending.base is None:
            return auditor
        if pending.base is last:
            work.history = [*work.history, pending.version]
            work.turn += 1
        else:  # what was changed meanwhile is mostly quick to audit on top
            _start(work, Version(pending.version.label, _onto(pending, last), auditor), last, pending.spent)
    except InputError:
        _give_back(work, pending.spent)
        raise
    return None


def _start(work: Work, version: Version, base: Study | None, spent: dict[str, Any]) -> None:
    work.draft["pending"] = base and {
        "label": to_json(version.label),
        "changes": to_data(changes(base, version.study)),
        "spent": spent,
    }
    work.auditing = Pending(
        version, Job(version.label, lambda job: version.audited(job.counted)), base, spent
    )


def _taken(work: Work) -> Pending | None:
    pending, work.auditing = work.auditing, None
    work.draft.pop("pending", None)
    return pending


def _onto(pending: Pending, study: Study) -> Study:
    found = merged(pending.base or study, study, pending.version.study)
    require_valid(found, "store.invalid_merge")
    return replace(found, name=study.name)


def _give_back(work: Work, spent: dict[str, Any]) -> None:
    """Unless newer input has taken their place."""
    work.draft.update({name: value for name, value in spent.items() if not is_filled(work.draft.get(name))})
    work.turn += 1
