"""Cuts the demands of a check down to the needs that can decide something."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from math import inf

import numpy as np

from ...checker.verdicts.demands import CheckDemands, Demand
from ...model import StageKey, Study
from ..dials import EPSILON, Dial
from .needs import Choice, Exposed, Need, Option, Range, State, hull, is_sliding

# Curves are compared at a finite number of faults; this covers most of what lies between two of them.
_CURVE_MARGIN_S = 5e-5
_ROUNDING_S = 2e-6
_PROBES = np.linspace(0, 1, 9)[:, None] ** 2

_Asked = tuple[Demand, list[Option]]
# An option, with the least and the most that it can ask.
_Span = tuple[Option, float, float]


class Reducer:
    """`tried` are the solutions of earlier rounds."""

    def __init__(self, study: Study, dials: Mapping[StageKey, Dial], order: Sequence[Need]) -> None:
        self._step_s, self._dials = study.options.time_step_s, dials
        self.tried: list[State] = []
        self.choices: Mapping[StageKey, Choice] = {}
        self._margin_s = _CURVE_MARGIN_S if is_sliding(study) else _ROUNDING_S
        self._curves = {stage.key for stage in study.stages if stage.curve}
        self._earlier: dict[StageKey, set[StageKey]] = defaultdict(set)
        for need in order:
            before = need.options[0].stage
            self._earlier[need.backup] = self._earlier[before] | {before}

    def switched(self, checks: Sequence[CheckDemands], *, reach: bool, by_length: bool) -> list[Need]:
        """For the checks of one stage, one for each of its settings: each need with those that it spares."""
        asked_at: dict[Need, list[float]] = defaultdict(list)
        for check in checks:
            for need in self._needs(check, reach=reach, by_length=by_length):
                asked_at[need].append(check.setting or 0.0)
        if not (choice := self.choices.get(checks[0].backup)):
            return list(asked_at)
        return [
            need._replace(unless=tuple(_runs(need.backup, choice.values, settings)))
            for need, settings in asked_at.items()
        ]

    def _needs(self, check: CheckDemands, *, reach: bool, by_length: bool) -> list[Need]:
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
            wishes = sorted(options, key=lambda option: option.at(self._dials[option.stage].low))
            last = next((n for n, option in enumerate(wishes) if not option.is_switched), len(wishes))
            need = Need(check.backup, check.primary, kept, demand.exposed, reach, tuple(wishes[: last + 1]))
            if known := found.get(kept):
                need = (known if wishes else need)._replace(exposed=hull(known.exposed + need.exposed))
            found[kept] = need
        needs = list(found.values())
        if whole or not by_length:
            whole = whole or hull(stretch for need in needs for stretch in need.exposed)
            needs = [need._replace(exposed=whole) for need in needs]
        return self._strongest(needs)

    def reachable(self, need: Need) -> list[Need]:
        """The need without the options that cannot hold; nothing if it always holds."""
        kept = self._deciding(need.backup, list(need.options))
        return [] if kept is None else [need._replace(options=kept)]

    def _hardest(self, backup: StageKey, asked: list[_Asked]) -> tuple[list[_Asked], Exposed]:
        """With a curve every fault asks something else, so keep those that ask most in some trials.

        That only relaxes the problem: whatever else matters shows in the audit, and in the next round.
        """
        ranges = sorted({option.range for _, options in asked for option in options})
        if not ranges:
            return asked[:1], hull(stretch for demand, _ in asked for stretch in demand.exposed)
        slopes, offsets = np.zeros((len(asked), len(ranges))), np.full((len(asked), len(ranges)), inf)
        for row, (_, options) in enumerate(asked):
            for option in options:
                column = ranges.index(option.range)
                slopes[row, column], offsets[row, column] = option.slope, option.offset
        dials = [self._dials[each.stage] for each in ranges]
        low, high, now = np.array([(dial.low, dial.high, dial.now or dial.low) for dial in dials]).T
        tried = [[state.dials[each.stage] for each in ranges] for state in self.tried]
        trials = np.vstack([now, *tried, low + _PROBES * (high - low)])
        by_option = trials[:, None] * slopes + offsets
        asks = np.array([by_option[:, :, on].min(2, initial=inf) for on in self._switchings(ranges)])
        at_risk = np.flatnonzero(asks[:, -1].max(0) > self._dials[backup].low + EPSILON)
        whole = hull(stretch for row in at_risk for stretch in asked[row][0].exposed)
        return [asked[row] for row in np.unique(asks.argmax(2))], whole

    def _switchings(self, ranges: Sequence[Range]) -> list[list[bool]]:
        """Which ranges hold: with the present settings, with each single other one, and as tried."""
        choices = {each.stage: self.choices[each.stage] for each in ranges if each.stage in self.choices}
        now = {key: choice.now for key, choice in choices.items()}
        others = [{key: value} for key, choice in choices.items() for value in choice.values]
        found = {
            tuple(
                each.stage not in now or each.has(other.get(each.stage, now[each.stage])) for each in ranges
            )
            for other in ({}, *others, *(state.settings for state in self.tried))
        }
        return [list(each) for each in sorted(found)]

    def _options(self, check: CheckDemands, demand: Demand) -> Iterator[Option]:
        alike: dict[tuple[StageKey, float], list[float]] = defaultdict(list)
        for option, setting in zip(demand.options, demand.settings, strict=True):
            alike[option].append(setting or 0.0)
        for (stage, factor), settings in alike.items():
            margin_s = self._margin_s * (stage in self._curves or check.backup in self._curves)
            offset = (self._step_s + margin_s) / demand.backup_factor + check.timer_lead_s
            option, choice = Option(stage, factor / demand.backup_factor, offset), self.choices.get(stage)
            if choice and len(settings) < len(choice.values):
                option = option._replace(low=min(settings), high=max(settings))
            yield option

    def _span(self, option: Option) -> tuple[float, float]:
        dial = self._dials[option.stage]
        return option.at(dial.low), option.at(dial.high)

    def _deciding(self, backup: StageKey, options: list[Option]) -> tuple[Option, ...] | None:
        """The options that can hold and that no other beats; None if one always holds."""
        own, kept = self._dials[backup], list[Option]()
        for (least, most), option in sorted((self._span(option), option) for option in options):
            if most <= own.low + EPSILON and not option.is_switched:
                return None
            beaten = any(
                self._span(other)[1] <= least
                or (other.stage in self._earlier[option.stage] and other[1:3] == option[1:3])
                for other in kept
                if not other.is_switched
            )
            if least <= own.high + EPSILON and not beaten:
                kept.append(option)
        return tuple(sorted(kept))

    def _strongest(self, needs: list[Need]) -> list[Need]:
        spans = [([(option, *self._span(option)) for option in need.options], need) for need in needs]
        spans.sort(key=lambda each: -min((least + most for _, least, most in each[0]), default=inf))
        kept: list[tuple[list[_Span], Need]] = []
        for own, need in spans:
            if not any(
                _implies(theirs, own) and hull(other.exposed + need.exposed) == other.exposed
                for theirs, other in kept
            ):
                kept.append((own, need))
        return [need for _, need in kept]


def _implies(strong: Sequence[_Span], weak: Sequence[_Span]) -> bool:
    """Options are lines, so comparing them at both ends of the primary's range compares them throughout."""
    surely = min((most for option, _, most in weak if not option.is_switched), default=inf)
    return all(
        surely <= least
        or any(
            other.stage == option.stage and other.low <= option.low and other.high >= option.high
            for other, its_least, its_most in weak
            if its_least <= least and its_most <= most
        )
        for option, least, most in strong
    )


def _runs(stage: StageKey, values: Sequence[float], left_out: Sequence[float]) -> Iterator[Range]:
    """The ranges that hold all the values but those left out."""
    run: list[float] = []
    for value in (*values, None):
        if value is not None and value not in left_out:
            run.append(value)
        elif run:
            yield Range(stage, run[0], run[-1])
            run = []
