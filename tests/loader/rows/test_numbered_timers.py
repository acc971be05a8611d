"""Numbered timers and the other columns of relays as they are set."""

import shutil
from pathlib import Path

import pytest

from relaygraph.loader import StudyError, read_study, write_study
from relaygraph.model import Study
from relaygraph.queries.store.documents import from_json, to_json

CASE = Path(__file__).parents[2] / "regressions" / "rules" / "02-parallel-voltage"
ENGLISH = "relay,function,stage,pickup_a,time1_s,trips1,time2_s,trips2,time3_s,trips3,time_s"
CHINESE = "保护名称,保护类型,段,一次电流定值,1时限,1时限出口,2时限(s),2时限出口,3时限,3时限跳闸对象,时间"


def read(tmp_path, **tables):
    folder = shutil.copytree(CASE, tmp_path / "study")
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text, "utf-8")
    return read_study(folder).study


def with_timers(tmp_path, cells, headings=ENGLISH, **tables):
    return read(tmp_path, stages=f"{headings}\nTH,phase_current,1,350,{cells}\n", **tables)


@pytest.mark.parametrize(
    ("headings", "cells", "delays", "intertrips"),
    [
        (ENGLISH, "0.6,coupler,0.9,own side,1.2,all sides,", (0.6, 0.9, 1.2), ()),
        (CHINESE, "0.6,跳分段,900ms,跳本侧断路器,1.2,跳各侧,", (0.6, 0.9, 1.2), ()),
        (ENGLISH, "0.6,coupler,0.9,coupler;own,/,/,0.9", (0.6, 0.9, None), ()),
        (ENGLISH, "0.6,TL F,0.9,all_sides,,,", (None, 0.9, 0.9), ((1, 0.6, ("TL", "F")),)),
        (CHINESE, ",,0.9,TH、TL,,,", (None, 0.9, None), ((2, 0.9, ("TL",)),)),
    ],
)
def test_each_timer_trips_what_it_says(tmp_path, headings, cells, delays, intertrips):
    (stage,) = with_timers(tmp_path, cells, headings).stages
    assert (stage.coupler_time_s, stage.time_s, stage.all_sides_time_s) == delays
    assert stage.intertrips == intertrips


@pytest.mark.parametrize(
    ("cells", "column", "words"),
    [
        ("0.6,,,,,,1.2", "trips1", "needs both"),
        (",,,own,,,", "time2_s", "needs both"),
        ("0.6,TLL,,,,,1.2", "trips1", "neither a relay"),
        ("0.6,coupler,0.9,TL,,,", "trips2", "its own breaker"),
        ("0.6,own,,,,,1.2", "time1_s", "disagrees with 1.2"),
    ],
)
def test_a_timer_that_cannot_be_understood_is_refused_at_its_cell(tmp_path, cells, column, words):
    with pytest.raises(StudyError) as caught:
        with_timers(tmp_path, cells)
    (problem,) = caught.value.problems
    assert (problem.row, problem.column) == (2, column)
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("tables", "column"),
    [
        ({"relays": "id,bus,element,voltage_from\nTH,H,T,H M\nTL,L,T,\nF,L,F,\n"}, "voltage_from"),
        (
            {"stages": "relay,function,stage,pickup_a,time_s,blinder_ohm\nF,phase_current,1,400,0,9\n"},
            "blinder_ohm",
        ),
        (
            {
                "devices": "id,kind,relay\nD,distance,F\n",
                "device_settings": "device,item,value\nD,正序灵敏角,0\n",
            },
            "value",
        ),
    ],
)
def test_other_bad_values_are_located(tmp_path, tables, column):
    with pytest.raises(StudyError) as caught:
        read(tmp_path, **tables)
    assert [(each.row, each.column) for each in caught.value.problems] == [(2, column)]


@pytest.mark.parametrize(("name", "lang"), [("copy", "en"), ("copy.xlsx", "zh")])
def test_the_columns_survive_writing_and_storing(tmp_path, name, lang):
    study = read(
        tmp_path,
        relays="id,bus,element,复压取自,开断时间,ct_ratio,vt_ratio\nTH,H,T,H L,80ms,120,1100\nTL,L,T,,,,\nF,L,F,,,,\n",
        stages="relay,function,stage,一次阻抗定值,二次负荷限制电阻,time_s,time2_s,trips2\n"
        "TH,phase_distance,3,60,6,1.2,0.9,TL;F\n",
        options="name,value\nclearing_time_s,0.15\n",
    )
    assert (study.relays[0].voltage_from, study.relays[0].clearing_time_s) == (("H", "L"), 0.08)
    assert (study.stages[0].blinder_ohm, study.options.clearing_time_s) == (6 * 1100 / 120, 0.15)
    write_study(study, tmp_path / name, lang=lang)
    assert read_study(tmp_path / name).study == study
    assert from_json(Study, to_json(study)) == study
