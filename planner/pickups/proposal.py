"""Proposes pickups, reaches and times by the standard's formulas."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from ...checker import Auditor
from ...model import Stage, StageKey, Study
from ...wording import Language, Text
from ..calculation_sheet import Calculation, Candidate, candidate, setting_column
from ..dials import EPSILON, LEAST_TMS, Dial, dial_of, dials, name
from ..loops import break_loops, setting_order
from ..optimisation.clock import TIME_LIMIT_S
from ..ordering import in_safe_order
from ..results import Plan, changes
from ..rule_limits import broken_limits
from ..times.needs import Need
from ..times.planning import graded, with_dials
from .calculation import Pickups


@dataclass(frozen=True, kw_only=True)
class Proposal(Plan):
    """A plan with new pickups and reaches. `optimal` and `gap` speak of the times, given those.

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
) -> Proposal:
    """Sets every stage that is enabled and not locked; with `blank_only`, only the cells that are blank."""
    from ...queries import find_pairs

    def is_open(stage: Stage, value: float | None) -> bool:
        return (
            stage.enabled and stage.function != "unit" and (value is None or not (stage.locked or blank_only))
        )

    def dials_for(study: Study) -> dict[StageKey, Dial]:
        held = (replace(s, locked=True) for s in study.stages if not is_open(s, dial_of(s)))
        return dials(study.with_stages(held), pairs, afresh=True, least_tms=least_tms)

    auditor = Auditor(study)
    given, before = study, auditor.audit
    idle: dict[StageKey, Text] = {}
    while True:
        pairs = find_pairs(study)
        ranges = dials_for(study)
        breaks = break_loops(study, pairs, time_limit_s)
        in_modes = {(p.backup, p.primary) for p in before.pairs if not p.distant}
        in_modes -= {(p.backup, p.primary) for p in (find_pairs(given) if idle else pairs)}
        order = setting_order(study, pairs, breaks.relays, in_modes)
        wanted = {stage.key for stage in study.stages if is_open(stage, stage.setting)}
        pickups = Pickups(study, pairs, order, wanted, {})
        # Rules know of more than the tables do: swings, motors, an open phase. What they refuse is set again.
        times = {key: dial.low for key, dial in ranges.items()}
        if not wanted.isdisjoint(limits := broken_limits(with_dials(pickups.study, times), pairs)):
            pickups = Pickups(study, pairs, order, wanted, limits)
        if not pickups.idle:
            break
        # A stage in service needs a value. Without these stages the others have other duties.
        idle |= pickups.idle
        study = study.with_stages(replace(study.stage(key), enabled=False) for key in pickups.idle)
    # Whether a stage sees a motor's start, or a fault that overheats the windings, depends on its pickup.
    ranges = dials_for(pickups.study)
    plan, needs = graded(pickups.study, pairs, ranges, True, time_limit_s, lang)

    sheet = [*pickups.sheet.values(), *_times(plan.study, ranges, needs)]
    for key, why in idle.items():
        stage, note = study.stage(key), Text.of("settings.disabled", why=why)
        sheet.append(_calculation(stage, setting_column(stage), None, notes=(note,)))
    for stage in study.stages:
        if stage.enabled and stage.function != "unit":
            for column in (setting_column(stage), _time_column(stage)):
                value = getattr(stage, column)
                if not is_open(stage, value):
                    note = Text("settings.locked" if stage.locked else "settings.not_blank")
                    sheet.append(_calculation(stage, column, value, notes=(note,)))
                elif column == "time_s" and ranges[stage.key].limit.key == "planner.instant":
                    value = ranges[stage.key].low
                    sheet.append(_calculation(stage, column, value, notes=(Text("settings.instant"),)))
    place = {relay: n for n, relay in enumerate(relay for relays in order for relay in relays)}
    sheet.sort(key=lambda each: (place.get(each.relay, len(place)), each.function, each.stage, each.column))
    found = vars(plan) | {"before": before, "changes": changes(given, plan.study)}
    return in_safe_order(Proposal(**found, calculations=tuple(sheet), break_points=breaks.relays), auditor)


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


def _times(study: Study, ranges: Mapping[StageKey, Dial], needs: Sequence[Need]) -> Iterator[Calculation]:
    values = {key: dial_of(study.stage(key)) or 0.0 for key in ranges}
    by_backup = defaultdict(list)
    for need in needs:
        by_backup[need.backup].append(need)
    for key, dial in ranges.items():
        if dial.limit.key in ("planner.instant", "planner.locked"):
            continue
        stage, hardest = study.stage(key), {}
        for need in by_backup[key]:
            options = need.options or ((need.wish,) if need.wish else ())
            if option := min(options, key=lambda option: option.at(values[option.stage]), default=None):
                asked = option.at(values[option.stage])
                if asked > (hardest[option.stage].value if option.stage in hardest else 0):
                    terms = {"k": option.slope, "t": values[option.stage], "Δt": option.offset}
                    formula = "{t} + {Δt}" if option.slope == 1 else "{k} × {t} + {Δt}"
                    entry, clause = "waits", "7.2.12.3" if option.slope != 1 else "5.5.5"
                    if not need.primary:
                        entry, clause, formula = (
                            ("outlasts", "5.3.3", formula) if need.reach else ("after", "", "{t}")
                        )
                    rule = Text.of(f"settings.{entry}", stage=name(option.stage))
                    hardest[option.stage] = candidate(
                        rule, clause, formula, asked, most=False, fault=None, **terms
                    )
        tried = [
            *hardest.values(),
            candidate(Text("settings.least"), "", "{t}", dial.low, most=False, t=dial.low),
        ]
        if floor := dial.floor:
            tried.insert(
                0, candidate(floor.rule, floor.clause, "{t}", floor.time_s, most=False, t=floor.time_s)
            )
        governing = max(
            (each for each in tried if each.value <= values[key] + 1e-6), key=lambda each: each.value
        )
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
    slow = time_s > 2 * study.options.time_step_s + EPSILON
    return [Text.of("settings.slow_stage_two", time_s=time_s)] if slow else []
