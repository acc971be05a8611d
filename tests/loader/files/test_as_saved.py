"""Every ordinary way to save the demo gives the same study."""

import csv
import io
import re
from dataclasses import replace

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from relaygraph.checker import audit
from relaygraph.loader import checksum, demo_study, load_study, read_study, write_template
from relaygraph.loader.study_format.tables import TABLES
from relaygraph.loader.writing.study_writer import study_grids
from support import CASES

DEMO = demo_study()
FULL_WIDTH = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}


def grids(lang):
    return {
        TABLES[name].title(lang): [list(row) for row in grid]
        for name, grid in study_grids(DEMO, lang).items()
    }


def test_the_radial_case_as_saved_gives_the_clean_audit():
    saved, warnings = read_study(CASES / "radial-35kv" / "as-saved")
    found, clean = (
        [(p.backup, p.primary, [c.verdict for c in p.checks]) for p in audit(study).pairs]
        for study in (saved, load_study(CASES / "radial-35kv" / "study"))
    )
    assert (found, warnings) == (clean, ())


CSV_FORMS = {
    "plain": {},
    "bom": {"encoding": "utf-8-sig"},
    "gb18030": {"encoding": "gb18030"},
    "unicode text": {"encoding": "utf-16", "delimiter": "\t", "suffix": ".txt"},
    "utf-16 without mark": {"encoding": "utf-16-be"},
    "german": {"delimiter": ";", "cell": lambda c: str(c).replace(".", ",") if isinstance(c, float) else c},
    "quoted decimal commas": {"cell": lambda c: str(c).replace(".", ",") if isinstance(c, float) else c},
    "sep line": {"delimiter": ";", "above": "sep=;\n"},
    "titles": {"above": "Northgate district, 2026\n\n,,\n", "below": "\n,,,\n\n"},
    "spaces": {"cell": lambda c: f" {c}\u00a0"},
    "full width": {
        "cell": lambda c: (
            str(c).translate(FULL_WIDTH)
            if " " not in str(c) and str(c)[:3] not in ("5.3", "PD0", "ED0")
            else c
        )
    },
    "old mac": {"lineterminator": "\r", "quoting": csv.QUOTE_ALL},
    "upper-case names": {"suffix": ".CSV"},
}


@pytest.mark.parametrize("lang", ["en", "zh"])
@pytest.mark.parametrize("form", CSV_FORMS)
def test_csv(tmp_path, lang, form):
    form = {"encoding": "utf-8", "suffix": ".csv", "above": "", "below": "", "cell": str} | CSV_FORMS[form]
    encoding, suffix, above, below, cell = (
        form.pop(n) for n in ("encoding", "suffix", "above", "below", "cell")
    )
    for name, grid in grids(lang).items():
        csv.writer(content := io.StringIO(), **form).writerows([map(cell, row) for row in grid])
        (tmp_path / f"{name}{suffix}").write_bytes((above + content.getvalue() + below).encode(encoding))
    study, warnings = read_study(tmp_path)
    assert checksum(_same_names(study)) == checksum(DEMO)
    assert warnings == ()


def _same_names(study):
    """Free text keeps its width."""
    narrow = {wide: code for code, wide in FULL_WIDTH.items()}
    buses = (
        replace(b, substation=b.substation.translate(narrow), region=b.region.translate(narrow))
        for b in study.buses
    )
    sources = (replace(s, plant=s.plant and s.plant.translate(narrow)) for s in study.sources)
    return replace(study, buses=tuple(buses), sources=tuple(sources))


def test_a_western_code_page_is_named(tmp_path):
    for name, grid in grids("en").items():
        csv.writer(content := io.StringIO()).writerows(grid)
        (tmp_path / f"{name}.csv").write_bytes(content.getvalue().replace("Mill", "Mühl").encode("cp1252"))
    study, warnings = read_study(tmp_path)
    assert "Mühlbrook-110" in study.bus
    assert warnings and all("CP1252" in warning.say() for warning in warnings)


def dressed(grid):
    """With a title and blank rows, and the runs of the first column to merge."""
    rows = [["Northgate district"], [], *([cell if cell != "" else None for cell in row] for row in grid)]
    runs, start = [], 3
    for end in range(4, len(rows) + 1):
        if end == len(rows) or rows[end][0] != rows[start][0]:
            runs += [(start, end - 1)] * (end - start > 1)
            start = end
    for start, end in runs:
        for row in rows[start + 1 : end + 1]:
            row[0] = None
    return rows, runs


def save_xlsx(path, sheets):
    book = openpyxl.Workbook()
    book.active.title = "说明"
    book.active.append(["id", "kv", "notes about the buses"])
    for name, (rows, runs) in sheets.items():
        sheet = book.create_sheet(name)
        for number, row in enumerate(rows):
            sheet.append([str(cell) if number % 2 and cell is not None else cell for cell in row])
        sheet.merge_cells("A1:C1")
        for start, end in runs:
            sheet.merge_cells(f"A{start + 1}:A{end + 1}")
    book.save(path)


def save_xls(path, sheets):
    book = xlwt.Workbook()
    for name, (rows, runs) in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(number, column, cell)
        for start, end in runs:
            sheet.write_merge(start, end, 0, 0, rows[start][0])
    book.save(path)


def save_ods(path, sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, (rows, runs) in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for number, row in enumerate(rows):
            sheet.addElement(line := table.TableRow())
            for column, value in enumerate(row or [None]):
                span = next((end - start + 1 for start, end in runs if (start, 0) == (number, column)), 1)
                kind = (
                    {"valuetype": "string"}
                    if isinstance(value, str)
                    else {"valuetype": "float", "value": value}
                )
                line.addElement(
                    cell := table.TableCell(numberrowsspanned=span, **({} if value is None else kind))
                )
                if value is not None:
                    cell.addElement(text.P(text=str(value)))
    book.save(str(path))


@pytest.mark.parametrize("lang", ["en", "zh"])
@pytest.mark.parametrize("save", [save_xlsx, save_xls, save_ods])
def test_workbooks_with_titles_and_merged_cells(tmp_path, save, lang):
    path = tmp_path / save.__name__.replace("save_", "grid.")
    save(path, {name: dressed(grid) for name, grid in grids(lang).items()})
    assert read_study(path) == (DEMO, ())


@pytest.mark.parametrize("lang", ["en", "zh"])
def test_the_template_filled_in(tmp_path, lang):
    write_template(tmp_path / "grid.xlsx", lang=lang)
    book = openpyxl.load_workbook(tmp_path / "grid.xlsx")
    for name, (headings, *rows) in grids(lang).items():
        columns = [cell.value for cell in book[name][1]]
        assert all(cell.comment.text for cell in book[name][1])
        for number, row in enumerate(rows, 2):
            for heading, value in zip(headings, row, strict=True):
                book[name].cell(number, columns.index(heading) + 1, value)
    lists = " ".join(
        rule.formula1 for rule in book[TABLES["stages"].title(lang)].data_validations.dataValidation
    )
    assert re.search("phase_distance" if lang == "en" else "相间距离", lists)
    book.save(tmp_path / "grid.xlsx")
    assert read_study(tmp_path / "grid.xlsx") == (DEMO, ())
