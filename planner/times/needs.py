"""What the checks and the rules need of the dials, and of the pickups and reaches."""

from collections.abc import Iterable, Mapping
from itertools import pairwise
from math import inf
from typing import NamedTuple

from ...model import StageKey, Study
from ..dials import EPSILON, Dial, dial_of

PairKey = tuple[str, str]
Exposed = tuple[tuple[str, float, float], ...]
Values = Mapping[StageKey, float]
# The objectives, in their order. The first three are those of duties.
HELD, RULES, BACKUP, COST, STAGES, NOT_FULL, SECOND, RELAYS, CHANGES, TIES, DELAY = range(11)
# The kind of flaw that a draft avoids by keeping the order of trips. No rule stands behind it.
ORDER = "order"
# A stage II that waits more steps than this is slow.
SLOW_STEPS = 2


class State(NamedTuple):
    """Every dial, and the pickups and reaches among which there is a choice."""

    dials: Values
    settings: Values


class Choice(NamedTuple):
    """The pickups or reaches that a stage may take, rising, each with the `shifts` that settle a tie.

    `now` is the one to keep. To leave it counts as a change, unless the cell was `blank`.
    """

    now: float
    values: tuple[float, ...]
    shifts: tuple[float, ...]
    blank: bool = False


class Range(NamedTuple):
    """A stage's pickup or reach lies in this range. If `timed`, its dial is at most `high`."""

    stage: StageKey
    low: float = 0.0
    high: float = inf
    timed: bool = False

    def has(self, value: float) -> bool:
        return self.low - EPSILON <= value <= self.high + EPSILON


class Option(NamedTuple):
    """The backup waits for this stage if its own dial is at least `slope * dial + offset`.

    That counts only while the stage's pickup or reach is from `low` to `high`.
    """

    stage: StageKey
    slope: float
    offset: float
    low: float = 0.0
    high: float = inf

    def at(self, dial: float) -> float:
        return self.slope * dial + self.offset

    @property
    def is_switched(self) -> bool:
        return self.low > 0 or self.high < inf

    @property
    def range(self) -> Range:
        return Range(self.stage, self.low, self.high)


class Duty(NamedTuple):
    """A rule or some backup. It costs `weight` in the objective `level`, however many of its needs fail."""

    level: int
    weight: float
    flaw: tuple[object, ...]
    code: str


class Need(NamedTuple):
    """Met if any option holds, or any range in `unless`.

    Unmet, it makes its pair `none` over `exposed`, or only `partial` if `reach`. Without a `primary` it
    serves a `duty`, or keeps two stages of one relay in their order or, with `reach`, is good practice that
    counts as a `full` does, or only in a `tie`. `wishes` are the options from the fastest on, also those
    out of the backup's range.

    A `raced` need may ask for more than the audit does, so it proves nothing about other plans. One from a
    wrong trip is such: it holds for one order of trips, which other times may change.
    """

    backup: StageKey
    primary: str | None
    options: tuple[Option, ...]
    exposed: Exposed = ()
    reach: bool = False
    wishes: tuple[Option, ...] = ()
    raced: bool = False
    unless: tuple[Range, ...] = ()
    duty: Duty | None = None
    tie: bool = False

    @property
    def pair(self) -> PairKey:
        return self.backup.relay, self.primary or ""

    @property
    def wish(self) -> Option | None:
        return self.wishes[0] if self.wishes else None

    @property
    def stages(self) -> tuple[StageKey, ...]:
        if len(self.options) == 1 and not self.unless:  # most are such
            return self.backup, self.options[0].stage
        return self.backup, *[each.stage for each in self.options + self.unless]

    @property
    def is_hopeless(self) -> bool:
        return not (self.options or self.unless)

    @property
    def is_switched(self) -> bool:
        """Whether pickups and reaches can have a say in it."""
        for _, _, _, low, high in self.options + self.wishes:
            if low or high < inf:
                return True
        return bool(self.unless)

    def given(self, settings: Values) -> "Need | None":
        """What is left of it with these pickups and reaches; None if they meet it."""
        if not self.is_switched:
            return self
        decided = [each for each in self.unless if not each.timed and each.stage in settings]
        if any(each.has(settings[each.stage]) for each in decided):
            return None

        def left(options: Iterable[Option]) -> tuple[Option, ...]:
            return tuple(
                Option(each.stage, each.slope, each.offset) if each.stage in settings else each
                for each in options
                if each.stage not in settings or each.range.has(settings[each.stage])
            )

        unless = tuple(each for each in self.unless if each not in decided)
        return self._replace(options=left(self.options), wishes=left(self.wishes), unless=unless)

    def asks(self, values: Values) -> float:
        least = inf
        for stage, slope, offset, _, _ in self.options:
            if (asked := slope * values[stage] + offset) < least:
                least = asked
        return least

    def is_met(self, values: Values) -> bool:
        """For a need whose pickups and reaches are `given`."""
        return values[self.backup] >= self.asks(values) - EPSILON or self.is_spared(values)

    def is_spared(self, values: Values) -> bool:
        return bool(self.unless) and any(each.has(values[each.stage]) for each in self.unless)

    def holds(self, state: State) -> bool:
        """As `given` and then `is_met`, without a copy: no call is made more often."""
        dials, settings = state
        for each in self.unless:
            if each.has((dials if each.timed or each.stage not in settings else settings)[each.stage]):
                return True
        for stage, slope, offset, low, high in self.options:
            if dials[self.backup] >= slope * dials[stage] + offset - EPSILON and (
                low - EPSILON <= settings.get(stage, low) <= high + EPSILON
            ):
                return True
        return False


def hull(stretches: Iterable[tuple[str, float, float]]) -> Exposed:
    """From the first position to the last, on each element."""
    found: dict[str, tuple[float, float]] = {}
    for on, first, last in stretches:
        start, end = found.get(on, (first, last))
        found[on] = min(start, first), max(end, last)
    return tuple((on, *ends) for on, ends in sorted(found.items()))


def is_sliding(study: Study) -> bool:
    """Whether faults are examined all along the lines, and not only at single places."""
    return study.options.positions == "all" and not study.fault_results


def stage_order(study: Study, dials: Mapping[StageKey, Dial]) -> list[Need]:
    """A stage is never made faster than the one before it, unless it is so now."""
    found = []
    for relay in sorted(study.relay):
        stages = [stage for stage in study.stages_of[relay] if stage.enabled and not stage.curve]
        for early, late in pairwise(stages):
            first, second = dials[early.key], dials[late.key]
            reversed_now = None not in (first.now, second.now) and (dial_of(early) or 0) > (
                dial_of(late) or 0
            )
            if early.function == late.function and not reversed_now and first.low <= second.high:
                found.append(Need(late.key, None, (Option(early.key, 1.0, 0.0),)))
    return found
