"""A chart on linear axes as SVG, which prints sharply and needs no script."""

from html import escape
from itertools import count

from ...loader.files.grid_writer import width
from .chart import ROLE_COLOURS, Chart

_WIDTH, _HEIGHT, _LEFT, _RIGHT, _TOP, _BOTTOM = 680, 175, 46, 14, 40, 24
_ROW_HEIGHT = 25


def svg(chart: Chart) -> str:
    (x0, x1), (y0, y1) = chart.x_range, chart.y_range
    height = _TOP + _BOTTOM + round(_ROW_HEIGHT * (y1 - y0)) if chart.rows else _HEIGHT
    bottom, right = height - _BOTTOM, _WIDTH - _RIGHT

    def px(x: float) -> float:
        return round(_LEFT + (x - x0) / (x1 - x0) * (right - _LEFT), 1)

    def py(y: float) -> float:
        return round(bottom - (min(y, y1) - y0) / (y1 - y0) * (bottom - _TOP), 1)

    parts = []
    for start, end in chart.bands:
        size = f'width="{max(px(end) - px(start), 2):.1f}" height="{bottom - _TOP}"'
        parts.append(f'<rect x="{px(start)}" y="{_TOP}" {size} fill="#F6CFCF"/>')
    for y, name in [] if chart.rows else _seconds(y1):
        parts.append(f'<path d="M{_LEFT} {py(y)}H{right}" stroke="#DDD"/>')
        parts.append(_text(_LEFT - 5, py(y) + 4, name, "end"))
    for x, name in _seconds(x1) if chart.rows else chart.ticks:
        anchor = "start" if x == x0 else "end" if x == x1 else "middle"
        parts.append(
            f'<path d="M{px(x)} {bottom}v4" stroke="#555"/>{_text(px(x), bottom + 16, name, anchor)}'
        )
    parts.append(f'<path d="M{_LEFT} {_TOP}V{bottom}H{right}" fill="none" stroke="#555"/>')
    legend: list[tuple[str, str]] = []
    for name, role, runs in chart.series:
        colour, (pixels, dashed) = ROLE_COLOURS[role], chart.line(role)
        stroke = f'fill="none" stroke="{colour}" stroke-width="{pixels}"' + ' stroke-dasharray="7 3"' * dashed
        for run in runs:
            if role == "witness":
                parts.append(f'<circle cx="{px(run[0][0])}" cy="{py(run[0][1])}" r="4.5" fill="{colour}"/>')
            else:
                parts.append(f'<polyline points="{" ".join(f"{px(x)},{py(y)}" for x, y in run)}" {stroke}/>')
        mark = (
            f'<circle cx="9" r="4.5" fill="{colour}"/>'
            if role == "witness"
            else f'<path d="M0 0H18" {stroke}/>'
        )
        legend.append((mark, name))
    parts += [_text(_LEFT + 5, py(y) - 7, text, "start") for y, text in chart.rows]
    if chart.bands:
        legend.append(('<rect y="-5" width="18" height="10" fill="#F6CFCF"/>', chart.band_name))
    x, y = _LEFT, 10
    for mark, name in legend:
        if x + 24 + 6 * width(name) > _WIDTH:
            x, y = _LEFT, y + 15
        parts.append(f'<g transform="translate({x} {y})">{mark}{_text(22, 4, name, "start")}</g>')
        x += 36 + 6 * width(name)
    head = (
        f'<svg viewBox="0 0 {_WIDTH} {height}" role="img" aria-label="{escape(chart.title)}" font-size="11">'
    )
    return head + "".join(parts) + "</svg>"


def _seconds(most_s: float) -> list[tuple[float, str]]:
    """Up to eight round times."""
    step = next(s for power in count(-1) for digit in (1, 2, 5) if most_s / (s := digit * 10.0**power) <= 7)
    return [(round(n * step, 1), f"{round(n * step, 1):g} s") for n in range(int(most_s / step) + 1)]


def _text(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x}" y="{y:.1f}" text-anchor="{anchor}">{escape(text)}</text>'
