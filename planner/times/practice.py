"""Good practice that no verdict asks for: it counts as a `full` does, or settles a tie."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from itertools import pairwise

from ...checker.pairs.pairing import Pairing
from ...model import StageKey, Study
from ..dials import EPSILON, Dial
from ..rule_limits import BEYOND_S
from .needs import SLOW_STEPS, Need, Option


def feeder_order(
    study: Study, dials: Mapping[StageKey, Dial], outlasted: Iterable[tuple[StageKey, StageKey]]
) -> list[Need]:
    """A transformer stays slower than its feeders, unless it is not so now; by a step if it is set anew."""
    found = []
    for late, early in sorted(outlasted):
        own, feeder = dials[late], dials[early]
        for gap_s in (BEYOND_S, study.options.time_step_s) if own.now is None else (BEYOND_S,):
            if _is_closer(own, feeder, gap_s):
                continue
            if feeder.low + gap_s <= own.high + EPSILON and own.low + EPSILON < feeder.high + gap_s:
                found.append(Need(late, None, (Option(early, 1.0, gap_s),), reach=True))
    return found


def _is_closer(late: Dial, early: Dial, gap_s: float) -> bool:
    return late.now is not None and early.now is not None and late.now < early.now + gap_s - EPSILON


def kept_steps(study: Study, dials: Mapping[StageKey, Dial], backups: Set[str]) -> Iterator[Need]:
    """A stage stays a step after the one before it. What a relay that backs up none waits for is unknown."""
    step_s = study.options.time_step_s
    for relay in sorted(study.relay):
        stages = [stage for stage in study.stages_of[relay] if stage.enabled and not stage.curve]
        for early, late in pairwise(stages):
            first, second = dials[early.key], dials[late.key]
            may_meet = (
                second.low + EPSILON < first.high + step_s and first.low + step_s < second.high + EPSILON
            )
            if early.function == late.function and may_meet and not _is_closer(second, first, step_s):
                yield Need(late.key, None, (Option(early.key, 1.0, step_s),), reach=True, tie=True)
        for stage in () if relay in backups else stages:
            if (now := dials[stage.key].now) and now > dials[stage.key].low + EPSILON:
                yield Need(stage.key, None, (Option(stage.key, 0.0, now),), reach=True, tie=True)


def is_final(study: Study, key: StageKey) -> bool:
    alike = (s for s in study.stages_of[key.relay] if s.enabled and s.function == key.function)
    return all(stage.stage <= key.stage for stage in alike)


def without_drift(study: Study, dials: Mapping[StageKey, Dial], backups: Set[str], need: Need) -> Need:
    """Tables 1 to 4 grade a stage II over the next stage I or II. For a `full` it waits for no last stage,
    but for one that is sure to be fast."""
    if need.backup.stage != 2 or is_final(study, need.backup):
        return need
    most_s = SLOW_STEPS * study.options.time_step_s + EPSILON

    def is_fast(option: Option) -> bool:
        key, dial = option.stage, dials[option.stage]
        if key.stage <= 2 or not is_final(study, key):
            return True
        return (dial.fixed or key.relay not in backups) and option.at(dial.low) <= most_s

    return need._replace(options=tuple(filter(is_fast, need.options)))


def through_resistance(
    study: Study, dials: Mapping[StageKey, Dial], pair: Pairing, needs: Sequence[Need]
) -> Iterator[Need]:
    """A resistance can leave a fault to the two last earth stages (7.2.1.1 c), whatever the verdict.

    So they stay a step apart, or become so if either is set anew. `needs` are those of the pair.
    """
    if pair.last_earth is None:
        return
    own, step_s = StageKey(pair.backup.id, "earth_current", pair.last_earth), study.options.time_step_s
    theirs = max((s for s in pair.covering if s.function == own.function), key=lambda stage: stage.stage)
    if theirs.curve or study.stage(own).curve or _is_closer(dials[own], dials[theirs.key], step_s):
        return
    asked = (need for need in needs if need.backup == own)
    if any(all(each.stage == theirs.key or each.is_switched for each in need.options) for need in asked):
        yield Need(own, None, (Option(theirs.key, 1.0, step_s),), reach=True)
