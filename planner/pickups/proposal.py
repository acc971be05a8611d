"""Proposes pickups, reaches and times by the standard's formulas."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from ...checker import Auditor
from ...checker.rules import RULES
from ...checker.verdicts.clauses import LAST_EARTH_CLAUSE
from ...model import Stage, StageKey, Study
from ...wording import Language, Text
from ..calculation_sheet import Calculation, Candidate, candidate, judged, setting_column
from ..dials import EPSILON, LEAST_TMS, Dial, dial_of, name
from ..optimisation.clock import TIME_LIMIT_S
from ..ordering import in_safe_order
from ..results import Plan, secondary
from ..rounds.clearing.cures import FOR_CLEARING, REASONS
from ..rounds.optimiser import NO_BETTER, Solved, optimise
from ..rounds.reruns import rerun
from ..rounds.task import Progress, Task
from ..rule_limits import rule_name
from ..times.needs import SLOW_STEPS, Need
from ..times.parts import Aim
from .final_values import on_final_values, with_true_governor
from .first_values import FirstValues, audited_first_values, is_open, open_dials

# What a note says of the formulas' value may not hold of another.
_LASTING_NOTES = ("settings.no_load", "settings.steps_assumed", "settings.primary_lacks_data")


@dataclass(frozen=True, kw_only=True)
class Proposal(Plan):
    """A plan with new pickups and reaches. `optimal` and `gap` speak of the values on offer.

    `calculations` come relay by relay, in the order in which the relays were set.
    """

    calculations: tuple[Calculation, ...]
    break_points: tuple[str, ...]


def settings(
    study: Study,
    *,
    blank_only: bool = False,
    time_limit_s: float | None = TIME_LIMIT_S,
    least_tms: float = LEAST_TMS,
    lang: Language = "en",
    progress: Progress | None = None,
    jobs: int = 1,
) -> Proposal:
    """Sets every stage that is enabled and not locked; with `blank_only`, only the cells that are blank."""

    def solved(given: Study) -> tuple[Solved, Auditor, FirstValues]:
        auditor, first = audited_first_values(given, blank_only, time_limit_s, least_tms, jobs, progress)
        task = _task(given, first, blank_only, least_tms, jobs)
        return optimise(auditor, task, time_limit_s, lang, progress), auditor, first

    found, auditor, first = solved(study)
    plan, needs, reasons, for_clearing, task, _ = rerun(study, found, lambda result: solved(result)[0])
    ranges = task.dials

    sheet = [_revised(plan.study, each, reasons.get(key)) for (key, _), each in first.sheet.items()]
    sheet = [on_final_values(plan.study, with_true_governor(plan.study, each)) for each in sheet]
    sheet += _times(plan.study, ranges, needs, for_clearing, held_back=task.is_quick)
    for key, why in first.idle.items():
        stage, note = study.stage(key), Text.of("settings.disabled", why=why)
        sheet.append(_calculation(stage, setting_column(stage), None, notes=(note,)))
    for stage in study.stages:
        if stage.key in ranges and stage.function != "unit":
            for column in (setting_column(stage), _time_column(stage)):
                value = getattr(stage, column)
                if not is_open(stage, value, blank_only):
                    note = Text("settings.locked" if stage.locked else "settings.not_blank")
                    sheet.append(_calculation(stage, column, value, notes=(note,)))
                elif column == "time_s" and ranges[stage.key].limit.key == "planner.instant":
                    value = ranges[stage.key].low
                    sheet.append(_calculation(stage, column, value, notes=(Text("settings.instant"),)))
    place = {relay: n for n, relay in enumerate(relay for relays in first.order for relay in relays)}
    sheet.sort(key=lambda each: (place.get(each.relay, len(place)), each.function, each.stage, each.column))
    proposal = Proposal(**vars(plan), calculations=tuple(sheet), break_points=first.break_points)
    return in_safe_order(proposal, auditor, progress)


def _task(given: Study, first: FirstValues, blank_only: bool, least_tms: float, jobs: int) -> Task:
    # Whether a stage sees a motor's start, or a fault that overheats the windings, depends on its pickup.
    ranges = open_dials(first.study, first.pairs, blank_only, least_tms, jobs)
    return Task(
        study=first.study,
        pairs=first.pairs,
        dials=ranges,
        aim=Aim(made_up=frozenset(ranges)),
        free=frozenset(s.key for s in given.stages if s.key in ranges and is_open(s, s.setting, blank_only)),
        mends=True,
        anew=True,
        jobs=jobs,
    )


def _revised(study: Study, cell: Calculation, limit: Candidate | None) -> Calculation:
    """For a value that the optimiser has moved to this limit: every formula is judged against it anew."""
    stage = study.stage(StageKey(cell.relay, cell.function, cell.stage))
    if not (limit and stage.setting) or stage.setting == cell.value or cell.column != setting_column(stage):
        return cell
    entry = "optimiser.stays" if limit.rule == NO_BETTER else "optimiser.moved"
    tried = [judged(each, stage.setting, False) for each in cell.candidates]
    notes = [note for note in cell.notes if note.key in _LASTING_NOTES]
    return replace(
        cell,
        value=stage.setting,
        secondary=secondary(study.relay[cell.relay], stage, cell.column, stage.setting),
        candidates=(*tried, judged(limit, stage.setting, True)),
        notes=(Text.of(entry, value=cell.value), *notes),
    )


def _time_column(stage: Stage) -> str:
    return "tms" if stage.curve else "time_s"


def _calculation(
    stage: Stage,
    column: str,
    value: float | None,
    tried: Sequence[Candidate] = (),
    notes: Sequence[Text] = (),
) -> Calculation:
    return Calculation(
        relay=stage.relay,
        function=stage.function,
        stage=stage.stage,
        column=column,
        value=value,
        candidates=tuple(tried),
        notes=tuple(notes),
    )


def _times(
    study: Study,
    ranges: Mapping[StageKey, Dial],
    needs: Sequence[Need],
    for_clearing: Mapping[StageKey, bool],
    *,
    held_back: bool,
) -> Iterator[Calculation]:
    """With `held_back`, a dial may be later than all its needs ask."""
    values = {key: dial_of(study.stage(key)) or 0.0 for key in ranges}
    by_backup = defaultdict(list)
    for need in needs:
        by_backup[need.backup].append(need)
    for key, dial in ranges.items():
        if dial.limit.key in ("planner.instant", "planner.locked"):
            continue
        stage, hardest, by_rules = study.stage(key), {}, []
        for need in by_backup[key]:
            options = need.options or ((need.wish,) if need.wish else ())
            if option := min(options, key=lambda option: option.at(values[option.stage]), default=None):
                asked = option.at(values[option.stage])
                if asked > (hardest[option.stage].value if option.stage in hardest else 0):
                    terms = {"k": option.slope, "t": values[option.stage], "Δt": option.offset}
                    formula = "{t} + {Δt}" if option.slope == 1 else "{k} × {t} + {Δt}"
                    entry, clause = "waits", "7.2.12.3" if option.slope != 1 else "5.5.5"
                    if need.duty and option.stage == key and (why := REASONS.get(str(need.duty.flaw[0]))):
                        by_rules.append(candidate(why, "", "{t}", asked, most=False, t=asked))
                        continue
                    if need.duty and need.duty.code:
                        rule, clause = rule_name(need.duty.code), RULES[need.duty.code].clause
                        by_rules.append(candidate(rule, clause, "{t}", asked, most=False, t=asked))
                        continue
                    if need.reach and not need.primary and key.function == "earth_current":
                        clause = LAST_EARTH_CLAUSE
                    elif not need.primary:
                        entry, clause, formula = (
                            ("outlasts", "5.3.3", formula) if need.reach else ("after", "", "{t}")
                        )
                    rule = Text.of(f"settings.{entry}", stage=name(option.stage))
                    hardest[option.stage] = candidate(
                        rule, clause, formula, asked, most=False, fault=None, **terms
                    )
        tried = [
            *hardest.values(),
            *dict.fromkeys(by_rules),
            candidate(Text("settings.least"), "", "{t}", dial.low, most=False, t=dial.low),
        ]
        if floor := dial.floor:
            tried.insert(
                0, candidate(floor.rule, floor.clause, "{t}", floor.time_s, most=False, t=floor.time_s)
            )
        governing = max(
            (each for each in tried if each.value <= values[key] + 1e-6), key=lambda each: each.value
        )
        if key in for_clearing:
            governing = candidate(FOR_CLEARING, "", "{t}", values[key], most=for_clearing[key], t=values[key])
            tried.append(governing)
        elif dial.floor and values[key] < dial.floor.time_s - 1e-6:
            rule = Text.of("settings.ceiling", limit=dial.limit)
            tried = [each for each in tried if each.rule.key != "settings.least"]
            tried.append(governing := candidate(rule, "", "{t}", dial.high, most=True, t=dial.high))
        elif held_back and dial.up_to(governing.value) < values[key] - 1e-5:
            governing = candidate(
                Text("optimiser.as_raced"), "", "{t}", values[key], most=False, t=values[key]
            )
            tried.append(governing)
        tried = [
            replace(
                each,
                use="governs" if each is governing else "met" if each.value <= governing.value else "not_met",
            )
            for each in tried
        ]
        yield _calculation(stage, _time_column(stage), values[key], tried, _drift(study, stage))


def _drift(study: Study, stage: Stage) -> list[Text]:
    """Stage II is meant to wait one step, or two, and to be faster than the stage after it."""
    own = study.stages_of[stage.relay]
    later = [s.time_s for s in own if s.enabled and s.function == stage.function and s.stage > 2 and s.time_s]
    if stage.stage != 2 or not later or not (time_s := stage.time_s):
        return []
    if time_s >= min(later) - EPSILON:
        return [Text.of("settings.as_slow_as_next", time_s=time_s)]
    slow = time_s > SLOW_STEPS * study.options.time_step_s + EPSILON
    return [Text.of("settings.slow_stage_two", time_s=time_s)] if slow else []
