"""Where a relay's own element lies among the spans."""

from typing import NamedTuple

from ...model import Transformer
from ...model.zones import Zone
from ..networks.ports import Layout


class Place(NamedTuple):
    """One end of a span: `t` is 0 or 1."""

    span: int
    t: int


class ZoneSpans(NamedTuple):
    """`near` is just in front of the relay; `far` has a place for each of the zone's `ends`."""

    spans: list[int]
    near: Place
    far: list[Place]


def zone_spans(layout: Layout, zone: Zone) -> ZoneSpans:
    if zone.kind == "bus":
        places = [Place(layout.node[bus], 0) for bus, _ in zone.parts]
        return ZoneSpans([place.span for place in places], places[0], places)
    spans = [span for part, _ in zone.parts for span in layout.spans_on[part]]
    if zone.kind == "transformer":
        del spans[1 + len(zone.ends) :]
    return ZoneSpans(spans, terminal(layout, *zone.parts[0]), [terminal(layout, *end) for end in zone.ends])


def terminal(layout: Layout, element: str, bus: str) -> Place:
    """The place on an element just inside its breaker at this bus."""
    spans, found = layout.spans_on[element], layout.study.element[element]
    side = found.buses.index(bus)
    if not side:
        return Place(spans[0], 0)
    return Place(spans[side] if isinstance(found, Transformer) else spans[-1], 1)
