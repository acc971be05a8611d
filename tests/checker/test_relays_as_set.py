"""A relay's own factor and angles, load blinders, voltage from other sides, and its breaker's time."""

import cmath
from dataclasses import replace
from math import cos, radians, sqrt
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from relaygraph.checker import audit, trip_sequence
from relaygraph.faults import calculate
from relaygraph.faults.batch import Cases, States, Watch, grid_for
from relaygraph.loader import read_study
from relaygraph.model import DeviceSetting, Fault, Relay, Stage, StageKey
from relaygraph.model.records import FAULT_TYPES

CASES = Path(__file__).parents[1] / "regressions" / "rules"


def case(name):
    return read_study(CASES / name).study


def as_set(study, **items):
    settings = tuple(DeviceSetting(device="K", item=item, value=value) for item, value in items.items())
    return replace(study, device_settings=settings)


def with_relay(study, name, **values):
    return replace(study, relays=tuple(replace(r, **values) if r.id == name else r for r in study.relays))


def seen_by(study, relay, **fault):
    return next(each for each in calculate(study, Fault(**fault)).relays if each.id == relay)


def tripped(study, **fault):
    steps = trip_sequence(study, Fault(**fault)).steps
    return [(step.end_s, trip.relay) for step in steps for trip in step.trips]


def check_of(result, backup, primary, function, stage):
    pair = next(each for each in result.pairs if (each.backup, each.primary) == (backup, primary))
    return next(each for each in pair.checks if (each.function, each.stage) == (function, stage))


def findings(study, code):
    return [each for each in audit(study).findings if each.code == code]


def test_too_high_a_factor_overreaches():
    # The line's K is 2/3, so RA measures (1 + 2/3) / (1 + 2) of the true ohms: 4.2 reaches 7.56 of 6.
    study = case("01-k-high")
    check = check_of(audit(study), "RA", "RB", "earth_distance", 1)
    assert check.verdict == "none"
    assert check.stretches[0].end == approx((4.2 * 3 / (5 / 3) - 6) / 6, abs=1e-4) == 0.26
    assert (0, "RA") in tripped(study, on="BC", at=0.25, type="1ph")
    assert tripped(study, on="BC", at=0.27, type="1ph") == [(0, "RB")]


def test_too_low_a_factor_loses_sensitivity():
    (found,) = findings(case("01-k-low"), "ED02")
    assert found.value == approx(9 / (6 * (5 / 3) / 1.3)) == 1.17


def test_a_changed_factor_is_not_answered_from_the_grid_before():
    study = case("01-k-high")
    for k in (2.0, 0.0, 2 / 3):
        seen = seen_by(as_set(study, compensation=k), "RA", on="B", type="1ph")
        assert seen.earth_impedance_ohm == approx(6 * (5 / 3) / (1 + k))


def test_the_circle_lies_at_the_angle_that_is_set():
    plain = as_set(case("01-k-high"))
    turned = as_set(plain, positive_angle_deg=60)
    one, other = (seen_by(each, "RA", on="B", type="3ph") for each in (plain, turned))
    assert (one.phase_impedance_ohm, other.phase_impedance_ohm) == approx((6, 6 / cos(radians(30))))
    assert other.phase_currents_a == approx(one.phase_currents_a)


def test_both_angles_make_the_factor_of_a_cable_exact():
    z1, z0, study = cmath.rect(6, radians(75)), cmath.rect(12, radians(30)), case("01-k-high")
    cable = replace(study.lines[0], r1_ohm=z1.real, x1_ohm=z1.imag, r0_ohm=z0.real, x0_ohm=z0.imag)
    study = replace(study, lines=(cable, study.lines[1]))
    study = as_set(study, compensation=1 / 3, positive_angle_deg=75, zero_angle_deg=30)
    assert seen_by(study, "RA", on="B", type="1ph").earth_impedance_ohm == approx(6)


def blinded(blinder_ohm):
    """RA has a circle of 60 ohm, which is faster than anything of RB's."""
    stages = (
        Stage(
            relay="RA", function="phase_distance", stage=3, reach_ohm=60, time_s=1, blinder_ohm=blinder_ohm
        ),
        Stage(relay="RB", function="phase_current", stage=1, pickup_a=100, time_s=2),
    )
    return replace(as_set(case("01-k-high")), stages=stages)


@pytest.mark.parametrize(("blinder_ohm", "first"), [(None, "RA"), (10.1, "RA"), (9.9, "RB")])
def test_a_circle_does_not_pick_up_beyond_its_blinder(blinder_ohm, first):
    # RA measures 10 + j9 ohm, which a circle of 181 / 9 = 20 ohm encloses.
    assert tripped(blinded(blinder_ohm), on="BC", at=0.5, type="3ph", resistance_ohm=10)[0][1] == first


def test_a_blinder_ends_the_reach_in_the_pair_test():
    # Along BC the resistance grows to 8 ohm, so a blinder of 2 ohm is passed at a quarter.
    study = blinded(2)
    study = replace(study, lines=(study.lines[0], replace(study.lines[1], r1_ohm=8)))
    check = check_of(audit(study), "RA", "RB", "phase_distance", 3)
    assert (check.verdict, check.stretches[0].end) == ("none", approx(0.25, abs=1e-4))


def test_the_low_sides_voltage_releases_the_high_sides_stage():
    # A fault at L leaves H 56.2 / 61.2 = 0.92 of its voltage, and L none.
    study = case("02-parallel-voltage")
    assert check_of(audit(study), "TH", "TL", "phase_current", 1).verdict == "none"
    assert tripped(study, on="L", type="3ph") == [(0.9, "TH")]
    assert tripped(with_relay(study, "TH", voltage_from=()), on="L", type="3ph") == [(1.2, "TL")]


def test_no_finding_of_the_area_rests_on_the_high_sides_own_voltage():
    study = case("area")

    def codes(study):
        broken = (f for f in audit(study).findings if f.relay == "T1-H" and f.status == "fail")
        return {f.code for f in broken} & {"GE05", "GE08", "TR02"}

    assert not codes(study)
    assert "GE08" in codes(with_relay(study, "T1-H", voltage_from=()))


@pytest.mark.parametrize("type", FAULT_TYPES)
@pytest.mark.parametrize("buses", [("B10-1",), ("B110-1", "B35-1"), ("A220", "B35-2", "B10-1")])
def test_voltages_from_other_buses_are_those_of_relays_there(type, buses):
    study = with_relay(case("area"), "T1-H", voltage_from=buses)
    grid = grid_for(study)
    at_bus = {relay.bus: number for number, relay in enumerate(study.relays)}
    relays = np.array([grid.relay_number["T1-H"], *(at_bus[bus] for bus in buses), at_bus["B110-1"]])
    for on in ("L1", "F35-1", "OH1a"):
        cases, t = grid.place(Fault(on=on, at=0.4, type=type), relays.tolist())
        watch, one = Watch(grid), np.zeros(1, np.intp)
        watch.expect(cases.span[:1], cases.mode[:1], np.unique(relays), np.unique(relays))
        solved = watch.solve(States(one, cases.span[:1], cases.mode[:1], cases.open_relays[:, :1]), one == 0)
        side_by_side = Cases(
            one, cases.span[:1], cases.mode[:1], relays[::-1, None], cases.open_relays[:, :1]
        )
        for tracks, slot in (
            (grid.tracks(cases), 0),
            (solved.tracks(0 * relays, relays), 0),
            (grid.tracks(side_by_side), len(relays) - 1),
        ):
            there, seen = grid.tracks(cases).flow(type, t).at(0), tracks.flow(type, t).at(slot)
            assert seen.least_voltage_pu[0] == approx(there.bus_voltage_pu[1:-1].min(), abs=1e-7)
            assert seen.negative_voltage_pu[0] == approx(there.bus_negative_pu[1:-1].max(), abs=1e-7)
            assert seen.bus_voltage_pu[0] == approx(there.bus_voltage_pu[-1], abs=1e-7)


def test_a_two_phase_fault_beyond_a_delta_leaves_the_high_side_its_phase_shift():
    # TL takes H's voltage. For 2ph at L, U2 = d / 2 and U1 = 1 - d / 2 there, 60 degrees apart at best.
    study = with_relay(case("02-parallel-voltage"), "TL", voltage_from=("H",))
    grid, half = grid_for(study), 5 / (5 + 0.17 * 115**2 / 40) / 2
    cases, t = grid.place(Fault(on="L", type="2ph"), [grid.relay_number["TL"]])
    seen = grid.tracks(cases).flow("2ph", t).at(0)
    assert seen.negative_voltage_pu == approx([half])
    assert seen.least_voltage_pu == approx([abs(1 - half - cmath.rect(half, radians(60)))])


@pytest.mark.parametrize(
    ("own_s", "option_s", "used_s"), [(None, None, 0.1), (None, 0.2, 0.2), (0.06, 0.2, 0.06)]
)
def test_a_conductor_heats_until_its_breaker_has_cleared(own_s, option_s, used_s):
    study = with_relay(case("19-conductor"), "F", clearing_time_s=own_s)
    (found,) = findings(replace(study, options=replace(study.options, clearing_time_s=option_s)), "GE11")
    assert found.value == approx(10_500 / sqrt(3) / 0.25 * sqrt(used_s), rel=1e-5)
    assert ("our figure" in found.detail.say()) == (option_s is None)


def intertripping(*relays):
    """TH's first timer is faster than TL, and its own breaker's slower. KL is a second relay on TL's."""
    study = case("02-parallel-voltage")
    study = replace(study, relays=(*study.relays, Relay(id="KL", bus="L", element="T", faces="bus")))
    stage = study.stage(StageKey("TH", "phase_current", 1))
    spare = replace(study.stage(StageKey("TL", "phase_current", 1)), relay="KL")
    return study.with_stages([replace(stage, time_s=1.5, time1_s=0.7, trips1=relays), spare])


def test_a_numbered_timer_opens_the_breakers_that_it_names():
    steps = trip_sequence(intertripping("F"), Fault(on="L", type="3ph")).steps
    assert [(s.end_s, s.trips[0].opens) for s in steps[:2]] == [(0.7, (("F", "L"),)), (1.2, (("T", "L"),))]


@pytest.mark.parametrize(("named", "verdict"), [(("KL",), "full"), (("TL", "TH"), "none")])
def test_a_timer_that_opens_only_the_primarys_breaker_takes_nothing_from_it(named, verdict):
    study = intertripping(*named)
    # At 1,000 A TH sees no feeder fault that F would not clear at once.
    study = study.with_stages([replace(study.stage(StageKey("TH", "phase_current", 1)), pickup_a=1000)])
    assert check_of(audit(study), "TH", "TL", "phase_current", 1).verdict == verdict


def test_a_numbered_timer_that_beats_a_feeder_is_a_wrong_trip():
    # At its end F draws 3.6 kA and needs 0.6 s, which leaves TH's timer of 0.7 s only 0.1 s in hand.
    study = intertripping("TL")
    study = study.with_stages([replace(study.stage(StageKey("TH", "phase_current", 1)), pickup_a=300)])
    check = check_of(audit(study), "TH", "F", "phase_current", 1)
    assert (check.verdict, check.margin_s) == ("none", approx(0.1))
