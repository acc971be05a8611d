"""A remark on a row: applied if it is understood, noted if it is known to be harmless, else asked about."""

import re
from functools import lru_cache
from typing import NamedTuple

from ...model.network import ELEMENT_TABLES
from ..files.sheet import shown
from ..ledgers.neutrals import read_earthing
from ..rows.doubts import doubt, is_dismissed, meaning_of
from ..rows.draft import Cell, Draft, Row
from ..spelling import key, narrow
from ..study_format.columns import Table
from ..values.captions import (
    BOTH_MODES,
    refers_to_own_side,
    stated_referred_kv,
    stated_strength,
    stated_uk_basis,
    without_referring,
    without_strength,
    without_uk_basis,
)
from ..values.cells import is_nothing
from ..values.units import PLAIN
from .descriptions import only_describes
from .signs import DATE, bears, is_condition, is_to_come, only_explains, voids

_IT = r"(?:[本该此](?:段|线路?|变|保护|设备|电源|机组?))?(?:现在?|目前|已经?|长期|正常)*"
_OFF = re.compile(
    rf"{_IT}(?:停运|停用|退出(?:运行)?|退运|退役|不投入?|未投[运入]?|拆除|报废|作废)(?:状态|中)?"
    "|outofservice|disabled|notinuse|notinservice|decommissioned|retired"
)
_ON = re.compile(rf"{_IT}(?:运行|投运|投产|投入|在运|在用|正常)(?:状态|中)?|inservice|enabled|inuse|ok")
_CUT = re.compile(r"(?:两[侧端])?(?:引流?线|弓子线|跳线)已经?(?:解开|解除|拆除|拆开|断开)")
# What may stand beside a statement of how values are referred.
_OF_VALUES = re.compile(
    r"(?:表[中列]|本行|[正零]序|短路|阻抗|电[抗阻压]|参数|有名|数据?|[值为均系的ω]|uk|impedances?|ohms?|values?|are|is)*"
)
_NO_TRIP = re.compile(
    rf"{_IT}(?:(?:[只仅]?(?:投|发|作用于|动作于|报)?(?:信号?|告警|报警)|不(?:跳闸|出口))){{1,2}}"
    "|(?:alarm|signal)only|notrip|doesnottrip"
)
_BY_TABLE = {
    "stages": {"带方向": ("directional", True), "不带方向": ("directional", False)},
    "lines": {
        **dict.fromkeys(("架空线", "架空", "架空线路", "overhead", "overheadline"), ("kind", "overhead")),
        **dict.fromkeys(("电缆", "电缆线路", "全电缆", "cable"), ("kind", "cable")),
        **dict.fromkeys(("电缆段", "架空段", "合计", "小计", "总计", "全线"), ("section", None)),
    },
    "switches": {
        **dict.fromkeys(
            ("分位", "断开", "常开", "热备用", "冷备用", "open", "normallyopen"), ("closed", False)
        ),
        **dict.fromkeys(("合位", "常闭", "closed", "normallyclosed"), ("closed", True)),
    },
}
# In these a remark gives reasons, so it counts only if it voids its row.
_RECORDS = ("accepted", "waivers", "plan_points")
_PLANT = (*ELEMENT_TABLES, "buses", "couplings", "conductors", "relays", "devices")


class _Statement(NamedTuple):
    """A column that is read as text takes the clause itself. Without a column, nothing changes."""

    column: str | None
    value: object


def clauses(text: str) -> list[str]:
    return [
        part.strip() for part in re.split(r"[,;。!\n]|\.(?!\w)", narrow(text)) if key(part) or "?" in part
    ]


def says_off(text: str) -> bool:
    return bool(_OFF.fullmatch(key(text)) or _NO_TRIP.fullmatch(key(text)))


def _statement(table: Table, clause: str) -> _Statement | None:
    word = key(DATE.sub("", clause)).replace("于", "", bool(DATE.search(clause)))
    state = next((name for name in ("enabled", "in_service", "closed") if name in table.column), None)
    if "?" in clause or is_to_come(clause):
        return None
    if _ON.fullmatch(word):
        return _Statement(state, True)
    # With a date it may be yet to come.
    if state and _OFF.fullmatch(word) and ("已" in clause or not DATE.search(clause)):
        return _Statement(state, False)
    if table.name == "lines" and _CUT.fullmatch(word):
        return _Statement(state, False)
    if table.name == "stages" and _NO_TRIP.fullmatch(word):
        return _Statement("enabled", False)
    if found := _BY_TABLE.get(table.name, {}).get(word):
        return _Statement(found[0], clause if found[1] is None else found[1])
    if table.name == "transformers" and read_earthing(clause):
        return _Statement("neutral", clause)
    if table.name == "transformers" and stated_uk_basis(clause) and _is_filler(without_uk_basis(clause)):
        return _Statement("uk_basis", clause)
    if table.name == "sources" and stated_strength(clause) and without_strength(clause) in ("", "系统"):
        return _Statement("strength", clause)
    if table.name == "sources" and BOTH_MODES.fullmatch(clause):
        return _Statement("strength", clause)
    if "referred_kv" in table.column and _is_filler(without_referring(clause)):
        if kv := stated_referred_kv(clause):
            return _Statement("referred_kv", kv)
        if refers_to_own_side(clause):
            return _Statement("referred_kv", "本侧")
    return None


def _is_filler(text: str) -> bool:
    return bool(_OF_VALUES.fullmatch(key(text)))


def is_harmless(table: Table, clause: str) -> bool:
    if table.name == "stages":
        return only_explains(clause)
    return only_describes(clause) if table.name in _PLANT else not bears(clause)


@lru_cache(maxsize=4096)
def _statements(table: Table, text: str) -> tuple[_Statement, ...] | None:
    """None if the text may say more than these."""
    if table.name in _RECORDS:
        return None if voids(text) else ()
    read = [(clause, _statement(table, clause)) for clause in clauses(text)]
    said, rest = [each for _, each in read if each], [clause for clause, each in read if not each]
    unclear = not all(is_harmless(table, clause) for clause in rest)
    if unclear or (said and any(map(is_condition, rest))):
        return None
    return tuple(said)


def read_remark(draft: Draft, cell: Cell, row: Row, text: str | None = None, reason: str = "remark") -> None:
    """`text` is the remark, where the cell holds more."""
    text = (shown(cell.content) if text is None else text).strip()
    if is_nothing(text):
        return
    table = row.layout.table
    if is_dismissed(draft, text) or (table.name == "modes" and _describes(draft, row, text)):
        said = ()
    else:
        said = _statements(table, meaning_of(draft, text) or text)
    if said is None:
        doubt(cell, reason, [row], item=text)
    elif _contradict(row, said):
        doubt(cell, "remark_contradicts", [row], item=text)
    elif not [each for each in said if _apply(draft, cell, row, each)]:
        draft.harmless.append(cell)


def _contradict(row: Row, said: tuple[_Statement, ...]) -> bool:
    values: dict[str, object] = {}
    for name, value in said:
        if name is None or name in ("neutral", "section"):
            continue
        if row.layout.table.column[name].is_free_text and name in row:
            return True
        if values.setdefault(name, row.get(name, value)) != value:
            return True
    return False


def _apply(draft: Draft, cell: Cell, row: Row, statement: _Statement) -> bool:
    """Whether it changed the row."""
    (name, value), table = statement, row.layout.table
    if name and table.column[name].is_free_text:
        row.setdefault(name, []).append((cell._replace(content=value), PLAIN))
        return True
    if name is None or row.get(name, table.defaults.get(name)) == value:
        return False
    row.take(name, value, cell)
    if value is False:
        draft.warnings.append(
            cell.problem("remark_applied", name=name, name_zh=table.column[name].heading("zh"))
        )
    return True


def _describes(draft: Draft, mode: Row, text: str) -> bool:
    """Whether a remark on a mode names no other element and no other strength than its row."""
    listed = {name for c in ("out", "earthed", "closed", "neutral_earthed") for name in mode.get(c, ())}
    strength = stated_strength(text)
    if strength not in (None, mode.get("sources", "strong")):
        return False
    if not listed:
        return not bears(re.sub("正常|运行|方式", "", without_strength(text)))
    for name in sorted(listed, key=len, reverse=True):
        text = re.sub(whole_name(name), " ", text)
    return not any(
        name in text and re.search(whole_name(name), text) for name in draft.by_id(*ELEMENT_TABLES)
    )


def whole_name(name: str) -> str:
    return rf"(?<![A-Za-z0-9]){re.escape(name)}(?![A-Za-z0-9])"
