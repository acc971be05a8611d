"""The report as one self-contained page that prints well."""

from collections.abc import Iterator, Sequence
from importlib.resources import files

from ...checker.workers import Progress
from ...model import Audit
from ...wording import say
from ..audits import audit_tables
from ..audits.clearing_tables import clearing_tables
from ..audits.conclusion import conclusion, remedies_note
from ..audits.explanation import calculation
from ..audits.items import point_items
from ..audits.phrases import Phrases
from ..audits.point_list import point_list
from ..audits.selection import Point, findings, is_proposed, points
from ..audits.words import COLOURS
from ..drawings.charts import point_chart
from ..drawings.svg import svg
from ..tables import Table, shown

_HEADINGS = {
    "open": "report.points",
    "allowed": "report.allowed_points",
    "minor": "report.minor_points",
    "accepted": "report.accepted_points",
}


def html_report(
    words: Phrases, audit: Audit, tables: Sequence[Table], limits: Sequence[str], progress: Progress
) -> str:
    from jinja2 import Environment, StrictUndefined

    environment = Environment(autoescape=True, undefined=StrictUndefined)
    environment.filters["shown"] = shown
    template = environment.from_string((files(__package__ or "") / "report.html.j2").read_text("utf-8"))
    return template.render(
        lang=words.lang,
        title=say("report.title", words.lang),
        name=words.study.name,
        nothing=words.say("nothing"),
        colours=COLOURS,
        conclusion=conclusion(words, audit, limits),
        scope=audit_tables.scope_table(words, audit, limits),
        summaries=[
            audit_tables.summary_table(words, audit),
            *(audit_tables.counts_table(words, audit, by) for by in ("kv", "function")),
        ],
        tables=tables,
        points_title=say("report.points", words.lang),
        notes=remedies_note(words, points(audit)),
        items=_items(words, point_items(points(audit)), progress),
        clearing=clearing_tables(words, audit),
        findings=_narrowed(audit_tables.findings_table(words, findings(audit), merged=True)),
        point_list=point_list(words, audit),
        register=audit_tables.register_table(words, audit),
        signatures=audit_tables.signatures_table(words),
    )


def _narrowed(table: Table) -> Table:
    """Without value, limit and unit, which the detail says again."""
    rows = [[*row[:-4], row[-1]] for row in (table.headings, *table.rows)]
    return table._replace(headings=list(map(str, rows[0])), rows=rows[1:])


def _items(words: Phrases, items: list[list[Point]], progress: Progress) -> Iterator[dict[str, object]]:
    for done, item in enumerate(items):
        progress(done, len(items))
        kind = item[0].kind
        starts = done == 0 or items[done - 1][0].kind != kind
        yield {
            "heading": _heading(words, kind, items) if starts else "",
            "title": words.item_title(item),
            "points": [_section(words, point) for point in item],
        }


def _heading(words: Phrases, kind: str, items: list[list[Point]]) -> str:
    marks = [is_proposed(words.study, each) for item in items for each in item if each.kind == kind]
    if not any(marks):
        return say(_HEADINGS[kind], words.lang)
    return say("report.accepted_and_proposed", words.lang, approved=marks.count(False), proposed=sum(marks))


def _section(words: Phrases, point: Point) -> dict[str, object]:
    chart = point_chart(words, point)
    return {
        "verdict": point.verdict,
        "label": words.verdict(point.verdict),
        "title": words.title(point) + (f" ({words.status(point)})" if point.accepted else ""),
        "why": words.why(point),
        "chart": svg(chart) if chart else "",
        "lines": calculation(words, point.pair, point.check) if point.check else [],
    }
