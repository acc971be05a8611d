"""The sheet as SVG. Whatever can be clicked or found has `data-kind` and `data-id`."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from html import escape
from itertools import pairwise
from math import dist
from typing import NamedTuple

from ....model import Fault, Line, Study, Switch, Transformer
from ....model.records import Verdict
from ...audits.words import COLOURS, MARKS
from . import symbols
from .lettering import CELL_PX, Cell
from .placing import XY
from .sheet import SHUNT, Sheet
from .stations import Station
from .symbols import DEAD, FAULT, INK, text

Breaker = tuple[str, str]  # element, bus
_DASHED = ' stroke-dasharray="6 4"'


class Mark(NamedTuple):
    """A `settled` point is drawn hollow."""

    id: str
    verdict: Verdict
    settled: bool
    title: str


@dataclass(frozen=True)
class Overlay:
    """What is shown on the plant. `notes` stand beside breakers."""

    marks: Mapping[Breaker, Mark] = field(default_factory=dict)
    fault: Fault | None = None
    opened: Collection[Breaker] = ()
    dead_buses: Collection[str] = ()
    notes: Mapping[Breaker, str] = field(default_factory=dict)


def svg(study: Study, sheet: Sheet, overlay: Overlay | None = None) -> str:
    left, top, right, bottom = (round(each * CELL_PX) for each in sheet.extent)
    box = f"{left - 20} {top - 18} {right - left + 40} {bottom - top + 36}"
    parts = "".join(_Picture(study, sheet, overlay or Overlay()).parts())
    head = f'xmlns="http://www.w3.org/2000/svg" viewBox="{box}" font-family="sans-serif" fill="{INK}"'
    return f"<svg {head}>{parts}</svg>"


def _px(cell: XY) -> XY:
    return cell[0] * CELL_PX, cell[1] * CELL_PX


def _at(cell: XY, content: str) -> str:
    return '<g transform="translate({:.1f} {:.1f})">{}</g>'.format(*_px(cell), content)


def _thing(kind: str, name: str, content: str, title: str = "") -> str:
    return (
        f'<g data-kind="{kind}" data-id="{escape(name)}"><title>{escape(title or name)}</title>{content}</g>'
    )


def _wire(corners: list[Cell], shade: str, *, is_open: bool) -> str:
    points = " ".join("{},{}".format(*_px(cell)) for cell in corners)
    return (
        f'<polyline points="{points}" fill="none" stroke="{shade}" stroke-width="1.7"{_DASHED * is_open}/>'
        f'<polyline points="{points}" fill="none" stroke="#fff" stroke-opacity="0" stroke-width="12"/>'
    )


def _along(corners: list[Cell], fraction: float) -> XY:
    left = fraction * sum(dist(a, b) for a, b in pairwise(corners))
    for a, b in pairwise(corners):
        if 0 < (length := dist(a, b)) >= left:
            return a[0] + (b[0] - a[0]) * left / length, a[1] + (b[1] - a[1]) * left / length
        left -= length
    return corners[-1]


class _Picture:
    def __init__(self, study: Study, sheet: Sheet, overlay: Overlay) -> None:
        self.study, self.sheet, self.overlay = study, sheet, overlay
        self.breakers: dict[Breaker, XY] = {key: bay.out(1) for key, bay in sheet.bays.items()}
        self.couplers = {name: bars for each in sheet.stations for name, bars in each.couplers.items()}
        for name, (left, right) in self.couplers.items():
            self.breakers |= {(name, bar.bus): (right.x - 1, left.y) for bar in (left, right)}

    def parts(self) -> Iterator[str]:
        yield from map(self._station, self.sheet.stations)
        for name, (left, right) in self.couplers.items():
            corners = [(left.x + left.length, left.y), (right.x, right.y)]
            yield _thing("switch", name, _wire(corners, self._shade(left.bus), is_open=False))
        yield from map(self._run, self.sheet.runs)
        yield from (self._transformer(t) for t in self.study.transformers if t.id in self.sheet.cores)
        yield from (
            self._shunt(*key) for key in self.sheet.bays if len(self.study.element[key[0]].buses) == 1
        )
        yield from map(self._breaker, self.breakers)
        if (fault := self.overlay.fault) and fault.on in self.sheet.runs:
            spot = _at(_along(self.sheet.runs[fault.on], fault.at), symbols.lightning())
            yield f'<g class="fault" pointer-events="none">{spot}</g>'
        yield from map(self._beside, self.breakers)

    def _shade(self, bus: str) -> str:
        return DEAD if bus in self.overlay.dead_buses else symbols.colour(self.study.bus[bus].kv)

    def _is_open(self, name: str, bus: str) -> bool:
        element = self.study.element[name]
        ends = element.buses if isinstance(element, Switch) else (bus,)
        tripped = any((name, end) in self.overlay.opened for end in ends)
        return tripped or not element.in_service or self.study.is_open_end(name, bus)

    def _station(self, station: Station) -> str:
        parts = []
        if station.is_framed:
            (x, y), (across, down) = _px((station.x, station.y)), _px((station.width, station.height))
            size = f'x="{x - 8}" y="{y - 11}" width="{across + 16}" height="{down + 19}"'
            parts.append(f'<rect {size} rx="6" fill="#F5F7FA" stroke="#D5DAE1"/>')
            parts.append(text(station.title, 'class="site" font-weight="600"'))
        for bar in station.bars:
            (x, y), length = _px((bar.x, bar.y)), (bar.length if station.is_framed else bar.span) * CELL_PX
            shape = f'<path d="M{x} {y}h{length}" stroke="{self._shade(bar.bus)}" stroke-width="5"/>'
            shape += text(station.label(bar), "" if station.is_framed else 'class="site"')
            parts.append(_thing("bus", bar.bus, shape, f"{bar.bus}, {self.study.bus[bar.bus].kv:g} kV"))
        return _thing("station", station.bars[0].bus, "".join(parts), station.name)

    def _run(self, name: str) -> str:
        element, corners = self.study.element[name], self.sheet.runs[name]
        live = [bus for bus in element.buses if not self._is_open(name, bus)]
        fed = [bus for bus in live if bus not in self.overlay.dead_buses]
        shade, title = self._shade((fed or live or element.buses)[0]), name
        content = _wire(corners, shade, is_open=len(live) < 2)
        for near, far in (element.buses, element.buses[::-1]):
            if far not in self.sheet.bars:
                bay, title = self.sheet.bays[name, near], f"{name} → {far}"
                content += _at(bay.out(), f'<path d="M-5 0h10l-5 {9 * bay.side}z" fill="{shade}"/>')
        if isinstance(element, Line) and element.is_lumped:
            content += _at(corners[1], symbols.series(element.kind, shade))
        if label := self.sheet.names.get(name):
            content += text(label, f'fill="{symbols.colour(self.study.bus[element.buses[0]].kv)}"')
        return _thing("line" if isinstance(element, Line) else "switch", name, content, title)

    def _transformer(self, each: Transformer) -> str:
        centre, side = self.sheet.cores[each.id]
        leads = "".join(
            _wire(self.sheet.leads[each.id, bus], self._shade(bus), is_open=self._is_open(each.id, bus))
            for bus in each.buses
        )
        core = (
            f'<path d="M{22 * side} 0H{32 * side}" stroke="{self._shade(each.lv_bus)}" stroke-width="1.7"/>'
        )
        spots = [(0, -7, -side or -1), (0, 7, -side or -1), (13 * side, 0, side)]
        for bus, winding, spot in zip(each.buses, each.windings, spots, strict=False):
            core += symbols.winding(winding, self._shade(bus), *spot)
        title = f"{each.id}, {each.sn_mva:g} MVA, {each.vector_group}"
        return _thing(
            "transformer", each.id, leads + _at(centre, core) + text(self.sheet.names[each.id]), title
        )

    def _shunt(self, name: str, bus: str) -> str:
        bay, shade = self.sheet.bays[name, bus], self._shade(bus)
        lead = _wire([bay.out(0), bay.out()], shade, is_open=self._is_open(name, bus))
        shape = _at((bay.x, bay.y + SHUNT * bay.side), symbols.shunt(self.study.element[name], shade))
        return _thing("source", name, lead + shape + text(self.sheet.names[name]))

    def _breaker(self, key: Breaker) -> str:
        """A study knows of a breaker only where there is a relay, a switch or an open end."""
        (name, bus), relays = key, self.study.relays_on.get(key, ())
        element, is_open = self.study.element[name], self._is_open(*key)
        if isinstance(element, Switch):
            known = bus == element.from_bus or element.from_bus not in self.sheet.bars
            known &= not any((name, end) in self.study.relays_on for end in element.buses)
        else:
            known = is_open and element.in_service
        if not (relays or known):
            return ""
        shade = FAULT if key in self.overlay.opened else self._shade(bus)
        shape = _at(self.breakers[key], symbols.breaker(shade, is_open=is_open))
        if relays:
            return _thing("relay", relays[0].id, shape, ", ".join(relay.id for relay in relays))
        return _thing("switch", name, shape)

    def _beside(self, key: Breaker) -> str:
        x, y = self.breakers[key]
        if note := self.overlay.notes.get(key):
            bay = self.sheet.bays.get(key)
            if bay and key[0] in self.sheet.cores:  # clear of the windings, and of the bar's label
                return _at((x + 1.45 * bay.side, y), symbols.tag(note))
            return _at((x, y + 0.85 * (bay.side if bay else 1)), symbols.tag(note))
        if not (mark := self.overlay.marks.get(key)):
            return ""
        shade = COLOURS[mark.verdict]
        fill, ink = ("#fff", shade) if mark.settled else (shade, "#fff")
        shape = f'<circle r="8" fill="{fill}" stroke="{shade}" stroke-width="1.5"/>'
        sign = f'y="4.3" font-size="12" font-weight="700" text-anchor="middle" fill="{ink}"'
        spot = (x, y + 1) if key[0] in self.couplers else (x - 0.7, y - 0.1)
        return _thing(
            "point", mark.id, _at(spot, f"{shape}<text {sign}>{MARKS[mark.verdict]}</text>"), mark.title
        )
