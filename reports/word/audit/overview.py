"""The chapters of the summary volume of a large study."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ....checker.rules import RULES
from ....model import Audit, Bus
from ....model.audit import WrongTripTest
from ....model.records import VERDICTS
from ....wording import Text, say
from ...audits import audit_tables
from ...audits.clearing_tables import clearing_tables, uncleared_table
from ...audits.conclusion import proposed_points
from ...audits.phrases import Phrases
from ...audits.selection import findings
from ...data import summary_data
from ..document import Document
from .chapters import add_causes, add_findings
from .contents import Chapter, add_table

_MOST_CAUSES = 20


class District(NamedTuple):
    name: str
    path: Path
    buses: Sequence[Bus]
    audit: Audit
    limits: Sequence[str]


def overview(
    document: Document, words: Phrases, audit: Audit, districts: Sequence[District]
) -> list[Chapter]:
    parts = [
        ("volumes", partial(_volumes, document, words, districts)),
        ("counts", partial(_counts, document, words, audit)),
        ("worst", partial(_worst, document, words, audit)),
    ]
    placed = {id(each) for district in districts for each in district.audit.findings}
    if others := [each for each in findings(audit) if id(each) not in placed]:
        parts.append(("other_findings", partial(add_findings, document, words, others)))
    if test := audit.wrong_trip_test:
        parts.append(("clearing", partial(_clearing, document, words, audit, test)))
    return [Chapter(say(f"audit_report.{key}", words.lang), write) for key, write in parts]


def _volumes(document: Document, words: Phrases, districts: Sequence[District]) -> None:
    rows = []
    for each in districts:
        outcome, counts = Text(f"audit_report.is_{each.audit.conclusion}"), summary_data(each.audit)
        if each.audit.conclusion != "awaiting_approval" and proposed_points(words, each.audit):
            outcome = Text.of("phrases.list", items=(outcome, Text("audit_report.is_awaiting_approval")))
        figures = (counts[name] for name in (*VERDICTS, "mandatory_broken"))
        rows.append((each.name, each.path.name, outcome, *figures))
    named = map(Text, ("report.region", "audit_report.file", "report.verdict"))
    headings = [*named, *map(words.verdict, VERDICTS), Text("audit_report.mandatory_broken")]
    document.note(Text("audit_report.volumes_note"), keep=True)
    document.table(headings, rows, (9, 24, 10, 13, 10, 13, 13, 12))


def _counts(document: Document, words: Phrases, audit: Audit) -> None:
    for by in ("kv", "function"):
        add_table(document, audit_tables.counts_table(words, audit, by))
    counts = Counter((each.code, each.clause, each.level, each.status) for each in findings(audit))
    rows = [
        (code, clause, RULES[code].title, Text(f"report.{level}"), Text(f"report.status_{status}"), count)
        for (code, clause, level, status), count in counts.items()
    ]
    if rows:
        document.heading(Text("audit_report.by_rule"), 2)
        headings = [Text(f"report.{each}") for each in ("code", "clause", "rule", "level", "status", "count")]
        document.table(headings, rows, (10, 12, 43, 14, 12, 9))


def _worst(document: Document, words: Phrases, audit: Audit) -> None:
    document.note(Text.of("audit_report.first_causes", count=_MOST_CAUSES), keep=True)
    add_causes(document, words, audit, _MOST_CAUSES)


def _clearing(document: Document, words: Phrases, audit: Audit, test: WrongTripTest) -> None:
    if test.missing:
        document.note(Text("audit_report.lacks_data"), keep=True)
    healthy = uncleared_table(words, test, healthy_only=True)
    add_table(document, healthy._replace(title=say("audit_report.healthy_uncleared", words.lang)))
    for missing in clearing_tables(words, audit)[2:]:
        add_table(document, missing)
