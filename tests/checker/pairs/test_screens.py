"""What the pair tests leave out changes no result."""

from dataclasses import replace

import numpy as np
import pytest

from relaygraph.checker.pairs import cover_ends, reach_test
from relaygraph.checker.pairs.batch import Batch, solver_for
from relaygraph.checker.pairs.pairing import pairing
from relaygraph.checker.pairs.positions import Backups, backups
from relaygraph.checker.pairs.worst_cases import WorstCases
from relaygraph.checker.verdicts.clauses import Allowances
from relaygraph.checker.verdicts.pair_results import check_pairs
from relaygraph.queries import find_pairs
from support.random_settings import perturbed_mesh, random_study


def definite(study):
    stages = (replace(s, curve=None, tms=None, time_s=0.3 * s.stage) if s.curve else s for s in study.stages)
    return replace(study, stages=tuple(stages))


def without_an_x0(study):
    return replace(study, lines=(replace(study.lines[0], x0_ohm=None), *study.lines[1:]))


STUDIES = {
    "mesh": lambda: perturbed_mesh(100),
    "inverse time": lambda: random_study(1),
    "definite time": lambda: definite(random_study(2, automatic=True)),
    "missing data": lambda: without_an_x0(definite(random_study(3))),
}


def checked(study, pairs):
    return check_pairs(solver_for(study), study, Allowances(study), pairs)


@pytest.mark.parametrize("name", STUDIES)
def test_every_row_and_every_way_to_its_end_give_the_same_results(name, monkeypatch):
    study = STUDIES[name]()
    pairs = find_pairs(study)
    screened = checked(study, pairs)
    assert any(check.remedy for pair in screened for check in pair.checks)

    def to_their_ends(batch, asked, *, with_full):
        return cover_ends.cover_ends(batch, asked._replace(dial_only=np.zeros_like(asked.dial_only)))

    far_ends = reach_test.far_ends
    monkeypatch.setattr(Backups, "stirred", lambda self: self)
    monkeypatch.setattr(reach_test, "far_ends", lambda sample, floor: far_ends(sample, np.zeros_like(floor)))
    monkeypatch.setattr(reach_test, "cover_ends", to_their_ends)
    monkeypatch.setattr(WorstCases, "_unsettled", lambda self, far: far.ratio > self.batch.clear[far.checks])
    assert checked(study, pairs) == screened


def test_no_stage_of_a_row_that_is_left_out_comes_near_anywhere_on_its_span():
    study = perturbed_mesh(100)
    batch = Batch(solver_for(study), study, [pairing(study, pair) for pair in find_pairs(study)])
    left_out = 0
    for seen in backups(batch):
        idle = seen.rows.take(np.flatnonzero(~np.isin(seen.rows.cases, seen.stirred().rows.cases)))
        left_out += len(idle.cases)
        assert (idle.ratio(0, np.linspace(0, 1, 201)[:, None]).max(1) <= batch.clear[idle.backup]).all()
    assert left_out


def test_a_pair_alone_fares_as_among_those_that_share_its_primary():
    study = perturbed_mesh(100)
    pairs = find_pairs(study)
    together = checked(study, pairs)
    assert [checked(study, [pair])[0] for pair in pairs[::5]] == together[::5]
