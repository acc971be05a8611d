"""One relay's entries while they are applied: which have been used, and what has been asked."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from ...rows.draft import Draft, Row
from ..entries.entry import Entry

_ASSUMED = {
    "notice_old_value", "notice_column_in_force", "notice_hidden_row", "notice_stale", "notice_zone",
    "notice_editions", "notice_relay_unsure", "notice_ratio", "notice_largest", "notice_timers",
    "notice_curve_number", "notice_quadrilateral", "notice_which_winding", "notice_in_table",
    "notice_contradicts", "notice_struck", "notice_half_release", "notice_which_inverse", "notice_mark",
    "notice_range",
}  # fmt: skip
_MISSING = {
    "notice_blank", "notice_no_values", "notice_no_resistance", "notice_gap_ratio", "notice_no_curve",
    "notice_empty", "notice_cut_off",
}  # fmt: skip
# An answer to these holds for a device model or a notice. Any other item names its value and its relay.
_OF_THE_MODEL = {
    "notice_item", "notice_remark", "notice_section", "notice_column", "notice_control_word", "notice_bits",
    "notice_matrix", "notice_timers", "notice_quadrilateral", "notice_curve_number", "notice_unmodelled",
    "notice_stale", "notice_zone", "notice_editions", "notice_relay_unsure", "notice_no_relay",
    "notice_which_winding", "notice_range",
}  # fmt: skip


def ask(draft: Draft, entry: Entry, reason: str, relay: str | None, **about: Any) -> None:
    item, function = entry.name, entry.item.function
    if reason not in _OF_THE_MODEL:
        item = f"{item} {entry.text[:40]} [{relay}]"
    elif reason == "notice_curve_number":
        item = f"{item}={entry.text}"
    kind = "assumed" if reason in _ASSUMED else "missing" if reason in _MISSING else "unread"
    stage = {"function": None if function == "backup" else function, "stage": entry.item.stage}
    about = (
        {"table": "stages" if about.get("function", stage["function"]) else "relays", "subject": relay}
        | stage
        | about
    )
    if draft.first_time(reason, item, *about.values()):
        draft.ask(entry.cell, reason, kind=kind, device=entry.device, item=item, **about)


class RelayEntries:
    def __init__(self, draft: Draft, relay: Row, entries: list[Entry]) -> None:
        self.draft, self.relay, self.entries = draft, relay, entries
        self.used: set[Entry] = set()
        self.also: list[str] = []  # the relay that faces the other way, if it has stages from these entries
        self.doubts: list[Entry] = []
        self._asked: list[tuple[Entry, str, dict[str, Any]]] = []
        self._by_field: dict[tuple[str | None, str], list[Entry]] = defaultdict(list)
        for entry in entries:
            self._by_field[entry.item.kind, entry.item.field].append(entry)

    def all(self, *fields: str, kind: str | None = None) -> list[Entry]:
        return [entry for field in fields for entry in self._by_field.get((kind, field), ())]

    def use(self, entries: Iterable[Entry]) -> list[Entry]:
        entries = list(entries)
        self.used.update(entries)
        return entries

    def of(self, field: str, function: str, stage: int) -> list[Entry]:
        """Those of the stage itself, or else of its function or the whole relay. All count as used."""
        found = self.use(entry for entry in self.all(field) if entry.covers(function, stage))
        return [entry for entry in found if entry.item.stage] or found

    def switch(self, field: str, function: str, stage: int) -> Entry | None:
        """The entry that decides. A control word and a link must both be on."""
        found = self.use(entry for entry in self.all(field) if entry.covers(function, stage))
        off = next((entry for entry in found if not entry.on), None)
        for entry in found if off else ():
            if entry.on and (field != "enabled" or "remark" in entry.item.traits):
                self.ask(entry, "notice_contradicts")
        return off or (found[0] if found else None)

    def is_off(self, function: str | None, stage: int | None) -> bool:
        return bool(function) and any(
            not e.on and e.covers(function or "", stage) for e in self.all("enabled")
        )

    def ask(self, entry: Entry, reason: str, **about: Any) -> None:
        self.used.add(entry)
        if "table" not in about:
            self.doubts.append(
                entry.but(**{name: about[name] for name in ("function", "stage") if name in about})
            )
        self._asked.append((entry, reason, about))

    def put_questions(self) -> None:
        for entry, reason, about in self._asked:
            for relay in [self.relay["id"], *([] if "subject" in about else self.also)]:
                ask(self.draft, entry, reason, relay, **about)
