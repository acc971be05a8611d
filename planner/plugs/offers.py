"""The plugs that each inverse-time stage may take, and what the rules say of them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

from ...checker.neighbourhoods import relay_neighbourhoods
from ...checker.pairs.batch import solver_for
from ...checker.relays.steps import plugs_of
from ...checker.rule_engine import Context, RuleSet, relay_findings
from ...checker.rule_engine.waivers import is_missed
from ...checker.rule_inputs.measurement import Measurements
from ...checker.rules.lines.phase_current import pickups_below
from ...faults.batch import Grid
from ...model import Audit, Finding, InputError, Pair, Stage, StageKey, Study
from ..dials import Dial, dials
from ..judge import miss

# It ties two relays' pickups, so the programme holds it and not the screen of single plugs.
_GRADED = "IT04"


class Plug(NamedTuple):
    """`dial` has the multipliers that go with it."""

    pickup_a: float
    dial: Dial


Offers = Mapping[StageKey, Sequence[Plug]]


def free_stages(study: Study, *, blank_only: bool) -> dict[StageKey, Sequence[float]]:
    """The inverse-time stages whose pickup is open and whose relay states its plugs, with those."""
    found = {}
    for stage in study.stages:
        is_open = stage.enabled and (stage.pickup_a is None or not (stage.locked or blank_only))
        if is_open and (plugs := plugs_of(study.relay[stage.relay], stage)):
            found[stage.key] = plugs
    return dict(sorted(found.items()))


def _context(study: Study, pairs: Sequence[Pair]) -> Context:
    solver = solver_for(study)
    return Context(study, solver if isinstance(solver, Grid) else None, pairs, RuleSet())


def lawful_offers(
    study: Study,
    pairs: Sequence[Pair],
    free: Mapping[StageKey, Sequence[float]],
    held: Audit,
    least_tms: float,
) -> Offers:
    """Of each stage's plugs, those that break fewest mandatory rules, then fewest others that `held` keeps.

    All stages try their first plug together, then their second, and so on.
    """
    broken: dict[tuple[object, ...], float] = {}
    for each in held.findings:
        if is_missed(each) or (each.status == "waived" and each.missing):
            # A waiver of what could not be checked names no miss to keep within.
            broken[_about(each)] = max(broken.get(_about(each), 0.0), inf if each.missing else miss(each))
    context, relays = _context(study, pairs), {key.relay for key in free}
    parts = [
        own for part in relay_neighbourhoods(study) if (own := [each for each in part if each in relays])
    ]
    ranked: dict[StageKey, list[tuple[tuple[float, ...], Plug]]] = {key: [] for key in free}
    for turn in range(max(map(len, free.values()), default=0)):
        tried = [
            replace(study.stage(key), pickup_a=own[min(turn, len(own) - 1)]) for key, own in free.items()
        ]
        try:
            ranges = dials(study.with_stages(tried), pairs, afresh=True, least_tms=least_tms)
        except InputError:  # with these plugs a rule's least delay lies above a ceiling
            continue
        fastest = context.with_study(study.with_stages(replace(s, tms=ranges[s.key].low) for s in tried))
        findings = {relay: own for part in parts for relay, own in relay_findings(fastest, part).items()}
        for key, own in free.items():
            if turn < len(own):
                ranked[key].append((_rank(key, findings[key.relay], broken), Plug(own[turn], ranges[key])))
    best = {key: min(rank for rank, _ in own) for key, own in ranked.items() if own}
    return {key: [plug for rank, plug in ranked[key] if rank == least] for key, least in best.items()}


def _about(finding: Finding) -> tuple[object, ...]:
    return finding.code, finding.subject, finding.function, finding.stage


def _rank(
    key: StageKey, findings: Sequence[Finding], broken: Mapping[tuple[object, ...], float]
) -> tuple[float, ...]:
    """Where every plug breaks a mandatory rule, the one that misses it by least ranks first."""
    failed = [
        each
        for each in findings
        if is_missed(each) and each.code != _GRADED and each.unit != "s"
        if each.status == "fail" or miss(each) > broken.get(_about(each), -1.0)
        if each.function is None or (each.function, each.stage) == key[1:]
    ]
    musts = [each for each in failed if each.level == "mandatory"]
    missed = sum(
        abs(each.value / each.limit - 1) for each in musts if each.value and each.limit and each.stage
    )
    return (
        len(musts),
        round(missed, 6),
        sum(_about(each) not in broken for each in failed if each not in musts),
    )


def graded_pickups(study: Study, pairs: Sequence[Pair]) -> Iterator[tuple[Stage, Stage]]:
    """Each stage with one below it, over whose pickup its own must be graded (7.2.12.3)."""
    context = _context(study, pairs)
    waived = context.waivers.get(_GRADED, {})
    if not study.sources:  # the rule cannot tell which lines are fed from one end
        return
    meter = Measurements(study, context.plant, context.faults, sorted(study.relay))
    for checked in meter.relays_checked:
        if "phase_current" in checked.scopes and waived.keys().isdisjoint(
            (checked.id, checked.element.id, None)
        ):
            for stage in checked.last("phase_current"):
                yield from ((stage, other) for other in pickups_below(checked, stage))
    meter.close()
