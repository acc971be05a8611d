"""What is shared or skipped for speed leaves the results as they are."""

from dataclasses import replace
from pathlib import Path

from relaygraph.checker import Auditor, remedy_parts
from relaygraph.checker.rule_engine import Context, RuleSet, findings_by_relay
from relaygraph.checker.rule_inputs import backups
from relaygraph.faults.solver.grid import Grid
from relaygraph.loader import demo_study, load_study
from relaygraph.queries.facts import find_pairs

MESH = Path(__file__).parents[2] / "cases" / "mesh-110kv" / "study"


def test_a_first_look_at_one_mode_opens_the_same_infeeds(monkeypatch):
    study = load_study(MESH)
    context = Context(study, Grid(study), find_pairs(study, latent=True), RuleSet(passed=True))
    in_all_modes = findings_by_relay(context, sorted(study.relay))
    monkeypatch.setattr(backups, "_MANY_INFEEDS", 0)
    assert findings_by_relay(context, sorted(study.relay)) == in_all_modes
    monkeypatch.setattr(backups, "_ROUNDS", 0)
    assert findings_by_relay(context, sorted(study.relay)) != in_all_modes


def test_a_change_settles_only_the_remedies_that_it_can_touch(monkeypatch):
    study = demo_study()
    auditor = Auditor(replace(study, options=replace(study.options, outages=0)))
    with_remedies = {pair.backup for pair in auditor.audit.pairs for check in pair.checks if check.remedy}
    stage = next(s for s in study.stages if s.relay in with_remedies and s.time_s)
    asked, settled = set(), remedy_parts.settled

    def noting(study, networks, points):
        asked.update(key.relay for key, _ in points)
        return settled(study, networks, points)

    monkeypatch.setattr(remedy_parts, "settled", noting)
    before, other = auditor.audit, auditor.copy()
    after = other.change(replace(stage, time_s=stage.time_s + 0.01))
    assert stage.relay in asked
    assert len(asked) < len(with_remedies) / 2
    assert after == Auditor(other.study).audit
    assert auditor.change(stage) == before
