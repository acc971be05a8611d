"""A file's schema and size over the years."""

import lzma
import random
import sys
from contextlib import closing
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

from relaygraph.queries import StoreError, find_pairs, open_store
from relaygraph.queries.databases import rebuilding, schema
from relaygraph.queries.databases.embedded import Connection
from relaygraph.queries.databases.file import File


@pytest.fixture
def old(tmp_path):
    packed = Path(__file__).parents[1] / "store" / "format-1.db.xz"
    (path := tmp_path / "old.db").write_bytes(lzma.decompress(packed.read_bytes()))
    return path


def ask(path, query):
    return File(path).reading(lambda transaction: transaction.run(query))


def test_an_old_file_reads_as_new_and_is_upgraded_by_a_write(old, monkeypatch):
    added = {"tags": list[str], "taps": list[float], "built": date}
    monkeypatch.setitem(schema.NODES, "RgDocument", added | schema.NODES["RgDocument"])
    before = old.read_bytes()
    assert ask(old, "MATCH (n:RgDocument) RETURN count(n), count(n.built)") == [[2, 0]]
    assert (old.read_bytes(), list(old.parent.iterdir())) == (before, [old])

    rest = [None] * (len(schema.NODES["RgDocument"]) - len(added))
    cells = [
        [["a,b", " \"甲' ", "", "[\ue000]\n"], [1.5, 1e-9], date(2030, 6, 30)],
        [[], [], None],
        [None] * 3,
    ]
    rows = [(key, 0, *each, *rest) for key, each in enumerate(cells)]
    File(old).writing(lambda transaction: transaction.load({"RgDocument": rows}))
    with closing(Connection(old, read_only=True)) as connection:
        assert connection.lacking() == []
    query = "MATCH (n:RgDocument {graph: 0}) RETURN n.tags, n.taps, n.built ORDER BY n.key"
    assert ask(old, query) == cells
    File(old).compact()
    assert ask(old, query) == cells


def test_a_failed_write_leaves_an_old_file_as_it_was(old):
    before = old.read_bytes()
    with pytest.raises(StoreError, match="Nothing was saved"):
        File(old).writing(lambda transaction: transaction.run("NO CYPHER"))
    assert old.read_bytes() == before


def contents(path):
    with closing(Connection(path, read_only=True)) as connection:
        rows = [*connection.run("MATCH (n) RETURN n"), *connection.run("MATCH (a)-[r]->(b) RETURN a, r, b")]
    places = ("_ID", "_SRC", "_DST")
    return sorted(
        str(
            [
                sorted((k, v) for k, v in each.items() if v is not None and k.upper() not in places)
                for each in row
            ]
        )
        for row in rows
    )


def test_compacting_erases_what_was_deleted_and_keeps_the_rest(old):
    with closing(Connection(old)) as connection:
        connection.run("CREATE NODE TABLE Theirs(id STRING PRIMARY KEY, note STRING)")
        connection.run(
            "CREATE (:Theirs {id: 'kept', note: ''}), (:Theirs {id: 'gone', note: 'confidential'})"
        )
        connection.run("CHECKPOINT")
        connection.run("MATCH (n:Theirs {id: 'gone'}) DELETE n")
    assert b"confidential" in old.read_bytes()
    before, size = contents(old), old.stat().st_size
    File(old).compact()
    assert b"confidential" not in old.read_bytes()
    assert contents(old) == before
    assert old.stat().st_size < size


def test_waste_stays_within_its_bound(tmp_path, monkeypatch):
    monkeypatch.setattr(rebuilding, "SLACK_BYTES", 0)
    file, sizes = File(path := tmp_path / "grid.db"), []
    for key in range(6):  # each write replaces the last, so all growth is waste
        text = random.Random(key).randbytes(100_000).hex()
        with file.write() as transaction:
            transaction.run("MATCH (n:RgDocument) DELETE n")
            for part in range(3):
                transaction.run(
                    "CREATE (:RgDocument {key: $k, text: $t})", k=3 * key + part, t=f"{part}{text}"
                )
        sizes.append(path.stat().st_size)
    assert max(sizes) <= 1.5 * sizes[0]
    assert ask(path, "MATCH (n:RgDocument) RETURN n.text ORDER BY n.key") == [
        [f"{n}{text}"] for n in range(3)
    ]


def test_a_missing_file_is_not_made_by_reading_or_compacting(tmp_path):
    file = File(tmp_path / "folder" / "typo.db")
    file.compact()
    assert file.reading(lambda transaction: transaction.run("MATCH (n:RgRevision) RETURN n.name")) == []
    assert not file.exists
    assert list(tmp_path.iterdir()) == []


def test_without_ladybug_the_message_offers_a_server(tmp_path, radial, monkeypatch):
    monkeypatch.setitem(sys.modules, "ladybug", None)
    monkeypatch.delenv("RELAYGRAPH_STORE", raising=False)
    for action in (lambda: find_pairs(radial), lambda: open_store(tmp_path / "grid.db").save(radial, "east")):
        with pytest.raises(StoreError, match=r"Ladybug.*pip install.*Neo4j server"):
            action()
    assert list(tmp_path.iterdir()) == []


def test_a_change_that_goes_straight_into_a_rebuilt_file_is_whole(tmp_path, radial, monkeypatch):
    def no_room(*_):
        raise OSError("no room")

    with open_store(first := tmp_path / "a.db") as store:
        store.save(radial, "east")
    (second := tmp_path / "b.db").write_bytes(first.read_bytes())
    changed = radial.with_stages([replace(radial.stages[0], time_s=0.1)]).without("BH")
    for path in (first, second):
        with open_store(path) as store:
            store.save(changed, "east")
            assert store.load("east") == changed
        monkeypatch.setattr("relaygraph.queries.databases.file.rebuild", no_room)
    links = "MATCH (a)-[r]->(b) RETURN a.key, label(r), b.key"
    assert sorted(ask(first, links)) == sorted(ask(second, links))
    assert first.stat().st_size < second.stat().st_size / 2
