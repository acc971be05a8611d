"""Relays, their stages, and the other devices that the standard sets."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ..wording import Text
from .pickling import quickly_pickled

Function = Literal["phase_current", "earth_current", "phase_distance", "earth_distance", "unit"]
Curve = Literal[
    "iec-si", "iec-vi", "iec-ei", "iec-lti", "ieee-mi", "ieee-vi", "ieee-ei",
    "sel-u1", "sel-u2", "sel-u3", "sel-u4", "sel-u4-400", "sel-u5", "sel-c5",
]  # fmt: skip

# The numbered timers of a stage: the columns of each one's delay, and of what it trips.
NUMBERED_TIMERS = (("time1_s", "trips1"), ("time2_s", "trips2"), ("time3_s", "trips3"))
# Every delay of a stage but `time_s`.
OTHER_DELAYS = ("coupler_time_s", "all_sides_time_s", *(delay for delay, _ in NUMBERED_TIMERS))

_NUMERALS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X")


@quickly_pickled
@dataclass(frozen=True, slots=True, kw_only=True)
class Relay:
    """A device on the breaker between `bus` and `element`. Ratios are primary over secondary.

    Several relays may share a breaker; those that face the same way cover for each other. The voltage of any
    bus in `voltage_from` releases its supervised stages; without any, that of its own bus.
    """

    id: str
    bus: str
    element: str
    faces: Literal["element", "bus"] = "element"
    ct_ratio: float | None = None
    vt_ratio: float | None = None
    earth_ct_ratio: float | None = None
    time_ceiling_s: float | None = None
    time_resolution_s: float | None = None
    tms_resolution: float | None = None
    voltage_from: tuple[str, ...] = ()
    clearing_time_s: float | None = None
    time_floor_s: float | None = None
    # Steps and ranges are secondary, as in the relay's manual.
    pickup_resolution_a: float | None = None
    least_pickup_a: float | None = None
    greatest_pickup_a: float | None = None
    pickup_taps_a: tuple[float, ...] = ()
    reach_resolution_ohm: float | None = None
    least_reach_ohm: float | None = None
    greatest_reach_ohm: float | None = None
    # The 5 of 600/5. No audit depends on it, and 600/5 and 120 have always been the same study.
    ct_rating_a: float | None = field(default=None, compare=False)
    earth_ct_rating_a: float | None = field(default=None, compare=False)

    def secondary(self, function: str, primary: float) -> float | None:
        """A pickup or a reach of this function in secondary amperes or ohms, if the ratios are known."""
        ct = (function == "earth_current" and self.earth_ct_ratio) or self.ct_ratio
        if function.endswith("distance"):
            return primary * ct / self.vt_ratio if ct and self.vt_ratio else None
        return primary / ct if ct else None


class StageKey(NamedTuple):
    relay: str
    function: Function
    stage: int


class Intertrip(NamedTuple):
    """A numbered timer that opens the breakers of these relays."""

    number: int
    time_s: float
    relays: tuple[str, ...]


def stage_name(function: str, stage: int) -> Text:
    """'phase current II', or '过流II段'."""
    numeral = _NUMERALS[stage - 1] if 1 <= stage <= len(_NUMERALS) else str(stage)
    return Text.of("terms.stage", function=Text(f"terms.{function}"), numeral=numeral)


@quickly_pickled
@dataclass(frozen=True, slots=True, kw_only=True)
class Stage:
    """One stage. `time_s` trips its own breaker; the other timers are a transformer's (7.2.14).

    `trips1` to `trips3` name relays, whose breakers open after `time1_s` to `time3_s`. A numbered timer of
    the coupler, the own side or all sides stands in the field of that name.
    With `undervoltage_pu` or `negative_voltage_pu`, either voltage releases it. With `while_closed`
    it is in service only while that relay's breaker is closed and its element is in service.
    """

    relay: str
    function: Function
    stage: int
    pickup_a: float | None = None
    reach_ohm: float | None = None
    time_s: float | None = None
    curve: Curve | None = None
    tms: float | None = None
    directional: bool | None = None
    enabled: bool = True
    dependable: bool = False
    shape: Literal["mho", "quadrilateral"] = "mho"
    resistance_ohm: float | None = None
    undervoltage_pu: float | None = None
    negative_voltage_pu: float | None = None
    swing_blocking: bool | None = None
    coupler_time_s: float | None = None
    all_sides_time_s: float | None = None
    while_closed: str | None = None
    locked: bool = False
    blinder_ohm: float | None = None
    time1_s: float | None = None
    trips1: tuple[str, ...] = ()
    time2_s: float | None = None
    trips2: tuple[str, ...] = ()
    time3_s: float | None = None
    trips3: tuple[str, ...] = ()
    time_floor_s: float | None = None
    time_ceiling_s: float | None = None
    pickup_floor_a: float | None = None
    pickup_ceiling_a: float | None = None
    reach_floor_ohm: float | None = None
    reach_ceiling_ohm: float | None = None
    # Its blanks are meant. That lets a study be read, and changes nothing in an audit.
    pending: bool = field(default=False, compare=False)

    @property
    def intertrips(self) -> tuple[Intertrip, ...]:
        if self.curve or not (self.trips1 or self.trips2 or self.trips3):
            return ()
        timers = ((getattr(self, delay), getattr(self, trips)) for delay, trips in NUMBERED_TIMERS)
        return tuple(Intertrip(n, s or 0.0, relays) for n, (s, relays) in enumerate(timers, 1) if relays)

    @property
    def key(self) -> StageKey:
        # It is asked for millions of times, and this way takes half as long.
        return tuple.__new__(StageKey, (self.relay, self.function, self.stage))

    @property
    def is_distance(self) -> bool:
        return self.function in ("phase_distance", "earth_distance")

    @property
    def is_earth(self) -> bool:
        return self.function in ("earth_current", "earth_distance")

    @property
    def is_directional(self) -> bool:
        """A blank `directional` means yes for a distance stage and no for a current stage."""
        if self.function == "unit":
            return True
        return self.is_distance if self.directional is None else self.directional

    @property
    def setting(self) -> float | None:
        """The pickup in amperes or the reach in ohms."""
        return self.reach_ohm if self.is_distance else self.pickup_a

    @property
    def width_ohm(self) -> float | None:
        """How far a distance stage reaches either side of the line, along R. None for a plain circle."""
        widths = self.blinder_ohm, self.resistance_ohm if self.shape == "quadrilateral" else None
        return min(filter(None, widths), default=None) if self.is_distance else None

    @property
    def blanks(self) -> tuple[str, ...]:
        """The columns that must be filled before this stage can be checked."""
        if self.function == "unit":
            return ()
        blank = ()
        if self.setting is None:
            blank += ("reach_ohm" if self.is_distance else "pickup_a",)
        if (self.tms if self.curve else self.time_s) is None:
            blank += ("tms" if self.curve else "time_s",)
        if self.shape == "quadrilateral" and self.is_distance and self.resistance_ohm is None:
            blank += ("resistance_ohm",)
        return blank


@dataclass(frozen=True, slots=True, kw_only=True)
class Device:
    """A function that rules check but pairs do not, such as reclosing, at a relay or at a bus."""

    id: str
    kind: str
    relay: str | None = None
    bus: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class DeviceSetting:
    """One item of a device. Yes and no are 1 and 0."""

    device: str
    item: str
    value: float
