"""Runs an audit for `audit` and `demo`, and prints it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ..checker import Auditor
from ..checker.rules import RULES
from ..model import Audit, Study
from ..reports import audit_data, write_report
from ..reports.audits.selection import Point, Scope, by_stage, findings, points, with_verdicts
from ..reports.data import summary_data
from ..reports.documents.files import require_suffix
from ..wording import say
from .session import Session

if TYPE_CHECKING:
    from ..reports.audits.phrases import Phrases

_MOST_PAIRS = 3  # of one stage
_MOST_UNCLEARED = 5
_STYLES = {"none": "bold red", "unknown": "bold magenta", "partial": "bold yellow", "fail": "bold red"}


def run_audit(
    session: Session,
    study: Study,
    *,
    out: str | None = None,
    regions: tuple[str, ...] = (),
    substations: tuple[str, ...] = (),
    kvs: tuple[float, ...] = (),
    verdicts: Sequence[str] = (),
    select: Sequence[str] = (),
    ignore: Sequence[str] = (),
    everything: bool = False,
    top: int = 10,
    strict: bool = False,
    **options: Any,
) -> int:
    scope = Scope(regions, substations, kvs)
    scope.require_in(study)
    if out:
        require_suffix(out)
        session.require_apart(out)
    select, ignore = (
        [code.strip() for each in codes for code in each.split(",")] for codes in (select, ignore)
    )
    with session.progress() as progress:
        rules = {"select": select, "ignore": ignore, "passed": everything}
        whole = Auditor(study, store=session.store, progress=progress, **rules, **options).audit
    if session.revision:
        from ..queries import open_store

        with open_store(session.store) as store:
            store.save_audit(*session.revision, whole, select=select, ignore=ignore)
    audit = scope.of(study, whole)
    limits = scope.limits(session.lang, select, ignore)
    if out:
        # A report that is signed holds every verdict of its scope.
        with session.progress() as progress:
            write_report(out, study, audit, lang=session.lang, limits=limits, progress=progress)
    if session.wants_json:
        session.json(
            audit_data(study, with_verdicts(audit, verdicts), lang=session.lang)
            | {"summary": summary_data(audit), "limits": limits}
        )
    else:
        _print(session, study, audit, verdicts, limits, None if everything else top)
        if out:
            session.say(session.words("written", path=out))
    passes = audit.conclusion == "clean" if strict else audit.clean
    return 0 if passes else 1


def _print(
    session: Session,
    study: Study,
    audit: Audit,
    verdicts: Sequence[str],
    limits: Sequence[str],
    top: int | None,
) -> None:
    from ..reports.audits import audit_tables
    from ..reports.audits.conclusion import conclusion
    from ..reports.audits.phrases import Phrases

    words, lang = Phrases(study, session.lang), session.lang
    session.say(session.words("audit_of", name=study.name, buses=len(study.buses), relays=len(study.relays)))
    session.say()
    session.table(audit_tables.summary_table(words, audit))
    found = by_stage(point for point in points(audit) if point.verdict in (verdicts or (point.verdict,)))
    _heading(session, "points", len(found), top)
    for item in found[:top]:
        if several := len(item) > 1:
            worst = item[0].verdict
            session.say(f"{words.verdict(worst)}: {words.item_title(item)}", style=_STYLES[worst])
        most = len(item) if top is None else _MOST_PAIRS
        for point in item[:most]:
            _point(session, words, point, 2 * several)
        if item[most:]:
            session.say(words.further(item[most:]), indent=2)
    if "full" in verdicts:
        session.table(audit_tables.pairs_table(words, with_verdicts(audit, ["full"])))
    _heading(session, "findings", len(audit.findings), top, after=bool(found))
    for each in findings(audit)[:top]:
        status = ", ".join(say(f"report.{name}", lang) for name in (f"status_{each.status}", each.level))
        rule = f"{RULES[each.code].title.say(lang)} [{each.clause}]"
        title = f"{each.code} ({status}) {words.subject(each)}: {rule}"
        session.say(title, style=_STYLES.get(each.status) if each.level == "mandatory" else "bold")
        session.say(words.finding(each), indent=2)
    _heading(session, "register_table", len(audit.notices), top, after=bool(audit.findings or found))
    for notice in audit.notices[:top]:
        session.say(notice.text)
    _clearing(session, words, audit, top)
    session.say()
    for place, line in enumerate(conclusion(words, audit, limits)):
        session.say(line, style=None if place else "bold")


def _point(session: Session, words: "Phrases", point: Point, indent: int) -> None:
    check, status = point.check, f" ({words.status(point)})" if point.accepted else ""
    title = f"{words.verdict(point.verdict)}{status}: {words.title(point)}"
    session.say(title, style=_STYLES[point.verdict], indent=indent)
    session.say(
        words.sentences([words.why(point), words.shown_by(point), words.loss(check)]), indent=indent + 2
    )
    if check and check.remedy:
        allowed = words.say("allowances", items=check.allowances) if check.allowances else None
        clause = words.say("clause", clause=check.clause)
        session.say(words.sentences([words.remedy(check), clause, allowed]), indent=indent + 2)


def _clearing(session: Session, words: "Phrases", audit: Audit, top: int | None) -> None:
    from ..reports.audits.clearing_tables import clearing_tables, uncleared_table

    if (test := audit.wrong_trip_test) is None:
        return
    if top is None:
        session.say()
        for table in clearing_tables(words, audit):
            session.table(table)
        return
    rows, top = uncleared_table(words, test).rows, min(top, _MOST_UNCLEARED)
    _heading(session, "uncleared", len(rows), top, after=True)
    for on, condition, fault in rows[:top]:
        session.say(words.say("labelled", label=on, text=condition), style="bold")
        session.say(words.say("for_fault", fault=fault), indent=2)
    if cleared := [(each.time_s, each.fault.on) for each in test.clearing if each.time_s is not None]:
        time_s, on = max(cleared)
        session.say("\n" + words.say("slowest", on=on, time_s=round(time_s, 3)))


def _heading(session: Session, name: str, count: int, top: int | None, *, after: bool = False) -> None:
    if count:
        title = say(f"report.{name}", session.lang)
        title = (
            session.words("first_of", title=title, top=top, count=count)
            if top is not None and count > top
            else title
        )
        session.say("\n" * after + title, style="bold underline")
