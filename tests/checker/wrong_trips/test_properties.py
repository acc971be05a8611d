"""Seeded properties of the wrong-trip test: no false pass, no false alarm, and a screen that drops nothing."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from relaygraph.checker import audit, trip_sequence
from relaygraph.checker.wrong_trips.grid_test import GridTest
from relaygraph.checker.wrong_trips.races import race, state_screen
from relaygraph.faults.batch import grid_for
from relaygraph.loader import load_study
from relaygraph.model import Bus, Coupling, Line, Mode, Relay, Source, Stage, Study, Transformer
from relaygraph.model.series import as_walked
from relaygraph.queries import find_pairs
from relaygraph.reports import audit_data
from support import REGRESSIONS
from support.cli import run
from support.independent import seeded_grids, who_trips
from support.random_settings import random_study


def false_passes(folder):
    study = load_study(folder)
    with np.errstate(all="ignore"):
        count, rows = who_trips.judge(seeded_grids.read(folder), audit_data(study, audit(study)), strict=True)
    assert count["faults"]
    return [row["stage"] for row in rows if not row["said"] and not row["remote"]]


@pytest.mark.parametrize(
    "case", sorted((REGRESSIONS / "verdicts").glob("[0-9]*")), ids=lambda path: path.name
)
def test_a_separate_program_finds_no_false_pass_in_the_cases(case):
    assert false_passes(case) == []


# Not 25: there 3U0 is nil at a relay, and the other program takes its direction from a rounding error.
@pytest.mark.parametrize("seed", [1, 74, 80])
def test_a_separate_program_finds_no_false_pass_in_seeded_grids(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(who_trips, "relaygraph", lambda *words: run(*words, "--format", "json").json)
    assert false_passes(who_trips.prepare(seed, tmp_path)) == []


@cache
def seeded(seed):
    study = random_study(seed)
    return replace(study, options=replace(study.options, fault_resistance_ohm=8.0 * (seed % 3 == 0)))


@cache
def audited(seed):
    return audit(seeded(seed), select=["GE01"])


@pytest.mark.parametrize("seed", range(3))
def test_every_new_witness_replays_as_a_wrong_trip(seed):
    study, replayed = seeded(seed), 0
    for pair in audited(seed).pairs:
        for check in pair.checks:
            if not (seen := check.witness) or seen.test != "sequence":
                continue
            key, replayed = (pair.backup, check.function, check.stage), replayed + 1
            steps = trip_sequence(study, seen.fault).steps
            if seen.left_s:
                found = [(s.start_s, r.left_s) for s in steps for r in s.resets if r.stage == key and r.close]
            else:
                found = [(s.end_s, 0.0) for s in steps for trip in s.trips if trip.stage == key]
            assert pytest.approx((seen.event_s, seen.left_s), abs=1e-4) in found, (key, seen.fault)
            assert check.loss.buses == trip_sequence(study, seen.fault).excess_buses
    assert replayed


def found_with(study, screen):
    test = GridTest(study, grid_for(study), screen)
    test.link(find_pairs(as_walked(study), latent=True))
    results = test.run(study, test.places)
    wrong = {(place, trip.stage) for place, result in results.items() for trip in result.wrong}
    times_s = {
        (place, kind): 1e9 if slowest.time_s is None else slowest.time_s
        for place, each in results.items()
        for kind, slowest in enumerate(each.clearing)
    }
    return (
        wrong,
        times_s,
        {(place, u.failed_relay) for place, each in results.items() for u in each.uncleared},
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_screen_of_each_state_drops_nothing(seed):
    wrong, times_s, uncleared = found_with(seeded(seed), "none")
    assert wrong
    assert found_with(seeded(seed), "state") == (wrong, pytest.approx(times_s, rel=0.02), uncleared)


@pytest.mark.parametrize("seed", [0, 1, 5, 6, 7, 9])
def test_the_screen_by_trial_faults_drops_no_first_wrong_trip(seed, monkeypatch):
    monkeypatch.setattr(race, "MOST_WRONG", 0)
    wrong, times_s, _ = found_with(seeded(seed), "none")
    assert wrong
    assert found_with(seeded(seed), "full")[:2] == (wrong, pytest.approx(times_s, rel=0.02))


@pytest.mark.parametrize("seed", [0, 1])
def test_the_screens_hold_with_rated_ratios_and_an_open_end(seed, monkeypatch):
    monkeypatch.setattr(race, "MOST_WRONG", 0)
    study, rng = seeded(seed), np.random.default_rng(seed)

    def rated(unit):
        buses = {f"{side}_kv": getattr(unit, f"{side}_bus") for side in ("hv", "mv", "lv")}
        return replace(unit, **{n: study.bus[b].kv * rng.uniform(0.95, 1.15) for n, b in buses.items() if b})

    first, *others = study.lines
    study = replace(
        study,
        lines=(replace(first, open_at=first.buses[seed]), *others),
        transformers=tuple(map(rated, (*study.transformers, replace(study.transformers[0], id="twin")))),
        options=replace(study.options, ratios="rated"),
    )
    wrong, times_s, _ = found_with(study, "none")
    assert wrong and grid_for(study).circulates
    assert found_with(study, "full")[:2] == (wrong, pytest.approx(times_s, rel=0.02))


@pytest.mark.parametrize("seed", range(3))
def test_a_listed_fault_lasts_as_long_as_it_says(seed):
    study = seeded(seed)
    test = audited(seed).wrong_trip_test
    for each in test.clearing:
        assert trip_sequence(study, each.fault).cleared_s == pytest.approx(each.time_s, abs=1e-4)
    assert any(each.failed_relay for each in test.uncleared)
    for each in test.uncleared:
        assert not trip_sequence(study, each.fault, fail_relay=filter(None, [each.failed_relay])).cleared


def test_a_line_that_is_out_in_every_mode_hides_nothing_at_other_places(monkeypatch):
    monkeypatch.setattr(race, "MOST_WRONG", 0)
    study = seeded(1)
    study = replace(study, modes=(Mode(id="min", sources="weak", out=(study.lines[0].id,)),))
    wrong, times_s, _ = found_with(study, "none")
    assert wrong
    assert found_with(study, "full")[:2] == (wrong, pytest.approx(times_s, rel=0.02))


def two_neutrals(source, relay, pickup_a):
    """A source at S feeds lines to A and B, and one goes on from B to C. Of B's two transformers, T1 is earthed.

    Lines have 10 and 30 ohms, and a transformer 0.105 * 115² / 50 = 27.8. Every relay has an earth stage with no delay.
    """
    kv = {"S": 110, "A": 110, "B": 110, "C": 110, "B1": 10, "B2": 10}
    pickups_a = {("SA", "S"): 300, ("SB", "S"): 9e4, ("SB", "B"): 9e4, ("BC", "B"): 300, relay: pickup_a}
    return Study(
        buses=tuple(Bus(id=bus, kv=each) for bus, each in kv.items()),
        sources=(Source(id="G", bus="S", x1_ohm=10, **source),),
        lines=tuple(
            Line(id=a + b, from_bus=a, to_bus=b, length_km=25, x1_ohm=10, x0_ohm=30)
            for a, b in ("SA", "SB", "BC")
        ),
        transformers=tuple(
            Transformer(id=f"T{n}", hv_bus="B", lv_bus=f"B{n}", sn_mva=50, vector_group=group, uk_hl_pct=10.5)
            for n, group in ((1, "YNd11"), (2, "Yd11"))
        ),
        relays=tuple(Relay(id=f"{line}@{bus}", bus=bus, element=line) for line, bus in pickups_a),
        stages=tuple(
            Stage(
                relay=f"{line}@{bus}",
                function="earth_current",
                stage=1,
                pickup_a=each,
                time_s=0,
                directional=False,
            )
            for (line, bus), each in pickups_a.items()
        ),
    )


def test_the_trial_faults_see_the_earth_current_that_a_weak_source_leaves_to_others():
    # At S, Z0 is 2 || 57.8 or 60 || 57.8 ohms, so T1 sends at most 480 A with the source strong, and 2,050 A with it weak.
    study = two_neutrals({"x0_ohm": 2, "weak_x0_ohm": 60}, ("SB", "B"), 1500)
    study = replace(study, modes=(Mode(id="max", sources="strong"), Mode(id="min", sources="weak")))
    assert (("SA", False), ("SB@B", "earth_current", 1)) in found_with(study, "full")[0]


def test_a_wrong_trip_counts_before_the_sisters_neutral_is_earthed():
    # For a fault at B the line carries at most 1,550 A with a neutral there, and without 3 * 66,395 / (2 * 20 + 40) = 2,490 A.
    result = audit(two_neutrals({"x0_ohm": 10}, ("SB", "S"), 2000), select=["GE01"])
    (check,) = result.pair["SB@S", "BC@B"].checks
    assert (check.verdict, check.witness.test, check.witness.fault.mode) == (
        "none",
        "sequence",
        "strong;out=T1",
    )
    assert check.witness.backup.earth_current_a == pytest.approx(2490, rel=0.002)
    listed = (*result.wrong_trip_test.clearing, *result.wrong_trip_test.uncleared)
    assert "strong;out=T1" not in {each.fault.mode for each in listed}


@pytest.mark.parametrize("screen", ["state", "full"])
@pytest.mark.parametrize("compiled", [True, False])
def test_the_screens_keep_a_distance_stage_on_a_dead_ring_that_has_induced_current(
    screen, compiled, monkeypatch
):
    """CE runs beside P. Once SB@S has tripped for a fault on CE, the ring of P and Q has I0 and no source."""
    monkeypatch.setattr(state_screen, "_FEW", 0)
    if not compiled:
        monkeypatch.setattr("relaygraph.kernels.built", None)
    ends = {"SB": "SB", "SC": "SC", "CE": "CE", "P": "BD", "Q": "BD"}
    earth = {"function": "earth_current", "stage": 1, "pickup_a": 100, "directional": False}
    study = Study(
        buses=(*(Bus(id=bus, kv=110) for bus in "SBCDE"), Bus(id="B1", kv=10)),
        sources=(Source(id="G", bus="S", x1_ohm=2, x0_ohm=2),),
        lines=tuple(
            Line(id=n, from_bus=a, to_bus=b, length_km=25, x1_ohm=10, x0_ohm=30) for n, (a, b) in ends.items()
        ),
        couplings=(Coupling(line_a="CE", line_b="P", x0m_ohm=3),),
        transformers=(
            Transformer(id="T", hv_bus="B", lv_bus="B1", sn_mva=50, vector_group="YNd11", uk_hl_pct=10.5),
        ),
        relays=tuple(
            Relay(id=f"{line}@{bus}", bus=bus, element=line)
            for line, bus in (("CE", "C"), ("SB", "S"), ("Q", "D"))
        ),
        stages=(
            Stage(relay="CE@C", time_s=0.9, trips1=("SB@S",), time1_s=0.1, **earth),
            Stage(relay="SB@S", time_s=2.0, **earth),
            Stage(
                relay="Q@D", function="earth_distance", stage=1, reach_ohm=12, time_s=0.3, directional=False
            ),
        ),
        modes=(Mode(id="max", sources="strong"),),
    )
    # U0 is nil at B, so that at D is Q's drop, and Q@D measures 30 / 3 = 10 ohms.
    assert (("CE", False), ("Q@D", "earth_distance", 1)) in found_with(study, screen)[0]
