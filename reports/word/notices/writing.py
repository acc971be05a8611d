"""Lays out each relay's notice, and writes them all or none."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from ....loader.files.atomic import write_together
from ....model import Relay, Study
from ....planner import Change
from ....wording import Language, Text, say
from ..document import SIGNERS, Document, Strong
from ..letterhead import PLAIN, Letterhead
from ..standing import unsettled
from .devices import device_items
from .items import has_changed, items
from .names import file_names
from .order import Steps

_ON_SITE = ("entered", "verified", "dispatcher", "entered_on")
_MOST_REASONS = 12


def write_notices(
    folder: str | os.PathLike[str],
    study: Study,
    *,
    before: Study | None = None,
    order: Sequence[Change] = (),
    order_audited: bool = False,
    unsafe_steps: Sequence[int] = (),
    relays: Iterable[str] | None = None,
    letterhead: Letterhead = PLAIN,
    lang: Language = "en",
) -> list[Path]:
    """Write a .docx for each of `relays`: by default all, or those that differ from `before`.

    `order`, `order_audited` and `unsafe_steps` are a plan's `changes` and its fields so named. The paths
    come in the order of work. A relay with a blank or an open question gets a draft, which cannot be signed.
    """
    steps = Steps(order, order_audited, unsafe_steps, lang)
    names, files = file_names(study.relay), dict[str, bytes]()
    chosen = sorted(chosen_relays(study, before, relays), key=lambda relay: steps.first(relay.id))
    for place, relay in enumerate(chosen, 1):
        number = f"{letterhead.number}-{place:03}" if letterhead.number and chosen[1:] else letterhead.number
        files[names[relay.id]] = _notice(
            study, before, relay, steps, replace(letterhead, number=number), lang
        )
    write_together(Path(folder), files)
    return [Path(folder) / name for name in files]


def chosen_relays(study: Study, before: Study | None, relays: Iterable[str] | None) -> list[Relay]:
    if relays is not None:
        return [study.require_relay(each) for each in dict.fromkeys(relays)]
    return [each for each in study.relays if before is None or has_changed(study, before, each.id)]


def _notice(
    study: Study, before: Study | None, relay: Relay, steps: Steps, letterhead: Letterhead, lang: Language
) -> bytes:
    reasons, station = unsettled(study, relay), study.bus[relay.bus].substation or ""
    title = Text("notice.draft_title" if reasons else "notice.title")
    document = Document(letterhead, title, lang, substation=station, relay=relay.id)
    place = say(f"notice.faces_{relay.faces}", lang, bus=relay.bus)
    header = {"relay": relay.id, "substation": station, "element": relay.element, "place": place}
    header["issuer"] = letterhead.organisation
    rows = [(say(f"notice.{label}", lang), text) for label, text in header.items() if text]
    rows += [(say(f"notice.{label}", lang), getattr(letterhead, label)) for label in ("number", "date")]
    rows += steps.rows(relay.id)
    document.table((), [(Strong(label), text) for label, text in rows], (1, 4), together=True)
    _settings(document, study, before, relay, steps)
    for reason in reasons[:_MOST_REASONS]:
        document.paragraph(Text.of("notice.note", text=reason), bold=True)
    if reasons[_MOST_REASONS:]:
        document.paragraph(Text.of("notice.more_reasons", count=len(reasons) - _MOST_REASONS), bold=True)
    if not reasons:
        for entry in ["own_bold"] * (before is not None) + ["own_scope", "own_check"]:
            document.note(Text.of("notice.note", text=Text(f"notice.{entry}")), keep=True)
        document.signatures(SIGNERS, _ON_SITE)
    return document.content()


def _settings(document: Document, study: Study, before: Study | None, relay: Relay, steps: Steps) -> None:
    lang, is_change = document.lang, before is not None
    widths = {
        "serial": 6.5,
        "item": 37 if lang == "en" else 27,
        "unit": 8 if lang == "en" else 6.5,
        "side": 13.5 if lang == "en" else 11,
    }
    widths |= {"old": 14, "new": 14} if is_change else {"value": 14}
    widths |= {"remark": 24 if lang == "en" else 31} | ({"step": 9} if steps.rows(relay.id) else {})
    rows = []
    of_devices = list(device_items(study, before, relay, lang))
    # Ratios alone would look like a notice.
    has_values = study.stages_of[relay.id] or of_devices or is_change
    for n, item in enumerate([*items(study, before, relay, lang), *of_devices] if has_values else (), 1):
        new, look = item.new, Strong if item.changed or not item.new.text else str
        cells = {"serial": n, "item": look(item.name), "unit": new.unit, "old": item.old}
        cells |= {"side": new.side and say(f"notice.{new.side}", lang), "remark": new.remark}
        cells |= {
            "new": look(new.text),
            "value": new.text,
            "step": item.cell and steps.of_cell.get(item.cell),
        }
        rows.append([cells[column] for column in widths])
    document.table(
        [say(f"notice.{column}", lang) for column in widths], rows, list(widths.values()), leads=True
    )
