"""A relay's stages by the part that each plays: fast, whole-line or last."""

from collections.abc import Iterable
from math import nan

from ...model import Line, Relay, Stage, Study

PHASE = ("phase_current", "phase_distance")
EARTH = ("earth_current", "earth_distance")
INSTANT_S = 0.2  # 7.2.11.6 d


def is_fast(stage: Stage) -> bool:
    """Stage I with next to no delay, or any stage with none."""
    return not stage.curve and (stage.time_s == 0 or (stage.stage == 1 and (stage.time_s or 0) <= INSTANT_S))


def longest_s(stages: Iterable[Stage]) -> float | None:
    """The longest definite delay; NaN if one is blank, and None if there is none."""
    delays = [nan if s.time_s is None else s.time_s for s in stages if not s.curve and s.function != "unit"]
    return nan if any(delay != delay for delay in delays) else max(delays, default=None)


class StageRoles:
    """A relay's stages in service, by function."""

    def __init__(self, study: Study, relay: Relay, stages: Iterable[Stage] | None = None) -> None:
        self.relay, self.id = relay, relay.id
        self.stages = [stage for stage in stages or study.stages_of[relay.id] if stage.enabled]
        self._fast: dict[str, list[Stage]] = {}
        self._delayed: dict[str, list[Stage]] = {}
        for stage in self.stages:
            (self._fast if is_fast(stage) else self._delayed).setdefault(stage.function, []).append(stage)
        self.functions = self._fast.keys() | self._delayed.keys()
        if isinstance(study.element[relay.element], Line):
            self._recast()
        self._last = {
            function: ([stage for stage in delayed if not stage.while_closed] or delayed)[-1:]
            for function, delayed in self._delayed.items()
        }

    def _recast(self) -> None:
        """On a line, a stage's place among the others can say more than its delay."""
        for function, delayed in self._delayed.items():
            if len(delayed) > 2 and delayed[0].stage == 1 and not delayed[0].curve:
                self._fast.setdefault(function, []).insert(0, delayed.pop(0))
        # The last feeder of a chain has nothing to wait for, so its overcurrent may have no delay.
        if "phase_current" not in self._delayed and (fast := self.fast("phase_current")):
            last = fast[-1]
            lowest = all((last.pickup_a or 0) <= (stage.pickup_a or 0) for stage in fast)
            if last.stage >= 3 and lowest and not last.while_closed:
                self._delayed["phase_current"] = [fast.pop()]

    def of(self, *functions: str) -> list[Stage]:
        return [stage for stage in self.stages if stage.function in functions]

    def fast(self, function: str) -> list[Stage]:
        return self._fast.get(function, [])

    def delayed(self, function: str) -> list[Stage]:
        return self._delayed.get(function, [])

    def last(self, function: str) -> list[Stage]:
        """The last delayed stage, if any. One that depends on another breaker counts only by default."""
        return self._last.get(function, [])

    def whole_line(self, function: str) -> list[Stage]:
        """One of these must cover the line: those between the first and the last, else the last."""
        last = self.last(function)
        return [stage for stage in self.delayed(function) if stage is not last[0]] or last

    def whole_line_s(self) -> float | None:
        """The longest delay with which the relay clears its whole line."""
        return longest_s(stage for function in PHASE + EARTH for stage in self._covering(function))

    def _covering(self, function: str) -> list[Stage]:
        stages = self.whole_line(function)
        # Beside earth distance, a lone earth current stage is for faults through resistance (7.2.1.15).
        if function == "earth_current" and stages == self.last(function) and self.delayed("earth_distance"):
            return []
        return stages
