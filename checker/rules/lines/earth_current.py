"""Earth current stages of solidly earthed lines (7.2.1)."""

from math import inf

from ...rule_inputs import fault_locations, fault_quantities
from ...rule_inputs.backups import backup_at
from ...rule_inputs.checked_relay import CheckedRelay
from ...rule_inputs.outcome import Outcome, Outcomes
from ...rule_inputs.plant import HIGH_KV
from ...rule_inputs.readings import worst
from .. import currents
from ..remote_backup import backs_up
from ..rule import MUST, SHOULD, clears, fast_settings, rule, senses, settings

_EARTH = "earth_current"
_FAST = fault_quantities.overreach(_EARTH, lambda checked: checked.fast(_EARTH))
_LENGTH = currents.length_quantity(_EARTH)
_WHOLE_LINE = fault_quantities.sensitivity(_EARTH, lambda checked: checked.whole_line(_EARTH))
_LAST = fault_quantities.sensitivity(_EARTH, lambda checked: checked.last(_EARTH))
_NEXT_LINES = backup_at(fault_locations.next_lines, _LAST)


@rule("EC01", "7.2.1.4", MUST, _EARTH, heeds=fast_settings(_EARTH))
def stage_one_stays_inside(checked: CheckedRelay) -> Outcomes:
    # Sequential reclosing makes good what a stage that is accelerated beforehand trips (7.2.1.1 f).
    if checked.fast(_EARTH) and not checked.setting("reclosing", "pre_accelerated"):
        yield from currents.stays_inside(checked, _FAST)
        # A stage that goes out of service with the other circuit never meets that mode.
        if not all(stage.while_closed for stage in checked.fast(_EARTH)):
            yield from currents.lacks_outage(checked, earthed=True)


@rule("EC02", "7.2.1.4", SHOULD, _EARTH, ours=True)
def stage_one_length(checked: CheckedRelay) -> Outcomes:
    return currents.protected_length(checked, _EARTH, _LENGTH)


@rule("EC03", "7.2.1.3", SHOULD, _EARTH)
def one_stage_one(checked: CheckedRelay) -> Outcomes:
    if checked.fast("earth_distance"):
        yield from [Outcome(met=False, stage=stage) for stage in checked.fast(_EARTH)] or [Outcome()]


@rule("EC04", "7.2.1.10", MUST, _EARTH, heeds=settings(_EARTH))
def covers_the_line(checked: CheckedRelay) -> Outcomes:
    # Stage I beside earth distance I is for GE03.
    if checked.delayed(_EARTH) or not checked.fast("earth_distance"):
        quantity = _WHOLE_LINE if checked.delayed(_EARTH) else fault_quantities.FAST_EARTH
        yield from senses(checked.read(fault_locations.far_ends, quantity), checked.line_limit)


@rule("EC05", "7.2.1.11", SHOULD, _EARTH)
def backs_up_lines(checked: CheckedRelay) -> Outcomes:
    return backs_up(checked, _NEXT_LINES)


@rule("EC06", "7.2.1.6", MUST, _EARTH, heeds=settings(_EARTH))
def sees_resistive_faults(checked: CheckedRelay) -> Outcomes:
    stages = checked.last(_EARTH) or checked.fast(_EARTH)
    stage = min(stages, key=lambda stage: stage.pickup_a or inf)
    yield Outcome("pickup_a", stage.pickup_a, None, 300, stage)


@rule("EC07", "7.2.1.5", SHOULD, _EARTH)
def stage_two_short_of_higher_voltage(checked: CheckedRelay) -> Outcomes:
    stages = [stage for stage in checked.whole_line(_EARTH) if stage not in checked.last(_EARTH)]
    if stages and any(checked.study.bus[side.bus].kv > checked.kv for side in checked.sides):
        readings = [
            each
            for each in checked.read(fault_locations.through, fault_quantities.MOST_EARTH_A)
            if each.target.earth
        ]
        if reading := worst(readings, least=False):
            yield clears(stages[0], 1.1, reading.value, reading)


@rule("EC08", "7.2.1.15", SHOULD, "line")
def keeps_a_stage(checked: CheckedRelay) -> Outcomes:
    if checked.kv >= HIGH_KV and checked.leads_breaker and checked.breaker_stages:
        if any(stage.function == _EARTH for stage in checked.breaker_stages):
            yield Outcome()
        elif checked.plant.fed_behind(checked.relay) and checked.plant.is_earthed(checked.relay.bus):
            yield checked.without(_EARTH)
