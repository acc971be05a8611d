"""The ways on from the far end of a primary's element, span by span."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...faults.batch import Grid
from ...model import Line, Switch, Transformer
from ...model.arrays import Bools, Ints, groups, ranges
from ...model.network import is_equivalent
from ...model.zones import own_zone
from .pairing import Pairing


class Step(NamedTuple):
    """Along a span, from its end `t` (0 or 1) to the other."""

    span: int
    t: int


class Outward:
    """A junction is a bus, a transformer's star point, or a place where two spans of a line meet."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._onward: dict[object, list[Step]] = {}

    def junction(self, span: int, t: int) -> object:
        """What lies at this end of a span: a bus's id, or a tuple for a place inside an element."""
        grid, own = self._grid, self._grid.spans[span]
        if span < len(grid.layout.node):
            return own.on
        element, spans = grid.study.element[own.on], grid.layout.spans_on[own.on]
        if isinstance(element, Transformer):
            return own.bus if bool(t) == bool(own.toward) else (own.on,)
        if span == spans[-t] and not grid.study.is_open_end(own.on, element.buses[-t]):
            return element.buses[-t]
        return own.on, span + t

    def onward(self, junction: object) -> list[Step]:
        """Every step that leaves a junction."""
        if junction not in self._onward:
            study, spans_on = self._grid.study, self._grid.layout.spans_on
            inside = isinstance(junction, tuple)
            elements = [study.element[junction[0]]] if inside else study.elements_at[str(junction)]
            self._onward[junction] = [
                Step(span, t)
                for e in elements
                if isinstance(e, Line | Switch | Transformer) and not is_equivalent(e)
                for span in spans_on[e.id][: len(e.buses) if isinstance(e, Transformer) else None]
                for t in (0, 1)
                if self.junction(span, t) == junction
            ]
        return self._onward[junction]

    def behind(self, pairing: Pairing) -> frozenset[object]:
        """The spans of both relays' own elements, and the buses before the primary: none lies beyond it."""
        study, layout = self._grid.study, self._grid.layout
        elements, buses = {pairing.primary.element, pairing.backup.element}, {pairing.backup.bus}
        for zone in (pairing.zone, own_zone(study, pairing.backup)):
            elements.update(part for part, _ in zone.parts if zone.kind != "bus")
        buses.update(study.element[pairing.primary.element].buses)
        buses -= {bus for _, bus in pairing.zone.ends}
        return frozenset([*buses, *(span for name in elements for span in layout.spans_on.get(name, ()))])


class Onward(NamedTuple):
    """Which ways have `ended` with the study, and each step on: the way that takes it, and the `Step`."""

    ended: Bools
    way: Ints
    span: Ints
    t: Ints


class Ways:
    """Steps many ways on at once, none into what lies behind its pair's primary."""

    def __init__(self, grid: Grid, pairings: Sequence[Pairing]) -> None:
        self._outward, self._pairings, self._spans = Outward(grid), pairings, len(grid.spans)
        self._behind: dict[int, frozenset[object]] = {}

    def onward(self, pair: Ints, span: Ints, t: Ints) -> Onward:
        """From the end `t` of each way's span."""
        first, place = groups((pair * self._spans + span) * 2 + t)
        found = [*map(self._steps, *(column[first].tolist() for column in (pair, span, t)))]
        counts = np.array([len(steps or ()) for steps in found], np.intp)
        steps = np.array([step for steps in found for step in steps or ()], np.intp).reshape(-1, 2)
        way, step = ranges((counts.cumsum() - counts)[place], counts[place])
        ended = np.array([steps is None for steps in found], bool)[place]
        return Onward(ended, way, steps[:, 0][step], steps[:, 1][step])

    def _steps(self, pair: int, span: int, t: int) -> list[Step] | None:
        """None where the study ends."""
        outward = self._outward
        if pair not in self._behind:
            self._behind[pair] = outward.behind(self._pairings[pair])
        junction, barred = outward.junction(span, t), self._behind[pair]
        if junction in barred:
            return []
        return [
            step for step in outward.onward(junction) if step.span != span and step.span not in barred
        ] or None
