"""The wrong-trip test, from the command line."""

import json
import shlex

import pytest

from support.built_audits import INDUCED, VERDICT_CASES
from support.cli import run
from support.small_study import write

SOUND = "relay,function,stage,pickup_a,time_s\nR1,phase_current,3,600,0.9\nR2,phase_current,3,500,0.6"


def test_a_distant_pair_is_listed_explained_and_replayed():
    assert "RC earth current III over RA, not its neighbour" in run("audit", INDUCED, "--all").stdout
    line = next(
        line for line in run("explain", INDUCED.as_posix(), "RC", "RA").stdout.split("\n") if "Replay" in line
    )
    assert "RC earth current III trips" in run(*shlex.split(line)[2:]).stdout


def test_a_fault_through_resistance_is_named():
    """At 10 ohm only RA's quadrilaterals see a fault on BC."""
    said = run("audit", VERDICT_CASES / "arc-10", "--fault-resistance", "10", "--all").stdout
    assert "fault through 10 Ω close-in on BC" in said
    assert "metallic faults and faults through 10 Ω" in said


def test_strict_fails_what_is_not_proved(tmp_path):
    study = write(
        tmp_path, sources="id,bus,x1_ohm\nG,A,10", stages=SOUND, options="name,value\npositions,close-in"
    )
    assert [run("audit", study, *flag).exit_code for flag in ((), ("--strict",))] == [0, 1]
    assert "The wrong-trip test did not run" in run("audit", study).stdout
    data = json.loads(run("audit", study, "--format", "json").stdout)
    assert (data["summary"]["conclusion"], data["wrong_trip_test"]) == ("incomplete", None)


def test_the_demo_fails_when_strict():
    assert run("demo", "--strict", "--fault-resistance", "0").exit_code == 1


@pytest.mark.parametrize("command", ["audit", "plan", "settings"])
def test_a_negative_resistance_is_refused(tmp_path, command):
    result = run(command, write(tmp_path), "--fault-resistance", "-1")
    assert result.exit_code == 2
    assert "fault_resistance_ohm" in result.stderr
