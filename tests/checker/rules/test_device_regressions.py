"""Devices, low-resistance earthing and layouts: studies that were once judged wrongly, and their kinds."""

from dataclasses import replace
from math import sqrt

import pytest

from relaygraph.checker import audit
from relaygraph.checker.rules import RULES
from relaygraph.loader import load_study
from relaygraph.model import Bus, EarthingTransformer, Line, Mode, Switch
from support import ROOT

from .fixtures.arrangements import RING, TEES
from .fixtures.devices.busbars import COUPLER
from .fixtures.shared import B_NEGATIVE_A, B_SINGLE_PHASE_A, EARTH_I, WITH_STAGES
from .grids import (
    B_LEAST_A,
    B_LEAST_EARTH_A,
    RADIAL,
    RESISTOR,
    TWO_SOURCES,
    Net,
    buses,
    findings,
    relay,
    stage,
)

CASES = ROOT / "tests" / "regressions" / "rules"


def case(name, **tables):
    return Net(replace(load_study(CASES / name), **tables))


def failed(net, *codes):
    return [each for each in findings(net, *codes, passed=False) if each.status == "fail"]


def only(net, code):
    (found,) = findings(net, code)
    return found


def test_two_dead_line_ends_are_one_mandatory_finding():
    (found,) = failed(case("06-both-dead-line"), "AR06", "AR12", "AR13")
    assert (found.clause, found.level, found.value) == ("7.2.7.4", "mandatory", 2)


@pytest.mark.parametrize(
    ("near", "far", "codes"),
    [
        ("dead_line_check synchronism_check", "synchronism_check", []),
        ("dead_line_check synchronism_check", "", ["AR06"]),
        ("dead_line_check", "synchronism_check", ["AR12"]),
        ("synchronism_check", "synchronism_check", ["AR13"]),
        ("", "", ["AR06"]),
        ("dead_line_check after_separation", "", []),
    ],
)
def test_the_checks_at_the_two_ends(near, far, codes):
    net = TWO_SOURCES
    for at, items in (("RA", near), ("RA2", far)):
        net = net.device(kind="reclosing", at=at, **dict.fromkeys(items.split(), 1))
    assert [each.code for each in failed(net, "AR06", "AR12", "AR13")] == codes


def test_an_accelerated_pickup_that_sees_nothing_fails():
    found = failed(case("06-blind-end"), "GE12")
    assert [(each.subject, each.level) for each in found] == [("ZA", "mandatory"), ("ZB", "mandatory")]
    assert found[0].value == pytest.approx(37_000 / (2 * 8) / 90_000, rel=1e-4)


@pytest.mark.parametrize(
    ("number", "pickup_a", "items", "status"),
    [
        (2, 1200, {"accelerated": 1}, "pass"),
        (2, 1800, {"accelerated": 1}, "fail"),
        (2, 1200, {"accelerated": 0, "acceleration_a": 500}, "fail"),
        (1, 1200, {"accelerated": 0}, "pass"),
        (2, 1200, {}, "unknown"),
    ],
)
def test_what_trips_on_closing_must_see_the_far_end(number, pickup_a, items, status):
    net = RADIAL.add(stage(relay="RA", function="phase_current", number=number, pickup_a=pickup_a))
    assert only(net.device(kind="reclosing", at="RA", **items), "GE12").status == status


def test_a_blind_busbar_protection_is_mandatory():
    (found,) = failed(case("08-busbar-blind"), "BB01")
    ohm = 5 * (10.5 / 115) ** 2 + 0.17 * 10.5**2 / 40
    assert (found.level, found.value) == ("mandatory", pytest.approx(10_500 / (2 * ohm) / 20_000, rel=1e-4))


@pytest.mark.parametrize("modes", [(), (Mode(id="usual"),)], ids=["automatic", "listed"])
@pytest.mark.parametrize("bus", ["M1", "M2"])
def test_the_busbar_is_checked_after_its_coupler_trips(modes, bus):
    net = case("09-busbar-split", modes=modes, devices=(), device_settings=())
    found = failed(net.device(kind="busbar", at=bus, pickup_a=1500, coupler_failure_a=1500), "BB01", "BB11")
    assert [each.value for each in found] == pytest.approx([115_000 / (2 * 80) / 1500] * 2, rel=1e-4)
    assert (found[0].witness.on, found[0].witness.mode) == ("M2", "strong;out=K")


def test_sensitivity_wins_over_the_busbars_load():
    # 1.1 × 400 A is above half of 719 A.
    net = case("09-busbar-split", devices=(), device_settings=())
    net = Net(replace(net.study, lines=(replace(net.study.lines[0], max_load_a=400),)))
    assert not failed(net.device(kind="busbar", at="M2", pickup_a=350), "BB01", "BB02")


@pytest.mark.parametrize("name", ["16-cap-primary", "16-cap-secondary"])
def test_a_capacitors_limit_is_in_secondary_volts(name):
    (found,) = failed(case(name), "CA11")
    assert (found.value, found.limit) == pytest.approx((90, 3 * 2 * 100 / (3 * (8 - 2) + 2 * 2)), rel=1e-4)
    assert ("6351" in found.detail.say()) == (name == "16-cap-primary")


BANK = {"parallel_units": 8, "series_groups": 1, "fused": 1}


@pytest.mark.parametrize(
    ("code", "kind", "at", "items"),
    [
        ("CA11", "capacitor", "L", {**BANK, "rated_phase_v": 6351, "open_delta_v": 20}),
        ("CA12", "capacitor", "L", {"open_delta_v": 1500, "unbalance_v": 1}),
        ("CA06", "capacitor", "L", {"overvoltage_pu": 1.0, "reactor_ratio": 6}),
        ("BB01", "busbar", "B", {"pickup_a": 4}),
        ("VT03", "vt_failure", "RA", {"earth_pickup_a": 5}),
        ("BF07", "breaker_failure", "RA", {"undervoltage_pu": 70}),
    ],
)
def test_a_value_on_the_wrong_side_is_no_pass(code, kind, at, items):
    assert only(RADIAL.device(kind=kind, at=at, **items), code).status == "unknown"


@pytest.mark.parametrize(
    ("code", "kind", "at", "item", "amperes"),
    [
        ("BF05", "breaker_failure", "RA", "earth_pickup_a", B_LEAST_EARTH_A),
        ("BF06", "breaker_failure", "RA", "negative_pickup_a", B_NEGATIVE_A),
        ("AT08", "auto_transfer", "B", "acceleration_a", B_LEAST_A),
    ],
)
def test_our_figure_is_advisory_and_blindness_mandatory(code, kind, at, item, amperes):
    weak, blind = (only(RADIAL.device(kind=kind, at=at, **{item: amperes / s}), code) for s in (1.2, 0.9))
    assert (weak.status, weak.level, blind.status, blind.level) == ("fail", "advisory", "fail", "mandatory")
    assert "relaygraph's own" in weak.detail.say()


def test_unqualified_clauses_are_mandatory():
    assert {RULES[code].level for code in ("LR06", "AR12", "BB01")} == {"mandatory"}


def test_breaker_failure_voltage_covers_the_whole_bus():
    # For three phases at L, B keeps 40 Ω of 60 Ω. Its own line BC leaves it only 20 Ω of 40 Ω.
    found = only(RADIAL.device(kind="breaker_failure", at="RB", undervoltage_pu=0.6), "BF07")
    assert (found.status, found.limit) == ("fail", pytest.approx(40 / 60, rel=1e-4))


def test_charging_is_measured_from_the_live_side():
    net = COUPLER.edit("RK", bus="B2").device(kind="coupler_charging", at="RK", pickup_a=2000)
    assert only(net, "CC01").value == pytest.approx(B_LEAST_A / 2000, rel=1e-4)


def test_a_differential_at_the_load_end_is_measured_there():
    net = RADIAL.add(relays=[relay(name="RA2", bus="B", element="AB")])
    found = only(net.device(kind="line_differential", at="RA2", pickup_a=1000), "LD01")
    assert found.value == pytest.approx(B_SINGLE_PHASE_A / 1000, rel=1e-4)


def test_a_bus_without_a_delayed_stage_has_no_backup():
    net = RADIAL.add(stage(relay="RA", function="phase_current", number=1, pickup_a=3900))
    found = only(net.device(kind="busbar", at="B"), "BB13")
    assert (found.status, found.level) == ("fail", "mandatory")


def test_low_resistance_points_cite_their_own_clauses():
    pairs = audit(load_study(CASES / "20-low-resistance-clause")).pairs
    cited = {(pair.backup, c.clause) for pair in pairs for c in pair.checks if c.function == "earth_current"}
    assert {each for each in cited if each[1]} == {("F", "7.2.13.10"), ("ZT", "7.2.13.9")}


def test_a_station_transformer_needs_its_stages_too():
    assert {each.subject for each in failed(case("20-low-resistance-clause"), "LR03")} == {"ST"}


@pytest.mark.parametrize(
    ("more", "counts"),
    [((), []), ((Mode(id="all"),), [2]), ((Mode(id="lost", out=("K", "Z2")),), [0])],
)
def test_only_listed_modes_count_resistors(more, counts):
    assert [each.value for each in failed(case("22-two-resistors").add(modes=more), "LR02")] == counts


def test_a_mode_that_closes_the_coupler_joins_two_resistors():
    modes = Mode(id="usual"), Mode(id="joined", closed=("K",))
    net = case(
        "22-two-resistors", modes=modes, switches=(Switch(id="K", from_bus="L1", to_bus="L2", closed=False),)
    )
    (found,) = failed(net, "LR02")
    assert found.value == 2 and "joined" in found.detail.say()


def test_a_mode_without_the_neutral_tests_no_earth_stage():
    net = RESISTOR.drop("Z", "RZ").add(
        EARTH_I,
        buses=buses(kv=10, names="L2"),
        switches=[Switch(id="K", from_bus="L", to_bus="L2")],
        earthing_transformers=[EarthingTransformer(id="Z", bus="L2", x0_ohm=0, rn_ohm=6)],
    )
    assert only(net, "LR04").status == "pass"


def test_layouts_are_judged_in_the_listed_modes():
    assert not failed(RING.add(modes=[Mode(id="open", out=("CA",))]), "NW01")
    assert failed(RING.edit("CA", in_service=False).add(modes=[Mode(id="ring", closed=("CA",))]), "NW01")
    joined = TEES.add(switches=[Switch(id="MN", from_bus="M", to_bus="N")])
    assert not failed(joined.add(modes=[Mode(id="split", out=("MN",))]), "NW07")
    assert failed(joined.add(modes=[Mode(id="other", out=("LF",))]), "NW07")


def test_nothing_is_raised_below_three_kilovolts():
    net = WITH_STAGES.add(
        buses=[Bus(id=name, kv=0.4) for name in "VW"],
        lines=[Line(id="VW", from_bus="V", to_bus="W", length_km=0.1, x1_ohm=0.01)],
    ).device(kind="capacitor", at="V", overcurrent_time_s=9)
    assert not findings(net, "GE01", "CA", passed=False)


def test_the_second_area_meets_the_rules_on_its_earthing_and_devices():
    found = findings(case("second-area"), "LR", "AR", "AT", "CC", "LD", "LG", "GE12")
    assert {each.status for each in found} == {"pass"}
    weak_ohm = 1j * ((10 + 4.8) * (21 / 115) ** 2 + 0.14 * 21**2 / 50)
    amperes = sqrt(3) * 21_000 / abs(2 * (weak_ohm + 0.6 + 0.72j) + 36 + 10j + 3.6 + 2.1j)
    (feeder,) = (each for each in found if (each.code, each.subject) == ("LR04", "C1"))
    # The plant, which this leaves out, adds a trace through the 110 kV bus.
    assert feeder.value == pytest.approx(amperes / 150, rel=1e-3)
