"""A remedy is held only to the rules that heed the value which it moves, so the others must not notice."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import pytest

from relaygraph.checker.rule_engine import Context, RuleSet, relay_findings
from relaygraph.checker.rule_inputs.stage_roles import StageRoles
from relaygraph.checker.rules import RULES
from relaygraph.checker.rules.rule import EVERY_VALUE, Value
from relaygraph.faults.solver.grid import Grid
from relaygraph.loader import demo_study, load_study
from relaygraph.queries.facts import find_pairs

from .grids import findings
from .test_fixtures import FIXTURES

NARROW = [code for code, rule in RULES.items() if rule.heeds != EVERY_VALUE]


def fast_stages(study):
    roles = (StageRoles(study, relay) for relay in study.relays)
    return {stage.key for each in roles for function in each.functions for stage in each.fast(function)}


def moved(study):
    """Each kind of value, and the study with all of that kind a little higher."""
    fast, stages = fast_stages(study), defaultdict(list)
    for stage in study.stages:
        for column in ("pickup_a", "reach_ohm", "time_s", "tms"):
            if (value := getattr(stage, column)) is not None:
                kind = Value(stage.function, column in ("time_s", "tms"), stage.key in fast)
                stages[kind].append(replace(stage, **{column: 1.07 * value + 0.01}))
    studies = ((kind, study.with_stages(own)) for kind, own in stages.items())
    return [(kind, other) for kind, other in studies if fast_stages(other) == fast]


def test_no_fixture_notices_a_value_that_its_rule_does_not_heed():
    tried = set()
    for fixture in (each for each in FIXTURES if each.code in NARROW):
        for kind, study in moved(fixture.net.study):
            if kind not in RULES[fixture.code].heeds:
                after = findings(fixture.net._replace(study=study), fixture.code)
                assert after == findings(fixture.net, fixture.code), (fixture.code, kind)
                tried.add(fixture.code)
    assert len(tried) > len(NARROW) / 2


@pytest.mark.parametrize("case", ["demo", "mesh-110kv"])
def test_nor_does_a_rule_where_relays_have_several_functions(case):
    study = (
        demo_study() if case == "demo" else load_study(Path(__file__).parents[2] / "cases" / case / "study")
    )
    study = replace(study, options=replace(study.options, outages=0))
    grid, pairs = Grid(study), find_pairs(study, latent=True)

    def found(study, codes):
        return relay_findings(Context(study, grid, pairs, RuleSet(codes, passed=True)), sorted(study.relay))

    others = moved(study)
    assert others
    for kind, other in others:
        codes = [code for code in NARROW if kind not in RULES[code].heeds]
        assert found(other, codes) == found(study, codes), kind
