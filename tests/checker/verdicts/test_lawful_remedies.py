"""Remedies against the mandatory rules. The judge is the rules' run on the study with the remedy applied."""

from dataclasses import replace
from pathlib import Path

import pytest

from relaygraph.checker import Auditor, audit, check_pair, remedied
from relaygraph.checker.neighbourhood_audit import StudyChecks
from relaygraph.checker.rule_engine import RuleSet, relay_findings
from relaygraph.loader import demo_study, load_study
from relaygraph.model import InputError, StageKey, Waiver
from relaygraph.queries.facts import find_pairs
from relaygraph.reports.audits.phrases import Phrases
from relaygraph.reports.data import pair_data

CASES = Path(__file__).parents[2] / "cases"
RADIAL = CASES / "radial-35kv" / "as-saved"
# 1.1 x 926 A is 8.488 A behind a ratio of 120, and the relay has steps of 0.01 A.
CLEAR_A = 8.49 * 120


def broken(context, relay):
    found = relay_findings(context, [relay])[relay]
    return {(f.code, f.function, f.stage) for f in found if (f.status, f.level) == ("fail", "mandatory")}


def point(result, stage):
    return next(check for check in result.checks if (check.function, check.stage) == ("phase_current", stage))


@pytest.mark.parametrize("case", ["demo", "mesh-110kv"])
def test_no_remedy_breaks_a_mandatory_rule_that_held(case):
    study = demo_study() if case == "demo" else load_study(CASES / case / "study")
    study = replace(study, options=replace(study.options, outages=0))
    context = StudyChecks(study, find_pairs(study, latent=True), RuleSet()).context
    points = [(pair, check) for pair in audit(study).pairs for check in pair.checks if check.remedy]
    assert any(check.remedy.blocked_by for _, check in points)
    stages = dict.fromkeys(
        remedied(study, pair.backup, check, by=by)
        for pair, check in points
        for cure in [check.remedy]
        for by, offered in (("setting", cure.pickup_a or cure.reach_ohm), ("time", cure.time_s or cure.tms))
        if offered
    )
    assert stages
    for stage in [*stages][:20]:
        after = context.with_study(study.with_stages([stage]))
        assert broken(after, stage.relay) <= broken(context, stage.relay)


def test_a_stage_one_is_raised_as_far_as_its_clause_asks_and_never_delayed():
    study, relay = demo_study(), "Millbrook-to-Oakfield"
    context = StudyChecks(study, find_pairs(study, latent=True), RuleSet(select=["PC01"])).context
    limit_a = relay_findings(context, [relay])[relay][0].limit
    cure = point(check_pair(study, relay, "Oakfield-to-Highmoor"), 1).remedy
    assert cure.pickup_a == pytest.approx(limit_a, abs=0.1)
    assert (cure.time_s, [each.code for each in cure.blocked_by]) == (None, ["PC01"])


def test_a_barred_way_names_its_rule_whichever_rules_are_chosen():
    study = load_study(RADIAL)
    pair = audit(study, ignore=["PC"]).pair["R-AB", "R-BD"]
    check = point(pair, 2)
    assert (check.remedy.pickup_a, check.remedy.time_s) == (None, 0.6)
    assert check.remedy.unchecked.pickup_a == pytest.approx(CLEAR_A)
    (said,) = (each["remedy"] for each in pair_data(pair, "en")["checks"] if each["stage"] == 2)
    assert [each["code"] for each in said["blocked_by"]] == ["PC06"]
    assert all("PC06 (7.2.11.8)" in Phrases(study, lang).remedy(check) for lang in ("en", "zh"))
    with pytest.raises(InputError, match="PC06"):
        remedied(study, "R-AB", check)


def test_a_waiver_lets_no_remedy_miss_the_rule_by_more():
    study = replace(load_study(RADIAL), waivers=(Waiver(code="PC06", subject="R-AB", reason="agreed"),))
    cure = point(audit(study).pair["R-AB", "R-BD"], 2).remedy
    assert (cure.pickup_a, cure.time_s, [each.code for each in cure.blocked_by]) == (None, 0.6, ["PC06"])


def test_with_both_ways_barred_the_words_point_to_repair():
    study = load_study(RADIAL)
    relays = tuple(replace(r, time_ceiling_s=0.5) if r.id == "R-AB" else r for r in study.relays)
    study = replace(study, relays=relays)
    check = point(audit(study).pair["R-AB", "R-BD"], 2)
    assert [each.code for each in check.remedy.blocked_by] == ["PC06", "GE09"]
    assert "relaygraph repair" in Phrases(study, "en").remedy(check)


def test_a_change_gives_the_remedies_of_a_full_audit():
    auditor = Auditor(load_study(RADIAL))
    stage = auditor.study.stage(StageKey("R-AB", "phase_current", 2))
    assert auditor.change(replace(stage, pickup_a=1000)) == audit(auditor.study)
