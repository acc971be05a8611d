"""Gathers the items of one relay's setting sheet into its stages."""

from collections import defaultdict
from typing import NamedTuple

from ..files.sheet import shown
from ..rows.dependent_cells import apply_traits, put, setting_column
from ..rows.draft import Cell, Draft, Row
from ..spelling import ENABLED, CellError, key
from ..study_format.columns import word
from ..study_format.tables import ITEM_ROWS, TABLES
from ..values.cells import is_nothing
from ..values.item_names import CONTROL_WORDS, Item, parse_item

_STAGES, _RELAYS = TABLES["stages"], TABLES["relays"]
RATIOS = ("ct_ratio", "vt_ratio", "earth_ct_ratio")
_VOLTAGES = ("undervoltage_pu", "negative_voltage_pu")


class Entry(NamedTuple):
    item: Item
    cell: Cell
    unit: str = ""


class RelayItems:
    def __init__(self, draft: Draft, relay: Row) -> None:
        self._draft, self._relay = draft, relay
        self._stages: dict[tuple[str, int], Row] = {}
        self._voltages = Row(relay.layout, relay.number, ())
        self._traits: dict[tuple[str, int], frozenset[str]] = defaultdict(frozenset)
        self._supervision_said: set[int] = set()
        self._principles: dict[frozenset[str], bool] = {}

    def read(self, entries: list[Entry]) -> None:
        entries = _numbered(self._draft, [_settled(entry) for entry in entries])
        self._read_rated([entry for entry in entries if entry.item.field in RATIOS and entry.item.stage])
        # Values make the stages; control words, and times that two functions share, then apply to them.
        entries.sort(key=lambda entry: (entry.item.field in CONTROL_WORDS, entry.item.function == "distance"))
        for entry in entries:
            item = entry.item
            if item.field in _VOLTAGES:
                put(
                    self._draft,
                    self._voltages,
                    _STAGES.column[item.field],
                    entry.cell,
                    unit=entry.unit or "V",
                )
            elif item.function is None:
                if not item.stage:
                    put(self._draft, self._relay, _RELAYS.column[item.field], entry.cell)
            elif item.field in CONTROL_WORDS:
                self._control(entry)
            elif item.function != "distance":
                self._value(self._stage(entry), entry)
            elif item.field != "setting" and (stages := self._matching(item)):
                for stage in stages:
                    self._value(stage, entry)
            else:
                self._draft.errors.append(entry.cell.problem("which_distance"))
        self._finish(entries)

    def _finish(self, entries: list[Entry]) -> None:
        """What the items' names say, and what they leave unsaid."""
        draft = self._draft
        for place, stage in self._stages.items():
            traits = self._traits[place]
            if id(stage) in self._supervision_said:
                traits -= {"supervised"}
            elif "supervised" in traits:
                stage.update(self._voltages)
                self._supervision_said.add(id(stage))
            apply_traits(draft, stage, traits)
            # Many relays have no timer for 速断 or distance zone I, so their sheets have no item for it.
            family = "distance" if place[0].endswith("distance") else place[0]
            if place[1] == 1 and (family == "distance" or "instant" in traits) and stage.lacks("time_s"):
                cell = stage.cell("stage")
                timed = cell.layout.timed & {place, (family, 1)} or "time_s" in cell.layout.names
                if stage.get("enabled", True) and not timed and not draft.blank_settings:
                    stage["time_s"] = 0.0
                    draft.warnings.append(cell.problem("taken_as_instant"))
        if not self._supervision_said:
            draft.warnings += [e.cell.problem("voltage_left") for e in entries if e.item.field in _VOLTAGES]

    def _read_rated(self, entries: list[Entry]) -> None:
        """A ratio that is given as its two rated values."""
        for name in RATIOS:
            sides = {entry.item.stage: entry for entry in entries if entry.item.field == name}
            if len(sides) == 2:
                text = "/".join(shown(sides[side].cell.content) + key(sides[side].unit) for side in (1, 2))
                put(self._draft, self._relay, _RELAYS.column[name], sides[1].cell._replace(content=text))
            elif sides:
                self._draft.warnings.extend(entry.cell.problem("item_left") for entry in sides.values())

    def _stage(self, entry: Entry) -> Row:
        function = entry.item.function or ""
        number = entry.item.stage or _plain_number(function)
        if (function, number) not in self._stages:
            row = self._stages[function, number] = Row(entry.cell.layout, entry.cell.number, ())
            for column, value in (("relay", self._relay["id"]), ("function", function), ("stage", number)):
                row.take(column, value, entry.cell)
            self._draft.rows["stages"].append(row)
        self._traits[function, number] |= entry.item.traits
        return self._stages[function, number]

    def _matching(self, item: Item) -> list[Row]:
        # Beside 速断 and 限时速断, a control word for plain 过流 is that of the third stage alone.
        number = item.stage or (3 if item.function == "phase_current" and self._has_plain_third else None)
        found = self._stages.items()
        return [
            row for (function, n), row in found if (item.function or "") in function and number in (None, n)
        ]

    @property
    def _has_plain_third(self) -> bool:
        third = self._stages.get(("phase_current", 3))
        if third is None:
            return False
        cell = third.cell("stage")
        row = cell.layout.sheet.rows[cell.number - 1] if cell.layout.table is ITEM_ROWS else [cell.heading]
        items = (parse_item(shown(text)) for text in row)
        return any(item and item.function and not item.stage for item in items)

    def _value(self, stage: Row, entry: Entry) -> None:
        field = entry.item.field
        column = setting_column(stage["function"]) if field == "setting" else _STAGES.column[field]
        put(self._draft, stage, column, entry.cell, entry.item.scale, entry.unit)

    def _control(self, entry: Entry) -> None:
        draft, item = self._draft, entry.item
        read = Row(entry.cell.layout, entry.cell.number, ())
        put(draft, read, word("on", "", _STAGES.column["directional"].words or ENABLED), entry.cell)
        if "on" not in read:
            return
        on = read["on"] != (item.field == "disabled")
        stages = self._matching(item)
        if not stages and on and item.field in ("enabled", "disabled") and item.function != "distance":
            stages = [self._stage(entry)]
        elif not stages and on:
            draft.warnings.append(entry.cell.problem("item_left"))
        for stage in stages:
            if item.field == "supervised":
                self._supervision_said.add(id(stage))
            if item.field in ("enabled", "disabled") and item.function == "unit":
                # Differential and pilot protection are one stage, which either keeps in service.
                self._principles[item.traits] = on and self._principles.get(item.traits, True)
                stage["enabled"] = any(self._principles.values())
            elif item.field in ("enabled", "disabled"):
                stage["enabled"] = on and stage.get("enabled", True)  # a control word and a link both count
            elif item.field != "supervised":
                stage[item.field] = on
            elif on and not self._voltages and not self._voltages.failed:
                draft.errors.append(entry.cell.problem("no_voltage_setting"))
            elif on:
                stage.update(self._voltages)


def _numbered(draft: Draft, entries: list[Entry]) -> list[Entry]:
    """Beside numbered stages, an inverse-time one comes last; any other without a numeral is unclear."""
    last: dict[str | None, int] = defaultdict(int)
    for item in (entry.item for entry in entries if entry.item.field not in CONTROL_WORDS):
        if item.function and (item.stage or "inverse" not in item.traits):
            last[item.function] = max(last[item.function], item.stage or _plain_number(item.function))
    # A curve without a pickup of its own belongs to the plain stage.
    inverse = [e.item for e in entries if "inverse" in e.item.traits and e.item.field not in CONTROL_WORDS]
    shared = {item.function for item in inverse} - {i.function for i in inverse if i.field == "setting"}
    found = []
    for entry in entries:
        item = entry.item
        if item.function and not item.stage:
            if "inverse" in item.traits and last[item.function] and item.function not in shared:
                entry = entry._replace(item=item._replace(stage=last[item.function] + 1))
            elif item.field == "setting" and item.function != "phase_current" and last[item.function] > 1:
                draft.errors.append(entry.cell.problem("which_stage"))
        found.append(entry)
    return found


def _plain_number(function: str) -> int:
    return 3 if function == "phase_current" else 1


def _settled(entry: Entry) -> Entry:
    """An item that names only a stage is its control word, unless it has a unit or is no yes or no."""
    if entry.item.field != "bare":
        return entry
    try:
        ENABLED.read(shown(entry.cell.content))
    except CellError:
        return entry._replace(item=entry.item._replace(field="setting"))
    has_unit = entry.item.scale.factor or not is_nothing(entry.unit)
    return entry._replace(item=entry.item._replace(field="setting" if has_unit else "enabled"))
