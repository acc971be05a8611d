"""The nearest settings that make a check `full`."""

from dataclasses import replace
from math import isfinite
from typing import Literal

from ...model import Check, InputError, Remedy, Stage, StageKey, Study
from ...model.protection import OTHER_DELAYS, stage_name
from ...wording import Text
from ..pairs.clearance import limit
from ..pairs.worst_cases import WorstCases
from ..relays.characteristics import TOLERANCE
from ..relays.figures import measure
from ..relays.steps import enterable

# Lets 1.1 x 100 A stay 110 A, where the last bits would round it up.
_SLACK, _SLACK_S = TOLERANCE / 4, 1e-7
_WAYS = {"setting": ("pickup_a", "reach_ohm"), "time": ("time_s", "tms")}


def remedy(worst: WorstCases, check: int) -> Remedy:
    batch = worst.batch
    pair, stage = batch.checks[check]
    clear = limit(batch.study, batch.pairings[pair], stage, measure(stage, worst.ratio.item(check)))
    dial = worst.dial.item(check)
    if not stage.curve:
        # Where an earlier timer is the one at fault, all of the stage's timers move together.
        dial += (stage.time_s or 0) - batch.dial.item(check)
    cure = nearest(batch.study, stage, clear, dial)
    if batch.pairings[pair].pair.behind:
        return cure  # the faults behind a relay say nothing of its sensitivity
    return with_sensitivities(cure, stage, worst.near.item(check), worst.far.item(check))


def nearest(study: Study, stage: Stage, setting: float, dial: float) -> Remedy:
    """The first values to the safe side of these that the relay takes. Beyond its range there is none."""
    relay = study.relay[stage.relay]
    timer, least = ("tms", dial) if stage.curve else ("time_s", dial - _SLACK_S)
    delay = enterable(relay, stage, timer, least, up=True) if isfinite(least) else None
    time_s, tms = (None, delay) if stage.curve else (delay, None)
    if not isfinite(setting):
        return Remedy(time_s=time_s, tms=tms)
    if stage.is_distance:
        reach_ohm = enterable(relay, stage, "reach_ohm", setting * (1 + _SLACK), up=False)
        return Remedy(reach_ohm=reach_ohm, time_s=time_s, tms=tms)
    wanted = setting * (1 + TOLERANCE * bool(stage.curve) - _SLACK)
    return Remedy(pickup_a=enterable(relay, stage, "pickup_a", wanted, up=True), time_s=time_s, tms=tms)


def with_sensitivities(cure: Remedy, stage: Stage, near: float | None, far: float | None) -> Remedy:
    """With the stage's sensitivities as they are now, and as the remedy's pickup or reach leaves them."""
    gain = None
    if cure.pickup_a:
        gain = (stage.pickup_a or 0) / cure.pickup_a
    elif cure.reach_ohm:
        gain = cure.reach_ohm / (stage.reach_ohm or 1)
    return replace(
        cure,
        near_sensitivity=_sensitivity(near, 1.0),
        near_sensitivity_after=_sensitivity(near, gain),
        far_sensitivity=_sensitivity(far, 1.0),
        far_sensitivity_after=_sensitivity(far, gain),
    )


def stricter(cure: Remedy, own: Remedy, stage: Stage) -> Remedy:
    """What serves for both. The sensitivities are those of the first."""
    both = replace(
        cure,
        pickup_a=own.pickup_a and cure.pickup_a and max(own.pickup_a, cure.pickup_a),
        reach_ohm=own.reach_ohm and cure.reach_ohm and min(own.reach_ohm, cure.reach_ohm),
        time_s=own.time_s and cure.time_s and max(own.time_s, cure.time_s),
        tms=own.tms and cure.tms and max(own.tms, cure.tms),
    )
    if (both.pickup_a, both.reach_ohm) == (cure.pickup_a, cure.reach_ohm):
        return both
    return with_sensitivities(both, stage, cure.near_sensitivity, cure.far_sensitivity)


def _sensitivity(ratio: float | None, gain: float | None) -> float | None:
    """None also for a distance stage that measures next to nothing, for which any reach will do."""
    return None if gain is None or ratio is None or ratio > 1e4 else round(ratio * gain + 1e-9, 3)


def remedied(study: Study, backup: str, check: Check, *, by: Literal["setting", "time"] = "setting") -> Stage:
    """The backup's stage with the check's remedy applied: its pickup or reach, or else its time."""
    stage = study.stage(StageKey(backup, check.function, check.stage))
    cure = check.remedy or Remedy()
    if by == "setting" and cure.pickup_a is not None:
        return replace(stage, pickup_a=cure.pickup_a)
    if by == "setting" and cure.reach_ohm is not None:
        return replace(stage, reach_ohm=cure.reach_ohm)
    if by == "time" and cure.tms is not None:
        return replace(stage, tms=cure.tms)
    if by == "time" and cure.time_s is not None:
        return delayed(stage, cure.time_s)
    name, columns = stage_name(check.function, check.stage), _WAYS[by]
    if codes := tuple(each.code for each in cure.blocked_by if each.column in columns):
        raise InputError(Text.of("checker.blocked_remedy", relay=backup, stage=name, rules=codes))
    key = "checker.no_setting_remedy" if by == "setting" else "checker.no_time_remedy"
    raise InputError(Text.of(key, relay=backup, stage=name))


def delayed(stage: Stage, time_s: float) -> Stage:
    """The stage with this delay, its other timers keeping their distance from it."""
    shift_s = time_s - (stage.time_s or 0)
    others = {name: getattr(stage, name) for name in OTHER_DELAYS}
    moved = {name: max(round(value + shift_s, 6), 0.0) for name, value in others.items() if value is not None}
    return replace(stage, time_s=time_s, **moved)
