"""The compiled kernels give what numpy gives. Other tests hold that against arithmetic and other programs."""

import os
import random
from dataclasses import replace

import numpy as np
import pytest

from relaygraph import kernels
from relaygraph.checker import audit
from relaygraph.checker.wrong_trips.grid_test import GridTest
from relaygraph.faults.batch import Probe, grid_for
from relaygraph.model.series import as_walked
from relaygraph.queries import find_pairs
from relaygraph.reports import audit_data
from support.random_settings import random_study


@pytest.fixture(autouse=True)
def built():
    if not kernels.built:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("The kernels were not built")


def both_ways(work):
    compiled = work()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kernels, "built", None)
        return compiled, work()


def sharp(study, rng):
    def changed(stage):
        if stage.is_distance:
            ohm = stage.reach_ohm * rng.uniform(0.3, 1.5)
            return replace(
                stage,
                **rng.choice(({"shape": "quadrilateral", "resistance_ohm": ohm}, {"blinder_ohm": ohm}, {})),
            )
        if stage.function == "phase_current" and rng.random() < 0.5:
            return replace(stage, undervoltage_pu=0.65, negative_voltage_pu=rng.choice((0.07, None)))
        return stage

    buses = [bus.id for bus in study.buses]
    relays = (replace(r, voltage_from=tuple(rng.sample(buses, rng.randrange(3)))) for r in study.relays)
    return replace(study, stages=tuple(map(changed, study.stages)), relays=tuple(relays))


def intertripping(study, rng):
    def changed(stage):
        other = rng.choice([relay.id for relay in study.relays if relay.id != stage.relay])
        if not stage.time_s or rng.random() < 0.8:
            return stage
        return replace(
            stage, **rng.choice(({"while_closed": other}, {"time1_s": stage.time_s / 2, "trips1": (other,)}))
        )

    return replace(study, stages=tuple(map(changed, study.stages)))


def rated(study, rng):
    def changed(unit):
        buses = {f"{side}_kv": getattr(unit, f"{side}_bus") for side in ("hv", "mv", "lv")}
        return replace(unit, **{n: study.bus[b].kv * rng.uniform(0.95, 1.15) for n, b in buses.items() if b})

    units = (*study.transformers, replace(study.transformers[0], id="twin"))
    return replace(
        study, transformers=tuple(map(changed, units)), options=replace(study.options, ratios="rated")
    )


def with_gaps(study, rng):
    line, blank = rng.choice(study.lines[-4:]), rng.choice([s for s in study.stages if s.pickup_a])
    lines = tuple(replace(each, x0_ohm=None, r0_ohm=None) if each is line else each for each in study.lines)
    return replace(study, lines=lines).with_stages([replace(blank, pickup_a=None)])


def resistive(study, rng):
    return replace(study, options=replace(study.options, fault_resistance_ohm=rng.uniform(2, 20)))


TWISTS = sharp, intertripping, rated, with_gaps, resistive


def twisted(seed):
    return TWISTS[seed % len(TWISTS)](random_study(seed), random.Random(seed))


def leaves(value, path=()):
    if hasattr(value, "__dataclass_fields__"):
        value = [getattr(value, name) for name in value.__dataclass_fields__]
    if not isinstance(value, dict | list | tuple):
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {key: leaf for name, each in items for key, leaf in leaves(each, (*path, name)).items()}


def assert_alike(ours, theirs):
    near = {
        path: pytest.approx(value, rel=1e-4, abs=1e-5) if isinstance(value, float) else value
        for path, value in leaves(theirs).items()
    }
    assert leaves(ours) == near


@pytest.mark.parametrize("seed", range(len(TWISTS)))
def test_the_closed_forms_are_the_same(seed):
    grid = grid_for(study := twisted(seed))
    names, modes = [r.id for r in study.relays], [grid.modes.number(mode.id) for mode in study.modes]
    openings = [(), *zip(names[::3], strict=True), *zip(names[::4], names[1::4], strict=False)]
    pairs = zip(names[::3], names[::-2], strict=False)
    cases = grid.cases([Probe(pair, range(len(grid.spans)), modes, openings) for pair in pairs])
    earth = np.arange(len(cases)) % 5 > 0
    ours, theirs = both_ways(lambda: grid.tracks(cases, earth=earth))
    assert ours.live.any() and not ours.live.all()
    assert (ours.live == theirs.live).all() and (ours.earth_unknown == theirs.earth_unknown)[earth].all()
    np.testing.assert_allclose(ours.coefficients, theirs.coefficients, rtol=1e-6, atol=1e-5)


@pytest.mark.parametrize("seed", range(len(TWISTS)))
def test_the_audit_is_the_same(seed):
    study = twisted(seed)
    ours, theirs = both_ways(lambda: audit_data(study, audit(study)))
    assert any(pair["verdict"] == "none" for pair in ours["pairs"])
    assert_alike(ours, theirs)


@pytest.mark.parametrize("seed", range(5, 5 + len(TWISTS)))
def test_the_races_of_a_large_study_are_the_same(seed):
    study = twisted(seed)
    test = GridTest(study, grid_for(study), "full")
    test.link(find_pairs(as_walked(study), latent=True))
    ours, theirs = both_ways(
        lambda: {place: each[:5] for place, each in test.run(study, test.places).items()}
    )
    assert any(wrong for wrong, *_ in ours.values())
    assert_alike(ours, theirs)
