"""Lawful remedies by neighbourhood, so that several processes can settle them at once."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from ..model import Check, PairResult, Remedy, StageKey, Study
from . import workers
from .lawful_remedies import Network, Point, Settled, settled
from .neighbourhoods import relay_neighbourhoods


class _Known(NamedTuple):
    """Of one backup. It is never altered, so copies of an auditor share it.

    `pairs` has, by primary, the result that was last given and what became of it.
    """

    consulted: frozenset[str] = frozenset()
    remedies: Mapping[Point, Remedy | None] = {}
    pairs: Mapping[str, tuple[PairResult, PairResult]] = {}


_NOTHING = _Known()


class RemedyParts:
    """Remembers its answers. A pair goes by the neighbourhood of its backup, whose rules are run."""

    def __init__(self, study: Study) -> None:
        parts = relay_neighbourhoods(study)
        self._part = {relay: number for number, relays in enumerate(parts) for relay in relays}
        self._known: dict[str, _Known] = {}

    def without(self, changed: set[str]) -> "RemedyParts":
        """What still holds after a change of these relays. This one stays as it was."""
        new = copy(self)
        new._known = {
            relay: known
            for relay, known in self._known.items()
            if relay not in changed and known.consulted.isdisjoint(changed)
        }
        return new

    def of(
        self, study: Study, networks: Sequence[Network], pairs: Sequence[PairResult], jobs: int = 1
    ) -> list[PairResult]:
        """The same results, with remedies that keep the rules in all these networks."""
        found, fresh = list(pairs), []
        for number, pair in enumerate(pairs):
            if pair.verdict != "full":
                last = self._known.get(pair.backup, _NOTHING).pairs.get(pair.primary)
                if last and (last[0] is pair or last[0] == pair):
                    found[number] = last[1]
                else:
                    fresh.append(number)
        points = (point for n in fresh for check in pairs[n].checks if (point := _point(pairs[n], check)))
        self._settle(study, networks, points, jobs)
        for number in fresh:
            found[number] = self._lawful(pairs[number])
        return found

    def _settle(self, study: Study, networks: Sequence[Network], points: Iterable[Point], jobs: int) -> None:
        by_part: dict[int, list[Point]] = defaultdict(list)
        for point in dict.fromkeys(points):
            if point not in self._known.get(relay := point[0].relay, _NOTHING).remedies:
                by_part[self._part[relay]].append(point)
        parts = list(by_part.values())
        state = study, [each._replace(context=cache(each.context)) for each in networks], parts
        # Only a fork can take the networks along as they are.
        jobs = jobs if workers.can_fork() else 1
        results = workers.run_all(_settled, state, range(len(parts)), jobs=jobs, executor=None, progress=None)
        for own, (remedies, consulted) in zip(parts, results, strict=True):
            by_relay: dict[str, dict[Point, Remedy | None]] = defaultdict(dict)
            for point, cure in zip(own, remedies, strict=True):
                by_relay[point[0].relay][point] = cure
            for relay, new in by_relay.items():
                old = self._known.get(relay, _NOTHING)
                rests_on = old.consulted.union(consulted.get(relay, ()))
                self._known[relay] = _Known(rests_on, {**old.remedies, **new}, old.pairs)

    def _lawful(self, pair: PairResult) -> PairResult:
        known, lawful = self._known.get(pair.backup, _NOTHING), pair
        cures = [known.remedies[point] if (point := _point(pair, check)) else None for check in pair.checks]
        if any(cures):
            checks = zip(pair.checks, cures, strict=True)
            lawful = replace(pair, checks=tuple(replace(c, remedy=cure) if cure else c for c, cure in checks))
        self._known[pair.backup] = known._replace(pairs={**known.pairs, pair.primary: (pair, lawful)})
        return lawful


def _point(pair: PairResult, check: Check) -> Point | None:
    return (StageKey(pair.backup, check.function, check.stage), check.remedy) if check.remedy else None


def _settled(state: tuple[Study, Sequence[Network], list[list[Point]]], part: int) -> Settled:
    study, networks, parts = state
    return settled(study, networks, parts[part])
