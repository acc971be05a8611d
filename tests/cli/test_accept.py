"""Accepting what the standard allows, and how much an audit says by default."""

import pytest

from relaygraph.cli.layout import wrapped
from relaygraph.loader import load_study
from support import REGRESSIONS
from support.cli import run

TERMINAL, AREA = (REGRESSIONS / "rules" / name for name in ("14-terminal", "area"))


def pair(*words):
    return run("audit", *words, "--format", "json").json["pairs"][0]


def test_an_allowed_point_is_listed_apart_and_still_fails():
    result = run("audit", TERMINAL)
    assert result.exit_code == 1
    assert "allows\n× not coordinated, under 5.3.2 a: R phase distance I over TH\n" in result.stdout
    assert "\nPoints\n" not in result.stdout
    assert pair(TERMINAL)["checks"][0]["allowed_by"] == "5.3.2 a"
    assert "5.3.2 a allows the loss" in run("explain", TERMINAL, "R", "TH").stdout


def test_a_plain_study_is_written_anew(tmp_path):
    out = tmp_path / "new.xlsx"
    assert run("accept", TERMINAL, "--by", "李", "--out", out, "--lang", "zh").exit_code == 0
    (entry,) = load_study(out).accepted
    assert (entry.clause, entry.approved_by, entry.reason[:4]) == ("5.3.2 a", "李", "终端线路")
    assert {"verdict": "none", "accepted": True}.items() <= pair(out).items()


def test_a_stored_study_changes_in_the_store(tmp_path):
    store = "--store", tmp_path / "grid.db"
    run("store", "save", TERMINAL, "--name", "t", *store)
    assert run("accept", "t@1", "--by", "Li", *store).exit_code == 2
    assert len(run("accept", "t", "--by", "Li", "--format", "json", *store).json["accepted"]) == 1
    assert pair("t", *store)["accepted"]
    assert "No open point" in run("accept", "t", "--by", "Li", *store).stdout


@pytest.mark.parametrize(("flags", "said"), [((), "add --out"), (("--out", TERMINAL), "the study itself")])
def test_the_input_is_never_written_over(flags, said):
    result = run("accept", TERMINAL, "--by", "Li", *flags)
    assert result.exit_code == 2
    assert said in result.stderr


def test_an_ordinary_area_fits_a_screen():
    said = run("audit", AREA).stdout
    assert len(wrapped(said.rstrip(), 110)) <= 45
    assert "L1 earth distance I, phase distance I" in said
    assert "TA1-M phase current I over" not in said
    assert "TA1-M phase current I over" in run("audit", AREA, "--verdict", "partial").stdout


def test_faults_at_400_volts_are_not_listed():
    test = run("audit", AREA, "--format", "json").json["wrong_trip_test"]
    faults = [*test["clearing"], *test["uncleared"]]
    assert [each for each in faults if (each["toward"] or each["on"]).endswith("-lv")] == []
    assert "DT1b" in {each["on"] for each in test["clearing"]}  # its 10 kV terminal
