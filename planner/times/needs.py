"""What the checks need of the dials, cut down to what can decide something."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from ...checker.verdicts.demands import CheckDemands, Demand
from ...model import StageKey, Study
from ..dials import EPSILON, Dial, dial_of
from ..rule_limits import BEYOND_S

PairKey = tuple[str, str]
Exposed = tuple[tuple[str, float, float], ...]
Values = Mapping[StageKey, float]
# Curves are compared at a finite number of faults; this covers most of what lies between two of them.
_CURVE_MARGIN_S = 5e-5
_ROUNDING_S = 2e-6
_PROBES = np.linspace(0, 1, 9)[:, None] ** 2


class Option(NamedTuple):
    """The backup waits for this stage if its own dial is at least `slope * dial + offset`."""

    stage: StageKey
    slope: float
    offset: float

    def at(self, dial: float) -> float:
        return self.slope * dial + self.offset


_Asked = tuple[Demand, list[Option]]


@dataclass(frozen=True, slots=True)
class Need:
    """Met if any option holds. Unmet, it makes its pair `none` over `exposed`, or only `partial` if `reach`.

    Without a `primary` it keeps two stages of one relay in their order or, with `reach`, a transformer behind
    its feeders. `wish` is the fastest option, also where none is within the backup's range.

    A `raced` need comes from a wrong trip. It holds for one order of trips, which other times may change, so
    it proves nothing about other plans.
    """

    backup: StageKey
    primary: str | None
    options: tuple[Option, ...]
    exposed: Exposed = ()
    reach: bool = False
    wish: Option | None = None
    raced: bool = False

    @property
    def pair(self) -> PairKey:
        return self.backup.relay, self.primary or ""

    def asks(self, values: Values) -> float:
        return min((option.at(values[option.stage]) for option in self.options), default=inf)

    def is_met(self, values: Values) -> bool:
        return values[self.backup] >= self.asks(values) - EPSILON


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


def feeder_order(
    study: Study, dials: Mapping[StageKey, Dial], outlasted: Iterable[tuple[StageKey, StageKey]]
) -> list[Need]:
    """A transformer stays slower than its feeders, unless it is not so now; by a step if it is set anew."""
    found = []
    for late, early in sorted(outlasted):
        own, feeder = dials[late], dials[early]
        for gap_s in (BEYOND_S, study.options.time_step_s) if own.now is None else (BEYOND_S,):
            if own.now is not None and feeder.now is not None and own.now < feeder.now + gap_s - EPSILON:
                continue
            if feeder.low + gap_s <= own.high + EPSILON and own.low + EPSILON < feeder.high + gap_s:
                found.append(Need(late, None, (Option(early, 1.0, gap_s),), reach=True))
    return found


class Reducer:
    """`tried` are the dials of earlier rounds."""

    def __init__(
        self, study: Study, dials: Mapping[StageKey, Dial], order: Sequence[Need], tried: Sequence[Values]
    ) -> None:
        self._step_s, self._dials, self._tried = study.options.time_step_s, dials, tried
        self._margin_s = _CURVE_MARGIN_S if is_sliding(study) else _ROUNDING_S
        self._curves = {stage.key for stage in study.stages if stage.curve}
        self._earlier: dict[StageKey, set[StageKey]] = defaultdict(set)
        for need in order:
            before = need.options[0].stage
            self._earlier[need.backup] = self._earlier[before] | {before}

    def needs(self, check: CheckDemands, *, reach: bool, by_length: bool) -> list[Need]:
        """With `by_length`, a need that another implies is kept if it exposes more."""
        found: dict[tuple[Option, ...], Need] = {}
        asked = [
            (each, list(self._options(check, each))) for each in (check.in_full if reach else check.in_time)
        ]
        whole = None
        if check.backup in self._curves or any(o.stage in self._curves for _, own in asked for o in own):
            asked, whole = self._hardest(check.backup, asked)
        for demand, options in asked:
            if (kept := self._deciding(check.backup, options)) is None:
                continue
            wish = min(options, key=lambda option: option.at(self._dials[option.stage].low), default=None)
            need = Need(check.backup, check.primary, kept, demand.exposed, reach, wish)
            if known := found.get(kept):
                need = replace(known if wish else need, exposed=hull(known.exposed + need.exposed))
            found[kept] = need
        needs = list(found.values())
        if whole or not by_length:
            whole = whole or hull(stretch for need in needs for stretch in need.exposed)
            needs = [replace(need, exposed=whole) for need in needs]
        return self._strongest(needs)

    def reachable(self, need: Need) -> list[Need]:
        """The need without the options that cannot hold; nothing if it always holds."""
        kept = self._deciding(need.backup, list(need.options))
        return [] if kept is None else [replace(need, options=kept)]

    def _hardest(self, backup: StageKey, asked: list[_Asked]) -> tuple[list[_Asked], Exposed]:
        """With a curve every fault asks something else, so keep those that ask most at some trial dials.

        That only relaxes the problem: whatever else matters shows in the audit, and in the next round.
        """
        keys = sorted({option.stage for _, options in asked for option in options})
        if not keys:
            return asked[:1], hull(stretch for demand, _ in asked for stretch in demand.exposed)
        slopes, offsets = np.zeros((len(asked), len(keys))), np.full((len(asked), len(keys)), inf)
        for row, (_, options) in enumerate(asked):
            for stage, slope, offset in options:
                slopes[row, keys.index(stage)], offsets[row, keys.index(stage)] = slope, offset
        dials = [self._dials[key] for key in keys]
        low, high, now = np.array([(dial.low, dial.high, dial.now or dial.low) for dial in dials]).T
        tried = [[values[key] for key in keys] for values in self._tried]
        trials = np.vstack([now, *tried, low + _PROBES * (high - low)])
        asks = (trials[:, None] * slopes + offsets).min(2)
        at_risk = np.flatnonzero(asks[-1] > self._dials[backup].low + EPSILON)
        whole = hull(stretch for row in at_risk for stretch in asked[row][0].exposed)
        return [asked[row] for row in np.unique(asks.argmax(1))], whole

    def _options(self, check: CheckDemands, demand: Demand) -> Iterator[Option]:
        for stage, factor in demand.options:
            margin_s = self._margin_s * (stage in self._curves or check.backup in self._curves)
            offset = (self._step_s + margin_s) / demand.backup_factor + check.timer_lead_s
            yield Option(stage, factor / demand.backup_factor, offset)

    def _span(self, option: Option) -> tuple[float, float]:
        dial = self._dials[option.stage]
        return option.at(dial.low), option.at(dial.high)

    def _deciding(self, backup: StageKey, options: list[Option]) -> tuple[Option, ...] | None:
        """The options that can hold and that no other beats; None if one always holds."""
        own, kept = self._dials[backup], []
        for (least, most), option in sorted((self._span(option), option) for option in options):
            if most <= own.low + EPSILON:
                return None
            beaten = any(
                self._span(other)[1] <= least
                or (other.stage in self._earlier[option.stage] and other[1:] == option[1:])
                for other in kept
            )
            if least <= own.high + EPSILON and not beaten:
                kept.append(option)
        return tuple(sorted(kept))

    def _strongest(self, needs: list[Need]) -> list[Need]:
        spans = [({option.stage: self._span(option) for option in need.options}, need) for need in needs]
        spans.sort(key=lambda each: -min(map(sum, each[0].values()), default=inf))
        kept: list[tuple[dict[StageKey, tuple[float, float]], Need]] = []
        for own, need in spans:
            if not any(
                _implies(theirs, own) and hull(other.exposed + need.exposed) == other.exposed
                for theirs, other in kept
            ):
                kept.append((own, need))
        return [need for _, need in kept]


def _implies(
    strong: Mapping[StageKey, tuple[float, float]], weak: Mapping[StageKey, tuple[float, float]]
) -> bool:
    """Options are lines, so comparing them at both ends of the primary's range compares them throughout."""
    surely = min((most for _, most in weak.values()), default=inf)
    return all(
        surely <= least or (stage in weak and weak[stage][0] <= least and weak[stage][1] <= most)
        for stage, (least, most) in strong.items()
    )
