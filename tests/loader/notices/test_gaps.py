"""Notices that are empty or cut off. By the tables alone, R1 at 0.6 s is `full` over R2 at 0.3 s."""

import io

import docx
import openpyxl
import pytest
from reportlab.pdfgen.canvas import Canvas

from relaygraph.checker import audit
from relaygraph.loader import load_study, write_study
from relaygraph.loader.files.kinds import read_file
from support.small_study import TABLES, write

HEADINGS = "定值名称,定值,单位\n"
STAGES = TABLES["stages"].replace("1200", "4000")


def header(relay):
    return f"定值通知单（一次值）\n设备名称：{relay}\n"


def whole(relay):
    pickup_a, time_s = {"R1": (4000, 0.6), "R2": (900, 0.3)}[relay]
    return f"{header(relay)}{HEADINGS}过流Ⅱ段定值,{pickup_a},A\n过流Ⅱ段时间,{time_s},s\n"


def gaps(folder, **files):
    study = load_study(write(folder, stages=STAGES, **files))
    return sorted((q.subject, q.reason.removeprefix("notice_")) for q in study.questions if not q.function)


def test_an_empty_notice_holds_back_the_verdict_until_it_is_confirmed(tmp_path, tmp_path_factory):
    def verdict():
        return audit(load_study(tmp_path)).pair["R1", "R2"].verdict

    lines = "id,from_bus,to_bus,length_km,x1_ohm,x0_ohm\nAB,A,B,20,8,24\nBC,B,C,10,4,12"
    write(tmp_path, stages=STAGES, lines=lines)
    assert verdict() == "full"
    study = load_study(write(tmp_path, stages=STAGES, lines=lines, a=header("R1") + HEADINGS))
    assert verdict() == "unknown"
    write_study(study, again := tmp_path_factory.mktemp("again"))
    assert load_study(again).questions == study.questions
    (tmp_path / "answers.csv").write_text(f"item,meaning\n{study.questions[0].item},confirmed", "utf-8")
    assert verdict() == "full"


@pytest.mark.parametrize(
    "rows",
    ["", ",,\n,,\n", "过流Ⅰ段定值,,A\n过流Ⅰ段时间,,s\n", "过流Ⅰ段定值,/,A\n过流Ⅰ段时间,/,s\n", "CT变比,600/5,\n",
     "低周减载频率,49,Hz\n", "计算：张三,审核：李四\n"],
)  # fmt: skip
def test_a_list_that_sets_nothing(tmp_path, rows):
    assert gaps(tmp_path, a=header("R1") + HEADINGS + rows) == [("R1", "empty")]


@pytest.mark.parametrize(
    "text",
    [
        whole("R1") + header("R2") + HEADINGS,
        whole("R1") + header("R2"),
        header("R2") + HEADINGS + whole("R1"),
        header("R2") + whole("R1"),
        whole("R1") + header("R2") + whole("R1"),
        whole("R1").replace(header("R1"), "R1定值通知单（一次值）\n") + "R2定值通知单\n",
        "定值通知单（一次值）\n保护名称,R1,R2\n过流Ⅱ段定值,4000,\n过流Ⅱ段时间,0.6,\n",
        "定值单（一次值）\n保护名称,过流Ⅱ段定值,过流Ⅱ段时间\nR1,4000,0.6\nR2,,\n",
        "定值单（一次值）\n保护名称,定值名称,定值\nR1,过流Ⅱ段定值,4000\nR1,过流Ⅱ段时间,0.6\nR2,,\n",
    ],
)
def test_one_of_several_is_empty(tmp_path, text):
    assert gaps(tmp_path, a=text) == [("R2", "empty")]


@pytest.mark.parametrize("rest", [HEADINGS, header("R1") + HEADINGS, "过流Ⅱ段投入,1"])
def test_a_list_that_breaks_off(tmp_path, rest):
    assert gaps(tmp_path, a=whole("R1") + rest) == [("R1", "cut_off")]


@pytest.mark.parametrize(
    "text",
    [
        whole("R1") + whole("R2") + "计算：张三,审核：李四\n",
        whole("R1") + header("R1"),
        whole("R1") + HEADINGS + "过流Ⅱ段投入,1,\n",
        header("R1").replace("一次值", "作废") + HEADINGS,
        "定值单（一次值）\n保护名称,过流Ⅱ段定值,过流Ⅱ段时间\nR1,4000,0.6\nR2,/,/\n",
    ],
)
def test_what_is_whole_or_cancelled_raises_nothing(tmp_path, text):
    assert gaps(tmp_path, a=text) == []


def test_an_empty_notice_of_no_known_relay_concerns_all(tmp_path):
    assert gaps(tmp_path, a=header("R9") + HEADINGS) == [(None, "no_relay")]


def test_a_transformers_notice_lacks_all_its_sides(tmp_path):
    more = {
        "transformers": "id,hv_bus,lv_bus,sn_mva,uk_hl_pct,vector_group\nT1,C,D,40,10.5,YNd11",
        "relays": "id,bus,element,faces\nR1,A,AB,\nR2,B,BC,\nH,C,T1,\nL,D,T1,bus",
    }
    assert gaps(tmp_path, a=header("T1") + HEADINGS, **more) == [("H", "empty"), ("L", "empty")]


def test_a_blank_file_or_sheet_that_is_named_after_a_relay(tmp_path):
    assert gaps(tmp_path, R2="", other="") == [("R2", "empty")]
    (tmp_path / "R2.csv").unlink()
    book = openpyxl.Workbook()
    for line in whole("R1").splitlines():
        book.active.append(line.split(","))
    for name in ("Sheet2", "R2定值单"):
        book.create_sheet(name)
    book.save(tmp_path / "R1定值单.xlsx")
    assert gaps(tmp_path) == [("R2", "empty")]


def test_a_word_table_of_headings_alone(tmp_path):
    document = docx.Document()
    for line in header("R2").splitlines():
        document.add_paragraph(line)
    for cell, text in zip(document.add_table(4, 3).rows[0].cells, HEADINGS.strip().split(","), strict=True):
        cell.text = text
    document.save(tmp_path / "a.docx")
    assert gaps(tmp_path) == [("R2", "empty")]


@pytest.mark.parametrize(
    ("footers", "lacks"),
    [
        (["Page 1 of 2"], True),
        (["2/2"], True),
        (["Page 1 of 3", "Page 3 of 3"], True),
        (["Page 1 of 2", "Page 1 of 1"], True),
        (["", "Page 2 of 2", "Page 1 of 1"], False),
        (["Page 4"], False),
    ],
)
def test_a_pdf_that_lacks_pages(footers, lacks):
    canvas = Canvas(content := io.BytesIO())
    for footer in footers:
        canvas.drawString(80, 700, "Setting notice")
        canvas.drawString(280, 30, footer)
        canvas.showPage()
    canvas.save()
    (sheet,) = read_file(content.getvalue(), "a.pdf")
    assert [each.reason for each in sheet.unread] == ["file_pages"] * lacks
