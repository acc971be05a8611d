"""Plans for a study with open questions."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any, TypeVar, cast

from ..checker import audit
from ..checker.wrong_trips.memory import remembering_races
from ..model import Study

Planner = TypeVar("Planner", bound=Callable[..., Any])


def on_values_as_read(make: Planner) -> Planner:
    """The search must see every flaw of the values as read. What is reported waits on the questions again."""

    @wraps(make)
    def planned(study: Study, *args: Any, **kwargs: Any) -> Any:
        if not study.open_questions:
            return make(study, *args, **kwargs)
        with remembering_races():
            plan = make(replace(study, questions=()), *args, **kwargs)
            after = replace(plan.study, questions=study.questions)
            before = replace(after, stages=study.stages, accepted=study.accepted)
            jobs = kwargs.get("jobs")
            return replace(plan, study=after, before=audit(before, jobs=jobs), after=audit(after, jobs=jobs))

    return cast(Planner, planned)
