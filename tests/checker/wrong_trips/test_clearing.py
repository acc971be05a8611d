"""What stays on at a source's bus, and through a resistance."""

from dataclasses import replace

import pytest

from relaygraph.checker import audit
from relaygraph.loader import load_study
from relaygraph.model import Device, Source
from relaygraph.reports import audit_data
from support import REGRESSIONS

from ...planner.grids import current
from .test_cases import case, feeder, uncleared


@pytest.mark.parametrize(("pickup_a", "stays"), [(1600, True), (1500, False)])
def test_a_local_source_does_not_hide_what_the_grid_feeds_for_ever(pickup_a, stays):
    """For a two-phase fault at B the grid gives 18,500 / 12 = 1,542 A."""
    study = feeder(current("AB", 3, pickup_a, 0.6))
    result = audit(replace(study, sources=(*study.sources, Source(id="local", bus="B", x1_ohm=200))))
    assert (("B", None) in uncleared(result)) == stays
    assert [each.time_s for each in result.wrong_trip_test.clearing if each.fault.on == "B"] == [None] * stays


def test_a_fault_that_stays_through_resistance_leaves_the_metallic_time_listed():
    """Through 100 ohm no more than 214 A flow."""
    result = audit(feeder(current("AB", 3, 500, 0.6)), fault_resistance_ohm=100)
    clearing = (each for each in result.wrong_trip_test.clearing if each.fault.on == "AB")
    assert {(each.fault.resistance_ohm, each.time_s) for each in clearing} == {(0, 0.6), (100, None)}


def test_an_unearthed_110_kv_network_is_named_also_without_earth_stages():
    study = case("no-earth-data")
    study = replace(study, stages=tuple(stage for stage in study.stages if not stage.is_earth))
    assert audit_data(study, audit(study))["wrong_trip_test"]["unearthed"] == [min(study.bus)]


@pytest.mark.parametrize("has_gap", [False, True])
def test_an_earth_fault_that_loses_its_earth_is_left_to_a_gap_if_there_is_one(has_gap):
    """TA1 has the only earthed neutral. Once it has tripped, TA2 keeps the fault live."""
    study = load_study(REGRESSIONS / "rules" / "area")
    gap = Device(id="gap", kind="neutral_gap", relay="TA2-M")
    result = audit(replace(study, devices=(gap,) * has_gap), outages=0, select=["GE01"])
    assert (("A110", None) in uncleared(result)) != has_gap
