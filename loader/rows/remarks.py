"""What people write around their data: remarks, footnotes, units in a title, ditto marks."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from ..files.sheet import shown
from ..sheets.headings import Layout
from ..spelling import key, narrow
from ..values.captions import title_unit
from ..values.units import scale
from .draft import Draft, Row

# Columns that people keep for themselves.
PRIVATE = re.compile(
    r"序号|序|行号|备注|说明|注释|no|nr|index|notes?|remarks?|comments?|description|unnamed\d*"
)
_REMARK = re.compile(
    r"(?:注\d*|备注|说明|notes?|remarks?|source|编制|制表|计算|校核|审核|批准|日期)人?\s*:|(?:合计|总计|total)$"
    r"|\(?以下空白",
    re.I,
)
_SECTION = re.compile(r"# |[一二三四五六七八九十]+、|\([一二三四五六七八九十]+\)")
OF_ALL = re.compile(r"均[为是按](?:[一二]次|标)|单位|基准|\ball\b|\bare\b|\bunits?:", re.I)
_TELLING = re.compile(
    r"停用|退出|停运|退役|不投|未投|作废|二次值|标[幺么]|disabled|out of service|not in use", re.I
)
_DITTO = ("同上", "〃", "ditto")


def remark_in(cells: Sequence[object]) -> str | None:
    texts = list(dict.fromkeys(text for cell in cells if (text := narrow(shown(cell)).strip())))
    is_remark = _REMARK.match(texts[0]) or (len(texts) == 1 and _SECTION.match(texts[0]))
    return texts[0] if is_remark else None


def take_units_from_captions(layout: Layout) -> None:
    """A title such as '单位: Ω/km' holds for the headings that state no unit."""
    captions = layout.captions
    for place, heading in enumerate(layout.headings):
        column, own = heading.column, heading.scale
        if column.kind != "number" or column.unit not in ("Ω", "km", "A", "s") or own is None:
            continue
        if own.factor or own.per_km or key(heading.text) == key(column.name):
            continue
        if own.side == "secondary":
            continue
        if (unit := title_unit(captions, column.unit)) and (found := scale(key(unit), column.unit, own)):
            layout.headings[place] = replace(heading, scale=found)


def fill_down(draft: Draft, layout: Layout, rows: list[Row]) -> None:
    """Ditto marks, and merged cells saved as text: blanks in a column that never repeats the row above."""
    if layout.table.name != "stages":
        return
    indexes = {heading.column.name: heading for heading in layout.headings}
    used: list[int] = []
    merged = False
    for heading in (indexes[name] for name in ("relay", "function") if name in indexes):
        index = heading.index
        used.append(index)
        gaps = [row for row in rows if index < len(row.cells) and row.cells[index] in ("", *_DITTO)]
        if not gaps:
            continue
        blanks = [row for row in gaps if row.cells[index] == ""]
        named = [[row.at(n, "").content for n in used] for row in rows if row.at(index, "").content != ""]
        merged = len(blanks) > (0 if merged else 1) and all(one != other for one, other in pairwise(named))
        if merged:
            draft.warnings.append(blanks[0].at(index, heading.text).problem("filled_down"))
        for above, row in pairwise(rows):
            cell = row.at(index, "").content
            same = all(row.at(n, "").content == above.at(n, "").content for n in used[:-1])
            if cell in _DITTO or (merged and same and cell == "" and index < len(row.cells)):
                row.cells = [*row.cells[:index], above.at(index, "").content, *row.cells[index + 1 :]]


def check_remarks(draft: Draft, layout: Layout, rows: list[Row]) -> None:
    """A column of remarks is passed over in silence, unless one would change what its row means."""
    for index, text in layout.unknown:
        for row in rows if PRIVATE.fullmatch(key(text)) and layout.table.name != "modes" else ():
            if _TELLING.search(shown(row.at(index, text).content)):
                draft.warnings.append(row.at(index, text).problem("remark_left"))
