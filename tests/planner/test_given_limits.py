"""Floors and ceilings from the grids above and below, and relays at the study's edge."""

from dataclasses import replace
from pathlib import Path

import pytest

from relaygraph.loader import load_study
from relaygraph.model import Ceiling, InputError
from relaygraph.planner import plan, repair, settings

from .grids import chain, current, distance, edited, grid, line, times, with_relay

BOUNDARY = Path(__file__).parents[1] / "regressions" / "settings" / "boundary-floor"


def afresh(study):
    return plan(study, afresh=True)


def time_of(found, relay):
    return next(s.time_s for s in found.study.stages_of[relay] if s.function == "phase_current")


@pytest.mark.parametrize("command", [afresh, settings])
def test_an_incomer_without_feeders_keeps_its_time_unless_it_has_a_floor(command):
    study = load_study(BOUNDARY)
    found = command(study)
    assert (time_of(found, "TL"), time_of(found, "TH")) == (1.1, 1.4)
    assert time_of(command(with_relay(study, "TL", time_floor_s=0.7)), "TL") == 0.7


def test_a_transformers_only_relay_keeps_its_time_unless_a_ceiling_is_lower():
    study = load_study(BOUNDARY)
    study = replace(study, relays=study.relays[:1], stages=study.stages_of["TH"])
    assert time_of(afresh(study), "TH") == 1.4
    assert time_of(afresh(with_relay(study, "TH", time_ceiling_s=1)), "TH") == 1


def test_the_nearest_floor_holds_and_the_backups_follow():
    study = chain(0.6, 0.3, ceilings=(Ceiling(kv=35, time_s=2, time_floor_s=0.5),))
    assert times(plan(study).study) == [0.8, 0.5]
    study = with_relay(study, "BC", time_floor_s=0.7)
    assert times(afresh(study).study) == [1.0, 0.7]
    assert times(afresh(edited(study, "BC", time_floor_s=0.4)).study) == [0.7, 0.4]


def test_a_stages_ceiling_brings_it_down():
    assert times(plan(edited(chain(2, 0.3), "AB", time_ceiling_s=0.6)).study) == [0.6, 0.3]


@pytest.mark.parametrize("cells", [{"locked": True}, {"time_ceiling_s": 0.4}])
def test_a_floor_that_cannot_be_met_is_named(cells):
    with pytest.raises(InputError, match=r"Contradictory.*BC phase current III.*0\.5"):
        plan(edited(chain(0.6, 0.3), "BC", time_floor_s=0.5, **cells))


def test_a_relay_with_ratios_takes_hundredths_of_a_second():
    study = with_relay(edited(chain(0.4, 0.333), "BC", locked=True), "AB", ct_ratio=120)
    assert times(plan(study).study) == [0.64, 0.333]


def one_line(second_ohm, last_ohm=66.0, **of_relay):
    stages = [
        distance("AB", 1, 11.0, 0),
        distance("AB", 2, second_ohm, 0.3),
        distance("AB", 3, last_ohm, 1.8),
    ]
    return with_relay(grid([line("A", "B", 35, max_load_a=150)], ["AB"], stages, kv=110), "AB", **of_relay)


@pytest.mark.parametrize("limit", [{"time_ceiling_s": 1.5}, {"time_floor_s": 2.0}])
def test_a_repair_fills_a_blank_and_brings_the_times_within_their_limits(limit):
    _, second, last = repair(one_line(None, **limit)).study.stages
    assert second.reach_ohm > 14
    assert limit.get("time_floor_s", 0) <= second.time_s <= last.time_s <= limit.get("time_ceiling_s", 9)


def test_a_repair_fills_a_blank_and_brings_a_curve_under_its_ceiling():
    """At ten times its pickup the curve takes 0.14 / (10 ** 0.02 - 1) = 2.97 s for each unit of its dial."""
    lines = [line("A", "B", max_load_a=60), line("B", "C", max_load_a=40)]
    stages = [current("AB", 3, 200, curve="iec-si", tms=1.0), current("BC", 3, None, 0.3)]
    found = repair(with_relay(grid(lines, ["AB", "BC"], stages), "AB", time_ceiling_s=1.5))
    backup, primary = found.study.stages
    assert backup.tms * 2.97 <= 1.5 and primary.pickup_a > 40


def test_a_reach_that_differs_by_its_typed_decimals_is_no_change():
    """7.3 ohm secondary are 7.3 x 1100 / 120 = 66.91666... ohm."""
    found = settings(one_line(23.0, 66.916667, ct_ratio=120, vt_ratio=1100))
    assert found.study.stages[2].reach_ohm == 66.916667
