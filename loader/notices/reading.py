"""From the sheets that hold notices to rows of the draft."""

from collections import defaultdict
from dataclasses import replace

from ...model.questions import CLOSING, CONFIRMED, HARMLESS
from ..rows.dependent_cells import put
from ..rows.draft import Cell, Draft, Row
from ..rows.numbered_timers import is_target_word
from ..spelling import CURVES, key
from ..study_format.tables import TABLES
from .applying.multiples import in_amperes
from .applying.numbering import numbered
from .applying.owners import Owner, Owners
from .applying.ratios import read_ratios
from .applying.relay_entries import RelayEntries, ask
from .applying.settling import Settling
from .applying.stages import Made, make_stages
from .entries.editions import Edition, in_force
from .entries.entry import Entry, Reading
from .entries.gaps import gap_in
from .entries.notes import WHOLE
from .entries.notice_entries import read_entries
from .layout.columns import read_column
from .layout.finding import Found, read_layouts
from .layout.notice import Notice, list_layout, text_of
from .vocabulary.lists import Vocabulary, stands_for
from .vocabulary.remarks import read_sentence
from .vocabulary.sections import read_section

Applied = list[tuple[RelayEntries, list[Made]]]


def is_notice_answer(meaning: str) -> bool:
    """Whether an answer says something that a notice can use."""
    readers = (stands_for, read_sentence, read_section, is_target_word)
    return (
        key(meaning) in CURVES.by_key
        or bool(read_column(meaning).role)
        or any(read(meaning) for read in readers)
    )


def read_notices(draft: Draft, found: Found) -> Applied:
    """Their stages. Once the draft's values are converted, `settle_notices` finishes them."""
    _ratios_beside_stages(draft)
    vocabulary = Vocabulary(draft, found.vocabularies)

    def heading(device: str | None, text: str) -> str | None:
        meaning = vocabulary.meanings(device, text).get(None)
        return meaning if meaning and meaning != CONFIRMED and read_column(meaning).role else None

    notices = read_layouts(draft, found, heading)
    if not (notices or found.blanks):
        return []
    owners, editions = Owners(draft), defaultdict(list[Edition])
    draft.layouts += list(
        {each.sheet: each.start.layout for each in notices if not each.start.layout.items}.values()
    )
    if owners.ids.unreadable:
        return []
    for notice in [*notices, *_blank_rows(owners, notices), *_blank_sheets(owners, found)]:
        owner = owners.of(notice)
        if owner.relay and "device" not in notice.fields and "device_model" in owner.relay:
            notice.fields["device"] = owner.relay.cell("device_model")
        notice.notes = [cell for cell in notice.notes if not owners.is_name(text_of(cell))]
        notice.notes = [cell for cell in notice.notes if not _is_letterhead(notice, text_of(cell))]
        reading = read_entries(draft, vocabulary, notice)
        gap = gap_in(reading)
        if answered := _owner(draft, vocabulary, owners, reading, owner, is_whole=not gap):
            for relay, entries in _by_relay(owners, reading, answered, gap).items():
                editions[relay].append((reading, entries))
    return [_apply(draft, owners, owners.ids.rows[relay], found) for relay, found in editions.items()]


def settle_notices(draft: Draft, applied: Applied) -> None:
    if applied:
        settling = Settling(draft, [stage for _, made in applied for stage in made])
        for pool, made in applied:
            settling.settle(pool, made)
            pool.put_questions()
        settling.finish()


def _blank_rows(owners: Owners, notices: list[Notice]) -> list[Notice]:
    """In a list of several relays, a row that has only a relay's id is that relay's empty notice."""
    lists = [each for each in notices if any(line.labels or line.optional for line in each.lines)]
    named = {name: cell for each in lists for cell in each.notes if (name := owners.ids.find(text_of(cell)))}
    given = {relay["id"] for each in notices if named and (relay := owners.of(each).relay)}
    return [Notice(cell, {"relay": cell}) for name, cell in named.items() if name not in given]


def _blank_sheets(owners: Owners, found: Found) -> list[Notice]:
    """A file or a sheet that holds nothing, and is named after a relay."""
    sheets = {(sheet.file, name): sheet for name, sheet in found.blanks if owners.is_title(name)}
    return [Notice(Cell(list_layout(sheet, 0, frozenset()), 1, None, "")) for sheet in sheets.values()]


def _is_letterhead(notice: Notice, text: str) -> bool:
    """The issuer's name or the notice's number, repeated above the title or in the page's header."""
    return bool(key(text)) and key(text) in (key(notice.said("issuer")), key(notice.said("number")))


def _ratios_beside_stages(draft: Draft) -> None:
    relays, columns = draft.by_id("relays"), TABLES["relays"].column
    names = ("ct_ratio", "vt_ratio", "earth_ct_ratio")
    for row in draft.rows["stages"]:
        if not row.keys().isdisjoint(names) and "relay" in row:
            for name in row.keys() & names:
                put(draft, relays[row["relay"]], columns[name], row.cell(name))


def _whole(notice: Notice, name: str, reason: str) -> Entry:
    cell = next(
        (notice.fields[role] for role in ("relay", "name", "breaker") if role in notice.fields), notice.start
    )
    return Entry(WHOLE, cell, name, notice.said("device") or None, reason=reason)


def _owner(
    draft: Draft, vocabulary: Vocabulary, owners: Owners, reading: Reading, owner: Owner, *, is_whole: bool
) -> Owner | None:
    """None if the notice is not to be read."""
    notice = reading.notice
    answer = vocabulary.meanings(notice.said("device"), reading.name).get(None)
    if reading.standing == "cancelled":
        draft.warnings.append(notice.start.problem("notice_cancelled"))
    if reading.standing == "cancelled" or answer == HARMLESS or (is_whole and not reading.entries):
        draft.harmless += [entry.cell for entry in reading.entries]
        return None
    if answer and answer not in CLOSING and (name := owners.ids.find(answer)):
        return Owner(owners.ids.rows[name])
    if owner.relay is None:
        for relay in [each["id"] for each in owner.candidates] or [None]:
            ask(draft, _whole(notice, reading.name, ""), "notice_no_relay", relay)
        return None
    if not owner.sure:
        reading.entries.append(_whole(notice, reading.name, "notice_relay_unsure"))
    return owner


def _by_relay(owners: Owners, reading: Reading, owner: Owner, gap: Entry | None) -> dict[str, list[Entry]]:
    """A transformer's notice covers its sides. A note that names no side holds for all, and so does a gap."""
    assert owner.relay is not None
    found: dict[str, list[Entry]] = {owner.relay["id"]: []}
    common = [gap] if gap else []
    if gap and owner.whole:
        found |= {relay["id"]: [] for relay in owner.candidates}
    for entry in reading.entries:
        item, relay = entry.item, owner.relay
        if item.winding and not (relay := owners.of_winding(owner.relay, item.winding)):
            doubt = entry.but(function=None, stage=None).doubted("notice_no_winding")
            found[owner.relay["id"]].append(
                replace(doubt, name=item.winding, cell=entry.cell._replace(content=""))
            )
            continue
        if not item.winding and (entry.reason or "remark" in item.traits or item.field.startswith("trips")):
            common.append(entry)
            continue
        if owner.whole and not item.winding and item.function not in (None, "unit"):
            common.append(_whole(reading.notice, reading.name, "notice_which_winding"))
        found.setdefault(relay["id"], []).append(entry)
    return {relay: entries + [replace(each) for each in common] for relay, entries in found.items()}


def _apply(
    draft: Draft, owners: Owners, relay: Row, editions: list[Edition]
) -> tuple[RelayEntries, list[Made]]:
    pool = RelayEntries(draft, relay, numbered(draft, in_force(draft, editions)))
    pool = RelayEntries(draft, relay, in_amperes(pool))
    made = make_stages(pool, owners)
    names = dict.fromkeys([relay["id"], *(stage.row["relay"] for stage in made)])
    relays = [owners.ids.rows[name] for name in names]
    pool.also = list(names)[1:]
    read_ratios(pool, relays)
    for entry in pool.use(pool.all("other_sides")):
        buses = owners.buses_of(relay) if entry.on else ()
        for each in relays:
            if set(each.get("voltage_from", buses)) - {each.get("bus")} != set(buses) - {each.get("bus")} or (
                entry.on and not buses
            ):
                pool.ask(entry, "notice_in_table" if "voltage_from" in each else "notice_unused")
            elif buses:
                each.take("voltage_from", buses, entry.cell)
    return pool, made
