"""A value as it is written: changed, ticked or marked, and explained by a legend or a range."""

import re
from dataclasses import replace

from ....model.devices import KINDS
from ...rows.draft import Cell
from ...spelling import CURVES, ENABLED, key, narrow
from ...values.item_names import SWITCHES, Item, unit_of
from ...values.units import scale
from ..layout.notice import Doubt, Value, text_of
from ..vocabulary.lists import unit_in
from ..vocabulary.marks import is_marked, lone_mark, ticked, without_signs
from ..vocabulary.ranges import legend, range_units
from .control_words import OPPOSITES
from .entry import Entry

BRACKET = re.compile(r"(.+?)\s*\(([^()]*)\)")
_ARROW = re.compile(r"[由原]?\s*\S.*?\s*(?:→|⇒|-+>|=>|(?:更?改|调整|修改)[为至成])\s*(?:新\s*)?(\S.*)")


def plain_value(value: Value, remarks: list[Cell], doubts: list[Doubt]) -> Value | None:
    """'0.6→0.9' as 0.9. What stands in brackets joins the `remarks`. None if marks leave it unclear."""
    raw = text_of(value.cell)
    if not isinstance(value.cell.content, str) or not raw or lone_mark(raw) is not None:
        return value
    written, unsigned = narrow(raw), without_signs(raw)
    text = ticked(unsigned)
    if (
        text
        and (found := BRACKET.fullmatch(text))
        and not re.search("[/:]$|√", found[1])
        and not unit_in(text)
    ):
        text = found[1]
        remarks.append(value.cell._replace(content=found[2]))
    while text and len(text) < 100 and (found := _ARROW.fullmatch(text)):
        text = found[1]
    if not text or is_marked(text):
        doubts.append(Doubt(value.cell, "notice_boxes"))
        return None
    if unsigned != written:
        doubts.append(Doubt(value.cell, "notice_mark"))
    return value if text == written else value._replace(cell=value.cell._replace(content=text))


def by_legend(values: list[Value], item: Item, cell: Cell) -> list[Value] | None:
    """The values with the legend's word in place of its number. None if it does not fit the item."""
    words = legend(text_of(cell))
    usual = {number: ENABLED.by_key.get(key(word)) for number, word in words.items()} == {
        "0": False,
        "1": True,
    }
    of_device = KINDS[item.kind].items.get(item.field) if item.kind else None
    field = "enabled" if any(each.field == "enabled" for each in values) else ""
    if item.field == "curve":
        fits = all(key(word) in CURVES.by_key for word in words.values())
    elif item.field in OPPOSITES:  # beside 过流退出, '1-退出' may be said of the stage or of the word
        fits = False
    elif item.field == "bare":
        fits = bool(field) or not any(each.field for each in values)
    else:
        fits = bool(field or item.field in (*SWITCHES, "unmodelled") or (of_device and of_device.flag))
    if not fits:
        return values if usual or item.field in ("harmless", "unread") else None
    return [
        each._replace(cell=each.cell._replace(content=words[number]))
        if each.field == field and (number := narrow(text_of(each.cell))) in words
        else each
        for each in values
    ]


def by_range(entry: Entry, ranges: tuple[Cell, ...], *, shared: bool) -> list[Entry]:
    """A bare number takes the unit of its range. A `shared` range may be that of another value in the row."""
    item = entry.item
    of_device = KINDS[item.kind].items.get(item.field) if item.kind else None
    unit = of_device.unit if of_device else unit_of(item.function, item.field)
    is_bare = re.fullmatch(r"[\d.,]+", narrow(entry.text)) and not (entry.unit or item.scale.factor)
    if not (ranges and unit and is_bare) or item.function == "unit" or entry.reason:
        return [entry]
    cell = ranges[0]
    written = {word for each in ranges for word in range_units(text_of(each)) or ()}
    fitting = {(found.factor, found.cycles): word for word in sorted(written) if (found := scale(word, unit))}
    rated = written & {"in", "ie"} if unit == "A" and not fitting else set()
    if rated and re.search(r"\(\s*[×*]?\s*I[ne]\s*\)$", narrow(text_of(cell)), re.I):
        return [replace(entry, unit=min(rated))]
    if len(fitting) == 1:
        return [replace(entry, unit="V" if unit == "V" else next(iter(fitting.values())))]
    if shared and not (fitting or rated):
        return [entry]
    # '0.1In~20In' stands beside amperes as often as beside multiples.
    in_amperes = unit == "A" and re.search(r"\([^)]*A[^)]*\)", narrow(entry.cell.heading or ""))
    doubt = replace(entry.doubted("notice_range"), cell=cell, name=text_of(cell))
    return [entry] if in_amperes else [entry, doubt]
