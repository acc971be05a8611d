"""The factorised, low-rank fault calculation against a solver that rebuilds the network for each case."""

import random
from dataclasses import replace

import numpy as np
import pytest

from relaygraph.faults import calculate
from relaygraph.faults.solver.grid import Grid
from relaygraph.faults.solver.tracks import Probe
from relaygraph.model import Coupling, Fault, Options, Stage
from relaygraph.model.records import FAULT_TYPES
from support.brute_force import measure
from support.phasors import assert_same_phasors
from support.plain_solver import FAULT, Solution
from support.random_grids import random_faults, random_grid


def assert_agrees(study, mode, fault):
    solution = Solution(study, mode, fault.on, fault.at, open=fault.open, toward=fault.toward)
    seen = {relay: solution.seen(relay, fault.type, fault.resistance_ohm) for relay in study.relay}
    reference = {relay: (s.phase_amperes[:, 0], s.phase_volts[:, 0] / 1000) for relay, s in seen.items()}
    result = calculate(study, fault)
    assert_same_phasors(study, result, reference, share=1e-4, amperes=0.01)
    return result, seen


@pytest.mark.parametrize("seed", range(100, 130))
def test_single_faults(seed):
    study = random_grid(seed)
    for mode, fault in random_faults(study, seed, 8, transformers=True):
        assert_agrees(study, mode, fault)


@pytest.mark.parametrize("seed", range(8))
def test_directions_and_impedances(seed):
    study = random_grid(seed)
    on_lines = {relay.id for relay in study.relays if study.element[relay.element] in study.lines}
    for mode, fault in random_faults(study, seed, 8, transformers=True):
        result, seen = assert_agrees(study, mode, fault)
        for relay in (r for r in result.relays if r.id in on_lines and r.phase_current_a > 1):
            stated = {
                "phase_current": relay.phase_current_a * relay.phase_forward,
                "earth_current": relay.earth_current_a * relay.earth_forward,
                "phase_distance": relay.phase_impedance_ohm or np.inf,
                "earth_distance": relay.earth_impedance_ohm or np.inf,
            }
            for function, value in stated.items():
                stage = Stage(relay=relay.id, function=function, stage=1, directional=True)
                (expected,) = measure(study, stage, seen[relay.id], fault.type)
                if stage.is_distance:
                    value, expected = min(value, 2000), min(expected, 2000)
                assert value == pytest.approx(expected, rel=1e-3, abs=0.2), (relay.id, function, fault)


@pytest.mark.parametrize("seed", range(6))
def test_three_coupled_lines_and_zero_sequence_data_of_transformers(seed):
    study = random_grid(seed)
    a, b, c = (line.id for line in random.Random(seed).sample(study.lines, 3))
    couplings = (
        Coupling(line_a=a, line_b=b, x0m_ohm=1.5, start_a=0.2, end_a=0.7),
        Coupling(line_a=c, line_b=a, x0m_ohm=-1.0, r0m_ohm=-0.2, start_b=0.5),
        Coupling(line_a=b, line_b=c, x0m_ohm=0.8, end_a=0.6, end_b=0.6),
    )
    transformers = [
        replace(t, uk0_hl_pct=0.9 * t.uk_hl_pct, x0_magnetising_pct=80) for t in study.transformers
    ]
    modes = tuple(replace(study.modes[0], id=str(n), earthed=e) for n, e in enumerate([(), (a,), (b, c)]))
    study = replace(study, couplings=couplings, transformers=tuple(transformers), modes=modes)
    for mode in modes:
        for on in {a, b, c} - set(mode.earthed):
            for at in (0.1, 0.55, 0.9):
                assert_agrees(study, mode, Fault(on=on, at=at, type="1ph", mode=mode.id))


@pytest.mark.parametrize("seed", range(8))
def test_batches_under_double_outages(seed, monkeypatch):
    """The batches that an audit solves, with islands left by the outages and the open breakers."""
    if seed % 4 > 1:
        monkeypatch.setattr("relaygraph.kernels.built", None)
    if seed % 2:
        # As in a large grid: many neighbourhoods, each solved apart, and many portions of cases.
        for name, value in (
            ("networks.circuit.FEW_PORTS", 0),
            ("networks.switching._CASES_AT_ONCE", 50),
            ("networks.inverse._LEVELS", 3),
            ("solver.grid._BUSES_PER_BLOCK", 3),
        ):
            monkeypatch.setattr(f"relaygraph.faults.{name}", value)
    study, rng = replace(random_grid(seed), options=Options(outages=2)), random.Random(seed)
    grid = Grid(study)
    probes = []
    for _ in range(12):
        backup, primary, other = rng.sample(study.relays, 3)
        spans, modes = grid.layout.spans_on[primary.element], grid.modes.for_relays(backup.id, primary.id)
        probes.append(Probe((backup.id, primary.id), spans, modes, ((), (other.id,))))
    cases = grid.cases(probes)
    tracks = grid.tracks(cases)
    dead = np.flatnonzero(~tracks.live).tolist()
    assert dead
    for case in rng.sample(range(len(cases)), 40) + dead[:: len(dead) // 4 + 1]:
        kind, t = rng.choice(FAULT_TYPES), rng.uniform(0.01, 0.99)
        fault = grid.fault(cases, case, kind, t)
        mode = grid.modes[cases.mode[case]]
        solution = Solution(study, mode, fault.on, fault.at, open=fault.open, toward=fault.toward)
        assert tracks.live[case] == (FAULT in solution.live)
        flow = tracks.take(np.array([case])).flow(kind, t)
        for slot, relay in enumerate(probes[cases.probe[case]].relays):
            fast, plain = flow.at(slot), solution.seen(relay, kind)
            assert fast.phase_current_a == pytest.approx(abs(plain.phase_amperes).max(), rel=1e-4, abs=0.2)
            assert fast.earth_current_a == pytest.approx(3 * abs(plain.amperes[0, 0]), rel=1e-4, abs=0.2)
