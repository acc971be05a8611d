"""Charts and the network diagram, by their geometry."""

from dataclasses import replace

import pytest

from relaygraph.checker import audit
from relaygraph.loader import demo_study, load_study
from relaygraph.reports.audits.explanation import calculation
from relaygraph.reports.audits.phrases import Phrases
from relaygraph.reports.audits.selection import points
from relaygraph.reports.drawings import charts, diagram
from support import CASES
from support.random_settings import random_study


def test_the_shaded_stretch_lies_between_the_two_reaches():
    """R-BE's stage I (1,450 A) ends 21,362 / 1,450 - 12 = 2.73 ohm, or 6.8 km, beyond the 20 km of AB."""
    study = load_study(CASES / "radial-35kv" / "study")
    point = next(p for p in points(audit(study)) if (p.pair.primary, p.check.stage) == ("R-BE", 2))
    (band,) = charts.point_chart(Phrases(study, "en"), point).bands
    assert band == pytest.approx((26.83, 38), abs=0.1)


@pytest.mark.parametrize("seed", range(4))
def test_every_point_of_a_random_grid_can_be_drawn_and_worded(seed):
    study = random_study(seed)
    for lang, point in zip(["en", "zh"] * 20, points(audit(study))[::3], strict=False):
        words = Phrases(study, lang)
        profile = charts.profile_of(words, point, charts.scenario_of(point))
        assert charts.time_distance(words, point, profile).series
        assert charts.time_current(words, point, profile) or charts.impedance_plane(words, point, profile)
        assert len(calculation(words, point.pair, point.check)) > 6


@pytest.mark.parametrize("study", [demo_study(), *map(random_study, range(8))])
def test_the_diagram_has_every_bus_and_breaker_and_no_bars_overlap(study):
    layout = diagram.lay_out(study, study.bus)
    assert set(study.bus) <= set(layout.bars)
    branches = (*study.lines, *study.transformers, *study.switches)
    assert set(layout.ports) == {(each.id, bus) for each in branches for bus in each.buses}
    bars = sorted(layout.bars.values())
    assert all(a[0] != b[0] or a[2] < b[1] for a, b in zip(bars, bars[1:], strict=False))  # noqa: RUF007
    by_x = sorted(study.buses, key=lambda bus: layout.bars[bus.id][0])
    assert [bus.kv for bus in by_x] == sorted((bus.kv for bus in by_x), reverse=True)


def test_a_large_region_is_drawn_in_parts(monkeypatch):
    monkeypatch.setattr(diagram, "MOST_BUSES", 10)
    study = replace(demo_study(), buses=tuple(replace(bus, region=None) for bus in demo_study().buses))
    parts = diagram.areas(study).values()
    assert sorted(bus for part in parts for bus in part) == sorted(study.bus)
    assert all(len(part) <= 10 and set(part) <= set(diagram.lay_out(study, part).bars) for part in parts)
