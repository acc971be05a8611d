"""An audit as text: what blocks in full, the rest in brief unless everything is asked for."""

from collections.abc import Sequence

from ..checker.rules import RULES
from ..model import Audit
from ..reports.audits import audit_tables
from ..reports.audits.clearing_tables import clearing_tables, uncleared_table
from ..reports.audits.conclusion import conclusion, remedies_note
from ..reports.audits.items import finding_items, point_items
from ..reports.audits.phrases import Phrases
from ..reports.audits.selection import Point, findings, points, with_verdicts
from ..wording import say
from .question_text import print_reading
from .session import Session

_MOST_PAIRS = 3  # of one item
_MOST_UNCLEARED = 5
_MOST_SUBJECTS = 8
_STYLES = {"none": "bold red", "unknown": "bold magenta", "partial": "bold yellow", "fail": "bold red"}


def print_audit(
    session: Session,
    words: Phrases,
    audit: Audit,
    verdicts: Sequence[str],
    limits: Sequence[str],
    top: int | None,
) -> None:
    """`top` is None for everything."""
    study = words.study
    session.say(session.words("audit_of", name=study.name, buses=len(study.buses), relays=len(study.relays)))
    if top is None:
        session.say()
        session.table(audit_tables.summary_table(words, audit))
    else:
        counts = tuple(f"{words.verdict(verdict)} {count}" for verdict, count in audit.summary.items())
        session.say(words.say("labelled", label=say("report.pairs", words.lang), text=counts))
    print_reading(session, words, audit.questions, top)
    found = point_items(point for point in points(audit) if point.verdict in (verdicts or (point.verdict,)))
    _points(session, words, found, top, asked=bool(verdicts))
    if "full" in verdicts:
        session.table(audit_tables.pairs_table(words, with_verdicts(audit, ["full"])))
    _findings(session, words, audit, top)
    session.heading("register_table", len(audit.notices), top)
    for notice in audit.notices[:top]:
        session.say(notice.text)
    _clearing(session, words, audit, top)
    session.say()
    for place, line in enumerate(conclusion(words, audit, limits)):
        session.say(line, style=None if place else "bold")


def _points(
    session: Session, words: Phrases, items: list[list[Point]], top: int | None, *, asked: bool
) -> None:
    """Verdicts that were `asked` for are given in full, whatever their kind."""
    in_full: list[Point] = []
    for kinds in (("open", "accepted"), ("allowed",), ("minor",)):
        own, kind = [item for item in items if item[0].kind in kinds], kinds[0]
        if not own:
            continue
        brief = top is not None and not asked
        if brief and kind == "minor":
            session.say(session.words("minor_count", count=sum(map(len, own))))
            continue
        session.heading("points" if kind == "open" else f"{kind}_points", len(own), top)
        if brief and kind == "allowed":
            _allowed(session, words, own[:top])
        else:
            for item in own[:top]:
                most = len(item) if top is None else _MOST_PAIRS
                _item(session, words, item, most)
                in_full += item[:most]
        if kind == "allowed":
            session.say(session.words("how_to_accept"))
    for note in remedies_note(words, in_full):
        session.say(note)


def _allowed(session: Session, words: Phrases, items: list[list[Point]]) -> None:
    titles: dict[str | None, list[str]] = {}
    for item in items:
        titles.setdefault(item[0].allowed_by, []).append(words.item_title(item))
    for clause, names in titles.items():
        label = words.say("allowed_verdict", verdict=words.verdict("none"), clause=clause)
        session.say(words.say("labelled", label=label, text=words.series(names)))


def _item(session: Session, words: Phrases, item: list[Point], most: int) -> None:
    if several := len(item) > 1:
        worst = item[0].verdict
        session.say(f"{words.verdict(worst)}: {words.item_title(item)}", style=_STYLES[worst])
    if several and all(p.verdict == "unknown" and p.pair is item[0].pair for p in item):
        # Stages that lack the same data have nothing more to say each.
        session.say(words.sentences([words.why(item[0]), words.status(item[0])]), indent=2)
        return
    for point in item[:most]:
        _point(session, words, point, 2 * several)
    if item[most:]:
        session.say(words.further(item[most:]), indent=2)


def _point(session: Session, words: Phrases, point: Point, indent: int) -> None:
    check, status = point.check, f" ({words.status(point)})" if point.accepted else ""
    title = f"{words.verdict(point.verdict)}{status}: {words.title(point)}"
    session.say(title, style=_STYLES[point.verdict], indent=indent)
    session.say(
        words.sentences([words.why(point), words.shown_by(point), words.loss(check)]), indent=indent + 2
    )
    if check and check.remedy:
        clause = words.say("clause", clause=check.clause)
        session.say(words.sentences([words.remedy(check), clause, words.allowance(check)]), indent=indent + 2)


def _findings(session: Session, words: Phrases, audit: Audit, top: int | None) -> None:
    items = finding_items(findings(audit))
    session.heading("findings", len(items), top)
    most = None if top is None else _MOST_SUBJECTS
    for item in items[:top]:
        each = item[0]
        status = ", ".join(
            say(f"report.{name}", words.lang) for name in (f"status_{each.status}", each.level)
        )
        rule = f"{RULES[each.code].title.say(words.lang)} [{each.clause}]"
        title = f"{each.code} ({status}) {words.subjects(item, most)}: {rule}"
        session.say(title, style=_STYLES.get(each.status) if each.level == "mandatory" else "bold")
        session.say(words.findings(item, most), indent=2)


def _clearing(session: Session, words: Phrases, audit: Audit, top: int | None) -> None:
    """In brief, only the faults that need no relay to fail. The conclusion counts the others."""
    if (test := audit.wrong_trip_test) is None:
        return
    if top is None:
        session.say()
        for table in clearing_tables(words, audit):
            session.table(table)
        return
    rows, top = uncleared_table(words, test, healthy_only=True).rows, min(top, _MOST_UNCLEARED)
    session.heading("uncleared", len(rows), top)
    for on, _, fault in rows[:top]:
        session.say(words.say("labelled", label=on, text=fault))
