"""Trip sequences on 35 kV grids of pure reactance, where every current is 21,362 V over a sum of ohms."""

import runpy
from dataclasses import replace

import pytest

from relaygraph.checker import Auditor, audit, trip_sequence
from relaygraph.loader import load_study
from relaygraph.model import (
    Bus,
    Device,
    DeviceSetting,
    Fault,
    Line,
    Relay,
    Source,
    Stage,
    Study,
    Switch,
    Transformer,
)
from support import ROOT

VOLTS = 37_000 / 3**0.5
EXAMPLE = ROOT / "examples" / "double-circuit"


def stage(relay, number, pickup_a, time_s=None, **more):
    return Stage(
        relay=relay, function="phase_current", stage=number, pickup_a=pickup_a, time_s=time_s, **more
    )


def grid(lines, relays, stages, loads):
    return Study(
        buses=tuple(Bus(id=name, kv=35, load_mw=mw) for name, mw in loads.items()),
        sources=(Source(id="G", bus="S", x1_ohm=1),),
        lines=tuple(Line(id=n, from_bus=a, to_bus=b, length_km=2.5 * x, x1_ohm=x) for n, a, b, x in lines),
        relays=tuple(Relay(id=name, bus=bus, element=line) for name, bus, line in relays),
        stages=tuple(stages),
    )


def fork(*stages):
    """S -1- A, which feeds B and C over 10 ohm each."""
    return grid(
        [("SA", "S", "A", 1), ("AB", "A", "B", 10), ("AC", "A", "C", 10)],
        [("U", "S", "SA"), ("P", "A", "AB"), ("Q", "A", "AC")],
        [stage("U", 3, 600, 0.9), stage("P", 2, 1000, 0.3), stage("Q", 2, 1000, 0.3)],
        {"S": 0, "A": 1, "B": 2, "C": 4},
    ).with_stages(stages)


def double(*stages):
    """S -1- A =10= B. Next to B each circuit carries half of 21,362 / 7 = 3,052 A, and one alone 1,780 A."""
    return grid(
        [("SA", "S", "A", 1), ("L1", "A", "B", 10), ("L2", "A", "B", 10)],
        [("U", "S", "SA"), ("A1", "A", "L1"), ("A2", "A", "L2"), ("B1", "B", "L1"), ("B2", "B", "L2")],
        [
            stage("U", 2, 1000, 0.6),
            *(each for n in "12" for each in (stage(f"A{n}", 1, 1750, 0), stage(f"A{n}", 3, 300, 0.9))),
            *(stage(f"B{n}", 1, 500, 0, directional=True) for n in "12"),
        ],
        {"S": 0, "A": 3, "B": 5},
    ).with_stages(stages)


def trips(sequence):
    return [(step.end_s, trip.relay) for step in sequence.steps for trip in step.trips if trip.opens]


MIDDLE = Fault(on="AB", at=0.5)


def test_a_healthy_primary_loses_only_its_own_line():
    sequence = trip_sequence(fork(), MIDDLE)
    assert trips(sequence) == [(0.3, "P")]
    assert sequence.steps[0].fault_current_a == pytest.approx(VOLTS / 7, abs=0.01)
    assert (sequence.cleared_s, sequence.lost_buses, sequence.excess_mw) == (0.3, ("B",), 0)
    reset = next(each for each in sequence.steps[-1].resets if each.stage.relay == "U")
    assert (reset.left_s, reset.close) == (0.6, False)


@pytest.mark.parametrize("how", ["fail", "fail_relay"])
def test_after_a_failure_the_backup_runs_on_and_takes_the_neighbours(how):
    sequence = trip_sequence(fork(), MIDDLE, **{how: ["P"]})
    assert trips(sequence) == [(0.9, "U")]
    assert (sequence.excess_buses, sequence.excess_mw, sequence.lost_mw) == (("A", "C"), 5, 7)
    assert any(timer.runs_on for step in sequence.steps for timer in step.picked_up) == (how == "fail")


def test_breaker_failure_protection_strips_the_bus_sooner():
    study = replace(
        fork(stage("U", 3, 600, 2.0)),
        relays=(*fork().relays, Relay(id="I", bus="A", element="SA", faces="bus")),
        devices=(Device(id="BF", kind="breaker_failure", relay="P"),),
        device_settings=(DeviceSetting(device="BF", item="time_s", value=0.25),),
    )
    sequence = trip_sequence(study, MIDDLE, fail=["P"])
    assert sequence.cleared_s == 0.55
    assert sequence.steps[-1].open == (("AC", "A"), ("SA", "A"))
    assert "'I' has no settings" in str(sequence.missing[0])


def with_failure_device(study, relay, **items):
    return replace(
        study,
        devices=(Device(id="BF", kind="breaker_failure", relay=relay),),
        device_settings=tuple(DeviceSetting(device="BF", item=k, value=v) for k, v in items.items()),
    )


@pytest.mark.parametrize(("pickup_a", "cleared_s"), [(3000, 0.55), (3100, 0.9)])
def test_breaker_failure_protection_needs_its_current(pickup_a, cleared_s):
    """P carries 3,052 A."""
    study = with_failure_device(fork(), "P", time_s=0.25, pickup_a=pickup_a)
    assert trip_sequence(study, MIDDLE, fail=["P"]).cleared_s == cleared_s


def test_a_stuck_breaker_without_current_strips_no_bus():
    """Nothing feeds the line from B, and its own unit stage trips there at once."""
    study = replace(fork(), relays=(*fork().relays, Relay(id="E", bus="B", element="AB")))
    study = study.with_stages([Stage(relay="E", function="unit", stage=1, time_s=0, dependable=True)])
    sequence = trip_sequence(with_failure_device(study, "E", time_s=0.25), MIDDLE, fail=["E"])
    assert [trip.action for step in sequence.steps for trip in step.trips] == ["breaker", "breaker"]


def test_what_the_sequence_leaves_out_is_named():
    study = with_failure_device(fork(Stage(relay="P", function="unit", stage=1, time_s=0)), "P")
    first, second = map(str, trip_sequence(study, MIDDLE, fail=["P"]).missing)
    assert "'P' is not marked dependable" in first and "'BF' lacks time_s" in second


def test_a_fault_beyond_every_reach_is_never_cleared():
    sequence = trip_sequence(fork(stage("U", 3, 2000, 0.9)), Fault(on="AB", at=1), fail=["P"])
    assert (sequence.cleared, sequence.cleared_s, trips(sequence)) == (False, None, [])
    assert sequence.steps[-1].fault_current_a == pytest.approx(VOLTS / 12, abs=0.01)


def test_a_double_circuit_trips_one_end_after_the_other():
    sequence = trip_sequence(double(), Fault(on="L2", at=0.95))
    assert trips(sequence) == [(0, "B2"), (0, "A2")]
    currents_a = [VOLTS / (2 + 9.5 * 10.5 / 20), VOLTS / 11.5, 0]
    assert [step.fault_current_a for step in sequence.steps] == pytest.approx(currents_a, abs=0.01)
    assert sequence.lost_buses == ()


def test_an_inverse_timer_keeps_what_it_has_run():
    study = double(stage("B2", 1, 500, 0.2, directional=True), stage("A2", 1, 500, curve="iec-vi", tms=0.1))
    before_a, after_a = VOLTS / (2 + 9.5 * 10.5 / 20) * 10.5 / 20, VOLTS / 11.5
    before_s, after_s = (0.1 * 13.5 / (amperes / 500 - 1) for amperes in (before_a, after_a))
    sequence = trip_sequence(study.with_stages([stage("U", 2, 1000, 2)]), Fault(on="L2", at=0.95))
    assert sequence.cleared_s == pytest.approx(0.2 + (1 - 0.2 / before_s) * after_s, abs=1e-5)


def test_a_stage_that_needs_the_other_breaker_drops_out_with_it():
    study = double(stage("A2", 1, 1750, 0, while_closed="A1"), stage("U", 2, 1000, 2))
    fault = Fault(on="L2", at=0.5)
    assert trip_sequence(study, fault).cleared_s == 0
    assert trip_sequence(study, replace(fault, open=("A1",))).cleared_s == 0.9


def test_such_a_stage_covers_in_no_mode_without_the_other_circuit():
    def witness(**gate):
        study = double(stage("A2", 1, 1000, 0, **gate))
        return audit(study).pair["U", "A2"].checks[0].witness

    assert witness().test == "end_of_reach"
    assert (witness(while_closed="A1").test, witness(while_closed="A1").fault.mode) == (
        "time",
        "strong;out=L1",
    )


def test_a_none_point_carries_its_cost_and_says_when_sequence_saves_it():
    auditor = Auditor(double())
    check = auditor.audit.pair["U", "A2"].checks[0]
    assert (check.verdict, check.loss.excess_mw, check.loss.saved_by_sequence) == ("none", 8, True)
    slowed = auditor.change(stage("B2", 1, 500, 0.4, directional=True))  # leaves U less than a step
    assert not slowed.pair["U", "A2"].checks[0].loss.saved_by_sequence


def test_a_transformers_timers_open_the_coupler_then_its_side():
    transformer = {"hv_bus": "S", "sn_mva": 20, "vector_group": "Yd11", "uk_hl_pct": 8}
    study = Study(
        buses=(Bus(id="S", kv=35), Bus(id="X", kv=10, load_mw=2), Bus(id="Y", kv=10, load_mw=3)),
        sources=(Source(id="G", bus="S", x1_ohm=1),),
        transformers=tuple(Transformer(id=f"T{bus}", lv_bus=bus, **transformer) for bus in "XY"),
        switches=(Switch(id="C", from_bus="X", to_bus="Y"),),
        relays=tuple(Relay(id=f"I{bus}", bus=bus, element=f"T{bus}", faces="bus") for bus in "XY"),
        stages=tuple(
            stage(f"I{bus}", 3, 2000, 0.9, coupler_time_s=0.6, all_sides_time_s=1.2) for bus in "XY"
        ),
    )
    sequence = trip_sequence(study, Fault(on="X"))
    assert trips(sequence) == [(0.6, "IX"), (0.6, "IY"), (0.9, "IX")]
    assert sequence.lost_buses == ("X",)
    assert trip_sequence(study, Fault(on="X"), fail=["IX"]).cleared_s == 1.2


@pytest.mark.parametrize(
    ("scheme", "relay", "fitted_percent"),
    [("before", "P3", 32), ("before", "P4", 43), ("after", "P3", 82), ("after", "P4", 85)],
)
def test_the_papers_coverage(scheme, relay, fitted_percent):
    """The fitted figures come from the program that fitted the network to the paper."""
    example = runpy.run_path(EXAMPLE / "compare.py")
    ours = example["coverage_percent"](load_study(EXAMPLE / scheme), relay)
    assert ours == pytest.approx(fitted_percent, abs=1)
    assert ours == pytest.approx(example["PAPER_PERCENT"][scheme, relay], abs=5)
