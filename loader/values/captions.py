"""What a title, a footnote or a group's heading says of the numbers under it."""

import re

from ..spelling import key, narrow
from .units import scale

_SIDE = re.compile(
    r"(?<!ct|ta|pt|tv|vt)(?<!ct |vt |pt )(?:(二次(?:值|定值|\))|secondary)|一次(?:值|定值|\))|primary)"
    r"(?![ _]*(?:sub|s/s|station|network|distribution|feeder|system|relay|protection))",
    re.I,
)
_BASE_MVA = re.compile(r"(?:基准容量|base|s[bj])\D{0,12}?(\d+(?:\.\d+)?)\s*mva", re.I)
_BASE_KV = re.compile(r"(?:基准电压|base voltage|[uv][bj])\D{0,4}?(\d+(?:\.\d+)?)\s*kv(?![\s,/、]*\d)", re.I)
_PER_UNIT = re.compile(r"标[幺么]|(?<![a-z])(?:p\.?u|per[ -]?unit)(?![a-z]| length)", re.I)
STARRED = re.compile(r"(?<![a-z])[xrz][01m]*\*[01m]*", re.I)  # X1* is per unit
_PER_KM = re.compile(r"单位(?:长度|阻抗|电抗)|每(?:公里|千米|km)|per km", re.I)
_WORD = re.compile(r"(?<![\d.a-z])(?:[a-zΩ]+|欧姆?|千安|毫?秒|公里|千?米)(?:/(?:km|公里|千米))?", re.I)
_UNITS_FOLLOW = re.compile(
    r"(?<!编制|整定|运行|所属)(?:单位|units?)\s*[:为](.*)|\bin ((?:ohms?|Ω|ka|ms)\b.*)|\(([^)]*/km)\)", re.I
)


def stated_side(text: str) -> str | None:
    sides = {"secondary" if found[1] else "primary" for found in _SIDE.finditer(text)}
    return sides.pop() if len(sides) == 1 else None


def stated_base_mva(text: str) -> float | None:
    found = _BASE_MVA.search(text)
    return float(found[1]) if found else None


def group_unit(text: str, unit: str) -> str | None:
    """The unit, as a heading would spell it, that a text such as '阻抗(Ω/km)' gives a column in `unit`."""
    text = narrow(text)
    if unit == "Ω" and (_PER_UNIT.search(text) or STARRED.search(text)) and "有名" not in text:
        mva, kv = re.findall(r"(\d+(?:\.\d+)?)\s*mva", text, re.I), _BASE_KV.findall(text)
        base = stated_base_mva(text) or (mva[0] if len(mva) == 1 else None)
        return "pu" + f" {base}MVA" * bool(base) + (f" {kv[0]}kV" if len(kv) == 1 else "")
    if unit == "Ω" and _PER_KM.search(text):
        return "Ω/km"
    # In a list of units, a lone km is that of the lengths.
    words = [word for word in _WORD.findall(text) if unit != "Ω" or not scale(key(word), "km")]
    words = [word for word in words if word != "M"]  # an initial, not metres
    fitting = {found: word for word in words if (found := scale(key(word), unit)) and found.factor}
    if not fitting and unit == "Ω" and "有名" in text and not _PER_UNIT.search(text):
        return "Ω"
    return next(iter(fitting.values())) if len(fitting) == 1 else None


def title_unit(texts: list[str], unit: str) -> str | None:
    """As `group_unit`. A title holds much else, so a plain unit counts only after a word such as 单位."""
    said = [text for text in texts if _PER_UNIT.search(text) or stated_base_mva(text)] * (unit == "Ω")
    said += [found[found.lastindex or 0] for text in texts for found in _UNITS_FOLLOW.finditer(text)]
    return group_unit(" ; ".join(said), unit)
