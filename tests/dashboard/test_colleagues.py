"""What one visitor sees and prints after another has decided or saved."""

from dataclasses import replace
from zipfile import ZipFile

import docx
import pytest

from relaygraph.dashboard import launch, status
from relaygraph.dashboard.workspace import Workspace
from relaygraph.loader import load_study
from relaygraph.model import Accepted
from relaygraph.queries import open_store
from relaygraph.wording import Text
from support.small_study import TABLES, write
from support.visitor import Visitor, audited

ENTRY = Accepted(backup="R1", primary="R2", clause="5.3.2 a", reason="Short", approved_by="Li")
LABEL = Text("editing.took_notices")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    stages = TABLES["stages"].replace("1200,0.6", "1200,0.3")
    return replace(load_study(write(tmp_path_factory.mktemp("s"), stages=stages)), name="grid")


def edit(space, place, **values):
    space.replace_study(LABEL, space.study.with_stages([replace(space.study.stages[place], **values)]))


def test_a_withdrawal_reaches_downloads_pages_and_older_revisions(study, tmp_path, monkeypatch):
    study, target = replace(study, accepted=(ENTRY,)), str(tmp_path / "team.db")
    with open_store(target) as store:
        store.save(study, "grid")
        store.save(replace(study, accepted=(replace(ENTRY, reason="Reworded"),)), "grid")
    ann = Visitor(study, monkeypatch, target)
    assert ann.space.study.origin.number == 2
    ann.go("what_if")
    assert ann.space.audit.pair["R1", "R2"].accepted
    with open_store(target) as store:
        store.withdraw("grid", "R1", "R2", None, None, reason="Regraded")
        first = store.load("grid", 1)
    assert load_study(ann.download(tmp_path / "study.xlsx")).accepted == ()
    issue = ann.space.shown.now()
    assert not issue.audit.pair["R1", "R2"].accepted
    assert "Regraded" in issue.caveats[-1]
    ann.go("points")
    assert "no longer approved (1)" in ann.text
    ann.space.open_study(first)
    ann.run()
    assert (first.accepted, ann.space.study.accepted, ann.space.study.origin.number) == ((ENTRY,), (), 1)
    assert "The latest revision is grid@2" in ann.space.shown.now().caveats[0]

    with open_store(target) as store:
        store.accept_all("grid", [ENTRY], by="Li")
    ann.go("overview")  # with no download in between
    assert ann.space.audit.pair["R1", "R2"].accepted

    edited = Workspace(launch.Setup(audited(first.without("BC")), target, "en"), "b" * 64)
    status.greet(edited, None)
    assert edited.study.origin.number == 1  # an edited export is not given up for the latest


def test_a_merge_tells_settings_first_and_counts_positions(study, tmp_path):
    setup = launch.Setup(audited(study), str(tmp_path / "team.db"), "en")
    ann, bob = Workspace(setup, "a" * 64), Workspace(setup, "b" * 64)
    moved = tuple(replace(bus, diagram_x=float(n), diagram_y=7.0) for n, bus in enumerate(study.buses))
    bob.replace_study(LABEL, replace(study, buses=moved))
    edit(bob, 1, pickup_a=950.0)
    bob.save("grid", by="Bob")
    edit(ann, 0, pickup_a=1300.0)
    ann.save("grid", by="Ann")
    told = ann.notices[-1][0].say()
    assert told.endswith(f"900.0 → 950.0; positions on the diagram of {len(moved)} bus(es).")
    assert "export" not in told
    assert ann.shown.now().caveats == []


def test_a_report_lists_the_net_edits(study):
    space = Workspace(launch.Setup(audited(study), None, "en"), "a" * 64)
    for time_s in (0.77, 0.9):
        edit(space, 0, time_s=time_s)
    (caveat,) = space.shown.now().caveats
    assert (caveat.count("→"), caveat.endswith("0.3 → 0.9.")) == (1, True)
    edit(space, 0, time_s=0.3)
    assert space.shown.now().caveats == []


def test_proposed_points_stand_apart_and_hand_edits_get_an_order(study, tmp_path, monkeypatch):
    user = Visitor(replace(study, accepted=(replace(ENTRY, status="proposed"),)), monkeypatch)
    user.go("points")
    assert {"Proposed, awaiting approval (1)", "Accepted points (0)"} <= {tab.label for tab in user.app.tabs}
    edit(user.space, 0, time_s=0.9)
    edit(user.space, 1, time_s=0.4)
    user.go("documents")
    with ZipFile(user.download(tmp_path / "changed-notices.zip")) as archive:
        texts = [docx.Document(archive.open(n)).element.xpath("//w:t/text()") for n in archive.namelist()]
    assert ["Check of the order" in text for text in texts] == [True, True]
