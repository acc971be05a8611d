"""A laid-out diagram: every bay, route and name has its place on the grid."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import product
from math import atan2
from operator import itemgetter
from typing import NamedTuple

from ....model import Line, Study, Switch, Transformer
from .lettering import CELL_PX, Cell, Label
from .naming import line_names
from .placing import ASPECT, XY, given_positions, place
from .routing import Router
from .stations import DOWN, STUB, UP, Bar, Station, stations

SHUNT = 2.3  # from a busbar to the centre of a source
_MOST_ATTEMPTS, _EFFORT = 4, 160  # attempts times buses
_DOUBT, _HEIGHT = 12, 20  # what a layout's flaws cost, in cells of wire


class Bay(NamedTuple):
    """It leaves the busbar at (x, y) toward `side`."""

    x: int
    y: int
    side: int

    def out(self, cells: int = STUB) -> Cell:
        return self.x, self.y + self.side * cells


@dataclass
class Sheet:
    """`bays` and a transformer's `leads` are keyed by (element, bus). `runs` begin at `from_bus`."""

    stations: list[Station]
    bars: dict[str, Bar]
    bays: dict[tuple[str, str], Bay] = field(default_factory=dict)
    runs: dict[str, list[Cell]] = field(default_factory=dict)
    leads: dict[tuple[str, str], list[Cell]] = field(default_factory=dict)
    cores: dict[str, tuple[Cell, int]] = field(default_factory=dict)  # centre, side of a third winding
    names: dict[str, Label] = field(default_factory=dict)  # of the elements

    @property
    def labels(self) -> list[Label]:
        titles = [each.title for each in self.stations if each.is_framed]
        return [
            *titles,
            *(each.label(bar) for each in self.stations for bar in each.bars),
            *self.names.values(),
        ]

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """Left, top, right, bottom."""
        spots: list[XY] = [cell for run in (*self.runs.values(), *self.leads.values()) for cell in run]
        spots += [c for s in self.stations for c in ((s.x, s.y), (s.x + s.width, s.y + s.height))]
        spots += [corner for label in self.labels for corner in (label.box[:2], label.box[2:])]
        xs, ys = zip(*spots or [(0, 0)], strict=True)
        return min(xs), min(ys), max(xs), max(ys)

    @property
    def positions(self) -> dict[str, XY]:
        """As `lay_out` and the buses table take them."""
        return {bus: (bar.x * CELL_PX, -bar.y * CELL_PX) for bus, bar in self.bars.items()}


def lay_out(study: Study, buses: Iterable[str], moved: Mapping[str, XY] | None = None) -> Sheet:
    """`moved` comes before the study's own positions. A transformer brings all its buses along."""
    drawn = set(buses)
    while more := {b for t in study.transformers if not drawn.isdisjoint(t.buses) for b in t.buses} - drawn:
        drawn |= more
    positions = given_positions(study, drawn) | dict(moved or {})
    attempts = 1 if positions else min(max(_EFFORT // (len(drawn) + 1), 1), _MOST_ATTEMPTS)
    return min((_attempt(study, drawn, positions, n) for n in range(attempts)), key=itemgetter(1))[0]


def _attempt(study: Study, buses: set[str], positions: dict[str, XY], number: int) -> tuple[Sheet, float]:
    """A sheet, and how hard it is to read."""
    found = stations(study, buses)
    place(study, found, positions, number)
    sheet, router = Sheet(found, {bar.bus: bar for each in found for bar in each.bars}), Router()
    for bar in sheet.bars.values():
        _bays(study, sheet, bar)
    _obstacles(study, sheet, router)
    _leaving(study, sheet, router)
    _transformers(study, sheet, router)
    ties = [e for e in (*study.switches, *study.lines) if all((e.id, bus) in sheet.bays for bus in e.buses)]
    ends = {e.id: [sheet.bays[e.id, bus] for bus in e.buses] for e in ties}
    for name, (a, b) in sorted(ends.items(), key=lambda item: (_apart(*item[1]), item[0])):
        sheet.runs[name] = [a.out(0), *router.route(a.out(), b.out()), b.out(0)]
    names, doubt = line_names({name: sheet.runs[name][1:-1] for name in ends}, router, sheet.labels)
    sheet.names |= names
    left, top, right, bottom = sheet.extent
    height = max(bottom - top, (right - left) / ASPECT)
    return sheet, router.cost + _DOUBT * doubt + _HEIGHT * height


def _apart(a: Bay, b: Bay) -> int:
    return abs(a.x - b.x) + abs(a.y - b.y)


def _bays(study: Study, sheet: Sheet, bar: Bar) -> None:
    """Each bay faces its far end, and they fan out as those ends lie, so that routes need not cross."""
    far = {}
    for name in bar.sides:
        others = (sheet.bars.get(bus) for bus in study.element[name].buses if bus != bar.bus)
        other = next(filter(None, others), bar)
        far[name] = (other.x, other.y)
    rows = {side: [name for name in bar.sides if bar.sides[name] == side] for side in (UP, DOWN)}
    for name in sorted((n for n in bar.sides if not bar.sides[n]), key=lambda n: -abs(far[n][1] - bar.y)):
        side = UP if far[name][1] <= bar.y else DOWN
        rows[side if len(set(rows[side]) - set(bar.named)) < bar.slots else -side].append(name)
    for side, names in rows.items():
        bearing = {n: atan2(far[n][0] - bar.x - 0.5, side * (far[n][1] - bar.y)) for n in names}
        x, plain = bar.x + 1, sorted((n for n in names if n not in bar.named), key=bearing.__getitem__)
        for name in (*plain, *(n for n in bar.named if n in names)):
            sheet.bays[name, bar.bus] = Bay(x, bar.y, side)
            x += bar.pitch(name)


def _obstacles(study: Study, sheet: Sheet, router: Router) -> None:
    for number, station in enumerate(sheet.stations):
        if station.is_framed:
            across = range(station.x, station.x + station.width + 1)
            down = range(station.y, station.y + station.height + 1)
            router.yards |= dict.fromkeys(product(across, down), number)
            router.verges.update(product(across, (down[0] - 1, down[-1] + 1)))
            router.verges.update(product((across[0] - 1, across[-1] + 1), down))
        for bar in station.bars:
            router.solid.update(product(range(bar.x, bar.x + bar.length + 1), [bar.y]))
            router.solid.update(product(range(bar.x, bar.x + bar.span + 1), [bar.y - 1, bar.y + 1]))
        for left, right in station.couplers.values():
            router.solid.update(product(range(left.x + left.length, right.x), [left.y]))
    for (name, bus), bay in sheet.bays.items():
        router.solid.add(bay.out())
        if len(study.element[name].buses) == 1:
            router.solid.add(bay.out(STUB + 1))
            sheet.names[name] = Label(sheet.bars[bus].named[name], bay.x + 0.9, bay.y + SHUNT * bay.side)
    router.solid.update(cell for label in sheet.labels for cell in label.cells)


def _leaving(study: Study, sheet: Sheet, router: Router) -> None:
    """A line to another area is a stub, with its name in line beyond it."""
    for (name, bus), bay in sheet.bays.items():
        element = study.element[name]
        if isinstance(element, Line | Switch) and not all(end in sheet.bars for end in element.buses):
            sheet.runs[name] = [bay.out(0), bay.out()][:: 1 if bus == element.from_bus else -1]
            label = Label(name, *bay.out(STUB + 1), upright=True)
            if bay.side == DOWN:
                label = label._replace(y=2 * label.y - label.box[1], anchor="end")
            sheet.names[name] = label
            router.solid.update([bay.out(STUB + 1), *label.cells])


def _transformers(study: Study, sheet: Sheet, router: Router) -> None:
    pins: dict[tuple[str, str], Cell] = {}
    drawn: list[Transformer] = [t for t in study.transformers if t.hv_bus in sheet.bars]
    for each in drawn:
        x, y = sheet.bays[each.id, each.buses[1]].out(STUB + 1)
        side = 0 if not each.mv_bus else 1 if sheet.bays[each.id, each.lv_bus].x > x else -1
        sheet.cores[each.id] = (x, y), side
        above = 2 if sheet.bays[each.id, each.hv_bus].out()[1] < y - 1 else 1
        ends = [(x, y - above), (x, y + 1), (x + 2 * side, y)]
        pins |= {(each.id, bus): pin for bus, pin in zip(each.buses, ends, strict=False)}
        name = sheet.bars[each.buses[1]].named[each.id]
        # It keeps clear of a third winding's lead, and of the earths that such a winding turns to the right.
        sheet.names[each.id] = label = Label(name, x + (1.5 if side else 0.9), y - 0.7 * (side > 0))
        router.solid.update([*ends, (x - 1, y), (x, y), (x + 1, y), (x, y - 1), *label.cells])
    for key, pin in pins.items():
        sheet.leads[key] = [sheet.bays[key].out(0), *router.route(sheet.bays[key].out(), pin)]
    for each in drawn:
        x, y = sheet.cores[each.id][0]
        sheet.leads[each.id, each.hv_bus].append((x, y - 1))
