"""The points that the standard itself prescribes or allows, and those that say little."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from operator import is_

import numpy as np

from ...model import Check, Line, PairResult, Relay, Stage, StageKey, Study, Switch, Transformer, Witness
from ...model.records import FaultType
from ...model.zones import busbar, own_zone
from ..pairs.batch import Batch
from ..pairs.pairing import Pairing
from ..relays.characteristics import TOLERANCE
from ..relays.transformer_clauses import INSTANT_FACTOR, OVER_INSTANTANEOUS
from .clauses import is_instant
from .local_plants import OTHER_SIDES, SEPARATION, PlantTies

TERMINAL, LAST_STAGE = "5.3.2 a", "5.3.3"
_BY_TIMES = LAST_STAGE, OTHER_SIDES, SEPARATION


def is_set_for_terminal(batch: Batch, check: int) -> bool:
    """Whether a fast stage that reaches into a transformer is set by tables 2 to 4 (5.3.2 a)."""
    pair, stage = batch.checks[check]
    study, own, setting = batch.study, batch.pairings[pair], stage.setting
    if not (batch.grid and setting and _ends_at_transformers(study, own)):
        return False
    type: FaultType = "1ph" if stage.function == "earth_current" else "3ph"
    scenarios = batch.scenarios
    cases = np.flatnonzero((scenarios.pair == pair) & (scenarios.far >= 0))
    if not len(cases):
        return False
    stages = np.full((1, len(cases)), check)
    seen = batch.select(type, cases, stages, stages.copy()).flow(scenarios.far[cases].astype(float)).at(0)
    if stage.is_distance:
        siemens = seen.loops(False)[0]
        with np.errstate(all="ignore"):
            transformer_ohm = np.abs(1 / siemens[siemens != 0] - own.line_ohm).min(initial=np.inf)
        options = study.options
        most_ohm = options.phase_line_factor * own.line_ohm + options.transformer_factor * transformer_ohm
        return bool(setting <= most_ohm * (1 + TOLERANCE) < np.inf)
    through_a = (seen.earth_current_a if stage.is_earth else seen.phase_current_a).max()
    least_a = INSTANT_FACTOR * through_a
    if not stage.is_earth and not any(each.function == "unit" for each in own.covering):
        pickups_a = [
            s.pickup_a or np.nan for s in own.covering if s.function == stage.function and is_instant(s)
        ]
        if pickups_a:
            least_a = OVER_INSTANTANEOUS * _in_parallel(study, own.primary) * np.max(pickups_a)
    return bool(setting >= least_a * (1 - TOLERANCE) and setting > through_a)


def _ends_at_transformers(study: Study, own: Pairing) -> bool:
    """A line whose far bus sends on other protected lines is no terminal line."""
    parts = {part for part, _ in own_zone(study, own.backup).parts}
    onward = (e for bus in busbar(study, own.primary.bus) for e in study.elements_at[bus])
    return not own.apart and all(e.id in parts for e in onward if isinstance(e, Line))


def _in_parallel(study: Study, relay: Relay) -> int:
    """The n of formula 16: the transformers on its busbar."""
    elements = (e for bus in busbar(study, relay.bus) for e in study.elements_at[bus])
    return len({e.id for e in elements if isinstance(e, Transformer)})


def with_allowances(study: Study, pairs: Iterable[PairResult]) -> list[PairResult]:
    """With the clauses that rest on other relays' times too, on the checks that they allow and no other."""
    ties = PlantTies(study)

    def judged(pair: PairResult, check: Check) -> Check:
        clause = None
        if check.verdict == "none" and not check.missing:
            clause = LAST_STAGE if _is_last_resort(study, pair, check) else ties.clause(pair, check)
        if not clause and check.allowed_by not in _BY_TIMES:
            return check
        others = tuple(item for item in check.allowances if item not in _BY_TIMES)
        return replace(check, allowances=(*others, clause) if clause else others, allowed_by=clause)

    def with_clauses(pair: PairResult) -> PairResult:
        checks = tuple(judged(pair, check) for check in pair.checks)
        return pair if all(map(is_, checks, pair.checks)) else replace(pair, checks=checks)

    return [with_clauses(pair) if pair.verdict == "none" else pair for pair in pairs]


def _is_last_resort(study: Study, pair: PairResult, check: Check) -> bool:
    """The source side's last overcurrent stage, against a breaker of another side, outlasts every feeder."""
    backup, primary = study.relay[pair.backup], study.relay[pair.primary]
    if not isinstance(study.element[backup.element], Transformer):
        return False
    if check.function != "phase_current" or backup.faces != "element" or pair.behind:
        return False
    stage = study.stage(StageKey(backup.id, check.function, check.stage))
    own = [s for s in study.stages_of[backup.id] if s.enabled and s.function == check.function]
    if any(s.curve or s.time_s is None or s.time_s > (stage.time_s or 0) for s in own):
        return False
    sides = [bus for bus in study.element[backup.element].buses if bus != backup.bus]
    is_incomer = primary.element == backup.element and primary.faces == "bus"
    if primary.bus not in sides or not is_incomer:
        return False
    feeders = {side: [*outgoing(study, side)] for side in sides}
    latest_s = (stage.time_s or 0) - study.options.time_step_s + TOLERANCE
    # Without its feeders in the study, the condition of the clause cannot be seen to hold.
    return bool(feeders[primary.bus]) and all(
        _is_over_by(study, relay, latest_s) for relays in feeders.values() for relay in relays
    )


def outgoing(study: Study, bus: str) -> Iterator[Relay]:
    """The relays of the lines that leave this bus, and of the lines next to those."""
    buses, passed = [(bus, 0)], set[str]()
    for here, depth in buses:
        for element in study.elements_at[here]:
            if element.id in passed or not isinstance(element, Line | Switch):
                continue
            relays = study.relays_on.get((element.id, here), ()) if isinstance(element, Line) else ()
            if relays and depth == 2:
                continue
            passed.add(element.id)
            yield from relays
            buses += [(other, depth + bool(relays)) for other in element.buses if other != here]


def _is_over_by(study: Study, relay: Relay, latest_s: float) -> bool:
    """An inverse-time stage has no longest delay. Earth current stages are not graded with phase current."""
    stages = study.stages_of[relay.id]
    timed = (s for s in stages if s.enabled and s.function not in ("unit", "earth_current"))
    return bool(stages) and all(not s.curve and s.time_s is not None and s.time_s <= latest_s for s in timed)


def is_minor(study: Study, own: Pairing, stage: Stage, witness: Witness) -> bool:
    """Of a `partial`: a transformer's backup stage meets one of another kind, and only times are graded.

    Table 3 and 7.2.14 give no formula for their reaches. A line's stage against a transformer's unit
    stage has one, in tables 2 to 4.
    """
    other = witness.primary.stage
    if witness.test != "end_of_reach" or other is None or other.function == stage.function:
        return False
    ours, theirs = (isinstance(study.element[r.element], Transformer) for r in (own.backup, own.primary))
    return ours or (theirs and other.function != "unit")
