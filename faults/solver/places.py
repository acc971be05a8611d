"""From the place of a fault, as users name it, to a span and back."""

from ...model import InputError, Line, Transformer
from ...model.network import SIGNED_KINDS
from ...wording import Text
from ..networks.ports import Layout


def locate(layout: Layout, on: str, at: float, toward: str | None) -> tuple[int, float]:
    """The span of a fault's place, and `t` along it. An element's id wins over a bus's."""
    if not 0 <= at <= 1:
        raise InputError(Text.of("faults.position", at=at))
    element = layout.study.element.get(on)
    if element is None or (toward == on and on in layout.node):
        if on not in layout.node:
            raise InputError(Text.of("faults.no_such_place", on=on))
        return layout.node[on], 0.0
    if not element.in_service:
        raise InputError(Text.of("faults.out_of_service", on=on))
    if isinstance(element, Transformer):
        toward = toward or element.lv_bus
        if toward not in element.buses[1:]:
            raise InputError(Text.of("faults.toward", on=on, toward=toward, buses=element.buses[1:]))
    else:
        toward = None
    spans = ((number, layout.spans[number]) for number in layout.spans_on[on])
    for number, span in spans:
        if span.toward == (toward if at > 0.5 else None) and span.start <= at <= span.end > span.start:
            return number, (at - span.start) / (span.end - span.start)
    if isinstance(element, Line) and element.kind in SIGNED_KINDS:
        if at not in (0, 1):
            raise InputError(Text.of("faults.no_place_inside", on=on))
        return layout.spans_on[on][int(at)], 0.0
    return layout.spans_on[on][0], 0.0


def position(layout: Layout, number: int, t: float) -> tuple[str, float, str | None]:
    """`on`, `at` and `toward` of a fault at `t` along this span: the inverse of `locate`."""
    span = layout.spans[number]
    at, toward = round(span.start + float(t) * (span.end - span.start), 9), span.toward
    if toward and at == 0.5:
        at += 1e-9  # the star point itself counts to the high side
    elif number < len(layout.node) and span.on in layout.study.element:
        toward = span.on  # a bus that is named as an element is
    return span.on, at, toward
