"""Runs the planner beside the pages, and keeps its result in the visitor's draft."""

from typing import TYPE_CHECKING, Any

from ...loader import checksum
from ...model import InputError, Study
from ...queries.revisions import applied, changes, from_data, to_data
from ...wording import Text
from ..keeping.jobs import Job
from ..keeping.plans import plan_record, recorded_plan
from ..workspace import Workspace

if TYPE_CHECKING:
    from ...planner import Plan

METHODS = ("plan", "repair", "settings")
Record = dict[str, Any]


def start(space: Workspace, method: str, constrained: Study, options: dict[str, Any]) -> None:
    """It takes the place of the last plan, and of one that is being worked out."""
    from ... import planner

    make = {"plan": planner.plan, "repair": planner.repair, "settings": planner.settings}[method]
    work, draft, study, lang = space.work, space.draft, space.study, space.lang

    def solve(job: Job[None]) -> None:
        plan = make(constrained, lang=lang, progress=job.told, **options)
        asked = {"method": method, "options": options, "constraints": to_data(changes(study, constrained))}
        record = plan_record(plan) | asked | {"for": checksum(study)}
        job.require_wanted()
        # Here and not in the page, which may have been closed meanwhile.
        work.plans, draft["plan"] = [(record, plan)], record
        space.keep()

    work.stop_solving()
    draft["plan"] = None
    work.solving = Job(Text(f"decisions.method_{method}"), solve)


def current(space: Workspace) -> Record | None:
    """The last plan's record, unless adopting it would take a later edit back."""
    record = space.draft.get("plan")
    if record and record["for"] == space.remember("checksum", lambda: checksum(space.study)):
        return record
    return None


def constrained_by(space: Workspace, record: Record) -> Study:
    try:
        return applied(space.study, from_data(record["constraints"]))
    except InputError:  # the same rows in another order
        return space.study


def plan_of(space: Workspace, record: Record) -> "Plan":
    """It is unpacked once after a restart."""
    held = space.work.plans
    if not (plan := next((plan for each, plan in held if each is record), None)):
        space.work.plans = [*held[-1:], (record, plan := recorded_plan(record))]
    return plan
