"""The primary plant. Fields are named as the study's columns; values are primary."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Literal, NamedTuple

from ..wording import Text
from .errors import InputError

# Average voltages of the levels (7.1.2 e).
AVERAGE_KV = {
    0.38: 0.4, 3: 3.15, 6: 6.3, 10: 10.5, 20: 21.0, 35: 37.0, 66: 69.0,
    110: 115.0, 220: 230.0, 330: 345.0, 500: 525.0, 750: 787.5, 1000: 1050.0,
}  # fmt: skip

Strength = Literal["strong", "weak"]
LUMPED_KINDS = ("reactor", "capacitor", "equivalent")
# These may have negative impedances, and there is no place inside them where a fault can be.
SIGNED_KINDS = ("capacitor", "equivalent")


@dataclass(frozen=True, slots=True, kw_only=True)
class Bus:
    id: str
    kv: float
    base_kv: float | None = None
    substation: str | None = None
    region: str | None = None
    load_mw: float | None = None
    priority: float = 1.0
    diagram_x: float | None = None
    diagram_y: float | None = None

    @property
    def calculation_kv(self) -> float:
        """`base_kv`, else the average voltage of the level, else `kv`."""
        return self.base_kv or AVERAGE_KV.get(self.kv, self.kv)

    @property
    def in_scope(self) -> bool:
        """The standard begins at 3 kV. What lies below has fuses and breakers that no study lists."""
        return self.kv >= 3


@dataclass(frozen=True, slots=True, kw_only=True)
class Source:
    """A grid infeed, a generator or a converter. Without `x0_ohm` it has no path to earth.

    A converter needs `sn_mva` in place of `x1_ohm`. Generators that share a `plant` are its units.
    """

    id: str
    bus: str
    x1_ohm: float | None = None
    r1_ohm: float = 0.0
    x0_ohm: float | None = None
    r0_ohm: float = 0.0
    weak_x1_ohm: float | None = None
    weak_x0_ohm: float | None = None
    kind: Literal["grid", "generator", "converter"] = "grid"
    sn_mva: float | None = None
    current_limit_pu: float = 1.5
    plant: str | None = None
    in_service: bool = True

    @property
    def buses(self) -> tuple[str, ...]:
        return (self.bus,)


@dataclass(frozen=True, slots=True, kw_only=True)
class Line:
    """Impedances are for the whole line. `x1_ohm` is blank only beside given fault results.

    A series reactor, a series capacitor and an equivalent branch are kept here too, and need no length.
    A line that is `open_at` one of its buses is live from the other.
    """

    id: str
    from_bus: str
    to_bus: str
    length_km: float
    x1_ohm: float | None = None
    r1_ohm: float = 0.0
    x0_ohm: float | None = None
    r0_ohm: float = 0.0
    max_load_a: float | None = None
    in_service: bool = True
    kind: Literal["overhead", "cable", "mixed", "reactor", "capacitor", "equivalent"] = "overhead"
    collector: bool = False
    thermal_limit_a: float | None = None
    capacitive_current_a: float | None = None
    open_at: str | None = None

    @property
    def is_lumped(self) -> bool:
        """Whether it is an impedance in series and no run of conductor."""
        return self.kind in LUMPED_KINDS

    @property
    def buses(self) -> tuple[str, ...]:
        return (self.from_bus, self.to_bus)

    @property
    def z1_ohm(self) -> complex | None:
        return None if self.x1_ohm is None else complex(self.r1_ohm, self.x1_ohm)

    @property
    def z0_ohm(self) -> complex | None:
        return None if self.x0_ohm is None else complex(self.r0_ohm, self.x0_ohm)


@dataclass(frozen=True, slots=True, kw_only=True)
class Coupling:
    """Zero-sequence mutual impedance of the whole shared stretch, signed by the lines' directions.

    The fractions place that stretch on each line, counted from its `from_bus`.
    """

    line_a: str
    line_b: str
    x0m_ohm: float
    r0m_ohm: float = 0.0
    same_tower: bool = False
    start_a: float = 0.0
    end_a: float = 1.0
    start_b: float = 0.0
    end_b: float = 1.0


class Winding(NamedTuple):
    connection: Literal["y", "d", "z"]
    earthed: bool
    clock: int
    auto: bool = False


_WINDING = re.compile(r"(yn|y|d|zn|z|a)(\d*)")


@cache
def parse_vector_group(group: str) -> tuple[Winding, ...]:
    """The windings of 'YNyn0d11' or 'YNa0d11', from the high side down."""
    plain = group.lower()
    parts = _WINDING.findall(plain)
    if (
        len(parts) not in (2, 3)
        or "".join(map("".join, parts)) != plain
        or parts[0][1]
        or any(letters == "a" for letters, _ in parts[::2])
    ):
        raise InputError(Text.of("model.vector_group", value=group))
    high = parts[0][0]
    windings: list[Winding] = []
    for place, (letters, digits) in enumerate(parts):
        auto = letters == "a"
        letters = high if auto else letters
        odd = (letters[0] == "y") != (high[0] == "y")
        # A star against a delta is always an odd clock number, so it cannot be left out.
        if place and (int(digits or 0) > 12 or int(digits or 0) % 2 != odd):
            raise InputError(Text.of("model.vector_group", value=group))
        windings.append(Winding(letters[0], letters.endswith("n"), int(digits or 0) % 12, auto))
    return tuple(windings)


@dataclass(frozen=True, slots=True, kw_only=True)
class Transformer:
    """Short-circuit voltages are in per cent on `sn_mva`; `ur_*` is their resistive part.

    Blank zero-sequence values equal the positive-sequence ones, and a blank `x0_magnetising_pct` is
    infinite. An autotransformer's common neutral is `hv_rn_ohm` and `hv_xn_ohm`.
    """

    id: str
    hv_bus: str
    lv_bus: str
    mv_bus: str | None = None
    sn_mva: float
    vector_group: str
    uk_hl_pct: float | None = None
    uk_hm_pct: float | None = None
    uk_ml_pct: float | None = None
    ur_hl_pct: float = 0.0
    ur_hm_pct: float = 0.0
    ur_ml_pct: float = 0.0
    uk0_hl_pct: float | None = None
    uk0_hm_pct: float | None = None
    uk0_ml_pct: float | None = None
    x0_magnetising_pct: float | None = None
    hv_rn_ohm: float = 0.0
    hv_xn_ohm: float = 0.0
    mv_rn_ohm: float = 0.0
    mv_xn_ohm: float = 0.0
    lv_rn_ohm: float = 0.0
    lv_xn_ohm: float = 0.0
    auto: bool = False
    traction: Literal["single-phase", "vv", "vx", "balanced"] | None = None
    withstand_pu: float | None = None
    max_load_mva: float | None = None
    hv_kv: float | None = None
    mv_kv: float | None = None
    lv_kv: float | None = None
    in_service: bool = True

    @property
    def buses(self) -> tuple[str, ...]:
        """In the order of `windings`: high, (medium,) low."""
        return (self.hv_bus, self.mv_bus, self.lv_bus) if self.mv_bus else (self.hv_bus, self.lv_bus)

    @property
    def windings(self) -> tuple[Winding, ...]:
        return parse_vector_group(self.vector_group)

    def rated_kv(self, bus: str) -> float | None:
        """Of the winding at this bus. It gives the rated current; for faults see `Options.ratios`."""
        return self.hv_kv if bus == self.hv_bus else self.lv_kv if bus == self.lv_bus else self.mv_kv


@dataclass(frozen=True, slots=True, kw_only=True)
class EarthingTransformer:
    """A zigzag neutral: its own impedance per phase, and the impedance from its neutral to earth."""

    id: str
    bus: str
    x0_ohm: float
    r0_ohm: float = 0.0
    rn_ohm: float = 0.0
    xn_ohm: float = 0.0
    sn_mva: float | None = None
    in_service: bool = True

    @property
    def buses(self) -> tuple[str, ...]:
        return (self.bus,)


@dataclass(frozen=True, slots=True, kw_only=True)
class Switch:
    """A bus coupler, a section breaker or any other tie without impedance."""

    id: str
    from_bus: str
    to_bus: str
    closed: bool = True

    @property
    def buses(self) -> tuple[str, ...]:
        return (self.from_bus, self.to_bus)

    @property
    def in_service(self) -> bool:
        return self.closed


Element = Line | Transformer | Switch | Source | EarthingTransformer
ELEMENT_TABLES = ("lines", "transformers", "switches", "sources", "earthing_transformers")


def joined_buses(element: Element) -> tuple[str, ...]:
    """Its buses, but for one at which it is open."""
    if isinstance(element, Line) and element.open_at:
        return tuple(bus for bus in element.buses if bus != element.open_at)
    return element.buses


def is_equivalent(element: Element) -> bool:
    """It stands for a network that the study leaves out: it has no faults, no breakers and no outage."""
    return isinstance(element, Line) and element.kind == "equivalent"


@dataclass(frozen=True, slots=True, kw_only=True)
class Mode:
    """An operating mode. `earthed` lines are out and earthed at both ends.

    `closed` puts in what the study has open or out of service, and `neutral_earthed` earths transformers.
    """

    id: str
    sources: Strength = "strong"
    out: tuple[str, ...] = ()
    earthed: tuple[str, ...] = ()
    closed: tuple[str, ...] = ()
    neutral_earthed: tuple[str, ...] = ()

    @property
    def adds(self) -> bool:
        """Whether its network has something that the study's own lacks."""
        return bool(self.closed or self.neutral_earthed)


def neutral_ohm(transformer: Transformer) -> tuple[complex, ...]:
    """The impedances from each winding's neutral to earth, in the order of `buses`."""
    sides = ("hv", "mv", "lv") if transformer.mv_bus else ("hv", "lv")
    return tuple(
        complex(getattr(transformer, f"{side}_rn_ohm"), getattr(transformer, f"{side}_xn_ohm"))
        for side in sides
    )
