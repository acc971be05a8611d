"""What a stage measures where its formulas need it: on its own element, and where the next stage ends."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import chain
from math import inf
from typing import NamedTuple

import numpy as np

from ...checker.pairs.batch import Batch, solver_for
from ...checker.pairs.pairing import Pairing, pairing
from ...checker.pairs.positions import samples
from ...checker.pairs.scenarios import EARTH_TYPES, PHASE_TYPES
from ...checker.pairs.worst_cases import WorstCases
from ...checker.relays.figures import measure
from ...checker.verdicts.witness import Witnesses
from ...model import Fault, Pair, Stage, StageKey, Study
from ...model.arrays import Floats, Ints, groups

_AT_ONCE = 500
# A probe picks up for next to nothing and waits for everything, so only reach decides.
_PROBE_A, _PROBE_OHM, _PROBE_S = 1e6, 0.01, 100.0
# Below 1 A, or beyond 10,000 ohm, a relay does not see the fault.
_SEES = 1e-6


class Reading(NamedTuple):
    """In the stage's amperes or ohms."""

    value: float
    fault: Fault | None = None


class Ends(NamedTuple):
    """At the far ends of the own element, the fault seen most and least; and that seen most close in.

    `least_opened` is the least once the far breaker has opened.
    """

    most: Reading | None = None
    least: Reading | None = None
    close_in: Reading | None = None
    least_opened: Reading | None = None
    lacks_data: bool = False


class Beyond(NamedTuple):
    """`clear_of` is the worst fault that the covering stages leave, `remote` the least seen at a far end.

    `opened` is that for a distance stage, once the far breaker has opened.
    """

    pairing: Pairing
    clear_of: Reading | None
    remote: Reading | None
    lacks_data: bool
    opened: Reading | None = None


# A `Beyond` without its pairing, which a worker need not send back.
Seen = tuple[Reading | None, Reading | None, bool, Reading | None]


def _probe(stage: Stage) -> Stage:
    return Stage(
        relay=stage.relay,
        function=stage.function,
        stage=stage.stage,
        pickup_a=None if stage.is_distance else _PROBE_A,
        reach_ohm=_PROBE_OHM if stage.is_distance else None,
        time_s=_PROBE_S,
        directional=stage.directional,
        shape=stage.shape,
        resistance_ohm=stage.resistance_ohm or 1 / _SEES,
        while_closed=stage.while_closed,
    )


def own_ends(study: Study, stages: Sequence[Stage]) -> dict[StageKey, Ends]:
    """Over every mode and fault type, with the far breaker closed and open (7.1.6)."""
    whole_lines = replace(study, options=replace(study.options, positions="all"))
    found: dict[StageKey, Ends] = {}
    for first in range(0, len(stages), 4 * _AT_ONCE):
        by_relay: dict[str, list[Stage]] = {}
        for stage in stages[first : first + 4 * _AT_ONCE]:
            by_relay.setdefault(stage.relay, []).append(_probe(stage))
        pairings = [
            replace(pairing(study, Pair(backup=relay, primary=relay)), checked=tuple(own), covering=())
            for relay, own in by_relay.items()
        ]
        found |= _own_ends(Batch(solver_for(study), whole_lines, pairings))
    return found


def _far_ends(batch: Batch) -> tuple[Ints, Ints]:
    """As the scenarios' `far`: with the far breaker closed or open, and only with it open."""
    scenarios = batch.scenarios
    # A case with the far breaker open has no `far`, but shares its place with one that has.
    first, place = groups(scenarios.pair, scenarios.place, scenarios.start)  # type: ignore[arg-type]
    far, known = np.full(len(first), -1), scenarios.far >= 0
    far[place[known]] = scenarios.far[known]
    far = far[place]
    return far, np.where(scenarios.far < 0, far, -1)


def _own_ends(batch: Batch) -> dict[StageKey, Ends]:
    scenarios, size, (far, opened) = batch.scenarios, len(batch.checks), _far_ends(batch)
    wanted = ((scenarios.far, 1), (far, -1), (scenarios.near, 1), (opened, -1), (opened, 1))
    best: list[list[tuple[float, Fault] | None]] = [[None] * size for _ in wanted]
    lacking = np.zeros(size + 1, bool)
    for type in PHASE_TYPES + EARTH_TYPES:
        for rows in batch.rows(type):
            for found, (where, sign) in zip(best, wanted, strict=True):
                if ((t := where[rows.cases]) < 0).all():
                    continue
                ratio = rows.sample(np.maximum(t, 0.0)[None]).backup[:, 0]
                here = (t >= 0) & rows.own_kind
                lacking[rows.backup[here & np.isnan(ratio)]] = True
                slot, row = np.nonzero(here & (ratio > _SEES))
                checks, score = rows.backup[slot, row], sign * ratio[slot, row]
                order = np.lexsort((row, -score.round(12), checks))
                for each in order[np.unique(checks[order], return_index=True)[1]].tolist():
                    check, at = checks.item(each), row.item(each)
                    if score.item(each) > (found[check] or (-inf,))[0] + 1e-12:
                        found[check] = (
                            score.item(each),
                            scenarios.fault(rows.cases.item(at), type, t.item(at)),
                        )
    # With the far breaker open the fault is the line's own, so it serves stage I only for want of another.
    best[0] = [closed or other for closed, other in zip(best[0], best.pop(), strict=True)]
    return {
        stage.key: Ends(lacks_data=True)
        if lacking[check]
        else Ends(
            *((top := found[check]) and Reading(measure(stage, abs(top[0])), top[1]) for found in best),
            lacks_data=False,
        )
        for check, (_, stage) in enumerate(batch.checks)
    }


def _worst_and_least(batch: Batch) -> tuple[WorstCases, Floats]:
    """With each check's least ratio at a far end, closed and open.

    The audit's own figure takes a probe's for a trickle.
    """
    worst, least = WorstCases(batch, with_full=True), np.full((2, len(batch.checks) + 1), inf)
    ends = [batch.scenarios.far]
    if any(stage.is_distance for _, stage in batch.checks):
        ends.append(_far_ends(batch)[1])
    for sample, has_ends in samples(batch, with_full=True):
        worst.add(sample, has_ends)
        for found, where in zip(least, ends if has_ends else (), strict=False):
            row, node = sample.ends(where)
            ratio = sample.backup[:, node, row] * sample.rows.own_kind[:, row]
            np.minimum.at(
                found, sample.rows.backup[:, row].ravel(), np.where(ratio > _SEES, ratio, inf).ravel()
            )
    worst.finish()
    return worst, least


def beyond(study: Study, pairings: Sequence[Pairing]) -> dict[tuple[StageKey, str], Beyond]:
    """By backup stage and primary. Pairings with the same primary must have the same covering stages."""
    of = {(stage.key, each.primary.id): each for each in pairings for stage in each.checked}
    return {key: Beyond(of[key], *seen) for key, seen in seen_beyond(study, pairings).items()}


def seen_beyond(study: Study, pairings: Sequence[Pairing]) -> dict[tuple[StageKey, str], Seen]:
    found, probe = {}, cache(_probe)
    at_once = cache(lambda stage: replace(stage, time_s=0.0, curve=None))
    for first in range(0, len(pairings), _AT_ONCE):
        own = pairings[first : first + _AT_ONCE]
        alike = [_alike(each) for each in own]
        probes = [
            replace(each, checked=tuple(map(probe, firsts)), covering=tuple(map(at_once, each.covering)))
            for each, firsts in zip(own, ([stages[0] for stages in sets] for sets in alike), strict=True)
        ]
        batch = Batch(solver_for(study), study, probes)
        worst, least = _worst_and_least(batch)
        faults = Witnesses(worst, faults_only=True).fault
        for check, ((place, stage), stages) in enumerate(zip(batch.checks, chain(*alike), strict=True)):
            ratio, (far, opened) = worst.ratio.item(check), least[:, check].tolist()
            seen = (
                Reading(measure(stage, ratio), faults.get(check)) if ratio > _SEES else None,
                Reading(measure(stage, far)) if far < inf else None,
                worst.doubt.item(check) >= 0,
                Reading(measure(stage, opened)) if opened < inf and stage.is_distance else None,
            )
            found |= {(each.key, own[place].primary.id): seen for each in stages}
    return found


def _alike(own: Pairing) -> list[list[Stage]]:
    """The checked stages, in sets that measure the same. A pair test treats some stage numbers apart."""
    found = defaultdict(list)
    for stage in own.checked:
        shape = stage.directional, stage.shape, stage.resistance_ohm, stage.while_closed
        found[stage.function, None if stage.is_distance else stage.stage, *shape].append(stage)
    return list(found.values())
