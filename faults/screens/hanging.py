"""How each bus of a passive spur hangs from the rest of the grid, its core."""

from typing import NamedTuple

from ...model import Line, Study, Transformer
from ..networks.impedances import base_ohm, winding_pu
from ..networks.ratios import taps


class Hanging(NamedTuple):
    """A bus of a spur: the core's bus that it hangs from, and the elements and least reactance on the way.

    Rated ratios put the root at `gain` while this bus is at 1.0. The reactance is referred to the root.
    """

    root: str
    path: tuple[str, ...] = ()
    x_pu: float = 0.0
    shares_neutral: bool = True
    gain: float = 1.0


def hanging_buses(study: Study, spurs: set[str]) -> dict[str, Hanging]:
    found = {
        bus: Hanging(bus)
        for bus, elements in study.elements_at.items()
        if any(e.id not in spurs for e in elements)
    }
    found |= {line.open_at: Hanging(line.open_at) for line in study.lines if line.open_at and line.in_service}
    queue = list(found)
    for bus in queue:
        root, path, x_pu, shares_neutral, gain = found[bus]
        for element in study.elements_at[bus]:
            for other in element.buses:
                if other in found:
                    continue
                more_pu, step = 0.0, 1.0
                if isinstance(element, Line):
                    more_pu = (element.x1_ohm or 0.0) / base_ohm(study.bus[bus].calculation_kv)
                elif isinstance(element, Transformer):
                    legs = winding_pu(element)
                    ratios, sides = taps(study, element), [*map(element.buses.index, (bus, other))]
                    more_pu = sum(legs[side].imag for side in sides) * ratios[sides[0]] ** 2
                    step = ratios[sides[0]] / ratios[sides[1]]
                galvanic = shares_neutral and not isinstance(element, Transformer)
                found[other] = Hanging(
                    root, (*path, element.id), x_pu + max(more_pu, 0.0) * gain**2, galvanic, gain * step
                )
                queue.append(other)
    # A tree with no source hangs from nothing, and no fault on it draws a current.
    return {bus: found.get(bus, Hanging(bus)) for bus in study.bus}
