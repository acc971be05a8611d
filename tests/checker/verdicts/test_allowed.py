"""The points that 5.3.2 a and 5.3.3 allow, and those that only look like them."""

from dataclasses import replace

import pytest

from relaygraph.checker import Auditor, allowed_entries, audit, check_pair
from relaygraph.loader import load_study
from relaygraph.model import Bus, InputError, Line, Relay, Stage, StageKey
from support import REGRESSIONS

TERMINAL = load_study(REGRESSIONS / "rules" / "14-terminal")
EQUAL = load_study(REGRESSIONS / "rules" / "11-equal-times")
TRANSFORMER_OHM = 0.17 * 115**2 / 40
LOW_SIDE_A = 115_000 / 3**0.5 / (8 + 6 + TRANSFORMER_OHM)


def fast(relay, function, **setting):
    return Stage(relay=relay, function=function, stage=1, time_s=0.0, **setting)


def point(study, backup, primary, function):
    checks = check_pair(study, backup, primary).checks
    check = next(c for c in checks if (c.function, c.stage) == (function, 1))
    assert check.verdict == "none"
    return check


def with_line(study, name, start, stage):
    return replace(
        study,
        buses=(*study.buses, Bus(id="X", kv=study.bus[start].kv)),
        lines=(*study.lines, Line(id=name, from_bus=start, to_bus="X", length_km=5, x1_ohm=2.0)),
        relays=(*study.relays, Relay(id=name, bus=start, element=name)),
        stages=(*study.stages, stage),
    )


@pytest.mark.parametrize(("share", "clause"), [(0.2, "5.3.2 a"), (0.7, "5.3.2 a"), (0.71, None), (1.1, None)])
def test_a_reach_into_a_terminal_transformer(share, clause):
    stage = fast("R", "phase_distance", reach_ohm=0.85 * 6 + share * TRANSFORMER_OHM)
    assert point(TERMINAL.with_stages([stage]), "R", "TH", "phase_distance").allowed_by == clause


@pytest.mark.parametrize(("factor", "clause"), [(1.3, "5.3.2 a"), (1.29, None), (0.9, None)])
def test_a_pickup_over_a_differential(factor, clause):
    study = TERMINAL.with_stages([fast("R", "phase_current", pickup_a=factor * LOW_SIDE_A)])
    assert point(study, "R", "TH", "phase_current").allowed_by == clause


@pytest.mark.parametrize(("pickup_a", "clause"), [(1.1 * 1500, "5.3.2 a"), (1600.0, None)])
def test_a_pickup_over_an_instantaneous_stage(pickup_a, clause):
    stages = fast("R", "phase_current", pickup_a=pickup_a), fast("TH", "phase_current", pickup_a=1500.0)
    study = replace(TERMINAL, stages=stages)
    assert point(study, "R", "TH", "phase_current").allowed_by == clause


def test_a_line_that_goes_on_is_no_terminal_line():
    study = with_line(TERMINAL, "HX", "H", fast("HX", "phase_distance", reach_ohm=1.6))
    assert point(study, "R", "TH", "phase_distance").allowed_by is None


def test_the_last_stage_may_race_its_incomer():
    check = point(EQUAL, "TH", "TL", "phase_current")
    assert (check.allowed_by, check.allowances) == ("5.3.3", ("5.3.3",))


FEEDER = EQUAL.stage(StageKey("F", "phase_current", 2))


@pytest.mark.parametrize(
    "study",
    [
        EQUAL.with_stages([replace(FEEDER, time_s=1.2)]),
        EQUAL.with_stages([replace(FEEDER, time_s=None)]),
        EQUAL.with_stages([replace(FEEDER, relay="TH", pickup_a=300.0, time_s=1.8)]),
        with_line(EQUAL, "EX", "E", replace(FEEDER, relay="EX", time_s=1.5)),
        replace(EQUAL, relays=EQUAL.relays[:2], stages=tuple(s for s in EQUAL.stages if s.relay != "F")),
    ],
    ids=["slow feeder", "blank time", "not the last stage", "slow next line", "no feeder"],
)
def test_the_conditions_of_the_last_stage(study):
    check = point(study, "TH", "TL", "phase_current")
    assert (check.allowed_by, check.allowances) == (None, ())


def test_they_are_accepted_in_one_step_and_keep_their_verdict():
    auditor = Auditor(TERMINAL)
    assert auditor.audit.pair["R", "TH"].blocks
    assert allowed_entries(TERMINAL, auditor.audit, approved_by="Li", clause="5.3.3") == ()
    (entry,) = allowed_entries(TERMINAL, auditor.audit, approved_by="Li")
    assert (entry.stage, entry.clause, entry.verdict, entry.margin_s) == (1, "5.3.2 a", "none", 0)
    pair = auditor.accept(entry).pair["R", "TH"]
    assert (pair.verdict, pair.blocks) == ("none", False)
    assert allowed_entries(auditor.study, auditor.audit, approved_by="Li") == ()


def test_nothing_is_accepted_after_a_feeder_is_slowed():
    auditor = Auditor(EQUAL)
    auditor.change(replace(FEEDER, time_s=1.2))
    assert allowed_entries(auditor.study, auditor.audit, approved_by="Li") == ()


@pytest.mark.parametrize("cells", [{"approved_by": " "}, {"approved_by": "Li", "clause": "5.3.2 b"}])
def test_bad_input(cells):
    with pytest.raises(InputError):
        allowed_entries(EQUAL, audit(EQUAL), **cells)


@pytest.mark.parametrize(("number", "reach_ohm", "minor"), [(3, 200.0, True), (2, 50.0, False)])
def test_distance_is_graded_with_overcurrent_in_time_only(number, reach_ohm, minor):
    """Stage II must stay within 0.85 x 6 + 0.7 x 56.2 = 44.4 ohm (table 3)."""
    stage = replace(TERMINAL.stage(StageKey("R", "phase_distance", number)), reach_ohm=reach_ohm)
    check = check_pair(TERMINAL.with_stages([stage]), "R", "TH").checks[number - 1]
    assert (check.verdict, check.minor) == ("partial", minor)
