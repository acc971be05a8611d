"""A plan's changes. Those for an outage are a setting group beside the normal one (4.6)."""

from functools import cache
from typing import Any

from ...planner import Change, Plan, Repair
from ...wording import Language, say
from ..audits.phrases import Phrases
from ..data import plain
from ..tables import Table
from .headings import table, terms

_GROUP_HEADINGS = ("normal", "temporary", "normal_secondary", "temporary_secondary", "order_in", "order_back")


def changes_table(plan: Plan, lang: Language) -> Table:
    term, stage = terms(lang), cache(Phrases(plan.study, lang).stage)

    def cell(value: float | None) -> object:
        return term("yes" if value else "no") if isinstance(value, bool) else value

    rows = [
        [
            change.relay,
            stage(change.function, change.stage),
            term(change.column),
            *map(cell, (change.before, change.after, change.before_secondary, change.after_secondary)),
        ]
        for change in plan.changes
    ]
    found = table("changes", "relay stage setting before after before_secondary after_secondary", rows, lang)
    if not (isinstance(plan, Repair) and plan.back):
        return found
    back = {_cell(change): number for number, change in enumerate(plan.back.changes, 1)}
    numbered = enumerate(zip(found.rows, plan.changes, strict=True), 1)
    return found._replace(
        title=say("optimiser.group", lang, mode=plan.mode),
        headings=[*found.headings[:3], *(say(f"optimiser.{entry}", lang) for entry in _GROUP_HEADINGS)],
        rows=[[*row, number, back.get(_cell(change))] for number, (row, change) in numbered],
    )


def group_data(plan: Plan, lang: Language) -> dict[str, Any]:
    """What the JSON of a temporary setting group has besides."""
    if not (isinstance(plan, Repair) and (back := plan.back)):
        return {}
    way = {"changes": plain(back.changes, lang), "order_audited": back.audited}
    return {"mode": plan.mode, "back": way | {"unsafe_steps": list(back.unsafe_steps)}}


def _cell(change: Change) -> tuple[object, ...]:
    return change.relay, change.function, change.stage, change.column
