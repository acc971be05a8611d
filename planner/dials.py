"""The values that each stage's delay, or time multiplier, may take."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import ceil, floor, inf

from ..checker.relays.curves import CURVES, dial_range
from ..checker.relays.steps import step_of
from ..checker.verdicts.remedy import delayed
from ..model import InputError, Line, Pair, Stage, StageKey, Study, Transformer
from ..model.protection import stage_name
from ..model.zones import own_zone
from ..wording import Text
from .given_limits import edge_relays, given_ceiling, given_floor_s
from .rule_limits import Floor, TimeLimits, time_limits

CEILING_S = 3.0
TRANSFORMER_CEILING_S = 2.0  # 7.2.14.1 d
LEAST_TMS = 0.05
TMS_RESOLUTION = 0.0001
INSTANT_S = 0.2  # 7.2.11.6 d
LOW_RESISTANCE_KV = 35  # 7.2.13
# An inverse-time stage is held to a ceiling, and its delay is counted, at this multiple of its pickup.
RATED_MULTIPLE = 10
EPSILON = 1e-7


@dataclass(frozen=True, slots=True)
class Dial:
    """It keeps `now`, or takes a multiple of `grid` (any value without one), from `low` to `high`.

    `now` is None where keeping it is not possible or not wanted. `seconds` is the delay per unit of the
    dial, `limit` says what sets `high`, and `floor` the rule, if any, that sets `low`.
    """

    now: float | None
    low: float
    high: float
    limit: Text
    grid: float | None = None
    seconds: float = 1.0
    floor: Floor | None = None

    @property
    def fixed(self) -> bool:
        return self.high - self.low < EPSILON

    def up_to(self, least: float) -> float:
        """The smallest value that is not below this. It may exceed `high`."""
        least = max(least, self.low)
        value = round(ceil((least - EPSILON) / self.grid) * self.grid if self.grid else least, 9)
        return self.now if self.now is not None and least - EPSILON <= self.now <= value + EPSILON else value

    def down_to(self, most: float) -> float:
        """The greatest value that is not above this, or else `low`."""
        most = min(most, self.high)
        value = round(floor((most + EPSILON) / self.grid) * self.grid if self.grid else most, 9)
        return max(value, self.low, self.now if self.now is not None and self.now <= most + EPSILON else 0.0)

    def with_high(self, high: float) -> "Dial":
        if high == self.high:
            return self
        return Dial(self.now, self.low, high, self.limit, self.grid, self.seconds, self.floor)

    def on_grid(self, grid: float | None) -> "Dial":
        """With both ends moved in to values that it can take; `low` exceeds `high` if there is none."""
        if not grid:
            return self
        dial = replace(self, grid=grid)
        high = max(round(floor((self.high + EPSILON) / grid) * grid, 9), self.now or 0.0)
        return replace(dial, low=dial.up_to(self.low), high=high)


def name(key: StageKey) -> Text:
    return Text.of("planner.stage", relay=key.relay, stage=stage_name(key.function, key.stage))


def dial_of(stage: Stage) -> float | None:
    return stage.tms if stage.curve else stage.time_s


def _swing_s(stage: Stage) -> float:
    """A distance stage that is slower than this outlasts a swing (7.1.8 b)."""
    return 0.5 * min(stage.stage, 3)


def with_dial(stage: Stage, value: float) -> Stage:
    """A stage that comes to outlast a swing must no longer be blocked by one."""
    if stage.curve:
        return replace(stage, tms=value)
    if stage.swing_blocking and (stage.time_s or 0) <= _swing_s(stage) < value:
        stage = replace(stage, swing_blocking=False)
    return replace(stage, time_s=value) if stage.time_s is None else delayed(stage, value)


def with_dials(study: Study, values: Mapping[StageKey, float]) -> Study:
    stages = ((study.stage(key), value) for key, value in values.items())
    return study.with_stages(
        with_dial(stage, value)
        for stage, value in stages
        if stage.function != "unit" and dial_of(stage) != value
    )


def is_instantaneous(study: Study, stage: Stage) -> bool:
    if stage.curve:
        return False
    if stage.time_s is not None:
        return stage.time_s == 0 or (stage.stage == 1 and stage.time_s <= INSTANT_S)
    # Stage I waits for the next one on a bus (7.2.14.2 c), and for earth faults in a transformer
    # (7.2.14.6) or a low-resistance network (table 6).
    relay = study.relay[stage.relay]
    on_line = isinstance(study.element[relay.element], Line)
    if stage.function == "earth_current" and (not on_line or study.bus[relay.bus].kv <= LOW_RESISTANCE_KV):
        return False
    return stage.stage == 1 and own_zone(study, relay).kind != "bus"


def dials(
    study: Study, pairs: Sequence[Pair], *, afresh: bool, least_tms: float, jobs: int = 1
) -> dict[StageKey, Dial]:
    """For every enabled stage. With `afresh` the present values have no claim to be kept."""
    if not 0 < least_tms < inf:
        raise InputError(Text.of("planner.positive", name="least_tms", value=least_tms))
    blank = (s for s in study.stages if dial_of(s) is None and s.function != "unit")
    filled = study.with_stages(with_dial(s, 0.0 if is_instantaneous(study, s) else 0.5) for s in blank)
    rules, found = time_limits(filled, pairs, jobs), {}
    edges = edge_relays(study, pairs)
    for relay in sorted(study.relay):
        delayed_before: dict[str, int] = {}
        for stage in study.stages_of[relay]:
            if stage.enabled:
                steps = delayed_before.get(stage.function, 0) + 1
                found[stage.key] = dial = _dial(study, stage, steps, rules, afresh, least_tms, relay in edges)
                delayed_before[stage.function] = steps - (dial.high <= INSTANT_S)
    if _in_hundredths(study, found):
        # Sums of hundredths are hundredths, and the search is much faster without a step to keep to.
        unstated = (key for key in found if not study.relay[key.relay].time_resolution_s)
        found |= {key: replace(found[key], grid=None) for key in unstated}
    return found


def _in_hundredths(study: Study, found: dict[StageKey, Dial]) -> bool:
    if any(stage.curve for stage in study.stages):
        return False
    times_s: list[float | None] = [study.options.time_step_s]
    for key, dial in found.items():
        stage = study.stage(key)
        times_s += dial.low, dial.high, dial.grid, stage.time_s, stage.coupler_time_s, stage.all_sides_time_s
        times_s += (timer.time_s for timer in stage.intertrips)
    return all(abs(time_s - round(time_s, 2)) < EPSILON for time_s in times_s if time_s)


def _dial(
    study: Study, stage: Stage, steps: int, rules: TimeLimits, afresh: bool, least_tms: float, at_edge: bool
) -> Dial:
    now, relay, seconds = dial_of(stage), study.relay[stage.relay], 1.0
    if stage.curve:
        a, p, b = CURVES[stage.curve]
        seconds = a / (RATED_MULTIPLE**p - 1) + b
    ceiling_s, limit = given_ceiling(study, stage)
    instant = stage.function == "unit" or is_instantaneous(study, stage)
    if instant or (stage.locked and now is not None):
        held, now = (
            Text.of("planner.instant" if instant else "planner.locked", stage=name(stage.key)),
            now or 0.0,
        )
        if now * seconds > ceiling_s + EPSILON:
            raise InputError(Text.of("planner.above_ceiling", held=held, time_s=now * seconds, limit=limit))
        # A floor for a whole relay or level is meant for its delayed stages.
        floor_s = stage.time_floor_s if instant else given_floor_s(study, stage)
        if floor_s and now * seconds < floor_s - EPSILON:
            raise InputError(Text.of("planner.below_floor", held=held, time_s=now * seconds, floor_s=floor_s))
        return Dial(now, now, now, held, seconds=seconds)

    default_s, default = _default_ceiling(study, stage, ceiling_s)
    # A default only stops a delay from growing, unless the windings are known to be at risk.
    if not (default == "planner.transformer_ceiling" and relay.id in rules.overheating):
        default_s = max(default_s, (now or 0.0) * seconds)
    floor_s = given_floor_s(study, stage)
    default_s = max(default_s, floor_s or 0.0)
    if default_s < ceiling_s:
        ceiling_s, limit = default_s, Text.of(default, time_s=default_s)
    high, step_s, least = ceiling_s / seconds, study.options.time_step_s, _floor(stage, rules)
    # A rule keeps a delay from being cut. To mend one that breaks it already is a job for `afresh`.
    most = min(high, inf if afresh or now is None else now)
    # What an edge relay waits for is not in the study, so only a given floor or a ceiling may cut its delay.
    kept = now if at_edge and floor_s is None else None
    if stage.curve:
        least_dial, greatest_dial = dial_range(stage.curve)
        if greatest_dial < high:
            high, limit = greatest_dial, Text.of("sel.greatest_dial", dial=greatest_dial)
        low, grid = (
            max(least_tms, least_dial, min(least.time_s, most) if least else 0.0),
            relay.tms_resolution or TMS_RESOLUTION,
        )
    else:
        earlier = stage.coupler_time_s, *(timer.time_s for timer in stage.intertrips)
        lead_s = max([0.0, *(now - time_s for time_s in earlier if now and time_s is not None)])
        grid = step_of(relay, stage, "time_s") if relay.ct_ratio or relay.time_resolution_s else None
        usual_s = step_s * (steps if afresh or now is None else 1) if kept is None else 0.0
        low = min(max(usual_s, least.time_s if least else 0.0) + lead_s, most)
        if grid and (top := floor((high + EPSILON) / grid) * grid):
            low = min(low, top)
    if floor_s and floor_s / seconds >= low:
        low = floor_s / seconds
        least = Floor(low, Text("planner.given_floor"), "")
    elif kept and kept >= low:
        low = min(kept, high if kept <= high + EPSILON or not grid else floor((high + EPSILON) / grid) * grid)
        least = Floor(low, Text("planner.edge"), "")
    may_keep = not afresh or kept is not None
    keep = now if now is not None and may_keep and low - EPSILON <= now <= high + EPSILON else None
    dial = Dial(keep, low, high, limit, seconds=seconds, floor=least).on_grid(grid)
    if dial.low > dial.high + EPSILON:
        raise InputError(Text.of("planner.no_value", stage=name(stage.key), least=dial.low, limit=limit))
    return dial


def _floor(stage: Stage, rules: TimeLimits) -> Floor | None:
    found = rules.floors.get(stage.key)
    unblocked = stage.is_distance and stage.swing_blocking is False and stage.relay in rules.swinging
    if unblocked and (time_s := _swing_s(stage) + 0.1) > (found.time_s if found else 0):
        return Floor(time_s, Text("planner.unblocked"), "7.1.8 b")
    return found


def _default_ceiling(study: Study, stage: Stage, given_s: float) -> tuple[float, str]:
    relay = study.relay[stage.relay]
    on_transformer = isinstance(study.element[relay.element], Transformer)
    if on_transformer and stage.function == "phase_current" and relay.time_ceiling_s is None:
        return TRANSFORMER_CEILING_S, "planner.transformer_ceiling"
    return CEILING_S if given_s == inf else inf, "planner.default_ceiling"
