"""What a draft asks of the earth stages' times, for want of the audits that would show what is needed.

Trips that take a fault's earth before its last source leave no current to trip on, and the fault stays.
"""

from collections.abc import Iterator

from ....model import Study
from ...times.needs import BACKUP, ORDER, Duty, Need, Option, Range
from ...times.practice import is_final
from ..task import Task


def kept_order(given: Study, task: Task) -> Iterator[Need]:
    """No earth stage is sooner than it was, and only a function's last is later."""
    for key, dial in task.dials.items():
        stage = given.stage(key)
        if stage.is_earth and stage.time_s and not dial.fixed and dial.up_to(stage.time_s) <= dial.high:
            time_s, duty = dial.up_to(stage.time_s), Duty(BACKUP, 1.0, (ORDER, key), "")
            yield Need(key, None, (Option(key, 0.0, time_s),), raced=True, duty=duty)
            if not is_final(given, key):
                yield Need(
                    key, None, (), raced=True, unless=(Range(key, high=time_s, timed=True),), duty=duty
                )
