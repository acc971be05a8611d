"""The checks of a stage that a script or the dashboard hands in."""

from math import inf
from typing import get_args

from ...model import InputError, Stage, Study
from ...model.protection import NUMBERED_TIMERS, OTHER_DELAYS, Function, stage_name
from ...wording import Text
from .curves import CURVES


def require_sound(study: Study, stage: Stage) -> None:
    """Refuse, in a stage that never went through the loader, what would otherwise pass unseen."""
    study.require_relay(stage.relay)
    if stage.while_closed:
        study.require_relay(stage.while_closed)
    for timer in stage.intertrips:
        for relay in timer.relays:
            study.require_relay(relay)
    wrong: dict[str, object] = {} if stage.function in get_args(Function) else {"function": stage.function}
    if stage.curve and (stage.curve not in CURVES or stage.is_distance):
        wrong["curve"] = stage.curve
    for delay, trips in NUMBERED_TIMERS:
        if getattr(stage, trips) and getattr(stage, delay) is None:
            wrong[delay] = ""
    settings = "pickup_a", "reach_ohm", "tms", "resistance_ohm", "blinder_ohm"
    for column in (*settings, "stage", "time_s", *OTHER_DELAYS):
        value = getattr(stage, column)
        if value is not None and not (0 < value < inf or (value == 0 and column.endswith("_s"))):
            wrong[column] = value
    for column, value in wrong.items():
        name = stage.function if column == "function" else stage_name(stage.function, stage.stage)
        raise InputError(
            Text.of("checker.unsound", relay=stage.relay, stage=name, column=column, value=value)
        )
