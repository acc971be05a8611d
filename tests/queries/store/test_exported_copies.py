"""A merge starts from what the copy held. In radial-35kv, R-AB's stage III has 0.9 s."""

from dataclasses import replace

import pytest

from relaygraph.loader import load_study, write_study
from relaygraph.model import Accepted, Origin, StageKey
from relaygraph.queries import StoreError
from support.cli import run


@pytest.fixture
def address(tmp_path):
    return str(tmp_path / "grid.db")


def timed(study, relay, time_s):
    return study.with_stages([replace(study.stage(StageKey(relay, "phase_current", 3)), time_s=time_s)])


def edit(store, time_s):
    query = "MATCH (s:RgStage {relay: 'R-AB', stage: 3}) SET s.time_s = $time_s"
    store._database.writing(lambda transaction: transaction.run(query, time_s=time_s))


@pytest.mark.parametrize(("graph", "ours", "saved"), [(1.2, 0.9, 0.9), (1.2, 1.5, 1.5), (0.9, 1.2, 0.9)])
def test_an_export_with_unsaved_edits_merges_from_them(east, radial, tmp_path, graph, ours, saved):
    edit(east, 1.2)
    write_study(timed(east.load("east"), "R-AB", ours), tmp_path / "a")
    edit(east, graph)
    east.save(load_study(tmp_path / "a"), "east")
    assert east.load("east") == east.load("east", 2) == timed(radial, "R-AB", saved)


@pytest.mark.parametrize("out", ["a", "a.xlsx"])
def test_many_edits_outlast_the_limit_of_a_cell(radial, tmp_path, out):
    origin = Origin("east", 1, "abc", "+a/b" * 20_000 + "=")
    write_study(replace(radial, origin=origin), tmp_path / out, lang="zh")
    assert load_study(tmp_path / out).origin == origin


def test_damaged_edits_are_refused(east):
    study = east.load("east")
    with pytest.raises(StoreError, match="`edits` column"):
        east.save(replace(study, origin=replace(study.origin, edits="eJx")), "east")


def test_the_same_copy_can_take_its_change_back_and_another_is_told_it_is_behind(east, radial, tmp_path):
    opened = east.load("east")

    def save(study, folder):
        write_study(study, tmp_path / folder)
        return run(
            "store", "save", tmp_path / folder, "--name", "east", "--store", tmp_path / "grid.db"
        ).stdout

    save(timed(opened, "R-AB", 1.2), "a")
    assert "now behind" in save(timed(opened, "R-BC", 0.55), "b")
    assert east.load("east") == timed(timed(radial, "R-BC", 0.55), "R-AB", 1.2)
    assert "last saved as east@2" in save(opened, "a")
    assert east.load("east") == timed(radial, "R-BC", 0.55)
    save(timed(opened, "R-BC", 0.6), "b")
    assert east.load("east") == timed(radial, "R-BC", 0.6)


def test_a_deleted_entry_is_said_to_stay(east):
    east.accept("east", Accepted(backup="R-AB", primary="R-BE", clause="5.3.2 b", reason="spur"))
    (remark,) = east.save_with_remarks(replace(east.load("east"), accepted=()), "east").remarks
    assert all(part in remark.say() for part in ("R-AB / R-BE", "store withdraw"))


def test_a_new_file_and_edits_left_behind_are_mentioned(east, radial, tmp_path):
    write_study(radial, tmp_path / "a")
    assert "new one was made" in run("store", "save", tmp_path / "a", "--store", tmp_path / "new.db").stderr
    edit(east, 1.2)
    assert (
        "not copied"
        in run("store", "copy", "--to", tmp_path / "a.zip", "--store", tmp_path / "grid.db").stderr
    )
