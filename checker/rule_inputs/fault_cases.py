"""The faults at the places that rules ask about: calculated, or given by the study."""

from collections.abc import Sequence
from functools import cache
from math import nan
from typing import NamedTuple, Protocol

import numpy as np

from ...faults.batch import GivenFaults, Grid, Measures, Probe, RelayTracks, Tracks, spelt_outage
from ...model import Fault, Line, Study, Transformer
from ...model.arrays import Bools, Floats, Ints, ranges
from ...model.records import FaultType
from ...model.zones import on_breaker
from ...wording import Text
from .plant import Side


class Spot(NamedTuple):
    """As in `Fault`. A bus is its own `toward`, since an element may have the same id."""

    on: str
    at: float = 0.0
    toward: str | None = None


class Target(NamedTuple):
    """A place for faults, in the modes of the relays in `modes_of`, or without any those at its bus."""

    spot: Spot
    modes_of: tuple[str, ...]
    openings: Sequence[tuple[str, ...]] = ((),)
    earth: bool = False
    side: Side | None = None


class FaultCases(Protocol):
    """Cases in the order of their targets. `fed` marks those that the relay feeds, the way it faces."""

    target: Ints
    fed: Bools

    def has(self, type: FaultType) -> Bools: ...
    def expected(self, target: int) -> bool:
        """Whether data are missing if the target has no fault. An open breaker may rightly leave it dead."""
        ...

    def seen(self, type: FaultType, cases: Ints) -> Measures: ...
    def fault_current_a(self, type: FaultType, cases: Ints) -> Floats: ...
    def is_closed(self, cases: Ints, relays: Sequence[str]) -> Bools: ...
    def fault(self, case: int, type: FaultType) -> Fault: ...
    def missing(self, target: int, types: Sequence[FaultType]) -> Text:
        """Why a target has no result, or one that is NaN."""
        ...


Asked = Sequence[tuple[str, Target]]


class Calculator:
    """Remembers the spans of places and the modes of relays, since rules come back to the same ones."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._locate, self._for_relays = cache(grid.locate), cache(grid.modes.for_relays)

    def _modes(self, target: Target, span: int, merged: bool) -> list[int]:
        modes, relays = self._grid.modes, target.modes_of
        found = self._for_relays(*relays, merged=merged) if relays else modes.around([target.spot.on], set())
        return modes.tied_to_grid(found, self._grid.spans[span].bus)

    def cases(
        self, locations: Sequence[Asked], *, merged: bool, first_mode: bool = False
    ) -> "list[CalculatedCases]":
        """Solves all locations together, and each state once: a call costs more than its cases."""
        grid = self._grid
        numbers: dict[tuple[object, ...], int] = {}
        probes, earth, links = [], [], []
        for location, asked in enumerate(locations):
            for place, (relay, target) in enumerate(asked):
                span, t = self._locate(*target.spot)
                for opening in target.openings:
                    state = relay, span, target.modes_of or target.spot, opening
                    if (number := numbers.setdefault(state, len(probes))) == len(probes):
                        modes = self._modes(target, span, merged)[: 1 if first_mode else None]
                        probes.append(Probe((relay,), (span,), modes, (opening,)))
                        earth.append(target.earth)
                    elif target.earth:
                        earth[number] = True
                    links.append((location, place, number, t))
        cases = grid.cases(probes)
        tracks = grid.tracks(cases, earth=np.array(earth)[cases.probe])

        table = np.array(links).T
        location, target, probe = table[:3].astype(np.intp)
        counts = np.bincount(cases.probe, minlength=len(probes))
        link, column = ranges((counts.cumsum() - counts)[probe], counts[probe])
        edges = np.searchsorted(location[link], np.arange(len(locations) + 1)).tolist()
        return [
            CalculatedCases(grid, asked, tracks, column[part], target[link[part]], table[3, link[part]])
            for asked, part in zip(locations, map(slice, edges, edges[1:]), strict=True)
        ]


class CalculatedCases:
    """A case is the position `t` on a `column` of `tracks`, which several locations share."""

    def __init__(
        self, grid: Grid, asked: Asked, tracks: Tracks, column: Ints, target: Ints, t: Floats
    ) -> None:
        self.grid, self._asked, self.tracks = grid, asked, tracks
        self.column, self.target, self.t = column, target, t
        self.live = tracks.live[column]
        self.fed = tracks.feeds(column, t)

    def has(self, type: FaultType) -> Bools:
        return self.live

    def expected(self, target: int) -> bool:
        return () in self._asked[target][1].openings

    def of_cases(self, cases: Ints) -> RelayTracks:
        return self.tracks.of_relay(0, self.column[cases])

    def spans(self, cases: Ints) -> Ints:
        return self.tracks.cases.span[self.column[cases]]

    def seen(self, type: FaultType, cases: Ints) -> Measures:
        return self.of_cases(cases).seen(type, self.t[cases])

    def fault_current_a(self, type: FaultType, cases: Ints) -> Floats:
        return self.of_cases(cases).flow(type, self.t[cases]).current_pu * self.grid.span_a[self.spans(cases)]

    def is_closed(self, cases: Ints, relays: Sequence[str]) -> Bools:
        numbers = np.array([self.grid.relay_number[relay] for relay in relays], np.intp)
        return self.grid.is_closed(self.tracks.cases.take(self.column[cases]), numbers)

    def fault(self, case: int, type: FaultType) -> Fault:
        return self.grid.fault(self.tracks.cases, self.column.item(case), type, self.t.item(case))

    def missing(self, target: int, types: Sequence[FaultType]) -> Text:
        grid, (relay, asked) = self.grid, self._asked[target]
        if not self.live[self.target == target].any():
            return Text.of("checker.no_source", on=asked.spot.on)
        own = grid.study.element[grid.study.relay[relay].element]
        lines = [own.id] if isinstance(own, Line) and own.x0_ohm is None else []
        lines += grid.lines_without_x0(grid.spans[grid.locate(*asked.spot)[0]].bus)
        return (
            Text.of("checker.no_x0", lines=tuple(dict.fromkeys(lines))) if lines else Text("checker.unsolved")
        )


class ImportedCases:
    """Of the study's results, those at each target with no other breaker open than it allows."""

    def __init__(self, given: GivenFaults, study: Study, asked: Asked) -> None:
        self._study, self._asked = study, asked
        self._outages = {mode.id: {*mode.out, *mode.earthed} for mode in study.modes}
        cases, targets = [], []
        for number, (name, target) in enumerate(asked):
            relay = study.relay[name]
            mates = on_breaker(study, relay)
            allowed = {each for opening in target.openings for each in opening}
            faults = [fault for fault in given.on(target.spot.on, mates) if self._is_at(fault, target.spot)]
            # From elsewhere, a fault on a bus looks like one just inside any closed breaker there.
            if (bus := self._bus_at(target.spot)) and bus != relay.bus and bus not in study.element:
                faults += [fault for fault in given.on(bus, mates) if not fault.open]
            own = relay.element, target.spot.on
            faults = [f for f in faults if self._out(f).isdisjoint(own) and allowed >= {*f.open}]
            # A fault with fewer breakers open only stands in for one that the table lacks.
            openings = [{*opening} for opening in target.openings]
            faults = [fault for fault in faults if {*fault.open} in openings] or faults
            cases += [(fault, mates, ()) for fault in faults]
            targets += [number] * len(faults)
        self._faults = [fault for fault, _, _ in cases]
        self._types = np.array([fault.type for fault in self._faults], str)
        self._tracks = given.tracks(cases)
        self.target = np.array(targets, np.intp)
        seen = self._tracks.flow("3ph", 0.0).at(0)
        self.fed = seen.phase_forward & seen.has_current

    def _is_at(self, fault: Fault, spot: Spot) -> bool:
        element = self._study.element.get(spot.on)
        toward = fault.toward or (element.lv_bus if isinstance(element, Transformer) else None)
        return spot.toward == spot.on or (fault.at == spot.at and spot.toward in (None, toward))

    def _bus_at(self, spot: Spot) -> str | None:
        if spot.toward == spot.on or spot.at not in (0, 1):
            return None
        return spot.toward or self._study.element[spot.on].buses[-1 if spot.at else 0]

    def _out(self, fault: Fault) -> set[str]:
        mode = fault.mode or ""
        return self._outages[mode] if mode in self._outages else {*spelt_outage(mode)}

    def has(self, type: FaultType) -> Bools:
        return self._types == type

    def expected(self, target: int) -> bool:
        return True

    def seen(self, type: FaultType, cases: Ints) -> Measures:
        return self._tracks.take(cases).flow(type, 0.0).at(0)

    def fault_current_a(self, type: FaultType, cases: Ints) -> Floats:
        return np.full(len(cases), nan)

    def is_closed(self, cases: Ints, relays: Sequence[str]) -> Bools:
        closed = []
        for case, name in zip(cases.tolist(), relays, strict=True):
            fault, relay = self._faults[case], self._study.relay[name]
            on = self._study.element[relay.element].in_service and relay.element not in self._out(fault)
            closed.append(on and {*fault.open}.isdisjoint(on_breaker(self._study, relay)))
        return np.array(closed, bool)

    def fault(self, case: int, type: FaultType) -> Fault:
        return self._faults[case]

    def missing(self, target: int, types: Sequence[FaultType]) -> Text:
        relay, (spot, *_) = self._asked[target]
        names = tuple(Text(f"terms.{type}") for type in types)
        return Text.of("rules.no_results", relay=relay, on=spot.on, at=spot.at, types=names)
