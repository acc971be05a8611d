"""Downloads of the Word documents.

A download's function runs later, outside the script, so it takes values and never the workspace.
"""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, TypeVar
from zipfile import ZipFile

from ... import reports
from ...loader.writing.study_writer import checksum
from ...model import Audit, Study
from ...reports.audits.selection import Scope
from ...reports.word.letterhead import Letterhead
from .. import widgets
from ..workspace import Workspace
from . import solving, stationery

if TYPE_CHECKING:
    from ...planner import Plan

T = TypeVar("T")
Ordering = Callable[[], dict[str, Any]]


def _headed(space: Workspace, write: Callable[[Path, Letterhead], T]) -> Callable[[Path], T]:
    typed = dict(space.draft.get("letterhead", {}))

    def headed(path: Path) -> T:
        with stationery.letterhead(typed) as head:
            return write(path, head)

    return headed


def order_of(plan: "Plan") -> dict[str, Any]:
    """As `write_notices` takes it."""
    return {"order": plan.changes, "order_audited": plan.order_audited, "unsafe_steps": plan.unsafe_steps}


def adoption(before: Study, plan: "Plan", record: solving.Record) -> dict[str, Any]:
    """For the draft, so that notices have the order of work, and the book its formulas, after a reload."""
    steps = order_of(plan) | {"order": list(map(asdict, plan.changes))}
    return {"between": [_identity(before), _identity(plan.study)], "steps": steps, "plan": record}


def _identity(study: Study) -> str:
    """Without what has no bearing on the settings or their order."""
    return checksum(replace(study, accepted=(), waivers=()))


def _ends(space: Workspace) -> list[str]:
    return space.remember("ends", lambda: [_identity(space.history[0].study), _identity(space.study)])


def _adopted_order(space: Workspace) -> dict[str, Any]:
    """Empty unless the adopted plan alone leads from the study as opened to the present one."""
    if not (adopted := space.draft.get("adopted")) or adopted["between"] != _ends(space):
        return {}
    from ...planner import Change

    return adopted["steps"] | {"order": [Change(**each) for each in adopted["steps"]["order"]]}


def _ordering(space: Workspace) -> Ordering:
    """The adopted plan's order of work, or else one that is worked out when it is first wanted."""
    from ...reports.word.notices.order import order_between

    if adopted := _adopted_order(space):
        return lambda: adopted
    before, after = space.history[0].study, space.study

    def worked_out() -> dict[str, Any]:
        steps, audited, unsafe = order_between(before, after)
        return {"order": steps, "order_audited": audited, "unsafe_steps": unsafe}

    return space.remember("ordering", lambda: cache(worked_out))


def adopted_plan(space: Workspace) -> "Plan | None":
    """The plan that the present settings come from."""
    adopted = space.draft.get("adopted", {})
    if "plan" in adopted and adopted["between"][1] == _ends(space)[1]:
        return solving.plan_of(space, adopted["plan"])
    return None


def _zipped(write: Callable[[Path], Sequence[Path]]) -> Callable[[Path], None]:
    def pack(path: Path) -> None:
        with TemporaryDirectory(prefix="relaygraph-") as folder, ZipFile(path, "w") as archive:
            for each in write(Path(folder)):
                archive.write(each, each.name)

    return pack


def _notices(
    space: Workspace, entry: str, study: Study, relays: Sequence[str], order: Ordering = dict, **options: Any
) -> None:
    options |= {"relays": relays, "lang": space.lang}
    write = _headed(
        space,
        lambda folder, head: reports.write_notices(folder, study, letterhead=head, **options, **order()),
    )
    widgets.download(
        space.say(f"decisions.{entry}", count=len(relays)),
        f"{entry.replace('_', '-')}.zip",
        _zipped(write),
        disabled=not relays,
    )


def all_notices(space: Workspace) -> None:
    _notices(space, "all_notices", space.study, list(space.study.relay))


def notice(space: Workspace, relay: str) -> None:
    """With the values as the study was opened, if the relay has changed since."""
    from ...reports.word.notices.items import has_changed

    study, opened = space.study, space.history[0].study
    options: dict[str, Any] = {"relays": [relay], "lang": space.lang}
    if is_changed := has_changed(study, opened, relay):
        options["before"] = opened
    order: Ordering = _ordering(space) if is_changed else dict

    def write(path: Path, head: Letterhead) -> None:
        (written,) = reports.write_notices(
            path.parent / "notices", study, letterhead=head, **options, **order()
        )
        written.replace(path)

    name = "".join(letter if letter.isalnum() else "-" for letter in relay)[:60]
    label = space.say("decisions.change_notice" if is_changed else "charts.download_notice")
    widgets.download(label, f"notice-{name}.docx", _headed(space, write))


def changed_notices(space: Workspace, before: Study, after: Study, order: Ordering) -> int:
    """Offers them if there are any, and gives their number."""
    if before is after:
        return 0
    from ...reports.word.notices.items import has_changed

    if relays := [relay for relay in after.relay if has_changed(after, before, relay)]:
        _notices(space, "changed_notices", after, relays, order, before=before)
    return len(relays)


def notices_since_opened(space: Workspace) -> int:
    count = changed_notices(space, space.history[0].study, space.study, _ordering(space))
    if count > 1 and not _adopted_order(space):
        widgets.text(space.say("decisions.no_order"), "soft")
    return count


def book(space: Workspace, study: Study, audit: Audit, plan: "Plan | None") -> None:
    lang, shown = space.lang, space.shown
    widgets.download(
        space.say("decisions.download_book"),
        "calculation-book.docx",
        _headed(
            space,
            lambda path, head: reports.write_book(
                path, shown.now((study, audit)).study, plan=plan, letterhead=head, lang=lang
            ),
        ),
    )


def report(space: Workspace, scope: Scope) -> None:
    """A report that may have several volumes comes as a zip."""
    from ...reports.word.audit.volumes import MOST_RELAYS

    study, lang, shown = space.study, space.lang, space.shown

    def volumes_at(path: Path, head: Letterhead) -> list[Path]:
        study, audit, caveats = shown.now()
        audit, limits = scope.of(study, audit), [*scope.limits(lang), *caveats]
        return reports.write_report(
            path, study, audit, lang=lang, limits=limits, letterhead=head, scope=scope
        )

    write = _headed(space, volumes_at)
    buses = {bus.id for bus in scope.buses(study)}
    if sum(relay.bus in buses for relay in study.relays) > MOST_RELAYS:
        volumes = _zipped(lambda folder: write(folder / "report.docx"))
        widgets.download(space.say("decisions.download_volumes"), "report.zip", volumes)
    else:
        widgets.download(space.say("download_report", suffix=".docx"), "report.docx", write)
