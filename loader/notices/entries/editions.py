"""Of all that is written for one relay, what is in force: one setting zone, and the latest edition."""

import re
from dataclasses import replace

from ...rows.draft import Draft
from ...spelling import key, narrow
from ...values.item_names import SWITCHES
from ...values.units import CYCLES
from ..vocabulary.standing import Zone
from .entry import Entry, Reading
from .notes import WHOLE

Edition = tuple[Reading, list[Entry]]
_Values = dict[tuple[object, ...], set[object]]


def in_force(draft: Draft, editions: list[Edition]) -> list[Entry]:
    replaced = {key(number) for reading, _ in editions for number in reading.replaces}
    doubts: list[Entry] = []
    live = [
        each for each in editions if key(each[0].notice.said("number")) not in replaced - {""}
    ] or editions
    if current := [each for each in live if each[0].standing == "live"]:
        # A hidden or old sheet gives way only to one that sets the same function.
        functions = {entry.item.function for _, entries in current for entry in entries if not entry.reason}
        live = [each for each in live if each[0].standing == "live" or not _functions(each) & functions]
    for reading, entries in editions:
        if all(reading is not each for each, _ in live):
            draft.warnings.append(reading.notice.start.problem("notice_superseded"))
            draft.harmless += [entry.cell for entry in entries]
        elif reading.standing == "stale":
            doubts.append(_doubt(reading, "notice_stale"))
    live = _one_zone(draft, sorted(live, key=_age, reverse=True), doubts)
    return _latest(draft, live, doubts) + doubts


def _functions(edition: Edition) -> set[str | None]:
    return {entry.item.function for entry in edition[1] if entry.item.function and not entry.reason}


def _doubt(reading: Reading, reason: str) -> Entry:
    return Entry(
        WHOLE, reading.notice.start, reading.name, reading.notice.said("device") or None, reason=reason
    )


def _age(edition: Edition) -> tuple[object, ...]:
    notice = edition[0].notice
    date, number = (
        [int(n) for n in re.findall(r"[0-9]{1,9}", narrow(notice.said(role)))] for role in ("date", "number")
    )
    return not edition[0].zone or edition[0].zone.usual is True, date, number


def _one_zone(draft: Draft, editions: list[Edition], doubts: list[Entry]) -> list[Edition]:
    zoned = [(entry.zone, reading, entry) for reading, entries in editions for entry in entries if entry.zone]
    if not zoned:
        return editions
    usual: dict[str, bool | None] = {}
    for zone, _, _ in zoned:
        usual[zone.name] = usual.get(zone.name) if zone.usual is None else zone.usual
    stated = next((reading.active_zone for reading, _ in editions if reading.active_zone), None)
    unzoned = any(
        not e.zone and e.item.field in ("setting", "reactance") for _, entries in editions for e in entries
    )
    likely = [name for name in usual if usual[name]] or [name for name in usual if usual[name] is None]
    chosen = (
        stated
        if stated in usual
        else min(likely or ([] if unzoned else usual), key=lambda n: (len(n), n), default=None)
    )
    values = {name: _values([entry for zone, _, entry in zoned if zone.name == name]) for name in usual}
    differ = any(values[name] != values[chosen or ""] for name in likely)
    if stated not in usual and (stated or differ or not (likely or unzoned)) and chosen:
        reading = next(reading for zone, reading, _ in zoned if zone.name == chosen)
        doubts.append(_doubt(reading, "notice_zone"))
    for zone, reading, entry in zoned:
        if zone.name == chosen:
            continue
        draft.harmless.append(entry.cell)
        # Links that follow the last zone's section may be meant for all.
        if chosen and entry.on is False and zone != reading.zone and _key(entry) not in values[chosen]:
            doubts.append(replace(entry.doubted("notice_misplaced"), zone=None))
    return [
        (reading, [e for e in entries if (e.zone or Zone(chosen or "", None)).name == (chosen or "")])
        for reading, entries in editions
    ]


def _key(entry: Entry) -> tuple[object, ...]:
    item = entry.item
    # A control word and a link of one stage are two things.
    named = key(entry.name) if item.field in SWITCHES or entry.reason or entry.on is not None else ""
    return item.function, item.stage, item.field, item.kind, "inverse" in item.traits, named


def _value(entry: Entry) -> object:
    if entry.on is not None:
        return entry.on
    try:
        value: object = round(float(narrow(entry.text)), 9)
    except ValueError:
        value = key(entry.text), entry.text.count("/")
    return value, entry.item.scale, key(entry.unit) if key(entry.unit) in ("ms", "ka", *CYCLES) else ""


def _values(entries: list[Entry]) -> _Values:
    found: _Values = {}
    for entry in entries:
        found.setdefault(_key(entry), set()).add(_value(entry))
    return found


def _latest(draft: Draft, editions: list[Edition], doubts: list[Entry]) -> list[Entry]:
    """Newest first. An older one fills in what the newer ones leave out, as under a notice of changes."""
    if len(editions) == 1:
        return editions[0][1]
    taken: list[Entry] = []
    values: _Values = {}
    newer: list[_Values] = []
    for reading, entries in editions:
        own = _values(entries)
        read = {each: value for each, value in own.items() if each[2] != "unread"}
        differs = any(values[each] != value for each, value in read.items() if each in values)
        for other in newer:
            same_stages = any(each[2] in ("setting", "reactance") for each in read.keys() & other.keys())
            differs = differs or (same_stages and read.keys() != other.keys())
        if differs:
            doubts.append(_doubt(reading, "notice_editions"))
        draft.harmless += [entry.cell for entry in entries if _key(entry) in values and not differs]
        taken += [entry for entry in entries if _key(entry) not in values]
        values = own | values
        newer += [read] * (read not in newer)
    return taken
