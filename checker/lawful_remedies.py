"""Holds remedies to the mandatory rules, by running the relay's rules on the stage as it would be."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from math import isfinite
from typing import NamedTuple

from ..model import Remedy, StageKey, Study
from ..model.audit import Obstacle
from .rule_engine import Context
from .rule_engine.trials import Breach, Trial, Trials
from .rule_inputs.stage_roles import is_fast
from .verdicts.remedy import delayed, nearest, with_sensitivities

_SETTINGS, _DELAYS = ("pickup_a", "reach_ohm"), ("time_s", "tms")
# How far a remedy goes past a limit that the setting may not equal.
_PAST = 0.01
_SAME = 1e-5
_CEILING = "GE09"

Point = tuple[StageKey, Remedy]


class Network(NamedTuple):
    """The relays whose rules are judged in a network, and its context, which may be costly to get."""

    relays: Collection[str]
    context: Callable[[], Context]


class Settled(NamedTuple):
    """A remedy for each point, None where it stands. They hold until a relay that was `consulted` changes."""

    remedies: list[Remedy | None]
    consulted: dict[str, set[str]]


class _Way(NamedTuple):
    """One setting of a stage, at a new value."""

    key: StageKey
    column: str
    value: float

    def trial(self, study: Study) -> Trial:
        stage = study.stage(self.key)
        if self.column == "time_s":
            return Trial(delayed(stage, self.value), timed=True)
        return Trial(replace(stage, **{self.column: self.value}), timed=self.column in _DELAYS)


class _End(NamedTuple):
    """A way as far as the rules take it, and the rules that bar it there."""

    way: _Way
    obstacles: list[Obstacle]


class _Breaches(dict[_Way, list[Breach]]):
    """Those of each way, in all networks."""

    def __init__(self, study: Study, networks: Sequence[Network]) -> None:
        self._study, self._networks = study, networks
        self._trials: dict[int, Trials] = {}

    def find(self, ways: Iterable[_Way]) -> None:
        new = {way: way.trial(self._study) for way in dict.fromkeys(ways) if way not in self}
        self.update((way, []) for way in new)
        for number, network in enumerate(self._networks):
            if here := [way for way in new if way.key.relay in network.relays]:
                if number not in self._trials:
                    self._trials[number] = Trials(network.context())
                for way, found in zip(
                    here, self._trials[number].breaches([new[w] for w in here]), strict=True
                ):
                    self[way] += found

    def close(self) -> dict[str, set[str]]:
        """Gives the relays that each relay's rules have consulted."""
        consulted = defaultdict(set)
        for trials in self._trials.values():
            for relay, others in trials.consulted().items():
                consulted[relay] |= others
            trials.close()
        return consulted


def settled(study: Study, networks: Sequence[Network], points: Sequence[Point]) -> Settled:
    """Remedies that keep the rules in all these networks."""
    ways = [
        [
            _Way(key, column, value)
            for column in _SETTINGS + _DELAYS
            if (value := getattr(cure, column)) is not None
        ]
        for key, cure in points
    ]
    asked = dict.fromkeys(way for own in ways for way in own)
    as_set = {way: setting for way in asked if (setting := _slowed_setting(study, way))}
    breaches = _Breaches(study, networks)
    breaches.find([*asked, *as_set.values()])
    further = {way: _further(study, way, breaches[way]) for way in asked}
    breaches.find(further.values())
    ends = {
        way: _End(far, _in_the_way(far, breaches[far], breaches[as_set[way]] if way in as_set else []))
        for way, far in further.items()
    }
    remedies = [
        _kept(study, point, [ends[way] for way in own])
        if any(ends[way].obstacles or ends[way].way != way for way in own)
        else None
        for point, own in zip(points, ways, strict=True)
    ]
    return Settled(remedies, breaches.close())


def _slowed_setting(study: Study, way: _Way) -> _Way | None:
    """If the way delays an instantaneous stage, that stage's pickup or reach as it is."""
    if way.column == "time_s" and is_fast(stage := study.stage(way.key)) and stage.setting is not None:
        return _Way(way.key, "reach_ohm" if stage.is_distance else "pickup_a", stage.setting)
    return None


def _further(study: Study, way: _Way, breaches: list[Breach]) -> _Way:
    """Where a rule asks for more of the same, as much as it asks. The check stays `full` on the way."""
    sign = -1 if way.column == "reach_ohm" else 1
    limits = [
        limit + sign * _PAST * each.strict
        for each in breaches
        if each.quantity == way.column and each.stage == way.key and (each.is_harm or not each.waived)
        if (limit := each.least if sign > 0 else each.most) is not None and isfinite(limit)
        if sign * limit >= sign * way.value
    ]
    if not limits:
        return way
    limit = sign * max(sign * each for each in limits)
    value = getattr(nearest(study, study.stage(way.key), limit, limit), way.column)
    return way._replace(value=value) if value else way


def _in_the_way(way: _Way, breaches: list[Breach], as_set: list[Breach]) -> list[Obstacle]:
    """The rules that the change breaks, or breaks further. `as_set` are those of `_slowed_setting`."""
    found = [b for b in breaches if b.is_harm]
    if way.column == "time_s":
        # A ceiling's finding names only the slowest stage, which must not hide this one.
        found += [
            b for b in breaches if b.code == _CEILING and b.most is not None and way.value > b.most + _SAME
        ]
    # An instantaneous stage that overreaches must be set shorter: a delay would only hide it.
    found += [b for b in as_set if b.stage == way.key and b.quantity in _SETTINGS and not b.waived]
    rules = sorted({(each.code, each.clause) for each in found})
    return [Obstacle(column=way.column, value=way.value, code=code, clause=clause) for code, clause in rules]


def _kept(study: Study, point: Point, ends: list[_End]) -> Remedy:
    key, cure = point
    values = {way.column: None if obstacles else way.value for way, obstacles in ends}
    kept = replace(cure, blocked_by=tuple(each for end in ends for each in end.obstacles), **values)
    if (kept.pickup_a, kept.reach_ohm) == (cure.pickup_a, cure.reach_ohm):
        return kept
    return with_sensitivities(kept, study.stage(key), cure.near_sensitivity, cure.far_sensitivity)
