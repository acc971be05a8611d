"""Secondary steps and ranges. A 600/5 CT has 120 primary amperes to each secondary one."""

from dataclasses import replace

import pytest

from relaygraph.checker.comparison.edits import study_edits
from relaygraph.checker.relays.steps import assumed, enterable
from relaygraph.loader import checksum, load_study, write_study
from relaygraph.model import Relay, Stage, Study
from relaygraph.queries.store.documents import from_json, to_json

RELAY = Relay(id="R", bus="A", element="AB", ct_ratio=120, vt_ratio=1100, ct_rating_a=5)
CURRENT = Stage(relay="R", function="earth_current", stage=3)
DISTANCE = Stage(relay="R", function="phase_distance", stage=1)
RANGE = {"pickup_resolution_a": 0.1, "least_pickup_a": 0.5, "greatest_pickup_a": 100}


@pytest.mark.parametrize(
    ("cells", "value", "below", "above"),
    [
        ({}, 9, None, 30),  # 5 % of 600 A
        ({"ct_rating_a": None}, 5, None, 6),  # 5 % of 1 A, times 120
        ({"earth_ct_ratio": 20, "earth_ct_rating_a": 5}, 1, None, 5),
        ({}, 100, 99.6, 100.8),
        (RANGE, 100, 96, 108),
        (RANGE, 10, None, 60),
        (RANGE, 12_000, 12_000, 12_000),
        (RANGE, 12_001, 12_000, None),
        ({"ct_ratio": None}, 9.5, 9, 10),
    ],
)
def test_a_pickup_lies_on_a_step_within_the_range(cells, value, below, above):
    relay = replace(RELAY, **cells)
    assert [enterable(relay, CURRENT, "pickup_a", value, up=up) for up in (False, True)] == [below, above]


def test_a_reach_keeps_to_the_relays_range_and_the_stages_limits():
    relay, ohm = replace(RELAY, reach_resolution_ohm=0.05, greatest_reach_ohm=2), 1100 / 120
    assert enterable(relay, DISTANCE, "reach_ohm", 0.2771 * ohm, up=False) == pytest.approx(0.25 * ohm)
    assert enterable(relay, DISTANCE, "reach_ohm", 99, up=False) == pytest.approx(2 * ohm)
    stage = replace(DISTANCE, reach_floor_ohm=5, reach_ceiling_ohm=10)
    assert enterable(relay, stage, "reach_ohm", 99, up=False) == pytest.approx(1.05 * ohm)
    assert enterable(relay, stage, "reach_ohm", 1, up=True) == pytest.approx(0.55 * ohm)
    assert enterable(relay, stage, "reach_ohm", 4, up=False) is None


def test_only_what_a_relay_with_ratios_leaves_unsaid_is_assumed():
    relays = RELAY, replace(RELAY, **RANGE), replace(RELAY, ct_ratio=None)
    assert [assumed(relay, CURRENT, "pickup_a") for relay in relays] == [True, False, False]


def study_with(folder, ratio):
    folder.mkdir()
    for name, text in {
        "buses": "id,kv\nA,35\nB,35",
        "sources": "id,bus,x1_ohm\nG,A,4",
        "lines": "id,from_bus,to_bus,length_km,x1_ohm\nAB,A,B,10,4",
        "relays": f"id,bus,element,ct_ratio,电流步长(A)\nR,A,AB,{ratio},0.1",
        "stages": "relay,function,stage,pickup_a,time_s\nR,phase_current,3,300,0.5",
    }.items():
        (folder / f"{name}.csv").write_text(text + "\n", "utf-8")
    return load_study(folder)


@pytest.mark.parametrize("ratio", ["600/5", "600A/5A", "600：5"])
def test_the_rating_is_kept_and_is_no_change_of_the_study(tmp_path, ratio):
    rated, plain = study_with(tmp_path / "a", ratio), study_with(tmp_path / "b", "120")
    write_study(rated, tmp_path / "c.xlsx", lang="zh")
    copies = rated, load_study(tmp_path / "c.xlsx"), from_json(Study, to_json(rated)), plain
    assert [each.relays[0].ct_rating_a for each in copies] == [5, 5, 5, None]
    assert {each.relays[0].pickup_resolution_a for each in copies} == {0.1}
    assert checksum(rated) == checksum(plain)
    assert not list(study_edits(plain, rated))
