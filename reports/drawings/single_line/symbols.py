"""Symbols after IEC 60617 and the voltages' colours, as SVG about the origin, in pixels."""

from html import escape

from ....model import Source
from ....model.network import Element, Winding
from .lettering import CELL_PX, Label

INK, DEAD, FAULT = "#22303C", "#B4BBC3", "#D50000"
# From this voltage up. Near the dispatchers' colours, darkened for a white page.
_COLOURS = (
    (500, "#B3261E"), (330, "#37474F"), (220, "#8E24AA"), (110, "#1565C0"),
    (66, "#8D6E00"), (35, "#00897B"), (20, "#6B8E23"), (10, "#8D5A3B"), (0, "#607D8B"),
)  # fmt: skip
_EARTH = "M-5 0h10M-3 2.5h6M-1 5h2"
_CONNECTIONS = {"y": "M0 0v4.5M0 0l-4-3M0 0l4-3", "d": "M0-4l4 7h-8z", "z": "M-3-3.5h6l-6 7h6"}


def colour(kv: float) -> str:
    return next(shade for least_kv, shade in _COLOURS if kv >= least_kv)


def text(label: Label, more: str = "") -> str:
    """With a white edge that keeps it legible over a line."""
    lines, size_px = label.text.split("\n"), label.size_px
    place = f"translate({label.x * CELL_PX:.1f} {label.y * CELL_PX:.1f})" + " rotate(-90)" * label.upright
    left, top, right, bottom = label.box
    share = ("start", "middle", "end").index(label.anchor) / 2
    x = share * (bottom - top if label.upright else right - left) * CELL_PX
    more = f'x="{x:.1f}" text-anchor="{label.anchor}" {more}'
    style = f'font-size="{size_px}" stroke="#fff" stroke-width="2.5" paint-order="stroke" {more}'
    first = (0.85 - len(lines) / 2) * size_px  # baseline
    return "".join(
        f'<text transform="{place}" y="{first + n * size_px:.1f}" {style}>{escape(line)}</text>'
        for n, line in enumerate(lines)
    )


def breaker(shade: str, *, is_open: bool) -> str:
    fill = "#fff" if is_open else shade
    return (
        f'<rect x="-5.5" y="-5.5" width="11" height="11" fill="{fill}" stroke="{shade}" stroke-width="1.8"/>'
    )


def winding(each: Winding, shade: str, x: float, y: float, earth_side: int) -> str:
    earth = (
        f'<path d="M0 0h{16 * earth_side}v4"/><path transform="translate({16 * earth_side} 4)" d="{_EARTH}"/>'
    )
    inside = f'<path d="{_CONNECTIONS[each.connection]}"/>' + earth * each.earthed
    return (
        f'<g transform="translate({x} {y})" fill="none" stroke="{shade}" stroke-width="1.1">'
        f'<circle r="9.5" stroke-width="1.7"/>{inside}</g>'
    )


def shunt(element: Element, shade: str) -> str:
    """A grid infeed, a generator, a converter or an earthing transformer."""
    if not isinstance(element, Source):
        shape = f'<circle r="9" fill="#fff"/><path d="{_CONNECTIONS["z"]}M0 9v6"/>'
        shape += f'<path transform="translate(0 15)" d="{_EARTH}"/>'
    elif element.kind == "generator":
        shape = '<circle r="10" fill="#fff"/><path d="M-6 0q3-7 6 0t6 0"/>'
    else:
        grid = "M-10-10l20 20M10-10l-20 20M0-10l10 10-10 10-10-10z"
        inside = grid if element.kind == "grid" else "M10-10l-20 20M-7-6h6M-7-3h6M1 5q1.5-4 3 0t3 0"
        shape = (
            f'<rect x="-10" y="-10" width="20" height="20" fill="#fff"/><path stroke-width="1" d="{inside}"/>'
        )
    return f'<g fill="none" stroke="{shade}" stroke-width="1.5">{shape}</g>'


def series(kind: str, shade: str) -> str:
    """What stands in an upright run that is no conductor."""
    shape = {"reactor": "M0-8a8 8 0 1 1-8 8h8v8", "capacitor": "M-7-3h14M-7 3h14M0-8v5M0 3v5"}
    path = shape.get(kind, "M-4-8h8v16h-8z")
    gap = '<path d="M0-8v16" stroke="#fff" stroke-width="4"/>'
    return f'{gap}<path d="{path}" fill="none" stroke="{shade}" stroke-width="1.6"/>'


def tag(figure: str) -> str:
    """No wider than a bay."""
    box = f'<rect x="-15.5" y="-7" width="31" height="14" rx="3" fill="#fff" stroke="{FAULT}"/>'
    squeezed = ' textLength="28" lengthAdjust="spacingAndGlyphs"' * (len(figure) > 4)
    style = f'class="note" y="4.5" font-size="13" text-anchor="middle" fill="{FAULT}"{squeezed}'
    return f'<g pointer-events="none">{box}<text {style}>{escape(figure)}</text></g>'


def lightning() -> str:
    return f'<path d="M5-20l-12 15h7l-5 17 14-21h-7l8-11z" fill="{FAULT}" stroke="#fff"/>'
