"""Tables and charts as an Excel workbook."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from ...checker.workers import Progress
from ...loader.files.grid_writer import new_workbook, shortened, width, write_sheet
from ...model import Audit
from ...wording import say
from ..audits import audit_tables
from ..audits.clearing_tables import clearing_tables
from ..audits.conclusion import conclusion, remedies_note
from ..audits.items import numbered, point_items
from ..audits.phrases import Phrases
from ..audits.point_list import point_list
from ..audits.selection import Point, findings, points
from ..drawings.chart import ROLE_COLOURS, Chart
from ..drawings.charts import point_chart
from ..tables import Table

# Excel slows to a halt with thousands of charts.
MOST_CHARTS = 200
_CHART_ROWS = 17


def add_table(book: Any, table: Table) -> Any:
    name = re.sub(r"[\[\]:*?/\\']", " ", table.name)[:28]
    if book.get_worksheet_by_name(name):
        name += f" {len(book.worksheets())}"
    sheet = write_sheet(book, name, [table.headings, *table.rows], wrap=True, shorten=True)
    sheet.autofilter(0, 0, len(table.rows), len(table.headings) - 1)
    sheet.repeat_rows(0)
    _for_print(sheet, landscape=True)
    sheet.fit_to_pages(1 + len(table.headings) // 13, 0)
    sheet.repeat_columns(0)
    return sheet


def _for_print(sheet: Any, *, landscape: bool) -> None:
    sheet.set_paper(9)  # A4
    sheet.fit_to_pages(1, 0)
    sheet.set_footer("&C&P / &N")
    if landscape:
        sheet.set_landscape()


def write_workbook(
    path: Path,
    words: Phrases,
    audit: Audit,
    tables: Sequence[Table],
    limits: Sequence[str],
    progress: Progress,
) -> None:
    found = points(audit)
    with new_workbook(path) as book:
        _cover(book, words, audit, limits)
        for table in tables:
            add_table(book, table)
        _folded(book, audit_tables.points_table(words, found))
        _folded(book, audit_tables.findings_table(words, findings(audit)))
        for table in (
            *clearing_tables(words, audit),
            point_list(words, audit),
            audit_tables.register_table(words, audit),
            audit_tables.pairs_table(words, audit),
        ):
            add_table(book, table)
        _charts(book, words, found, progress)


def _folded(book: Any, table: Table) -> None:
    """An item's further rows fold under its first, whose number they share."""
    sheet = add_table(book, table)
    sheet.outline_settings(True, False)
    for row, (above, cells) in enumerate(pairwise(table.rows), 2):
        if cells[0] == above[0]:
            sheet.set_row(row, None, None, {"level": 1})


def _cover(book: Any, words: Phrases, audit: Audit, limits: Sequence[str]) -> None:
    sheet = book.add_worksheet(say("report.summary", words.lang))
    sheet.set_column(0, 3, 26)
    sheet.hide_gridlines(2)
    _for_print(sheet, landscape=False)
    bold = book.add_format({"bold": True, "font_size": 12})
    cell = book.add_format({"border": 1, "text_wrap": True, "valign": "top", "align": "left"})
    head = book.add_format({"border": 1, "bold": True, "bg_color": "#E8EEF4"})
    sheet.write_string(
        0, 0, say("report.title", words.lang), book.add_format({"bold": True, "font_size": 16})
    )

    def across(row: int, first: int, text: str) -> None:
        text = shortened(text)
        sheet.merge_range(row, first, row, 3, "", cell)
        sheet.write_string(row, first, text, cell)
        sheet.set_row(row, 16 * (1 + sum(map(width, text)) // (24 * (4 - first))))

    row = 2
    for row, line in enumerate([*conclusion(words, audit, limits), *remedies_note(words, points(audit))], 2):
        across(row, 0, line)
    scope, signatures = audit_tables.scope_table(words, audit, limits), audit_tables.signatures_table(words)
    sheet.write_string(row + 2, 0, scope.title, bold)
    for row, (label, text) in enumerate(scope.rows, row + 3):  # noqa: B020
        sheet.write_string(row, 0, label, cell)
        across(row, 1, str(text))
    for table in (audit_tables.summary_table(words, audit), signatures):
        sheet.write_string(row + 2, 0, table.title, bold)
        sheet.write_row(row + 3, 0, table.headings, head)
        for row, values in enumerate(table.rows, row + 4):  # noqa: B020
            sheet.write_row(row, 0, values, cell)
            sheet.set_row(row, 32 if table is signatures else 16)


def _charts(book: Any, words: Phrases, found: list[Point], progress: Progress) -> None:
    sheet, data = (book.add_worksheet(say(f"report.{name}", words.lang)) for name in ("charts", "chart_data"))
    data.hide()
    sheet.hide_gridlines(2)
    _for_print(sheet, landscape=False)
    if len(found) > MOST_CHARTS:
        sheet.write_string(0, 0, words.say("first_charts", count=MOST_CHARTS))
    bold, row, tops = book.add_format({"bold": True}), 0, []
    for done, (number, point) in enumerate(numbered(point_items(found))[:MOST_CHARTS], 1):
        progress(done, min(len(found), MOST_CHARTS))
        if chart := point_chart(words, point):
            tops.append(1 + len(tops) * _CHART_ROWS)
            title = f"{number}. {words.verdict(point.verdict)} {words.title(point)}"
            sheet.write_string(tops[-1], 0, shortened(title), bold)
            drawn, row = _chart(book, data, row, chart)
            sheet.insert_chart(tops[-1] + 1, 0, drawn)
    sheet.set_h_pagebreaks(tops[3::3])


def _chart(book: Any, data: Any, row: int, chart: Chart) -> tuple[Any, int]:
    """Each series' name and points go to the data sheet, from this row on."""
    drawn = book.add_chart({"type": "scatter", "subtype": "straight"})
    (low, high), name = chart.y_range, data.get_name()
    boxes = [[(a, 0.0), (a, high), (b, high), (b, 0.0), (a, 0.0)] for a, b in chart.bands]
    for label, role, runs in [*chart.series, (chart.band_name, "witness", boxes)]:
        cells = [xy for run in runs for xy in (*run, None)]
        if not cells:
            continue
        data.write_string(row, 2, shortened(label))
        for place, xy in enumerate(cells, row):
            data.write_row(place, 0, xy or ())
        x, y = ([name, row, column, row + len(cells) - 2, column] for column in (0, 1))
        pixels, dashed = chart.line(role)  # type: ignore[arg-type]
        line = {"color": ROLE_COLOURS[role], "width": 0.75 * pixels}  # type: ignore[index]
        marker = {"type": "circle" if len(cells) == 2 else "none", "fill": {"color": line["color"]}}
        line["dash_type"] = "dash" if dashed else "solid"
        drawn.add_series(
            {"name": [name, row, 2], "categories": x, "values": y, "line": line, "marker": marker}
        )
        row += len(cells)
    drawn.set_size({"width": 760, "height": 300})
    drawn.show_hidden_data()
    if chart.rows:
        return drawn, _timeline(drawn, data, row, chart)
    # A leading space keeps a name that starts with = from being taken for a formula.
    way = " " + "  –  ".join(label for _, label in chart.ticks)
    drawn.set_x_axis(
        {
            "name": way,
            "min": 0,
            "max": chart.x_range[1],
            "label_position": "none",
            "name_font": {"bold": False},
        }
    )
    grid = {"visible": True, "line": {"color": "#E3E6EA"}}
    drawn.set_y_axis(
        {"name": chart.y_label, "major_gridlines": grid, "min": max(low, 0), "max": round(high + 0.05, 1)}
    )
    drawn.set_legend({"position": "top"})
    return drawn, row


def _timeline(drawn: Any, data: Any, row: int, chart: Chart) -> int:
    """The words above each bar are the name of a series with one unseen point."""
    name, first = data.get_name(), len(drawn.series)
    for place, (y, text) in enumerate(chart.rows, row):
        data.write_row(place, 0, (0, y + 0.4))
        data.write_string(place, 2, shortened(text))
        cells = {key: [name, place, n, place, n] for n, key in enumerate(("categories", "values", "name"))}
        label = {"series_name": True, "position": "right", "font": {"size": 8}}
        drawn.add_series(cells | {"line": {"none": True}, "marker": {"type": "none"}, "data_labels": label})
    drawn.set_x_axis({"name": chart.x_label, "min": 0, "max": chart.x_range[1], "name_font": {"bold": False}})
    low, high = chart.y_range
    drawn.set_y_axis({"visible": False, "major_gridlines": {"visible": False}, "min": low, "max": high})
    drawn.set_legend({"position": "top", "delete_series": list(range(first, len(drawn.series)))})
    return row + len(chart.rows)
