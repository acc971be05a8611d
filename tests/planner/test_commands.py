import csv

import pytest

from relaygraph.loader import checksum, load_study, read_study, write_study
from support import CASES
from support.cli import run

from .grids import chain, edited, ring, times

MESH = CASES / "mesh-110kv" / "study"


@pytest.fixture
def folder(tmp_path):
    write_study(chain(0.3, 0.3, 0.3, loads={"B": 10, "C": 2, "D": 5}), tmp_path / "in")
    return tmp_path / "in"


def points(outcome):
    return [(point["backup"], point["primary"]) for point in outcome.json["points"]]


def test_after_a_bare_plan_the_audit_finds_only_declared_points(tmp_path):
    planned = run("plan", MESH, "--out", tmp_path / "out", "--format", "json")
    audited = run("audit", tmp_path / "out", "--format", "json")
    nones = [pair for pair in audited.json["pairs"] if pair["verdict"] == "none"]
    assert audited.stderr == ""
    assert [(pair["backup"], pair["primary"]) for pair in nones] == points(planned)
    assert all(pair["accepted"] for pair in nones)
    assert len(nones) == planned.json["after"]["none"] < planned.json["before"]["none"]
    with (tmp_path / "out" / "changes.csv").open(encoding="utf-8-sig") as file:
        assert len(list(csv.DictReader(file))) == len(planned.json["changes"])


@pytest.mark.parametrize(
    ("flags", "given_up"),
    [
        ([], []),
        (["--ceiling", "35=0.6"], [("BC", "CD")]),
        (["--ceiling", "35=0.6", "--priority", "C=6"], [("AB", "BC")]),
        (["--ceiling", "35=0.6", "--forbid", "BC", "CD"], [("AB", "BC")]),
        (["--ceiling", "35=0.7", "--time-step", "0.2"], []),
        # AB sees the whole chain, and at 0.3 s it trips together with CD.
        (["--ceiling", "AB=0.3"], [("AB", "BC"), ("AB", "CD")]),
        (["--pin", "AB", "BC"], [("AB", "BC")]),
        (["--lock", "BC"], [("BC", "CD")]),
    ],
)
def test_flags_add_constraints_that_the_new_study_keeps(folder, flags, given_up):
    out = folder.parent / "out"
    assert points(run("plan", folder, *flags, "--out", out, "--format", "json")) == given_up
    again = run("plan", out, "--format", "json")
    assert (points(again), again.json["changes"]) == (given_up, [])


@pytest.mark.parametrize(
    ("command", "name", "lang"),
    [("plan", "out", "en"), ("settings", "out", "zh"), ("settings", "out.xlsx", "en")],
)
def test_the_new_study_loads_without_warnings_and_the_input_is_untouched(folder, command, name, lang):
    before, out, report = checksum(load_study(folder)), folder.parent / name, folder.parent / "report.html"
    outcome = run(command, folder, "--out", out, "--report", report, "--ceiling", "35=0.6", "--lang", lang)
    study, warnings = read_study(out)
    assert (outcome.stderr, warnings, checksum(load_study(folder))) == ("", (), before)
    assert [entry.status for entry in study.accepted] == ["proposed"]
    title = {"en": "Planned points", "zh": "预定不配合点"}[lang]
    assert title in outcome.stdout
    assert title in report.read_text("utf-8")


def test_settings_fill_a_study_of_blanks_and_write_the_sheet(tmp_path):
    study = chain(None, None)
    write_study(edited(study, "BC", pickup_a=None), tmp_path / "in")
    outcome = run("settings", tmp_path / "in", "--out", tmp_path / "out", "--format", "json")
    assert (outcome.json["after"]["full"], times(load_study(tmp_path / "out"))) == (1, [0.6, 0.3])
    assert "Imin / Ksen" in (tmp_path / "out" / "calculation.csv").read_text("utf-8-sig")
    run("plan", tmp_path / "out", "--out", tmp_path / "next")
    run("plan", tmp_path / "next", "--out", tmp_path / "out")
    assert (tmp_path / "out" / "calculation.csv").read_text() == ""


def test_an_out_with_a_reports_suffix_is_the_report(folder):
    run("plan", folder, "--out", folder.parent / "plan.json")
    assert "Changes" in (folder.parent / "plan.json").read_text("utf-8")


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        (["--ceiling", "2"], "110=2.4"),
        (["--ceiling", "35=nan"], "35=nan"),
        (["--ceiling", "110=2"], "levels are 35"),
        (["--priority", "X=2"], "X=2"),
        (["--lock", "X"], "'X'"),
        (["--pin", "CD", "AB"], "not a backup"),
        (["--time-limit", "-1"], "time_limit_s"),
        (["--report", "plan.pdf"], "plan.pdf"),
        (["--report", "out/stages.csv"], "stages.csv"),
        (["--out", "in"], "in"),
        (["--ceiling", "35=0.6", "--forbid", "AB", "BC", "--forbid", "BC", "CD"], "Contradictory"),
    ],
)
def test_bad_input_is_named_and_writes_nothing(folder, monkeypatch, flags, named):
    monkeypatch.chdir(folder.parent)
    before = checksum(load_study(folder))
    outcome = run("plan", "in", "--out", "out", *flags)
    assert (outcome.exit_code, outcome.stdout, named in outcome.stderr) == (2, "", True)
    assert ([path.name for path in folder.parent.iterdir()], checksum(load_study(folder))) == (["in"], before)


def test_breakpoints_as_json_and_as_text(tmp_path):
    write_study(ring(), tmp_path / "ring")
    found = run("breakpoints", tmp_path / "ring", "--format", "json")
    assert (found.exit_code, len(found.json["relays"]), found.json["optimal"]) == (0, 2, True)
    assert "AB → BC → CA → AB" in run("breakpoints", tmp_path / "ring").stdout
