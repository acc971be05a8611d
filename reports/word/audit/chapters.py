"""The chapters of a volume that holds a whole study, or one district."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial

from ....checker.rules import RULES
from ....faults import FaultLevel
from ....model import Audit, Bus, Finding, PairResult
from ....wording import Text, say
from ...audits.clearing_tables import clearing_tables
from ...audits.items import finding_items, numbered, point_items
from ...audits.phrases import Phrases
from ...audits.point_list import point_list
from ...audits.selection import findings, points
from ...levels import basis_table, level_cells
from ...tables import Table, compared, shown
from ..document import Document
from .contents import Chapter, add_table
from .diagram import add_diagram

Levels = Mapping[str, Sequence[FaultLevel]]  # by bus: strong, then weak

_MOST_MISSING = 5
_STRONG, _WEAK = ("three_phase", "single_phase", "power"), ("two_phase", "single_phase")


def chapters(
    document: Document, words: Phrases, audit: Audit, buses: Sequence[Bus], levels: Levels
) -> list[Chapter]:
    parts = [
        ("levels.title", partial(_levels, document, words, buses, levels)),
        ("audit_report.diagram", partial(add_diagram, document, words, audit, buses)),
        ("report.findings", partial(add_findings, document, words, findings(audit))),
        ("audit_report.point_list", partial(_point_list, document, words, audit)),
    ]
    if any(not point.accepted for point in points(audit)):
        parts.append(("audit_report.causes", partial(add_causes, document, words, audit)))
    if audit.wrong_trip_test:
        parts.append(("audit_report.clearing", partial(_clearing, document, words, audit)))
    return [Chapter(say(key, words.lang), write) for key, write in parts]


def _levels(document: Document, words: Phrases, buses: Sequence[Bus], levels: Levels) -> None:
    lang, rows = words.lang, []
    for bus in buses:
        strong, weak = (level_cells(each, lang, brief=True) for each in levels[bus.id])
        figures = [*(_level(strong, each) for each in _STRONG), *(_level(weak, each) for each in _WEAK)]
        notes = [str(strong["note"])]
        if strong["note"] != weak["note"]:
            notes = [
                words.say("labelled", label=c["mode"], text=c["note"]) for c in (strong, weak) if c["note"]
            ]
        rows.append([bus.id, bus.kv, *figures, "\n".join(notes)])
    headings = [
        Text.of("audit_report.in_mode", what=Text(f"levels.{each}"), mode=Text(f"levels.{mode}"))
        for mode, columns in (("strong", _STRONG), ("weak", _WEAK))
        for each in columns
    ]
    basis = (str(line) for (line,) in basis_table(words.study, lang).rows)
    document.note(words.sentences([Text("audit_report.levels_note"), *basis]), keep=True)
    headings = [Text("levels.bus"), "kV", *headings, Text("levels.note")]
    document.table(headings, rows, (20, 6, 10, 12, 10, 10, 12, 20))


def _level(cells: Mapping[str, object], column: str) -> object:
    """A column has one number of decimals."""
    cell = cells[column]
    return f"{cell:.{1 if column == 'power' else 3}f}" if isinstance(cell, float) else cell


def _joined(*cells: object) -> str:
    return "\n".join(filter(None, map(shown, cells)))


def add_findings(document: Document, words: Phrases, found: Sequence[Finding]) -> None:
    """Rule by rule. What is waived for one reason shares a row, as does what has passed."""
    rules: dict[tuple[str, ...], list[Finding]] = defaultdict(list)
    for each in found:
        rules[each.code, each.clause, each.level, each.status].append(each)
    for (code, clause, level, status), own in rules.items():
        names = {"level": Text(f"report.{level}"), "status": Text(f"report.status_{status}")}
        document.heading(
            Text.of("audit_report.rule", code=code, clause=clause, title=RULES[code].title, **names), 3
        )
        if status in ("fail", "unknown"):
            # Every subject is named, but not what each of hundreds lacks.
            most = _MOST_MISSING if status == "unknown" else None
            rows = [(words.subjects(item), words.findings(item, most)) for item in finding_items(own)]
            document.table((), rows, (3, 2) if any(len(a) > 2 * len(b) for a, b in rows) else (1, 3))
            continue
        for waiver in dict.fromkeys(each.waiver for each in own):
            alike = [each for each in own if each.waiver == waiver]
            subjects = words.series(_measured(words, each) for each in alike)
            document.note(_joined(words.waiver(alike), subjects))
    if not found:
        document.paragraph(words.say("nothing"))


def _measured(words: Phrases, finding: Finding) -> str:
    if finding.value is None or finding.limit is None:
        return words.subject(finding)
    value, limit = (
        f"{x} {finding.unit}".strip() for x in compared(finding.value, finding.limit, finding.unit)
    )
    return say("audit_report.measured", words.lang, subject=words.subject(finding), value=value, limit=limit)


def _point_list(document: Document, words: Phrases, audit: Audit) -> None:
    """The points of one stage that differ only in their primary share a row."""
    shared: dict[tuple[object, ...], list[tuple[PairResult, object]]] = defaultdict(list)
    listed = zip(numbered(point_items(points(audit))), point_list(words, audit).rows, strict=True)
    for (_, point), (number, backup, stage, setting, _, verdict, margin_s, *standing) in listed:
        key = number, _joined(f"{backup} {shown(stage)}".rstrip(), setting), verdict, _joined(*standing)
        shared[key].append((point.pair, margin_s))
    rows = [(*key[:2], _primaries(words, pairs), *key[2:]) for key, pairs in shared.items()]
    keys = (
        "report.number audit_report.backup_stage audit_report.primaries report.verdict audit_report.standing"
    )
    document.note(Text("audit_report.list_note"), keep=True)
    table = Table("", "", [say(key, words.lang) for key in keys.split()], rows)
    is_meshed = sum(map(len, shared.values())) > 3 * len(rows)
    add_table(document, table, (6, 20, 43, 13, 18) if is_meshed else (6, 31, 23, 14, 26), titled=False)
    if audit.notices:
        document.heading(Text("report.register_table"), 2)
        for notice in audit.notices:
            document.note(notice.text)


def _primaries(words: Phrases, pairs: Sequence[tuple[PairResult, object]]) -> str:
    """Those with one margin are run together, and the neighbours come first."""
    lines = []
    for distant in (False, True):
        by_margin: dict[object, list[str]] = defaultdict(list)
        for pair, margin_s in pairs:
            if pair.distant == distant:
                by_margin[margin_s].append(pair.primary)
        text = words.series(
            words.some(names, None) + ("" if margin_s is None else f" [{shown(margin_s)}\u00a0s]")
            for margin_s, names in by_margin.items()
        )
        lines.append(say("audit_report.distant_names", words.lang, names=text) if distant and text else text)
    return _joined(*lines)


def add_causes(document: Document, words: Phrases, audit: Audit, most: int | None = None) -> None:
    rows = []
    for number, (first, *_) in enumerate(point_items(points(audit))[:most], 1):
        if not first.accepted:
            account = words.why(first), words.shown_by(first), words.loss(first.check)
            title = _joined(words.verdict(first.verdict), words.title(first))
            rows.append((number, title, words.sentences(account), words.remedy(first.check)))
    if most is None:
        document.note(Text("audit_report.causes_note"), keep=True)
    if any(remedy for *_, remedy in rows):
        document.note(Text("audit_report.remedies_note"), keep=True)
    keys = ("report.number", "audit_report.point", "report.why", "report.remedy")
    table = Table("", "", [say(key, words.lang) for key in keys], rows)
    add_table(document, table, (6, 21, 45, 28), titled=False)


def _clearing(document: Document, words: Phrases, audit: Audit) -> None:
    if audit.wrong_trip_test and audit.wrong_trip_test.missing:
        document.note(Text("audit_report.lacks_data"), keep=True)
    for table in clearing_tables(words, audit):
        add_table(document, table)
