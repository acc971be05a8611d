"""`store copy`, from a store through an archive to another store."""

import json
from dataclasses import replace

import pytest

from relaygraph.checker import Auditor
from relaygraph.model import Accepted
from relaygraph.queries import open_store
from support.cli import run
from support.small_study import read


def copied(*arguments):
    result = run("store", "copy", *map(str, arguments), "--format", "json")
    assert result.exit_code == 0, result.stderr
    return [tuple(each.values()) for each in json.loads(result.stdout)["copied"]]


def slowed(study, time_s):
    return study.with_stages([replace(study.stages[0], time_s=time_s)])


def test_a_history_goes_round_whole(tmp_path, tmp_path_factory):
    first, second, archive = tmp_path / "a.db", tmp_path / "b.db", f"{tmp_path}/kept/"
    with open_store(first) as store:
        store.save(slowed(read(tmp_path_factory.mktemp("small"))[0], 0.4), "东", by="李", note="first")
        store.accept("东", Accepted(backup="R1", primary="R2", clause="5.3.2 b", reason="spur"), by="王")
        store.save_audit("东", 1, Auditor(store.load("东")).audit, by="张")
        assert copied("--store", first, "--to", archive) == [("东", 1, 1, 1)]
        store.save(slowed(store.load("东"), 0.9), "东", by="赵")
        assert copied("东", "--store", first, "--to", archive) == [("东", 1, 0, 0)]
        assert copied("--from", archive, "--to", second) == [("东", 2, 1, 1)]
        assert copied("--from", second, "--to", first) == [("东", 0, 0, 0)]
        with open_store(second) as other:
            assert other.history("东") == store.history("东")
            assert [each.saved_by for each in other.revisions("东")] == ["李", "赵"]
            assert (other.load("东"), other.load_audit("东", 1)) == (
                store.load("东"),
                store.load_audit("东", 1),
            )
            other.save(slowed(other.load("东"), 1.2), "东")
        store.save(slowed(store.load("东"), 1.5), "东")
        refused = run("store", "copy", "--from", str(first), "--to", str(second), "--lang", "zh")
    assert refused.exit_code == 2 and "第 3 版不同" in refused.stderr


@pytest.mark.xdist_group("neo4j")
def test_a_history_goes_to_a_server_and_back(server, radial, radial_audit, tmp_path):
    first, back = tmp_path / "a.db", tmp_path / "b.db"
    with open_store(first) as store:
        store.save(radial, "东", by="李", note="first")
        store.save_audit("东", 1, radial_audit, by="张")
        store.accept("东", Accepted(backup="R-AB", primary="R-BE", clause="5.3.2 b", reason="spur"), by="王")
        history = store.history("东")
    assert copied("--from", first, "--to", server.uri) == [("东", 1, 1, 1)]
    assert server.run("MATCH (n:RgStage {study: '东'}) RETURN count(n)") == [[len(radial.stages)]]
    assert copied("--from", server.uri, "--to", back) == [("东", 1, 1, 1)]
    with open_store(back) as store:
        assert store.history("东") == history


def test_a_mistyped_source_is_no_empty_store(tmp_path):
    assert (
        run("store", "copy", "--from", str(tmp_path / "no.db"), "--to", str(tmp_path / "a.zip")).exit_code
        == 2
    )
    assert not list(tmp_path.iterdir())
