"""The register, waivers, filters, repairs and documents, without a browser."""

import json
from dataclasses import replace
from io import BytesIO
from zipfile import ZipFile

import docx
import pytest

from relaygraph.dashboard.decisions import stationery
from relaygraph.dashboard.decisions.constraints import carried_over
from relaygraph.dashboard.keeping.plans import recorded_plan
from relaygraph.dashboard.keeping.work import from_text, to_text
from relaygraph.loader import load_study
from relaygraph.model import InputError
from relaygraph.queries import open_store
from relaygraph.wording import Text
from support.small_study import write
from support.visitor import Visitor

# Three equal delays in a row, so that no pair is graded.
TABLES = {
    "buses": 'id,kv,substation\nA,35,"North, 1"\nB,35,Mid\nC,35,South\nD,35,End',
    "sources": "id,bus,x1_ohm\nG,A,2",
    "lines": "id,from_bus,to_bus,length_km,x1_ohm\nAB,A,B,10,4\nBC,B,C,10,4\nCD,C,D,20,8",
    "relays": "id,bus,element,ct_ratio\nR1,A,AB,600/5\nR2,B,BC,600/5\nR3,C,CD,600/5",
    "stages": "relay,function,stage,pickup_a,time_s\n"
    "R1,phase_current,3,500,0.5\nR2,phase_current,3,400,0.5\nR3,phase_current,3,300,0.5",
}


@pytest.fixture
def study(tmp_path):
    (folder := tmp_path / "study").mkdir()
    return load_study(write(folder, **TABLES))


@pytest.fixture
def user(study, monkeypatch):
    return Visitor(study, monkeypatch)


def test_filters_go_to_the_url_and_come_from_it(user):
    user.go("points")
    user.set("multiselect", "Substation", ["North, 1", "Mid"])
    assert user.app.query_params["substation"] in ('"North, 1",Mid', ['"North, 1",Mid'])
    user.app.query_params.update(substation='"North, 1",<b>Gone', search="nothing like it")
    user.run()
    assert user.widget("multiselect", "Substation").value == ["North, 1"]
    assert "&lt;b&gt;Gone" in user.text
    assert user.app.tabs[0].label == "Open points (0)"


def test_many_points_are_accepted_under_a_real_clause_and_one_is_withdrawn(study, tmp_path, monkeypatch):
    def stored():
        with open_store(str(tmp_path / "store")) as store:
            return set(store.load(study.name).accepted)

    user = Visitor(study, monkeypatch, str(tmp_path / "store"))
    user.go("points")
    count = len([point for point in user.space.points if point.kind == "open"])
    user.widget("checkbox", f"All {count} rows of this list").check()
    user.fill({"Approved by": "Li", "Clause": "9.9.9", "Reason": "Short lines"})
    user.press("Accept these points")
    assert "9.9.9" in user.text
    assert not user.space.study.accepted
    user.fill({"Clause": "5.3.2 b"})
    user.press("Accept these points")
    assert len(stored()) == count > 1
    first, *rest = user.space.study.accepted
    user.go("points", list="accepted_points")
    user.widget("selectbox", "Entry").set_value(0)
    user.press("Withdraw")
    assert "give a reason" in user.text
    user.fill({"Why it is withdrawn": "Reviewed"})
    user.press("Withdraw")
    assert set(user.space.study.accepted) == stored() == set(rest)
    assert not user.space.audit.pair[first.backup, first.primary].accepted


def test_a_finding_is_waived_and_the_waiver_taken_back(user):
    def waived():
        return {(each.code, each.subject) for each in user.space.audit.findings if each.status == "waived"}

    user.go("points", list="open_findings")
    user.widget("multiselect", "Findings to waive").set_value([0])
    user.press("Waive")
    assert "Give a name and a reason" in user.text
    user.fill({"Waived by": "Li", "Why the rule need not hold": "Agreed"})
    user.press("Waive")
    (waiver,) = user.space.study.waivers
    assert "Not saved yet" in user.text
    assert waived() == {(waiver.code, waiver.subject)}
    user.go("points", list="waived_findings")
    assert "Waivers that are not saved yet" in user.text
    user.widget("selectbox", "Waiver").set_value(0)
    user.press("Take the waiver back")
    assert not waived()


def test_settings_come_with_their_calculation(user):
    user.go("plan", method="settings")
    user.press("Work out the settings")
    assert "Calculation" in [tab.label for tab in user.app.tabs]
    ((record, plan),) = user.space.work.plans
    assert recorded_plan(json.loads(json.dumps(record))) == plan
    user.press("Adopt this plan")
    assert user.space.audit.summary["none"] == 0


def test_a_repair_for_one_mode_outlasts_a_restart_and_is_not_adopted(user):
    user.go("plan", method="repair")
    user.app.selectbox[0].options.append("strong")  # as typing it does
    user.app.selectbox[0].set_value("strong")
    user.widget("multiselect", "Relays whose settings are locked").set_value(["R3"])
    user.press("Find a repair")
    ((_, plan),) = user.space.work.plans
    user.space.work = from_text(to_text(user.space.work), user.space.auditor)
    user.space.kept.clear()
    user.go("plan")
    assert user.space.work.plans[0][1] == plan
    assert plan.back.changes
    assert user.widget("multiselect", "Relays whose settings are locked").value == ["R3"]
    assert "temporary settings for the mode strong" in user.text
    assert "Adopt this plan" not in [button.label for button in user.app.button]


def test_constraints_outlast_an_edit_and_do_not_take_it_back(study):
    first, *others = study.buses
    constrained = replace(study, buses=(replace(first, priority=5), *others))
    edited = study.with_stages([replace(study.stages[0], locked=True)])
    edited = replace(edited, buses=(replace(first, load_mw=9), *others))
    found = carried_over(study, constrained, edited)
    assert (found.buses[0].priority, found.buses[0].load_mw, found.stages) == (5, 9, edited.stages)


def words_of(file):
    return "\n".join(docx.Document(file).element.xpath("//w:t/text()"))


def template_with(text):
    (file := docx.Document()).add_paragraph(text)
    file.save(content := BytesIO())
    return content.getvalue()


@pytest.mark.parametrize("content", [b"", b"no zip", template_with("{{nonsense}}")], ids=len)
def test_a_bad_template_is_refused_under_its_own_name(content):
    with pytest.raises(InputError, match=r"ours\.docx"):
        stationery.tried_template("ours.docx", content)


def test_a_relays_notice_has_the_template_the_letterhead_and_the_old_value(user, tmp_path):
    space = user.space
    template = stationery.tried_template("ours.docx", template_with("Form 7 of {{organisation}}"))
    space.draft["letterhead"] = {"organisation": "East Grid"} | template
    space.replace_study(
        Text("editing.took_notices"), space.study.with_stages([replace(space.study.stages[0], time_s=1.37)])
    )
    user.go("relay", relay="R1")
    words = words_of(user.download(tmp_path / "notice-R1.docx"))
    assert "Form 7 of East Grid" in words.replace("\n", "")
    assert "\n0.5\n1.37\n" in words


def test_from_a_repair_to_downloaded_notices(user, tmp_path):
    def notices():
        with ZipFile(user.download(tmp_path / "changed-notices.zip")) as archive:
            return {name: words_of(archive.open(name)) for name in archive.namelist()}

    user.go("documents")
    assert "No setting has changed" in user.text
    user.fill({"Organisation": "East <Grid> {{x}}", "Document number": "2026-7"})
    user.run()
    before = user.space.study
    user.go("plan", method="repair")
    user.press("Find a repair")
    for view in ("clearing", "left", "diagram"):
        user.app.query_params["view"] = view
        user.run()
    proposed = notices()
    user.press("Adopt this plan")
    after = user.space.study
    assert user.space.audit.summary["none"] == 0
    changed = [relay for relay in after.relay if after.stages_of[relay] != before.stages_of[relay]]
    assert sorted(proposed) == [f"{relay}.docx" for relay in changed]
    assert len(changed) > 1
    assert all("East <Grid> {{x}}" in text and "2026-7" in text for text in proposed.values())
    user.space.kept.clear()  # as a reload does
    user.go("documents")
    assert notices() == proposed
    user.set("radio", "Language / 语言", "zh")
    assert len(ZipFile(user.download(tmp_path / "all-notices.zip")).namelist()) == 3
    assert "整定计算书" in words_of(user.download(tmp_path / "calculation-book.docx"))
    assert "East <Grid> {{x}}" in words_of(user.download(tmp_path / "report.docx"))
