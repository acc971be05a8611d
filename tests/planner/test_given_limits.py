"""Floors and ceilings from the grids above and below, and relays at the study's edge."""

from dataclasses import replace
from pathlib import Path

import pytest

from relaygraph.loader import load_study
from relaygraph.model import Ceiling, InputError
from relaygraph.planner import plan, settings

from .grids import chain, edited, times, with_relay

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
