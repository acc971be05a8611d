"""The stores that relaygraph 0.1.0 wrote, before and after their first change."""

import json
import lzma
import runpy
import subprocess
import sys

import pytest

from relaygraph.checker import audit
from relaygraph.queries import StoreError, open_store
from relaygraph.queries.store import migration
from relaygraph.wording import Text
from support import ROOT
from support.cli import run

RELEASED = ROOT / "tests" / "released" / "0.1.0"
# As printed in that release's manual.
NOT_COORDINATED = """
MATCH (revision:RgRevision {name: 'district'})
WITH revision ORDER BY revision.number DESC LIMIT 1
MATCH (backup:RgRelay {graph: revision.graph})-[pair:BACKS_UP {verdict: 'none'}]->(main:RgRelay)
RETURN backup.region, backup.id, main.id, pair.margin_s, pair.accepted
"""
THROUGH_REVISIONS = """
MATCH (revision:RgRevision {name: 'district'})
MATCH (backup:RgRelay {graph: revision.graph, id: 'Ferry-to-Saltmarsh'})
      -[pair:BACKS_UP]->(:RgRelay {id: 'Saltmarsh-to-Lighthouse'})
RETURN revision.number, revision.saved_at, backup.settings, pair.verdict ORDER BY revision.number
"""
FORMAT = "MATCH (s:RgStore) RETURN s.format"


def unpacked(folder):
    (path := folder / "old.db").write_bytes(lzma.decompress((RELEASED / "store.db.xz").read_bytes()))
    return path


@pytest.fixture(params=["file", pytest.param("neo4j", marks=pytest.mark.xdist_group("neo4j"))])
def old(request, tmp_path):
    if request.param == "file":
        return unpacked(tmp_path)
    server = request.getfixturevalue("server")
    load = runpy.run_path(str(RELEASED / "neo4j_dump.py"))["load"]
    with server.driver() as driver, driver.session(database="neo4j") as session:
        load(session, json.loads((RELEASED / "neo4j.json").read_bytes()))
    return server.uri


def ask(store, query):
    return sorted(map(tuple, store._database.reading(lambda transaction: transaction.run(query))), key=str)


def test_the_first_change_migrates_and_the_manuals_cypher_still_answers(old, monkeypatch):
    def interrupted(*_):
        raise StoreError(Text("store.damaged"))

    with open_store(old) as store:
        other, study = store.history("东区 it's"), store.load("district")
        pairs, verdicts = ask(store, NOT_COORDINATED), ask(store, THROUGH_REVISIONS)
        assert (len(other.revisions), len(other.audits), len(pairs), len(verdicts)) == (3, 3, 5, 1)
        with monkeypatch.context() as patch:
            patch.setattr(migration, "show", interrupted)
            with pytest.raises(StoreError):
                store.save(study, "district")
        assert (ask(store, FORMAT), ask(store, NOT_COORDINATED)) == ([(1,)], pairs)

        store.save(other.revisions[0].study, "new")
        assert ask(store, FORMAT) == [(2,)]
        assert (ask(store, NOT_COORDINATED), ask(store, THROUGH_REVISIONS)) == (pairs, verdicts)
        assert (store.history("东区 it's"), store.load("district")) == (other, study)
        assert store.load("district").warnings == study.warnings

        if isinstance(old, str):  # tests/released has a migrated server take new revisions and audits
            return
        store.save(study, "district")
        store.save_audit("district", 2, found := audit(study))
        assert len(ask(store, NOT_COORDINATED)) == found.summary["none"]
        first, second = ask(store, THROUGH_REVISIONS)
        assert (first, second[0], second[2:]) == (verdicts[0], 2, first[2:])


def test_neither_reading_nor_a_kill_during_the_migration_changes_the_file(tmp_path):
    script = """
import sys
from relaygraph.queries import open_store
from relaygraph.queries.store import migration
migration.show = lambda *_: input("halfway\\n")
store = open_store(sys.argv[1])
store.save(store.load("district"), "district")
"""
    before = (path := unpacked(tmp_path)).read_bytes()
    command = [sys.executable, "-c", script, path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline().strip() == b"halfway"
        finally:
            process.kill()
    assert path.read_bytes() == before
    with open_store(path) as store:
        assert store.save(study := store.load("district"), "district").number == 2
        assert (ask(store, FORMAT), store.load("district")) == ([(2,)], study)


def test_cypher_sees_an_old_file_as_migrated_and_refuses_an_old_server(old):
    query = "MATCH (:RgRelay {study: 'district'})-[:HAS_STAGE]->(s) RETURN count(s) AS stages"
    outcome = run("store", "cypher", query, "--format", "json", "--store", old)
    with open_store(old) as store:
        assert ask(store, FORMAT) == [(1,)]
        if isinstance(old, str):
            assert (outcome.exit_code, outcome.stdout, "0.1.0" in outcome.stderr) == (2, "", True)
        else:
            stages = len(store.load("district", 1).stages)
            assert (outcome.json["rows"], outcome.stderr) == ([{"stages": stages}], "")
            assert list(old.parent.iterdir()) == [old]
