"""Improves proposed settings by a free choice of plugs, which the audit must bear out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import wraps
from math import floor, inf
from typing import Any, Concatenate, ParamSpec

from ...checker import Auditor
from ...model import InputError, Line, StageKey, Study
from ...wording import Text
from ..as_read import on_values_as_read
from ..calculation_sheet import Calculation, candidate
from ..dials import LEAST_TMS
from ..judge import counted, flaws, score
from ..optimisation.clock import TIME_LIMIT_S, Clock, naming_last_stop
from ..ordering import in_safe_order
from ..pickups.proposal import Proposal
from ..results import changes, secondary
from .choice import Choice, choose, primary_time_s
from .offers import free_stages

P = ParamSpec("P")
Settings = Callable[Concatenate[Study, P], Proposal]


@dataclass(frozen=True, kw_only=True)
class PlugProposal(Proposal):
    """`primary_time_s` sums the times of the stages with free plugs, each at its strongest close-in fault.

    No plugs that keep the same rules and backup give less than `least_primary_time_s`, with the other stages
    as the formulas first set them. That is None where the search proved no bound.
    """

    primary_time_s: float
    least_primary_time_s: float | None


def with_free_plugs(by_formulas: Settings[P]) -> Settings[P]:
    """Where relays state their plugs, the proposal is made again with the best of those."""

    @wraps(by_formulas)
    def settings(study: Study, *args: P.args, **kwargs: P.kwargs) -> Proposal:
        return _improved(study, lambda each: by_formulas(each, *args, **kwargs), kwargs)

    return on_values_as_read(naming_last_stop(settings))


def _improved(study: Study, propose: Callable[[Study], Proposal], options: Mapping[str, Any]) -> Proposal:
    from ...queries import find_pairs

    made, blank_only = propose(study), options.get("blank_only", False)
    if not (free := free_stages(study, blank_only=blank_only)):
        return made
    clock, least_tms = Clock(options.get("time_limit_s", TIME_LIMIT_S)), options.get("least_tms", LEAST_TMS)
    choice = choose(
        study, made, find_pairs(made.study), free, clock, blank_only=blank_only, least_tms=least_tms
    )
    if not choice or not (better := _with_plugs(study, choice, propose)):
        return made
    keys = list(choice.pickups_a)
    before_s, after_s = primary_time_s(made.study, keys), primary_time_s(better.study, keys)
    if _merit(made, made, free, before_s) < _merit(better, made, free, after_s):
        return made
    sheet = (
        _sheet_row(better.study, each, choice)
        if each.column == "pickup_a" and (each.relay, each.function, each.stage) in choice.pickups_a
        else each
        for each in better.calculations
    )
    found = vars(better) | {"before": made.before, "changes": changes(study, better.study)}
    found |= {"calculations": tuple(sheet), "unsafe_steps": ()}
    least_s = choice.least_s and floor(min(choice.least_s, after_s) * 1e4) / 1e4
    result = PlugProposal(**found, primary_time_s=round(after_s, 4), least_primary_time_s=least_s)
    return in_safe_order(result, Auditor(study, jobs=options.get("jobs")))


def _with_plugs(study: Study, choice: Choice, propose: Callable[[Study], Proposal]) -> Proposal | None:
    """The multipliers, and all else, are set as ever: for that while, each plug is its stage's only one."""
    pinned = (
        replace(study.stage(key), pickup_a=amperes, pickup_floor_a=amperes, pickup_ceiling_a=amperes)
        for key, amperes in choice.pickups_a.items()
    )
    try:
        made = propose(study.with_stages(pinned))
    except InputError:  # the study's constraints hold with the formulas' pickups, but not with these
        return None
    freed = (
        replace(made.study.stage(s.key), pickup_floor_a=s.pickup_floor_a, pickup_ceiling_a=s.pickup_ceiling_a)
        for s in map(study.stage, choice.pickups_a)
    )
    return replace(made, study=made.study.with_stages(freed))


def _merit(
    proposal: Proposal, first: Proposal, free: Mapping[StageKey, Sequence[float]], time_s: float
) -> tuple[float, ...]:
    """Less is better: pickups that are no plug, what the audit holds against it, and the time."""
    pickups_a = {key: proposal.study.stage(key).pickup_a or inf for key in free}
    unset = sum(all(abs(pickups_a[key] - plug) > 1e-6 for plug in own) for key, own in free.items())
    return unset, *score(counted(flaws(proposal.after), flaws(first.before))), round(time_s, 6)


def _sheet_row(study: Study, row: Calculation, choice: Choice) -> Calculation:
    stage = study.stage(StageKey(row.relay, row.function, row.stage))
    relay, allowed = study.relay[row.relay], choice.allowed[stage.key]
    limits = tuple(
        candidate(Text(f"plugs.{entry}"), "7.2.12.3", "{Iop}", amperes, most=most, fault=None, Iop=amperes)
        for entry, amperes, most in (("lowest", allowed[0], False), ("highest", allowed[-1], True))
    )
    notes, element = [Text("plugs.chosen")], study.element[relay.element]
    if isinstance(element, Line) and not (stage.is_earth or element.max_load_a):
        notes.append(Text("settings.no_load"))
    value = secondary(relay, stage, "pickup_a", stage.pickup_a)
    return replace(row, value=stage.pickup_a, secondary=value, candidates=limits, notes=tuple(notes))
