"""Printed forms: boxes, ranges and tables of stages. R1's CT is 600/5, so 20 A is 2400 A and 5 A is 600 A."""

import pytest

from relaygraph.loader import load_study
from support.small_study import write

R2 = "relay,function,stage,pickup_a,time_s\nR2,phase_current,2,900,0.3"
TOP = "定值通知单（二次值）\n设备名称：R1\n"
HEAD, RANGED = TOP + "定值名称,定值,单位,备注\n", TOP + "定值名称,定值,整定范围\n"
FIRST, REST = "过流Ⅰ段定值,20A\n过流Ⅰ段时间,0s\n", "过流Ⅱ段定值,5A\n过流Ⅱ段时间,0.6s\n"
BOTH, SECOND = {"p1": (2400, 0), "p2": (600, 0.6)}, {"p2": (600, 0.6)}


def read(tmp_path, text, relay="R1", **more):
    study = load_study(write(tmp_path, stages=R2, a=text, **more))
    stages = {f"{s.function[0]}{s.stage}": (s.setting, s.time_s) for s in study.stages_of[relay] if s.enabled}
    return stages, sorted({each.reason.removeprefix("notice_") for each in study.questions})


@pytest.mark.parametrize("row", ["过流Ⅰ段投退,{}", "过流Ⅰ段时间,0,s,{}", "注：过流Ⅰ段：{}"])
@pytest.mark.parametrize(
    ("boxes", "stages"),
    [("□投入 ☑退出", SECOND), ("■投入 □退出", BOTH), ("投入□ 退出√", SECOND), ("投入（√）退出（ ）", BOTH),
     ("○跳闸 ●信号", SECOND), ("☐投入", SECOND), ("☐投入 ☒退出", SECOND)],
)  # fmt: skip
def test_the_ticked_choice_counts(tmp_path, row, boxes, stages):
    assert read(tmp_path, HEAD + FIRST + REST + row.format(boxes)) == (stages, [])


@pytest.mark.parametrize(
    "row",
    ["过流Ⅰ段投退,□投入 □退出", "过流Ⅰ段投退,☑投入 ☑退出", "过流Ⅰ段投退,○", "过流Ⅰ段投退,投入×", "过流Ⅰ段投退,投入？",
     "过流Ⅰ段投退,\uf0a8投入", "过流Ⅰ段时间,0,s,□投入 ☑带方向", "过流Ⅰ段时间,0,s,×", "过流Ⅰ段投入,1,×", "□过流Ⅰ段时间,0,s",
     "过流Ⅰ段定值,20^1", "过流Ⅰ段定值,20①", "过流Ⅰ段定值,20A*", "过流Ⅰ段退出,0,,0-投入/1-退出",
     "注：执行后请汇报调度并退出", "注：按原定值单执行", "更改原因：过流保护夏季停用"],
)  # fmt: skip
def test_what_is_unclear_is_asked_about(tmp_path, row):
    stages, reasons = read(tmp_path, HEAD + FIRST + REST + row)
    assert (stages, len(reasons)) == (BOTH, 1)


@pytest.mark.parametrize(
    ("rows", "stages", "reasons"),
    [
        ("过流Ⅱ段定值,5,0.1~100A\n过流Ⅱ段时间,600,0~10000ms", SECOND, []),
        ("过流Ⅱ段定值,1,0.1~20(×In)\n过流Ⅱ段时间,0.6s,0~10000ms", SECOND, []),
        ("过流Ⅱ段定值,5A,0.1In~20In\n过流Ⅱ段时间,0.6,0~10\n过流Ⅱ段投入,1,投入/退出", SECOND, []),
        ("过流Ⅱ段定值,5,0.1In~20In\n过流Ⅱ段时间,0.6", SECOND, ["range"]),
        ("过流Ⅱ段定值,5\n过流Ⅱ段时间,0.6,20ms~10s", SECOND, ["range"]),
        ("过流Ⅱ段定值,5\n过流Ⅱ段时间,30,0~500周波", SECOND, []),
        (FIRST + REST + "过流Ⅰ段控制字,1,0-投入/1-退出\n过流Ⅱ段控制字,0,0：投入，1：退出", SECOND, []),
        (FIRST + REST + "过流Ⅰ段时间,0,本段退出", SECOND, []),
        ("过流Ⅱ段定值,1×In\n过流Ⅱ段时间,0.6", SECOND, []),
        ("过流Ⅱ段定值(In),1\n过流Ⅱ段时间,0.6", SECOND, []),
        ("过流Ⅱ段定值,1.5 Ie\n过流Ⅱ段时间,0.6", {"p2": (None, 0.6)}, ["multiple"]),
        ("零序Ⅱ段3I0,2In\n零序Ⅱ段时限,1", {"e2": (200, 1)}, []),  # its own CT is 100/5
    ],
)
def test_ranges_legends_and_multiples(tmp_path, rows, stages, reasons):
    assert read(tmp_path, RANGED + rows) == (stages, reasons)


@pytest.mark.parametrize(
    ("table", "stages", "reasons"),
    [
        ("保护名称,电流(A),时间(s)\n过流Ⅰ段,20,0\n过流Ⅱ段,5,0.6", BOTH, []),
        ("序号,保护类型,动作电流(A),动作时间(ms)\n1,速断,20,0\n2,限时速断,5,600", BOTH, []),
        ("保护名称,整定值,\n,电流(A),时间(s)\n过流Ⅰ段,20,0\n过流Ⅱ段,5,0.6", BOTH, []),
        ("保护名称,整定值\n电流速断,20A，0s\n限时电流速断,5A 0.6″", BOTH, []),
        ("保护名称,一次值/二次值(A),时间(s)\n过流Ⅱ段,600/5,0.6", SECOND, []),
        ("保护名称,定值,时间,投入,退出\n过流Ⅰ段,20,0,,√\n过流Ⅱ段,5,0.6,√,", SECOND, []),
        ("保护名称,定值,时间,投入\n过流Ⅰ段,20,0,\n过流Ⅱ段,5,0.6,√", SECOND, []),
        ("保护名称,定值,时间,投退\n过流Ⅰ段,20,0,\n过流Ⅱ段,5,0.6,投入", BOTH, ["switch"]),
        ("保护名称,定值,时间,备注\n过流Ⅱ段,5,0.6\n过流Ⅰ段,20,0,退出\n过流Ⅲ段,4,1,〃", SECOND, []),
        ("序号,保护名称,定值,时间\n1停用,过流Ⅰ段,20,0\n2,过流Ⅱ段,5,0.6", BOTH, ["remark"]),
        ("保护,项目,Ⅰ段,Ⅱ段\n过流保护,电流(A),20,5\n,时间(s),0,0.6\n零序保护,电流(A),/,3\n,时间(s),/,1",
         BOTH | {"e2": (60, 1)}, []),
        ("定值名称,Ⅰ段,Ⅱ段\n过流定值,20,5\n过流时间,0,0.6\n过流投退,退出,投入", SECOND, []),
        ("定值名称,现定值,整定值\n过流Ⅱ段定值,6,5\n过流Ⅱ段时间,0.9,0.6", SECOND, []),
        ("定值名称,定值区1（旁路代路运行）,定值区2（本线）\n过流Ⅱ段定值,6,5\n过流Ⅱ段时间,0.9,0.6", SECOND, []),
        ("对侧厂站,乙站,对侧开关,152\n状态：☑有效 □作废\n定值名称,定值\n" + REST + "注：本定值单自执行之日起生效，原定值单作废。"
         "未盖章无效，涂改作废。执行后请与当值调度员核对，并于三日内将回执返回调控中心。", SECOND, []),
    ],
)  # fmt: skip
def test_tables(tmp_path, table, stages, reasons):
    assert read(tmp_path, TOP + table) == (stages, reasons)


@pytest.mark.parametrize(
    "table",
    [
        "定值名称,二次值\n一、110kV侧后备保护\n过流Ⅰ段定值,5\n过流Ⅰ段时间,2\n二、10.5kV侧\n过流Ⅰ段定值,4\n过流Ⅰ段时间,1",
        "定值名称,单位,高后备,低后备\n过流Ⅰ段定值,A,5,4\n过流Ⅰ段时间,s,2,1",
        "定值名称,10kV侧,110kV侧\n过流Ⅰ段定值,4,5\n过流Ⅰ段时间,1,2",
    ],
)
def test_a_transformer_s_sides(tmp_path, table):
    grid = {
        "transformers": "id,hv_bus,lv_bus,sn_mva,vector_group,uk_hl_pct\n1号主变,B,D,50,YNd11,10.5",
        "relays": "id,bus,element,faces,ct_ratio\nR2,B,BC,,\nH,B,1号主变,,300/5\nL,D,1号主变,bus,3000/5",
    }
    text = TOP.replace("R1", "1号主变") + table
    assert read(tmp_path, text, "H", **grid) == ({"p1": (300, 2)}, [])
    assert read(tmp_path, text, "L", **grid) == ({"p1": (2400, 1)}, [])
