"""Times in cycles as seconds, at the frequency that the study's files state."""

import re

from ..files.sheet import Sheet, shown
from ..spelling import CellError, narrow
from ..values.units import USUAL_HZ, exact
from .draft import Cell, Draft

_LABELLED = re.compile(
    r"(?:(?:额定|系统|电网)频率"
    r"|(?<![a-z_])(?:(?:rated|nominal|system)[ _]frequency|frequency[ _(]*hz))(.*\d.*)",
    re.I,
)
_HZ = re.compile(r"(?<![\d./-])([56]0)(?:\.0+)?(?![\d./-])")
_IN_PASSING = re.compile(r"(?:^|\s)(?:频率|frequency)[\s:]*([56]0)(?![\d./])|\(([56]0)\s*hz\)", re.I)


def in_seconds(draft: Draft, cell: Cell, cycles: float) -> float:
    """The cell's own sheet counts first, then any other. A warning says which frequency was taken."""
    sheet = cell.layout.sheet
    stated = _stated_hz(draft, sheet) or set().union(*(_stated_hz(draft, each) for each in draft.sheets))
    if len(stated) > 1 or None in stated:
        raise CellError("which_frequency")
    hz = next(iter(stated), None) or USUAL_HZ
    if draft.first_time("cycles", sheet):
        draft.warnings.append(cell.problem("cycles_as_stated" if stated else "cycles_as_usual", hz=int(hz)))
    return exact(cycles / hz)


def _stated_hz(draft: Draft, sheet: Sheet) -> set[float | None]:
    """None stands for a frequency that is neither 50 nor 60 Hz."""
    if sheet not in draft.stated_hz:
        found = draft.stated_hz[sheet] = set()
        for row in (*sheet.rows, sheet.margins):
            text = narrow(" ".join(map(shown, row)))
            if labelled := _LABELLED.search(text):
                found.update([*map(float, _HZ.findall(labelled[1]))] or [None])
            else:
                found.update(float(one or other) for one, other in _IN_PASSING.findall(text))
    return draft.stated_hz[sheet]
