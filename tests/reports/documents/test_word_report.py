"""The audit report in Word, and the list of all points in every format."""

from dataclasses import replace
from itertools import pairwise

import docx
import openpyxl
import pytest

from relaygraph.checker import audit
from relaygraph.checker.register import with_register
from relaygraph.loader import checksum, demo_study, load_study
from relaygraph.model import Accepted
from relaygraph.reports import write_report
from relaygraph.reports.audits.conclusion import conclusion
from relaygraph.reports.audits.phrases import Phrases
from relaygraph.reports.audits.point_list import point_list
from relaygraph.reports.audits.selection import Scope
from relaygraph.reports.word import markup
from relaygraph.reports.word.audit import volumes
from relaygraph.reports.word.audit.routes import routes
from relaygraph.reports.word.letterhead import Letterhead
from support import REGRESSIONS
from support.cli import run
from support.small_study import TABLES, write

HOSTILE = "</w:t><w:fldSimple/>&{{number}}"


@pytest.fixture(scope="module")
def demo():
    return (study := demo_study()), audit(study)


def lines(path):
    paragraphs = docx.Document(path).element.body.xpath(".//w:p")
    return ["".join(each.text or "" for each in p.xpath(".//w:t")) for p in paragraphs]


def drawn(path):
    return sorted(line[2:-2] for line in lines(path) if line.startswith("■ "))


def late(folder, name="R1"):
    """The small study, with its backup as fast as its primary."""
    tables = {
        key: TABLES[key].replace("R1", name).replace("1200,0.6", "1200,0.3") for key in ("relays", "stages")
    }
    return write(folder, **tables)


@pytest.mark.parametrize(("lang", "contents"), [("en", "Contents"), ("zh", "目录")])
def test_the_whole_conclusion_stands_before_the_contents(tmp_path, demo, lang, contents):
    study, result = demo
    path = tmp_path / "a.docx"
    assert write_report(path, study, result, lang=lang, limits=["A limit."]) == [path]
    text = lines(path)
    at = text.index(contents)
    assert {*conclusion(Phrases(study, lang), result), "A limit."} <= set(text[:at])
    assert checksum(study) in text
    assert drawn(path) == sorted(study.relay)
    # Each line of the contents is the heading of a chapter, before any field is updated.
    assert [text.count(line) for line in text[at + 1 : at + 8]] == [2] * 7
    body = docx.Document(path).element.body
    assert body.xpath(".//w:hyperlink/@w:anchor") == body.xpath(".//w:bookmarkStart/@w:name")


def test_the_list_has_every_point_in_excel_and_html(tmp_path, demo):
    wanted = sorted(p.backup for p in demo[1].pairs for c in p.checks if c.verdict != "full")
    for name in ("a.xlsx", "a.html"):
        write_report(tmp_path / name, *demo, lang="zh")
    rows = list(openpyxl.load_workbook(tmp_path / "a.xlsx")["不配合点清单"].values)[1:]
    assert sorted(row[1] for row in rows) == wanted
    assert {row[7] for row in rows} >= {"未备案", "已批准备案"}
    table = (tmp_path / "a.html").read_text("utf-8").split("<h2>不配合点清单</h2>")[1].split("</table>")[0]
    assert table.count("<tr>") == 1 + len(wanted)


@pytest.mark.parametrize(
    ("entry", "status"),
    [
        (None, "allowed by the standard, not accepted yet"),
        ({"status": "proposed"}, "proposed"),
        ({"status": "approved"}, "approved"),
        ({"verdict": "partial"}, "allowed by the standard, not accepted yet"),  # it has got worse since
    ],
)
def test_the_status_of_a_point(entry, status):
    study = load_study(REGRESSIONS / "rules" / "14-terminal")
    result = audit(study)
    if entry:
        accepted = Accepted(backup="R", primary="TH", clause="5.3.2 a", reason="Terminal line", **entry)
        study = replace(study, accepted=(accepted,))
    rows = point_list(Phrases(study, "en"), with_register(result, study)).rows
    rows = [row for row in rows if (row[1], row[4], row[5]) == ("R", "TH", "× not coordinated")]
    assert {row[7] for row in rows} == {status}
    assert {"Terminal line" in row[8] for row in rows} == {status in ("proposed", "approved")}


def test_a_large_study_has_a_volume_for_each_district(tmp_path, demo, monkeypatch):
    monkeypatch.setattr(volumes, "MOST_RELAYS", 10)
    names = {"Uplands": "../a:b", "Harbour": None, "Estuary": "河口"}
    study = replace(demo[0], buses=tuple(replace(bus, region=names[bus.region]) for bus in demo[0].buses))
    first, *others = write_report(tmp_path / "r.docx", study, demo[1], letterhead=Letterhead(number="N7"))
    assert [path.name for path in others] == ["r-01-_a_b.docx", "r-02-no_region_given.docx", "r-03-河口.docx"]
    assert sorted(tmp_path.iterdir()) == sorted([first, *others])
    assert {path.name for path in others} <= set(lines(first))
    assert sorted(relay for path in others for relay in drawn(path)) == sorted(study.relay)
    assert "Only these regions: 河口." in lines(others[2])
    assert docx.Document(others[2]).sections[0].header.paragraphs[0].text == "N7-3"


def test_a_narrowed_report_draws_only_its_scope(tmp_path, demo):
    scope = Scope(substations=("Quarry",))
    write_report(path := tmp_path / "a.docx", demo[0], scope.of(*demo), scope=scope)
    assert drawn(path) == ["Quarry-T1-10", "Quarry-T1-110"]


def test_users_text_stays_text(tmp_path):
    study = replace(load_study(late(tmp_path, HOSTILE)), name=HOSTILE)
    write_report(path := tmp_path / "a.docx", study, audit(study))
    assert HOSTILE in drawn(path)
    codes = docx.Document(path).element.body.xpath(".//w:fldSimple/@w:instr")
    assert {code.split()[0] for code in codes} == {"PAGEREF"}


def test_the_command_takes_a_letterhead_for_word_only(tmp_path):
    (tmp_path / "study").mkdir()
    words = [str(late(tmp_path / "study")), "--organisation", "Dispatch", "--out"]
    assert run("audit", *words, tmp_path / "a.docx").exit_code == 1
    assert lines(tmp_path / "a.docx")[0] == "Dispatch"
    assert run("audit", *words, tmp_path / "a.html").exit_code == 2
    assert not (tmp_path / "a.html").exists()


def test_the_diagram_follows_a_line_from_station_to_station(demo):
    study, result = demo
    found = routes(study, result, study.relays)
    drawn_pairs = {(each.backup, each.primary) for route in found for each in route.pairs}
    for route in found:
        assert [(p.backup, p.primary) for p in route.pairs] == list(pairwise(r.id for r in route.relays))
    # The demo's planted faults on its feeders.
    assert {
        ("Ferry-to-Saltmarsh", "Saltmarsh-to-Lighthouse"),
        ("Millbrook-to-Market", "Market-to-School"),
    } <= drawn_pairs
    shown = {relay.id for route in found for relay in route.relays}
    assert {relay.id for relay in study.relays if "-to-" in relay.id} <= shown


def test_a_column_is_widened_for_its_longest_word_at_the_cost_of_the_others():
    narrow, wide = markup.fitted([300, 8000], [["Side", "Remark"], ["secondary", "a few short words"]])
    assert narrow > 9 * 100 and narrow + wide == pytest.approx(8300, abs=2)  # a letter is about 100 twips


def test_a_row_taller_than_a_page_may_split():
    short, tall = (markup.table([[text]], [900], ("a", "b"), headed=False) for text in ("R1", "R1, " * 200))
    assert "cantSplit" in short and "cantSplit" not in tall


def test_every_report_says_once_what_a_remedy_keeps(tmp_path):
    folder, note = REGRESSIONS / "rules" / "14-terminal", "may break advisory ones"
    for name in ("a.html", "a.csv", "a.xlsx"):
        printed = run("audit", folder, "--all", "--out", tmp_path / name).stdout
        assert " ".join(printed.split()).count(note) == 1
    assert [(tmp_path / name).read_text("utf-8").count(note) for name in ("a.html", "a.csv")] == [1, 1]
    cells = (
        cell for sheet in openpyxl.load_workbook(tmp_path / "a.xlsx") for row in sheet.values for cell in row
    )
    assert sum(note in str(cell) for cell in cells) == 1
