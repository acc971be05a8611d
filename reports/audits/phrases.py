"""Faults, settings, reasons and remedies in words."""

from collections.abc import Iterable

from ...faults.batch import spelt_items
from ...model import Check, Fault, Finding, Line, Stage, StageKey, Stretch, Study, Transformer
from ...model.protection import stage_name
from ...model.records import Verdict
from ...wording import Language, Text, say
from ..tables import figure
from .selection import Point

# Shapes that a Chinese Windows console can show too.
MARKS: dict[Verdict, str] = {"none": "×", "unknown": "?", "partial": "△", "full": "√"}
COLOURS: dict[Verdict, str] = {
    "none": "#C62828",
    "unknown": "#6A4FB6",
    "partial": "#B86E00",
    "full": "#2E7D32",
}


class Phrases:
    def __init__(self, study: Study, lang: Language) -> None:
        self.study = study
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

    def verdict(self, verdict: Verdict) -> str:
        return f"{MARKS[verdict]} {self.term(verdict)}"

    def stage(self, function: str, number: int) -> str:
        return self.term("unit") if function == "unit" else stage_name(function, number).say(self.lang)

    def named(self, key: StageKey) -> str:
        return f"{key.relay} {self.stage(key.function, key.stage)}"

    def title(self, point: Point) -> str:
        pair, check = point
        backup = self.named(StageKey(pair.backup, check.function, check.stage)) if check else pair.backup
        return self.say("behind" if pair.behind else "over", backup=backup, primary=pair.primary)

    def amount(self, stage: Stage | Check | StageKey, value: float) -> str:
        return f"{figure(value)} {'Ω' if stage.function.endswith('distance') else 'A'}"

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
        element = self.study.element.get(fault.on)
        if isinstance(element, Line):
            values = {
                "percent": round(fault.at * 100, 1) + 0.0,
                "km": round(fault.at * element.length_km, 2) + 0.0,
            }
            return self.say("on_line", on=fault.on, bus=element.from_bus, **values)
        if isinstance(element, Transformer) and fault.toward != fault.on:
            buses = {"high": element.hv_bus, "toward": fault.toward or element.lv_bus}
            return self.say("in_transformer", on=fault.on, percent=round(fault.at * 100, 1) + 0.0, **buses)
        return self.say("at", on=fault.on)

    def fault(self, fault: Fault) -> str:
        text = self.say(
            "fault", type=self.term(fault.type), place=self.place(fault), mode=self.mode(fault.mode)
        )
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
        return ("; " if self.lang == "en" else "；").join(parts)

    def why(self, point: Point) -> str:
        pair, check = point
        if check is None or check.witness is None:
            return self.sentences((check or pair).missing)
        seen = check.witness
        stage = self.study.stage(StageKey(pair.backup, check.function, check.stage))
        values: dict[str, object] = {"backup": pair.backup, "primary": pair.primary}
        if seen.primary.stage and seen.primary.time_s is not None:
            values["primary"] = self.named(seen.primary.stage)
        if seen.test == "time":
            entry = "why_alone" if seen.primary.time_s is None else "why_late"
            times = {"backup_s": seen.backup.time_s, "primary_s": seen.primary.time_s}
            values |= {name: value and round(value, 3) for name, value in times.items()}
            values["step_s"] = self.study.options.time_step_s
        else:
            entry = f"why_{seen.test}"
            amounts = {"measured": seen.compared, "limit": seen.limit, "setting": stage.setting or 0.0}
            values |= {name: self.amount(check, value) for name, value in amounts.items()}
            values["bound"] = self.say("at_most" if stage.is_distance else "at_least")
        return self.sentences([self.say(entry, **values), *check.missing])

    def remedy(self, check: Check | None) -> str:
        if check is None or (cure := check.remedy) is None:
            return ""
        ways, warning = [], None
        if (value := cure.pickup_a or cure.reach_ohm) is not None:
            # In full, since a rounded remedy may fall just short.
            way = self.say("set_pickup" if cure.pickup_a else "set_reach", value=f"{value:.10g}")
            if cure.near_sensitivity is not None and cure.near_sensitivity_after is not None:
                costs = {
                    "before": f"{cure.near_sensitivity:.2f}",
                    "after": f"{cure.near_sensitivity_after:.2f}",
                }
                way = self.say("at_a_cost", way=way, **costs)
                if cure.near_sensitivity_after < 1 <= cure.near_sensitivity and self._is_delayed(check):
                    warning = self.say("falls_short")
            ways.append(way)
        if (value := cure.tms or cure.time_s) is not None:
            ways.append(self.say("set_tms" if cure.tms else "set_time", value=f"{value:.10g}"))
        if not ways:
            return self.say("no_remedy")
        way = self.say("either", a=ways[0], b=ways[1]) if ways[1:] else ways[0]
        return self.sentences([self.say("remedy", way=way), warning])

    def _is_delayed(self, check: Check) -> bool:
        """An instantaneous stage is meant to fall short of the end of its line."""
        key = check.witness and check.witness.backup.stage
        return bool(key and ((stage := self.study.stage(key)).curve or stage.time_s))

    def buses(self, buses: tuple[str, ...], load_mw: float | None) -> str:
        names = self.say("list", items=buses[:6])
        names = self.say("and_more", names=names, count=len(buses) - 6) if buses[6:] else names
        return names if load_mw is None else self.say("with_load", names=names, mw=round(load_mw, 1) + 0.0)

    def loss(self, check: Check | None) -> str:
        if check is None or (loss := check.loss) is None:
            return ""
        lost = (
            self.say("loses", what=self.buses(loss.buses, loss.excess_mw))
            if loss.buses
            else self.say("no_loss")
        )
        return self.sentences([lost, self.say("saved") if loss.saved_by_sequence else None])

    def status(self, point: Point) -> str:
        if not point.accepted:
            return ""
        return self.say("proposed" if point.check and point.check.proposed else "accepted")

    def subject(self, finding: Finding) -> str:
        if finding.function and finding.stage:
            return f"{finding.subject} {self.stage(finding.function, finding.stage)}"
        return finding.subject

    def finding(self, finding: Finding) -> str:
        where = finding.witness and self.say("for_fault", fault=self.fault(finding.witness))
        waiver = finding.waiver and self.say("waived", reason=finding.waiver)
        return self.sentences([finding.detail, where, *finding.missing, waiver])
