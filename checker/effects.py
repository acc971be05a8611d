"""What a change of settings makes better or worse, found by auditing it. Worked out on demand only."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from ..model import Audit, Check, Finding, Remedy, Stage
from .auditor import Auditor
from .comparison.diff import Diff, compare
from .rule_engine.waivers import is_missed
from .verdicts.remedy import remedied

Way = Literal["setting", "time"]
_SAME_S = 5e-4


class Slower(NamedTuple):
    """An element's longest clearing time for metallic faults."""

    on: str
    before_s: float
    after_s: float


@dataclass(frozen=True, kw_only=True)
class Effects:
    """Of entering these `stages`. `diff` has the checks, the mandatory rules and the faults that stay on.

    `slower` begins with the element that is slowed most.
    """

    stages: tuple[Stage, ...]
    diff: Diff
    advisories_broken: tuple[Finding, ...]
    advisories_mended: tuple[Finding, ...]
    slower: tuple[Slower, ...]


def effects(auditor: Auditor, *stages: Stage) -> Effects:
    """Only what the stages touch is audited again, and `auditor` stays as it is."""
    other = auditor.copy()
    before, after = auditor.audit, other.change(*stages)
    old, new = _advisories(before), _advisories(after)
    was = _clearing_s(before)
    slower = (
        Slower(on, was[on], time_s)
        for on, time_s in _clearing_s(after).items()
        if time_s > was.get(on, time_s) + _SAME_S
    )
    return Effects(
        stages=stages,
        diff=compare(auditor.study, other.study, before, after),
        advisories_broken=tuple(each for key, each in new.items() if key not in old),
        advisories_mended=tuple(each for key, each in old.items() if key not in new),
        slower=tuple(sorted(slower, key=lambda each: (round(each.before_s - each.after_s, 3), each.on))),
    )


def remedy_effects(auditor: Auditor, backup: str, primary: str, check: Check) -> dict[Way, Effects]:
    """What else each way of the check's remedy does, by the `by` of `remedied`."""
    cure, found = check.remedy or Remedy(), {}
    mended = "gone", backup, primary, check.function, check.stage
    ways: dict[Way, float | None] = {
        "setting": cure.pickup_a or cure.reach_ohm,
        "time": cure.time_s or cure.tms,
    }
    for by, value in ways.items():
        if value:
            whole = effects(auditor, remedied(auditor.study, backup, check, by=by))
            others = (
                p for p in whole.diff.points if (p.kind, p.backup, p.primary, p.function, p.stage) != mended
            )
            found[by] = replace(whole, diff=replace(whole.diff, points=tuple(others)))
    return found


def _advisories(audit: Audit) -> dict[tuple[object, ...], Finding]:
    failed = (each for each in audit.findings if each.level == "advisory" and is_missed(each))
    return {(each.code, each.subject, each.function, each.stage): each for each in failed}


def _clearing_s(audit: Audit) -> dict[str, float]:
    found = audit.wrong_trip_test.clearing if audit.wrong_trip_test else ()
    return {c.fault.on: c.time_s for c in found if c.time_s is not None and not c.fault.resistance_ohm}
