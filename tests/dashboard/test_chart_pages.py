"""The pages of a relay, a path and a pair, opened by their URLs."""

import threading
from dataclasses import replace
from pathlib import Path
from zipfile import ZipFile

import pytest
from streamlit.testing.v1 import AppTest

from relaygraph.checker import Auditor, remedy_effects
from relaygraph.dashboard import launch, widgets
from relaygraph.dashboard.charting import remedies
from relaygraph.dashboard.keeping import pending
from relaygraph.dashboard.screens import page_points
from relaygraph.loader import demo_study, load_study
from relaygraph.model import Question, StageKey
from support.built_audits import VERDICT_CASES

RA_II = StageKey("RA", "phase_current", 2)


@pytest.fixture(scope="module")
def auditor():
    """At 900 A, RA reaches past RB's stage I, which it sees as 1,000 A."""
    study = load_study(VERDICT_CASES / "infeed-chart")
    study = study.with_stages([replace(study.stage(RA_II), pickup_a=900)])
    return Auditor(replace(study, relays=tuple(replace(each, ct_ratio=120) for each in study.relays)))


@pytest.fixture
def visit(auditor, monkeypatch):
    def opened(page, auditor=auditor, **params):
        monkeypatch.setattr(launch, "setups", [launch.Setup(auditor, None, "en")])
        app = AppTest.from_file(str(Path(launch.__file__).with_name("app.py")), default_timeout=60)
        app.query_params.update(page=page, **params)
        return ran(app)

    return opened


def ran(app):
    assert not app.run().exception
    return app


def text(app):
    return "".join(each.proto.body for each in app.get("html"))


def widget(app, kind, label):
    return next(each for each in app.get(kind) if each.label == label)


def param(app, name):
    value = app.query_params[name]
    return value[0] if isinstance(value, list) else value


def test_a_large_study_shows_its_pair_before_the_side_effects(visit, monkeypatch):
    whole, gate = text(visit("pair").main), threading.Event()
    monkeypatch.setattr(pending, "_SMALL_RELAYS", 0)
    monkeypatch.setattr(remedies, "remedy_effects", lambda *given: gate.wait(60) and remedy_effects(*given))
    app = visit("pair")
    assert "still being worked out" in text(app)
    assert any(str(button.key).startswith("remedy_") for button in app.button)
    gate.set()
    app.session_state["workspace"].kept["effects"].result()
    assert text(ran(app).main) == whole


def test_a_relay_has_secondary_values_and_links_to_its_points(visit):
    app = visit("relay", relay="RB")
    assert "<td>5000 A</td><td>41.667 A</td><td>0 s</td>" in text(app)
    widget(app, "button", "× phase current II").click()
    assert "Time against distance" in text(ran(app))
    assert app.session_state["workspace"].chosen == ("RA", "RB", "phase_current", 2)


def test_a_relays_notice_is_its_own(visit, monkeypatch, tmp_path):
    monkeypatch.setattr(widgets, "download", lambda _, name, write: write(tmp_path / name))
    visit("relay", relay="RB")
    content = ZipFile(tmp_path / "notice-RB.docx").read("word/document.xml").decode()
    assert "41.6" in content  # 5,000 A over 120
    assert ">7.5" not in content  # RA's 900 A


def test_a_relay_has_its_own_questions_only(visit, auditor):
    asked = [
        Question(table="relays", subject=r, reason="not_understood", item=f"<b>{r}9") for r in ("RA", "RB")
    ]
    seen = text(visit("relay", Auditor(replace(auditor.study, questions=tuple(asked))), relay="RB"))
    table = seen.rpartition("Open questions")[2]
    assert "&lt;b&gt;RB9" in table
    assert "RA9" not in table


@pytest.mark.parametrize(
    ("page", "params", "told"),
    [
        ("relay", {"relay": "<i>"}, "no relay &lt;i&gt;"),
        ("path", {"r1": "RB", "r2": "RA"}, "RA is not a primary ahead of RB"),
        ("path", {"r1": "RA", "mode": "gone", "type": "9ph"}, "The mode gone does not apply"),
        ("pair", {"mode": "gone", "tab": "x"}, "The mode gone does not apply"),
    ],
)
def test_a_link_that_no_longer_fits_says_so(visit, page, params, told):
    assert told in text(visit(page, **params))


@pytest.mark.parametrize("page", ["path", "pair"])
def test_an_edit_beside_the_chart_moves_it(visit, page):
    app = visit(page, type="3ph")
    assert "not coordinated" in app.get("plotly_chart")[0].proto.spec
    widget(app, "number_input", "Pickup (A, primary)").set_value(1200.0)
    widget(app, "button", "Set and redraw").click()
    assert "not coordinated" not in ran(app).get("plotly_chart")[0].proto.spec
    assert app.session_state["workspace"].study.stage(RA_II).pickup_a == 1200


def test_a_pairs_url_and_the_side_effects_of_its_remedies(visit):
    app = visit("pair", tab="sequence")
    assert widget(app, "checkbox", "The primary's breaker fails")
    assert text(app).count("nothing else better or worse") == 2  # the study has one pair
    widget(app, "selectbox", "Fault type").set_value("2ph")
    assert param(ran(app), "type") == "2ph"


def test_a_path_names_the_relay_that_has_no_curve(visit, auditor):
    assert "No curve" not in text(visit("path", r1="RA", r2="RB"))
    deaf = auditor.copy()
    deaf.change(*(replace(stage, pickup_a=1e6) for stage in deaf.study.stages_of["RA"]))
    assert "no trip is found for these faults: RA." in text(visit("path", deaf, r1="RA", r2="RB"))


def test_a_long_list_shows_more_than_its_first_stage(visit, monkeypatch):
    """The demo's worst stage has two pairs."""
    monkeypatch.setattr(page_points, "_MOST_ROWS", 2)
    monkeypatch.setattr(page_points, "_ROWS_EACH", 1)
    app = visit("points", Auditor(demo_study()))
    assert list(app.dataframe[0].value["No."]) == [1, 2]
    assert "Shown: 2 of" in text(app)
