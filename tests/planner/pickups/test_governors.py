"""The sheet and the text name the limit that really decides."""

from dataclasses import replace

from relaygraph.model import Source
from relaygraph.planner import settings
from relaygraph.reports.plans.plan_tables import remarks

from ..grids import distance, grid, line, with_relay


def two_lines(second=None, third=None, **tables):
    """Each line has 8 ohms. Stage II of AB needs 1.4 x 8 = 11.2, and may have 0.85 x 8 + 0.8 x 6.4 = 11.92."""
    stages = [
        distance("AB", 1, 6, 0),
        distance("AB", 2, 11, 0.3, **(second or {})),
        distance("AB", 3, 30, 1.8, **(third or {})),
        distance("BC", 1, 6, 0),
        distance("BC", 2, 12, 0.3),
    ]
    lines = [line("A", "B", max_load_a=100), line("B", "C", max_load_a=100)]
    return grid(lines, ["AB", "BC"], stages, kv=110, **tables)


def cell(found, stage, column="reach_ohm"):
    return next(c for c in found.calculations if (c.relay, c.stage, c.column) == ("AB", stage, column))


def governors(cell):
    return [(row.rule.key, row.bound, row.value) for row in cell.candidates if row.use == "governs"]


def test_a_stages_ceiling_governs_where_it_cuts_the_formula():
    second = cell(settings(two_lines(second={"reach_ceiling_ohm": 11.5})), 2)
    assert (second.value, governors(second)) == (11.5, [("settings.range", "most", 11.5)])


def test_a_limit_that_rounding_passes_does_not_govern():
    # Steps of 3 ohms leave 9 or 12, and only 12 is sensitive.
    study = with_relay(two_lines(), "AB", ct_ratio=100, vt_ratio=100, reach_resolution_ohm=3)
    second = cell(settings(study), 2)
    assert (second.value, governors(second)) == (12, [("settings.own_sensitivity", "least", 11.2)])


def test_a_ceiling_that_breaks_a_rule_on_delays_is_named_and_moves_no_reach():
    sources = Source(id="G", bus="A", x1_ohm=4), Source(id="H", bus="C", x1_ohm=4)
    free = settings(two_lines(sources=sources))
    found = settings(two_lines(third={"time_ceiling_s": 1.2}, sources=sources))
    assert governors(cell(found, 3, "time_s")) == [("settings.ceiling", "most", 1.2)]
    assert cell(found, 3).value == cell(free, 3).value
    assert any(
        "PD09" in said and "would pass the ceiling of 1.2 s" in said for said in map(str, remarks(found, 20))
    )


def test_a_stage_that_comes_to_see_further_than_the_next_is_named():
    found = settings(two_lines(third={"reach_ceiling_ohm": 10}))
    said = "Stages that now see further than their relay's next stage (1): AB phase distance II."
    assert said in map(str, remarks(found, 20))


def test_settings_that_differ_in_one_value_stay_if_the_formulas_do_no_better(monkeypatch):
    monkeypatch.setattr("relaygraph.planner.rounds.optimiser._SHARE_OTHER", 0.2)
    first = settings(two_lines()).study
    nudged = first.with_stages([replace(first.stages[0], reach_ohm=6.3)])
    found = settings(nudged)
    assert found.changes == ()
    assert governors(cell(found, 1)) == [("optimiser.no_better", "most", 6.3)]
