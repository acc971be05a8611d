"""In radial-35kv, R-AB's stage III at 0.9 s stands over R-BH's stage II at 0.8 s: `none`, by 0.1 s."""

from dataclasses import replace
from datetime import date

import pytest

from relaygraph.checker import audit
from relaygraph.checker.register import notices, recorded
from relaygraph.loader import load_study, write_study
from relaygraph.model import Accepted, InputError, StageKey
from relaygraph.queries import StoreError, open_store

TODAY = date(2026, 6, 1)
ENTRY = Accepted(backup="R-AB", primary="R-BH", clause="5.3.2 b", reason="spur", accepted_on=TODAY)


def kinds(study, entry, time_s=0.8):
    stage = study.stage(StageKey("R-BH", "phase_current", 2))
    study = replace(study.with_stages([replace(stage, time_s=time_s)]), accepted=(entry,))
    return [notice.kind for notice in notices(study, audit(study).pairs, TODAY)]


def test_an_entry_records_its_point(radial_audit):
    entry = recorded(ENTRY, radial_audit.pair["R-AB", "R-BH"])
    assert (entry.verdict, entry.margin_s) == ("none", pytest.approx(0.1))
    with pytest.raises(InputError, match="nothing to accept"):
        recorded(replace(ENTRY, stage=1), radial_audit.pair["R-AB", "R-BH"])


@pytest.mark.parametrize(
    ("changes", "time_s", "expected"),
    [
        ({}, 0.8, []),
        ({}, 0.7, []),
        ({}, 0.85, ["worse"]),
        ({"verdict": "partial"}, 0.8, ["worse"]),
        ({"verdict": None, "margin_s": None}, 0.85, []),
        ({"review_by": TODAY}, 0.8, []),
        ({"review_by": date(2026, 5, 31)}, 0.85, ["worse", "overdue"]),
        ({"status": "proposed"}, 0.8, ["proposed"]),
        ({"primary": "R-BC"}, 0.8, ["not_needed"]),
        ({"stage": 2}, 0.8, ["not_needed"]),
        ({"backup": "R-BC"}, 0.8, ["not_needed"]),
    ],
)
def test_notices(radial, changes, time_s, expected):
    assert kinds(radial, replace(ENTRY, **{"verdict": "none", "margin_s": 0.1} | changes), time_s) == expected


@pytest.fixture
def east(tmp_path, radial):
    with open_store(tmp_path / "grid.db") as store:
        store.save(replace(radial, accepted=(ENTRY,)), "east")
        yield store


def test_a_withdrawn_entry_does_not_return_with_the_old_workbook(east, radial):
    east.withdraw("east", "R-AB", "R-BH", reason="regraded")
    east.save(replace(radial, accepted=(ENTRY,)), "east")
    assert east.load("east").accepted == ()
    east.accept("east", ENTRY)
    assert east.load("east").accepted == (ENTRY,)


def test_accepting_again_replaces_the_entry_and_a_later_edit_replaces_that(east, radial):
    renewed, edited = replace(ENTRY, reason="renewed"), replace(ENTRY, reason="edited")
    east.accept("east", renewed)
    assert east.load("east").accepted == (renewed,)
    assert [decision.action for decision in east.decisions("east")] == ["withdraw", "accept"]
    east.save(replace(radial, accepted=(edited,)), "east")
    assert east.load("east").accepted == (edited,)
    east.withdraw("east", "R-AB", "R-BH", reason="regraded")
    east.save(radial, "east")
    assert east.load("east").accepted == ()


def test_an_entry_is_left_out_where_its_relay_is_gone(east, radial):
    east.accept("east", replace(ENTRY, stage=3))
    east.save(replace(radial, relays=radial.relays[:2], stages=()), "east")
    assert east.load("east").accepted == ()


def test_withdrawing_needs_the_exact_point(east):
    with pytest.raises(StoreError, match="another function and stage"):
        east.withdraw("east", "R-AB", "R-BH", "phase_current", 3, reason="regraded")


def test_a_stored_audit_keeps_the_register_that_it_had(east):
    east.save_audit("east", 1, audit(east.load("east")))
    east.withdraw("east", "R-AB", "R-BH", reason="regraded")
    assert east.load_audit("east")[2].accepted == (ENTRY,)


def test_an_accepted_none_does_not_hide_missing_data_beside_it(radial):
    blank = radial.with_stages([replace(radial.stage(StageKey("R-AB", "phase_current", 1)), pickup_a=None)])
    assert kinds(blank, replace(ENTRY, verdict="none", margin_s=0.1)) == ["worse"]
    with pytest.raises(InputError, match="another lacks data"):
        recorded(ENTRY, audit(blank).pair["R-AB", "R-BH"])


def test_stray_spaces_do_not_let_a_withdrawn_entry_return_with_an_export(east, tmp_path):
    east.accept("east", replace(ENTRY, reason="renewed ", approved_by=" chief"))
    write_study(east.load("east"), tmp_path / "export")
    east.withdraw("east", "R-AB", "R-BH", reason="regraded")
    east.save(load_study(tmp_path / "export"), "east")
    assert east.load("east").accepted == ()
