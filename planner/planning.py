"""`plan`: chooses the stage times, and the pairs to give up."""

from typing import Literal

from ..checker import Auditor
from ..model import InputError, Study
from ..wording import Language, Text
from .as_read import on_values_as_read
from .dials import LEAST_TMS, dials
from .optimisation.clock import TIME_LIMIT_S, Clock, naming_last_stop
from .ordering import in_safe_order
from .results import Plan
from .rounds.optimiser import Solved, optimise
from .rounds.reruns import rerun
from .rounds.task import Progress, Task, auditing
from .times import parts

Aim = Literal["none", "full"]


@on_values_as_read
@naming_last_stop
def plan(
    study: Study,
    *,
    aim: Aim = "none",
    time_limit_s: float | None = TIME_LIMIT_S,
    afresh: bool = False,
    least_tms: float = LEAST_TMS,
    lang: Language = "en",
    progress: Progress | None = None,
    jobs: int = 1,
) -> Plan:
    """Of the plans that keep the rules and the backup, that of least cost, fewest changes and least delay.

    With `aim="full"`, making most pairs `full` follows the cost. `afresh` gives no weight to present times.
    `time_limit_s` bounds the search, `lang` is that of the reasons entered in `accepted`, and `progress`
    hears a `Text` at each step. The result is the same for any number of `jobs`, which are processes.
    """
    from ..queries import find_pairs

    if aim not in ("none", "full"):
        raise InputError(Text.of("planner.aim", value=aim))
    Clock(time_limit_s)
    pairs = find_pairs(study)

    def solved(given: Study) -> tuple[Solved, Auditor]:
        ranges = dials(given, pairs, afresh=afresh, least_tms=least_tms, jobs=jobs)
        auditor = Auditor(given, jobs=jobs, progress=auditing(progress, Text("optimiser.auditing_given")))
        task = Task(study=given, pairs=pairs, dials=ranges, aim=parts.Aim(full=aim == "full"), jobs=jobs)
        return optimise(auditor, task, time_limit_s, lang, progress), auditor

    found, auditor = solved(study)
    return in_safe_order(rerun(study, found, lambda result: solved(result)[0]).plan, auditor, progress)
