"""The pages without a browser: odd studies, and work that is interrupted."""

from dataclasses import replace

import pytest

from relaygraph.dashboard.frame import PAGES
from relaygraph.faults import fault_results
from relaygraph.loader import demo_study, load_study
from relaygraph.queries import find_pairs
from support import REGRESSIONS
from support.built_audits import INDUCED, VERDICT_CASES
from support.small_study import write
from support.visitor import Visitor


def quick_demo():
    study = demo_study()
    return replace(study, options=replace(study.options, outages=0))


@pytest.fixture
def user(monkeypatch):
    return Visitor(demo_study(), monkeypatch)


@pytest.mark.parametrize(
    ("odd", "told"),
    [
        (lambda s: replace(s, stages=()), "No relay has a setting yet"),
        (lambda s: replace(s, relays=s.relays[:1], stages=s.stages_of[s.relays[0].id]), "No pair was found"),
        (lambda s: replace(s, fault_results=fault_results(s, find_pairs(s))), "for the given faults only"),
    ],
)
def test_every_page_of_an_odd_study(tmp_path, monkeypatch, odd, told):
    user, seen = Visitor(odd(load_study(write(tmp_path))), monkeypatch), ""
    for page in (*PAGES, "plan"):
        user.go(page)
        seen += user.text
    user.press("Run the planner")
    seen += user.text
    assert told in seen


def test_a_wrong_trip_on_every_page(monkeypatch):
    user = Visitor(load_study(INDUCED), monkeypatch)
    assert "RC earth current III over RA, not its neighbour" in user.text
    user.press("Points")
    assert any(tab.label.startswith("Faults never cleared") for tab in user.app.tabs)
    user.space.chosen = "RC", "RA", "earth_current", 3
    user.press("Pair")
    assert "Stages against time" in user.text
    assert "--sequence" in user.text
    user.press("What if")
    assert any("RC earth current III over RA" in each for each in user.widget("selectbox", "Point").options)


def test_a_wrong_trip_between_neighbours_keeps_the_pairs_charts(monkeypatch):
    user = Visitor(load_study(VERDICT_CASES / "8-timer-runs-on"), monkeypatch)
    user.space.chosen = "RA", "RB", "phase_current", 3
    user.press("Pair")
    assert "Stages against time" in user.text
    assert "Time against distance" in user.text
    assert "not the scenario of the worst fault" not in user.text


def test_one_button_accepts_what_the_standard_allows(monkeypatch):
    user = Visitor(load_study(REGRESSIONS / "rules" / "14-terminal"), monkeypatch)
    user.go("points", list="allowed_points")
    user.press("Accept all of these")
    assert "Name who approves" in user.text
    user.widget("text_input", "Approved by").set_value("Li")
    user.press("Accept all of these")
    assert [(entry.clause, entry.approved_by) for entry in user.space.study.accepted] == [("5.3.2 a", "Li")]
    assert not user.space.audit.pair["R", "TH"].blocks


def test_a_contradiction_is_shown(monkeypatch):
    user = Visitor(quick_demo(), monkeypatch)
    user.go("plan", view="points")
    user.press("Run the planner", "Forbid")
    assert any(
        "rg-bad" in each.proto.body and "Millbrook-to-Oakfield" in each.proto.body
        for each in user.app.get("html")
    )


def test_an_outage_ends_the_plan_but_not_its_constraints(monkeypatch):
    user = Visitor(quick_demo(), monkeypatch)
    before = user.space.audit.summary["none"]
    user.press("Plan")
    user.widget("multiselect", "Relays whose settings are locked").set_value(["Ferry-to-Boatyard"])
    user.press("Run the planner", "What if")
    user.set("selectbox", "Element", "Saltmarsh-Lighthouse")
    user.press("Take it out")
    assert "without supply: 1, among them Lighthouse-35" in user.text
    assert user.space.audit.summary["none"] == before - 1
    assert 'rg-good"' not in user.text
    user.press("Plan")
    assert "Adopt this plan" not in [button.label for button in user.app.button]
    user.press("Run the planner", "Adopt this plan")
    assert "Plan adopted" in user.text
    assert not user.space.study.element["Saltmarsh-Lighthouse"].in_service
    assert all(stage.locked for stage in user.space.study.stages_of["Ferry-to-Boatyard"])
    assert "Saltmarsh-Lighthouse" in user.space.shown.now().caveats[0]
    user.press("Undo", "Undo")
    assert (user.space.study, user.space.shown.now().caveats) == (quick_demo(), [])


def test_a_stage_that_is_switched_off_is_no_success(user):
    user.press("What if")
    user.widget("checkbox", "In service").uncheck()
    user.press("Apply")
    assert "s, out of service." in user.text
    assert 'rg-good"' not in user.text


def test_filters_that_leave_nothing_give_no_report(user):
    user.press("Points")
    user.widget("multiselect", "Substation").set_value([user.space.study.bus["Lighthouse-35"].substation])
    user.set("multiselect", "Voltage (kV)", ["220"])
    assert "No bus meets all of these filters" in user.text
    assert not user.app.get("download_button")


def test_a_good_stage_or_scenario_does_not_hide_a_bad_pair(user):
    user.space.chosen = "Millbrook-to-Oakfield", "Oakfield-to-Highmoor", "phase_current", 1
    user.press("Pair")
    user.set("selectbox", "Fault type", "2ph")
    assert "not the scenario of the worst fault" in user.text
    user.set("selectbox", "Stage", ("phase_current", 3))
    assert "The pair as a whole: × not coordinated" in user.text


def test_the_scenario_outlasts_a_change_of_language(user):
    user.space.chosen = "Millbrook-to-Oakfield", "Oakfield-to-Highmoor", "phase_current", 1
    user.press("Pair")
    user.set("selectbox", "Fault type", "2ph-earth")
    user.set("radio", "Language / 语言", "zh")
    assert user.widget("selectbox", "故障类型").value == "2ph-earth"


def test_every_page_in_chinese(user):
    user.set("radio", "Language / 语言", "zh")
    for name, words in {
        "overview": "不完全配合",
        "points": "签署报告",
        "pair": "分支系数",
        "what_if": "修改定值",
        "plan": "时间上限",
        "data": "上传算例",
        "documents": "定值通知单",
    }.items():
        user.go(name)
        assert any(
            words.encode() in each.proto.SerializeToString() for each in user.app.main if each.proto
        ), name


def test_the_overview_lists_the_open_questions(tmp_path, monkeypatch):
    questions = "table,subject,reason,item,place\nrelays,R2,not_understood,<b>X9,n.csv!D14"
    text = Visitor(load_study(write(tmp_path, questions=questions)), monkeypatch).text
    assert "n.csv!D14" in text
    assert "&lt;b&gt;X9" in text
    assert "<b>X9" not in text
