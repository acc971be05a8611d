"""The rows of a notice: ratios, then every stage's values as they are entered in the relay."""

from collections.abc import Iterator
from math import isclose
from typing import NamedTuple

from ....loader.spelling import CURVES
from ....loader.values.item_names import item_name
from ....loader.values.units import RATED_SECONDARY_V
from ....model import Relay, Stage, StageKey, Study
from ....wording import Language, say
from ...tables import figure
from ..device_data import relay_values

COLUMNS = (
    "enabled", "pickup_a", "reach_ohm", "shape", "resistance_ohm", "blinder_ohm", "curve", "tms",
    "coupler_time_s", "time_s", "all_sides_time_s", "time1_s", "trips1", "time2_s", "trips2", "time3_s",
    "trips3", "directional", "undervoltage_pu", "negative_voltage_pu", "swing_blocking", "while_closed",
    "dependable",
)  # fmt: skip
_RATIOS = {"ct_ratio": "ct_rating_a", "earth_ct_ratio": "earth_ct_rating_a", "vt_ratio": ""}
NOTHING = "-"


class Value(NamedTuple):
    """`side` is primary, secondary or empty."""

    text: str
    unit: str = ""
    side: str = ""
    remark: str = ""


class Item(NamedTuple):
    name: str
    old: str
    new: Value
    changed: bool
    cell: tuple[StageKey, str] | None = None


def whole(number: float) -> str:
    """Every digit that counts, and no exponent."""
    return f"{float(f'{number:.12g}'):.12f}".rstrip("0").rstrip(".") if number < 1 else f"{number:.12g}"


def ratio_text(relay: Relay | None, column: str) -> str:
    if relay is None or (ratio := getattr(relay, column)) is None:
        return ""
    if column == "vt_ratio":
        return f"{whole(ratio / 10)}kV/100V"
    rating_a = getattr(relay, _RATIOS[column])
    return f"{whole(ratio * rating_a)}/{whole(rating_a)}" if rating_a else whole(ratio)


def has_changed(study: Study, before: Study, relay: str) -> bool:
    """Whether anything that is entered in the relay differs. Limits for the planner are not."""

    def entered(each: Study) -> object:
        stages = [
            (s.key, [s.is_directional if c == "directional" else getattr(s, c) for c in COLUMNS])
            for s in each.stages_of[relay]
        ]
        own = each.relay[relay]
        # A switch that is left out is off.
        devices = sorted(
            (v.kind.name, v.item.name, v.value)
            for v in relay_values(each, relay)
            if v.value or not v.item.flag
        )
        return (
            stages,
            [getattr(own, column) for column in _RATIOS],
            devices,
            set(own.voltage_from) or {own.bus},
        )

    return relay not in before.relay or entered(study) != entered(before)


def value_of(relay: Relay, stage: Stage | None, column: str, lang: Language) -> Value | None:
    """None where the stage has no such value."""
    if stage is None or (value := getattr(stage, column)) is None or value == ():
        return None
    if isinstance(value, bool):
        return Value(say("notice.on" if value else "notice.off", lang))
    if isinstance(value, tuple):
        return Value("; ".join(value))
    if isinstance(value, str):
        named = {
            "curve": CURVES.name(value, lang),
            "shape": column == "shape" and say(f"notice.{value}", lang),
        }
        return Value(named.get(column) or value)
    if column in RATED_SECONDARY_V:
        volts = figure(exact_v := value * RATED_SECONDARY_V[column])
        if isclose(float(volts), exact_v, rel_tol=1e-9):
            return Value(volts, "V")
        return Value(whole(value), "pu", remark=say("notice.in_volts", lang, volts=f"{exact_v:.4g}"))
    if not column.endswith(("_a", "_ohm")):
        return Value(whole(value), "s" if column.endswith("_s") else "")
    unit = "A" if column.endswith("_a") else "Ω"
    if (secondary := relay.secondary(stage.function, value)) is None:
        return Value(whole(value), unit, "primary", say("notice.own_no_ratio", lang))
    return Value(
        figure(secondary), unit, "secondary", say("notice.primary_is", lang, value=whole(value), unit=unit)
    )


def items(study: Study, before: Study | None, relay: Relay, lang: Language) -> Iterator[Item]:
    former = before.relay.get(relay.id) if before else None
    for column in _RATIOS:
        if new := ratio_text(relay, column):
            changed = bool(former) and getattr(former, column) != getattr(relay, column)
            yield Item(say(f"notice.{column}", lang), ratio_text(former, column), Value(new), changed)
    old = {each.key: each for each in before.stages_of[relay.id]} if before and former else {}
    for stage in study.stages_of[relay.id]:
        was = old.pop(stage.key, None)
        for column in COLUMNS:
            values = value_of(former or relay, was, column, lang), value_of(relay, stage, column, lang)
            if shown := _shown(stage, was, column, *values, lang):
                name = item_name(stage.function, stage.stage, column, lang)
                changed = before is not None and values[0] != values[1]
                yield Item(name, *shown, changed, (stage.key, column))
    for gone in old.values():
        state = say("notice.on" if gone.enabled else "notice.off", lang)
        off = Value(say("notice.off", lang), remark=say("notice.own_stage_gone", lang))
        yield Item(
            item_name(gone.function, gone.stage, "enabled", lang), state, off, True, (gone.key, "enabled")
        )


def _shown(
    stage: Stage, was: Stage | None, column: str, old: Value | None, new: Value | None, lang: Language
) -> tuple[str, Value] | None:
    """The old and the new cell, or None for a row that would say nothing."""
    both = [each for each in (stage, was) if each]
    if column == "dependable" and not any(each.dependable for each in both):
        return None
    if column == "shape" and not any(
        each.is_distance and (each.shape != "mho" or each.resistance_ohm) for each in both
    ):
        return None
    if column == "directional" and was and was.is_directional != stage.is_directional:
        states = [say("notice.on" if each.is_directional else "notice.off", lang) for each in both]
        return states[1], Value(states[0])
    if column in stage.blanks:
        if stage.enabled:
            return old_cell(old, old and old._replace(side=""), lang), Value(
                "", remark=say("notice.unset", lang)
            )
        if column in ("pickup_a", "reach_ohm"):
            return old_cell(old, None, lang), Value(say("notice.off", lang))
    if new is not None:
        return old_cell(old, new, lang), new
    if old is None or column == "directional":
        return None
    # An old value beside an empty new one would be taken as unchanged, by a reader as by the loader.
    remark = say("notice.own_item_gone", lang)
    if old.unit:
        remark = say("notice.gone_from", lang, gone=remark, value=old.text, unit=old.unit)
    return NOTHING, Value(NOTHING, remark=remark)


def old_cell(old: Value | None, new: Value | None, lang: Language) -> str:
    """With its unit and side, where those are not the row's."""
    if old is None:
        return ""
    if new and (old.unit, old.side) == (new.unit, new.side):
        return old.text
    return " ".join(filter(None, (old.text, old.unit, old.side and say(f"notice.{old.side}", lang))))
