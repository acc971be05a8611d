"""A plan's tables agree with one another."""

from dataclasses import replace

import pytest

from relaygraph.checker import audit
from relaygraph.loader import load_study
from relaygraph.model import Accepted, PlanPoint
from relaygraph.planner import plan
from relaygraph.reports.plans.plan_tables import clearing_table, outcome_table, points_table, remarks
from support.small_study import write

# Three relays in a row. A fault anywhere on 35 kV is seen by all that are above it.
CHAIN = {
    "buses": "id,kv,load_mw\nA,35,\nB,35,10\nC,35,2\nD,35,5",
    "sources": "id,bus,x1_ohm\nG,A,2",
    "lines": "id,from_bus,to_bus,length_km,x1_ohm\nAB,A,B,10,4\nBC,B,C,10,4\nCD,C,D,20,8",
    "relays": "id,bus,element\nR1,A,AB\nR2,B,BC\nR3,C,CD",
}


def chain(folder, times_s, locked):
    rows = (
        f"R{n},phase_current,3,{600 - 100 * n},{time_s},{lock}"
        for n, (time_s, lock) in enumerate(zip(times_s, locked, strict=True), 1)
    )
    stages = "\n".join(["relay,function,stage,pickup_a,time_s,locked", *rows])
    return load_study(write(folder, **CHAIN, stages=stages))


# R1 over R2 loses B's 10 MW on 10 km, and R2 over R3 loses C's 2 MW on 20 km: 101 and 41.
@pytest.mark.parametrize(
    ("given", "costs"),
    [
        ({}, [101, 41]),
        ({"plan_points": (PlanPoint(backup="R1", primary="R2", action="pin"),)}, [0, 41]),
        ({"accepted": (Accepted(backup="R2", primary="R3", clause="5.3.2 b", reason="agreed"),)}, [101, 0]),
    ],
)
def test_the_total_cost_has_a_unit_and_is_the_sum_of_the_table(tmp_path, given, costs):
    found = plan(replace(chain(tmp_path, (0.5, 0.5, 0.5), ("yes",) * 3), **given))
    for lang in ("en", "zh"):
        points, (label, _, total) = points_table(found, lang), outcome_table(found, lang).rows[-2]
        (column,) = (place for place, heading in enumerate(points.headings) if "MW·km" in heading)
        charged = {row[0] + row[1]: row[column] for row in points.rows}
        assert [charged["R1R2"], charged["R2R3"]] == costs
        assert total == pytest.approx(sum(charged.values())) == found.cost
        assert "MW·km" in label


def test_only_the_clearing_times_that_change_are_listed(tmp_path):
    found = plan(chain(tmp_path, (1.5, 0.5, 0.5), ("yes", "no", "yes")))
    rows = {on: after_s - before_s for on, before_s, after_s in clearing_table(found, "en").rows}
    assert rows == pytest.approx({"BC": 0.3, "C": 0.3})


def test_lost_backup_is_named_though_a_pair_elsewhere_is_unknown(tmp_path):
    study = chain(tmp_path, (1.2, 0.9, 0.6), ("no",) * 3)
    found, first = plan(study), study.stages[0]
    # A fault at C draws at most 21,362 V / 10 ohms = 2,136 A, so R1 no longer backs R2 up there.
    after = study.with_stages([replace(first, pickup_a=2500)])
    *others, last = found.before.pairs
    before = replace(found.before, pairs=(*others, replace(last, verdict="unknown")))
    said = [str(each) for each in remarks(replace(found, before=before, after=audit(after)), 10)]
    assert "Faults on BC were cleared when R2 fails, and now stay on." in said
