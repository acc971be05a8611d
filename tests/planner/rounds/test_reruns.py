"""A ring in which what the first rounds learn from a wrong trip asks for more than the audit does."""

from pathlib import Path

from relaygraph.checker import audit
from relaygraph.loader import load_study
from relaygraph.model import StageKey
from relaygraph.planner import plan
from relaygraph.planner.rounds import reruns

RING = Path(__file__).with_name("ring")


def test_the_result_is_that_of_two_runs_as_if_they_were_one(monkeypatch):
    study = load_study(RING)
    found = plan(study)
    monkeypatch.setattr(reruns, "_MOST_RERUNS", 0)
    first = plan(study)
    second = plan(first.study)
    assert second.changes and found.study == second.study and found.cost < first.cost
    assert plan(found.study).changes == ()
    assert found.before == audit(study) and not found.optimal
    differing = {
        old.key: (old.time_s, new.time_s)
        for old, new in zip(study.stages, found.study.stages, strict=True)
        if old != new
    }
    assert {StageKey(c.relay, c.function, c.stage): (c.before, c.after) for c in found.changes} == differing
