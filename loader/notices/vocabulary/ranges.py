"""What a column such as 整定范围 may say of the value beside it: its unit, or what its numbers stand for."""

import re
from functools import lru_cache

from ...spelling import key, narrow
from .marks import are_alternatives, is_marked

UNIT = re.compile(
    r"(?:周波|cyc(?:les?)?|[一二]次值?|primary|secondary|sec|[km]?(?:va|[asvwω])|ohms?|hz|km|i[ne]|un|pu|deg|[°%]"
    r"|[千毫]?(?:安培?|秒|欧姆?|伏|米)|度|赫兹?|公里|倍)*"
)
_BETWEEN = re.compile(
    r"\b(?:0x)?[0F]{2,8}H?\b|[\d\s.,;:、~〜/()\[\]<>≤≥±+×*-]+|步长|级差|[至到或]|\bto\b", re.I
)
_ENTRY = re.compile(r"[\"“]?置?(\d{1,2})[\"”]?\s*(?:[:=为-]|表示)*\s*([^\W\d]+)[\s/,;、。]*")
_TELLING = re.compile(
    r"退出|停用|不[投用]|解除|取消|作废|信号|发信|告警|[一二]次值|\b(?:disabled|alarm|not used)\b", re.I
)


@lru_cache(maxsize=2048)
def range_units(text: str) -> tuple[str, ...] | None:
    """The keys of the units in '0~10000ms'. None if the text is no range, and no list of choices."""
    text = narrow(text)
    choices = re.split(r"\s*[/,、或]\s*", text)
    units = [key(word) for word in _BETWEEN.split(text) if word]
    if is_marked(text) or re.search("[一二]次|primary|secondary", text, re.I):
        return None
    if all(word and UNIT.fullmatch(word) for word in units):
        return tuple(dict.fromkeys(units))
    return () if len(choices) > 1 and are_alternatives(choices) and not legend(text) else None


def legend(text: str) -> dict[str, str]:
    """'0-投入/1-退出' as the word for each number. Empty for any other text."""
    text = narrow(text).strip("()")
    if len(text) > 120 or _ENTRY.sub("", text):
        return {}
    words = dict(_ENTRY.findall(text))
    # '1时限跳分段，2时限跳本侧' and '1A/5A' have the same form.
    other = any(re.match("时限|[段区号]", word) or UNIT.fullmatch(key(word)) for word in words.values())
    return words if len(words) > 1 and not other else {}


def may_tell(text: str) -> bool:
    """Whether a cell that is usually of no account, as a serial number or a signature, holds more."""
    return bool(_TELLING.search(text)) or is_marked(text)
