"""Runs a command on its own result, so that the user's second run finds nothing left to change."""

from collections.abc import Callable
from dataclasses import replace

from ...checker.neighbourhoods import SMALL_STUDY
from ...model import Study
from ...wording import Text
from ..calculation_sheet import single
from ..dials import dial_of
from ..replays import replayed
from ..results import changes, gap_of
from .optimiser import Solved

_MOST_RERUNS = 3
_SEARCHED_AGAIN = Text("optimiser.searched_again")


def rerun(given: Study, found: Solved, command: Callable[[Study], Solved]) -> Solved:
    """What the rounds learn may ask too much, or they may end early. A fresh start can then do better."""
    last = found
    for _ in range(_MOST_RERUNS if len(given.relays) <= SMALL_STUDY else 0):
        if last.plan.optimal or last.spent or not last.plan.changes:
            break
        if (last := command(found.plan.study)).plan.changes:
            found = _together(given, found, last)
    return found


def _together(given: Study, first: Solved, then: Solved) -> Solved:
    """As one run from the `given` study."""
    one, two = first.plan, then.plan
    lost = (
        fault
        for fault in dict.fromkeys((*one.newly_uncleared, *two.newly_uncleared))
        if replayed(given, fault, given.relay).cleared and not replayed(two.study, fault, given.relay).cleared
    )
    plan = replace(
        two,
        changes=changes(given, two.study),
        gap=gap_of(two.cost, one.cost * (1 - one.gap)),
        optimal=False,
        best_of_offers=False,
        before=one.before,
        audits=one.audits + two.audits,
        newly_uncleared=tuple(lost),
    )
    reasons, for_clearing = dict(first.reasons), dict(first.for_clearing)
    for old, new in zip(one.study.stages, two.study.stages, strict=True):
        if old.setting and new.setting and old.setting != new.setting:
            reasons[new.key] = single(_SEARCHED_AGAIN, "", new, new.setting, most=new.setting < old.setting)
        if dial_of(old) != dial_of(new):
            for_clearing.pop(new.key, None)
    return then._replace(plan=plan, reasons=reasons, for_clearing={**for_clearing, **then.for_clearing})
