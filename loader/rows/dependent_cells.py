"""Cells whose meaning another cell of the row gives: a setting, an option, a device's item."""

from typing import Any

from ...model.devices import KINDS
from ...model.records import OPTION_RANGES
from ..files.sheet import shown
from ..sheets.headings import read_heading
from ..spelling import ENABLED, CellError, key, nearest
from ..study_format.columns import Column, number, word
from ..study_format.tables import OPTIONS, TABLES
from ..values.cells import Pending, is_nothing, read_cell, says_off
from ..values.item_names import setting_unit
from ..values.units import PLAIN, RATED_SECONDARY_V, Scale, scale, without_marks
from .cycles import in_seconds
from .doubts import assume, row_text
from .draft import Cell, Draft, Row, Waiting
from .table_rows import OFF_IN_PLACE, SETTINGS


def put(draft: Draft, row: Row, column: Column, cell: Cell, written: Scale = PLAIN, unit: str = "") -> None:
    """Read `cell` into the row. `unit` is what a column of units says beside it."""
    with draft.reading(row, column.name, cell):
        if column.name in OFF_IN_PLACE and says_off(cell.content):
            row["enabled"] = False
            return
        if column.kind == "number" and key(unit) and not is_nothing(unit):
            name, marks = without_marks(key(unit))
            if name == "v" and column.unit == "pu":
                cell = cell._replace(content=shown(cell.content).rstrip("Vv") + "V")
            elif (beside := scale(name, column.unit, marks)) is None:
                raise CellError("unit", unit=column.unit or "1")
            else:
                written = beside.over(written)
        value = read_cell(cell.content, column, written, cell.layout.decimals)
        if isinstance(value, Pending) and value.scale.cycles:
            value = in_seconds(draft, cell, value.value)
        if isinstance(value, float) and (column.name in SETTINGS or column.name == "value"):
            value = Pending(value, PLAIN)
        if isinstance(value, Pending):
            draft.waiting.append(Waiting(row, column.name, value, cell))
        elif value is not None:
            if row.get(column.name, value) != value:
                raise CellError("disagrees", other=shown(row[column.name]))
            row.take(column.name, value, cell)


def setting_column(function: str) -> Column:
    return TABLES["stages"].column["reach_ohm" if setting_unit(function) == "Ω" else "pickup_a"]


def read_stage_values(draft: Draft) -> None:
    """One column for amperes and ohms alike, and stage numbers that stand in the function's name."""
    numbered = {row.layout for row in draft.rows["stages"] if "stage" in row}
    named_only = {row.layout for row in draft.rows["stages"] if "named_stage" in row} - numbered
    named_as = {}
    for row in draft.rows["stages"] + draft.rows["accepted"]:
        if named := row.pop("named_stage", None):
            row.setdefault("stage", named)
            if row["stage"] != named:
                draft.refuse(row, "stage", "disagrees", other=shown(row.cell("function").content))
        if traits := row.pop("traits", None):
            named_as[id(row)] = traits
        if "setting" in row and "function" in row:
            for cell, written in row["setting"]:
                column = setting_column(row["function"])
                found = read_heading(TABLES["stages"], cell.heading.replace(_stem(cell), column.stems[1], 1))
                put(draft, row, column, cell, (found and found[1]) or written, row.get("unit", ""))
    for row in draft.rows["stages"]:
        if named_as and id(row) in named_as:
            apply_traits(draft, row, named_as[id(row)])
        if row.get("function") == "unit":
            row.setdefault("stage", 1)
        elif row.lacks("stage") and "function" in row:
            # Beside 速断 and 限时速断, plain 过流 is the third stage.
            if row["function"] == "phase_current" and row.layout in named_only:
                row["stage"] = 3
            else:
                draft.refuse(row, "stage", "blank")


def apply_traits(draft: Draft, stage: Row, traits: frozenset[str]) -> None:
    """What the function's name says of a stage, where no column or item says otherwise."""
    if "directional" in traits and stage.lacks("directional"):
        stage["directional"] = True
    if not stage.get("enabled", True):
        return
    if "inverse" in traits and stage.lacks("curve"):
        draft.errors.append(stage.cell("function").problem("no_curve"))
        stage.fail("curve")
    if "supervised" in traits and all(map(stage.lacks, RATED_SECONDARY_V)):
        draft.warn(stage, "function", "unsupervised")
        assume(stage.cell("function"), "no_voltage_given", stage, item=row_text(stage))


def _stem(cell: Cell) -> str:
    """The word for 'setting' in a heading, so that a unit after it can be read as the column's own."""
    stems = TABLES["stages"].column["setting"].stems
    return max((stem for stem in stems if stem in (cell.heading or "")), key=len, default="\0")


def read_options(draft: Draft) -> dict[str, Any]:
    options: dict[str, Any] = {}
    for row in draft.rows["options"]:
        found = read_heading(OPTIONS, row.get("name", ""))
        if "name" in row and not (found and found[1]):
            names = [column.name for column in OPTIONS.columns]
            draft.refuse(row, "name", "unknown_name", nearest=nearest(row["name"], names, 0))
        elif found and found[1] and "value" in row:
            row["name"] = name = found[0].name
            put(draft, row, found[0], row["value"][0][0], found[1])
            value, (least, most) = row.get(name), OPTION_RANGES.get(name, (None, None))
            if isinstance(value, float) and least is not None and most is not None:
                if not least <= value <= most or (name == "outages" and value % 1):
                    draft.refuse(row, "value", "range", least=least, most=most)
                    continue
                value = int(value) if name == "outages" else value
            if value is not None and found[0] in OPTIONS.columns:
                options[name] = value
    return options


def read_device_settings(draft: Draft) -> None:
    devices = draft.by_id("devices")
    for row in draft.rows["device_settings"]:
        cells, kind = row.pop("value", ()), KINDS.get(devices.get(row.get("device", ""), {}).get("kind", ""))
        if kind is None or "item" not in row:
            continue
        items = {key(name): item for item in kind.items.values() for name in item.spellings}
        name, marks = (
            (key(row["item"]), PLAIN) if key(row["item"]) in items else without_marks(key(row["item"]))
        )
        cuts = ((items.get(name[:cut]), name[cut:]) for cut in range(len(name), 0, -1))
        found = ((item, scale(rest, item.unit, marks)) for item, rest in cuts if item)
        item, written = next(((item, written) for item, written in found if written), (None, None))
        if item is None or written is None:
            draft.refuse(row, "item", "unknown_name", nearest=nearest(row["item"], kind.items, 0))
            continue
        row["item"] = item.name
        column = word("value", "", ENABLED) if item.flag else number("value", "", unit=item.unit)
        waiting = len(draft.waiting)
        for cell, heading in cells:
            with draft.reading(row, "value", cell):
                side = heading._replace(side=heading.side or row.get("side"))
                put(draft, row, column, cell, written.over(side), row.get("unit", ""))
        if "value" in row:
            row["value"] = float(row["value"])
        elif row.lacks("value") and len(draft.waiting) == waiting:
            draft.refuse(row, "value", "blank")
