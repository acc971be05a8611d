"""Numbers and their units, as written in a heading or a cell."""

import re
from collections.abc import Iterable
from math import isfinite, sqrt
from typing import NamedTuple

from ..files.sheet import Percent
from ..spelling import CellError, key, narrow

_OHM = "ohm ohms ω 欧 欧姆 ω相"
_PU = "pu perunit 标幺 标幺值 标么值"
_PERCENT = "% pct percent 百分数 百分比 百分值"
# For each unit of the model, its spellings and multiples.
_FACTORS: dict[str, dict[str, float]] = {
    "A": {"a amp amps 安 安培": 1, "ka 千安": 1e3},
    "kA": {"ka 千安": 1, "a 安 安培": 1e-3},
    "s": {"s sec secs second seconds 秒": 1, "ms 毫秒": 1e-3},
    "Ω": {_OHM: 1, "mω mohm 毫欧": 1e-3},
    "Ω/km": {"ωkm ohmkm ohmperkm ω公里 ω千米 欧公里 欧千米 欧姆公里 欧姆千米 mωm": 1, "ωm ohmm": 1e3},
    "km": {"km 公里 千米": 1, "m 米": 1e-3},
    "kV": {"kv 千伏": 1, "v 伏": 1e-3},
    "V": {"v 伏": 1},
    "MW": {"mw 兆瓦": 1, "kw 千瓦": 1e-3, "万千瓦 万kw": 10},
    "MVA": {"mva 兆伏安": 1, "gva": 1e3, "kva 千伏安": 1e-3, "万kva 万千伏安": 10},
    "%": {_PERCENT: 1, _PU: 100},
    "pu": {f"{_PU} un 倍": 1, f"{_PERCENT} %un": 0.01},
    "°": {"° deg 度": 1},
    "Hz": {"hz": 1},
    "Hz/s": {"hzs": 1},
    "": {_PERCENT: 0.01},
}
_UNITS = {
    unit: {w: f for words, f in table.items() for w in words.split()} for unit, table in _FACTORS.items()
}
CYCLES = ("周波", "个周波", "周", "cycles", "cycle", "cyc")
USUAL_HZ = 50.0
_PER_KM = re.compile(r"(?:per|每)?(?:km|公里|千米)$")
_SIDE = re.compile(r"(二次|secondary)(?:侧|值)*|(?:一次|primary)(?:侧|值)*")
_PER_LENGTH = re.compile(r"^(?:单位长度|单位|每公里|每千米|每km)(?=.)")
_BASE_WORDS = r"(?:on|base|sb|sj|ub|uj|基准容量|基准电压|基准值|基准|为)*"
_PU_BASE = re.compile(
    rf"(?:{'|'.join(_PU.split())})+(?:{_BASE_WORDS}([\d.]+)mva)?(?:{_BASE_WORDS}([\d.]+)kv)?(?:base|基准)?"
)
_ON_BASE = re.compile(rf"({'|'.join(_UNITS['%'])})?(?:{_BASE_WORDS}|[归折]算[至到])([\d.]+)mva(?:base|基准)?")
_NUMBER = re.compile(
    r"([-+]?(?:\d(?:[\d.,]|[ '’](?=\d{3}\b))*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(\D.*)?", re.ASCII
)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*")
_AT_ONCE = ("瞬时", "瞬动", "无延时", "inst", "instantaneous")
LARGEST = 1e12


class Scale(NamedTuple):
    """How to get from a number as written to the model's unit. A `factor` of None: no unit was written."""

    factor: float | None = None
    side: str | None = None
    per_km: bool = False
    per_unit: bool = False
    base_mva: float | None = None
    base_kv: float | None = None
    cycles: bool = False

    def over(self, heading: "Scale") -> "Scale":
        """A cell's own unit wins over its heading's."""
        if self.side and heading.side and self.side != heading.side:
            raise CellError("two_sides")
        unit = heading if self.factor is None else self
        return unit._replace(side=self.side or heading.side, base_mva=self.base_mva or heading.base_mva)


PLAIN = Scale()


def without_marks(word: str) -> tuple[str, Scale]:
    """A key without the words that say primary, secondary or per kilometre."""
    sides = {"secondary" if found[1] else "primary" for found in _SIDE.finditer(word)}
    if len(sides) > 1:
        return word, PLAIN
    word, per_km = _PER_LENGTH.subn("", _SIDE.sub("", word))
    return word, Scale(side=next(iter(sides), None), per_km=bool(per_km))


def scale(word: str, unit: str, marks: Scale = PLAIN) -> Scale | None:
    """The scale that this key spells for a column in `unit`, if it does."""
    known = _UNITS[unit]
    if unit == "Ω/km":
        marks = marks._replace(per_km=False)
    if marks.per_km and unit != "Ω":
        return None
    if not word:
        return marks
    if word in known:
        return marks._replace(factor=known[word])
    if unit == "s" and word in CYCLES:
        return marks._replace(factor=1, cycles=True)
    if unit in ("A", "Ω") and word.endswith("sec"):
        return scale(word.removesuffix("sec"), unit, marks._replace(side="secondary"))
    if unit in ("A", "Ω") and word.startswith("sec"):
        return scale(word.removeprefix("sec"), unit, marks._replace(side="secondary"))
    if unit == "Ω":
        if (ohm := _PER_KM.sub("", word)) != word and (ohm in known or not ohm):
            return marks._replace(factor=known.get(ohm, 1), per_km=True)
        if found := _PU_BASE.fullmatch(word):
            mva, kv = (_float(base) for base in found.groups())
            return marks._replace(factor=1, per_unit=True, base_mva=mva, base_kv=kv)
    if unit == "%" and (found := _ON_BASE.fullmatch(word)) and (mva := _float(found[2])):
        return marks._replace(factor=known.get(found[1], 1), base_mva=mva)
    return None


def _float(text: str | None) -> float | None:
    return float(text) if text and re.fullmatch(r"\d+(\.\d+)?", text) else None


def decimal_marks(cells: Iterable[object]) -> frozenset[str]:
    """The marks that these cells show beyond doubt to be decimal."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and not cell.isdigit() and (found := _NUMBER.match(narrow(cell))):
            digits = found[1]
            last = max(".,", key=digits.rfind)
            if digits.count(last) == 1 and not _GROUPED.fullmatch(digits):
                marks.add(last)
    return frozenset(marks)


def number(cell: object, unit: str, decimals: frozenset[str]) -> tuple[float, Scale]:
    """The number in a cell, and the unit written after it."""
    if isinstance(cell, Percent):
        cell, decimals = str(cell), frozenset()
    if isinstance(cell, bool) or not isinstance(cell, str | int | float):
        raise CellError("number" if isinstance(cell, bool) else "became_date")
    written = PLAIN
    if isinstance(cell, str):
        if not cell[:1].isdigit() or cell[-1] in '″"”':
            cell = _respelled(narrow(cell), unit)
        found = _NUMBER.fullmatch(narrow(cell)) if len(cell) < 100 else None
        if not found:
            raise CellError("number")
        if rest := found[2]:
            word, marks = without_marks(key(rest))
            written = scale(word, unit, marks) if key(rest) and rest[0] not in "-+<>~" else None
            if written is None:
                raise CellError("unit", unit=unit) if unit else CellError("number")
        cell = _decimal(found[1], decimals)
    if not isfinite(cell) or abs(cell) > LARGEST or 0 < abs(cell) < 1 / LARGEST:
        raise CellError("number")
    return float(cell) + 0.0, written


def _respelled(text: str, unit: str) -> str:
    """0.3″ and 瞬时 for times, AC110kV for a voltage."""
    if unit == "s":
        return "0" if key(text) in _AT_ONCE else re.sub(r'(?:′′|["”])$', "s", text)
    return re.sub(r"(?i)^(?:ac|交流)\s*", "", text) if unit == "kV" else text


def _decimal(digits: str, decimals: frozenset[str]) -> float:
    if "," in digits or "," in decimals or not digits.replace(".", "", 1).isdigit():
        digits = re.sub(r"[ '’]", "", digits)
        if grouped := _GROUPED.fullmatch(digits):
            mark = grouped[1]
            if digits.count(mark) > 1 or (mark == "," and decimals == {"."}):
                digits = digits.replace(mark, "")
            elif decimals != {mark} and (mark == "," or decimals):
                readings = {"decimal": digits.replace(",", "."), "whole": digits.replace(mark, "")}
                raise CellError("decimal_mark", **readings)
        elif "," in digits and "." in digits:
            whole, _, fraction = digits.rpartition(max(".,", key=digits.rfind))
            if _GROUPED.fullmatch(whole):
                digits = re.sub(r"[.,]", "", whole) + "." + fraction
    try:
        return float(digits.replace(",", "."))
    except ValueError:
        raise CellError("number") from None


def ratio(cell: object, unit: str, decimals: frozenset[str]) -> float:
    """'600/5', '110kV/100V', '110/√3:0.1/√3' or the quotient itself."""
    text = narrow(cell) if isinstance(cell, str) else ""
    # A root of 3 must stand on both sides, where it cancels.
    text, roots = re.subn(r"/\s*(?:√|sqrt|根号)\s*\(?3\)?|[()]", "", text)
    parts = re.split(r"[/:]", text)
    if len(parts) == 1 and not roots:
        return number(cell, "", decimals)[0]
    if len(parts) != 2 or len(re.findall("√|sqrt|根号", str(cell))) == 1:
        raise CellError("ratio")
    try:
        (high, high_unit), (low, low_unit) = (number(part.strip(), unit, decimals) for part in parts)
    except CellError:
        raise CellError("ratio") from None
    if low <= 0:
        raise CellError("ratio")
    if unit == "kV" and not (high_unit.factor and low_unit.factor):
        # Unmarked, a primary below 1,000 is in kilovolts, and a secondary of 10 or more in volts.
        high_unit = Scale(high_unit.factor or (1 if high < 1000 and (high != 380 or low < 10) else 1e-3))
        low_unit = Scale(low_unit.factor or (1 if low < 10 else 1e-3))
    return exact(high * (high_unit.factor or 1) / (low * (low_unit.factor or 1)))


def ct_rating_a(cell: object, decimals: frozenset[str]) -> float | None:
    """The 5 of '600/5', in a cell that `ratio` has read. None for a quotient."""
    parts = re.split(r"[/:]", re.sub(r"[()]", "", narrow(cell))) if isinstance(cell, str) else []
    try:
        rating, scale = number(parts[1].strip(), "A", decimals) if len(parts) == 2 else (0.0, PLAIN)
    except CellError:
        return None
    return exact(rating * (scale.factor or 1)) or None


def exact(value: float) -> float:
    """Without the last bits that a conversion adds."""
    return float(f"{value:.12g}")


# The secondary volts that are 1 per unit of each kind of voltage supervision.
RATED_SECONDARY_V = {"undervoltage_pu": 100.0, "negative_voltage_pu": 100 / sqrt(3)}
