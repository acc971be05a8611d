"""Each test breaks one thing in a healthy study."""

import zipfile
from datetime import date

import openpyxl
import pytest

from relaygraph.loader import StudyError, load_study, read_study
from relaygraph.loader.files import limits
from support.small_study import TABLES, write


def problems(path):
    with pytest.raises(StudyError) as caught:
        load_study(path)
    return caught.value.problems


def test_the_healthy_study_has_no_warning(tmp_path):
    assert read_study(write(tmp_path)).warnings == ()


@pytest.mark.parametrize(
    ("table", "old", "new", "row", "column", "words"),
    [
        ("lines", "20,8", "20,", 2, "x1_ohm", "A value is needed"),
        ("lines", "20,8", "20,NaN", 2, "x1_ohm", "not a number"),
        ("lines", "20,8", "20,inf", 2, "x1_ohm", "not a number"),
        ("lines", "20,8", "20,1e999", 2, "x1_ohm", "not a number"),
        ("lines", "20,8", "20,-8", 2, "x1_ohm", "negative"),
        ("lines", "20,8", "20,0", 2, "x1_ohm", "more than 0"),
        ("lines", "20,8", "20,8 kA", 2, "x1_ohm", "unit"),
        ("lines", "20,8", "20,#REF!", 2, "x1_ohm", "holds an error"),
        ("lines", "20,8", "20,8,5", 2, None, "no heading"),
        ("lines", "x1_ohm", "x1 (ohm/mile)", 1, "x1 (ohm/mile)", "unit"),
        ("lines", "x1_ohm", "x1 (pu)", 2, "x1 (pu)", "base is not stated"),
        ("lines", ",x1_ohm", ",note", 1, "x1_ohm", "is missing"),
        ("lines", "B,C,10", "B,D,10", 3, "to_bus", "two voltage levels"),
        ("lines", "B,C,10", "B,B,10", 3, "to_bus", "same bus"),
        ("lines", "B,C,10", "B,Z,10", 3, "to_bus", "no bus 'Z'"),
        ("buses", "D,10", "C,110", 5, "id", "row 4"),
        ("sources", "G,A", "AB,A", 2, "id", "duplicate"),
        ("relays", "R2,B", "R2,A", 3, "bus", "not at an end"),
        ("relays", "600/5", "600/0", 2, "ct_ratio", "not a ratio"),
        ("stages", "R2,phase", "R22,phase", 3, "relay", "The nearest is 'R2'"),
        ("stages", "R2,phase", "R1,phase", 3, "relay", "duplicate"),
        ("stages", "R2,phase_current", "R2,距离", 3, "function", "phase or earth"),
        ("stages", "R2,phase_current", "R2,frequency", 3, "function", "unknown"),
        ("stages", "2,900", "2-3,900", 3, "stage", "not a stage"),
        ("stages", "2,900", "-2,900", 3, "stage", "not a stage"),
        ("stages", "900,0.3", "0,0.3", 3, "pickup_a", "more than 0"),
        ("stages", "900,0.3", "900,", 3, "time_s", "A value is needed"),
        ("stages", "900,0.3", "-,0.3", 3, "pickup_a", "A value is needed"),
        ("stages", "900,0.3", '"900,0.3', 3, None, "quotation mark"),
        ("stages", "pickup_a", "secondary pickup (A)", 3, "secondary pickup (A)", "'R2' has no ct_ratio"),
    ],
)
def test_a_problem_is_located(tmp_path, table, old, new, row, column, words):
    (found,) = problems(write(tmp_path, **{table: TABLES[table].replace(old, new)}))
    assert (found.file, found.row, found.column) == (f"{table}.csv", row, column)
    assert words in found.say()
    assert found.remedy.say("zh")


def test_problems_are_reported_together(tmp_path):
    lines, stages = TABLES["lines"].replace("20,8", "x,-1"), TABLES["stages"].replace("R2,", "R9,")
    found = problems(write(tmp_path, lines=lines, stages=stages, sources=None))
    assert sorted(each.value or "" for each in found) == ["", "-1", "R9", "x"]


@pytest.mark.parametrize(
    ("table", "text", "words"),
    [
        (
            "transformers",
            "id,hv_bus,lv_bus,sn_mva,vector_group,uk_hl_pct\nT,D,C,20,Yd11,10",
            "highest voltage",
        ),
        (
            "transformers",
            "id,hv_bus,lv_bus,sn_mva,vector_group,uk_hl_pct\nT,C,D,20,Yd,10",
            "not a vector group",
        ),
        ("transformers", "id,hv_bus,lv_bus,sn_mva,vector_group,uk_hl_pct\nT,C,D,20,Yy0d11,10", "windings"),
        ("couplings", "line_a,line_b,x0m_ohm\nAB,AB,3", "itself"),
        ("couplings", "line_a,line_b,x0m_ohm\nAB,BC,3\nBC,AB,3", "duplicate"),
        ("modes", "id,out\nm,AB;XY", "'XY'"),
        ("options", "name,value\ntime_step_s,0.1", "0.2 to 2"),
        ("options", "name,value\ntime_stop_s,0.3", "'time_step_s'"),
        ("accepted", "backup,primary,clause,reason,review_by\nR1,R2,5.3.2,x,01/02/2027", "day and month"),
        ("relays", "id,bus,element", "no rows"),
    ],
)
def test_other_tables(tmp_path, table, text, words):
    assert any(words in found.say() for found in problems(write(tmp_path, **{table: text})))


@pytest.mark.parametrize(
    ("table", "old", "new", "words"),
    [
        ("sources", "x0_ohm", "x0_ohn", "'x0_ohm'"),
        ("stages", "900,0.3", "4,0.3", "4 A is implausible"),
        ("lines", "10,4", "10,400", "40 Ω/km is implausible"),
        ("stages", "900,0.3", "900,300", "300 s is implausible"),
        ("relays", "110kV/100V", "35kV/100V", "350"),
    ],
)
def test_warnings(tmp_path, table, old, new, words):
    (warning,) = read_study(write(tmp_path, **{table: TABLES[table].replace(old, new)})).warnings
    assert words in warning.say()


def workbook(path, change):
    book = openpyxl.Workbook()
    for name, text in TABLES.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    change(book)
    book.save(path)
    return path


@pytest.mark.parametrize(("cell", "words"), [("#DIV/0!", "holds an error"), ("=3*4", "never calculated")])
def test_an_error_in_an_optional_cell_is_not_taken_for_a_blank(tmp_path, cell, words):
    (found,) = problems(workbook(tmp_path / "a.xlsx", lambda book: book["sources"].cell(2, 4, cell)))
    assert (found.sheet, found.row, found.column) == ("sources", 2, "x0_ohm")
    assert words in found.say()


def test_an_id_that_excel_turned_into_a_date(tmp_path):
    found = problems(workbook(tmp_path / "a.xlsx", lambda book: book["buses"].cell(5, 1, date(2026, 1, 2))))
    assert "into a date" in found[0].say()


def test_a_stray_far_cell_is_refused_before_the_sheet_is_filled_out(tmp_path):
    (found,) = problems(
        workbook(tmp_path / "a.xlsx", lambda book: book["buses"].cell(1_048_576, 16_384, "x"))
    )
    assert "beyond the limit" in found.say()


@pytest.mark.parametrize("limit", ["FILE_BYTES", "UNPACKED_BYTES", "ROWS", "COLUMNS", "CELLS"])
def test_limits(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 3)
    assert "limit" in problems(workbook(tmp_path / "a.xlsx", id))[0].say()
    if limit != "UNPACKED_BYTES":
        (tmp_path / "a.xlsx").unlink()
        assert "limit" in problems(write(tmp_path))[0].say()


def test_what_is_no_study(tmp_path):
    (tmp_path / "a.xlsx").write_bytes(b"PK\x03\x04 cut off")
    zipfile.ZipFile(tmp_path / "b.xlsx", "w").close()
    for name, words in (("a.xlsx", "damaged"), ("b.xlsx", "damaged"), ("none", "no such file")):
        assert words in problems(tmp_path / name)[0].say()
    assert "one table" in problems(write(tmp_path) / "buses.csv")[0].say()


def test_a_further_timer_beside_a_curve_is_refused(tmp_path):
    stages = "relay,function,stage,pickup_a,curve,tms,coupler_time_s\nR1,phase_current,3,300,iec-si,0.1,0.5\n"
    (found,) = problems(write(tmp_path, stages=stages))
    assert (found.row, found.column) == (2, "coupler_time_s")
