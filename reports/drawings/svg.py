"""A chart on linear axes as SVG, which prints sharply and needs no script."""

from html import escape

from ...loader.files.grid_writer import width
from .charts import ROLE_COLOURS, Chart

_WIDTH, _HEIGHT, _LEFT, _RIGHT, _TOP, _BOTTOM = 680, 175, 46, 14, 40, 24
# The lines differ in print without colour too.
_STROKES = {"backup": 'stroke-width="2.5"', "primary": 'stroke-width="2" stroke-dasharray="7 3"'}


def svg(chart: Chart) -> str:
    (x0, x1), (y0, y1) = chart.x_range, chart.y_range
    bottom, right = _HEIGHT - _BOTTOM, _WIDTH - _RIGHT

    def px(x: float) -> float:
        return round(_LEFT + (x - x0) / (x1 - x0) * (right - _LEFT), 1)

    def py(y: float) -> float:
        return round(bottom - (min(y, y1) - y0) / (y1 - y0) * (bottom - _TOP), 1)

    parts = []
    for start, end in chart.bands:
        size = f'width="{max(px(end) - px(start), 2):.1f}" height="{bottom - _TOP}"'
        parts.append(f'<rect x="{px(start)}" y="{_TOP}" {size} fill="#F6CFCF"/>')
    step = next(each for each in (0.1, 0.2, 0.5, 1, 2, 5) if y1 / each <= 7)
    for y in (round(n * step, 1) for n in range(int(y1 / step) + 1)):
        parts.append(f'<path d="M{_LEFT} {py(y)}H{right}" stroke="#DDD"/>')
        parts.append(_text(_LEFT - 5, py(y) + 4, f"{y:g} s", "end"))
    for x, name in chart.ticks:
        anchor = "start" if x == x0 else "end" if x == x1 else "middle"
        parts.append(
            f'<path d="M{px(x)} {bottom}v4" stroke="#555"/>{_text(px(x), bottom + 16, name, anchor)}'
        )
    parts.append(f'<path d="M{_LEFT} {_TOP}V{bottom}H{right}" fill="none" stroke="#555"/>')
    legend: list[tuple[str, str]] = []
    for name, role, runs in chart.series:
        colour = ROLE_COLOURS[role]
        stroke = f'fill="none" stroke="{colour}" {_STROKES.get(role, "")}'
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
    if chart.bands:
        legend.append(('<rect y="-5" width="18" height="10" fill="#F6CFCF"/>', chart.band_name))
    x, y = _LEFT, 10
    for mark, name in legend:
        if x + 24 + 6 * width(name) > _WIDTH:
            x, y = _LEFT, y + 15
        parts.append(f'<g transform="translate({x} {y})">{mark}{_text(22, 4, name, "start")}</g>')
        x += 36 + 6 * width(name)
    head = (
        f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="{escape(chart.title)}" font-size="11">'
    )
    return head + "".join(parts) + "</svg>"


def _text(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x}" y="{y:.1f}" text-anchor="{anchor}">{escape(text)}</text>'
