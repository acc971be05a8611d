"""Addresses, kept work and saves, without a browser."""

import os
import threading
from dataclasses import replace
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from relaygraph.checker import Auditor
from relaygraph.dashboard import launch
from relaygraph.dashboard.keeping import pending, versions
from relaygraph.dashboard.workspace import Workspace
from relaygraph.loader import load_study
from relaygraph.model import Accepted, InputError, Waiver
from relaygraph.queries import open_store
from relaygraph.wording import Text
from support.small_study import TABLES, write

ANN, BOB = "a" * 64, "b" * 64
R1, R2 = ("R1", "phase_current", 2), ("R2", "phase_current", 2)
LABEL = Text.of("dashboard.took_out", element="线路")


@pytest.fixture(scope="module")
def auditor(tmp_path_factory):
    stages = TABLES["stages"].replace("1200,0.6", "1200,0.3")
    return Auditor(replace(load_study(write(tmp_path_factory.mktemp("s"), stages=stages)), name="grid"))


def edit(space, key, **values):
    changed = space.auditor.copy()
    changed.change(replace(space.study.stage(key), **values))
    space.push(LABEL, changed)


def test_work_survives_a_restart_for_its_visitor_alone(auditor, tmp_path):
    def visit(token):
        return Workspace(launch.Setup(auditor, None, "en", tmp_path), token)

    ann = visit(ANN)
    edit(ann, R1, time_s=0.9)
    ann.replace_study(LABEL, ann.study.without("BC"))
    ann.draft["note"] = ["半"]
    ann.keep()
    again = visit(ANN)
    assert (again.study, again.audit.pairs, again.draft) == (ann.study, ann.audit.pairs, {"note": ["半"]})
    again.undo()
    assert (again.study.stage(R1).time_s, again.history[-1].label) == (0.9, LABEL)
    assert again.audit.pairs == Auditor(again.study).audit.pairs
    assert visit(BOB).study == auditor.study
    (file,) = tmp_path.iterdir()
    assert ANN not in file.name + file.read_text("utf-8")
    os.utime(file, (0, 0))
    assert visit(ANN).study == auditor.study
    assert not file.exists()


def test_two_tabs_of_one_visitor_lose_nothing(auditor, tmp_path):
    setup = launch.Setup(auditor, None, "en", tmp_path)
    one, other = Workspace(setup, ANN), Workspace(setup, ANN)
    edit(one, R1, time_s=0.9)
    edit(other, R2, time_s=0.2)
    assert [stage.time_s for stage in Workspace(replace(setup), ANN).study.stages] == [0.9, 0.2]


def test_work_that_cannot_be_read_or_written_is_told(auditor, tmp_path):
    setup = launch.Setup(auditor, None, "en", tmp_path)
    edit(Workspace(setup, ANN), R1, time_s=0.9)
    next(tmp_path.iterdir()).write_text('{"format": 1')
    assert "could not be read" in Workspace(replace(setup), ANN).notices[0][0].say()
    (aside,) = tmp_path.glob("*.unread")
    edit(space := Workspace(replace(setup, work_folder=aside), ANN), R1, time_s=0.9)
    assert "will not survive" in space.notices[0][0].say()


def test_edits_are_carried_to_a_changed_study_only_when_asked(auditor, tmp_path):
    edit(Workspace(launch.Setup(auditor, None, "en", tmp_path), ANN), R1, time_s=0.9)
    changed = auditor.copy()
    changed.change(replace(auditor.study.stage(R2), time_s=0.1))
    ann = Workspace(launch.Setup(changed, None, "en", tmp_path), ANN)
    assert (ann.is_outdated, [stage.time_s for stage in ann.study.stages]) == (True, [0.9, 0.3])
    ann.carry_over()
    assert (ann.is_outdated, [stage.time_s for stage in ann.study.stages]) == (False, [0.9, 0.1])


def test_decisions_are_stored_at_once_and_saves_merge_or_clash(auditor, tmp_path):
    setup = launch.Setup(auditor, str(tmp_path / "team.db"), "en")
    ann, bob, eve = (Workspace(setup, letter * 64) for letter in "abe")
    ann.accept([Accepted(backup="R1", primary="R2", clause="5.3.2 a", reason="Short")], LABEL)
    assert (len(ann.history), len(ann.study.accepted), ann.study.origin.number) == (1, 1, 1)
    edit(bob, R2, pickup_a=950.0)
    edit(eve, R2, pickup_a=800.0)
    edit(ann, R1, pickup_a=1300.0)
    bob.save("grid", by="Bob")
    ann.save("grid", by="Ann")
    assert [stage.pickup_a for stage in ann.study.stages] == [1300, 950]
    with pytest.raises(InputError, match=r"(?s)R2.*950.*800.*Your edits are still here"):
        eve.save("grid", by="Eve")
    assert eve.study.stage(R2).pickup_a == 800
    edit(ann, R1, pickup_a=1400.0)
    assert ann.study.origin.number == 3  # so that her own save is no clash
    ann.undo()
    ann.undo()  # a save is not taken back
    ann.withdraw(ann.study.accepted[0], "Regraded")
    with open_store(setup.store) as store:
        assert [each.action for each in store.decisions("grid")] == ["accept", "withdraw"]
        assert store.load("grid") == ann.study
    eve.open(Auditor(auditor.study.without("BC")))
    with pytest.raises(InputError, match="not taken from"):
        eve.save("grid", by="Eve")


def test_a_withdrawal_needs_no_new_audit(auditor, monkeypatch):
    entered = Auditor(
        replace(
            auditor.study, accepted=(Accepted(backup="R1", primary="R2", clause="5.3.2 a", reason="Short"),)
        )
    )
    space = Workspace(launch.Setup(entered, None, "en"), ANN)
    monkeypatch.setattr(versions, "Auditor", None)
    space.withdraw(space.study.accepted[0], "Regraded")
    assert (space.audit, space.auditor.study.accepted) == (auditor.audit, ())
    assert entered.audit.pair["R1", "R2"].accepted


def test_waivers_and_positions_need_no_new_audit_but_a_voltage_does(auditor, monkeypatch):
    space = Workspace(launch.Setup(auditor, None, "en"), ANN)
    monkeypatch.setattr(pending, "_SMALL_RELAYS", 0)
    monkeypatch.setattr(versions, "Auditor", None)
    found = next(each for each in auditor.audit.findings if each.status != "pass")
    waiver = Waiver(code=found.code, subject=found.subject, reason="Known")
    space.replace_study(LABEL, replace(space.study, waivers=(waiver,)))
    first, *others = space.study.buses
    space.replace_study(LABEL, replace(space.study, buses=(replace(first, diagram_x=5.0), *others)))
    assert (len(space.history), space.auditor.study) == (3, space.study)
    assert space.audit == Auditor(space.study).audit != auditor.audit
    assert not pending.is_quick(space.study, replace(space.study, buses=(replace(first, kv=35), *others)))


@pytest.fixture
def gate(monkeypatch):
    """Every study counts as large, and its audit waits until this is set."""
    event = threading.Event()
    monkeypatch.setattr(pending, "_SMALL_RELAYS", 0)
    monkeypatch.setattr(versions, "Auditor", lambda *a, **k: event.wait(60) and Auditor(*a, **k))
    yield event
    event.set()


def finish(space, gate):
    gate.set()
    space.collect()
    while space.work.auditing:
        space.collect(within_s=60)


def longer(study, place):
    return replace(
        study, lines=tuple(replace(e, length_km=99.0) if n == place else e for n, e in enumerate(study.lines))
    )


def test_edits_made_during_a_long_audit_are_all_kept_also_over_a_restart(auditor, tmp_path, gate):
    setup = launch.Setup(auditor, None, "en", tmp_path)
    ann = Workspace(setup, ANN)
    ann.replace_study(LABEL, longer(ann.study, 0))
    ann.replace_study(LABEL, longer(ann.study, 1))
    assert ann.study == auditor.study
    edit(ann, R1, time_s=0.9)
    for space in (Workspace(replace(setup), ANN), ann):
        finish(space, gate)
        assert ([line.length_km for line in space.study.lines], space.study.stage(R1).time_s) == (
            [99, 99],
            0.9,
        )
        assert space.audit.pairs == Auditor(space.study).audit.pairs


def test_a_long_audit_that_is_stopped_or_refused_gives_the_draft_back(auditor, gate):
    ann = Workspace(launch.Setup(auditor, None, "en"), ANN)
    ann.draft["tables"] = "typed"
    ann.replace_study(LABEL, longer(ann.study, 0), spent=["tables"])
    assert not ann.work.has_input
    pending.stop(ann.work)
    ann.replace_study(LABEL, replace(ann.study, waivers=(Waiver(code="XX99", reason="?"),)), spent=["tables"])
    finish(ann, gate)
    assert "XX99" in ann.notices[0][0].say()
    assert (ann.study, ann.draft) == (auditor.study, {"tables": "typed"})


def test_the_address_leads_and_follows(auditor, monkeypatch):
    monkeypatch.setattr(launch, "setups", [launch.Setup(auditor, None, "en")])
    app = AppTest.from_file(str(Path(launch.__file__).with_name("app.py")), default_timeout=60)
    app.query_params.update(page="what_if", relay="R2", stage="junk", lang="zh")
    assert not app.run().exception
    assert (app.selectbox[0].label, app.selectbox[0].value) == (Text("report.relay").say("zh"), "R2")
    app.selectbox[0].set_value("R1").run()
    assert app.query_params["relay"] in ("R1", ["R1"])
    app.query_params["relay"] = "R2"  # as Back does
    assert app.run().selectbox[0].value == "R2"
