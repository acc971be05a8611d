"""A setting group's elements as stages, in the relay's secondary units."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from ....model.protection import Function
from ...spelling import CURVES, key
from ...values.units import USUAL_HZ
from .directions import direction
from .group import Doubt, Group, is_off, is_usual, number
from .names import Element, element_of
from .text import Setting
from .trips import Condition, Trips, Way

_LEAST = 1e-9
_LAST_STAGE = 10
_FUNCTIONS: dict[tuple[bool, str], Function] = {
    (False, "P"): "phase_current",
    (False, "G"): "earth_current",
    (False, "N"): "earth_current",
    (True, "P"): "phase_distance",
    (True, "G"): "earth_distance",
}
# What a selectable element of the 400 series measures: the line's greatest phase current, or its 3I0.
_QUANTITIES = {"IMAXL": "P", "LIMAXM": "P", "3I0L": "G", "LIGFIM": "G"}


@dataclass
class Found:
    """A stage. `values` are by column, each with the setting that gave it."""

    element: Element
    function: Function
    pickup: Setting
    stage: int = 0
    values: dict[str, tuple[object, Setting]] = field(default_factory=dict)
    doubts: list[Doubt] = field(default_factory=list)

    @property
    def enabled(self) -> bool:
        return "enabled" not in self.values


class _Timing(NamedTuple):
    """In the order of preference: what is sure, then what is fast."""

    unsure: bool
    curve: bool
    delay: float
    directional: bool
    way: Way
    doubts: list[Doubt]

    def covers(self, other: "_Timing") -> bool:
        sooner = self.delay <= other.delay and (other.curve or not self.curve)
        return sooner and (other.directional or not self.directional)


def find_stages(group: Group, trips: Trips) -> list[Found]:
    """What cannot be told as a stage is added to the group's doubts."""
    ways: dict[Element, list[Way]] = defaultdict(list)
    for way in trips.ways:
        for element in {output.element for output in way.outputs}:
            ways[element].append(way)
        if not way.outputs and not any(_means(each, "no_fault") for each in way.conditions):
            group.doubts += [Doubt(each.equation, "sel_other_trip", each.bit) for each in way.conditions]
            if not way.conditions:
                group.doubts += [Doubt(each, "sel_logic") for each in group.every("trip")[:1]]
    found = [stage for each in group.elements() if (stage := _stage(group, each, ways[each]))]
    found = _numbered(group, found)
    _ask_of_unmodelled(group, [each for each in found if each.enabled])
    for each in found:
        group.doubts += [doubt._replace(function=each.function, stage=each.stage) for doubt in each.doubts]
    return found


def _means(condition: Condition, meaning: str) -> bool:
    return condition.meaning is not None and condition.meaning.name == meaning


def _stage(group: Group, element: Element, ways: list[Way]) -> Found | None:
    shape, *others = group.shapes(element)
    pickup, quantity = group.get("pickup", shape), group.get("quantity", element)
    assert pickup
    channel = _QUANTITIES.get(quantity.word, "") if quantity else element.channel
    function = _FUNCTIONS.get((element.kind == "21", channel))
    ahead = [way for way in ways if all(each.direction != "R" for each in way.outputs)]
    if ways and (function is None or len(ahead) < len(ways)):
        group.doubts.append(Doubt(pickup, "sel_reverse" if function else "sel_element"))
    if function is None or (not ahead and direction(group, element) == "R"):
        return None
    if (setting := group.amount(pickup, _LEAST)) is None:
        return None
    stage = Found(element, function, pickup)
    stage.values["reach_ohm" if element.kind == "21" else "pickup_a"] = setting, pickup
    if not ahead:
        stage.values["enabled"] = False, group.get("trip", "TR") or pickup
        return stage
    _time(group, stage, ahead)
    if element.kind == "21":
        _zone(group, stage, shape)
        stage.doubts += [Doubt(group.get("pickup", each) or pickup, "sel_two_shapes") for each in others]
    return stage


def _timing(group: Group, stage: Found, way: Way) -> _Timing:
    own = [each for each in way.outputs if each.element == stage.element]
    channel = "G" if stage.function.startswith("earth") else "P"
    facing = [c for c in way.conditions if c.meaning and c.meaning[:2] == ("forward", channel)]
    doubts = [Doubt(c.equation, "sel_condition", c.bit) for c in way.conditions if c not in facing]
    for other in sorted({each.element for each in way.outputs} - {stage.element}):
        doubts.append(Doubt(group.get("torque", stage.element) or stage.pickup, "sel_condition", str(other)))
    if any(each.direction == "?" for each in own):
        doubts.append(Doubt(stage.pickup, "sel_direction", kind="assumed", column="directional"))
    delays = [group.amount(timer) for timer in way.timers]
    curve, delay = any(each.curve for each in own), sum(filter(None, delays))
    if way.untimed or None in delays:
        way = way._replace(untimed=True)
        doubts.append(Doubt(stage.pickup, "sel_no_timing", kind="missing", column="time_s"))
    elif curve and delay:
        doubts.append(Doubt(way.timers[-1], "sel_unmodelled"))
    directional = bool(facing) or any(each.direction != "N" for each in own)
    return _Timing(bool(doubts), curve, delay, directional, way, doubts)


def _time(group: Group, stage: Found, ways: list[Way]) -> None:
    best, *others = sorted((_timing(group, stage, way) for way in ways), key=lambda each: each[:4])
    stage.doubts += best.doubts
    for other in others:
        if best.unsure or not best.covers(other):
            stage.doubts += other.doubts or [Doubt(stage.pickup, "sel_several_ways")]
    if best.directional and stage.element.kind != "21":
        stage.values["directional"] = True, stage.pickup
    if best.curve:
        _curve(group, stage)
    elif best.way.untimed:
        stage.values["pending"] = True, stage.pickup
    else:
        source = max(best.way.timers, key=lambda each: number(each) or 0.0, default=None)
        time_s = best.delay
        if source and time_s and group.family.in_cycles:
            time_s = round(time_s / _frequency_hz(group, stage, source), 9)
        stage.values["time_s"] = float(time_s), source or group.get("trip", "TR") or stage.pickup


def _frequency_hz(group: Group, stage: Found, timer: Setting) -> float:
    stated = group.get("frequency")
    if (hz := number(stated)) in (50, 60):
        return float(hz or 0)
    if (answer := group.answer("NFREQ")) in ("50", "60"):
        return float(answer)
    stage.doubts.append(Doubt(stated or timer, "sel_frequency", "NFREQ", "assumed", column="time_s"))
    return USUAL_HZ


def _curve(group: Group, stage: Found) -> None:
    curve, dial = group.get("curve", stage.element), group.get("dial", stage.element)
    name = curve and (group.family.u4 if curve.word == "U4" else CURVES.by_key.get(key(f"sel{curve.word}")))
    tms = group.amount(dial, _LEAST)
    if curve and name and dial and tms:
        stage.values |= {"curve": (name, curve), "tms": (tms, dial)}
        return
    stage.values["pending"] = True, stage.pickup
    unknown = Doubt(curve, "sel_curve") if curve and not name else None
    stage.doubts.append(unknown or Doubt(stage.pickup, "sel_no_timing", kind="missing"))


def _zone(group: Group, stage: Found, shape: Element) -> None:
    if shape.kind == "21X":
        stage.values["shape"] = "quadrilateral", stage.pickup
        resistance = group.get("resistance", shape)
        if resistance and (ohm := group.amount(resistance, _LEAST)):
            stage.values["resistance_ohm"] = ohm, resistance
        else:
            stage.values["pending"] = True, stage.pickup
    if stage.function == "phase_distance" and (swings := group.get("swings")):
        if is_off(swings):
            stage.values["swing_blocking"] = False, swings
        elif blocked := group.get("swing_blocking", shape.level):
            stage.values["swing_blocking"] = not is_off(blocked), blocked


def _numbered(group: Group, found: list[Found]) -> list[Found]:
    """A level or zone keeps its number. A second element of that level follows them, and curves come last."""
    taken: dict[Function, set[int]] = defaultdict(set)
    later = []
    for stage in found:
        if stage.element.kind == "51" or stage.element.level in taken[stage.function] | {0}:
            later.append(stage)
        else:
            stage.stage = stage.element.level
            taken[stage.function].add(stage.stage)
    for stage in later:
        stage.stage = max(taken[stage.function], default=0) + 1
        taken[stage.function].add(stage.stage)
    group.doubts += [Doubt(s.pickup, "sel_element") for s in found if s.stage > _LAST_STAGE and s.enabled]
    return [stage for stage in found if stage.stage <= _LAST_STAGE]


def _ask_of_unmodelled(group: Group, stages: list[Found]) -> None:
    """A setting that the study has no place for is a doubt, unless it is at rest or its subject is."""
    for setting, meaning in group.unmodelled:
        if is_usual(setting, meaning):
            continue
        doubt = Doubt(setting, "sel_unmodelled")
        if meaning.of in ("", "unit"):
            group.doubts.append(doubt._replace(function="unit" if meaning.of else None))
            continue
        element = element_of(meaning.of) if meaning.of[0].isdigit() else None
        for stage in stages:
            shape = group.shapes(stage.element)[0]
            if meaning.of == stage.function or element in (stage.element, shape._replace(level=0)):
                stage.doubts.append(doubt)
