"""Earth current stages of solidly earthed lines (7.2.1)."""

from math import inf

from . import currents, gauges, sites
from .network import HIGH_KV
from .rule import MUST, SHOULD, Outcome, Outcomes, clears, rule, senses, worst
from .view import View

_EARTH = "earth_current"
_FAST = gauges.overreach(_EARTH, lambda view: view.fast(_EARTH))
_LENGTH = currents.length_gauge(_EARTH)
_WHOLE_LINE = gauges.sensitivity(_EARTH, lambda view: view.whole_line(_EARTH))
_LAST = gauges.sensitivity(_EARTH, lambda view: view.last(_EARTH))


@rule("EC01", "7.2.1.4", MUST, _EARTH)
def stage_one_stays_inside(view: View) -> Outcomes:
    # Sequential reclosing makes good what a stage that is accelerated beforehand trips (7.2.1.1 f).
    if view.fast(_EARTH) and not view.setting("reclosing", "pre_accelerated"):
        yield from currents.stays_inside(view, _FAST)
        # A stage that goes out of service with the other circuit never meets that mode.
        if not all(stage.while_closed for stage in view.fast(_EARTH)):
            yield from currents.lacks_outage(view, earthed=True)


@rule("EC02", "7.2.1.4", SHOULD, _EARTH)
def stage_one_length(view: View) -> Outcomes:
    return currents.protected_length(view, _EARTH, _LENGTH)


@rule("EC03", "7.2.1.3", SHOULD, _EARTH)
def one_stage_one(view: View) -> Outcomes:
    if view.fast("earth_distance"):
        yield from [Outcome(met=False, stage=stage) for stage in view.fast(_EARTH)] or [Outcome()]


@rule("EC04", "7.2.1.10", MUST, _EARTH)
def covers_the_line(view: View) -> Outcomes:
    # Stage I beside earth distance I is for GE03.
    if view.delayed(_EARTH) or not view.fast("earth_distance"):
        gauge = _WHOLE_LINE if view.delayed(_EARTH) else gauges.FAST_EARTH
        yield from senses(view.read(sites.far_ends, gauge), view.line_limit)


@rule("EC05", "7.2.1.11", SHOULD, _EARTH)
def backs_up_lines(view: View) -> Outcomes:
    return senses(view.read(sites.next_lines, _LAST), 1.2)


@rule("EC06", "7.2.1.6", MUST, _EARTH)
def sees_resistive_faults(view: View) -> Outcomes:
    stages = view.last(_EARTH) or view.fast(_EARTH)
    stage = min(stages, key=lambda stage: stage.pickup_a or inf)
    yield Outcome("pickup_a", stage.pickup_a, None, 300, stage)


@rule("EC07", "7.2.1.5", SHOULD, _EARTH)
def stage_two_short_of_higher_voltage(view: View) -> Outcomes:
    stages = [stage for stage in view.whole_line(_EARTH) if stage not in view.last(_EARTH)]
    if stages and any(view.study.bus[side.bus].kv > view.kv for side in view.sides):
        readings = [each for each in view.read(sites.through, gauges.MOST_EARTH_A) if each.target.earth]
        if reading := worst(readings, least=False):
            yield clears(stages[0], 1.1, reading.value, reading)


@rule("EC08", "7.2.1.15", SHOULD, "line")
def keeps_a_stage(view: View) -> Outcomes:
    if view.kv >= HIGH_KV and view.leads_breaker and view.breaker_stages:
        if any(stage.function == _EARTH for stage in view.breaker_stages):
            yield Outcome()
        elif view.network.fed_behind(view.relay) and view.network.is_earthed(view.relay.bus):
            yield view.without(_EARTH)
