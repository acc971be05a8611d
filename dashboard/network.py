"""The network diagram with the points marked, and the map of areas above it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from ..loader.files.grid_writer import width
from ..model import Line, Study, Switch, Transformer
from ..model.records import VERDICTS, Verdict, worst_verdict
from ..reports.audits.phrases import COLOURS, MARKS, Phrases
from ..reports.audits.selection import Point
from ..reports.drawings.diagram import Diagram, areas, lay_out
from . import widgets
from .figures import CONFIG, figure, joined, label
from .workspace import Workspace

_SYMBOLS = {"none": "x", "unknown": "diamond", "partial": "triangle-up", "full": "circle"}
_HIDDEN = {"visible": False}
_TILES_ACROSS = 12
_LETTERS_ACROSS = 195  # of the diagram, on a laptop's screen


def _clickable(drawn: dict[str, Any], key: str, on_click: Callable[[Any], None] | None) -> None:
    def clicked() -> None:
        chosen = [
            each["customdata"]
            for each in st.session_state[key]["selection"]["points"]
            if "customdata" in each
        ]
        if chosen and on_click:
            on_click(chosen[0])

    selects: Any = clicked if on_click else "ignore"
    st.plotly_chart(drawn, key=key, theme=None, config=CONFIG, on_select=selects, selection_mode="points")


def choose_area(space: Workspace, found: Sequence[Point], *, tiles: bool) -> str:
    """The area to draw. A large study starts at the one with most open points."""
    study, by_name = space.study, space.remember("areas", lambda: areas(space.study))
    if len(by_name) == 1:
        return next(iter(by_name))
    area_of = {bus: name for name, buses in by_name.items() for bus in buses}
    counts: dict[str, Counter[Verdict]] = {name: Counter() for name in by_name}
    accepted: Counter[str] = Counter()
    for point in found:
        area = area_of[study.relay[point.pair.backup].bus]
        counts[area][point.verdict] += not point.accepted
        accepted[area] += point.accepted
    names = sorted(by_name, key=lambda name: [-counts[name][verdict] for verdict in VERDICTS])
    if space.kept.get("area") not in by_name:
        space.kept["area"] = names[0]

    def choose(name: str) -> None:
        space.kept["area"] = name
        space.touch()

    if tiles:
        # An area without open points has passed only if it has pairs, and none of them was given up.
        checked = {area_of[study.relay[pair.backup].bus] for pair in space.audit.pairs}
        idle = {
            name: f"({accepted[name]})" if accepted[name] else "–"
            for name in names
            if accepted[name] or name not in checked
        }
        widgets.text(space.say("tiles_hint"), "soft")
        drawn = _tiles(space, names[:120], counts, idle)
        _clickable(drawn, f"areas{space.epoch}", lambda place: choose(names[place]))
    key = f"area{space.epoch}"
    index = names.index(space.kept["area"])
    st.selectbox(
        space.say("report.region"),
        names,
        index,
        key=key,
        on_change=lambda: choose(st.session_state[key]),
        width=320,
    )
    return space.kept["area"]


def _tiles(
    space: Workspace, names: list[str], counts: dict[str, Counter[Verdict]], idle: dict[str, str]
) -> dict[str, Any]:
    places = {
        "x": [n % _TILES_ACROSS for n in range(len(names))],
        "y": [n // _TILES_ACROSS for n in range(len(names))],
    }
    marks, colours = [], []
    for name in names:
        worst = worst_verdict(+counts[name])
        neutral = worst == "full" and name in idle
        marks.append(idle[name] if neutral else f"{MARKS[worst]} {counts[name][worst] or ''}")
        colours.append("#7B8794" if neutral else COLOURS[worst])
    marker = {
        "symbol": "square",
        "size": 54,
        "color": colours,
        "opacity": [0.55 if name == space.kept["area"] else 0.18 for name in names],
    }
    texts = [
        f"{label(_shortened(name, 11))}<br><b>{mark}</b>" for name, mark in zip(names, marks, strict=True)
    ]
    trace = {"mode": "markers+text", "text": texts, "marker": marker, "customdata": list(range(len(names)))}
    trace |= {"hovertext": [label(name) for name in names], "hoverinfo": "text"}
    rows = -(-len(names) // _TILES_ACROSS)
    axes = {"xaxis": {"range": [-0.6, _TILES_ACROSS - 0.4]}, "yaxis": {"range": [rows - 0.5, -0.5]}}
    axes = {name: axis | _HIDDEN | {"fixedrange": True} for name, axis in axes.items()}
    return figure([places | trace], 62 * rows, margin=dict.fromkeys("lrtb", 0), **axes)


def diagram(
    space: Workspace,
    area: str,
    found: Sequence[Point],
    key: str,
    on_click: Callable[[Point], None] | None = None,
) -> None:
    """Each backup's breaker carries the mark of its worst point."""
    study = space.study
    layout = space.remember(("layout", area), lambda: lay_out(study, areas(study)[area]))
    traces = [*_plant(study, layout), *_marks(space.words, layout, found)]
    bands = [
        {
            "type": "rect",
            "x0": left,
            "x1": right,
            "yref": "paper",
            "y0": 0,
            "y1": 1,
            "layer": "below",
            "line": {"width": 0},
        }
        | {"fillcolor": "#F3F6FA" if place % 2 else "#FAFBFD"}
        for place, (_, left, right) in enumerate(layout.levels)
    ]
    titles = [
        {"x": (left + right) / 2, "y": -1.15, "text": f"<b>{kv:g} kV</b>", "showarrow": False}
        for kv, left, right in layout.levels
    ]
    x_range = [layout.levels[0][1] - 0.1, layout.levels[-1][2] + 0.3]
    axes = {"xaxis": {"range": x_range} | _HIDDEN, "yaxis": {"range": [layout.rows - 0.4, -1.6]} | _HIDDEN}
    drawn = figure(traces, 34 * layout.rows + 90, shapes=bands, annotations=titles, showlegend=True, **axes)
    _clickable(drawn, f"{key}{space.epoch}", (lambda place: on_click(found[place])) if on_click else None)


def _plant(study: Study, layout: Diagram) -> list[dict[str, Any]]:
    runs: dict[str, list[Any]] = defaultdict(list)
    symbols = []
    for name, corners, closes_loop in layout.paths:
        element = study.element[name]
        runs["dot" if not element.in_service else "dash" if closes_loop else "solid"].append(corners)
        (x0, y0), (x1, _) = corners[:2]
        if isinstance(element, Line):
            symbols.append(((x0 + x1) / 2, y0, "circle", 1, name))
        elif isinstance(element, Switch):
            symbols.append((x0 + min((x1 - x0) / 2, 0.5), y0, "square", 7, name))
        elif isinstance(element, Transformer) and not element.mv_bus:
            symbols.append((max(x1 - 0.5, (x0 + x1) / 2), y0, "circle", 13, name))
    buses = {node: bar for node, bar in layout.bars.items() if isinstance(node, str)}
    for node, (x, top, bottom) in layout.bars.items():
        if isinstance(node, tuple):
            runs["solid"].append([(x, top), (x, bottom)])
            symbols.append((x, top, "circle", 13, node[0]))
    for bus, group in _sources(study).items():
        if bus in buses:
            symbols.append((buses[bus][0] - 0.1, buses[bus][2] + 0.22, "star", 12, ", ".join(group)))
    quiet = {"showlegend": False, "hoverinfo": "skip"}
    traces = [
        joined(each) | quiet | {"mode": "lines", "line": {"color": "#7B8794", "width": 1.2, "dash": dash}}
        for dash, each in runs.items()
    ]
    bars = joined([(x, top - 0.24), (x, bottom + 0.24)] for x, top, bottom in buses.values())
    traces.append(bars | quiet | {"mode": "lines", "line": {"color": "#22303C", "width": 4}})
    names: dict[str, Any] = {
        "x": [x for x, _, _ in buses.values()],
        "y": [top - 0.46 for _, top, _ in buses.values()],
    }
    room = int(_LETTERS_ACROSS / (layout.levels[-1][2] + 0.8))
    names |= {"text": [label(_shortened(bus, room)) for bus in buses], "hovertext": [*map(label, buses)]}
    traces.append(names | quiet | {"mode": "text", "hoverinfo": "text", "textfont": {"size": 10.5}})
    if symbols:
        x, y, symbol, size, name = zip(*symbols, strict=True)
        marker = {
            "symbol": symbol,
            "size": size,
            "color": "white",
            "opacity": [int(each > 1) for each in size],  # a line has only a name to show
            "line": {"color": "#22303C", "width": 1.3},
        }
        hover = {"hoverinfo": "text", "hovertext": [*map(label, name)]}
        traces.append({"x": x, "y": y, "mode": "markers", "marker": marker} | quiet | hover)
    return traces


def _shortened(name: str, room: int) -> str:
    """Neighbours' names mostly differ at the end."""
    keep = max(room, 8) * len(name) // width(name)
    return name if len(name) <= keep else f"{name[: keep // 3]}…{name[keep // 3 - keep + 1 :]}"


def _sources(study: Study) -> dict[str, list[str]]:
    found = defaultdict(list)
    for source in study.sources:
        found[source.bus].append(source.id)
    return found


def _marks(words: Phrases, layout: Diagram, found: Sequence[Point]) -> list[dict[str, Any]]:
    at_breaker: dict[tuple[float, float], list[int]] = defaultdict(list)
    for place, point in enumerate(found):
        relay = words.study.relay[point.pair.backup]
        if relay.bus in layout.bars:
            x, top, _ = layout.bars[relay.bus]
            at_breaker[layout.ports.get((relay.element, relay.bus), (x - 0.17, top))].append(place)
    traces: dict[tuple[Any, bool], dict[str, Any]] = {}
    for (x, y), places in at_breaker.items():
        worst = found[places[0]]
        if (kind := (worst.verdict, worst.accepted)) not in traces:
            name = words.term(worst.verdict) + f" ({words.say('accepted')})" * worst.accepted
            symbol = _SYMBOLS[worst.verdict] + "-open" * worst.accepted
            marker = {
                "symbol": symbol,
                "size": 15,
                "color": COLOURS[worst.verdict],
                "line": {"width": 1.5 * worst.accepted},
            }
            traces[kind] = {"mode": "markers", "name": name, "marker": marker, "hoverinfo": "text"}
        lines = [label(f"{words.verdict(found[n].verdict)}: {words.title(found[n])}") for n in places[:6]]
        values = {
            "x": x,
            "y": y,
            "customdata": places[0],
            "hovertext": "<br>".join(lines + ["…"] * (len(places) > 6)),
        }
        for name, value in values.items():
            traces[kind].setdefault(name, []).append(value)
    return [traces[kind] for kind in sorted(traces, key=lambda kind: (kind[1], VERDICTS.index(kind[0])))]
