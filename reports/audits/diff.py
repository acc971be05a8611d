"""The comparison of two studies, as tables and as JSON."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...checker.comparison.diff import Diff, FindingChange, PointChange, UnclearedChange, lacks_data
from ...checker.comparison.edits import Edit
from ...checker.register import Standing, counts_for
from ...checker.rules import RULES
from ...loader.study_format.tables import OPTIONS, TABLES
from ...model import Finding, Study
from ...model.protection import stage_name
from ...model.records import Verdict
from ...wording import Language, Text, say
from ..data import plain
from ..tables import Table, figure
from .phrases import Phrases
from .questions import reading_tables


def diff_data(diff: Diff, lang: Language = "en") -> dict[str, Any]:
    return {"summary": diff.summary, "got_worse": diff.got_worse, **plain(diff, lang)}


def conclusion(diff: Diff) -> Text:
    if not (diff.questions or diff.questions_before):
        return _outcome(diff)
    counts = {"before": len(diff.questions_before), "after": len(diff.questions)}
    return Text.of("loader.with_remedy", text=_outcome(diff), remedy=Text.of("doubts.of_diff", **counts))


def _outcome(diff: Diff) -> Text:
    if replace(diff, questions=(), questions_before=()) == Diff() and {*diff.questions} == {
        *diff.questions_before
    }:
        return Text("store_diff.same")
    if diff.laxer:
        return Text.of("store_diff.laxer", names=diff.laxer, **diff.summary)
    return Text.of("store_diff.got_worse" if diff.got_worse else "store_diff.no_worse", **diff.summary)


def diff_tables(diff: Diff, lang: Language = "en", after: Study | None = None) -> list[Table]:
    """The conclusion, then those tables that have rows. The study `after` adds its answers and warnings."""
    sections = (
        ("summary", "conclusion", [[conclusion(diff)]]),
        ("settings", "row column before after", [_edit(edit, lang) for edit in diff.settings]),
        (
            "edits",
            "table row column before after",
            [[_title(edit, lang), *_edit(edit, lang)] for edit in diff.edits],
        ),
        (
            "points",
            "change backup stage primary before after register",
            [_point(each, after) for each in diff.points],
        ),
        ("findings", "change code rule subject before after", list(map(_finding, diff.findings))),
        ("uncleared", "change element failed_relay before after", list(map(_uncleared, diff.uncleared))),
    )
    tables = [_table(name, columns, rows, lang) for name, columns, rows in sections if rows]
    return tables + reading_tables(Phrases(after or Study(), lang), diff.questions)


def _table(name: str, columns: str, rows: Sequence[Sequence[object]], lang: Language) -> Table:
    title, *headings = (say(f"store_diff.{entry}", lang) for entry in (name, *columns.split()))
    return Table(title, title, headings, plain(rows, lang))


def _title(edit: Edit, lang: Language) -> str:
    return TABLES[edit.table].title(lang) if edit.table in TABLES else edit.table


def _heading(edit: Edit, lang: Language) -> str | None:
    table = OPTIONS if edit.table == "options" else TABLES.get(edit.table)
    column = table.column.get(edit.column or "") if table else None
    return column.heading(lang) if column else edit.column


def _edit(edit: Edit, lang: Language) -> list[object]:
    row: object = " ".join(_cell(part) for part in edit.row if part not in (None, ()))
    if edit.table == "stages":
        row = _staged(*edit.row)
    if edit.column is None:
        return [row, Text(f"store_diff.{edit.action}"), "", ""]
    return [row, _heading(edit, lang), _cell(edit.before), _cell(edit.after)]


def _cell(value: object) -> str:
    """In full: rounding could make the two sides read the same."""
    if isinstance(value, tuple):
        return " ".join(map(str, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return (
        ""
        if value is None
        else repr(float(value)).removesuffix(".0")
        if isinstance(value, float)
        else str(value)
    )


def _staged(subject: str, function: str | None, stage: int | None) -> Text | str:
    if function and stage:
        return Text.of("store_diff.staged", subject=subject, stage=stage_name(function, stage))
    return subject


def _registered(change: PointChange, after: Study | None) -> Text:
    """Only the study tells whether the entries are approved."""
    own = {
        entry.status
        for entry in (after.accepted if after else ())
        if (entry.backup, entry.primary) == (change.backup, change.primary)
        and counts_for(entry, change.after or "none")
        and (not (change.function and change.stage) or entry.matches(change.function, change.stage))
    }
    if not own:
        return Text("store_diff.accepted_or_proposed")
    return Text("store_diff.accepted" if "approved" in own else "phrases.proposed")


def _point(change: PointChange, after: Study | None) -> list[object]:
    return [
        Text(f"store_diff.{change.kind}"),
        change.backup,
        stage_name(change.function, change.stage) if change.function and change.stage else "",
        change.primary,
        _standing(change.before, change.margin_before_s, change.affected_before),
        _dropped(change) or _standing(change.after, change.margin_after_s, change.affected_after),
        _registered(change, after) if change.accepted else "",
    ]


def _standing(verdict: Verdict | None, margin_s: float | None, affected: float) -> Text:
    if verdict is None:
        return Text("store_diff.absent")
    text = Standing(verdict, margin_s).text
    return Text.of("store_diff.over", standing=text, percent=round(affected * 100)) if affected else text


def _finding(change: FindingChange) -> list[object]:
    some = change.after or change.before
    assert some is not None
    subject = _staged(some.subject, some.function, some.stage)
    rule = some.code, RULES[some.code].title
    states = _state(change.before), _dropped(change) or _state(change.after)
    return [Text(f"store_diff.{change.kind}"), *rule, subject, *states]


def _uncleared(change: UnclearedChange) -> list[object]:
    states = [Text("store_diff.not_open"), Text("phrases.never")]
    relay = change.failed_relay or Text("phrases.all_healthy")
    return [
        Text(f"store_diff.{change.kind}"),
        change.fault.on,
        relay,
        *(states if change.kind == "worse" else states[::-1]),
    ]


def _dropped(change: PointChange | FindingChange) -> Text | None:
    return Text("store_diff.dropped") if change.kind == "worse" and change.after is None else None


def _state(finding: Finding | None) -> Text:
    if finding is None:
        return Text("store_diff.not_open")
    if lacks_data(finding):
        return Text("terms.unknown")
    if finding.value is None or finding.limit is None:
        return Text("store_diff.broken")
    value, limit = (f"{figure(number)} {finding.unit}".strip() for number in (finding.value, finding.limit))
    return Text.of("store_diff.against", value=value, limit=limit)
