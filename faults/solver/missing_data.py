"""Names the lines whose missing zero-sequence impedance an earth fault may depend on."""

from ...model import Line, Switch, Transformer
from ...model.network import Element
from ..networks.ports import Layout

_MOST_NAMED = 8


def lines_without_x0(layout: Layout, bus: str) -> tuple[str, ...]:
    """The nearest such lines that zero-sequence current from this bus can reach or be coupled to."""
    study, found = layout.study, {}
    queue, seen = [bus], {bus}
    for here in queue:
        for element in study.elements_at[here]:
            if isinstance(element, Line) and element.x0_ohm is None:
                found[element.id] = None
            onward = list(_passes(element, here))
            for _, other, _, _ in layout.couplings.get(element.id, ()):
                partner = study.element[other]
                if isinstance(partner, Line) and partner.x0_ohm is None:
                    found[other] = None
                onward.extend(partner.buses)
            queue.extend(other for other in dict.fromkeys(onward) if other not in seen)
            seen.update(onward)
        if len(found) >= _MOST_NAMED:
            break
    return tuple(found)


def _passes(element: Element, bus: str) -> tuple[str, ...]:
    if isinstance(element, Line | Switch):
        return element.buses
    if not isinstance(element, Transformer):
        return ()
    auto = element.auto or element.windings[1].auto
    sides = enumerate(zip(element.buses, element.windings, strict=True))
    stars = tuple(at for side, (at, winding) in sides if winding.earthed or (auto and side < 2))
    return stars if bus in stars else ()
