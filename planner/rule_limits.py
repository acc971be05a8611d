"""The limits that mandatory rules put on single settings, as the rules themselves work them out."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from math import isclose, isfinite
from typing import NamedTuple

from ..checker.neighbourhoods import relay_neighbourhoods
from ..checker.pairs.batch import solver_for
from ..checker.rule_engine import Context, RuleSet, feeder_stages, relay_findings
from ..checker.rules import RULES
from ..faults.batch import Grid
from ..model import Finding, Pair, Stage, StageKey, Study
from ..wording import Text
from .calculation_sheet import STAGE_I_FACTORS, Candidate, candidate, entered, setting_column, single
from .given_limits import given_ceiling
from .optimisation.spreading import spread

_SWING, _WINDINGS, _START = "PD09", "TR05", "IT07"
# A delay that must pass those of other relays, and one that must equal another of its own.
OUTLASTS, SAME_TIME = "GE06", "LR06"
# A pickup that is graded over that of the relay which the finding names.
GRADED_PICKUPS = ("TR03", "IT04", "LR08")
# Those that keep a stage from tripping with no fault on the grid: for load (5.4.4), or a swing.
LOAD_RULES = ("PC10", "IT01", "PD07", "ED07", "TR01", "LR05", "SW03")
# That stage I picks up for a close-in fault.
CLOSE_IN = "PC03"
# Their sensitivity is that of a voltage element, which no pickup mends.
_VOLTAGE_RULES = ("PC13", "GE08")
# No formula leads from a protected length to a pickup, so that is lowered by this share at a time.
_LENGTH_STEP = 0.9
# A swing, breaker failure, and the feeders of an earthing transformer.
_LEAST_DELAYS = (_SWING, "PD08", "ED08", "LR09")
# By how much a delay passes a time that it must exceed.
BEYOND_S = 0.1
# Sensitivities of current stages at places that the tables do not name.
_SENSITIVITIES = ("TR04", "TR08", "LR07", "LR11")
_COUPLING = "ED09"
# Advisory, but a study that gives a swing angle asks for them.
_OPEN_PHASE = ("SW04", "SW05")
_STAND_IN_A = 1e5


class Floor(NamedTuple):
    """`time_s` is a multiplier where the stage has a curve."""

    time_s: float
    rule: Text
    clause: str


class TimeLimits(NamedTuple):
    """`swinging` relays may see a swing. Those `overheating` clear a through fault too late (7.2.14.1 d)."""

    floors: dict[StageKey, Floor]
    swinging: set[str]
    overheating: set[str]


def _context(study: Study, pairs: Sequence[Pair], rules: RuleSet) -> Context:
    solver = solver_for(study)
    return Context(study, solver if isinstance(solver, Grid) else None, pairs, rules)


def _of_relays(context: Context, relays: Sequence[str]) -> list[Finding]:
    return [each for found in relay_findings(context, relays).values() for each in found]


def _findings(study: Study, pairs: Sequence[Pair], rules: RuleSet, jobs: int) -> Iterator[Finding]:
    return chain(*spread(_of_relays, _context(study, pairs, rules), relay_neighbourhoods(study), jobs))


def _key(finding: Finding) -> StageKey | None:
    relay, function, stage = finding.relay, finding.function, finding.stage
    return StageKey(relay, function, stage) if relay and function and stage else None


def time_limits(study: Study, pairs: Sequence[Pair], jobs: int) -> TimeLimits:
    """A rule that is waived sets no limit. The study's times must not be blank."""
    found = TimeLimits({}, set(), set())
    rules = RuleSet(select=(*_LEAST_DELAYS, _WINDINGS, _START), passed=True)
    for finding in _findings(study, pairs, rules, jobs):
        key, code = _key(finding), finding.code
        if code == _WINDINGS:
            if finding.status == "fail":
                found.overheating.add(finding.subject)
        elif key and finding.limit is not None and finding.status != "waived":
            time_s = round(finding.limit + BEYOND_S * (code in (_SWING, _START)), 6)
            if code == _START:
                if not finding.value or not isfinite(finding.value):
                    continue  # The start does not pick it up.
                if study.stage(key).curve:
                    time_s = round(time_s * (study.stage(key).tms or 0.0) / finding.value, 6)
            if key not in found.floors or time_s > found.floors[key].time_s:
                found.floors[key] = Floor(time_s, RULES[code].title, finding.clause)
            if code == _SWING:
                found.swinging.add(key.relay)
    return found


def outlasted(study: Study, pairs: Sequence[Pair], jobs: int) -> Iterator[tuple[StageKey, StageKey]]:
    """Each transformer's last overcurrent stage, with each feeder stage that it must outlast (5.3.3)."""
    context = _context(study, pairs, RuleSet(select=(OUTLASTS,), passed=True))
    return chain(*spread(_outlasted, context, relay_neighbourhoods(study), jobs))


def _outlasted(context: Context, relays: Sequence[str]) -> list[tuple[StageKey, StageKey]]:
    findings = _of_relays(context, relays)
    keys = {key.relay: key for each in findings if (key := _key(each)) and each.status != "waived"}
    feeders = feeder_stages(context, list(keys)) if keys else {}
    return [(keys[relay], stage.key) for relay, stages in feeders.items() for stage in stages]


def mandatory_findings(study: Study, pairs: Sequence[Pair], jobs: int) -> Iterator[Finding]:
    codes = tuple(code for code, rule in RULES.items() if rule.level == "mandatory" or code in _OPEN_PHASE)
    return _findings(study, pairs, RuleSet(select=codes), jobs)


def broken_limits(study: Study, pairs: Sequence[Pair], jobs: int) -> dict[StageKey, list[Candidate]]:
    """For each pickup or reach that a mandatory rule refuses, its limit, with any margin of ours."""
    blank = [s for s in study.stages if s.enabled and s.function.endswith("current") and s.pickup_a is None]
    if not blank:
        return _broken_limits(study, pairs, jobs)
    # Rules need a number for every pickup. A limit that moves with the stand-in comes from it, and is none.
    found, other = (
        _broken_limits(study.with_stages(replace(stage, pickup_a=amperes) for stage in blank), pairs, jobs)
        for amperes in (_STAND_IN_A, 2 * _STAND_IN_A)
    )
    real = {
        key: [a for a in limits if any(isclose(a.value, b.value, rel_tol=1e-3) for b in other.get(key, ()))]
        for key, limits in found.items()
    }
    return {key: limits for key, limits in real.items() if limits}


def _broken_limits(study: Study, pairs: Sequence[Pair], jobs: int) -> dict[StageKey, list[Candidate]]:
    found = defaultdict(list)
    for finding in mandatory_findings(study, pairs, jobs):
        key = _key(finding) if finding.status == "fail" else None
        if key and (limit := _limit(finding, study.stage(key))):
            found[key].append(limit)
    return found


def _limit(finding: Finding, stage: Stage) -> Candidate | None:
    """The tables have their own sensitivities, so of those only the ones that they lack."""
    if not (limit := limit_of(finding, stage)):
        return None
    holds_back = (limit.bound == "most") == stage.is_distance
    return limit if holds_back or finding.code in _SENSITIVITIES else None


def rule_name(code: str) -> Text:
    return Text.of("settings.rule", code=code, title=RULES[code].title)


def with_obstacle(study: Study, finding: Finding, text: Text) -> Text:
    """`text`, and why no value of the stage can meet this rule, if that is so."""
    if not (key := _key(finding)):
        return text
    stage = study.stage(key)
    ceiling_s, ceiling = given_ceiling(study, stage)
    if finding.unit == "s" and (finding.value or 0) <= (finding.limit or 0) >= ceiling_s and not stage.curve:
        return Text.of("optimiser.by_ceiling", text=text, limit=ceiling)
    if not (limit := limit_of(finding, stage)):
        return text
    if stage.locked:
        return Text.of("optimiser.is_locked", text=text)
    relay, column = study.relay[stage.relay], setting_column(stage)
    other_side = replace(limit, bound="least" if limit.bound == "most" else "most")
    if entered(relay, stage, column, limit) or not (end := entered(relay, stage, column, other_side)):
        return text
    return Text.of("optimiser.range_ends", text=text, value=end, unit="Ω" if stage.is_distance else "A")


def limit_of(finding: Finding, stage: Stage) -> Candidate | None:
    """The pickup or reach at which this stage would pass, if the rule that it fails is about that."""
    value, limit, setting, distance = finding.value, finding.limit, stage.setting, stage.is_distance
    if not (value and limit and setting) or finding.code in _VOLTAGE_RULES:
        return None
    rule = rule_name(finding.code)
    made = partial(candidate, rule, finding.clause, fault=finding.witness)
    if finding.code == _COUPLING:
        factor = STAGE_I_FACTORS[stage.function]
        return made("{Kk} × {Zmin}", factor * setting / value, most=True, Kk=factor, Zmin=setting / value)
    if finding.unit in ("A", "Ω") and abs(value - setting) <= 1e-5 * value:
        return replace(single(rule, finding.clause, stage, limit, most=value > limit), fault=finding.witness)
    if finding.unit == "%" and not distance and value < limit:
        return made("{K} × {Iop}", _LENGTH_STEP * setting, most=True, K=_LENGTH_STEP, Iop=setting)
    if finding.unit or not finding.witness or value > limit:
        return None
    if distance:
        return made("{Ksen} × {Zmax}", setting * limit / value, most=False, Ksen=limit, Zmax=setting / value)
    return made("{Imin} / {Ksen}", setting * value / limit, most=True, Imin=setting * value, Ksen=limit)
