"""Currents and voltages, phase by phase, against OpenDSS."""

from dataclasses import replace

import pytest

from relaygraph.faults import calculate
from relaygraph.model import Bus, Fault, Mode, Relay, Source, Study, Transformer
from relaygraph.model.records import FAULT_TYPES
from support.phasors import assert_same_phasors
from support.random_grids import THREE_WINDINGS, TWO_WINDINGS, random_faults, random_grid

opendss = pytest.importorskip("support.opendss", exc_type=ModuleNotFoundError)

SEEDS = range(24)


def assert_agrees(study, mode, fault):
    """The ampere allows for what leaks through the insulation of the OpenDSS model."""
    reference = opendss.opendss_phasors(study, mode, fault)
    assert_same_phasors(study, calculate(study, fault), reference, share=2e-4, amperes=1)


@pytest.mark.parametrize("seed", SEEDS)
def test_random_grid(seed):
    study = random_grid(seed)
    for mode, fault in random_faults(study, seed, 5):
        assert_agrees(study, mode, fault)


def test_the_seeds_hold_every_kind_of_plant():
    studies = [random_grid(seed) for seed in SEEDS]
    couplings = [(s, c) for s in studies for c in s.couplings]
    transformers = [t for s in studies for t in s.transformers]
    faults = [(s, *case) for seed, s in enumerate(studies) for case in random_faults(s, seed, 5)]

    def kv(study, line):
        return study.bus[study.element[line].from_bus].kv

    assert any(kv(s, c.line_a) != kv(s, c.line_b) for s, c in couplings)
    assert any(c.x0m_ohm < 0 and c.start_a > 0 for _, c in couplings)
    assert any(t.auto and t.hv_rn_ohm for t in transformers)
    assert any(s.switches for s in studies) and any(s.earthing_transformers for s in studies)
    assert any(mode.earthed and "earth" in fault.type for _, mode, fault in faults)
    assert any(f.on in s.bus and f.resistance_ohm and f.open for s, _, f in faults)


@pytest.mark.parametrize("group", [*TWO_WINDINGS, *THREE_WINDINGS, "YNa0", "YNa0d11", "Ya0d11"])
def test_vector_group(group):
    """Each side is faulted, with the source earthed and then unearthed."""
    transformer = Transformer(
        id="T", hv_bus="H", lv_bus="L", sn_mva=40, vector_group=group, uk_hl_pct=17, hv_xn_ohm=6, lv_rn_ohm=2
    )
    if len(transformer.windings) == 3:
        transformer = replace(transformer, mv_bus="M", uk_hm_pct=10.5, uk_ml_pct=6)
    kv = {"H": 110, "M": 35, "L": 10}
    for x0_ohm in (20, None):
        study = Study(
            buses=tuple(Bus(id=bus, kv=kv[bus]) for bus in transformer.buses),
            sources=(Source(id="S", bus="H", r1_ohm=1, x1_ohm=12, x0_ohm=x0_ohm),),
            transformers=(transformer,),
            relays=tuple(Relay(id=f"T-{bus}", bus=bus, element="T") for bus in transformer.buses),
        )
        for bus in transformer.buses:
            for kind in FAULT_TYPES:
                fault = Fault(on=bus, type=kind)
                assert_agrees(study, Mode(id="strong"), fault)
