"""The single-line diagram of one area, with the points marked."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from ..model.records import VERDICTS, Verdict, worst_verdict
from ..reports.audits.selection import Point
from ..reports.audits.words import COLOURS, MARKS
from ..reports.drawings.diagram import areas
from ..reports.drawings.single_line import Mark, Overlay, Sheet, lay_out, svg, symbols
from ..wording import Text
from .approval import is_approved, status_note
from .diagram.viewer import viewer
from .workspace import Workspace

_MOST_TITLES = 6
_sheets: deque[tuple[object, Sheet]] = deque(maxlen=12)  # the last ones, with all that each was made from


def _areas(space: Workspace) -> dict[str, list[str]]:
    return space.remember("areas", lambda: areas(space.study))


def _area_of(space: Workspace) -> dict[str, str]:
    return {bus: name for name, buses in _areas(space).items() for bus in buses}


def choose_area(space: Workspace, found: Sequence[Point], *, tiles: bool) -> str:
    """The area to draw, worst first. With `tiles` each is listed with its worst open points."""
    study, by_name = space.study, _areas(space)
    if len(by_name) == 1:
        return next(iter(by_name))
    area_of = _area_of(space)
    counts: dict[str, Counter[Verdict]] = {name: Counter() for name in by_name}
    for point in found:
        counts[area_of[study.relay[point.pair.backup].bus]][point.verdict] += not is_approved(study, point)
    names = sorted(by_name, key=lambda name: [-counts[name][verdict] for verdict in VERDICTS])
    labels = {name: name for name in names}
    for name in names:
        if tiles and +counts[name]:
            worst = worst_verdict(+counts[name])
            labels[name] = f"{name}  {MARKS[worst]} {counts[name][worst]}"
    area = space.param("area") or ""
    if area not in by_name:
        line = study.element.get(space.param("fault") or "")
        area = area_of[line.buses[0]] if line else names[0]
    key = f"area_{area}_{space.epoch}"
    st.selectbox(
        space.say("report.region"),
        names,
        names.index(area),
        format_func=labels.__getitem__,
        key=key,
        on_change=lambda: space.set_params(area=st.session_state[key], find=None),
        label_visibility="collapsed" if tiles else "visible",
        width=230,
    )
    return area


def _moved(space: Workspace) -> dict[str, Any]:
    """What the visitor has dragged, by bus."""
    return {bus: tuple(xy) for bus, xy in space.draft.get("positions", {}).items() if bus in space.study.bus}


def _sheet(space: Workspace, area: str) -> Sheet:
    """A layout is slow, and is the same after an edit of a setting and for every visitor."""
    study, buses, moved = space.study, _areas(space)[area], _moved(space)
    key = buses, moved, study.buses, study.element
    if not (sheet := next((sheet for made_from, sheet in _sheets.copy() if made_from == key), None)):
        _sheets.append((key, sheet := lay_out(study, buses, moved)))
    return sheet


def diagram(
    space: Workspace,
    area: str,
    found: Sequence[Point],
    key: str,
    on_click: Callable[[Point], None] | None = None,
    overlay: Overlay | None = None,
) -> None:
    """Each backup's breaker carries the mark of its worst point. With `on_click`, lines can be faulted."""
    study, sheet = space.study, _sheet(space, area)

    def happened(event: dict[str, Any]) -> None:
        kind, name = event["kind"], event["id"]
        if kind == "point" and on_click:
            on_click(found[int(name)])
        elif kind == "relay":
            space.go("relay", relay=name)
        elif kind == "line":
            space.set_params(fault=name, fault_at=str(round(event["at"] * 100)), step=None)
            space.set_params(area=area if len(_areas(space)) > 1 else None)
        elif kind == "move":
            _move(space, sheet, name, event["dx"], event["dy"])
        elif kind == "search":
            _search(space, name)

    shown = overlay or Overlay(marks=_marks(space, sheet, found))
    levels = sorted({study.bus[bus].kv for bus in sheet.bars}, reverse=True)
    verdicts: list[Verdict] = [v for v in VERDICTS if any(mark.verdict == v for mark in shown.marks.values())]
    data = {
        "svg": svg(study, sheet, shown),
        "view": f"{study.name}/{area}/{len(sheet.bars)}",
        "height": "max(380px, calc(100vh - 165px))",
        "clicks": ["relay", "line", "point"] if on_click else ["relay"],
        "focus": (shown.fault.on if shown.fault else space.param("find")) or "",
        "missed": space.kept.pop("not_found", False),
        "search": space.say("diagram.search"),
        "fit": space.say("diagram.fit"),
        "legend": [(f"━ {kv:g} kV", symbols.colour(kv)) for kv in levels]
        + [(space.words.verdict(verdict), COLOURS[verdict]) for verdict in verdicts],
    }
    viewer(f"diagram_{key}", data, happened)


def _marks(space: Workspace, sheet: Sheet, found: Sequence[Point]) -> dict[tuple[str, str], Mark]:
    words, places, marks = space.words, defaultdict(list), {}
    for place, point in enumerate(found):
        if (relay := space.study.relay[point.pair.backup]).bus in sheet.bars:
            places[relay.element, relay.bus].append(place)
    for breaker, here in places.items():
        here.sort(key=lambda place: is_approved(space.study, found[place]))
        lines = [
            f"{words.verdict(found[n].verdict)}: {words.title(found[n])}{status_note(words, found[n])}"
            for n in here[:_MOST_TITLES]
        ]
        title, worst = "\n".join(lines + ["…"] * (len(here) > _MOST_TITLES)), found[here[0]]
        marks[breaker] = Mark(str(here[0]), worst.verdict, is_approved(space.study, worst), title)
    return marks


def _move(space: Workspace, sheet: Sheet, bus: str, dx: float, dy: float) -> None:
    """The others are pinned too, or they would be laid out anew."""
    positions = sheet.positions
    for bar in next((each.bars for each in sheet.stations if each.bars[0].bus == bus), []):
        x, y = positions[bar.bus]
        positions[bar.bus] = round(x + dx), round(y - dy)
    space.draft["positions"] = {bus: list(xy) for bus, xy in (_moved(space) | positions).items()}
    space.keep()


def _search(space: Workspace, wanted: str) -> None:
    """For a name that the drawn area lacks."""
    study, text = space.study, wanted.strip().casefold()
    homes = {bus.substation or bus.id: bus.id for bus in study.buses} | {bus: bus for bus in study.bus}
    homes |= {e.id: e.buses[0] for e in study.element.values()} | {r.id: r.bus for r in study.relays}
    if name := min((name for name in homes if text in name.casefold()), key=len, default=None):
        space.set_params(area=_area_of(space)[homes[name]], find=name, fault=None)
    else:
        space.kept["not_found"] = True


def position_buttons(space: Workspace) -> None:
    """Dragged positions are the visitor's own until they are put into the study."""
    if not (moved := _moved(space)):
        return
    with st.container(horizontal=True):
        saved = st.button(space.say("diagram.save_positions"), key="save_positions")
        dropped = st.button(space.say("diagram.drop_positions"), key="drop_positions")
    if saved:
        buses = tuple(
            replace(bus, diagram_x=float(xy[0]), diagram_y=float(xy[1])) if (xy := moved.get(bus.id)) else bus
            for bus in space.study.buses
        )
        space.replace_study(Text("diagram.positions_saved"), replace(space.study, buses=buses))
    if saved or dropped:
        del space.draft["positions"]
        space.keep()
        st.rerun()
