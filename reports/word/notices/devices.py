"""The rows of a notice beside its stages: where its voltage comes from, and its devices' items."""

from collections.abc import Iterator

from ....model import Relay, Study, Transformer
from ....wording import Language, Text, say
from ....wording.text import catalogue
from ...tables import figure
from ..device_data import DeviceValue, relay_values
from .items import NOTHING, Item, Value, old_cell, whole

# What the rules need to know of the plant. Nobody enters it in the relay.
_PLANT = {
    "load_angle_deg", "withstand_a", "clearing_time_s", "duration_s", "closing_time_s", "large_plant",
    "ct_rated_a", "unbalance_a", "unbalance_v", "charges_transformer", "starting_current_a",
    "starting_time_s", "waits_for_reclosing", "load_side", "max_load_a", "unearthed", "rated_a",
    "reactor_ratio", "parallel_units", "series_groups", "fused", "failed_fraction", "rated_phase_v",
    "unit_rated_a", "separation_time_s", "generator_voltage_time_s", "generator_frequency_time_s",
}  # fmt: skip


def device_items(study: Study, before: Study | None, relay: Relay, lang: Language) -> Iterator[Item]:
    new = _values(study, relay, lang)
    old = _values(before, before.relay[relay.id], lang) if before and relay.id in before.relay else {}
    for name, value in new.items():
        was = old.pop(name, None)
        yield Item(name, old_cell(was, value, lang), value, before is not None and was != value)
    for name in old:
        yield Item(name, NOTHING, Value(NOTHING, remark=say("notice.own_item_gone", lang)), True)


def _name(kind: str, item: str, lang: Language) -> str:
    """The loader knows each of these names, many of them from its list `relaygraph.csv`."""
    if f"{kind}_{item}" in catalogue("notice_items"):
        return say(f"notice_items.{kind}_{item}", lang)
    return say("notice_items.of_device", lang, kind=Text(f"devices.{kind}"), item=Text(f"devices.{item}"))


def _values(study: Study, relay: Relay, lang: Language) -> dict[str, Value]:
    found: dict[str, Value] = {}
    if set(relay.voltage_from) - {relay.bus}:
        element = study.element[relay.element]
        if isinstance(element, Transformer) and set(relay.voltage_from) == set(element.buses):
            found[say("notice_items.other_sides", lang)] = Value(say("notice.on", lang))
        else:
            found[say("notice_items.voltage_from", lang)] = Value("; ".join(relay.voltage_from))
    values = relay_values(study, relay.id)
    for each in values:
        name = _name(each.kind.name, each.item.name, lang)
        if any(other.kind is each.kind and other.device != each.device for other in values):
            name = f"[{each.device}] {name}"
        found[name] = _value(relay, each, lang)
    return found


def _value(relay: Relay, each: DeviceValue, lang: Language) -> Value:
    item, is_plant = each.item, each.item.name in _PLANT
    remark = say("notice.own_plant_data", lang) if is_plant else ""
    if item.flag:
        words = ("no", "yes") if is_plant else ("off", "on")
        return Value(say(f"notice.{words[bool(each.value)]}", lang), remark=remark)
    if item.unit != "A" or is_plant:
        return Value(whole(each.value), item.unit, item.side or "", remark)
    # The gap, and a device that belongs at a bus, have CTs of their own, which the study does not hold.
    on_own_ct = each.kind.at == "bus" or item.name == "gap_pickup_a"
    function = "earth_current" if "earth" in item.name else "phase_current"
    if on_own_ct or (secondary := relay.secondary(function, each.value)) is None:
        return Value(whole(each.value), "A", "primary", say("notice.own_no_ratio", lang))
    primary = say("notice.primary_is", lang, value=whole(each.value), unit="A")
    return Value(figure(secondary), "A", "secondary", primary)
