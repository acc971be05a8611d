from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf, nan
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Any

import click

from ..options import Session, audit_options, common
from .limit_files import require_limits_place, under_limits, write_limits_below

if TYPE_CHECKING:
    from ...model import Study
    from ...planner import Plan
    from ...reports.tables import Table
    from ...wording import Text

_REPORTS = (".html", ".json", ".csv")
_QUIET_S = 10.0

time_limit = click.option(
    "--time-limit",
    "time_limit_s",
    type=float,
    default=30.0,
    help="Seconds for the search. Default: 30.",
)
top_option = click.option("--top", type=click.IntRange(0), default=20, help="Rows to print. Default: 20.")


def planning_options(command: Callable[..., Any]) -> Callable[..., Any]:
    pair = {"nargs": 2, "multiple": True, "metavar": "BACKUP PRIMARY"}
    for option in reversed([
        click.option("--out", metavar="PATH", help="The new study: a folder or .xlsx. Else as --report."),
        click.option("--report", metavar="FILE", help="Write a report: .xlsx, .csv, .json or .html."),
        click.option("--ceiling", "ceilings", multiple=True, metavar="KV=S|RELAY=S", help="Longest delay."),
        click.option("--lock", "locks", multiple=True, metavar="RELAY", help="Keep this relay's settings."),
        click.option("--pin", "pins", help="Give up this pair.", **pair),
        click.option("--forbid", "forbids", help="Do not give up this pair.", **pair),
        click.option("--priority", "priorities", multiple=True, metavar="BUS=W", help="Its load's weight."),
        click.option("--limits", metavar="FILE", help="Keep to these limits from the grid above."),
        click.option("--limits-out", metavar="FILE", help="Write limits for the grid below: .csv, .xlsx."),
        click.option("--least-tms", type=float, default=0.05, help="The least multiplier. Default: 0.05."),
        click.option("--positions", type=click.Choice(["all", "close-in"]), help="Default: the study's."),
        audit_options,
        time_limit,
        top_option,
    ]):  # fmt: skip
        command = option(command)
    return command


@click.command("plan")
@click.argument("study")
@click.option(
    "--aim", type=click.Choice(["none", "full"]), default="none", help="Avoid none (default), or seek full."
)
@click.option("--afresh", is_flag=True, help="Find the shortest times, however many change.")
@planning_options
@common
def command(session: Session, study: str, **flags: Any) -> int:
    """Grade the times of STUDY, and choose the pairs to give up at the least cost.

    Pickups and reaches stay as they are, and STUDY itself is never changed. Constraints can be repeated.
    """
    from ...planner import plan

    return run_planner(session, study, plan, **flags)


def run_planner(
    session: Session, source: str, make: Callable[..., "Plan"], *, out: str | None, report: str | None,
    top: int, ceilings: Sequence[str], locks: Sequence[str], pins: Sequence[tuple[str, str]],
    forbids: Sequence[tuple[str, str]], priorities: Sequence[str], limits: str | None,
    limits_out: str | None, **flags: Any,
) -> int:  # fmt: skip
    from ...model import PlanPoint
    from ...planner.given_limits import unmet_limits
    from ...reports.plans.plan_files import write_plan
    from ...reports.plans.plan_tables import plan_data, write_plan_report

    study = session.study(source, blank_settings=True)
    reports = [report] if report else []
    if out and Path(out).suffix.lower() in _REPORTS:
        out, reports = None, [out, *reports]
    _require_places(session, out, reports)
    require_limits_place(session, study, limits_out, [limits, out, *reports])
    study, on_limits = under_limits(study, limits)
    options = {
        name: flags.pop(name) for name in ("outages", "time_step_s", "fault_resistance_ohm", "positions")
    }
    rows = [PlanPoint(backup=backup, primary=primary, action="pin") for backup, primary in pins]
    rows += [PlanPoint(backup=backup, primary=primary, action="forbid") for backup, primary in forbids]
    study = replace(
        _with_priorities(_with_ceilings(study, ceilings), priorities),
        options=replace(study.options, **{name: v for name, v in options.items() if v is not None}),
        plan_points=tuple(dict.fromkeys([*study.plan_points, *rows])),
    )
    locked = (stage for relay in locks for stage in study.stages_of[study.require_relay(relay).id])
    study = study.with_stages(replace(s, locked=True) for s in locked)
    found = make(study, lang=session.lang, progress=_progress(session), **flags)

    if out:
        write_plan(Path(out), found, session.lang)
    for path in reports:
        write_plan_report(path, found, session.lang)
    if limits_out:
        write_limits_below(session, found.study, limits_out)
    on_limits += unmet_limits(found.study)
    if session.wants_json:
        said = {"limits": [each.say(session.lang) for each in on_limits]}
        session.json(plan_data(found, session.lang) | said)
    else:
        _print(session, found, top)
        for text in on_limits:
            session.say(text)
        for path in filter(None, (out, *reports, limits_out)):
            session.done(path)
    return 0 if found.after.clean else 1


def _progress(session: Session) -> Callable[["Text"], None]:
    """Silent until the run is long, and then a line on standard error now and then."""
    start = monotonic()
    due = start + _QUIET_S

    def report(step: "Text") -> None:
        nonlocal due
        if (now := monotonic()) >= due:
            due = now + _QUIET_S
            session.warn(f"[{now - start:.0f} s] {step.say(session.lang)}")

    return report


def _error(entry: str, **values: object) -> Exception:
    from ...model import InputError
    from ...wording import Text

    return InputError(Text.of(f"planner_tables.{entry}", **values))


def _require_places(session: Session, out: str | None, reports: Sequence[str]) -> None:
    from ...reports.documents.files import require_suffix

    for path in filter(None, (out, *reports)):
        session.require_apart(path)
    for path in reports:
        suffix, file = require_suffix(path), Path(path).resolve()
        among_tables = suffix in (".csv", ".xlsx") and file.stem.lower() != "report"
        if out and Path(out).resolve() in (file, file.parent if among_tables else None):
            raise _error("report_over_out", path=path)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return nan


def _with_ceilings(study: "Study", flags: Sequence[str]) -> "Study":
    from ...model import Ceiling

    for flag in flags:
        name, _, value = flag.rpartition("=")
        time_s, kv, levels = _number(value), _number(name), sorted({bus.kv for bus in study.buses})
        if not name or not 0 < time_s < inf:
            raise _error("bad_ceiling", value=flag)
        if kv in levels:
            others = (each for each in study.ceilings if each.kv != kv)
            floor_s = next((each.time_floor_s for each in study.ceilings if each.kv == kv), None)
            study = replace(study, ceilings=(*others, Ceiling(kv=kv, time_s=time_s, time_floor_s=floor_s)))
        elif name in study.relay:
            relays = (
                replace(each, time_ceiling_s=time_s) if each.id == name else each for each in study.relays
            )
            study = replace(study, relays=tuple(relays))
        else:
            raise _error("no_level", name=name, levels=tuple(f"{level:g}" for level in levels))
    return study


def _with_priorities(study: "Study", flags: Sequence[str]) -> "Study":
    for flag in flags:
        name, _, value = flag.rpartition("=")
        if name not in study.bus or not 0 <= (weight := _number(value)) < inf:
            raise _error("bad_priority", value=flag)
        study = replace(
            study, buses=tuple(replace(b, priority=weight) if b.id == name else b for b in study.buses)
        )
    return study


def shown_rows(session: Session, table: "Table", top: int) -> "Table":
    from ...wording import say

    if len(table.rows) <= top:
        return table
    title = say("planner_tables.first_rows", session.lang, title=table.title, top=top, count=len(table.rows))
    return table._replace(title=title, rows=table.rows[:top])


def _print(session: Session, found: "Plan", top: int) -> None:
    from ...reports.audits.phrases import Phrases
    from ...reports.plans.plan_tables import (
        changes_table,
        outcome_table,
        points_table,
        proof,
        remarks,
        standing,
    )
    from ...reports.tables import shown
    from ...wording import Text
    from ..question_text import print_reading

    outcome = outcome_table(found, session.lang)
    session.table(outcome._replace(rows=outcome.rows[:-1]))
    if found.points:
        points = shown_rows(session, points_table(found, session.lang), top)
        session.say(points.title, style="bold")
        for backup, primary, stages, why, clause, lost, _, cost, next_best in points.rows:
            names = {"backup": backup, "primary": primary, "stages": stages, "clause": clause}
            session.say(Text.of("planner_tables.point", **names), style="bold red")
            session.say(str(why), indent=2)
            session.say(Text.of("planner_tables.point_cost", lost=lost, cost=shown(cost)), indent=2)
            if next_best:
                session.say(Text.of("planner_tables.point_next", next_best=next_best), indent=2)
        session.say()
    if found.changes:
        session.table(shown_rows(session, changes_table(found, session.lang), top))
    session.say(proof(found))
    for line in remarks(found, top):
        session.say(line)
    print_reading(session, Phrases(found.study, session.lang), found.after.questions, top)
    session.say(standing(found, session.lang), style="bold")
