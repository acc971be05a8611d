"""Building and mending a study: the logic alone, then through the pages."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from relaygraph.checker import Auditor
from relaygraph.dashboard import launch
from relaygraph.dashboard.editing import answers, intake
from relaygraph.dashboard.editing.pasting import pasted_rows
from relaygraph.dashboard.editing.tables import Tables
from relaygraph.dashboard.editing.uploads import Upload
from relaygraph.dashboard.editing.view import View, signs
from relaygraph.loader import demo_study, load_study, write_study
from relaygraph.loader.study_format.tables import TABLES
from relaygraph.model import InputError, Origin, Question, Study
from support import ROOT
from support.small_study import write

FIVE_BUSES = {
    "buses": "A,35\nB,35\nC,35\nD,35\nE,35",
    "sources": "电源名称,母线,正序电抗(Ω)\nG,A,4",
    "lines": "AB,A,B,10,4\nBC,B,C,10,4\nCD,C,D,10,4\nDE,D,E,10,4",
    "relays": "R1,A,AB\nR2,B,BC",
    "stages": "relay,function,stage,pickup_a,time_s\nR1,过流,III,600,1.2\nR2,过流,3,400,600 ms",
}
# R1's CT is 600/5, so 10 A is 1200 A.
NOTICE = (
    "定值通知单（二次值）\n设备名称：R1\n定值名称,定值\n过流Ⅲ段定值,10A\n过流Ⅲ段时间,0.9s\nKQ7,1\n".encode()
)


@pytest.fixture
def study(tmp_path):
    return load_study(write(tmp_path))


@pytest.mark.parametrize("lang", ["en", "zh"])
def test_retyping_every_cell_as_shown_changes_nothing(lang):
    tables = Tables(demo := demo_study(), {})
    for table in TABLES:
        view = View(tables, table, list(tables.rows(table)), tables.columns(table), {}, lang)
        typed = {n: {name: cells[n] for name, cells in view.cells.items()} for n in range(len(view.keys))}
        view.take(tables, {"edited_rows": typed})
    assert tables.applied() == demo


def test_an_error_is_marked_in_its_cell_and_mended_there(study):
    asked = Question(table="relays", subject="R2", reason="ask the depot", item="CT")
    study = replace(study, origin=Origin("grid", 3, "abc"), questions=(asked,))
    tables = Tables(study, {})
    keys, columns = list(tables.rows("lines")), tables.columns("lines")
    tables.set("lines", keys[1], {"x1_ohm": "-4"})
    tables = Tables(study, json.loads(json.dumps(tables.edits)))
    view = View(tables, "lines", keys, columns, signs(tables.check().marks, "lines", columns, "en"), "en")
    assert view.cells["x1_ohm"] == ["8", "✖ ERROR ▶ -4"]
    assert [bool(words) for words in view.cells["!"]] == [False, True]
    view.take(tables, {"edited_rows": {1: {"x1_ohm": "✖ ERROR ▶ 4.5"}}})
    new = tables.applied()
    assert (new.lines[1].x1_ohm, new.name, new.origin, new.questions) == (
        4.5,
        study.name,
        study.origin,
        (asked,),
    )


def test_the_grids_reports_add_up_once_and_spare_another_tabs_edits(study):
    tables = Tables(study, {})
    view = View(tables, "buses", list(tables.rows("buses")), ["id", "kv"], {}, "en")
    view.take(tables, {"added_rows": [{"id": "E"}]})
    tables.add("buses", [{"id": "F", "kv": "10"}])
    view.take(tables, {"added_rows": [{"id": "E", "kv": "35"}, {}], "deleted_rows": [3]})
    assert {bus.id: bus.kv for bus in tables.applied().buses} == {
        "A": 110,
        "B": 110,
        "C": 110,
        "E": 35,
        "F": 10,
    }


def test_a_draft_keeps_what_changed_elsewhere_meanwhile(study):
    tables = Tables(study, {})
    tables.set("stages", *tables.search("stages", "r2 900", "en"), {"time_s": "0.2"})
    moved = replace(study, stages=(replace(study.stages[1], pickup_a=950.0), study.stages[0]))
    stage = Tables(moved, tables.edits).applied().stages[0]
    assert (stage.relay, stage.pickup_a, stage.time_s) == ("R2", 950, 0.2)
    assert Tables(replace(study, stages=study.stages[:1]), tables.edits).orphan_count == 1


@pytest.mark.parametrize("text", ["id\tfrom_bus\tlength (m)\nL\tA\t900", "L\tA\tB", 'L\t"A'])
def test_a_paste_that_would_lose_or_misread_a_cell_is_refused(text):
    with pytest.raises(InputError):
        pasted_rows(text, TABLES["lines"], ["id", "from_bus"])


def test_notices_replace_the_stages_of_their_relays_alone(study):
    files = [Upload("../n.csv", NOTICE.replace("过流Ⅲ段时间".encode(), b"TQ3").replace(b"KQ7,1\n", b""))]
    asked = next(q for q in intake.read_notices(files, (), "en", study).questions if q.item == "TQ3")
    reading = intake.read_notices(files, [answers.answer(asked, "过流Ⅲ段时间")], "en", study)
    stages = {(s.relay, s.stage): (s.pickup_a, s.time_s) for s in reading.study.stages}
    assert (stages, reading.questions) == ({("R1", 3): (1200, 0.9), ("R2", 2): (900, 0.3)}, ())
    assert "R1 phase current II" in reading.remarks[-1].say("en")
    assert intake.read_notices(files, [answers.answer(asked, "qq")], "en", study).study is None


@pytest.mark.parametrize("name", ["a.xlsx", "a (mended).xlsx"])
def test_a_mended_workbook_replaces_the_old_one(study, tmp_path, name):
    files = []
    for batch, (called, x1_ohm) in enumerate([("a.xlsx", -4.0), (name, 5.0)]):
        lines = (study.lines[0], replace(study.lines[1], x1_ohm=x1_ohm))
        write_study(replace(study, lines=lines), path := tmp_path / "book.xlsx")
        files.append(Upload(called, path.read_bytes(), batch))
    assert [line.x1_ohm for line in intake.read_study(files, (), "en").study.lines] == [8, 5]


def test_a_model_is_imported_answered_and_updated():
    files = [Upload(p.name, p.read_bytes()) for p in (ROOT / "tests/loader/grids/psse").glob("district.*")]
    first = intake.read_model(files, (), "en", stages=True)
    assert {stage.pending for stage in first.study.stages if stage.function != "unit"} == {True}
    old, asked = replace(first.study, name="ours"), first.questions[0]
    again = intake.read_model(files, [answers.answer(asked, "确认")], "en", old)
    assert (again.study.name, again.study.stages, again.renewal.changes) == ("ours", old.stages, ())
    assert asked not in again.questions
    refused = intake.read_model([Upload("a.raw", b"0"), Upload("b.raw", b"0")], (), "en")
    assert "relaygraph-" not in " ".join(each.say("en") for each in (refused.refusal, *refused.problems))


def visit(study, monkeypatch, **params):
    monkeypatch.setattr(launch, "setups", [launch.Setup(Auditor(study), None, "en")])
    app = AppTest.from_file(str(Path(launch.__file__).with_name("app.py")), default_timeout=60)
    app.query_params.update(params)
    assert not app.run().exception
    return app, app.session_state["workspace"]


def widget(app, kind, label):
    return next(each for each in app.get(kind) if each.label == label)


def press(app, label):
    assert not widget(app, "button", label).click().run().exception


def test_five_buses_from_nothing(study, monkeypatch):
    app, space = visit(study, monkeypatch, page="tables")
    app.text_input(key="new_study_name").set_value("five")
    press(app, "Start from nothing")
    for table, text in FIVE_BUSES.items():
        assert widget(app, "button", "Apply and audit").disabled or table == "stages"
        widget(app, "selectbox", "Table").set_value(table).run()
        app.text_area[0].set_value(text.replace(",", "\t"))
        press(app, "Add these rows")
    kept = json.loads(json.dumps(space.draft["tables"]["edits"]))
    press(app, "Apply and audit")
    assert space.study == Tables(Study(), kept).applied()
    assert (space.study.name, [bus.id for bus in space.study.buses]) == ("five", list("ABCDE"))
    assert [stage.time_s for stage in space.study.stages] == [1.2, 0.6]
    assert [(c.backup, c.primary, c.verdict) for c in space.audit.pairs] == [("R1", "R2", "full")]


def test_notices_answer_audit(study, monkeypatch):
    app, space = visit(study, monkeypatch, page="data", upload="notices")
    app.file_uploader[0].set_value([("n.csv", NOTICE, "text/csv")]).run()
    widget(app, "selectbox", "Meaning").set_value("harmless")
    press(app, "Read again with these answers")
    press(app, "Audit it")
    assert [(s.stage, s.pickup_a, s.time_s) for s in space.study.stages_of["R1"]] == [(3, 1200, 0.9)]
    assert ([a.item for a in space.study.answers], space.study.open_questions) == (["KQ7"], ())
    assert (len(space.history), space.study.name) == (2, study.name)
