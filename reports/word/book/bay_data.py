"""What a bay's settings rest on: equipment, ratios and fault currents, and the settings themselves."""

from collections.abc import Iterator, Mapping, Sequence

from ....faults import FaultLevel
from ....model import Device, Line, Relay, Stage, Study, Transformer
from ....model.zones import own_zone
from ....wording import Language, Text, say
from ...audits.phrases import Phrases
from ...tables import figure
from ..device_data import device_values
from ..document import Strong
from ..notices.items import COLUMNS, ratio_text, value_of

CURRENTS = ("three_phase", "two_phase", "single_phase", "two_phase_earth_3i0")
_IN_OWN_COLUMNS = ("enabled", "pickup_a", "reach_ohm", "time_s", "curve", "tms")
Levels = Mapping[str, Sequence[FaultLevel]]


def equipment(words: Phrases, relay: Relay) -> str:
    element, lang = words.study.element[relay.element], words.lang
    parts = [say(f"notice.faces_{relay.faces}", lang, bus=relay.bus)]
    if isinstance(element, Line):
        z1, z0 = _ohms(element.r1_ohm, element.x1_ohm, lang), _ohms(element.r0_ohm, element.x0_ohm, lang)
        parts += [say("book.length", lang, km=figure(element.length_km))] * bool(element.length_km)
        parts.append(say("book.line", lang, z1=z1, z0=z0))
        if element.max_load_a:
            parts.append(say("book.load", lang, amperes=figure(element.max_load_a)))
    elif isinstance(element, Transformer):
        given = {sides: getattr(element, f"uk_{sides}_pct") for sides in ("hm", "hl", "ml")}
        uk = tuple(
            Text.of(f"book.uk_{sides}", pct=figure(pct)) for sides, pct in given.items() if pct is not None
        )
        parts.append(
            say("book.transformer", lang, mva=figure(element.sn_mva), group=element.vector_group, uk=uk)
        )
    for column in ("ct_ratio", "earth_ct_ratio", "vt_ratio"):
        if ratio := ratio_text(relay, column):
            parts.append(f"{say(f'notice.{column}', lang)} {ratio}")
    if relay.voltage_from:
        label = Text("notice_items.voltage_from")
        parts.append(words.say("labelled", label=label, text=relay.voltage_from))
    if not words.study.is_connected(relay):
        parts.append(say("book.not_connected", lang))
    return words.series(parts)


def _ohms(r_ohm: float, x_ohm: float | None, lang: Language) -> str:
    if x_ohm is None:
        return say("book.not_given", lang)
    return f"{figure(r_ohm)} {'−' if x_ohm < 0 else '+'} j{figure(abs(x_ohm))} Ω"


def device_rows(words: Phrases, devices: Sequence[Device]) -> list[list[str]]:
    lang, items = words.lang, {each.id: list[str]() for each in devices}
    for device, _, item, value in device_values(words.study, devices):
        text = f"{figure(value)} {item.unit}".strip()
        if item.flag:
            text = say("notice.yes" if value else "notice.no", lang)
        elif item.side == "secondary":
            text = say("book.in_secondary", lang, value=text)
        items[device].append(words.say("labelled", label=item.title, text=text))
    return [
        [
            "\n".join(filter(None, (say(f"devices.{each.kind}", lang), each.id, each.bus))),
            words.series(items[each.id]) or say("book.blank", lang),
        ]
        for each in devices
    ]


def current_rows(
    study: Study, relays: Sequence[Relay], levels: Levels, lang: Language
) -> Iterator[list[object]]:
    """At the relays' own buses, then at the far ends of their elements."""
    ends = (bus for relay in relays for _, bus in own_zone(study, relay).ends)
    for bus in dict.fromkeys([*(relay.bus for relay in relays), *ends]):
        if found := levels.get(bus):
            cells = (" / ".join(_kiloamperes(level, name, lang) for level in found) for name in CURRENTS)
            yield [bus, study.bus[bus].kv, *cells]


def _kiloamperes(level: FaultLevel, name: str, lang: Language) -> str:
    if not level.live:
        return say("book.dead", lang)
    amperes = getattr(level, f"{name}_a")
    return "?" if amperes is None else f"{amperes / 1000:.3f}{'?' * level.in_question}"


def setting_row(words: Phrases, relay: Relay, stage: Stage) -> list[object]:
    lang, blank = words.lang, Strong(say("book.blank", words.lang))
    primary = secondary = "" if stage.function == "unit" else blank
    if stage.setting is not None:
        entered = relay.secondary(stage.function, stage.setting)
        primary = words.amount(stage, stage.setting)
        secondary = say("book.no_ratio", lang) if entered is None else words.amount(stage, entered)
    timing = (
        f"{stage.curve.upper()} × {figure(stage.tms or 0.0)}"
        if stage.curve
        else f"{figure(stage.time_s or 0.0)} s"
    )
    options = [] if stage.enabled else [say("book.disabled", lang)]
    for column in (each for each in COLUMNS if each not in _IN_OWN_COLUMNS):
        value, shown = getattr(stage, column), value_of(relay, stage, column, lang)
        if shown is None or (value == "mho" and column == "shape"):
            continue
        if isinstance(value, bool):
            options += [say(f"book.{column}", lang)] * value
        else:
            text = figure(value) if isinstance(value, float) else shown.text
            options.append(say(f"book.{column.rstrip('123')}", lang, value=text))
    is_untimed = not {"time_s", "tms"}.isdisjoint(stage.blanks)
    name = words.stage(stage.function, stage.stage)
    return [name, primary, secondary, blank if is_untimed else timing, words.series(options)]
