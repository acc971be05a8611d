"""The contract, continued: what a team must not lose, in the file and in Neo4j.

In radial-35kv, R-AB's stage III at 0.9 s stands over R-BH's stage II at 0.8 s, and is `full` over R-BC.
"""

import json
from dataclasses import replace
from datetime import date

import pytest

from relaygraph.checker import audit
from relaygraph.loader import demo_study, write_study
from relaygraph.model import Accepted, InputError, StageKey
from relaygraph.queries import StoreError, open_store
from relaygraph.queries.store import verdicts, versions
from relaygraph.wording import Text
from support.cli import run

ENTRY = Accepted(backup="R-AB", primary="R-BE", clause="5.3.2 b", reason="spur", accepted_on=date(2026, 1, 5))
VERDICTS = """
MATCH (r:RgRevision) WITH r ORDER BY r.number DESC LIMIT 1
MATCH (:RgRelay {graph: r.graph})-[p:BACKS_UP]->(main:RgRelay) WHERE p.verdict IS NOT NULL
RETURN main.id, p.verdict, p.audit
"""


def timed(study, relay, time_s):
    return study.with_stages([replace(study.stage(StageKey(relay, "phase_current", 3)), time_s=time_s)])


def ask(store, query):
    return sorted(map(tuple, store._database.reading(lambda transaction: transaction.run(query))))


def edit(store, relay, time_s):
    query = "MATCH (s:RgStage {relay: $relay, stage: 3}) SET s.time_s = $time_s"
    store._database.writing(lambda transaction: transaction.run(query, relay=relay, time_s=time_s))


def test_two_editors_merge_through_their_exports_and_a_clash_is_refused(east, address, radial, tmp_path):
    opened = east.load("east")
    write_study(timed(opened, "R-BC", 0.55), tmp_path / "theirs")
    assert east.save(timed(opened, "R-AB", 1.2), "east").parent == 1
    said = run("store", "save", tmp_path / "theirs", "--name", "east", "--store", address).stdout
    assert all(part in said for part in ("east@3", "merged in", "R-AB", "1.2"))
    assert east.load("east") == timed(timed(radial, "R-BC", 0.55), "R-AB", 1.2)
    with pytest.raises(StoreError, match=r"(?s)R-AB.*time_s.*1\.2.*1\.5"):
        east.save(timed(opened, "R-AB", 1.5), "east")
    east.save(timed(opened, "R-AB", 1.5), "east", overwrite=True)
    assert east.load("east") == timed(radial, "R-AB", 1.5)
    assert [revision.parent for revision in east.revisions()] == [None, 1, 1, 3]


def test_a_save_that_cannot_merge_says_what_it_replaces(east, address, radial):
    stranger = replace(timed(radial, "R-AB", 1.2), origin=replace(east.load("east").origin, checksum="0"))
    (remark,) = east.save_with_remarks(stranger, "east").remarks
    assert all(part in remark.say() for part in ("replaces east@1", "first", "0.9", "1.2"))
    assert "replaces east@2" in run("store", "save", "east@1", "--store", address).stdout
    assert east.load("east") == radial


def test_an_edit_in_the_graph_is_audited_named_and_saved(east, address, radial, radial_audit, tmp_path):
    east.save_audit("east", 1, radial_audit)
    before = east.query("east", "uncoordinated")
    edit(east, "R-AB", 0.35)
    asked = run("store", "cypher", VERDICTS, "--format", "json", "--store", address)
    assert (asked.json["unsaved"], "outdated" in asked.stderr) == (["east"], True)
    assert (east.load("east"), east.load("east", 1)) == (timed(radial, "R-AB", 0.35), radial)
    with pytest.raises(StoreError, match="outdated"):
        east.query("east", "uncoordinated")
    assert {row["verdict"] for row in east.query("east", "setting", "R-AB")} == {None}

    report = tmp_path / "now.html"
    found = run("audit", "east", "--jobs", 1, "--format", "json", "--out", report, "--store", address).json
    assert {pair["primary"]: pair["verdict"] for pair in found["pairs"]}["R-BC"] == "none"
    assert found["unsaved"]
    assert all(part in found["warnings"][0]["text"] for part in ("not yet saved", "R-AB", "0.35"))
    assert "not yet saved" in report.read_text("utf-8")
    assert (len(east.audits("east")), ask(east, VERDICTS)) == (1, [])
    assert east.query("east", "uncoordinated", revision=1) == before

    assert "east@2" in run("store", "save", "east", "--store", address).stdout
    assert (east.load("east", 2), east.load("east").warnings) == (
        timed(radial, "R-AB", 0.35),
        radial.warnings,
    )
    with pytest.raises(StoreError, match="no unsaved edits"):
        east.save_edits("east")


def test_a_save_discards_no_edit_in_the_graph(east, radial):
    edit(east, "R-AB", 1.2)
    with pytest.raises(StoreError, match="R-AB"):
        east.save(timed(radial, "R-AB", 1.5), "east")
    east.save(timed(radial, "R-BC", 0.55), "east")
    assert east.load("east", 2) == timed(timed(radial, "R-BC", 0.55), "R-AB", 1.2)
    edit(east, "R-AB", -1.0)
    for attempt in (lambda: east.load("east"), lambda: east.save(radial, "east")):
        with pytest.raises(StoreError, match="R-AB"):
            attempt()
    east.save(radial, "east", overwrite=True)
    assert east.load("east") == radial


def test_what_is_false_is_not_stored(east, radial, radial_audit):
    east.save(timed(radial, "R-AB", 0.35), "east")
    for message, attempt in {
        "not of east@2": lambda: east.save_audit("east", 2, radial_audit),
        "not valid.*time_s": lambda: east.save(timed(radial, "R-AB", -1.0), "east"),
        "not valid": lambda: east.save(replace(radial, buses=radial.buses[1:]), "west"),
        "banana": lambda: east.accept("east", replace(ENTRY, clause="banana")),
    }.items():
        with pytest.raises(InputError, match=message):
            attempt()
    assert (len(east.revisions()), east.audits("east"), east.decisions("east")) == (2, (), ())


def test_a_trial_leaves_the_teams_verdicts(east, address, radial, radial_audit, tmp_path):
    team = east.save_audit("east", 1, radial_audit)
    shown = ask(east, VERDICTS)
    assert east.save_audit("east", 1, audit(radial, time_step_s=1.0)).trial
    assert "a trial" in run("audit", "east", "--select", "PC", "--jobs", 1, "--store", address).stderr
    assert ask(east, VERDICTS) == shown == sorted((p.primary, p.verdict, 1) for p in radial_audit.pairs)
    assert east.query_with_audit("east", "uncoordinated").audit == east.load_audit("east")[0] == team
    run("store", "report", "east", "--audit", 3, "--out", out := tmp_path / "a.json", "--store", address)
    assert "a trial" in json.loads(out.read_bytes())["limits"][0]


def test_a_reader_audits_without_the_right_to_write(east, address, monkeypatch):
    def forbidden(*_):
        raise StoreError(Text.of("store.forbidden", store="it"))

    for name in ("write", "writing"):
        monkeypatch.setattr(type(east._database), name, forbidden)
    outcome = run("audit", "east", "--jobs", 1, "--format", "json", "--store", address)
    assert (outcome.exit_code, outcome.json["summary"]["none"]) == (1, 2)
    assert "the store was not updated" in outcome.stderr
    assert len(east.query("east", "setting", "R-AB", revision=1)) == 6


def test_a_mistyped_path_is_no_empty_store(tmp_path):
    for words in (["list"], ["delete", "east"]):
        outcome = run("store", *words, "--store", tmp_path / "typo" / "grid.db")
        assert (outcome.exit_code, "grid.db" in outcome.stderr) == (2, True)
    assert list(tmp_path.iterdir()) == []


def test_the_store_grows_by_the_changes(east, radial, radial_audit, monkeypatch):
    monkeypatch.setattr(verdicts, "SMALL_STUDY_RELAYS", 0)
    monkeypatch.setattr(versions, "_WHOLE_EVERY", 3)
    studies = [radial, *(timed(radial, "R-AB", time_s) for time_s in (1.2, 1.3, 1.4))]
    for study in studies[1:]:
        east.save(study, "east")
    assert [east.load("east", number) for number in (1, 2, 3, 4)] == studies
    assert ask(east, "MATCH (n:RgRelay) RETURN count(*)") == [(7,)]
    whole, *steps, _ = (n for _, n in ask(east, "MATCH (d:RgDocument) RETURN d.key, size(d.text)"))
    assert max(steps) < whole / 4
    for _ in range(2):
        east.save_audit("east", 1, radial_audit)
    assert ask(east, "MATCH (d:RgDocument) WHERE d.audit > 0 RETURN count(*)") == [(1,)]
    assert east.load_audit("east", 1, 2)[1] == radial_audit
    assert ask(east, "MATCH (n:RgRelay) RETURN count(*)") == [(14,)]


def test_a_history_goes_to_another_store_and_back(east, radial, radial_audit, tmp_path):
    east.save_audit("east", 1, radial_audit, by="night shift")
    east.accept("east", ENTRY, by="chief")
    with open_store(tmp_path / "other.db") as other:
        other.restore(east.history("east"))
        other.save(timed(other.load("east"), "R-AB", 1.2), "east", by="second")
        east.restore(whole := other.history("east"))
        assert east.history("east") == whole
        assert [each.record.saved_by for each in whole.revisions] == ["first", "second"]
        assert east.load("east") == replace(timed(radial, "R-AB", 1.2), accepted=(ENTRY,))
        assert len(east.query("east", "uncoordinated", revision=1)) == 2
        with pytest.raises(StoreError, match="not whole"):
            other.restore(replace(whole, revisions=whole.revisions[1:]))


def test_deleting_frees_the_space_and_the_text(tmp_path, radial):
    with open_store(path := tmp_path / "grid.db") as store:
        store.save(radial, "east")
        store.save(demo_study(), "west", note="a confidential remark")
        before = path.read_bytes()
        store.delete("west")
        assert store.load("east") == radial
    assert b"confidential" in before
    assert b"confidential" not in path.read_bytes()
    assert path.stat().st_size < len(before)
