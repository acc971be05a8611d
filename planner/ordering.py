"""An order of the changes in which no step makes a new `none`, or leaves a fault uncleared."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple, TypeVar

from ..checker import Auditor
from ..model import Audit, Stage, StageKey, Study, Uncleared
from ..model.protection import OTHER_DELAYS
from ..wording import Text
from .dials import dial_of
from .judge import POINT, Key, flaws, uncleared_flaws
from .replays import Replays, hidden_key
from .results import Change, Plan

AnyPlan = TypeVar("AnyPlan", bound=Plan)
# Each step costs an audit of what it touches, so a longer list is only put in its likely order.
MOST_AUDITED = 24
_MOST_TRIED = 6
_TIMERS = ("time_s", *OTHER_DELAYS, "tms", "swing_blocking")


class Order(NamedTuple):
    """If the order is `audited`, only the `unsafe_steps`, counted from 1, make a point or lose a fault."""

    changes: tuple[Change, ...]
    audited: bool
    unsafe_steps: tuple[int, ...]


def in_safe_order(
    plan: AnyPlan, auditor: Auditor, progress: Callable[[Text], object] | None = None
) -> AnyPlan:
    """`auditor` has the study as it is before the changes."""
    order = safe_order(plan.changes, auditor, plan.study, plan.after, progress, plan.newly_uncleared)
    return replace(plan, changes=order.changes, order_audited=order.audited, unsafe_steps=order.unsafe_steps)


def safe_order(
    changes: Sequence[Change],
    auditor: Auditor,
    planned: Study,
    audit: Audit,
    progress: Callable[[Text], object] | None,
    lost: Sequence[Uncleared] = (),
) -> Order:
    """From the auditor's study to the planned one, which has this audit and leaves the `lost` faults on."""
    steps = sorted(_steps(changes), key=lambda step: _likely(planned, step))
    if len(steps) > MOST_AUDITED:
        return Order(tuple(each for step in steps for each in step), False, ())
    known, final, done, unsafe = _risks(auditor.audit), _risks(audit), list[Change](), list[int]()
    replays, listed = Replays(auditor), final - known
    final |= {hidden_key(each) for each in lost if listed.isdisjoint(uncleared_flaws([each]))}
    while steps:
        if progress:
            step_name = Text("optimiser.ordering")
            progress(Text.of("optimiser.part_done", step=step_name, done=len(done), total=len(changes)))
        tried = []
        for step in steps[:_MOST_TRIED]:
            after = auditor.copy()
            risks = final
            if steps[1:]:
                risks = _risks(after.change(_applied(after.study, planned, step))) | {*replays.hidden(after)}
            # What stands in the end, no order avoids.
            tried.append((len(risks - known - final), len(tried), after, risks))
            if risks <= known | final:
                break
        _, place, auditor, risks = min(tried, key=lambda each: each[:2])
        unsafe += [len(done) + 1] * bool(risks - known)
        known |= risks
        done += steps.pop(place)
    return Order(tuple(done), True, tuple(unsafe))


def _steps(changes: Sequence[Change]) -> list[list[Change]]:
    """A stage's timers change together, and so do the cells of one that was blank."""
    blank = {_key(each) for each in changes if each.before is None}

    def kind(change: Change) -> tuple[object, ...]:
        return _key(change), _key(change) in blank or change.column in _TIMERS or change.column

    return [list(step) for _, step in groupby(changes, kind)]


def _key(change: Change) -> StageKey:
    return StageKey(change.relay, change.function, change.stage)


def _likely(planned: Study, step: Sequence[Change]) -> tuple[int, float]:
    """New stages, then what holds back from the slowest down, then what is sooner from the fastest up."""
    change, dial = step[0], dial_of(planned.stage(_key(step[0]))) or 0.0
    if change.before is None or change.after is None:
        return 0, dial
    holds_back = (change.after > change.before) != change.column.endswith("_ohm")
    return (1, -dial) if holds_back else (2, dial)


def _applied(study: Study, planned: Study, step: Sequence[Change]) -> Stage:
    old, new = study.stage(_key(step[0])), planned.stage(_key(step[0]))
    return replace(old, **{change.column: getattr(new, change.column) for change in step})


def _risks(audit: Audit) -> set[Key]:
    return {key for key, flaw in flaws(audit).items() if flaw.rank == POINT or key[0] == "uncleared"}
