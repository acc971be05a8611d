import json
import re
from dataclasses import replace

import pytest

from relaygraph.cli.commands.store import QUERIES
from relaygraph.loader import demo_study, load_study, write_study
from relaygraph.queries.questions.answers import QUESTIONS
from support import CASES, ROOT
from support.cli import run

RADIAL = CASES / "radial-35kv" / "study"
# What these ask of a server, the contract has asked already.
IN_A_FILE = pytest.mark.parametrize("address", ["file"], indirect=True)


@pytest.fixture
def east(east, address, monkeypatch):
    monkeypatch.setenv("RELAYGRAPH_STORE", address)


def data(*words):
    outcome = run(*words, "--format", "json")
    assert outcome.exit_code in (0, 1), outcome.stderr
    return outcome.json


@IN_A_FILE
@pytest.mark.parametrize("out", ["folder", "book.xlsx"])
def test_export_after_save_loses_nothing(address, tmp_path, out):
    assert run("store", "save", "demo", "--name", "区域 {1}", "--store", address).exit_code == 0
    words = "store", "export", "区域 {1}@1", "--out", tmp_path / out, "--store", address
    assert run(*words).exit_code == 0
    assert load_study(tmp_path / out) == demo_study()
    assert "exists already" in run(*words).stderr


def test_a_stored_study_is_audited_compared_and_deleted(east, radial, tmp_path):
    audited = data("audit", "east", "--jobs", 1, "--time-step", 0.25)
    write_study(replace(radial, stages=radial.stages[:-3]), tmp_path / "later")
    assert data("store", "save", tmp_path / "later", "--name", "east", "--note", "why")["number"] == 2
    assert [(r["number"], r["note"]) for r in data("store", "list")["revisions"]] == [(1, ""), (2, "why")]
    (stored,) = data("store", "history", "east")["audits"]
    assert (stored["revision"], stored["options"]["time_step_s"]) == (1, 0.25)
    assert [row["primary"] for row in data("store", "query", "east@1", "uncoordinated")["rows"]] == [
        "R-BE",
        "R-BH",
    ]
    assert run("store", "report", "east@1", "--out", tmp_path / "then.json").exit_code == 0
    report = json.loads((tmp_path / "then.json").read_text("utf-8"))
    assert (report["pairs"], report["findings"]) == (audited["pairs"], audited["findings"])
    assert report["limits"][0].startswith("Stored audit 1 of east@1")
    assert run("diff", "east@1", "east@2", "--jobs", 1).exit_code == 1
    assert data("store", "delete", "east")["deleted"] == "east"
    assert run("store", "list").stdout == "The store holds no studies.\n"
    assert run("store", "save", RADIAL, "--name", "east").stdout == "Saved as east@1: 8 buses, 7 relays.\n"


@IN_A_FILE
def test_accepting_and_withdrawing(east):
    point = "east", "R-AB", "R-BH", "--function", "phase_current", "--stage", 3
    why = "--clause", "5.3.2 b", "--reason", "spur", "--review-by", "2020-01-31", "--by", "chief"
    entry = data("store", "accept", *point, *why)["entry"]
    assert (entry["approved_by"], entry["verdict"], entry["margin_s"]) == (
        "chief",
        "none",
        pytest.approx(0.1),
    )
    audited = data("audit", "east", "--jobs", 1)
    assert [pair["primary"] for pair in audited["pairs"] if pair["accepted"]] == ["R-BH"]
    assert [notice["kind"] for notice in audited["notices"]] == ["overdue"]
    assert "nothing to accept" in run("store", "accept", "east", "R-AB", "R-BC", *why).stderr
    assert run("store", "withdraw", *point, "--reason", "regraded").exit_code == 0
    assert not any(pair["accepted"] for pair in data("audit", "east", "--jobs", 1)["pairs"])
    for lang, word in (("en", "withdrawn"), ("zh", "撤销")):
        history = run("store", "history", "east", "--lang", lang).stdout
        assert all(each in history for each in ("chief", "spur", "regraded", word))


@IN_A_FILE
def test_every_query_prints(east):
    run("audit", "east", "--jobs", 1)
    subjects = {"relay": ["R-BC"], "element": ["BC"]}
    assert set(QUERIES) == set(QUESTIONS)
    for query, question in QUESTIONS.items():
        assert "R-AB" in run("store", "query", "east", query, *subjects.get(question.subject, [])).stdout
    assert run("store", "query", "east", "backups", "R-AB").stdout.splitlines()[0].endswith("there are none.")


def test_a_store_must_be_given(monkeypatch):
    monkeypatch.delenv("RELAYGRAPH_STORE", raising=False)
    outcome = run("store", "list")
    assert outcome.exit_code == 2
    assert "--store" in outcome.stderr


@pytest.mark.xdist_group("neo4j")
def test_the_cypher_in_the_manual_finds_something(server):
    for words in (("store", "save", "demo", "--name", "district"), ("audit", "district", "--jobs", 1)):
        assert run(*words, "--store", server.uri).exit_code in (0, 1)
    queries = re.findall(r"```cypher\n(.*?)```", (ROOT / "docs" / "store.md").read_text("utf-8"), re.DOTALL)
    assert queries
    for query in queries:
        assert server.run(query), query


def test_nothing_stale_reads_as_current(east, tmp_path):
    point = "east", "R-AB", "R-BH", "--reason", "spur"
    data("store", "accept", *point, "--clause", "5.3.2 b")
    data("audit", "east", "--jobs", 1, "--time-step", 0.2)
    ask = "store", "query", "east", "uncoordinated"
    assert "time_step_s=0.2" in run(*ask).stdout
    assert data(*ask)["audit"]["options"]["time_step_s"] == 0.2
    assert [row["accepted"] for row in data(*ask)["rows"]] == [False, True]
    data("store", "withdraw", *point)
    assert [row["accepted"] for row in data(*ask)["rows"]] == [False, False]
    data("store", "report", "east", "--out", tmp_path / "then.json")
    assert "register has changed" in json.loads((tmp_path / "then.json").read_text("utf-8"))["limits"][-1]


def test_text_in_another_code_page_is_refused(east):
    outcome = run("store", "save", RADIAL, "--name", "east", "--note", "\udcb5\udce7")
    assert (outcome.exit_code, len(data("store", "list")["revisions"])) == (2, 1)
    assert "not valid Unicode" in outcome.stderr


def test_an_address_without_its_scheme_does_not_become_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = run("store", "save", RADIAL, "--store", "graph:7687")
    assert (outcome.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert "bolt://HOST:7687" in outcome.stderr
