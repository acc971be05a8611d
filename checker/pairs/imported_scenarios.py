"""The scenarios of a study that brings its own fault results."""

from collections.abc import Sequence

import numpy as np

from ...faults.batch import GivenFaults, spelt_outage
from ...model import Fault, Stage, Study, Transformer
from ...model.arrays import Bools, Ints
from ...model.records import FaultType
from ...model.zones import Zone, on_breaker, zone_without
from ...wording import Text
from .pairing import Pairing
from .scenarios import EARTH_TYPES, PHASE_TYPES

_COLUMNS = {
    "phase_current": "phase_current_a",
    "earth_current": "earth_current_a",
    "phase_distance": "phase_impedance_ohm",
    "earth_distance": "earth_impedance_ohm",
}


class ImportedScenarios:
    """The study's own results on each primary's element. A fault that names neither relay is not used."""

    sliding = False

    def __init__(self, given: GivenFaults, study: Study, pairings: Sequence[Pairing]) -> None:
        self._given, self._study, self._pairings = given, study, pairings
        self._modes = {mode.id: {*mode.out, *mode.earthed} for mode in study.modes}
        cases, numbers, places, listed = [], [], {}, set(self._modes)
        for pair, pairing in enumerate(pairings):
            sides = on_breaker(study, pairing.backup), on_breaker(study, pairing.primary)
            relays = sides[0] + sides[1]
            own = pairing.backup.element, pairing.primary.element
            for part, _ in pairing.zone.parts:
                for fault in given.on(part, relays):
                    if not (self._out(fault).isdisjoint(own) and set(fault.open).isdisjoint(relays)):
                        continue
                    zone = pairing.zone
                    if zone.kind == "line":
                        zone = zone_without(study, pairing.primary, self._out(fault))
                    if all(part != left for left, _ in zone.parts):
                        continue
                    near = not fault.open and (zone.kind == "bus" or self._is_at(fault, zone, *zone.parts[0]))
                    if near or study.options.positions == "all":
                        far = any(
                            self._is_at(fault, zone, *end) and self._is_shut(fault, end)
                            for end in zone.ends
                            if fault.mode in listed or end in pairing.zone.ends
                        )
                        place = places.setdefault((fault.on, fault.toward), len(places))
                        cases.append((fault, *sides))
                        numbers.append((pair, near - 1, far - 1, place))
        self._cases = cases
        self.earthed, self.as_2ph = np.ones(len(pairings), bool), np.zeros(len(pairings), bool)
        self.pair, self.near, self.far, self.place = np.array(numbers, np.intp).reshape(-1, 4).T
        self.start = self.end = np.array([fault.at for fault, *_ in cases], float)
        self._types = np.array([fault.type for fault, *_ in cases], str)
        self._present = set(zip(self.pair.tolist(), np.isin(self._types, EARTH_TYPES).tolist(), strict=True))
        self.tracks = given.tracks(cases)

    def _out(self, fault: Fault) -> set[str]:
        if fault.mode not in self._modes:
            self._modes[fault.mode or ""] = {*spelt_outage(fault.mode or "")}
        return self._modes[fault.mode or ""]

    def _is_at(self, fault: Fault, zone: Zone, part: str, bus: str) -> bool:
        if zone.kind == "bus" or fault.on != part:
            return fault.on == part
        element = self._study.element[part]
        if bus == element.buses[0]:
            return fault.at == 0
        return fault.at == 1 and (
            not isinstance(element, Transformer) or bus == (fault.toward or element.lv_bus)
        )

    def _is_shut(self, fault: Fault, breaker: tuple[str, str]) -> bool:
        return not any(relay.id in fault.open for relay in self._study.relays_on.get(breaker, ()))

    def of_type(self, type: FaultType) -> Ints:
        return np.flatnonzero(self._types == type)

    def fault(self, case: int, type: FaultType, t: float) -> Fault:
        return self._cases[case][0]

    def where(self, case: int) -> tuple[str, str | None]:
        fault = self._cases[case][0]
        return fault.on, fault.toward

    def is_closed(self, cases: Ints, relays: Sequence[str]) -> Bools:
        closed = []
        for case, name in zip(cases.tolist(), relays, strict=True):
            fault, relay = self._cases[case][0], self._study.relay[name]
            in_service = self._study.element[relay.element].in_service and relay.element not in self._out(
                fault
            )
            closed.append(in_service and self._is_shut(fault, (relay.element, relay.bus)))
        return np.array(closed, bool)

    def lacking(self, pair: int, stage: Stage) -> Text | None:
        earth = stage.is_earth
        if (pair, earth) in self._present:
            return None
        pairing = self._pairings[pair]
        types = tuple(Text(f"terms.{type}") for type in (EARTH_TYPES if earth else PHASE_TYPES))
        relays = pairing.backup.id, pairing.primary.id
        return Text.of("checker.no_results", relays=relays, types=types, on=pairing.zone.parts[0][0])

    def missing(self, case: int, stages: Sequence[Stage]) -> list[Text]:
        fault, *sides = self._cases[case]
        found = {}
        for place, stage in enumerate(stages):
            result = self._given.result(fault, sides[bool(place)])
            column = _COLUMNS.get(stage.function)
            applies = (
                fault.type in EARTH_TYPES
                if stage.is_earth
                else not (stage.is_distance and fault.type == "1ph")
            )
            if column and applies and getattr(result, column, None) is None:
                where = {"on": fault.on, "at": fault.at, "type": fault.type, "mode": fault.mode}
                found[Text.of("checker.no_result", relay=stage.relay, column=column, **where)] = None
            if stage.undervoltage_pu or stage.negative_voltage_pu:
                found[Text.of("checker.no_voltages", relay=stage.relay)] = None
        return list(found)
