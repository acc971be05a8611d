"""Checks a batch of pairs: the verdict of every stage, with its reasons."""

from collections.abc import Sequence
from functools import lru_cache
from math import isnan

import numpy as np

from ...model import Check, Pair, PairResult, Study
from ...model.protection import Function, stage_name
from ...model.records import Verdict, worst_verdict
from ...wording import Text
from ..pairs.batch import Batch, Solver
from ..pairs.pairing import Pairing, pairing
from ..pairs.worst_cases import FULL, NONE, worst_cases
from .allowed import TERMINAL, is_minor, is_set_for_terminal
from .clauses import LAST_EARTH_CLAUSE, Allowances, clause, low_resistance_clause
from .remedy import remedy
from .witness import Witnesses


def check_pairs(
    solver: Solver, study: Study, allowances: Allowances, pairs: Sequence[Pair], *, with_full: bool = False
) -> list[PairResult]:
    """`with_full` gives the checks that pass their closest fault as a witness too."""
    if not pairs:
        return []
    batch = Batch(solver, study, [pairing(study, pair) for pair in pairs])
    worst = worst_cases(batch, with_full=with_full)
    found = Witnesses(worst)

    margins_s = np.where(np.abs(worst.margin_s) < 1e9, np.round(worst.margin_s + 1e-10, 5), np.nan).tolist()
    grades, doubts = found.grade.tolist(), worst.doubt.tolist()
    checks: list[list[Check]] = [[] for _ in pairs]
    for number, (place, stage) in enumerate(batch.checks):
        own, grade = batch.pairings[place], grades[number]
        missing = _missing(batch, number, doubts[number])
        margin_s = None if isnan(margins_s[number]) else margins_s[number]
        if grade == FULL and not missing and not with_full:
            checks[place].append(_full(stage.function, stage.stage, margin_s))
            continue
        verdict: Verdict = (
            "none" if grade == NONE else "unknown" if missing else "partial" if grade else "full"
        )
        witness = None if verdict == "unknown" else found.witness.get(number)
        stretches = () if verdict == "unknown" else tuple(found.stretches.get(number, ()))
        items = allowances.of(own, stage, witness, stretches) if grade and witness else ()
        terminal = (
            verdict == "none" and TERMINAL in items and not missing and is_set_for_terminal(batch, number)
        )
        checks[place].append(
            Check(
                function=stage.function,
                stage=stage.stage,
                verdict=verdict,
                clause=low_resistance_clause(study, own, stage) or LAST_EARTH_CLAUSE
                if witness and number in found.by_resistance
                else clause(study, own, stage),
                margin_s=None if verdict == "unknown" else margin_s,
                witness=witness,
                stretches=stretches,
                remedy=remedy(worst, number) if grade and not missing else None,
                allowances=items,
                allowed_by=TERMINAL if terminal else None,
                minor=bool(verdict == "partial" and witness and is_minor(study, own, stage, witness)),
                missing=missing,
            )
        )
    return [_result(study, own, tuple(each)) for own, each in zip(batch.pairings, checks, strict=True)]


@lru_cache(4096)
def _full(function: Function, stage: int, margin_s: float | None) -> Check:
    """Most checks pass, and with one of a few margins."""
    return Check(function=function, stage=stage, verdict="full", margin_s=margin_s)


def _missing(batch: Batch, check: int, doubt: int) -> tuple[Text, ...]:
    pair, stage = batch.checks[check]
    lacking = batch.scenarios.lacking(pair, stage)
    if (lines := batch.pairings[pair].without_x1) and stage.is_distance and not lacking:
        lacking = Text.of("checker.no_x1", lines=lines)
    if doubt < 0 and not lacking and not isnan(batch.table.gain.item(check)):
        return ()
    stages = (stage, *batch.pairings[pair].covering) if doubt >= 0 else (stage,)
    found = [lacking] if lacking else []
    for each in stages:
        if not each.stage:
            found.append(Text.of("checker.no_stages", relay=each.relay))
        elif each.blanks:
            name = stage_name(each.function, each.stage)
            found.append(Text.of("checker.blank", relay=each.relay, stage=name, columns=each.blanks))
    if doubt >= 0:
        found += batch.scenarios.missing(doubt, [each for each in stages if each.stage])
    return tuple(found) or (Text("checker.unsolved"),)


def _result(study: Study, own: Pairing, checks: tuple[Check, ...]) -> PairResult:
    verdict = worst_verdict(check.verdict for check in checks)
    missing: tuple[Text, ...] = ()
    if not study.stages_of[own.backup.id]:
        verdict, missing = "unknown", (Text.of("checker.no_stages", relay=own.backup.id),)
    return PairResult(
        backup=own.backup.id,
        primary=own.primary.id,
        verdict=verdict,
        behind=own.pair.behind,
        checks=checks,
        missing=missing,
    )
