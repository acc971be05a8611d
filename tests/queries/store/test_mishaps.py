"""Crashes, races and refusals, on files and a server that these tests set up themselves."""

import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import replace

import pytest

from relaygraph.queries import StoreError, open_store
from relaygraph.queries.databases import file, remote, watch
from relaygraph.queries.databases.embedded import Connection
from relaygraph.queries.facts import graph_facts
from support import CASES
from support.cli import run
from support.sketches import ARRANGEMENTS, by_kind, sketch, tangle

ON_SERVER = pytest.mark.xdist_group("neo4j")
RADIAL = CASES / "radial-35kv" / "study"
CLIENT = f"""
import sys
from relaygraph.loader import load_study
from relaygraph.queries import open_store
from relaygraph.queries.databases import drafts, file, remote
file.PATIENCE_S = 60
study, store = load_study({str(RADIAL)!r}), open_store(sys.argv[1])
def pause(*_):
    print(flush=True)
    sys.stdin.readline()
"""
STALLED = f"""{CLIENT}
load = remote.Open.load
drafts.sync_file, remote.Open.load = pause, lambda *given: pause(load(*given))
store.save(study, 'east')
"""


@contextmanager
def started(script, *arguments):
    """A process that has printed its first line, and is killed at the end."""
    command = [sys.executable, "-c", script, *map(str, arguments)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline()
            yield process
        finally:
            process.kill()


def one_line(outcome):
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    (line,) = outcome.stderr.splitlines()
    return line


def test_a_client_killed_during_a_save_leaves_the_earlier_revision(address, radial):
    earlier = replace(radial, stages=())
    with open_store(address) as store:
        store.save(earlier, "east")
        with started(STALLED, address):
            assert [revision.number for revision in store.revisions()] == [1]
        assert store.load("east") == earlier
        assert store.save(radial, "east").number == 2


def test_a_file_survives_kills_at_any_moment(tmp_path, radial):
    path = tmp_path / "grid.db"
    script = CLIENT + "while True:\n    store.save(study, 'east')\n    print(flush=True)"
    for kills, delay_s in enumerate((0.03, 0.12, 0.25), 1):
        with started(script, path):
            time.sleep(delay_s)
        with open_store(path) as store:
            assert len(store.revisions()) >= kills
            assert store.load("east") == radial
            assert len(store.query("east", "setting", "R-AB")) == 6
    with open_store(path) as store:
        store.save(radial, "east")
    assert sorted(each.name for each in tmp_path.iterdir()) == ["grid.db", "grid.db.lock"]


def test_a_save_never_writes_into_the_file_that_it_replaces(tmp_path, radial):
    with open_store(path := tmp_path / "grid.db") as store:
        store.save(radial, "east")
        (kept := tmp_path / "kept").hardlink_to(path)
        before = kept.read_bytes()
        store.save(radial, "east")
    assert kept.read_bytes() == before != path.read_bytes()


def test_a_file_opens_after_another_program_died_in_a_checkpoint(tmp_path, radial):
    with open_store(tmp_path / "grid.db") as store:
        store.save(radial, "east")
        for suffix in ("shadow", "checkpoint.intent.lock", "checkpoint.apply.lock"):
            (tmp_path / f"grid.db.{suffix}").touch()
        before = sorted(tmp_path.iterdir())
        assert store.load("east") == radial
        assert sorted(tmp_path.iterdir()) == before
        assert store.save(replace(radial, stages=()), "east").number == 2
    assert sorted(each.name for each in tmp_path.iterdir()) == ["grid.db", "grid.db.lock"]


def test_a_save_keeps_what_a_killed_program_had_committed(tmp_path, radial):
    script = """
import ladybug, sys
connection = ladybug.Connection(ladybug.Database(sys.argv[1], max_db_size=1 << 30))
connection.execute("CREATE NODE TABLE Theirs(id INT64 PRIMARY KEY)")
input("done\\n")
"""
    with open_store(path := tmp_path / "grid.db") as store:
        store.save(radial, "east")
        with started(script, path):
            pass
        assert store.save(radial, "east").number == 2
    with closing(Connection(path, read_only=True)) as connection:
        assert "Theirs" in connection.tables()


def test_two_programs_that_save_at_once_both_survive(address, radial):
    script = CLIENT + "pause(); store.save(study, 'east', by=sys.argv[2]); store.close()"
    with started(script, address, "one") as one, started(script, address, "two") as two:
        for process in (one, two):
            process.stdin.close()
        assert [one.wait(), two.wait()] == [0, 0]
    with open_store(address) as store:
        assert sorted(revision.saved_by for revision in store.revisions()) == ["one", "two"]
        assert store.load("east", 1) == store.load("east", 2) == radial


def test_threads_share_a_store(address, radial, monkeypatch):
    monkeypatch.setattr(file, "PATIENCE_S", 60)
    studies = [replace(radial, stages=radial.stages[:count]) for count in range(3)]
    with open_store(address) as store, ThreadPoolExecutor(3) as pool:
        saved = list(pool.map(lambda study: store.save(study, "east").number, studies))
        assert sorted(saved) == [1, 2, 3]
        assert list(pool.map(lambda number: store.load("east", number), saved)) == studies


@pytest.mark.parametrize(
    "holder",
    [
        "import ladybug, sys; db = ladybug.Database(sys.argv[1], max_db_size=1 << 30); input('held\\n')",
        STALLED,
    ],
    ids=["another program", "a long save"],
)
def test_a_locked_file_gives_one_line(tmp_path, monkeypatch, holder):
    path = tmp_path / "grid.db"
    monkeypatch.setattr(file, "PATIENCE_S", 0.2)
    assert run("store", "save", RADIAL, "--store", path).exit_code == 0
    with started(holder, path):
        assert "is locked by another program" in one_line(run("store", "save", RADIAL, "--store", path))
    assert run("store", "save", RADIAL, "--store", path, "--format", "json").json["number"] == 2


@pytest.mark.parametrize("content", [b"id,kv\n", b"PK" * 9000], ids=["short", "long"])
def test_another_kind_of_file_is_left_alone(tmp_path, content):
    path = tmp_path / "grid.xlsx"
    path.write_bytes(content)
    for words in (("store", "save", RADIAL), ("store", "list"), ("pairs", RADIAL)):
        assert "is not a store" in one_line(run(*words, "--store", path))
    assert path.read_bytes() == content
    assert list(tmp_path.iterdir()) == [path]


def test_reading_makes_no_file(tmp_path):
    run("store", "list", "--store", tmp_path / "typo.db")
    assert run("pairs", RADIAL, "--store", tmp_path / "typo.db").exit_code == 0
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("scheme", ["bolt+s", "neo4j"])
def test_a_server_that_is_down_gives_one_line(scheme):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and not listening
        uri = f"{scheme}://127.0.0.1:{closed.getsockname()[1]}"
        command = [sys.executable, "-m", "relaygraph.cli", "store", "list", "--store", uri]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 2
    (line,) = done.stderr.splitlines()
    assert line.startswith(f"Cannot reach {uri}")


def test_a_server_that_never_answers_gives_one_line(monkeypatch):
    monkeypatch.setattr(watch, "PATIENCE_S", 0.5)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        uri = f"bolt://127.0.0.1:{silent.getsockname()[1]}"
        assert one_line(run("store", "list", "--store", uri)).startswith("Cannot reach")


@pytest.mark.parametrize(
    "uri", ["bolt://me:hush@{}", "http://{}/hush", "bolt:/hush", "bolt://{}?password=hush"]
)
def test_a_bad_uri_is_not_repeated(uri):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        line = one_line(run("store", "list", "--store", uri.format(f"127.0.0.1:{closed.getsockname()[1]}")))
    assert "URI" in line
    assert "hush" not in line


@ON_SERVER
@pytest.mark.parametrize("password", ["not-the-password", ""])
def test_a_wrong_password_gives_one_line_without_it(server, monkeypatch, password):
    monkeypatch.setenv("NEO4J_USERNAME", "somebody")
    monkeypatch.setenv("NEO4J_PASSWORD", password)
    line = one_line(run("store", "list", "--store", server.uri))
    assert "refused the user name or password" in line
    assert "somebody" not in line
    assert "not-the-password" not in line


@ON_SERVER
def test_a_database_that_the_server_lacks_is_named(server, monkeypatch):
    monkeypatch.setenv("NEO4J_DATABASE", "elsewhere")
    assert "elsewhere" in one_line(run("store", "list", "--store", server.uri))


@ON_SERVER
def test_routing_and_tls(server, radial):
    if not server.has_tls:
        pytest.skip("No openssl to make a certificate")
    for number, scheme in enumerate(("neo4j", "bolt+ssc", "neo4j+ssc"), 1):
        with open_store(server.uri.replace("bolt", scheme)) as store:
            assert store.save(radial, "east").number == number
    assert "certificate" in one_line(run("store", "list", "--store", server.uri.replace("bolt", "bolt+s")))


@ON_SERVER
def test_other_peoples_nodes_are_never_touched(server, radial, radial_audit):
    theirs = "MATCH (a:Relay)-[r:BACKS_UP]->(b:Bus) RETURN properties(a), properties(r), properties(b)"
    with open_store(server.uri) as store:
        store.save(radial, "east")
        server.run(
            "MATCH (v:RgRevision) CREATE (:Relay {id: 'R-AB', graph: v.graph, key: v.graph})"
            "-[:BACKS_UP {verdict: 'none'}]->(:Bus {id: 'A', graph: v.graph})"
        )
        before = server.run(theirs)
        store.save_audit("east", 1, radial_audit)
        assert len(store.query("east", "uncoordinated")) == 2
        store.delete("east")
    assert server.run(theirs) == before != []
    assert sorted(server.run("MATCH (n) RETURN labels(n)[0]")) == [["Bus"], ["Relay"], ["RgStore"]]


@ON_SERVER
def test_neo4j_finds_the_same_pairs_and_arrangements(server, monkeypatch):
    monkeypatch.setattr(remote, "has_engine", lambda: False)
    with open_store(server.uri) as store:
        for name, (text, expected) in ARRANGEMENTS.items():
            assert by_kind(graph_facts(sketch(text), store)[1]) == expected, name
        for seed in range(3):
            assert graph_facts(tangle(seed), store) == graph_facts(tangle(seed)), seed
    assert server.run("MATCH (n) RETURN count(n)") == [[0]]


@ON_SERVER
def test_a_server_killed_during_a_save_keeps_the_earlier_revision(server, radial, monkeypatch):
    earlier, load = replace(radial, stages=()), remote.Open.load
    with open_store(server.uri) as store:
        store.save(earlier, "east")
        nodes = server.run("MATCH (n) RETURN count(n)")
        with monkeypatch.context() as patch:
            patch.setattr(remote.Open, "load", lambda *given: load(*given) or server.kill())
            patch.setattr(watch, "PATIENCE_S", 0.3)
            try:
                with pytest.raises(StoreError, match="stored whole or not at all"):
                    store.save(radial, "east")
            finally:
                server.kill()
                server.start()
        assert server.run("MATCH (n) RETURN count(n)") == nodes
        assert store.load("east") == earlier
        assert store.save(radial, "east").number == 2
