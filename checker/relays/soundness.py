"""The checks of a stage that a script or the dashboard hands in."""

from math import inf
from typing import get_args

from ...model import InputError, Stage, Study
from ...model.protection import Function, stage_name
from ...wording import Text
from .curves import CURVES


def require_sound(study: Study, stage: Stage) -> None:
    """Refuse, in a stage that never went through the loader, what would otherwise pass unseen."""
    study.require_relay(stage.relay)
    if stage.while_closed:
        study.require_relay(stage.while_closed)
    wrong: dict[str, object] = {} if stage.function in get_args(Function) else {"function": stage.function}
    if stage.curve and (stage.curve not in CURVES or stage.is_distance):
        wrong["curve"] = stage.curve
    for column in ("pickup_a", "reach_ohm", "tms", "resistance_ohm", "stage", "time_s", "coupler_time_s"):
        value = getattr(stage, column)
        if value is not None and not (0 < value < inf or (value == 0 and column.endswith("_s"))):
            wrong[column] = value
    for column, value in wrong.items():
        name = stage.function if column == "function" else stage_name(stage.function, stage.stage)
        raise InputError(
            Text.of("checker.unsound", relay=stage.relay, stage=name, column=column, value=value)
        )
