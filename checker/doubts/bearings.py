"""Sorts a study's open questions by what they can bear on."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain

from ...faults.in_question import CLOCK, clocks_that_matter
from ...model import Question, Study, Switch
from ...model.plant_questions import PLANT_TABLES, Concerned, Effect, effect_of, serves_no_check
from ...model.zones import own_zone
from .dependence import MOST_NAMED, Node, of_bus, of_element, on_all_faults, on_earth_faults

_ENDS = ("bus", "from_bus", "to_bus", "hv_bus", "mv_bus", "lv_bus", "line_a", "line_b")
# A stage's cover, and a rule's faults, are followed over so many protected elements beyond a relay's own.
_STEPS_BEYOND = 2


class ByName:
    """Questions by their subject. Those without one hold for every subject."""

    def __init__(self) -> None:
        self._named: dict[str | None, list[Question]] = defaultdict(list)
        self._alike: dict[tuple[object, ...], set[Question]] = defaultdict(set)

    def add(self, name: str | None, question: Question) -> None:
        # Of those that reach as far, more than a check can name change nothing.
        alike = self._alike[name, question.function, question.stage, question.column]
        if len(alike) <= MOST_NAMED and question not in alike:
            alike.add(question)
            self._named[name].append(question)

    def of(self, names: Iterable[str]) -> Iterator[Question]:
        return chain.from_iterable(self._named.get(name, ()) for name in (*names, None))

    def __iter__(self) -> Iterator[Question]:
        return chain.from_iterable(self._named.values())

    def __bool__(self) -> bool:
        return bool(self._named)


class Bearings:
    """It rests on the network and the questions alone, so it outlasts a change of settings.

    `settings` are by relay, and `devices` by device. `plant` has every question on an element, and `ratings`
    those that only rules read.
    """

    def __init__(self, study: Study) -> None:
        self._study, self.device = study, {device.id: device for device in study.devices}
        self.devices_of: dict[str | None, list[str]] = defaultdict(list)
        for device in study.devices:
            self.devices_of[device.relay].append(device.id)
        self._concerned = Concerned(study)
        self.everything: list[Question] = []
        self.settings, self.devices, self.plant, self.ratings = ByName(), ByName(), ByName(), ByName()
        self.register, self.waivers, self.ceilings = ByName(), ByName(), ByName()
        self._series: dict[str, list[Question]] = defaultdict(list)
        self._zero: dict[str, list[Question]] = defaultdict(list)
        self._clocks = clocks_that_matter(study, study.element)  # an automatic mode may close any tie
        for question in study.open_questions:
            if not serves_no_check(question.column) and question.table != "plan_points":
                self._sort(question)
        self._reached = {False: on_all_faults(study, self._series), True: on_earth_faults(study, self._zero)}
        self._around: dict[tuple[str, bool], list[Node]] = {}

    @property
    def bear_on_trips(self) -> bool:
        return bool(self.everything or self.settings or self._series or self._zero)

    def _sort(self, question: Question) -> None:
        study, name = self._study, question.subject
        table = question.table or self._table_of(name)
        if table == "ceilings" or (table in ("relays", "stages") and question.column == "time_ceiling_s"):
            self.ceilings.add(None if table == "ceilings" else name, question)
        elif table in ("relays", "stages"):
            if name is None or name in study.relay:
                self.settings.add(name, question)
        elif table in ("devices", "device_settings"):
            self._sort_device(question)
        elif table in ("accepted", "waivers"):
            named = name if name in study.relay and table == "accepted" else None
            (self.register if table == "accepted" else self.waivers).add(named, question)
        elif table in PLANT_TABLES and question.column not in _ENDS:
            for element in self._concerned.elements(table, name):
                self._sort_element(question, table, element)
        else:
            self.everything.append(question)

    def _table_of(self, name: str | None) -> str | None:
        study = self._study
        tables = {"relays": study.relay, "lines": study.element, "buses": study.bus, "devices": self.device}
        return next((table for table, rows in tables.items() if name in rows), None)

    def _sort_device(self, question: Question) -> None:
        name = question.subject
        names = self.device if name is None else [name] if name in self.device else self.devices_of[name]
        for device in map(self.device.__getitem__, names):
            self.devices.add(device.id, question)
            if device.kind == "distance" and device.relay:  # its factor and angles enter the measures
                self.settings.add(device.relay, question)
        if name in self._study.relay and name not in self.device:
            self.settings.add(name, question)

    def _sort_element(self, question: Question, table: str | None, element: str) -> None:
        if question.column != CLOCK:
            effect = effect_of(table, question.column, self._study.options)
        elif element in self._clocks:
            effect = Effect.SEQUENCES if self._clocks[element] else Effect.ZERO
        else:
            return
        self.plant.add(element, question)
        if Effect.RULES in effect:
            self.ratings.add(element, question)
        if effect & (Effect.POSITIVE | Effect.READINGS):
            self._series[element].append(question)
        if Effect.ZERO in effect:
            self._zero[element].append(question)

    def at(self, nodes: Iterable[Node], *, earth: bool) -> Iterator[Question]:
        """On which a fault at these places depends: every fault, or with `earth` an earth fault alone."""
        own, reached = self._zero if earth else self._series, self._reached[earth]
        for kind, name in nodes if own else ():
            yield from own.get(name, ()) if kind == "element" else ()
            yield from reached.get((kind, name), ())

    def zone(self, relay: str, *, beyond: bool = False) -> list[Node]:
        """A relay's own element with its buses, and with `beyond` what lies ahead of it too."""
        if (relay, beyond) not in self._around:
            self._around[relay, beyond] = self._zone(relay, beyond)
        return self._around[relay, beyond]

    def elements(self, relay: str, *, beyond: bool) -> list[str]:
        """Those of its zone, with the one whose breaker it is on."""
        names = (name for kind, name in self.zone(relay, beyond=beyond) if kind == "element")
        return [*dict.fromkeys([self._study.relay[relay].element, *names])]

    def _zone(self, name: str, beyond: bool) -> list[Node]:
        study = self._study
        relay, zone = study.relay[name], own_zone(study, study.relay[name])
        own = study.element[relay.element]
        elements = dict.fromkeys(part for part, _ in zone.parts if zone.kind != "bus")
        buses = [bus for part in elements for bus in study.element[part].buses]
        buses = buses or [*(own.buses if isinstance(own, Switch) else [relay.bus])]
        steps = dict.fromkeys(buses, 0)
        queue = [bus for bus in steps if zone.kind == "bus" or bus != relay.bus] if beyond else []
        for bus in queue:
            for other in study.elements_at[bus]:
                step = steps[bus] + ((other.id, bus) in study.relays_on and not isinstance(other, Switch))
                if other.id != own.id and other.id not in elements and step <= _STEPS_BEYOND:
                    elements[other.id] = None
                    onward = [each for each in other.buses if each not in steps]
                    steps |= dict.fromkeys(onward, step)
                    queue += onward
        return [*map(of_element, elements), *map(of_bus, steps)]
