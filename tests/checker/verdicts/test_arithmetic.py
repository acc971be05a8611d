"""Verdicts on a line behind a line, where every number follows by arithmetic.

37 kV gives 21,362 V a phase. With 4 ohm of source and 8 ohm of AB, a three-phase fault at x on the
20 ohm line BC draws 21,362 / (12 + 20 x) A, and a distance relay at A measures 8 + 20 x ohm.
"""

from dataclasses import replace
from math import sqrt

import pytest

from relaygraph.checker import Auditor, audit, check_pair, pair_profile, remedied
from relaygraph.faults import fault_results
from relaygraph.model import (
    Accepted,
    Bus,
    FaultResult,
    InputError,
    Line,
    Mode,
    Options,
    Pair,
    Relay,
    Source,
    Stage,
    Study,
)

VOLTS = 37_000 / sqrt(3)


def chain(*stages, **tables):
    study = Study(
        buses=tuple(Bus(id=name, kv=35) for name in "ABC"),
        sources=(Source(id="G", bus="A", x1_ohm=4, x0_ohm=4),),
        lines=(
            Line(id="AB", from_bus="A", to_bus="B", length_km=20, x1_ohm=8, x0_ohm=24),
            Line(id="BC", from_bus="B", to_bus="C", length_km=50, x1_ohm=20, x0_ohm=60),
        ),
        relays=(Relay(id="up", bus="A", element="AB"), Relay(id="down", bus="B", element="BC")),
        stages=stages,
    )
    return replace(study, **tables)


def current(relay, stage, pickup_a, time_s=None, **more):
    return Stage(relay=relay, function="phase_current", stage=stage, pickup_a=pickup_a, time_s=time_s, **more)


def distance(relay, stage, reach_ohm, time_s, **more):
    return Stage(
        relay=relay, function="phase_distance", stage=stage, reach_ohm=reach_ohm, time_s=time_s, **more
    )


def only_check(study):
    (check,) = audit(study).pair["up", "down"].checks
    return check


def test_a_race_narrower_than_any_sample_is_found():
    # Stage I ends at 0.53; the backup reaches 0.5301.
    check = only_check(
        chain(distance("up", 2, 18.602, 0.3), distance("down", 1, 10.6, 0), distance("down", 2, 30, 0.3))
    )
    assert check.verdict == "none"
    assert (check.stretches[0].start, check.stretches[0].end) == pytest.approx((0.53, 0.5301), abs=1e-5)


@pytest.mark.parametrize(("reach_ohm", "verdict"), [(19.6, "full"), (19.61, "partial"), (24.01, "none")])
def test_table_3_is_met_exactly(reach_ohm, verdict):
    # 0.85 x 8 + 0.8 x 16 = 19.6, and stage I ends at 8 + 16.
    assert only_check(chain(distance("up", 2, reach_ohm, 0.3), distance("down", 1, 16, 0))).verdict == verdict


def test_the_margin_is_that_of_the_last_fault_that_the_backup_sees():
    # The backup reaches 0.81, a little past stage I at 0.8, where the primary takes 0.3 s.
    study = chain(distance("up", 2, 24.2, 0.7), distance("down", 1, 16, 0), distance("down", 2, 40, 0.3))
    assert only_check(study).margin_s == pytest.approx(0.4)


def test_a_quadrilateral_on_a_reactive_line_reaches_as_far_as_its_mho():
    quad = {"shape": "quadrilateral", "resistance_ohm": 5}
    check = only_check(chain(distance("up", 2, 22, 0.3, **quad), distance("down", 1, 16, 0, **quad)))
    assert (check.verdict, check.remedy.reach_ohm) == ("partial", pytest.approx(19.6, abs=1e-3))


def test_a_distance_backup_against_a_current_stage_takes_its_shortest_reach():
    # Two-phase faults draw 0.866 of the current, so 1000 A ends at 18.5 ohm from the source.
    check = only_check(chain(distance("up", 2, 14, 0.3), current("down", 1, 1000, 0)))
    assert check.witness.fault.type == "2ph"
    assert check.remedy.reach_ohm == pytest.approx(0.85 * 8 + 0.8 * (18.5 - 12), abs=2e-3)


def test_inverse_time_is_graded_where_the_curves_come_closest():
    study = chain(
        current("up", 3, 300, curve="iec-vi", tms=0.1), current("down", 3, 200, curve="iec-vi", tms=0.1)
    )
    amperes = VOLTS / 12
    backup_s, primary_s = (1.35 / (amperes / pickup - 1) for pickup in (300, 200))
    check = only_check(study)
    assert check.margin_s == pytest.approx(backup_s - primary_s, abs=1e-4)
    assert check.remedy.tms == pytest.approx(0.1 * (primary_s + 0.3) / backup_s, abs=1e-4)


@pytest.mark.parametrize(("dependable", "verdict"), [(True, "partial"), (False, "none")])
def test_a_line_unit_stage_covers_only_if_dependable(dependable, verdict):
    # Its reach ends at the far end, where 668 A flow: 700 A is short of 1.1 x 668.
    unit = Stage(relay="down", function="unit", stage=1, time_s=0, dependable=dependable)
    assert only_check(chain(current("up", 2, 700, 0.3), unit)).verdict == verdict


def test_a_second_device_on_the_breaker_covers_too():
    study = chain(current("up", 3, 300, 0.9), current("down", 1, 1200, 0), current("spare", 3, 200, 0.6))
    study = replace(study, relays=(*study.relays, Relay(id="spare", bus="B", element="BC")))
    assert only_check(study).verdict == "full"


def test_voltage_supervision_shortens_a_primary():
    # At B a three-phase fault leaves 20 x / (12 + 20 x), which passes 0.5 at x = 0.6.
    stages = current("up", 3, 300, 0.9), current("down", 3, 200, 0.6, undervoltage_pu=0.5)
    check = only_check(chain(*stages, sources=(Source(id="G", bus="A", x1_ohm=4),)))
    assert (check.verdict, check.stretches[0].start) == ("none", pytest.approx(0.6, abs=1e-4))
    # In an earthed network, a fault to earth never brings a phase-to-phase voltage that low.
    check = only_check(chain(*stages))
    assert (check.witness.fault.type, check.stretches[0].start) == ("1ph", 0)


def test_the_earliest_timer_counts_and_all_move_together():
    study = chain(current("up", 3, 300, 0.9, coupler_time_s=0.7), current("down", 3, 200, 0.6))
    stage = remedied(study, "up", only_check(study), by="time")
    assert (stage.coupler_time_s, stage.time_s) == pytest.approx((0.9, 1.1))


def test_the_time_step_may_be_lowered_to_the_standards_floor():
    study = chain(current("up", 3, 300, 0.8), current("down", 3, 200, 0.6))
    assert audit(study, time_step_s=0.2).pairs[0].verdict == "full"
    assert audit(study).pairs[0].verdict == "none"
    with pytest.raises(InputError, match="time_step_s"):
        audit(study, time_step_s=0.19)


@pytest.mark.parametrize(
    ("tables", "named"),
    [
        ({"stages": (current("up", 3, 300, 0.9),)}, "'down' has no settings"),
        ({"stages": (current("up", 3, 300, 0.9), current("down", 3, None, 0.6))}, "pickup_a"),
        ({"stages": (current("up", 3, 300), current("down", 3, 200, 0.6))}, "time_s"),
        ({"sources": ()}, "No source"),
        ({"modes": (Mode(id="m", out=("AB",)),)}, "No mode"),
    ],
)
def test_missing_data_are_named_and_never_pass(tables, named):
    check = only_check(chain(current("up", 3, 300, 0.9), current("down", 3, 200, 0.6), **tables))
    assert check.verdict == "unknown"
    assert named in " ".join(map(str, check.missing))


def test_a_missing_x0_counts_only_where_current_flows_through_it():
    earth = [
        replace(current(*each), function="earth_current")
        for each in (("up", 3, 150, 0.9), ("down", 3, 100, 0.6))
    ]
    study = chain(*earth)
    spur = Line(id="AD", from_bus="A", to_bus="D", length_km=1, x1_ohm=1)
    assert (
        only_check(
            replace(study, buses=(*study.buses, Bus(id="D", kv=35)), lines=(*study.lines, spur))
        ).verdict
        == "full"
    )
    check = only_check(replace(study, lines=(replace(study.lines[0], x0_ohm=None), study.lines[1])))
    assert (check.verdict, "AB" in str(check.missing[0])) == ("unknown", True)


def test_accepting_a_point_keeps_its_verdict():
    entry = Accepted(backup="up", primary="down", clause="5.3.2 b", reason="long chain")
    (pair,) = audit(chain(current("up", 3, 300, 0.6), current("down", 3, 200, 0.6), accepted=(entry,))).pairs
    assert (pair.verdict, pair.accepted, pair.blocks) == ("none", True, False)
    assert pair.checks[0].allowances == ("5.3.2 b",)


def test_a_check_that_passes_can_show_its_closest_fault():
    study = chain(current("up", 2, 1200, 0.3), current("down", 1, 1000, 0))
    (check,) = check_pair(study, "up", "down").checks
    assert (check.verdict, check.witness.limit) == ("full", pytest.approx(1100, abs=0.01))
    with pytest.raises(InputError, match="backs up no relay"):
        check_pair(study, "down", "up")


def test_a_profile_follows_both_lines():
    study = chain(distance("up", 2, 26, 0.3), distance("down", 1, 16, 0))
    own, ahead = pair_profile(study, "up", "down").segments
    (stage,) = ahead.backup.stages
    assert (own.on, ahead.on) == ("AB", "BC")
    assert stage.measured == pytest.approx([8 + 20 * x for x in ahead.at])
    racing = [x for x, uncovered in zip(ahead.at, stage.uncovered, strict=True) if uncovered]
    assert (racing[0], racing[-1]) == pytest.approx((0.8, 0.9), abs=0.006)


@pytest.mark.parametrize(("reach_ohm", "verdict"), [(30.8, "full"), (30.9, "partial")])
def test_the_own_line_counts_with_all_its_sections(reach_ohm, verdict):
    # Stage II ends 30 ohm beyond B: 0.85 x 8 + 0.8 x 30 = 30.8. From the first section alone it would be
    # 0.85 x 2 + 0.8 x 26 x 1.5 = 32.9.
    study = chain(distance("up", 2, reach_ohm, 0.6), distance("down", 2, 30, 0.3))
    whole, onward = study.lines
    sections = replace(whole, to_bus="M", x1_ohm=2), replace(whole, id="MB", from_bus="M", x1_ohm=6)
    study = replace(study, buses=(*study.buses, Bus(id="M", kv=35)), lines=(*sections, onward))
    assert only_check(study).verdict == verdict


def test_a_blank_multiplier_is_unknown():
    study = chain(current("up", 3, 300, curve="iec-si"), current("down", 3, None, curve="iec-si"))
    assert only_check(study).verdict == "unknown"


def given(relay, position, amperes):
    return FaultResult(
        mode="m", element="BC", position=position, type="3ph", relay=relay, phase_current_a=amperes
    )


def test_given_results_replace_the_calculation():
    results = (given("up", 1, 500), given("down", 1, 1000))
    result = audit(chain(current("up", 3, 100, 0.9), current("down", 3, 200, 0.6), fault_results=results))
    # A branch factor of 0.5: 1.1 x 0.5 x 200 A.
    assert result.given_faults_only
    assert result.pairs[0].checks[0].remedy.pickup_a == pytest.approx(110)


@pytest.mark.parametrize("relay", ["up", "down"])
def test_a_missing_result_is_unknown(relay):
    study = chain(
        current("up", 3, 300, 0.9), current("down", 3, 200, 0.6), fault_results=(given(relay, 0, 900),)
    )
    assert only_check(study).verdict == "unknown"


def test_our_own_results_read_back_to_the_same_remedy():
    study = chain(current("up", 3, 210, 0.9), current("down", 3, 200, 0.6))
    exported = replace(study, fault_results=fault_results(study, [Pair(backup="up", primary="down")]))
    assert only_check(exported).remedy.pickup_a == pytest.approx(220)


def test_an_export_too_long_to_read_is_refused():
    study, pairs = chain(current("up", 3, 210, 0.9)), [Pair(backup="up", primary="down")]
    with pytest.raises(InputError, match="fewer positions"):
        fault_results(study, pairs, most_rows=39)  # two relays, four types and five positions make 40


def test_close_in_faults_alone_can_be_asked_for():
    stages = current("up", 2, 700, 0.3), current("down", 1, 1000, 0)
    assert only_check(chain(*stages)).verdict == "none"
    assert only_check(chain(*stages, options=Options(positions="close-in"))).verdict == "full"


@pytest.mark.parametrize(
    "wrong", [{"pickup_a": float("nan")}, {"pickup_a": -1}, {"time_s": -0.1}, {"relay": "x"}]
)
def test_a_change_that_is_no_setting_is_refused_and_alters_nothing(wrong):
    auditor = Auditor(chain(current("up", 3, 300, 0.9), current("down", 3, 200, 0.6)))
    before = auditor.audit
    with pytest.raises(InputError):
        auditor.change(replace(current("up", 3, 300, 0.9), **wrong))
    assert auditor.audit is before
