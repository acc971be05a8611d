"""One cell as the value of its column."""

import re
from datetime import date, datetime, timedelta
from typing import NamedTuple

from .. import spelling
from ..files.sheet import Broken, Percent, shown
from ..spelling import CellError, key, narrow, tidy
from ..study_format.columns import Column
from . import units
from .functions import read_function
from .units import PLAIN, RATED_SECONDARY_V, Scale

_NOTHING = frozenset(["-", "--", "/", "\\", "无", "n/a", "na", "none", "null"])
_OFF = ("退出", "退", "停用", "不投", "未投", "不用", "off", "disabled")
_ENDS = {"首端": 0.0, "始端": 0.0, "中点": 0.5, "末端": 1.0}
_DATE = re.compile(r"(\d{4})\s*[-/.年]?\s*(\d{1,2})\s*[-/.月]?\s*(\d{1,2})日?(?:[ T]\d+:[\d:.]+Z?)?")
_DAY_FIRST = re.compile(r"(\d{1,2})([-/.])(\d{1,2})\2(\d{4})(?: \d+:[\d:]+)?")
_EXCEL_ERROR = re.compile(r"#(?:N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!)")
_FULL_WIDTH = re.compile(r"[ -~！-～\u3000]*")


class Pending(NamedTuple):
    """A number that needs other data before it is in the model's unit: a ratio, a base or the like."""

    value: float
    scale: Scale


def is_nothing(cell: object) -> bool:
    """Blank, or a sign such as '/' that stands for a blank."""
    text = narrow(shown(cell)).strip().lower()
    return not text or text in _NOTHING


def says_off(cell: object) -> bool:
    """退出 or the like, where a setting would stand."""
    return isinstance(cell, str) and key(cell) in _OFF


def read_cell(cell: object, column: Column, heading: Scale, decimals: frozenset[str]) -> object:
    """None for a blank. A function comes with the stage that its name implies."""
    if isinstance(cell, str):
        if not tidy(cell):
            return None
        cell = cell.strip() if column.kind == "text" else tidy(cell)
    if isinstance(cell, Broken) or (isinstance(cell, str) and _EXCEL_ERROR.fullmatch(cell)):
        raise CellError("broken")
    kind = column.kind
    if kind in ("text", "id", "reference", "references"):
        return shown(cell) if kind == "text" else _name(cell)
    if kind == "raw":
        return cell
    text = shown(cell)
    if column.words and (word := key(text)) in column.words.by_key and kind == "word" and word.isalpha():
        return column.words.by_key[word]
    if narrow(text).lower() in _NOTHING:
        return None
    if text == "∞" and column.name in ("x0_ohm", "z0_ohm", "x0_magnetising_pct"):
        return None
    if kind == "number":
        return _number(cell, column, heading, decimals)
    if kind == "numbers":
        return _numbers(cell, column, heading, decimals)
    if kind == "ratio":
        return bounded(units.ratio(cell, column.unit, decimals), column)
    if kind == "function":
        return read_function(text)
    if column.words:
        return column.words.read(text)
    if kind == "date":
        return _date(cell)
    return spelling.stage_number(text) if kind == "stage" else spelling.vector_group(text)


def _name(cell: object) -> str:
    if not isinstance(cell, str | int | float | Percent):
        raise CellError("became_date")
    text = shown(cell)
    if not text.isprintable():
        text = " ".join(text.split())
        if re.search(r"[\x00-\x1f\x7f-\x9f]", text):
            raise CellError("control_character")
    # A Latin name typed in full width. Chinese names keep their own punctuation.
    return narrow(text) if not text.isascii() and _FULL_WIDTH.fullmatch(text) else text


def _number(cell: object, column: Column, heading: Scale, decimals: frozenset[str]) -> float | Pending:
    if column.name in RATED_SECONDARY_V and isinstance(cell, str) and key(cell).endswith("v"):
        return bounded(
            units.exact(units.number(cell, "V", decimals)[0] / RATED_SECONDARY_V[column.name]), column
        )
    if isinstance(cell, str) and column.name == "position" and key(cell) in _ENDS:
        return _ENDS[key(cell)]
    if isinstance(cell, str) and "x" in column.name and column.unit == "Ω":
        cell = cell.removeprefix("j")
    value, written = units.number(cell, column.unit, decimals)
    if written is PLAIN and heading is PLAIN:
        return bounded(value, column)
    scale = written.over(heading)
    value = bounded(value if scale.factor in (None, 1) else units.exact(value * (scale.factor or 1)), column)
    on_base = scale.per_unit or (scale.base_mva and column.unit == "%")
    if scale.per_km or scale.cycles or on_base or (scale.side and column.unit in ("A", "Ω")):
        return Pending(value, scale)
    return value


def _numbers(cell: object, column: Column, heading: Scale, decimals: frozenset[str]) -> tuple[float, ...]:
    """A list of secondary values, in rising order. Beside a point, or several in a row, commas separate."""
    parts = [cell]
    if isinstance(cell, str):
        text = narrow(cell)
        commas = "." in text or re.search(r",\d+,", text)
        parts = filter(None, re.split(r"(?:[;、]|,\s|\s(?=\s*\d)" + "|," * bool(commas) + r")\s*", text))
    found = [_number(part, column, heading, decimals) for part in parts]
    if any(isinstance(each, Pending) and each.scale.side != "secondary" for each in found):
        raise CellError("unit", unit=column.unit)
    return tuple(sorted({each.value if isinstance(each, Pending) else each for each in found}))


def read_parts(parts: list[str], column: Column, heading: Scale, decimals: frozenset[str]) -> list[float]:
    """Several numbers in one cell. A unit after the last holds for all."""
    heading = units.number(parts[-1].strip(), column.unit, decimals)[1].over(heading)
    found = [_number(part.strip(), column, heading, decimals) for part in parts]
    if any(isinstance(each, Pending) for each in found):
        raise CellError("unit", unit=column.unit)
    return [each for each in found if not isinstance(each, Pending)]


def bounded(value: float, column: Column) -> float:
    if column.bound != "any" and value < 0:
        raise CellError("negative")
    if column.bound == "positive" and value == 0:
        raise CellError("zero")
    if column.bound == "fraction" and value > 1:
        raise CellError("fraction")
    return value


def _date(cell: object) -> date:
    if isinstance(cell, date):
        return cell.date() if isinstance(cell, datetime) else cell
    text = narrow(shown(cell))
    try:
        if re.fullmatch(r"[3-7]\d{4}", text):
            return date(1899, 12, 30) + timedelta(int(text))  # Excel's count of days
        if (found := _DATE.fullmatch(text)) and (len(text) >= 8):
            return date(*map(int, found.groups()))
        if found := _DAY_FIRST.fullmatch(text):
            day, month, year = int(found[1]), int(found[3]), int(found[4])
            if found[2] == "." or day > 12 or day == month:
                return date(year, month, day)
            if month > 12:
                return date(year, day, month)
    except ValueError:
        pass
    raise CellError("date")
