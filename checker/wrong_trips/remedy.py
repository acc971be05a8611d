"""A remedy that also ends a stage's wrong trips."""

from dataclasses import replace

from ...model import Remedy, Stage
from ..verdicts.remedy import settable, with_sensitivities


def widened(cure: Remedy | None, stage: Stage, clear: float, dial: float) -> Remedy:
    """`cure` is that of the pair tests, if they fail too. `clear` is a pickup or a reach."""
    own = settable(stage, clear, dial)
    if cure is None:
        return own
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
