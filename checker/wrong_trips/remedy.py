"""A remedy that also ends a stage's wrong trips."""

from dataclasses import replace
from math import ceil, floor, isfinite

from ...model import Remedy, Stage


def widened(cure: Remedy | None, stage: Stage, clear: float, dial: float) -> Remedy:
    """`cure` is that of the pair tests, if they fail too. `clear` is a pickup or a reach."""
    if stage.is_distance:
        setting, stricter, column = floor(clear * 1000) / 1000 or None, min, "reach_ohm"
    else:
        setting, stricter, column = ceil(clear * 10) / 10, max, "pickup_a"
    timing, per_unit = ("tms", 1e4) if stage.curve else ("time_s", 1e3)
    wait = ceil(dial * per_unit - 1e-3) / per_unit if isfinite(dial) else None
    if cure is None:
        return Remedy(**{column: setting, timing: wait})
    had_setting, had_wait = getattr(cure, column), getattr(cure, timing)
    setting = setting and had_setting and stricter(setting, had_setting)
    cure = replace(cure, **{column: setting, timing: wait and had_wait and max(wait, had_wait)})
    if setting == had_setting:
        return cure
    gain = setting and stage.setting and (setting / stage.setting) ** (1 if stage.is_distance else -1)
    near, far = (
        gain and each and round(each * gain, 3) for each in (cure.near_sensitivity, cure.far_sensitivity)
    )
    return replace(cure, near_sensitivity_after=near, far_sensitivity_after=far)
