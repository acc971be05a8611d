"""The names of a setting sheet's items, such as 过流Ⅱ段定值."""

import re
from functools import lru_cache
from typing import NamedTuple

from ..spelling import function_and_stage, key, narrow
from .functions import traits
from .units import Scale, scale, without_marks

_ENDINGS = {
    "setting": "定值 整定值 动作值 电流定值 阻抗定值 电流 阻抗 动作电流 动作电流定值 动作阻抗 启动电流 pickup reach setting",
    "time_s": "时间 延时 时限 时间定值 动作时间 延时定值 动作时限 time delay",
    "resistance_ohm": "电阻 电阻定值 resistance",
    "tms": "时间系数 时间常数 tms",
    "curve": "曲线 特性 曲线类型 curve",
    "coupler_time_s": "跳母联时间 跳分段时间",
    "all_sides_time_s": "跳各侧时间 跳三侧时间",
    "enabled": "投入 投退 控制字 投入控制字 投退控制字 压板 软压板 硬压板 投入退出 enabled enable",
    "disabled": "退出",
    "directional": "方向 经方向 带方向 经方向闭锁 方向投入 方向元件 方向投退 方向控制字 经方向控制 directional",
    "supervised": "经电压闭锁 经低压闭锁 经低电压闭锁 经复压闭锁 经电压 经低压 经复压 电压闭锁 复压闭锁 低压闭锁",
    "swing_blocking": "经振荡闭锁 振荡闭锁",
}
_FIELDS = {key(name): field for field, names in _ENDINGS.items() for name in names.split()} | {"": "bare"}
_OF_RELAY = {
    key(name): field
    for field, names in {
        "ct_ratio": "CT变比 ctratio",
        "vt_ratio": "PT变比 vtratio ptratio",
        "earth_ct_ratio": "零序CT变比 earthctratio",
        "undervoltage_pu": "低电压闭锁定值 低压闭锁定值 过流低压定值 过流低电压定值 过流低电压闭锁定值 复压闭锁低电压定值",
        "negative_voltage_pu": "负序电压闭锁定值 过流负序电压定值 过流负序电压闭锁定值 复压闭锁负序电压定值",
    }.items()
    for name in names.split()
}
_RATED = re.compile(r"(零序)?(ct|ta|pt|tv|vt)(一次|二次)(?:额定)?(?:值|电流|电压)?(a|kv|v)?")
_UNITS = {"time_s": "s", "coupler_time_s": "s", "all_sides_time_s": "s", "resistance_ohm": "Ω"}
# A number in front, as '12. 过流…', and a symbol behind, as '…定值 I2zd' or '…时间(T2)'.
_NUMBERED = re.compile(r"^(?:\d+[.、)]|\(\d+\))\s*(?=\D)")
_SYMBOL = re.compile(r"(?<=[值间时流抗])\s*(\()?(?:3I|[ITZ])(?!n\b|e\b)[0-9a-z_]{0,5}(?(1)\)|(?=\(|$))")
CONTROL_WORDS = ("enabled", "disabled", "directional", "supervised", "swing_blocking")


class Item(NamedTuple):
    """`function` is None for an item of the whole relay, and 'distance' for both distance functions.

    A `bare` item names only a stage: its value is a control word, or a setting if it has a unit.
    """

    function: str | None
    stage: int | None
    field: str
    scale: Scale = Scale()
    traits: frozenset[str] = frozenset()


def setting_unit(function: str | None) -> str:
    return "Ω" if "distance" in (function or "") else "A"


@lru_cache(maxsize=4096)
def parse_item(text: str) -> Item | None:
    if len(text) > 80:
        return None
    return _parse(text) or _parse(_SYMBOL.sub("", _NUMBERED.sub("", narrow(text))))


def _parse(text: str) -> Item | None:
    if rated := _RATED.fullmatch(key(text).replace("primary", "一次").replace("secondary", "二次")):
        ratio = "vt_ratio" if rated[2] in ("pt", "tv", "vt") else "earth_ct_ratio" if rated[1] else "ct_ratio"
        written = scale(rated[4] or "", "kV" if ratio == "vt_ratio" else "A")
        return written and Item(None, 1 if rated[3] == "一次" else 2, ratio, written)
    word, marks = without_marks(key(text))
    if (name := word.removesuffix("v")) in _OF_RELAY:
        return Item(None, None, _OF_RELAY[name])
    switched = re.match("投入?", word)
    word = word[switched.end() :] if switched else word
    for cut in range(len(word), 1, -1):
        if found := function_and_stage(word[:cut]):
            for end in range(len(word), cut - 1, -1):
                field = _FIELDS.get(word[cut:end])
                # 零序方向投入 switches the direction, not the function 零序方向.
                if field in ("bare", "enabled") and word[:cut].endswith("方向") and found[0] != "unit":
                    break
                if field:
                    unit = setting_unit(found[0]) if field in ("setting", "bare") else _UNITS.get(field, "")
                    if written := scale(word[end:], unit, marks):
                        field = "enabled" if switched and field != "directional" else field
                        return Item(*found, field, written, traits(found[0], word[:cut]))
    return None
