"""What a large study's settings do to be quick: workers, scouting, and a bound from the pair tests."""

from dataclasses import replace

import pytest

from relaygraph.checker import Auditor, audit
from relaygraph.checker.for_planner import wrong_trips_of
from relaygraph.loader import write_study
from relaygraph.model import StageKey
from relaygraph.planner import settings
from relaygraph.planner.dials import Dial
from relaygraph.planner.optimisation.spreading import evenly, for_two
from relaygraph.planner.rounds.scout import Scout
from relaygraph.planner.times.greedy import greedy
from relaygraph.planner.times.needs import Need, Option, State
from relaygraph.planner.times.parts import Aim, Part, Price
from relaygraph.wording import Text
from support.cli import run
from support.random_settings import random_study

from ..grids import chain, edited


@pytest.fixture
def as_large(monkeypatch):
    for module in ("rounds.task", "pickups.first_values"):
        monkeypatch.setattr(f"relaygraph.planner.{module}.SMALL_STUDY", 0)
    monkeypatch.setattr("relaygraph.planner.times.objectives._MOST_NEEDS", 0)


def test_runs_are_even_and_keep_the_order():
    assert (evenly("abcdefg", 3), evenly("", 3)) == (["ab", "cd", "efg"], [])


def test_runs_come_in_twos_unless_the_items_are_few():
    assert [for_two("abcdefghi"[:n], 3, 3) for n in (0, 3, 4)] == [[], ["abc"], ["ab", "cd"]]
    assert for_two("abcdefghi", 3, 3) == ["ab", "cd", "ef", "ghi"]


@pytest.mark.usefixtures("as_large")
def test_workers_change_nothing(monkeypatch):
    monkeypatch.setattr("relaygraph.planner.rounds.rule_check._AT_ONCE", 2)
    monkeypatch.setattr("relaygraph.planner.rounds.rule_check._FEW", 2)
    monkeypatch.setattr("relaygraph.planner.rounds.scout._FEW_AT_ONCE", 4)
    monkeypatch.setattr("relaygraph.planner.rounds.scout._LEAST_HALVED", 4)
    steps, study = [], chain(0.3, 0.3, 0.3, 0.3)
    one, two = settings(study, progress=steps.append), settings(study, jobs=2)
    assert (one.study, one.calculations) == (two.study, two.calculations)
    assert (two.after, two.audits) == (audit(two.study), 1)
    assert "optimiser.racing" in {step.key for step in steps}


@pytest.mark.parametrize("command", ["plan", "repair", "settings"])
def test_a_command_passes_its_workers_on(command, monkeypatch, tmp_path):
    seen, start = [], Auditor.__init__

    def alone(function, state, tasks, *, jobs, **_):
        seen.append(jobs)
        return [function(state, task) for task in tasks]

    def auditor(self, study, **options):
        seen.append(options.get("jobs"))
        start(self, study, **options)

    monkeypatch.setattr("relaygraph.planner.optimisation.spreading.can_fork", lambda: True)
    monkeypatch.setattr("relaygraph.planner.optimisation.spreading.run_all", alone)
    monkeypatch.setattr(Auditor, "__init__", auditor)
    write_study(chain(0.3, 0.3), tmp_path)
    run(command, tmp_path, "--jobs", 3)
    # The audit, the time limits, the feeders, the rules and the pair tests.
    assert seen.count(3) >= 5


def test_a_scout_sees_the_wrong_trips_of_the_audit():
    study = random_study(0)
    scout = Scout(study, 1)
    seen = scout.race(study, scout.stale(study), None)
    assert seen.wrong
    assert seen.wrong == list(wrong_trips_of(Auditor(study)))


def test_a_scout_returns_only_to_where_a_slower_stage_ends_the_faults():
    study = chain(1.2, 0.9, 0.6, 0.3)
    scout = Scout(study, 1)
    assert not scout.race(study, scout.stale(study), None).wrong
    slower = edited(study, "CD", time_s=0.9)
    places = scout.stale(slower)
    assert {place.on for place in places} == {"CD", "D"}
    assert {trip.stage.relay for trip in scout.race(slower, places, None).wrong} == {"BC"}


@pytest.mark.parametrize(
    ("raced_s", "expected_s"), [(None, [0.6, 0.3]), (0.9, [1.2, 0.9]), (1.5, [1.2, 0.9])]
)
def test_a_stage_stays_as_late_as_it_was_raced_while_its_backup_can_wait(raced_s, expected_s):
    up, down = (StageKey(relay, "phase_current", 3) for relay in ("up", "down"))
    dials = {up: Dial(None, 0.3, 1.2, Text("planner.edge")), down: Dial(None, 0.3, 3, Text("planner.edge"))}
    need, prices = Need(up, "down", (Option(down, 1.0, 0.3),)), {("up", "down"): Price(0.0, {})}
    part = Part(dials, {}, [need], prices, frozenset(), frozenset(), Aim())
    found = greedy(part, State({up: 0.3, down: 0.3}, {}), {down: raced_s} if raced_s else {})
    assert [found.dials[up], found.dials[down]] == pytest.approx(expected_s)


@pytest.mark.usefixtures("as_large")
def test_the_pair_tests_bound_the_cost_of_a_large_study():
    # Four steps do not fit under 0.9 s, so one pair must go, and with no load it costs 1.
    study = chain(None, None, None, None)
    found = settings(study.with_stages([replace(study.stages[0], time_ceiling_s=0.9)]), blank_only=True)
    assert found.cost * (1 - found.gap) == pytest.approx(1, abs=1e-3)
