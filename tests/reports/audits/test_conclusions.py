"""Nothing reads as a pass, or as a cure, that is not one."""

from dataclasses import replace

import pytest

from relaygraph.checker import trip_sequence
from relaygraph.loader import demo_study, load_study
from relaygraph.model import Audit, Fault, Finding, PairResult
from relaygraph.reports import explain
from relaygraph.reports.audits.audit_tables import conclusion
from relaygraph.reports.audits.fault_tables import sequence_outcome
from relaygraph.reports.audits.phrases import Phrases
from support.cli import run
from support.small_study import write

FULL = PairResult(backup="A", primary="B", verdict="full")
UNCHECKED = Finding(code="PC10", clause="7.2.11.9", level="mandatory", status="unknown", subject="A")


@pytest.mark.parametrize(
    ("audit", "start", "end"),
    [
        (Audit(), "Incomplete", "no coordination was checked."),
        (Audit(pairs=(FULL,), findings=(UNCHECKED,)), "Incomplete", "have not passed: 1."),
        (Audit(pairs=(replace(FULL, verdict="partial"),)), "Clean", "partly coordinated: 1."),
        (Audit(pairs=(FULL,)), "Clean", "no broken mandatory rule."),
    ],
)
def test_what_went_unchecked_is_not_called_clean(tmp_path, audit, start, end):
    lines = conclusion(Phrases(load_study(write(tmp_path)), "en"), audit)
    assert lines[0].startswith(start)
    assert lines[-1].endswith(end)


def test_a_remedy_that_blinds_a_delayed_stage_says_so():
    study = demo_study()
    assert "no longer sees" in explain(study, "Ferry-to-Saltmarsh", "Saltmarsh-to-Lighthouse")
    assert "no longer sees" not in explain(study, "Millbrook-to-Oakfield", "Oakfield-to-Highmoor")


def test_an_earth_fault_without_current_is_told_from_a_failure_to_trip():
    study = demo_study()
    sequence = trip_sequence(study, Fault(on="Oakfield-Highmoor", at=0.5, type="1ph"))
    assert "draws no current" in sequence_outcome(Phrases(study, "en"), sequence)[0]


def test_a_plan_says_that_it_is_a_proposal_and_whether_it_is_clean(tmp_path):
    result = run("plan", "demo", "--report", str(path := tmp_path / "plan.html"))
    assert "With the proposed settings: Not clean" in result.stdout
    assert "not of the settings in service" in path.read_text("utf-8").partition("<h2>")[0]
