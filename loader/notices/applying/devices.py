"""Reclosing, gap protection, a distance relay's factor and the like, as rows of the `devices` tables."""

from collections import defaultdict
from math import isclose

from ....model.devices import KINDS
from ...rows.cycles import in_seconds
from ...rows.draft import Cell, Draft, Row
from ...spelling import CellError, key
from ...values import units
from ..entries.entry import Entry
from .ratios import given_ratios
from .relay_entries import RelayEntries

# These trip for faults, but no verdict counts with them.
_TRIPPING = {
    ("coupler_charging", "pickup_a"),
    ("coupler_charging", "earth_pickup_a"),
    ("reclosing", "pre_accelerated"),
}
_ANGLES, _LEAST_DEG, _MOST_DEG = ("positive_angle_deg", "zero_angle_deg"), 2, 90


def number_in(entry: Entry, unit: str, draft: Draft | None = None) -> tuple[float, str | None] | None:
    """The value in `unit` and its side, or None if it is no such number. Cycles need the `draft`."""
    name, marks = units.without_marks(key(entry.unit))
    try:
        value, written = units.number(entry.cell.content, unit, entry.cell.layout.decimals)
        beside = units.scale(name, unit, marks)
        scale = beside and written.over(beside).over(entry.item.scale)
        if scale and scale.cycles and draft:
            value = in_seconds(draft, entry.cell, value)
    except CellError:
        return None
    return (units.exact(value * (scale.factor or 1)), scale.side) if scale and value >= 0 else None


def primary_a(entry: Entry, ratio: float | None) -> float | None:
    value, side = number_in(entry, "A") or (None, None)
    if value is None or side == "primary":
        return value
    return units.exact(value * ratio) if side and ratio else None


class Devices:
    """A device that the study already has at the relay is filled in, not doubled."""

    def __init__(self, draft: Draft) -> None:
        self._draft, self._lines = draft, draft.by_id("lines")
        self._ids = set(draft.by_id("devices"))
        self._at = {
            (row.get("relay"), row.get("kind")): row["id"] for row in draft.rows["devices"] if "id" in row
        }
        self._settings = {(row.get("device"), row.get("item")): row for row in draft.rows["device_settings"]}

    def read(self, pool: RelayEntries, has_unit: bool) -> None:
        by_kind: dict[str, list[Entry]] = defaultdict(list)
        for entry in pool.use(each for each in pool.entries if each.item.kind):
            by_kind[entry.item.kind or ""].append(entry)
        for entry in pool.use(each for each in pool.all("setting") if each.item.function == "unit"):
            if has_unit and pool.relay.get("element") in self._lines and number_in(entry, "A"):
                by_kind["line_differential"].append(
                    entry.but(function=None, stage=None, field="pickup_a", kind="line_differential")
                )
            else:
                self._draft.harmless.append(entry.cell)
        for kind, entries in by_kind.items():
            self._device(pool, kind, entries)

    def _device(self, pool: RelayEntries, kind: str, entries: list[Entry]) -> None:
        items = KINDS[kind].items
        off = any(entry.item.field == "enabled" and not entry.on for entry in entries)
        values = [entry for entry in entries if entry.item.field in items and not off]
        flags = {
            entry.item.field: entry
            for entry in sorted(values, key=lambda each: bool(each.on))
            if entry.on is not None
        }
        values = [entry for entry in values if entry.on is None or flags[entry.item.field] is entry]
        if "accelerated" in flags and not flags["accelerated"].on:
            values = [entry for entry in values if "acceleration" not in entry.item.field]
        for entry in values:
            if (kind, entry.item.field) in _TRIPPING and entry.on is not False:
                pool.ask(entry, "notice_unmodelled")
        if kind == "reclosing" and not any(each.item.field == "time_s" for each in values):
            values = values if (pool.relay["id"], kind) in self._at else []
        self._draft.harmless += [
            e.cell for e in entries if e not in values and not e.item.field.endswith("factor")
        ]
        for entry in values:
            if (value := self._value(pool, kind, entry)) is not None:
                self.set(pool, entry, entry.item.field, value)
            elif kind == "distance":
                pool.ask(entry, "notice_value", function="distance")
            else:
                reason = "notice_gap_ratio" if entry.item.field == "gap_pickup_a" else "notice_value"
                pool.ask(entry, reason, table="devices", subject=self._id(pool, kind, entry.cell))

    def _value(self, pool: RelayEntries, kind: str, entry: Entry) -> float | None:
        name, relay = entry.item.field, pool.relay
        item = KINDS[kind].items[name]
        if item.flag:
            return float(bool(entry.on))
        if name == "gap_pickup_a":  # the gap has a CT of its own
            return primary_a(entry, next((ratio for ratio, *_ in given_ratios(pool, "gap_ct")), None))
        if item.unit == "A":
            return primary_a(
                entry, ("earth" in name and relay.get("earth_ct_ratio")) or relay.get("ct_ratio")
            )
        value = (number_in(entry, item.unit, self._draft) or (None,))[0]
        return None if name in _ANGLES and not _LEAST_DEG <= (value or 0) <= _MOST_DEG else value

    def _id(self, pool: RelayEntries, kind: str, cell: Cell) -> str:
        relay = pool.relay["id"]
        if (relay, kind) not in self._at:
            name = f"{relay} {kind}"
            while name in self._ids:
                name += "'"
            self._ids.add(name)
            self._at[relay, kind] = name
            self._add("devices", cell, id=name, kind=kind, relay=relay)
        return self._at[relay, kind]

    def get(self, relay: str, kind: str, item: str) -> float | None:
        return self._settings.get((self._at.get((relay, kind)), item), {}).get("value")

    def set(self, pool: RelayEntries, entry: Entry, item: str, value: float) -> None:
        kind = entry.item.kind or ""
        device = self._id(pool, kind, entry.cell)
        if (row := self._settings.get((device, item))) is None:
            self._settings[device, item] = self._add(
                "device_settings", entry.cell, device=device, item=item, value=value
            )
        elif not isclose(row.get("value", value), value, rel_tol=0.02):
            where = (
                {"function": "distance"} if kind == "distance" else {"table": "devices", "subject": device}
            )
            pool.ask(entry, "notice_in_table", **where)

    def _add(self, table: str, cell: Cell, **values: object) -> Row:
        row = Row(cell.layout, cell.number, ())
        for column, value in values.items():
            row.take(column, value, cell)
        self._draft.rows[table].append(row)
        return row
