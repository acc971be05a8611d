"""Withdrawals, waivers and positions give the result of a plain full audit."""

import random
from dataclasses import replace

import pytest

from relaygraph.checker import Auditor, audit
from relaygraph.loader import demo_study, load_study
from relaygraph.model import Accepted, InputError, Question, Waiver
from support import REGRESSIONS


def coupler():
    """Its open coupler closes in a variant, where GE20 bars a remedy."""
    return load_study(REGRESSIONS / "rules" / "05-open-coupler")


def demo():
    study = demo_study()
    return replace(study, options=replace(study.options, outages=0, time_step_s=0.2))


def asked(study, **about):
    return replace(study, questions=(Question(reason="not_understood", item="X9", **about),))


@pytest.mark.parametrize("about", [None, {"table": "accepted"}])
def test_entries_come_and_go_as_in_a_full_audit(about):
    study = asked(coupler(), **about) if about else coupler()
    auditor, entry = Auditor(study), Accepted(backup="K", primary="F", clause="5.3.2 b", reason="spur")
    first, needless = auditor.audit, replace(entry, stage=4)
    assert auditor.accept(entry, needless) == audit(replace(study, accepted=(entry, needless))) != first
    assert auditor.withdraw(entry) == audit(replace(study, accepted=(needless,)))
    with pytest.raises(InputError, match="no such entry"):
        auditor.withdraw(needless, entry)
    assert (auditor.withdraw(needless), auditor.study, auditor.audit.subject) == (first, study, study)


def possible_waivers(study, result):
    """By each name that covers a finding, and of the rules that bar a remedy."""
    cases = [(f.code, f.subject, f.relay) for f in result.findings if f.status != "pass"]
    cures = ((pair.backup, check.remedy) for pair in result.pairs for check in pair.checks if check.remedy)
    cases += [(each.code, relay, relay) for relay, cure in cures for each in cure.blocked_by]
    return [
        Waiver(code=code, subject=name, reason=f"{code} at {name}")
        for code, subject, relay in cases
        for name in (subject, (relay and study.relay[relay].element) or subject)
    ]


@pytest.mark.parametrize(
    ("make", "about", "passed"),
    [
        (demo, None, False),
        (coupler, {"table": "waivers"}, True),
        (coupler, {"table": "relays", "subject": "T1H"}, False),
    ],
)
def test_waivers_come_and_go_as_in_a_full_audit(make, about, passed):
    study, rnd = asked(make(), **about) if about else make(), random.Random(0)
    auditor = Auditor(study, passed=passed)
    untouched, first, possible = auditor.copy(), auditor.audit, possible_waivers(study, auditor.audit)
    blanket = [replace(each, subject=None, code=each.code.lower()) for each in possible[::3]]
    for waivers in (possible, blanket + rnd.sample(possible, len(possible) // 4)):
        assert auditor.set_waivers(waivers) == audit(replace(study, waivers=tuple(waivers)), passed=passed)
        if waivers is possible:
            assert auditor.audit.findings != first.findings
    assert auditor.set_waivers(study.waivers) == first == untouched.set_waivers(study.waivers)


def test_a_waiver_of_the_whole_study_is_taken():
    auditor = Auditor(replace(study := coupler(), options=replace(study.options, time_step_s=0.2)))
    (code,) = (each.code for each in auditor.audit.findings if each.subject == "options")
    result = auditor.set_waivers([Waiver(code=code, subject="options", reason="Digital relays")])
    assert [each.status for each in result.findings if each.code == code] == ["waived"]
    assert result == audit(auditor.study)


@pytest.mark.parametrize("kept_buses", [0, 20_000])
def test_a_waiver_lets_no_remedy_break_a_rule_that_holds_and_outlasts_a_change(monkeypatch, kept_buses):
    monkeypatch.setattr("relaygraph.checker.auditor._KEPT_BUSES", kept_buses)
    auditor = Auditor(coupler())
    with pytest.raises(InputError, match="XX99"):
        auditor.set_waivers([Waiver(code="XX99", reason="?")])
    assert auditor.audit.pair["K", "F"].checks[0].remedy.blocked_by
    result = auditor.set_waivers([Waiver(code="GE20", subject="K", reason="Bus protection")])
    assert [each.code for each in result.pair["K", "F"].checks[0].remedy.blocked_by] == ["GE20"]
    assert result == audit(auditor.study)
    stage = auditor.study.stage(("K", "phase_current", 1))
    assert auditor.change(replace(stage, pickup_a=50_000)) == audit(auditor.study)


def test_positions_are_all_that_is_taken_of_a_bus():
    auditor = Auditor(study := coupler())
    first, (bus, *others) = auditor.audit, study.buses
    result = auditor.set_positions([replace(bus, kv=1, diagram_x=3.0, diagram_y=4.0)])
    moved = replace(study, buses=(replace(bus, diagram_x=3.0, diagram_y=4.0), *others))
    assert (result, result.subject, first.subject) == (audit(moved), moved, study)
