"""30 cycles are 0.6 s at 50 Hz, and 0.5 s at 60 Hz."""

import pytest

from relaygraph.loader import StudyError
from relaygraph.loader.reader import read_with_sheet
from support.small_study import read

R2 = "relay,function,stage,pickup_a,time_s\nR2,phase_current,2,900,0.3"
SIXTY = "name,value\nfrequency_hz,60"


def notice(row="过流Ⅱ段时间,30,周波", top=""):
    return f"定值通知单（一次值）\n设备名称：R1\n{top}定值名称,定值,单位\n{row}\n过流Ⅱ段定值,1200,A\n"


def time_and_warnings(folder, **files):
    study, warnings = read(folder, **{"stages": R2} | files)
    assert study.questions == ()
    return study.stages_of["R1"][0].time_s, warnings


@pytest.mark.parametrize(
    "files",
    [
        {"a": notice()},
        {"a": notice("过流Ⅱ段时间,30周波,")},
        {"a": notice("过流Ⅱ段时间(周波),30,")},
        {"a": notice("过流Ⅱ段时间,30,cycles")},
        {"a": "定值单（一次值）\n设备名称：R1\n保护类型,电流(A),时间(周波)\n过流Ⅱ段,1200,30\n"},
        {"a": "定值单（一次值）\n保护名称,过流Ⅱ段定值,过流Ⅱ段时间(周波)\nR1,1200,30\n"},
        {"stages": R2 + "\nR1,phase_current,2,1200,30 cyc"},
        {"stages": "relay,function,stage,pickup_a,time (cycles)\nR1,phase_current,2,1200,30"},
    ],
)
def test_cycles_are_read_at_50_hz_and_that_is_said(tmp_path, files):
    time_s, warnings = time_and_warnings(tmp_path, **files)
    assert (time_s, warnings.count("at 50 Hz")) == (0.6, 1)


@pytest.mark.parametrize(
    "files",
    [
        {"a": notice(), "options": SIXTY},
        {"a": notice(), "options": "name,value\n额定频率,60Hz"},
        {"a": notice(top="额定频率：60Hz\n")},
        {"a": notice() + "额定频率,60,Hz\n", "options": SIXTY.replace("60", "50")},
        {"stages": R2 + "\nR1,phase_current,2,1200,30周波", "options": SIXTY},
    ],
)
def test_a_stated_frequency_counts(tmp_path, tmp_path_factory, files):
    time_s, warnings = time_and_warnings(tmp_path, **files)
    assert (time_s, "stated 60 Hz" in warnings) == (0.5, True)
    loaded = read_with_sheet(tmp_path, tmp_path_factory.mktemp("out") / "reading.xlsx", "en")
    assert loaded.study.stages_of["R1"][0].time_s == 0.5


def test_a_devices_time(tmp_path):
    study, _ = read(tmp_path, stages=R2, a=notice() + "重合闸时间,90,周波\n", options=SIXTY)
    assert [each.value for each in study.device_settings if each.item == "time_s"] == [1.5]


@pytest.mark.parametrize("rows", ["额定频率,400,Hz\n", "额定频率,50,Hz\n系统频率,60,Hz\n"])
def test_a_frequency_in_doubt_is_refused(tmp_path, rows):
    with pytest.raises(StudyError, match="neither 50 nor 60"):
        read(tmp_path, stages=R2, a=notice() + rows)
