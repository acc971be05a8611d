"""A fault whose earth is tripped before its last source stays on, since no current is left to trip on."""

from dataclasses import replace

import pytest

from relaygraph.checker import Auditor, audit, trip_sequence
from relaygraph.checker.wrong_trips.clearing_test import Look, earth_faults_left_on, first_looks
from relaygraph.checker.wrong_trips.grid_test import GridTest
from relaygraph.faults.batch import grid_for
from relaygraph.model import Fault, Source
from relaygraph.planner import plan, repair, settings
from relaygraph.planner.rounds import optimiser
from relaygraph.planner.rounds.task import Task
from relaygraph.queries import find_pairs
from relaygraph.reports.plans.plan_tables import plan_data, remarks
from support.random_settings import random_study

from ..grids import distance, grid, line

AT_F = Fault(on="F", type="1ph")


def fork(**of_a):
    """An earthed source at A and an unearthed one at B feed bus F over 8 ohms each, and F feeds a short line.

    Only B's stage II reaches past the next stage I, so only it has to wait for the next stage II.
    """
    reaches = {"AF": (5.6, 12.0), "BF": (5.6, 60.0), "FC": (8.4, 18.0)}
    stages = [
        distance(
            relay, number, ohm, (0, 0.3)[number - 1], "earth_distance", **(of_a if relay == "AF" else {})
        )
        for relay, own in reaches.items()
        for number, ohm in enumerate(own, 1)
    ]
    sources = Source(id="G", bus="A", x1_ohm=4, x0_ohm=4), Source(id="H", bus="B", x1_ohm=4)
    lines = [line("A", "F"), line("B", "F"), line("F", "C", 30)]
    return grid(lines, reaches, stages, kv=110, sources=sources)


def second_s(study):
    return {s.relay: s.time_s for s in study.stages if s.stage == 2}


def test_the_fault_stays_once_the_unearthed_side_waits_longer():
    study = fork()
    later = study.with_stages(replace(s, time_s=0.6) for s in study.stages if (s.relay, s.stage) == ("BF", 2))
    assert audit(study).pair["BF", "FC"].verdict == "none"
    assert trip_sequence(study, AT_F).cleared_s == 0.3 and not trip_sequence(later, AT_F).cleared


@pytest.mark.parametrize("audits", [1, 20])
def test_the_earthed_side_waits_too_whether_or_not_rounds_are_left(audits, monkeypatch):
    monkeypatch.setattr(optimiser, "_MOST_AUDITS", audits)
    found = plan(fork())
    assert second_s(found.study) == {"AF": 0.6, "BF": 0.6, "FC": 0.3}
    assert trip_sequence(found.study, AT_F).cleared_s == 0.6
    assert (found.newly_uncleared, found.points) == ((), ())
    assert found.after == audit(found.study)
    assert audits > 1 or not found.optimal


@pytest.mark.parametrize("audits", [1, 20])
def test_where_that_side_is_locked_the_pair_is_given_up(audits, monkeypatch):
    monkeypatch.setattr(optimiser, "_MOST_AUDITS", audits)
    found = plan(fork(locked=True))
    assert second_s(found.study) == second_s(fork())
    assert [(point.backup, point.primary) for point in found.points] == [("BF", "FC")]


def test_a_fault_that_the_limits_leave_on_is_named():
    study = fork(locked=True)
    held = (replace(s, time_floor_s=0.6) for s in study.stages if (s.relay, s.stage) == ("BF", 2))
    found = plan(study.with_stages(held))
    assert "F" in {each.fault.on for each in found.newly_uncleared}
    assert "F" in {each["fault"]["on"] for each in plan_data(found)["newly_uncleared"]}
    assert "Faults on F were cleared, and now stay on." in map(str, remarks(found, 20))


def test_a_draft_makes_no_earth_stage_sooner_and_says_why(monkeypatch):
    monkeypatch.setattr(Task, "is_draft", lambda *_: True)
    study = fork()
    found = settings(study.with_stages(replace(s, time_s=0.9) for s in study.stages if s.stage == 2))
    assert min(second_s(found.study).values()) == 0.9
    cell = next(c for c in found.calculations if (c.relay, c.stage, c.column) == ("FC", 2, "time_s"))
    assert [each.rule.key for each in cell.candidates if each.use == "governs"] == ["optimiser.order_kept"]
    assert found.draft and any(str(each).startswith("This is a draft") for each in remarks(found, 20))


def test_a_draft_clears_the_bus_fault_again_before_its_one_audit(monkeypatch):
    monkeypatch.setattr(Task, "is_draft", lambda *_: True)
    found = settings(fork())
    assert second_s(found.study) == {"AF": 0.6, "BF": 0.6, "FC": 0.3}
    assert trip_sequence(found.study, AT_F).cleared and (found.audits, found.newly_uncleared) == (1, ())


@pytest.mark.parametrize("seed", [1, 3])
def test_the_quick_looks_find_the_single_phase_faults_that_the_audit_leaves_on_at_buses(seed):
    study = random_study(seed, automatic=True)
    test = GridTest(study, grid_for(study), "full")
    test.link(find_pairs(study, latent=True))
    buses = [place for place in test.places if place.is_bus]

    def single_phase(left_on):
        return {kind for each in left_on for kind in each if kind.type == "1ph" and not kind.failed_relay}

    audited = single_phase(each.left_on for each in test.run(study, buses).values())
    first = first_looks((test, study), buses)
    looks = {place: Look([*each.lasts_s], each.stirred) for place, each in first.items()}
    assert audited and single_phase(each.left_on for each in first.values()) == audited
    assert single_phase(earth_faults_left_on((test, study), looks).values()) == audited


def test_in_a_close_mesh_no_last_stage_is_drawn_back(monkeypatch):
    study = fork()
    last = [distance(relay, 3, 200.0, 1.5, "earth_distance") for relay in ("AF", "BF", "FC")]
    study = study.with_stages(last)

    def reach_ohm():
        return settings(study).study.stage(last[0].key).reach_ohm

    assert reach_ohm() < 200
    for module in ("formulas", "first_values"):
        monkeypatch.setattr(f"relaygraph.planner.pickups.{module}.is_dense", lambda _: True)
    assert reach_ohm() == 200


def test_a_rough_race_finds_the_wrong_trips_of_the_plain_modes():
    study = random_study(1, automatic=True)

    def wrong(study, **how):
        test = GridTest(study, grid_for(study), "full", **how)
        test.link(find_pairs(study, latent=True))
        return {
            (place, trip.stage) for place, each in test.run(study, test.places).items() for trip in each.wrong
        }

    plain = wrong(replace(study, options=replace(study.options, outages=0)))
    assert wrong(study, rough=True) == plain < wrong(study)


def test_workers_give_the_same_update(monkeypatch):
    monkeypatch.setattr("relaygraph.checker.auditor.SMALL_STUDY", 0)
    monkeypatch.setattr(GridTest, "batches", lambda self, places: [[each] for each in places])
    study = fork()
    later = [replace(s, time_s=0.6) for s in study.stages if s.stage == 2 and s.relay != "AF"]
    assert Auditor(study, jobs=2).change(*later) == audit(study.with_stages(later))


def test_a_stretch_that_grows_between_the_nodes_is_named_with_its_step():
    """Only a trip of B together with A clears it, and 7.2.2.3 cuts stage I there from 74 to 70 %."""
    stages = [
        distance(relay, number, ohm, time_s, "earth_distance")
        for relay, first_ohm in (("AB", 5.6), ("BA", 5.9))
        for number, ohm, time_s in ((1, first_ohm, 0), (2, 12, 0.3))
    ]
    sources = Source(id="G", bus="A", x1_ohm=4, x0_ohm=4), Source(id="H", bus="B", x1_ohm=4)
    study = grid([line("A", "B")], ["AB", "BA"], stages, kv=110, sources=sources)
    found, fault = repair(study), Fault(on="AB", at=0.28, type="1ph")
    assert trip_sequence(study, fault).cleared and not trip_sequence(found.study, fault).cleared
    assert [(each.fault.on, each.fault.type) for each in found.newly_uncleared] == [("AB", "1ph")]
    assert found.unsafe_steps
