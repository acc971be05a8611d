"""Chooses one pickup or reach among the limits that the formulas give."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Literal

from ...model import Relay, Stage
from ...wording import Text
from ..calculation_sheet import SLACK, Candidate, entered, judged, meets, setting_column, single
from .formulas import BEST_RESET_RATIO, Formulas
from .readings import Beyond, Ends

# `fast` is stage I. `graded` is stage II of four, which need not cover its line (7.2.1.5.2).
Role = Literal["fast", "graded", "delayed", "last"]
# With no load to bound it, a stage aims at no far end that takes more times the reach of its own end.
_REMOTE_SPAN = 4.0
_LEAST_SHARE = 0.1
# Our own figure: two reaches within 1 % are alike.
_ALIKE = 1.01


class Choice:
    """Limits of selectivity and load hold a stage back; limits of sensitivity draw it out."""

    def __init__(
        self,
        relay: Relay,
        stage: Stage,
        formulas: Formulas,
        by_rules: Sequence[Candidate],
        backup: float | None,
    ) -> None:
        """`backup` is the most sensitive given setting of the function, if this is its final stage."""
        self._relay, self._stage, self._formulas = relay, stage, formulas
        self._backup = self._given(Text("settings.backup_now"), backup, holds_back=False) if backup else None
        self._kept: Candidate | None = None
        self._eased = False
        # What rounding should not cross, the weightiest first.
        self._musts: list[Candidate | None] = []
        self._rules_bar = [each for each in by_rules if (each.bound == "most") == stage.is_distance]
        self._rules_need = [each for each in by_rules if each not in self._rules_bar]
        self._tried: list[Candidate] = []
        self._governing: Candidate | None = None
        self.notes: list[Text] = []

    def _reach(self, limit: Candidate) -> float:
        """Greater is more sensitive, for pickups as for reaches."""
        return limit.value if self._stage.is_distance else 1 / limit.value

    def _note(self, limit: Candidate | None) -> Candidate | None:
        if limit and not any(each.value == limit.value and each == limit for each in self._tried):
            self._tried.append(limit)
        return limit

    def _shortest(self, limits: Iterable[Candidate | None]) -> Candidate | None:
        return min(filter(None, limits), key=self._reach, default=None)

    def _longest(self, limits: Iterable[Candidate | None]) -> Candidate | None:
        return max(filter(None, limits), key=self._reach, default=None)

    def _allows(self, limit: Candidate | None, wanted: Candidate | None) -> bool:
        return not limit or not wanted or self._reach(limit) >= self._reach(wanted) * (1 - SLACK)

    def _given(self, rule: Text, value: float, *, holds_back: bool) -> Candidate:
        return single(rule, "", self._stage, value, most=holds_back == self._stage.is_distance)

    def _safe(self) -> Candidate | None:
        """Past this the stage would trip on load, or on something else that is no fault."""
        load = self._note(self._formulas.clear_of_load())
        least = self._formulas.clear_of_load(BEST_RESET_RATIO)
        if load and least != load and not self._allows(load, self._kept):
            # Our cautious reset ratio is no reason to give up backup.
            self._pass_over(load)
            self.notes.append(Text.of("settings.reset_ratio", ratio=BEST_RESET_RATIO))
            load, self._eased = least, True
        return self._shortest(map(self._note, (load, *self._rules_bar)))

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
        self._kept = self._note(self._backup)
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
        own = self._own_end(ends)
        needed = [None if role == "graded" else own, self._note(formulas.earth_cap()) if last else None]
        needed += map(self._note, self._rules_need)
        if earlier and earlier.setting:
            needed.append(self._note(formulas.as_sensitive_as(earlier)))
        self._kept = self._backup_to_keep(levels, last=last)
        need = wish = self._longest([*needed, self._kept])
        load = self._safe()
        self._musts = [load, need]
        if last:
            ahead = (found[0] for found in levels if not found[0].pairing.pair.behind)
            remote = filter(None, [self._note(formulas.sensitive_beyond(found)) for found in ahead])
            span = self._reach(load) if load else _REMOTE_SPAN * self._reach(own) if own else 0.0
            within = (each for each in remote if self._reach(each) <= span and self._entered(each))
            wish = self._longest([need, *within])
            if (further := self._past(earlier, levels)) and self._reach(further) <= span:
                wish = self._longest([wish, self._note(further)])
        limits = [self._against(found, wish, last=last) for found in levels]
        if last and not load:
            limits.append(self._instead_of_load(wish, backups))
        chosen = self._shortest([*limits, load if last else None]) or self._longest([wish, own])
        if last and self._stage.is_distance and any(each.use == "passed_over" for each in self._tried):
            # It reaches past the next stage II for the sake of backup, so no further than that takes.
            chosen = self._shortest([chosen, wish])
        if self._eased:
            chosen = self._shortest([chosen, need])
        if not self._allows(chosen, need):
            if not all(self._allows(limit, need) for limit in limits):
                self.notes.append(
                    Text("settings.backup_kept" if need is self._kept else "settings.sensitivity_kept")
                )
            chosen = need
        if not self._allows(load, chosen):
            if not self._allows(load, self._longest(needed)):
                self.notes.append(Text("settings.load_kept"))
            chosen = load
        self._governing = chosen if own or load or any(limits) or self._rules_need else None

    def _past(self, earlier: Stage | None, levels: Sequence[Sequence[Beyond]]) -> Candidate | None:
        """An aim for a last distance stage that the next stage II would leave the same as the one before."""
        if not (earlier and (ohm := earlier.reach_ohm)):
            return None
        first = self._shortest(self._formulas.against(found[0]) for found in levels)
        return self._formulas.further_than(earlier) if first and first.value <= _ALIKE * ohm else None

    def _own_end(self, ends: Ends) -> Candidate | None:
        """Where the relay takes no setting that is sensitive enough, it rests on the far end's opening."""
        own = self._note(self._formulas.sensitive_at_own_end(ends.least)) if ends.least else None
        if own and ends.least_opened and not self._entered(own):
            opened = self._formulas.sensitive_at_own_end(ends.least_opened)
            if not self._allows(opened, own):
                self._pass_over(own)
                self.notes.append(Text("settings.after_opening"))
                return self._note(opened)
        return own

    def _backup_to_keep(self, levels: Sequence[Sequence[Beyond]], *, last: bool) -> Candidate | None:
        """Each next element that the stage sees is backed up to its end, or else as far as it is now."""
        if not self._backup:
            return None
        at_edge = last and self._stage.is_distance and not levels and self._formulas.ends_at_load
        if at_edge or self._formulas.backs_up_unpaired(found[0].pairing.zone for found in levels):
            return self._note(self._backup)
        seen = (found for found in levels if any(e.remote or e.opened or e.clear_of for e in found))
        each = (self._shortest([self._formulas.sensitive_beyond(found[0]), self._backup]) for found in seen)
        return self._note(self._longest(each))

    def _pass_over(self, limit: Candidate) -> None:
        self._tried[self._tried.index(limit)] = replace(limit, use="passed_over")

    def _against(self, levels: Sequence[Beyond], wish: Candidate | None, *, last: bool) -> Candidate | None:
        """The first of the primary's stages that leaves the sensitivity wished for, else its last."""
        limit = None
        for found in levels:
            later = self._formulas.against(found)
            if limit and limit != later:
                self._pass_over(limit)
            limit = self._note(later)
            if self._allows(limit, wish):
                return limit
        if last and limit and all(each.function == "unit" for each in levels[-1].pairing.covering):
            # A unit protection has no later stage to fall back on, and nothing else backs it up.
            remote = self._formulas.sensitive_beyond(levels[-1])
            if remote and self._allows(wish, remote) and not self._allows(limit, remote):
                self._pass_over(limit)
                return None
        return limit

    def _instead_of_load(self, wish: Candidate | None, backups: int) -> Candidate | None:
        """With no load to stay clear of, a last stage is made no more sensitive than it is, or need be."""
        if self._formulas.minds_load:
            self.notes.append(Text("settings.no_load"))
            if present := self._stage.setting:
                return self._note(self._given(Text("settings.present"), present, holds_back=True))
        room = self._formulas.earth_cap(backups)
        return wish if self._allows(wish, room) else self._note(room)

    def _entered(self, limit: Candidate) -> float | None:
        return entered(self._relay, self._stage, setting_column(self._stage), limit)

    def _value(self, governing: Candidate) -> float | None:
        """The step on the governing limit's side, unless only the other keeps a weightier limit."""
        value = self._entered(governing)
        other = self._entered(replace(governing, bound="least" if governing.bound == "most" else "most"))
        if value is None:
            holds_back = (governing.bound == "most") == self._stage.is_distance
            self.notes.append(Text("settings.out_of_range"))
            return None if holds_back else other
        musts = [each for each in self._musts if each and meets(governing.value, each)]
        steps = filter(None, (value, other))
        return max(steps, key=lambda step: [meets(step, each) for each in musts])

    def result(self) -> tuple[float | None, tuple[Candidate, ...]]:
        """A value that the relay takes, if any, and every limit judged against the value that stands."""
        governing = self._governing
        if not governing or governing.value < 0.01 or not (value := self._value(governing)):
            kept = self._stage.setting
            tried = (judged(e, kept, False) if kept else replace(e, use="passed_over") for e in self._tried)
            return None, tuple(tried)
        if self._kept and not meets(value, self._kept):
            self.notes.append(Text.of("settings.backup_lost", rule=governing.rule))
        in_range = Text("settings.out_of_range") not in self.notes
        return value, tuple(judged(each, value, in_range and each == governing) for each in self._tried)
