"""A source that has one row for its strong mode (大方式) and one for its weak mode (小方式)."""

import re
from collections import defaultdict

from ...model.network import ELEMENT_TABLES
from ..files.sheet import shown
from ..rows.doubts import assume, doubt
from ..rows.draft import Cell, Draft, Row
from ..rows.primary_values import written
from ..spelling import key, narrow
from ..study_format.tables import TABLES
from ..values.captions import stated_base_mva, stated_strength, without_strength

_SOURCES = TABLES["sources"]
_BY_MODE = [name.removeprefix("weak_") for name in _SOURCES.column if name.startswith("weak_")]
_SHARED = ("kind", "sn_mva", "current_limit_pu", "plant")


def join_modes(draft: Draft) -> None:
    groups: dict[tuple[str, str], list[tuple[str, Row, Cell]]] = defaultdict(list)
    for row in draft.rows["sources"]:
        _check_columns(row)
        if "id" in row and "bus" in row and (found := _mode(row)):
            groups[row["bus"], without_strength(row["id"])].append((found[0], row, found[1]))
    joined = set()
    for (_, name), group in groups.items():
        rows = {mode: row for mode, row, _ in group}
        if _are_switched(draft, [row for _, row, _ in group]):
            continue
        if len(group) == len(rows) == 2 and _can_join(draft, rows["strong"], rows["weak"]):
            _join(draft, name, rows["strong"], rows["weak"])
            joined.add(id(rows["weak"]))
        else:
            for mode, row, cell in group:
                # In English, a lone 'weak' is as likely the name of a weak infeed.
                named = cell.content == row.cell("id").content and row["id"].isascii()
                if mode == "weak" and (len(group) > 1 or not named):
                    doubt(cell, "lone_mode", [row], item=row["id"])
                elif "weak" not in rows and len(group) > 1:
                    doubt(cell, "several_modes", [row], item=row["id"])
    draft.rows["sources"] = [row for row in draft.rows["sources"] if id(row) not in joined]


def _mode(row: Row) -> tuple[str, Cell] | None:
    """From its column or remark, else its name, else the line or the title above it."""
    layout = row.layout
    if cell := written(row, "strength"):
        text = narrow(shown(cell.content)).strip()
        if (mode := stated_strength(f"({text})")) and not without_strength(f"({text})").removeprefix("系统"):
            return mode, cell
        doubt(cell, "which_mode", [row], item=text)
        return None
    if mode := stated_strength(row["id"]):
        return mode, row.cell("id")
    above = [each.text for each in layout.asides if each.is_section and each.number < row.number][-1:]
    for text in (*above, " ".join(layout.captions)):
        if (mode := stated_strength(text)) and not any(name.startswith("weak_") for name in layout.names):
            return mode, Cell(layout, row.number, None, text)
    return None


def _check_columns(row: Row) -> None:
    """'Xmax' is the reactance of the strong mode to some, and the greater reactance to others."""
    cell = row.cell("weak_x1_ohm")
    heading = key(cell.heading or "")
    unsure = re.search("min|最小", heading) or cell == row.cell("x1_ohm")
    if row.get("weak_x1_ohm", float("inf")) < row.get("x1_ohm", 0) and unsure:
        assume(cell, "modes_swapped", row)
    if "x1_ohm" in row and key(row.cell("x1_ohm").heading or "") in ("大方式", "最大", "max", "maximum"):
        title = " ".join(row.layout.captions)
        if not re.search("阻抗|电抗|impedance|reactance", title, re.I) and not stated_base_mva(title):
            assume(row.cell("x1_ohm"), "taken_as_ohms", row)


def _are_switched(draft: Draft, rows: list[Row]) -> bool:
    """Sources of their own, which the study takes out in turn."""
    names, modes = {row["id"] for row in rows}, draft.rows["modes"]
    if len(names) < 2:
        return False
    if any(not row.get("in_service", True) for row in rows):
        return True
    return bool(modes) and all(names.intersection(mode.get("out", ())) for mode in modes)


def _can_join(draft: Draft, strong: Row, weak: Row) -> bool:
    if any(f"weak_{name}" in row for name in _BY_MODE for row in (strong, weak)):
        return False
    if strong.get("in_service", True) != weak.get("in_service", True):
        return False
    if any(name in weak and weak[name] != strong.get(name) for name in _SHARED):
        return False
    return strong["id"] == weak["id"] or not _referred_to(draft) & {strong["id"], weak["id"]}


def _referred_to(draft: Draft) -> set[str]:
    names = {row.get("element", "") for table in ("relays", "fault_results") for row in draft.rows[table]}
    names |= {row.get("subject", "") for row in draft.rows["waivers"]}
    return names | {name for row in draft.rows["modes"] for c in ("out", "closed") for name in row.get(c, ())}


def _join(draft: Draft, name: str, strong: Row, weak: Row) -> None:
    for column in _BY_MODE:
        if column in weak:
            strong.take(f"weak_{column}", weak[column], weak.cell(column))
    if not weak.failed and all(map(weak.lacks, ("x1_ohm", "sk_mva", "ik_ka"))):
        draft.refuse(weak, "x1_ohm", "blank")
    if strong["id"] != weak["id"] and name and name not in draft.by_id(*ELEMENT_TABLES):
        strong["id"] = name
    weak["id"] = strong["id"]
    if strong.get("weak_x1_ohm", float("inf")) < strong.get("x1_ohm", 0):
        assume(weak.cell("x1_ohm"), "modes_swapped", strong, item=strong["id"])
