"""The single changes that may mend a flaw. Their values come from the audit's own limits and remedies."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from ...checker.relays.steps import enterable
from ...model import Check, Finding, PairResult, Stage, StageKey, Study
from ...model.zones import on_breaker
from ..calculation_sheet import setting_column
from ..dials import EPSILON, Dial, dial_of, with_dial
from ..judge import Flaw
from ..rule_limits import BEYOND_S

_SAME = 1e-4


class Move(NamedTuple):
    stage: Stage
    timed: bool
    up: bool

    @property
    def cell(self) -> tuple[StageKey, bool]:
        return self.stage.key, self.timed


class Moves:
    """`ranges` are those of the dials."""

    def __init__(self, study: Study, ranges: Mapping[StageKey, Dial]) -> None:
        self._study, self._ranges = study, ranges

    def against(self, flaw: Flaw) -> list[Move]:
        found = self._for_point(*flaw.point) if flaw.point else self._for_rule(flaw.finding)
        return [move for move in dict.fromkeys(found) if move]

    def _for_rule(self, finding: Finding | None) -> Iterator[Move | None]:
        if not (finding and finding.relay and finding.limit):
            return
        value, limit, step_s = finding.value, finding.limit, self._study.options.time_step_s
        if finding.function and finding.stage and value:
            stage = self._study.stage(StageKey(finding.relay, finding.function, finding.stage))
            setting, dial = stage.setting or 0.0, dial_of(stage) or 0.0
            if finding.unit in ("A", "Ω") and abs(value - setting) <= _SAME * setting:
                yield self._set(stage, limit)
                return
            if not finding.unit:
                # A sensitivity, or an overreach, goes with the reach and against the pickup.
                yield self._set(stage, setting * (limit / value) ** (1 if stage.is_distance else -1))
                return
            if finding.unit == "s":
                up = limit >= value
                yield from (
                    self._time(stage, dial * (limit + more_s * up) / value) for more_s in (0, BEYOND_S)
                )
            if finding.unit == "%" and not stage.is_distance:
                yield from (self._set(stage, setting * share) for share in (0.95, 0.85, 0.7))
                return
        if value is None or value > limit:  # heat, or a clearing time
            for stage in self._study.stages_of[finding.relay]:
                if stage.enabled and (dial := dial_of(stage)):
                    sooner = (dial * 0.7, dial / 2) if stage.curve else (dial - step_s, dial - 2 * step_s)
                    yield from (self._time(stage, each) for each in sooner)

    def _for_point(self, pair: PairResult, check: Check) -> Iterator[Move | None]:
        study, seen = self._study, check.witness
        cure = check.remedy and (check.remedy.unchecked or check.remedy)
        stage = study.stage(StageKey(pair.backup, check.function, check.stage))
        clear = cure and (cure.pickup_a or cure.reach_ohm)
        if clear:
            yield self._set(stage, clear)
        due_s = seen and (seen.backup.time_s or 0.0) - study.options.time_step_s
        if seen and due_s is not None:
            if seen.primary.stage and seen.primary.time_s:
                theirs = study.stage(seen.primary.stage)
                yield self._time(theirs, (dial_of(theirs) or 0.0) * due_s / seen.primary.time_s)
            # Or a stage of the primary that is in time reaches further, by as much as the backup overreaches.
            own_ohm = (seen.line_factor or 0.0) * (seen.line_ohm or 0.0)
            if clear and clear > own_ohm and (theirs := self._in_time(pair.primary, stage, due_s)):
                gain = ((stage.setting or 0.0) - own_ohm) / (clear - own_ohm)
                yield self._set(theirs, (theirs.setting or 0.0) * gain)
        if cure and (dial := cure.tms or cure.time_s):
            yield self._time(stage, dial)

    def _in_time(self, primary: str, backup: Stage, due_s: float) -> Stage | None:
        mates = on_breaker(self._study, self._study.relay[primary])
        alike = (s for name in mates for s in self._study.stages_of[name] if s.function == backup.function)
        quick = [s for s in alike if s.enabled and not s.curve and (s.time_s or 0.0) <= due_s + EPSILON]
        return max(quick, key=lambda each: each.stage, default=None)

    def _set(self, stage: Stage, wanted: float) -> Move | None:
        if stage.locked or not stage.setting:
            return None
        column, up = setting_column(stage), wanted > stage.setting
        value = enterable(self._study.relay[stage.relay], stage, column, wanted, up=up)
        if value is None or value == stage.setting:
            return None
        return Move(replace(stage, **{column: value}), False, up)

    def _time(self, stage: Stage, wanted: float) -> Move | None:
        now, dial = dial_of(stage) or 0.0, self._ranges[stage.key]
        column, up = "tms" if stage.curve else "time_s", wanted > now
        value = enterable(self._study.relay[stage.relay], stage, column, wanted, up=up)
        if (
            value is None
            or abs(value - now) < EPSILON
            or not dial.low - EPSILON <= value <= dial.high + EPSILON
        ):
            return None
        for other in self._study.stages_of[stage.relay]:
            if other.function == stage.function and other.enabled and not (other.curve or stage.curve):
                # No stage comes to pass another of its relay in time.
                later = other.stage - stage.stage
                if later * ((other.time_s or 0) - value) < -EPSILON <= later * ((other.time_s or 0) - now):
                    return None
        return Move(with_dial(stage, value), True, up)
