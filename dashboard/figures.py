"""Draws a chart with Plotly, whose labels take markup and so are escaped."""

from collections.abc import Iterable
from html import escape
from math import log10
from typing import Any

import streamlit as st

from ..reports.drawings.chart import PATH_COLOURS, ROLE_COLOURS, XY, Chart

CONFIG = {"displaylogo": False, "modeBarButtonsToRemove": ["select2d", "lasso2d"]}
_DASHES = ("solid", "dash", "dashdot")  # a line that lies on another leaves it to be seen
_LOG_TICKS = [round(digit * 10.0**power, 2) for power in range(-2, 6) for digit in (1, 3)]


def label(text: str) -> str:
    return escape(text, quote=False)


def joined(runs: Iterable[Iterable[XY]]) -> dict[str, list[float | None]]:
    """Several lines as one trace."""
    points = [point for run in runs for point in (*run, (None, None))]
    return {"x": [x for x, _ in points], "y": [y for _, y in points]}


def figure(traces: list[dict[str, Any]], height: int, **layout: Any) -> dict[str, Any]:
    common = {
        "height": height,
        "margin": {"l": 8, "r": 26, "t": 12, "b": 8},
        "legend": {"orientation": "h", "y": 1.0, "yanchor": "bottom", "x": 0, "font": {"size": 12}},
        "plot_bgcolor": "white",
        "paper_bgcolor": "white",
        "font": {"family": "Source Sans, sans-serif", "size": 13},  # the page's, which is narrower
        "template": "none",
        "modebar": {"orientation": "v"},  # clear of the legend
        "hovermode": "closest",
    }
    return {"data": [{"type": "scatter", **trace} for trace in traces], "layout": common | layout}


def draw(chart: Chart, key: str, height: int = 380) -> None:
    low, high = chart.y_range
    traces: list[dict[str, Any]] = []
    if chart.bands:
        (left, right), boxes = chart.x_range, []
        for a, b in chart.bands:  # one fault, as at a bus, is still wide enough to see
            b = max(b, a * 1.03 if chart.scale == "log" else a + (right - left) / 300)
            boxes.append([(a, low), (a, high), (b, high), (b, low)])
        colour = "rgba(198,40,40,.18)" if chart.scale == "linear" else "rgba(90,100,112,.14)"
        shade = {"mode": "none", "fill": "toself", "fillcolor": colour, "hoverinfo": "skip"}
        traces.append(joined(boxes) | shade | {"name": label(chart.band_name)})
    for name, role, runs in chart.series:
        colour, alone = ROLE_COLOURS[role], bool(runs) and all(len(run) == 1 for run in runs)
        pixels, dashed = chart.line(role)
        line = {"color": colour, "width": pixels, "dash": "dash" if dashed else "solid"}
        if (place := chart.places.get(name)) is not None:
            line |= {"color": PATH_COLOURS[place % len(PATH_COLOURS)], "dash": _DASHES[place % len(_DASHES)]}
        style = {
            "mode": "markers" if alone else "lines",
            "line": line,
            "cliponaxis": False,  # a mark at the far end stays whole
            "marker": {"color": colour, "size": 11},
        }
        hover = "x+name" if chart.rows else "y+name" if chart.ticks else "x+y"
        traces.append(joined(runs) | style | {"name": label(name), "hoverinfo": hover})
    if chart.rows:
        captions = {"text": [" " + label(text) for _, text in chart.rows], "textposition": "middle right"}
        quiet = {"mode": "text", "showlegend": False, "hoverinfo": "skip"}
        traces.append(joined([[(0.0, y + 0.3) for y, _ in chart.rows]]) | captions | quiet)
        height = 130 + 42 * len(chart.rows)
    axes = []
    for title, ends in ((chart.x_label, chart.x_range), (chart.y_label, chart.y_range)):
        axis = {"title": {"text": label(title)}, "range": ends, "automargin": True, "gridcolor": "#ECEEF1"}
        axes.append(
            axis
            | (
                {"type": "log", "range": [*map(log10, ends)], "tickvals": _LOG_TICKS, "tickformat": "~f"}
                if chart.scale == "log"
                else {}
            )
        )
    if chart.ticks:
        axes[0] |= {
            "tickvals": [x for x, _ in chart.ticks],
            "ticktext": [label(name) for _, name in chart.ticks],
            "ticklabeloverflow": "allow",
        }
    if chart.rows:
        axes[1] |= {"visible": False}
    if chart.scale == "equal":
        axes[1] |= {"scaleanchor": "x"}
    st.plotly_chart(figure(traces, height, xaxis=axes[0], yaxis=axes[1]), key=key, theme=None, config=CONFIG)
