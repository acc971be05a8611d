"""The cases of tests/cases, through the command line. Their README says where the answers come from."""

import csv
from dataclasses import replace
from functools import cache

import pytest

from relaygraph.checker import audit
from relaygraph.loader import load_study
from relaygraph.model import Options
from support import CASES
from support.cli import run


def having(table):
    return pytest.mark.parametrize(
        "case", sorted(path.parts[-3] for path in CASES.glob(f"*/expected/{table}.csv"))
    )


def expected(case, table):
    return list(csv.DictReader((CASES / case / "expected" / f"{table}.csv").read_text("utf-8").splitlines()))


@cache
def answer(command, case, *flags):
    return run(command, CASES / case / "study", *flags, "--format", "json").json


@having("currents")
def test_currents(case):
    stated = CASES / case / "expected" / "tolerance_a.txt"
    tolerance_a = float(stated.read_text()) if stated.exists() else 1
    for row in expected(case, "currents"):
        flags = [f"--{name}={row[name]}" for name in ("on", "at", "type", "mode", "open") if row[name]]
        relay = next(each for each in answer("fault", case, *flags)["relays"] if each["id"] == row["relay"])
        for column in ("phase_current_a", "earth_current_a"):
            if row[column]:
                assert relay[column] == pytest.approx(float(row[column]), rel=0.002, abs=tolerance_a), row


@having("verdicts")
def test_verdicts(case):
    pairs = answer("audit", case)["pairs"]
    found = {
        (p["backup"], p["primary"], c["function"], str(c["stage"])): c["verdict"]
        for p in pairs
        for c in p["checks"]
    }
    rows = {
        (r["backup"], r["primary"], r["function"], r["stage"]): r["verdict"]
        for r in expected(case, "verdicts")
    }
    # The expected verdicts are those of the pair tests, which know nothing of wrong trips.
    for p in pairs:
        for c in p["checks"]:
            if (c.get("witness") or {}).get("test") == "sequence":
                rows.pop((p["backup"], p["primary"], c["function"], str(c["stage"])), None)
    assert {key: found.get(key) for key in rows} == rows


@having("pairs")
def test_pairs(case):
    found, rows = (
        {(p["backup"], p["primary"]) for p in side}
        for side in (answer("pairs", case)["pairs"], expected(case, "pairs"))
    )
    assert found == rows


def test_the_eight_bus_close_in_margins():
    result = audit(replace(load_study(CASES / "eight-bus" / "study"), options=Options(positions="close-in")))
    for row in expected("eight-bus", "pairs"):
        margin_s = result.pair[row["backup"], row["primary"]].checks[0].margin_s
        assert margin_s == pytest.approx(float(row["close_in_margin_s"]), abs=0.002), row
