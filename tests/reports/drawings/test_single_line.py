"""The single-line diagram is true to the network, whatever its layout."""

from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise
from xml.etree import ElementTree

import pytest

from relaygraph.loader import demo_study
from relaygraph.loader.demo_names import in_chinese
from relaygraph.model import Bus, Line, Source, Study
from relaygraph.reports.drawings.single_line import Overlay, lay_out, svg
from relaygraph.reports.drawings.single_line.lettering import CELL_PX, short_name
from support.random_settings import random_study


def mesh(size=4):
    name = "B{}{}".format
    spots = [(x, y) for x in range(size) for y in range(size)]
    ends = [
        (name(*a), name(*b)) for a, b in combinations(spots, 2) if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1
    ]
    lines = tuple(Line(id=f"{a}-{b}", from_bus=a, to_bus=b, length_km=1) for a, b in ends)
    return Study(buses=tuple(Bus(id=name(*spot), kv=110) for spot in spots), lines=lines)


def chinese_demo():
    return in_chinese(demo_study())


def power_station():
    """Long names on neighbouring bays, above and below a bar."""
    buses = tuple(Bus(id=f"临江电厂{kv}kV母线", kv=kv, substation="临江电厂") for kv in (110, 10))
    sources = (
        Source(id=f"{kind} number {n} at {bus.kv} kV", bus=bus.id, kind=kind, x1_ohm=1)
        for bus in buses
        for kind in ("grid", "generator")
        for n in (1, 2)
    )
    return Study(buses=buses, sources=tuple(sources))


@cache
def drawn(make):
    study = make()
    return study, lay_out(study, study.bus)


def meet(a, b):
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]


def stretches(run):
    return [(*a, *b) for a, b in map(sorted, pairwise(run))]


def things(study, kind, overlay=None, buses=None):
    root = ElementTree.fromstring(svg(study, lay_out(study, buses or study.bus), overlay))
    return {each.get("data-id"): each for each in root.iter() if each.get("data-kind") == kind}


def dashed(study, overlay=None):
    lines = things(study, "line", overlay)
    return {name for name, line in lines.items() if any(part.get("stroke-dasharray") for part in line)}


@pytest.mark.parametrize("make", [demo_study, chinese_demo, mesh])
def test_lines_join_their_own_bars_and_share_no_stretch(make):
    (study, sheet), taken = drawn(make), []
    for line in study.lines:
        run = sheet.runs[line.id]
        for (x, y), bus in zip((run[0], run[-1]), line.buses, strict=True):
            bar = sheet.bars[bus]
            assert y == bar.y
            assert bar.x < x < bar.x + bar.length
        for (x0, y0), (x1, y1) in map(sorted, pairwise(run)):
            assert x0 == x1 or y0 == y1
            taken += [(x + 0.5, y0) for x in range(x0, x1)] + [(x0, y + 0.5) for y in range(y0, y1)]
    assert len(taken) == len(set(taken))
    for a, b in combinations(sheet.stations, 2):
        assert a.x + a.width < b.x or b.x + b.width < a.x or a.y + a.height < b.y or b.y + b.height < a.y


@pytest.mark.parametrize("make", [demo_study, chinese_demo, mesh, power_station])
def test_all_plant_is_named_and_no_two_texts_overlap(make):
    study, sheet = drawn(make)
    assert {each.id for each in (*study.lines, *study.transformers, *study.sources)} <= set(sheet.names)
    assert [(a.text, b.text) for a, b in combinations(sheet.labels, 2) if meet(a.box, b.box)] == []


@pytest.mark.parametrize("make", [demo_study, chinese_demo])
def test_no_line_crosses_a_foreign_frame(make):
    study, sheet = drawn(make)
    for station in (each for each in sheet.stations if each.is_framed):
        frame = (
            station.x - 0.5,
            station.y - 0.5,
            station.x + station.width + 0.5,
            station.y + station.height + 0.5,
        )
        for line in study.lines:
            if not {bar.bus for bar in station.bars} & set(line.buses):
                assert not any(meet(frame, each) for each in stretches(sheet.runs[line.id])), line.id


@pytest.mark.parametrize("make", [demo_study, chinese_demo])
def test_the_whole_demo_can_be_read_on_a_laptop(make):
    _, sheet = drawn(make)
    left, top, right, bottom = sheet.extent
    scale = min(1100 / (right - left), 600 / (bottom - top)) / CELL_PX  # the diagram's room at 1366 x 768
    assert scale * min(label.size_px for label in sheet.labels) >= 10


def test_a_mesh_that_can_be_drawn_flat_is_no_tangle():
    _, sheet = drawn(mesh)
    pairs = combinations(map(stretches, sheet.runs.values()), 2)
    assert sum(meet(a, b) for one, other in pairs for a in one for b in other) <= 2


@pytest.mark.parametrize(
    ("name", "station", "short"),
    [
        ("湖滨110kV母线", "湖滨变", "110kV母线"),
        ("湖滨变1号主变", "湖滨变", "1号主变"),
        ("临江2号机组", "临江电厂", "2号机组"),
        ("Ferry-T1", "Ferry", "T1"),
        ("A10", "A1", "A10"),
        ("西部系统", "北门变", "西部系统"),
        ("湖滨", "湖滨变", "湖滨"),
    ],
)
def test_a_frame_does_not_repeat_its_name(name, station, short):
    assert short_name(name, station) == short


def test_only_what_is_open_is_dashed():
    study = mesh()
    assert dashed(study) == set()
    assert dashed(study.without("B00-B01")) == {"B00-B01"}
    assert dashed(study, Overlay(opened=[("B00-B10", "B10")])) == {"B00-B10"}


def test_every_breaker_with_a_relay_can_be_clicked():
    study = demo_study()
    assert set(things(study, "relay")) == {relays[0].id for relays in study.relays_on.values()}


def test_given_positions_keep_their_shape_and_dragged_ones_come_first():
    study = mesh(2)
    degrees = [
        replace(b, diagram_x=117 + int(b.id[1]) / 10, diagram_y=36 + int(b.id[2]) / 10) for b in study.buses
    ]
    study = replace(study, buses=tuple(degrees))
    at = lay_out(study, study.bus).positions
    assert at["B00"][0] == at["B01"][0] < at["B10"][0] == at["B11"][0]
    assert at["B00"][1] == at["B10"][1] < at["B01"][1] == at["B11"][1]
    moved = {"B00": (0, 0), "B01": (320, 0), "B10": (640, 160), "B11": (0, -480)}
    assert lay_out(study, study.bus, moved).positions == moved


def test_a_drawing_comes_back_from_its_saved_positions():
    study, sheet = drawn(demo_study)
    at = sheet.positions
    buses = tuple(replace(bus, diagram_x=at[bus.id][0], diagram_y=at[bus.id][1]) for bus in study.buses)
    assert lay_out(replace(study, buses=buses), study.bus).positions == at


def test_names_stay_text_and_a_line_that_leaves_says_where_to():
    odd = '"><script>&'
    line = Line(id=odd, from_bus=odd, to_bus="far", length_km=1)
    study = Study(buses=(Bus(id=odd, kv=10), Bus(id="far", kv=10)), lines=(line,))
    assert things(study, "line", buses=[odd])[odd][0].text == f"{odd} → far"
    assert "<script" not in svg(study, lay_out(study, study.bus))


def test_an_empty_study_is_an_empty_sheet():
    assert things(Study(), "bus") == {}


@pytest.mark.parametrize("seed", range(8))
def test_any_part_of_any_grid_has_all_its_plant(seed):
    study = random_study(seed)
    for buses in (list(study.bus), list(study.bus)[::2]):
        root = ElementTree.fromstring(svg(study, lay_out(study, buses)))
        plant = {each.id for each in study.element.values() if set(each.buses) & set(buses)}
        assert plant | set(buses) <= {each.get("data-id") for each in root.iter()}
