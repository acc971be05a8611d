"""Stages, settings, modes and faults in words."""

from collections.abc import Iterable, Sequence

from ...faults.batch import spelt_items
from ...model import (
    Check,
    Fault,
    Line,
    Stage,
    StageKey,
    Stretch,
    Study,
    Transformer,
)
from ...model.protection import stage_name
from ...model.records import Verdict
from ...wording import Language, Text, say
from ..tables import figure

# Shapes that a Chinese Windows console can show too.
MARKS: dict[Verdict, str] = {"none": "×", "unknown": "?", "partial": "△", "full": "√"}
COLOURS: dict[Verdict, str] = {
    "none": "#C62828",
    "unknown": "#6A4FB6",
    "partial": "#B86E00",
    "full": "#2E7D32",
}


def unit_of(stage: Stage | Check | StageKey) -> str:
    return "Ω" if stage.function.endswith("distance") else "A"


class Words:
    """`source` are the arguments by which a command names the study."""

    def __init__(self, study: Study, lang: Language, source: Sequence[str] = ("STUDY",)) -> None:
        self.study, self.source = study, source
        self.lang: Language = lang
        self._listed = {mode.id for mode in study.modes}

    def say(self, entry: str, /, **values: object) -> str:
        figures = {
            name: figure(value) if isinstance(value, float) else value for name, value in values.items()
        }
        return say(f"phrases.{entry}", self.lang, **figures)

    def term(self, name: str) -> str:
        return say(f"terms.{name}", self.lang)

    def sentences(self, parts: Iterable[str | Text | None]) -> str:
        worded = (part.say(self.lang) if isinstance(part, Text) else part for part in parts if part)
        return (" " if self.lang == "en" else "").join(worded)

    def series(self, parts: Iterable[str]) -> str:
        return ("; " if self.lang == "en" else "；").join(parts)

    def some(self, names: Iterable[str], most: int | None) -> str:
        """Each name once, and no more than `most` of them."""
        found = tuple(dict.fromkeys(names))
        shown = self.say("list", items=found[:most])
        return (
            self.say("and_others", names=shown, count=len(found) - most) if most and found[most:] else shown
        )

    def verdict(self, verdict: Verdict) -> str:
        return f"{MARKS[verdict]} {self.term(verdict)}"

    def stage(self, function: str, number: int) -> str:
        return self.term("unit") if function == "unit" else stage_name(function, number).say(self.lang)

    def named(self, key: StageKey) -> str:
        return f"{key.relay} {self.stage(key.function, key.stage)}"

    def amount(self, stage: Stage | Check | StageKey, value: float) -> str:
        return f"{figure(value)} {unit_of(stage)}"

    def setting(self, stage: Stage) -> str:
        parts = [] if stage.setting is None else [self.amount(stage, stage.setting)]
        if stage.curve:
            parts.append(f"{stage.curve.upper()} × {figure(stage.tms or 0.0)}")
        elif stage.time_s is not None or stage.function == "unit":
            parts.append(f"{figure(stage.time_s or 0.0)} s")
        return ", ".join(parts)

    def mode(self, name: str | None) -> str:
        sources = (name or "").partition(";")[0].rstrip("*")
        if name in self._listed or sources not in ("strong", "weak"):
            return self.say("mode", name=name)
        items = [self.say(f"mode_{kind}", element=element) for kind, element in spelt_items(name or "")]
        return self.say("list", items=(self.term(sources), *items))

    def place(self, fault: Fault) -> str:
        element, percent = self.study.element.get(fault.on), round(fault.at * 100, 1) + 0.0
        end = {0.0: 0, 100.0: 1}.get(percent)
        if isinstance(element, Line):
            if end is not None:
                return self._line_end(element, element.buses[end])
            km = round(fault.at * element.length_km, 2) + 0.0
            return self.say("on_line", on=fault.on, bus=element.from_bus, percent=percent, km=km)
        if isinstance(element, Transformer) and fault.toward != fault.on:
            toward = self._side(element, fault.toward or element.lv_bus)
            if end is not None:
                return self.say("at_terminal", on=fault.on, side=toward if end else self.term("high_side"))
            return self.say("in_transformer", on=fault.on, percent=percent, side=toward)
        return self.say("at", on=fault.on)

    def _line_end(self, line: Line, bus: str) -> str:
        """A fault is close-in only where a relay stands at that end."""
        entry = "close_in" if (line.id, bus) in self.study.relays_on else "line_end"
        return self.say(entry, on=line.id, bus=bus)

    def _side(self, transformer: Transformer, bus: str) -> str:
        return self.term("medium_side" if bus == transformer.mv_bus else "low_side")

    def fault(self, fault: Fault) -> str:
        type = self.term(fault.type)
        type = self.say("through", type=type, ohm=fault.resistance_ohm) if fault.resistance_ohm else type
        text = self.say("fault", type=type, place=self.place(fault), mode=self.mode(fault.mode))
        return self.say("with_open", fault=text, relays=fault.open) if fault.open else text

    def stretches(self, stretches: Iterable[Stretch]) -> str:
        parts = []
        for each in stretches:
            element = self.study.element.get(each.on)
            span = {"on": each.on, "start": round(each.start * 100), "end": round(each.end * 100)}
            if isinstance(element, Line | Transformer):
                entry = (
                    "spot" if span["start"] == span["end"] else "stretch_km" if each.length_km else "stretch"
                )
                part = self.say(entry, km=round(each.length_km, 1) + 0.0, bus=element.buses[0], **span)
                parts.append(self.say("toward", stretch=part, bus=each.toward) if each.toward else part)
            else:
                parts.append(each.on)
        return self.series(parts)
