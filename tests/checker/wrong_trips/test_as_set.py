"""The screens and the race, in seeded grids whose relays have every kind of setting of their own."""

import random
from dataclasses import replace
from functools import cache

import pytest

from relaygraph.checker import audit, trip_sequence
from relaygraph.checker.wrong_trips.grid_test import GridTest
from relaygraph.checker.wrong_trips.races import race
from relaygraph.faults.batch import grid_for
from relaygraph.model import Bus, Device, DeviceSetting, Fault, Line, Relay, Source, Stage, Study
from relaygraph.queries import find_pairs
from support.random_settings import random_study


@cache
def as_set(seed):
    study, rng = random_study(seed), random.Random(seed)
    buses, names = [*study.bus], [*study.relay]

    def stage(old):
        if old.is_distance and rng.random() < 0.5:
            old = replace(old, blinder_ohm=old.reach_ohm * rng.uniform(0.1, 0.5))
        if old.function == "phase_current" and rng.random() < 0.6:
            old = replace(old, undervoltage_pu=0.6, negative_voltage_pu=0.2)
        if old.time_s and rng.random() < 0.15:
            old = replace(old, time1_s=old.time_s / 2, trips1=(rng.choice(names),))
        return old

    ranges = {"compensation": (0, 2), "positive_angle_deg": (45, 90), "zero_angle_deg": (45, 90)}
    return replace(
        study,
        relays=tuple(replace(r, voltage_from=(*rng.sample(buses, rng.randint(0, 3)),)) for r in study.relays),
        stages=tuple(map(stage, study.stages)),
        devices=tuple(Device(id=name, kind="distance", relay=name) for name in names),
        device_settings=tuple(
            DeviceSetting(device=name, item=item, value=rng.uniform(*ends))
            for name in names
            for item, ends in ranges.items()
            if rng.random() < 0.6
        ),
    )


def wrong_trips(study, screen):
    test = GridTest(study, grid_for(study), screen)
    test.link(find_pairs(study, latent=True))
    results = test.run(study, test.places)
    return {(place, trip.stage) for place, result in results.items() for trip in result.wrong}


@pytest.mark.parametrize("seed", [0, 4, 6])
def test_the_screens_drop_no_first_wrong_trip(seed, monkeypatch):
    monkeypatch.setattr(race, "MOST_WRONG", 0)
    wrong = wrong_trips(as_set(seed), "none")
    assert wrong
    assert wrong_trips(as_set(seed), "full") == wrong


@pytest.mark.parametrize("seed", [0, 2])
def test_every_witness_replays(seed):
    study, replayed = as_set(seed), 0
    for pair in audit(study, select=["GE01"]).pairs:
        for check in pair.checks:
            if (seen := check.witness) and seen.test == "sequence":
                key, replayed = (pair.backup, check.function, check.stage), replayed + 1
                steps = trip_sequence(study, seen.fault).steps
                if seen.left_s:
                    found = [(s.start_s, r.left_s) for s in steps for r in s.resets if r.stage == key]
                else:
                    found = [(s.end_s, 0.0) for s in steps for trip in s.trips if trip.stage == key]
                assert pytest.approx((seen.event_s, seen.left_s), abs=1e-4) in found, (key, seen.fault)
    assert replayed


@pytest.mark.parametrize("source_ohm", [10, 8])
def test_no_voltage_at_all_does_not_release_a_stage_that_waits_for_negative_sequence(source_ohm):
    """A three-phase fault has no negative sequence, whether or not the voltage at it rounds to nought."""
    stage = Stage(
        relay="AB", function="phase_current", stage=2, pickup_a=500, time_s=0.6, negative_voltage_pu=0.06
    )
    study = Study(
        buses=(Bus(id="A", kv=110), Bus(id="B", kv=110)),
        sources=(Source(id="S", bus="A", x1_ohm=source_ohm, x0_ohm=10),),
        lines=(Line(id="L", from_bus="A", to_bus="B", length_km=25, x1_ohm=10, r1_ohm=3, x0_ohm=30),),
        relays=(Relay(id="AB", bus="A", element="L", voltage_from=("B",)),),
        stages=(stage,),
    )
    assert not trip_sequence(study, Fault(on="B", type="3ph")).cleared
    assert trip_sequence(study, Fault(on="B", type="2ph")).cleared
    dead = study.with_stages([replace(stage, undervoltage_pu=0.6)])
    assert trip_sequence(dead, Fault(on="B", type="3ph")).cleared
