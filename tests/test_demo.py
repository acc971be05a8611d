"""The flaws that docs/demo.md lists are found, and nothing else of weight."""

from dataclasses import replace

import pytest

from relaygraph.checker import audit
from relaygraph.faults import fault_results
from relaygraph.loader import demo_study, validate_study
from relaygraph.queries import find_pairs
from relaygraph.reports.audits.selection import points


@pytest.fixture(scope="module")
def result():
    return audit(demo_study())


def test_it_reads_like_a_district():
    study = demo_study()
    assert 30 <= len(study.buses) <= 60
    assert {bus.kv for bus in study.buses} == {220, 110, 35, 10}
    assert validate_study(study) == ()


def test_its_points_are_the_documented_ones(result):
    found = {(p.verdict, p.pair.backup, p.check.function, p.check.stage, p.accepted) for p in points(result)}
    assert found == {
        ("none", "Millbrook-to-Oakfield", "phase_current", 1, False),
        ("none", "Ferry-to-Saltmarsh", "phase_current", 2, False),
        ("none", "Millbrook-to-Market", "phase_current", 3, False),
        ("none", "Millbrook-to-Stonebridge", "phase_distance", 2, True),
        ("unknown", "Harbour-to-Fishmarket", "earth_current", 1, False),
        ("unknown", "Harbour-to-Fishmarket", "earth_current", 2, False),
        ("partial", "Harbour-to-Fishmarket", "phase_current", 3, False),
        ("partial", "Lakeside-to-Northgate", "earth_current", 3, False),
        ("partial", "Northgate-to-Harbour-1", "earth_distance", 2, False),
        ("partial", "Northgate-to-Harbour-2", "earth_distance", 2, False),
    }


def test_its_broken_mandatory_rules_are_the_documented_ones(result):
    broken = {(f.relay, f.clause) for f in result.findings if (f.status, f.level) == ("fail", "mandatory")}
    assert broken == {("Millbrook-to-Oakfield", "7.2.11.6"), ("Stonebridge-to-Waterworks", "7.2.11.8")}


def test_its_exported_results_leave_nothing_more_unchecked(result):
    study = demo_study()
    again = audit(replace(study, fault_results=fault_results(study, find_pairs(study), positions=2)))
    for verdict in ("none", "unknown"):
        assert [key for key, pair in again.pair.items() if pair.verdict == verdict] == [
            key for key, pair in result.pair.items() if pair.verdict == verdict
        ]
    assert not [
        each for each in again.findings if each.status == "fail" and (each.value or 0) < 0.01 and each.witness
    ]
