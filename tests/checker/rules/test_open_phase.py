"""The open-phase and swing currents, against a solution in phase coordinates and a published figure."""

from cmath import pi, rect
from dataclasses import replace
from math import isnan, radians, sqrt

import numpy as np
import pytest

from relaygraph.faults.solver.grid import Grid
from relaygraph.faults.solver.open_phase import open_phase_current_a, swing_current_a
from relaygraph.loader import load_study
from support import CASES

from .grids import RADIAL, TWO_SOURCES, doubled

STUDY = load_study(CASES / "double-circuit-220kv" / "study")


def phases(x1, x0):
    return 1j * (np.eye(3) * x1 + (x0 - x1) / 3)


def by_conductors(angle_deg, earthed):
    """3I0 in circuits I and II with phase a of II open: one loop equation for each of the six conductors."""
    (a, b), own, mutual = STUDY.sources, STUDY.lines[0], phases(0, STUDY.couplings[0].x0m_ohm)
    fed = np.vstack([np.eye(3) * (not earthed), np.eye(3)])
    z = np.kron(np.eye(2), phases(own.x1_ohm, own.x0_ohm)) + np.kron(1 - np.eye(2), mutual)
    z += fed @ phases(a.x1_ohm + b.x1_ohm, a.x0_ohm + b.x0_ohm) @ fed.T
    emf = 230_000 / sqrt(3) * (1 - rect(1, radians(angle_deg))) * np.exp(-2j * pi / 3 * np.arange(3))
    closed = [0, 1, 2, 4, 5]
    currents = np.linalg.solve(z[np.ix_(closed, closed)], (fed @ emf)[closed])
    return abs(currents[:3].sum()), abs(currents[3:].sum())


def current_a(study, relay, mode, angle_deg, line="II"):
    grid = Grid(study)
    return open_phase_current_a(grid, line, relay, [grid.modes.number(mode)], angle_deg).item()


@pytest.mark.parametrize("angle_deg", [0, 30, 90, 120, 180])
def test_against_phase_coordinates(angle_deg):
    found = [current_a(STUDY, relay, "double", angle_deg) for relay in ("P1", "P3")]
    assert found == pytest.approx(by_conductors(angle_deg, earthed=False), rel=1e-6, abs=1e-6)
    single = current_a(STUDY, "P4", "single", angle_deg)
    assert single == pytest.approx(by_conductors(angle_deg, earthed=True)[1], rel=1e-6, abs=1e-6)


def test_against_the_published_single_circuit():
    """Yao Changhua gives I0 = 2.47 per unit at 120 degrees. The case is fitted to other figures."""
    amperes = 100_000 / (sqrt(3) * 230)
    assert current_a(STUDY, "P3", "single", 120) / 3 / amperes == pytest.approx(2.47, rel=0.03)


def test_one_source_cannot_swing():
    grid = Grid(doubled(RADIAL).study)
    assert swing_current_a(grid, "RA", [grid.modes.number("strong")]) == 0
    assert open_phase_current_a(grid, "AB", "RA", [grid.modes.number("strong")], 120) == 0


def test_no_current_without_an_earth_at_both_ends():
    assert (
        current_a(TWO_SOURCES.edit("S2", x0_ohm=None, weak_x0_ohm=None).study, "RA", "strong", 90, "AB")
        < 1e-6
    )


def test_a_missing_impedance_gives_no_figure():
    study = replace(STUDY, lines=(replace(STUDY.lines[0], x0_ohm=None), STUDY.lines[1]))
    assert isnan(current_a(study, "P3", "double", 90))
