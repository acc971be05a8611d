"""Studies that the rules once judged wrongly, and others of their kinds. Figures are by arithmetic."""

from dataclasses import replace
from functools import cache
from math import sqrt

import pytest

from relaygraph.checker import audit
from relaygraph.loader import StudyError, load_study
from relaygraph.model import Bus, Switch
from support import ROOT

from .grids import RADIAL, RESISTOR, TERMINAL, TWO_PHASE, Net, buses, findings, line, relay, stage

STUDIES = ROOT / "tests" / "regressions" / "rules"
OVER_LOAD = 1.2 / 0.95
# Of the studies' 110/10 kV transformer with its source, seen from 10.5 kV.
LOW_BUS_OHM = (5 / 115**2 + 0.17 / 40) * 10.5**2


@cache
def case(name):
    return Net(load_study(STUDIES / name))


def raised(net, *codes):
    return findings(net, *codes, passed=False)


def the(net, code, subject):
    (finding,) = (each for each in findings(net, code) if each.subject == subject)
    return finding


def outcome(finding):
    return finding.status, finding.level, pytest.approx(finding.value, rel=1e-4)


def current(name, number, pickup_a, function="phase_current", **columns):
    return stage(relay=name, function=function, number=number, pickup_a=pickup_a, **columns)


def with_stage(net, key, **columns):
    return Net(net.study.with_stages([replace(net.study.stage(key), **columns)]))


def test_an_incomer_that_misses_the_feeders_end_is_no_remote_backup():
    (finding,) = findings(case("03-no-remote-backup"), "GE04")
    assert outcome(finding) == ("fail", "advisory", 5250 / (LOW_BUS_OHM + 8) / 3000)
    assert (finding.subject, finding.clause) == ("TL", "5.4.1") and "is 0.21;" in str(finding.detail)


@pytest.mark.parametrize("listed_at", ["L", "M"])
def test_a_coupler_backs_up_feeders_whichever_bus_it_is_listed_at(listed_at):
    net = RADIAL.add(
        current("RK", 2, 4000),
        current("RM", 2, 300),
        buses=buses(kv=10, names="M N"),
        switches=[Switch(id="K", from_bus="L", to_bus="M")],
        lines=[line(name="MN", from_bus="M", to_bus="N", length_km=4, x1_ohm=1.3)],
        relays=[relay(name="RK", bus=listed_at, element="K"), relay(name="RM", bus="M", element="MN")],
    )
    (finding,) = (each for each in findings(net, "GE04") if each.subject == "RK" and each.stage)
    assert outcome(finding) == ("fail", "advisory", TWO_PHASE * 6000 / 2 / 4000)


def test_a_backup_that_its_voltage_elements_hold_is_none():
    """Three phases at F, strong: L keeps 0.6 / 1.2 of its voltage."""
    net = RADIAL.add(current("RL", 3, 2000, undervoltage_pu=0.45, negative_voltage_pu=0.06))
    (finding,) = (each for each in raised(net, "GE04") if each.stage)
    assert finding.value == 0 and "voltage elements do not release" in str(finding.detail)


def test_the_neutrals_earth_stage_backs_up_the_feeders():
    net = RESISTOR.add(current("RZ", 2, 900, "earth_current"), current("RF", 2, 40, "earth_current"))
    (finding,) = (each for each in raised(net, "GE04") if each.subject == "RZ" and each.stage)
    # Two phases to earth at F, weak: 3 E / (Z1 + 2 Z0).
    assert finding.value == pytest.approx(18_000 / abs(1.3j + 2 * (18 + 1.8j)) / 900, rel=1e-4)


def test_the_incomers_stage_one_must_see_its_bus():
    finding = the(case("04-incomer-stage1"), "TR04", "TL")
    assert (finding.stage, *outcome(finding)) == (1, "fail", "mandatory", 5250 / LOW_BUS_OHM / 15_000)


def test_a_margin_of_our_own_is_advisory_and_says_so():
    finding = the(
        with_stage(case("04-incomer-stage1"), ("TL", "phase_current", 1), pickup_a=8000), "TR04", "TL"
    )
    assert outcome(finding) == ("fail", "advisory", 5250 / LOW_BUS_OHM / 8000)
    assert "relaygraph's own" in finding.detail.say("en") and "自定" in finding.detail.say("zh")


def test_the_neutrals_stage_one_must_see_its_bus():
    own_ohm = 0.17 * 115**2 / 40
    zero_ohm = 5 * own_ohm / (5 + own_ohm)
    amperes = sqrt(3) * 115_000 / (10 + zero_ohm) * zero_ohm / own_ohm
    finding = the(case("04-earth-stage1"), "TR08", "TH")
    assert (finding.stage, finding.clause) == (1, "7.2.14.6")
    assert outcome(finding) == ("fail", "mandatory", amperes / 5000)


def test_a_missing_earth_stage_is_not_pinned_on_a_busbar_relay():
    net = RADIAL.edit("T", vector_group="YNd11").add(
        current("RT", 3, 300),
        stage(relay="BUS", function="unit", number=1),
        relays=[relay(name="BUS", bus="B", element="T", faces="bus")],
    )
    assert [(each.subject, each.status) for each in raised(net, "TR08")] == [("RT", "unknown")]


def test_a_low_bus_with_one_protection_is_mandatory_unless_the_supply_line_sees_it():
    net = case("07-low-bus")
    assert outcome(the(net, "GE05", "TH")) == ("fail", "mandatory", 1)
    assert the(with_stage(net, ("R", "phase_distance", 3), reach_ohm=200), "GE05", "TH").status == "pass"


def test_an_incomer_that_is_blind_to_its_bus_is_no_protection_of_it():
    net = RADIAL.add(current("RT", 3, 500), current("RL", 3, 9000))
    assert outcome(the(net, "GE05", "RT")) == ("fail", "mandatory", 1)


def test_a_transformer_outlasts_the_next_line_but_one_only_if_it_reaches_it():
    net = case("10-next-but-one")
    finding = the(net, "GE06", "TH")
    assert (finding.status, finding.value, finding.limit) == ("fail", 1.2, 1.8)
    # 40 Ω leave 156 A on the high side, under its 340 A.
    longer = tuple(replace(each, x1_ohm=40) for each in net.study.lines)
    finding = the(Net(replace(net.study, lines=longer)), "GE06", "TH")
    assert (finding.status, finding.limit) == ("pass", 0.6)


@pytest.mark.parametrize(("pickup_a", "status", "verdict"), [(290, "pass", "full"), (285, "fail", "partial")])
def test_rule_and_pair_use_one_factor_between_a_transformers_sides(pickup_a, status, verdict):
    net = with_stage(case("12-factor-105"), ("TH", "phase_current", 1), pickup_a=pickup_a)
    finding = the(net, "TR03", "TH")
    assert (finding.status, finding.level) == (status, "mandatory")
    assert finding.limit == pytest.approx(1.05 * 3000 * 10.5 / 115, rel=1e-5)
    (pair,) = (each for each in audit(net.study).pairs if (each.backup, each.primary) == ("TH", "TL"))
    assert pair.verdict == verdict


def test_rated_currents_are_at_the_windings_voltages():
    net = case("13-rated-voltage").edit("T", hv_kv=110, lv_kv=38.5)
    high, low = the(net, "TR01", "TH"), the(net, "TR01", "TL")
    assert [(each.status, round(each.limit)) for each in (high, low)] == [("fail", 265), ("pass", 758)]


def test_a_blank_rated_voltage_is_assumed_and_never_passes_what_it_decides():
    net = case("13-rated-voltage")
    high, low = the(net, "TR01", "TH"), the(net, "TR01", "TL")
    assert (high.status, round(high.limit)) == ("fail", 265) and "assumed" in str(high.detail)
    assert low.status == "unknown" and "lv_kv" in str(low.missing[0])
    assert low.limit == pytest.approx(OVER_LOAD * 40_000 / sqrt(3) / 35, rel=1e-5)


def test_rated_voltages_are_read_in_chinese_and_checked_against_the_buses(tmp_path):
    for table in (STUDIES / "13-rated-voltage").iterdir():
        (tmp_path / table.name).write_bytes(table.read_bytes())
    head = "id,hv_bus,lv_bus,sn_mva,vector_group,uk_hl_pct,高压侧额定电压(kV),低压侧额定电压(kV)\n"
    (tmp_path / "transformers.csv").write_text(head + "T,H,L,40,Yd11,10.5,110,38.5\n", "utf-8")
    (read,) = load_study(tmp_path).transformers
    assert (read.hv_kv, read.lv_kv) == (110, 38.5)
    (tmp_path / "transformers.csv").write_text(head + "T,H,L,40,Yd11,10.5,110,10.5\n", "utf-8")
    with pytest.raises(StudyError, match="does not suit"):
        load_study(tmp_path)


def test_remote_backup_counts_after_an_infeed_that_sees_the_fault_has_tripped():
    net = case("17-sequential")
    finding = the(net, "PD05", "RP")
    assert outcome(finding) == ("pass", "advisory", 30 / 16) and finding.witness.open == ("RS",)
    # Now RS never trips, and its infeed of 106 / 8 stays.
    blind = with_stage(net, ("RS", "phase_distance", 3), reach_ohm=12)
    assert outcome(the(blind, "PD05", "RP")) == ("fail", "advisory", 30 / (6 + 10 * (1 + 106 / 8)))


def test_stage_one_is_held_to_the_inrush_and_low_voltage_buses_raise_nothing():
    (finding,) = raised(case("18-inrush"))
    assert (finding.code, *outcome(finding)) == ("PC14", "fail", "advisory", 640)
    assert finding.limit == pytest.approx(5 * 12 * 400 / sqrt(3) / 10, rel=1e-5)


def test_a_relay_below_3_kv_raises_nothing():
    low = tuple(Bus(id=bus.id, kv=0.4) if bus.kv == 10 else bus for bus in TERMINAL.study.buses)
    net = Net(replace(TERMINAL.study, buses=low)).add(current("RF", 2, 9e9), current("RT", 3, 900))
    assert {each.subject for each in raised(net)} <= {"RA", "RT"} and not raised(net, "TR02", "GE05", "GE06")


@pytest.mark.parametrize(("group", "clause"), [("YNyn0d11", "7.2.14.7"), ("Yyn0d11", "7.2.14.6")])
def test_a_transformers_earth_stages_cite_the_clause_for_its_neutrals(group, clause):
    net = case("area").edit("TA1", vector_group=group)
    assert the(net, "TR08", "TA1-M").clause == clause


def test_one_stage_that_fails_two_clauses_is_one_finding():
    (finding,) = raised(case("23-two-stage"))
    assert (finding.code, *outcome(finding)) == ("PC07", "fail", "mandatory", 5250 / 8.5 / 500)
    assert "PC06" in str(finding.detail) and raised(case("23-two-stage"), "PC06")


def test_the_protected_length_is_marked_as_our_figure():
    (finding,) = raised(case("25-pc04"))
    assert (finding.code, finding.level) == ("PC04", "advisory") and "relaygraph's own" in str(finding.detail)


def test_a_sensitivity_that_just_fails_does_not_read_as_its_limit():
    # 1732 A over 1238 A is 1.399.
    assert "is 1.39; it must be at least 1.4" in str(
        the(RADIAL.add(current("RA", 2, 1238)), "PC06", "RA").detail
    )


def test_a_through_fault_that_no_stage_sees_does_not_pass_for_its_short_delay():
    assert the(RADIAL.add(current("RT", 3, 5000)), "TR05", "RT").status == "unknown"


def test_a_circle_may_clear_the_load_by_its_blinder():
    """The load is 0.9 × 110 kV / (√3 × 190 A) at 30°, and the line's angle 90°."""
    net = RADIAL.add(stage(relay="RA", function="phase_distance", number=3, reach_ohm=900, blinder_ohm=100))
    finding = the(net, "PD07", "RA")
    assert (finding.status, finding.limit) == ("pass", pytest.approx(0.7 * 99_000 / 190 / 2, rel=1e-5))


def test_an_area_set_by_the_standard_shows_its_weakness_and_its_missing_data_alone():
    net = case("area")
    for name in ("T1", "T2"):
        net = net.edit(name, hv_kv=110, mv_kv=38.5, lv_kv=10.5)
    found = {(each.code, each.subject, each.status): each for each in raised(net)}
    assert found.keys() == {
        *(("GE04", name, "fail") for name in ("T1-L", "T2-L")),
        *(("TR05", name, "unknown") for name in ("TA1-H", "TA2-H")),
    }
    # Weak: the source, both 220 kV transformers, L1, T1 and the feeder, all at 10.5 kV.
    supply_ohm = (8.464j / 230**2 + 0.14j / 360 + (2.34 + 7.2j) / 115**2 + 0.175j / 50) * 10.5**2
    expected = 5250 / abs(supply_ohm + 1.02 + 2.1j) / 3620
    assert found["GE04", "T1-L", "fail"].value == pytest.approx(expected, rel=1e-3)
