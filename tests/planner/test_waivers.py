"""A waiver excuses the miss that was seen, and no greater one."""

from dataclasses import replace

import pytest

from relaygraph.checker import audit
from relaygraph.model import Waiver
from relaygraph.planner import plan, repair, settings
from relaygraph.reports.plans.plan_tables import missed_by_more, outcome_table, remarks

from .grids import current, grid, line

FIRST = ("BC", "phase_current", 1)


def waived(backup_s=0.5):
    """A fault at C draws 21,362 V / 20 ohm = 1068 A, so PC01 asks 1.3 times that, 1389 A, of BC's stage I."""
    stages = [current("AB", 1, 2400, 0), current("AB", 3, 300, backup_s)]
    stages += [current("BC", 1, 1350, 0), current("BC", 3, 150, 0.6, locked=True)]
    lines = [line("A", "B", max_load_a=100), line("B", "C", max_load_a=50)]
    waivers = Waiver(code="PC01", subject="BC", reason="spur"), Waiver(code="GE14", reason="a small grid")
    return grid(lines, ["AB", "BC"], stages, waivers=waivers)


@pytest.mark.parametrize("make", [repair, plan])
def test_a_point_is_mended_by_the_delay_and_the_waived_stage_stays(make):
    found = make(waived())
    assert [(each.relay, each.column, each.after) for each in found.changes] == [("AB", "time_s", 0.9)]
    assert missed_by_more(found) == []


def test_settings_miss_the_waived_rule_by_no_more():
    assert settings(waived()).study.stage(FIRST).pickup_a >= 1350


def test_a_waived_rule_leaves_nothing_to_mend():
    found = repair(waived(0.9))
    assert (found.changes, found.optimal) == ((), True)


def test_a_greater_miss_is_named():
    found = repair(study := waived(0.9))
    worse = study.with_stages([replace(study.stage(FIRST), pickup_a=1100)])
    forced = replace(found, study=worse, after=audit(worse))
    assert [(each.code, each.value) for each in missed_by_more(forced)] == [("PC01", 1100)]
    assert any("when it was waived" in each.say() for each in remarks(forced, 5))
    assert ["偏离限值更多的强制性规则（含已豁免）", None, 1] in map(list, outcome_table(forced, "zh").rows)
