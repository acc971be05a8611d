"""Faults that pandapower (pp) and power-grid-model (pgm) have had, by the number of their report.

The reports that concern verdicts are in tests/verdicts/test_properties.py.
"""

import tracemalloc
from dataclasses import replace
from math import sqrt

import numpy as np
import pytest

from relaygraph.faults import calculate
from relaygraph.loader import StudyError, validate_study
from relaygraph.model import Bus, EarthingTransformer, Fault, Line, Relay, Source, Study, Switch, Transformer
from relaygraph.model.records import FAULT_TYPES
from support.random_grids import random_grid

VOLTS_110, VOLTS_10 = 115_000 / sqrt(3), 10_500 / sqrt(3)
SOURCE = Source(id="S", bus="A", x1_ohm=10, x0_ohm=15)
LINE = Line(id="L", from_bus="A", to_bus="B", length_km=20, x1_ohm=8, x0_ohm=24)
TWO_ENDS = Study(
    buses=(Bus(id="A", kv=110), Bus(id="B", kv=110)),
    sources=(SOURCE, Source(id="G", bus="B", x1_ohm=30, x0_ohm=20)),
    lines=(LINE,),
    relays=(Relay(id="at-A", bus="A", element="L"), Relay(id="at-B", bus="B", element="L")),
)


def substation(group, **values):
    """A source of j10 ohms, and a transformer of j0.25 per unit on 100 MVA to the 10 kV bus C."""
    transformer = Transformer(
        id="T", hv_bus="A", lv_bus="C", sn_mva=40, vector_group=group, uk_hl_pct=10, **values
    )
    return Study(
        buses=(Bus(id="A", kv=110), Bus(id="C", kv=10), *(Bus(id=b, kv=35) for b in transformer.buses[1:-1])),
        sources=(SOURCE,),
        transformers=(transformer,),
        relays=(Relay(id="high", bus="A", element="T"), Relay(id="low", bus="C", element="T", faces="bus")),
    )


TRANSFORMER_OHM = 0.25 * 10.5**2 / 100
SUPPLY_OHM = 10 * (10.5 / 115) ** 2 + TRANSFORMER_OHM


@pytest.mark.parametrize("kind", FAULT_TYPES)
def test_pp_1004_branch_phasors_sum_to_the_fault_current(kind):
    study = replace(TWO_ENDS, lines=(replace(LINE, r1_ohm=6, r0_ohm=9),))
    result = calculate(study, Fault(on="L", at=0.3, type=kind, resistance_ohm=5))
    total = np.sum([relay.phase_currents_a for relay in result.relays], axis=0)
    assert result.fault_current_a > 1000
    assert total == pytest.approx(result.fault_currents_a, abs=1e-6)


def test_pp_1004_fault_resistance_lowers_the_current():
    study = replace(TWO_ENDS, sources=(SOURCE,))
    for ohm in (0, 20):
        result = calculate(study, Fault(on="B", type="1ph", resistance_ohm=ohm))
        assert result.fault_current_a == pytest.approx(3 * VOLTS_110 / abs(3 * ohm + 1j * (18 + 18 + 39)))


@pytest.mark.parametrize("how", ["out of service", "mode", "breaker"])
def test_pp_1064_an_open_line_carries_nothing(how):
    study = replace(TWO_ENDS, lines=(replace(LINE, in_service=how != "out of service"),))
    mode, opened = "strong;out=L" if how == "mode" else None, ("at-A",) if how == "breaker" else ()
    result = calculate(study, Fault(on="B", type="1ph", mode=mode, open=opened))
    assert [relay.phase_current_a for relay in result.relays] == [0, 0]
    assert result.fault_current_a == pytest.approx(3 * VOLTS_110 / (30 + 30 + 20))


def test_pp_234_every_single_outage_completes_islands_included():
    study = random_grid(3)
    feeder, currents = study.lines[-1], []
    for name in set(study.element) - {feeder.id}:
        result = calculate(study, Fault(on=feeder.id, at=0.5, type="2ph-earth", mode=f"weak;out={name}"))
        assert np.isfinite(
            [relay.phase_currents_a + relay.phase_voltages_kv for relay in result.relays]
        ).all()
        currents.append(result.fault_current_a)
    assert min(currents) == 0 < max(currents)


def test_pp_888_nan_is_refused():
    with pytest.raises(StudyError) as refusal:
        validate_study(replace(TWO_ENDS, lines=(replace(LINE, x1_ohm=float("nan")),)))
    assert [problem.column for problem in refusal.value.problems] == ["x1_ohm"]


def test_pp_888_a_line_between_voltage_levels_is_refused():
    validate_study(TWO_ENDS)
    with pytest.raises(StudyError) as refusal:
        validate_study(replace(TWO_ENDS, buses=(Bus(id="A", kv=110), Bus(id="B", kv=35))))
    assert "35" in refusal.value.say("en")


def test_pp_750_couplers_without_impedance_work_even_in_a_loop():
    study = replace(
        TWO_ENDS,
        lines=(),
        switches=(Switch(id="L", from_bus="A", to_bus="B"), Switch(id="K", from_bus="B", to_bus="A")),
    )
    result = calculate(study, Fault(on="B"))
    assert result.fault_current_a == pytest.approx(VOLTS_110 * (1 / 10 + 1 / 30), rel=1e-4)
    assert result.relays[0].phase_current_a == pytest.approx(VOLTS_110 / 10 / 2, rel=1e-4)


def test_pp_1033_no_dense_matrix_of_the_whole_grid():
    count = 2500
    lines = [replace(LINE, id=f"L{n}", from_bus=f"B{n // 2}", to_bus=f"B{n}") for n in range(2, count)]
    study = Study(
        buses=tuple(Bus(id=f"B{n}", kv=110) for n in range(1, count)),
        sources=(replace(SOURCE, bus="B1"),),
        lines=tuple(lines),
        relays=tuple(Relay(id=line.id, bus=line.from_bus, element=line.id) for line in lines),
    )
    tracemalloc.start()
    try:
        result = calculate(study, Fault(on="B2048"))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert result.fault_current_a == pytest.approx(VOLTS_110 / (10 + 11 * 8))
    assert peak < count**2 * 16 / 3


def test_pp_3016_a_neutral_resistor_counts_three_times():
    result = calculate(substation("Dyn11", lv_rn_ohm=6), Fault(on="C", type="1ph"))
    ohm = 3 * 6 + 1j * (2 * SUPPLY_OHM + TRANSFORMER_OHM)
    assert result.earth_fault_current_a == pytest.approx(3 * VOLTS_10 / abs(ohm))


def test_pp_3016_a_zigzag_earths_a_delta():
    zigzag = EarthingTransformer(id="E", bus="C", x0_ohm=4, rn_ohm=6)
    study = replace(substation("Yd11"), earthing_transformers=(zigzag,))
    result = calculate(study, Fault(on="C", type="1ph"))
    amperes = 3 * VOLTS_10 / abs(3 * 6 + 1j * (2 * SUPPLY_OHM + 4))
    assert result.earth_fault_current_a == pytest.approx(amperes)
    # The supply gives only the positive and negative sequences: two thirds in the faulted phase.
    assert (result.relays[1].phase_current_a, result.relays[1].earth_current_a) == pytest.approx(
        (amperes * 2 / 3, 0)
    )


def test_pgm_1209_a_delta_tertiary_stays_in_the_zero_sequence():
    study = substation("YNy0d11", mv_bus="M", uk_hm_pct=6, uk_ml_pct=5)
    study = replace(study, sources=(replace(SOURCE, x0_ohm=None),))
    result = calculate(study, Fault(on="A", type="1ph"))
    assert result.relays[0].earth_current_a == pytest.approx(3 * VOLTS_110 / (10 + 10 + 0.25 * 115**2 / 100))


def test_pgm_1162_an_unearthed_grid_solves():
    study = substation("Yd11")
    single, double = (calculate(study, Fault(on="C", type=kind)) for kind in ("1ph", "2ph-earth"))
    assert single.fault_current_a == double.earth_fault_current_a == 0
    assert np.abs(single.relays[1].phase_voltages_kv) == pytest.approx([0, 10.5, 10.5], abs=1e-6)
    assert double.fault_current_a == pytest.approx(sqrt(3) / 2 * VOLTS_10 / SUPPLY_OHM)


@pytest.mark.parametrize("group", ["YNyn0", "YNyn2", "YNyn4", "YNyn6"])
def test_an_unearthed_island_moves_its_neutral_across_a_star_star_transformer(group):
    study = replace(substation(group), sources=(replace(SOURCE, x0_ohm=None),))
    high = calculate(study, Fault(on="C", type="1ph")).relays[0]
    assert sorted(np.abs(high.phase_voltages_kv)) == pytest.approx([0, 115, 115], abs=1e-5)


def test_a_two_phase_fault_behind_a_star_delta_transformer_is_one_one_two_in_front():
    high = calculate(substation("Yd11"), Fault(on="C", type="2ph")).relays[0]
    three_phase_a = VOLTS_10 / SUPPLY_OHM * 10.5 / 115
    assert sorted(np.abs(high.phase_currents_a)) == pytest.approx(np.array([0.5, 0.5, 1]) * three_phase_a)
