"""The inside of a substation: busbars in rows, the highest voltage on top. Lengths are in grid cells."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from math import ceil

from ....model import Line, Study, Switch, Transformer
from ....model.network import Element
from .lettering import BUS_PX, NAME_PX, STATION_PX, Label, short_name, text_cells

STUB = 2  # from a busbar, through the breaker, to where a route begins
PITCH = 2  # between bays
UP, DOWN = -1, 1
_ROW = 6


@dataclass
class Bar:
    """`sides` has each bay's direction; 0 is left to the far end's place. Bays begin at the left.

    The bays in `named` have a symbol with this name to its right, and so come last on their side.
    """

    bus: str
    label: str
    sides: dict[str, int] = field(default_factory=dict)
    named: dict[str, str] = field(default_factory=dict)
    x: int = 0
    y: int = 0
    length: int = 0

    @property
    def slots(self) -> int:
        """How many bays without a name each side has room for."""
        sides = [side for name, side in self.sides.items() if name not in self.named]
        return max(sides.count(UP), sides.count(DOWN), ceil(len(sides) * 0.6) if 0 in sides else 1)

    def pitch(self, name: str) -> int:
        return PITCH + (text_cells(self.named[name], NAME_PX) + 1 if name in self.named else 0)

    def reach(self, side: int, *, with_name: bool) -> int:
        """How far along the bar the bays of this side go, with or without the last one's name."""
        pitches = [self.pitch(name) for name in self.named if self.sides[name] == side]
        plain = sum(each == side for name, each in self.sides.items() if name not in self.named)
        plain = self.slots if 0 in self.sides.values() else plain
        return plain * PITCH + (sum(pitches) if with_name or not pitches else sum(pitches[:-1]) + PITCH)

    @property
    def span(self) -> int:
        """The stretch that has bays."""
        return max(PITCH, *(self.reach(side, with_name=False) for side in (UP, DOWN)))


@dataclass
class Station:
    """`couplers` join neighbouring bars in line. The size includes the bays."""

    name: str
    bars: list[Bar]
    couplers: dict[str, tuple[Bar, Bar]] = field(default_factory=dict)
    x: int = 0
    y: int = 0
    width: int = 0
    height: int = 0

    @property
    def is_framed(self) -> bool:
        return len(self.bars) > 1

    @property
    def title(self) -> Label:
        """In the frame's top row, to the right of the bays."""
        top = max(self.bars, key=lambda bar: (-bar.y, bar.x))
        return Label(self.name, top.x + top.reach(UP, with_name=True) + 0.3, top.y - 2.05, STATION_PX)

    def label(self, bar: Bar) -> Label:
        """In a frame it stands on the bar, and else at its end."""
        if self.is_framed:
            return Label(bar.label, bar.x + bar.reach(UP, with_name=False) + 0.3, bar.y - 0.78, BUS_PX)
        return Label(bar.label, bar.x + bar.span + 0.3, bar.y, BUS_PX)

    def move_to(self, x: int, y: int) -> None:
        for bar in self.bars:
            bar.x, bar.y = bar.x + x - self.x, bar.y + y - self.y
        self.x, self.y = x, y


def stations(study: Study, buses: Iterable[str]) -> list[Station]:
    groups: dict[tuple[str, bool], list[str]] = defaultdict(list)
    for bus in sorted(buses, key=lambda bus: (-study.bus[bus].kv, bus)):
        name = study.bus[bus].substation
        groups[name or bus, bool(name)].append(bus)
    at: dict[str, list[Element]] = defaultdict(list)
    for _, element in sorted(study.element.items()):
        for bus in element.buses:
            at[bus].append(element)
    return [_station(study, name, group, at) for (name, _), group in groups.items()]


def _rows(study: Study, buses: list[str], at: dict[str, list[Element]]) -> list[list[str]]:
    """A tertiary stands beside its transformer's medium-voltage bus, so that no lead crosses a bar."""
    beside = {
        bus: each.mv_bus
        for bus in buses
        for each in at[bus]
        if isinstance(each, Transformer) and each.lv_bus == bus and each.mv_bus in buses and each.mv_bus
    }
    rows: dict[float, list[str]] = defaultdict(list)
    for bus in sorted(buses, key=lambda bus: bus in beside):
        row = rows[study.bus[beside.get(bus, bus)].kv]
        row.insert(0 if row and row[0] == beside.get(bus) else len(row), bus)
    return [rows[kv] for kv in sorted(rows, reverse=True)]


def _side(element: Element, bus: str, row: int, rows: int) -> int:
    if isinstance(element, Transformer):
        return DOWN if bus == element.hv_bus else UP
    if isinstance(element, Line | Switch):
        return 0 if rows == 1 else DOWN if row else UP
    return UP if row == 0 and getattr(element, "kind", "") == "grid" else DOWN


def _station(study: Study, name: str, buses: list[str], at: dict[str, list[Element]]) -> Station:
    framed, rows = len(buses) > 1, _rows(study, buses, at)
    bars = {bus: Bar(bus, short_name(bus, name) if framed else bus) for bus in buses}
    station, widths = Station(name, list(bars.values())), []
    for number, row in enumerate(rows):
        for left, right in pairwise(row):
            ties = [e.id for e in at[left] if isinstance(e, Switch) and right in e.buses]
            station.couplers |= dict.fromkeys(ties[:1], (bars[left], bars[right]))
        for bar in (bars[bus] for bus in row):
            bays = [e for e in at[bar.bus] if e.id not in station.couplers]
            bar.sides = {e.id: _side(e, bar.bus, number, len(rows)) for e in bays}
            bar.named = {e.id: short_name(e.id, name) for e in bays if _has_symbol(e, bar.bus)}
    y = STUB + _overhang(study, [bars[bus] for bus in rows[0]], UP)
    for row in ([bars[bus] for bus in row] for row in rows):
        x = 0
        for bar in row:
            bar.x, bar.y = x, y
            bar.length = max(bar.span, ceil(station.label(bar).box[2]) - x)
            x += max(bar.length + 1, *(bar.reach(side, with_name=True) - 1 for side in (UP, DOWN))) + 1
        widths.append(x - 2)
        below = _overhang(study, row, DOWN)
        station.height = y + STUB + below
        y += _ROW + 3 * below + (len(buses) > len(rows))  # room for leads that run sideways
    for row, length in zip(rows, widths, strict=True):
        for bus in row:
            bars[bus].x += (max(widths) - length) // 2 * (len(row) > 1 or len(rows[-1]) > 1)
    station.width = max(*widths, ceil(station.title.box[2]) if framed else 0)
    return station


def _has_symbol(element: Element, bus: str) -> bool:
    """A transformer stands above its second bus."""
    return bus == element.buses[1] if isinstance(element, Transformer) else len(element.buses) == 1


def _overhang(study: Study, row: list[Bar], side: int) -> int:
    """How far the row's symbols stand out beyond its bays."""
    names = [name for bar in row for name in bar.named if bar.sides[name] == side]
    return max((2 if isinstance(study.element[name], Transformer) else 1 for name in names), default=0)
