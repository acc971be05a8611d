"""The expected changes follow from the notes in radial-35kv's expected/verdicts.csv."""

from dataclasses import replace

import pytest

from relaygraph.checker import audit, compare
from relaygraph.loader import write_study
from relaygraph.model import Audit, Check, Finding, Options, PairOverride, PairResult, StageKey, Stretch
from relaygraph.reports.audits.diff import diff_tables
from relaygraph.wording import Text
from support import CASES
from support.built_audits import built
from support.cli import run

RADIAL = CASES / "radial-35kv" / "study"


def changed(study, relay, number, **values):
    return study.with_stages([replace(study.stage(StageKey(relay, "phase_current", number)), **values)])


@pytest.mark.parametrize(
    ("relay", "number", "values", "expected"),
    [
        ("R-AB", 2, {"time_s": 0.6}, [("gone", "R-BD", 2), ("gone", "R-BE", 2)]),
        ("R-BC", 3, {"time_s": 0.9}, [("new", "R-BC", 3)]),  # now as R-BG
        ("R-BG", 2, {"time_s": 0.8}, [("worse", "R-BG", 3)]),  # partial to none, as R-BH
        ("R-BH", 2, {"time_s": 0.85}, [("worse", "R-BH", 3)]),  # the margin falls to 0.05 s
        ("R-BH", 2, {"time_s": 0.7}, [("better", "R-BH", 3)]),
        # 21,362 V / 1,300 A is 16.4 ohm: the race on BE now ends at 62% of the line, not at its end.
        ("R-AB", 2, {"pickup_a": 1300}, [("better", "R-BE", 2), ("gone", "R-BD", 2)]),
        ("R-BH", 2, {"time_s": None}, [("worse", "R-BH", 3)]),  # losing the data is no cure
        ("R-BC", 3, {"pickup_a": 210}, []),
    ],
)
def test_points(radial, radial_audit, relay, number, values, expected):
    after = changed(radial, relay, number, **values)
    diff = compare(radial, after, radial_audit, audit(after))
    assert [(each.kind, each.primary, each.stage) for each in diff.points] == expected
    ((column, value),) = values.items()
    assert [(e.row, e.column, e.after) for e in diff.settings] == [
        ((relay, "phase_current", number), column, value)
    ]


def test_wrong_trips_and_uncleared_faults():
    study, bad = built()
    good = replace(bad, pairs=bad.pairs[:1], wrong_trip_test=replace(bad.wrong_trip_test, uncleared=()))
    off = study.with_stages([replace(study.stage(StageKey("RC", "earth_current", 3)), enabled=False)])
    assert compare(study, off, bad, good).summary == {"new": 0, "worse": 0, "better": 0, "gone": 3 + 3}
    diff = compare(study, study, good, replace(bad, pairs=good.pairs))
    assert diff.got_worse
    assert diff_tables(diff)[-1].rows[1] == [
        "worse",
        "E",
        "all equipment healthy",
        "no finding",
        "never cleared",
    ]


def test_a_fault_that_now_needs_a_failed_relay_to_stay_on_is_no_worse():
    study, before = built()
    test = before.wrong_trip_test
    failing = tuple(replace(each, failed_relay=each.failed_relay or "RB") for each in test.uncleared)
    diff = compare(study, study, before, replace(before, wrong_trip_test=replace(test, uncleared=failing)))
    assert [(each.kind, each.fault.on) for each in diff.uncleared] == [("gone", "E")]


def test_a_wrong_trip_that_goes_with_its_data_is_no_gain():
    study, before = built()
    test = replace(before.wrong_trip_test, missing=(Text.of("checker.no_stages", relay="RA"),))
    diff = compare(study, study, before, replace(before, pairs=before.pairs[:1], wrong_trip_test=test))
    assert (diff.laxer, diff.got_worse) == (("wrong_trip_test",), True)


def test_a_lower_fault_resistance_is_laxer(radial):
    high, low = (Audit(options=Options(fault_resistance_ohm=ohm)) for ohm in (30, 10))
    assert compare(radial, radial, high, low).laxer == ("fault_resistance_ohm",)
    assert compare(radial, radial, low, high).laxer == ()


def test_the_order_of_rows_is_no_change(radial, radial_audit):
    after = replace(radial, stages=radial.stages[::-1], lines=radial.lines[::-1])
    diff = compare(radial, after, radial_audit, audit(after))
    assert (diff.settings, diff.edits, diff.points, diff.findings, diff.got_worse) == ((), (), (), (), False)


def test_edits_of_other_tables(radial):
    lines = (replace(radial.lines[0], x1_ohm=8.000001), *radial.lines[1:])
    modes = (radial.modes[0], replace(radial.modes[1], id="third"))
    after = replace(radial, lines=lines, modes=modes, options=Options(time_step_s=0.2))
    assert diff_tables(compare(radial, after, Audit(), Audit()))[1].rows == [
        ["lines", "AB", "x1_ohm", "8", "8.000001"],
        ["modes", "third", "(row added)", "", ""],
        ["modes", radial.modes[1].id, "(row removed)", "", ""],
        ["options", "", "time_step_s", "0.3", "0.2"],
    ]


FAILED = Finding(code="X", clause="7", level="mandatory", status="fail", subject="R", value=1.2, limit=1.5)


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        (None, FAILED, ["new"]),
        (FAILED, replace(FAILED, status="pass"), ["gone"]),
        (FAILED, replace(FAILED, value=1.1), ["worse"]),
        (FAILED, replace(FAILED, value=1.4), ["better"]),
        (FAILED, replace(FAILED, status="unknown", value=None), ["worse"]),
        (FAILED, replace(FAILED), []),
        (FAILED, replace(FAILED, status="waived"), []),
        (None, replace(FAILED, status="waived"), ["new"]),
        (FAILED, replace(FAILED, status="waived", value=1.1), ["worse"]),
        (None, replace(FAILED, level="advisory"), []),
    ],
)
def test_rules(radial, before, after, expected):
    diff = compare(radial, radial, Audit(findings=(before,) if before else ()), Audit(findings=(after,)))
    assert [each.kind for each in diff.findings] == expected
    assert diff.got_worse == (expected in (["new"], ["worse"]))


def test_the_exit_status_gates_a_change(radial, tmp_path):
    slower, book = tmp_path / "slower", tmp_path / "diff.csv"
    write_study(changed(radial, "R-BH", 2, time_s=0.85), slower)
    worse = run("diff", RADIAL, slower, "--jobs", 1, "--format", "json", "--out", book)
    assert (worse.exit_code, worse.json["got_worse"]) == (1, True)
    (point,) = worse.json["points"]
    assert (point["margin_before_s"], point["margin_after_s"]) == pytest.approx((0.1, 0.05))
    assert "R-BH phase current II,time_s,0.8,0.85" in book.read_text("utf-8-sig")
    better = run("diff", slower, RADIAL, "--jobs", 1, "--lang", "zh")
    assert better.exit_code == 0
    assert "没有恶化项" in better.stdout
    assert run("diff", RADIAL, RADIAL, "--jobs", 1).stdout == "The two studies are the same.\n"
    assert run("diff", slower, RADIAL, "--out", slower / "stages.csv").exit_code == 2


@pytest.mark.parametrize("lang", ["en", "zh"])
def test_a_rule_that_breaks_is_worded(radial, radial_audit, lang):
    after = changed(radial, "R-BC", 3, pickup_a=600)  # its own far end gives only 487 A
    tables = diff_tables(compare(radial, after, radial_audit, audit(after)), lang)
    assert any(row[0] in ("new", "新增") and row[3].startswith("R-BC") for row in tables[-1].rows)


def test_a_pair_taken_out_by_the_table_still_trips_wrongly(radial, radial_audit):
    after = replace(radial, pairs=(PairOverride(backup="R-AB", primary="R-BE", action="remove"),))
    result = audit(after)
    diff = compare(radial, after, radial_audit, result)
    assert result.pair["R-AB", "R-BE"].distant
    assert {each.kind for each in diff.points} == {"worse"}  # its other checks are dropped


def without_relay(study, relay):
    relays = tuple(each for each in study.relays if each.id != relay)
    return replace(study, relays=relays, stages=tuple(s for s in study.stages if s.relay != relay))


@pytest.mark.parametrize(
    ("change", "kind"),
    [
        (lambda study: changed(study, "R-AB", 2, enabled=False), "worse"),
        (lambda study: replace(study, stages=study.stages[:1] + study.stages[2:]), "worse"),
        (lambda study: without_relay(study, "R-BE"), "worse"),
        (lambda study: study.without("BE"), "gone"),  # no fault can occur on a line that is out
    ],
)
def test_a_point_is_not_cured_by_dropping_its_check(radial, radial_audit, change, kind):
    after = change(radial)
    diff = compare(radial, after, radial_audit, audit(after))
    assert [p.kind for p in diff.points if (p.primary, p.stage) == ("R-BE", 2)] == [kind]
    assert diff.got_worse == (kind == "worse")
    assert ("no longer checked" in str(diff_tables(diff))) == (kind == "worse")


def test_a_broken_rule_is_not_cured_by_disabling_its_stage(radial):
    found = Audit(findings=(replace(FAILED, relay="R-BC", function="phase_current", stage=2),))
    assert compare(radial, changed(radial, "R-BC", 2, enabled=False), found, Audit()).got_worse
    assert not compare(radial, changed(radial, "R-BC", 2, pickup_a=300), found, Audit()).got_worse


@pytest.mark.parametrize(
    ("changes", "laxer"),
    [
        ({"options": Options(positions="close-in")}, ("positions",)),
        ({"options": Options(time_step_s=0.2, distance_factor=0.9)}, ("time_step_s", "distance_factor")),
        ({"options": Options(time_step_s=0.5, distance_factor=0.7)}, ()),
        ({"modes": ()}, ("modes",)),
    ],
)
def test_checking_less_does_not_pass(radial, changes, laxer):
    after = replace(radial, **changes)
    diff = compare(radial, after, Audit(), Audit(options=after.options))
    assert (diff.laxer, diff.got_worse) == (laxer, bool(laxer))
    assert all(name in diff_tables(diff, "zh")[0].rows[0][0] for name in laxer)


def test_more_margin_does_not_hide_a_longer_stretch(radial):
    def audited(margin_s, end):
        stretches = (Stretch(on="BH", start=0, end=end),)
        check = Check(
            function="phase_current", stage=3, verdict="none", margin_s=margin_s, stretches=stretches
        )
        return Audit(pairs=(PairResult(backup="R-AB", primary="R-BH", verdict="none", checks=(check,)),))

    assert compare(radial, radial, audited(0.1, 0.1), audited(0.11, 1)).got_worse
