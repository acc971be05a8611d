"""Nothing reads as a pass, or as a cure, that is not one."""

from dataclasses import replace

import pytest

from relaygraph.checker import check_pair, trip_sequence
from relaygraph.loader import demo_study, load_study
from relaygraph.model import Audit, Check, Fault, Finding, Options, PairResult
from relaygraph.model.audit import Uncleared, WrongTripTest
from relaygraph.reports import explain
from relaygraph.reports.audits.conclusion import conclusion
from relaygraph.reports.audits.fault_tables import sequence_outcome
from relaygraph.reports.audits.phrases import Phrases
from relaygraph.wording import Text
from support.cli import run
from support.small_study import write

FULL = PairResult(backup="A", primary="B", verdict="full")
UNCHECKED = Finding(code="PC10", clause="7.2.11.9", level="mandatory", status="unknown", subject="A")
TEST = WrongTripTest(modes="every", places=6)
CLEAN = Audit(pairs=(FULL,), wrong_trip_test=TEST)
POINT = Check(function="phase_current", stage=2, verdict="none", accepted=True)


def accepting(**cells):
    check = replace(POINT, **cells)
    return replace(CLEAN, pairs=(replace(FULL, verdict=check.verdict, checks=(check,)),))


def having(**cells):
    return replace(CLEAN, wrong_trip_test=replace(TEST, **cells))


@pytest.mark.parametrize(
    ("audit", "start", "said"),
    [
        (Audit(), "Incomplete", "no coordination was checked."),
        (Audit(pairs=(FULL,)), "Incomplete", "The wrong-trip test did not run"),
        (replace(CLEAN, findings=(UNCHECKED,)), "Incomplete", "have not passed: 1."),
        (having(missing=(Text.of("checker.no_stages", relay="R9"),)), "Incomplete", "R9"),
        (accepting(verdict="unknown"), "Incomplete", "not proved that all were found"),
        (having(uncleared=(Uncleared(fault=Fault(on="BC")),)), "Faults stay on", "1 with all equipment"),
        (accepting(proposed=True), "Awaiting approval", "await approval: 1."),
        (accepting(accepted=False), "Not clean", "listed as not coordinated (1)"),
        (accepting(), "Clean", "listed as not coordinated (1)"),
        (having(uncleared=(Uncleared(fault=Fault(on="BC"), failed_relay="B"),)), "Clean", "1 more when"),
        (replace(CLEAN, pairs=(replace(FULL, verdict="partial"),)), "Clean", "partly coordinated: 1."),
        (CLEAN, "Clean", "metallic faults on 6 lines, transformers and buses, in every automatic mode"),
        (replace(CLEAN, options=Options(fault_resistance_ohm=30.0)), "Clean", "faults through 30 Ω on 6"),
    ],
)
def test_what_went_unchecked_is_not_called_clean(tmp_path, audit, start, said):
    study = load_study(write(tmp_path))
    english, chinese = (" ".join(conclusion(Phrases(study, lang), audit)) for lang in ("en", "zh"))
    assert english.startswith(start)
    assert said in english
    assert ("Clean" in english) == ("校核通过" in chinese) == (start == "Clean")


def test_rules_that_were_left_out_qualify_the_headline(tmp_path):
    lines = conclusion(Phrases(load_study(write(tmp_path)), "en"), CLEAN, ["Without these rules: PC."])
    assert lines[0].startswith("Clean only as qualified below")
    assert lines[-1] == "Without these rules: PC."


def test_a_remedy_that_blinds_a_delayed_stage_says_so():
    study = demo_study()
    assert "mandatory PC06" in explain(study, "Ferry-to-Saltmarsh", "Saltmarsh-to-Lighthouse")
    checks = check_pair(study, "Ferry-to-Saltmarsh", "Saltmarsh-to-Lighthouse").checks
    barred = next(each for each in checks if each.remedy and each.remedy.blocked_by)
    cure = replace(barred.remedy.unchecked, near_sensitivity=1.5, near_sensitivity_after=0.9)
    assert "no longer sees" in Phrases(study, "en").remedy(replace(barred, remedy=cure))
    assert "no longer sees" not in explain(study, "Millbrook-to-Oakfield", "Oakfield-to-Highmoor")


def test_an_earth_fault_without_current_is_told_from_a_failure_to_trip():
    study = demo_study()
    sequence = trip_sequence(study, Fault(on="Oakfield-Highmoor", at=0.5, type="1ph"))
    assert "draws no current" in sequence_outcome(Phrases(study, "en"), sequence)[0]


def test_a_plan_says_that_it_is_a_proposal_and_whether_it_is_clean(tmp_path):
    result = run("plan", "demo", "--report", str(path := tmp_path / "plan.html"))
    assert "With the proposed settings: Not clean" in result.stdout
    assert "not of the settings in service" in path.read_text("utf-8").partition("<h2>")[0]
