"""The daily job: few changes, on few relays, that leave nothing broken."""

from dataclasses import dataclass, replace

from ...checker import Auditor
from ...faults.batch import mode_named, rearranged
from ...model import StageKey, Study
from ...wording import Language, Text
from ..as_read import on_values_as_read
from ..dials import LEAST_TMS, dials
from ..judge import BACKUP, flaws
from ..optimisation.clock import TIME_LIMIT_S, Clock, naming_last_stop
from ..ordering import Order, in_safe_order, safe_order
from ..pickups.first_values import first_values
from ..pickups.formulas import sensitive_setting
from ..results import Plan, changes
from ..rounds.optimiser import Solved, optimise
from ..rounds.reruns import rerun
from ..rounds.task import Progress, Task, auditing
from ..times.parts import Aim


@dataclass(frozen=True, kw_only=True)
class Repair(Plan):
    """`optimal` holds only where it is plain: nothing is left to mend, after one change or none.

    `mode` is the one that the settings are for, if they are temporary. `back` then leads from them to the
    normal settings, and is audited in the study's own modes.
    """

    mode: str | None = None
    back: Order | None = None


@on_values_as_read
@naming_last_stop
def repair(
    study: Study,
    *,
    mode: str | None = None,
    time_limit_s: float | None = TIME_LIMIT_S,
    least_tms: float = LEAST_TMS,
    lang: Language = "en",
    progress: Progress | None = None,
    jobs: int = 1,
) -> Repair:
    """Fills blank cells, mends broken mandatory rules, then points, and loses no backup for a point.

    With `mode`, listed or spelt out, the settings are for that mode alone (4.6).
    """
    Clock(time_limit_s)

    def solved(given: Study) -> tuple[Solved, Auditor]:
        auditor = Auditor(given, jobs=jobs, progress=auditing(progress, Text("optimiser.auditing_given")))
        blank = frozenset(stage.key for stage in given.stages if stage.enabled and stage.blanks)
        start = given
        if blank:
            start = first_values(given, auditor.audit, True, time_limit_s, least_tms, jobs, progress).study
        task = _task(given, start, blank, least_tms, jobs)
        return optimise(auditor, task, time_limit_s, lang, progress), auditor

    found, auditor = solved(study if mode is None else _only_in(study, mode))
    plan = rerun(auditor.study, found, lambda result: solved(result)[0]).plan
    # A check without its data, or a fault that stays on, is still to be mended.
    left = plan.after.conclusion in ("not_clean", "uncleared") or any(
        each.rank != BACKUP and not each.waived for each in flaws(plan.after).values()
    )
    # Values that were never on offer might cost less, so nothing bounds the cost.
    values = vars(plan) | {"optimal": not left and len(plan.changes) <= 1, "gap": 1.0 if plan.cost else 0.0}
    back = None if mode is None else _way_back(study, plan, jobs, progress)
    return in_safe_order(Repair(**values, mode=mode, back=back), auditor, progress)


def _task(given: Study, start: Study, blank: frozenset[StageKey], least_tms: float, jobs: int) -> Task:
    """`start` has the formulas' values in the stages that were given `blank`."""
    from ...queries import find_pairs

    pairs = find_pairs(start)
    return Task(
        study=start,
        pairs=pairs,
        dials=dials(start, pairs, afresh=False, least_tms=least_tms, jobs=jobs),
        aim=Aim(visited=frozenset(key.relay for key in blank), made_up=blank),
        free=frozenset(s.key for s in given.stages if s.enabled and not (s.locked and s.setting)),
        mends=True,
        sensitive=sensitive_setting,
        jobs=jobs,
    )


def _only_in(study: Study, name: str) -> Study:
    """An outage that is spelt out may last through strong and weak sources alike."""
    mode = mode_named(study, name)
    modes = (mode,)
    if mode not in study.modes:
        rest = mode.id.partition(";")[2].replace(";", " ").replace("=", " ")
        modes = tuple(replace(mode, id=f"{each} {rest}".strip(), sources=each) for each in ("strong", "weak"))
    return rearranged(study, [replace(each, out=each.out + each.earthed) for each in modes])


def _way_back(normal: Study, plan: Plan, jobs: int, progress: Progress | None) -> Order:
    """A stage that was blank has nothing to go back to."""
    temporary = normal.with_stages(plan.study.stages)
    normal = temporary.with_stages(stage for stage in normal.stages if not (stage.enabled and stage.blanks))
    if not (made := changes(temporary, normal)):
        return Order((), True, ())
    auditor = Auditor(temporary, jobs=jobs, progress=auditing(progress, Text("optimiser.auditing_back")))
    after = auditor.copy().change(*(new for new in normal.stages if new != temporary.stage(new.key)))
    return safe_order(made, auditor, normal, after, progress)
