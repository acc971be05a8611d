"""The opening pages, which are the ones that are signed."""

from collections import Counter
from collections.abc import Sequence

from ....model import Audit
from ....wording import Text, say
from ...audits import audit_tables
from ...audits.conclusion import conclusion
from ...audits.items import finding_items, point_items
from ...audits.phrases import Phrases
from ...audits.point_list import STATUSES, Register
from ...audits.selection import findings, points
from ..document import Document

_MOST_ITEMS, _MOST_NAMED = 5, 3


def add_summary(document: Document, words: Phrases, audit: Audit, limits: Sequence[str]) -> None:
    """The conclusion is never shortened, even if that takes a third page."""
    document.heading(Text("audit_report.conclusion"), 2)
    for place, line in enumerate(conclusion(words, audit, limits)):
        document.paragraph(line, bold=not place)
    _counts(document, words, audit)
    _worst(document, words, audit)
    document.signatures()


def _counts(document: Document, words: Phrases, audit: Audit) -> None:
    document.heading(Text("audit_report.counts"), 2)
    table = audit_tables.summary_table(words, audit)
    document.table(table.headings, table.rows, together=True)
    counts = Counter(map(Register(words, audit).status, points(audit)))
    parts = (
        say("audit_report.counted", words.lang, label=Text(f"audit_report.{each}"), count=counts[each])
        for each in STATUSES
    )
    document.paragraph(Text.of("audit_report.by_status", counts=words.series(parts)))


def _worst(document: Document, words: Phrases, audit: Audit) -> None:
    items = [item for item in point_items(points(audit)) if not item[0].accepted]
    broken = finding_items(each for each in findings(audit) if each.status in ("fail", "unknown"))
    if not (items or broken):
        return
    rows: list[Sequence[object]] = []
    for first, *others in items[:_MOST_ITEMS]:
        account = [words.why(first), words.loss(first.check), words.further(others, _MOST_NAMED)]
        rows.append((words.verdict(first.verdict), words.title(first), words.sentences(account)))
    for item in broken[:_MOST_ITEMS]:
        first = item[0]
        status, level = (say(f"report.{key}", words.lang) for key in (f"status_{first.status}", first.level))
        detail = f"{first.code} ({first.clause}) {words.findings(item, _MOST_NAMED)}"
        rows.append(
            (
                Text.of("audit_report.of_level", status=status, level=level),
                words.subjects(item, _MOST_NAMED),
                detail,
            )
        )
    document.heading(Text("audit_report.worst"), 2)
    shown = {"points": len(items[:_MOST_ITEMS]), "findings": len(broken[:_MOST_ITEMS])}
    note = Text.of("audit_report.worst_note", all_points=len(items), all_findings=len(broken), **shown)
    document.note(note, keep=True)
    document.table([Text(f"report.{each}") for each in ("verdict", "subject", "detail")], rows, (15, 27, 58))
