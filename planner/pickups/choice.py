"""Chooses one pickup or reach among the limits that the formulas give."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import ceil, floor
from typing import Literal

from ...model import Stage
from ...wording import Text
from ..calculation_sheet import Candidate, candidate
from ..dials import name
from .formulas import Formulas
from .readings import Beyond, Ends

# `fast` is stage I. `graded` is stage II of four, which need not cover its line (7.2.1.5.2).
Role = Literal["fast", "graded", "delayed", "last"]
# Lets a value that is exact by the formula stay so, where the last bits would round it on.
_SLACK = 5e-6
# With no load to bound it, a stage aims at no far end that takes more times the reach of its own end.
_REMOTE_SPAN = 4.0
_LEAST_SHARE = 0.1


class Choice:
    """Limits of selectivity and load hold a stage back; limits of sensitivity draw it out."""

    def __init__(self, stage: Stage, formulas: Formulas, by_rules: Sequence[Candidate]) -> None:
        self._stage, self._formulas = stage, formulas
        self._rules_bar = [each for each in by_rules if (each.bound == "most") == stage.is_distance]
        self._rules_need = [each for each in by_rules if each not in self._rules_bar]
        self._tried: list[Candidate] = []
        self._governing: Candidate | None = None
        self.notes: list[Text] = []

    def _reach(self, limit: Candidate) -> float:
        """Greater is more sensitive, for pickups as for reaches."""
        return limit.value if self._stage.is_distance else 1 / limit.value

    def _note(self, limit: Candidate | None) -> Candidate | None:
        if limit and limit not in self._tried:
            self._tried.append(limit)
        return limit

    def _shortest(self, limits: Iterable[Candidate | None]) -> Candidate | None:
        return min(filter(None, limits), key=self._reach, default=None)

    def _longest(self, limits: Iterable[Candidate | None]) -> Candidate | None:
        return max(filter(None, limits), key=self._reach, default=None)

    def _allows(self, limit: Candidate | None, wanted: Candidate | None) -> bool:
        return not limit or not wanted or self._reach(limit) >= self._reach(wanted) * (1 - _SLACK)

    def _given(self, rule: Text, value: float, *, holds_back: bool) -> Candidate:
        symbol = "Zop" if self._stage.is_distance else "Iop"
        most = holds_back == self._stage.is_distance
        return candidate(rule, "", f"{{{symbol}}}", value, most=most, fault=None, **{symbol: value})

    def _safe(self) -> Candidate | None:
        """Past this the stage would trip on load, or on something else that is no fault."""
        return self._shortest(map(self._note, (self._formulas.clear_of_load(), *self._rules_bar)))

    def fast(self, ends: Ends, outside: Sequence[Beyond]) -> None:
        formulas = self._formulas
        own, limits = self._note(formulas.short_of_own_end(ends.most)), [*self._rules_bar]
        for found in outside:
            if found.clear_of:
                rule = Text.of("settings.next_element", primary=found.pairing.primary.id)
                limit = formulas.outside(rule, found.clear_of)
                # Most primaries begin at the far bus, and only repeat that fault.
                if not self._allows(limit, own):
                    limits.append(limit)
        usable = [each for each in map(self._note, limits) if each and not self._leaves_no_reach(each, own)]
        if len(usable) < len(limits):
            self.notes.append(Text("settings.no_reach_clears"))
        if own or usable:
            self._governing = self._shortest([own, *usable, self._note(formulas.clear_of_load())])
        if (need := self._longest(map(self._note, self._rules_need))) and not self._allows(
            self._governing, need
        ):
            self._governing = need
        close_in = ends.close_in if self._stage.function == "phase_current" else None
        if close_in and not self._allows(self._governing, self._note(formulas.sensitive_close_in(close_in))):
            self.notes.append(Text("settings.no_zone"))

    def _leaves_no_reach(self, limit: Candidate, own: Candidate | None) -> bool:
        """A distance stage that sees a fault behind it measures next to nothing, whatever its reach."""
        return self._stage.is_distance and limit.value < _LEAST_SHARE * (own.value if own else 1.0)

    def delayed(
        self, role: Role, ends: Ends, levels: Sequence[Sequence[Beyond]], earlier: Stage | None, backups: int
    ) -> None:
        """`levels` has, for each primary, its stages to coordinate with, the fastest first."""
        formulas, last = self._formulas, role == "last"
        own = self._note(formulas.sensitive_at_own_end(ends.least)) if ends.least else None
        needed = [None if role == "graded" else own, self._note(formulas.earth_cap()) if last else None]
        needed += map(self._note, self._rules_need)
        if earlier and earlier.setting:
            rule = Text.of("settings.earlier", stage=name(earlier.key))
            needed.append(self._note(self._given(rule, earlier.setting, holds_back=False)))
        need = wish = self._longest(needed)
        load = self._safe()
        if last:
            remote = filter(None, [self._note(formulas.sensitive_beyond(found[0])) for found in levels])
            span = self._reach(load) if load else _REMOTE_SPAN * self._reach(own) if own else 0.0
            wish = self._longest([need, *(each for each in remote if self._reach(each) <= span)])
        limits = [self._against(found, wish) for found in levels]
        if last and not load:
            limits.append(self._instead_of_load(wish, backups))
        chosen = self._shortest([*limits, load if last else None]) or self._longest([wish, own])
        if not self._allows(chosen, need):
            if not all(self._allows(limit, need) for limit in limits):
                self.notes.append(Text("settings.sensitivity_kept"))
            chosen = need
        if not self._allows(load, chosen):
            if not self._allows(load, need):
                self.notes.append(Text("settings.load_kept"))
            chosen = load
        self._governing = chosen if own or load or any(limits) or self._rules_need else None

    def _against(self, levels: Sequence[Beyond], wish: Candidate | None) -> Candidate | None:
        """The first of the primary's stages that leaves the sensitivity wished for, else its last."""
        limit = None
        for found in levels:
            if limit and limit != self._formulas.against(found):
                self._tried[self._tried.index(limit)] = replace(limit, use="passed_over")
            limit = self._note(self._formulas.against(found))
            if self._allows(limit, wish):
                break
        return limit

    def _instead_of_load(self, wish: Candidate | None, backups: int) -> Candidate | None:
        """With no load to stay clear of, a last stage is made no more sensitive than it is, or need be."""
        if self._formulas.minds_load:
            self.notes.append(Text("settings.no_load"))
            if present := self._stage.setting:
                return self._note(self._given(Text("settings.present"), present, holds_back=True))
        room = self._formulas.earth_cap(backups)
        return wish if self._allows(wish, room) else self._note(room)

    def result(self) -> tuple[float | None, tuple[Candidate, ...]]:
        """Pickups go to 1 A and reaches to 0.01 ohm, rounded the way that the governing limit asks."""
        if not (governing := self._governing) or governing.value < 0.01:
            return None, tuple(self._tried)
        value = rounded(governing, 100 if self._stage.is_distance else 1)
        binding = [
            each for each in self._tried if each.use != "passed_over" and _meets(governing.value, each)
        ]
        if not all(_meets(value, each) for each in binding):
            value = rounded(governing, 10_000)
        return value, tuple(judged(each, value, each == governing) for each in self._tried)


def rounded(limit: Candidate, per_unit: int) -> float:
    scaled = limit.value * per_unit
    steps = floor(scaled * (1 + _SLACK)) if limit.bound == "most" else ceil(scaled * (1 - _SLACK))
    return max(steps, 1) / per_unit


def _meets(value: float, limit: Candidate) -> bool:
    slack = 2 * _SLACK * limit.value
    return value <= limit.value + slack if limit.bound == "most" else value >= limit.value - slack


def judged(limit: Candidate, value: float, governs: bool) -> Candidate:
    if limit.use == "passed_over":
        return limit
    return replace(limit, use="governs" if governs else "met" if _meets(value, limit) else "not_met")
