"""Operating modes: the listed ones, or the automatic ones around a place (3.3, 7.1.3)."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from itertools import combinations
from threading import Lock
from typing import NamedTuple

from ...model import InputError, Line, Mode, Source, Study, Switch, Transformer
from ...model.network import is_equivalent
from ...model.zones import busbar, own_zone
from ...wording import Text
from .neutrals import moving_neutrals
from .spelling import mode_named, spelt_mode
from .spurs import passive_spurs
from .transfers import Transfers


class _Outage(NamedTuple):
    out: tuple[str, ...] = ()
    earthed: tuple[str, ...] = ()


class Modes:
    """Numbers the modes as they are asked for; `modes[number]` gives one back.

    These are the modes that only take out. Those that add to the network are for `rearranged`.
    """

    def __init__(self, study: Study) -> None:
        self._study = study
        outages = study.options.outages
        self._depth = 1 if outages is None else outages
        self.listed = bool(study.modes) and outages is None
        self._modes = list(study.modes)
        self._by_id = {mode.id: number for number, mode in enumerate(self._modes)}
        self._numbers: dict[_Outage, tuple[int, int]] = {}
        self._lock = Lock()
        self._islands: dict[int, frozenset[str]] = {}
        self._at: dict[tuple[str, bool], set[_Outage]] = {}
        self._around: dict[tuple[object, ...], list[tuple[tuple[str, ...], tuple[int, int]]]] = {}
        self._partners: dict[str, list[tuple[str, bool]]] = defaultdict(list)
        # A coupled line that the study has out of service may be earthed at any time.
        self._idle_partners: dict[str, list[str]] = defaultdict(list)
        for coupling in study.couplings:
            a, b = coupling.line_a, coupling.line_b
            if study.element[a].in_service and study.element[b].in_service:
                self._partners[a].append((b, coupling.same_tower))
                self._partners[b].append((a, coupling.same_tower))
            else:
                live, idle = (a, b) if study.element[a].in_service else (b, a)
                self._idle_partners[live].append(idle)

    @cached_property
    def _spurs(self) -> set[str]:
        return passive_spurs(self._study)

    @cached_property
    def _plants_near(self) -> dict[str, set[_Outage]]:
        return _plant_outages(self._study)

    @cached_property
    def _transfers(self) -> Transfers:
        return Transfers(self._study)

    @cached_property
    def _only_neutrals(self) -> set[str]:
        return {*moving_neutrals(self._study)}

    @cached_property
    def _moved(self) -> set[str]:
        """The outages that never stand alone: a neutral moves, or a local plant is tied to the grid again."""
        found = {*self._only_neutrals}
        if self._transfers.has_local:
            local = {source.bus for source in self._study.sources if source.in_service}
            found.update(each.out[0] for each in self._transfers.all() if each.moved & local)
        return found

    def is_passing(self, number: int) -> bool:
        """Whether it lasts only from a transformer's trip until its sister's neutral is earthed."""
        return not (self.listed or self._only_neutrals.isdisjoint(self[number].out))

    def passing(self, buses: Iterable[str], keep: set[str]) -> list[int]:
        """Such modes at these buses that leave `keep` in service. `around` has none of them."""
        if self.listed or not (self._depth and self._only_neutrals):
            return []
        sections = {section for bus in buses for section in busbar(self._study, bus)}
        near = {element.id for bus in sections for element in self._study.elements_at[bus]}
        return [
            n for name in sorted(near & self._only_neutrals - keep) for n in self._intern(_Outage((name,)))
        ]

    def tied_to_grid(self, numbers: list[int], bus: str) -> list[int]:
        """Without the automatic modes that leave this bus to a local plant: no usual way to run (7.1.3)."""
        if self.listed or not self._transfers.has_local:
            return numbers
        for number in numbers:
            if number not in self._islands:
                self._islands[number] = self._transfers.cut_off(self[number].out + self[number].earthed)
        return [number for number in numbers if bus not in self._islands[number]]

    def __getitem__(self, number: int) -> Mode:
        return self._modes[number]

    def number(self, name: str | None) -> int:
        """The mode with this id, listed or spelt out; without one, the first."""
        if name in self._by_id and not self._modes[self._by_id[name]].adds:
            return self._by_id[name]
        mode = mode_named(self._study, name)
        if mode.adds:  # `in_mode` gives the study that has its network
            raise InputError(Text.of("faults.mode_adds", mode=mode.id))
        if name is None and self.listed:
            return 0
        return self._intern(_Outage(mode.out, mode.earthed))[mode.sources == "weak"]

    def for_relays(self, *relays: str, merged: bool = False) -> list[int]:
        """The modes that apply to one relay, or to a backup and its primary, in that order.

        With `merged`, automatic modes that take out a passive spur are left to those that keep it: a
        fault draws the same currents in both, or none.
        """
        study = self._study
        buses, keep, sections = set(), set(), set()
        for name in relays:
            relay = study.relay[name]
            zone = own_zone(study, relay)
            keep.add(relay.element)
            buses.add(relay.bus)
            if zone.kind == "line" or name == relays[-1]:
                buses.update(bus for _, bus in (*zone.parts, *zone.ends))
            sections.update(part for part, _ in zone.parts[1:])
        return self.around(buses, keep, merged, sections)

    def around(
        self,
        buses: Iterable[str],
        keep: set[str],
        merged: bool = False,
        sections: Iterable[str] = (),
        most_out: int = 2,
    ) -> list[int]:
        """The listed modes, or the automatic ones at these buses, that leave `keep` in service.

        The automatic ones also take out the lines that are coupled to `keep` or to `sections`.
        """
        if self.listed:
            listed = ((number, mode) for number, mode in enumerate(self._study.modes) if not mode.adds)
            return [number for number, mode in listed if keep.isdisjoint(mode.out + mode.earthed)]
        coupled = frozenset(line for line in (*keep, *sections) if line in self._partners)
        key = frozenset(buses), coupled, merged, min(self._depth, most_out)
        if key not in self._around:
            outages = self._outages_around(*key)
            self._around[key] = [(each.out + each.earthed, self._intern(each)) for each in outages]
        return [number for gone, numbers in self._around[key] if keep.isdisjoint(gone) for number in numbers]

    def _outages_around(
        self, buses: frozenset[str], coupled: frozenset[str], merged: bool, depth: int
    ) -> list[_Outage]:
        found: set[_Outage] = set()
        if depth:
            found.update(*(self._outages_at(bus, merged) for bus in buses))
            for other in (other for line in coupled for other, _ in self._partners[line]):
                found.update(self._telling(self._line_outages(other), merged))
        outages = sorted(found)
        if depth == 2:
            outages += [
                _Outage(tuple(sorted(a.out + b.out)), tuple(sorted(a.earthed + b.earthed)))
                for a, b in combinations(outages, 2)
                if {*a.out, *a.earthed}.isdisjoint(b.out + b.earthed)
            ]
        return list(dict.fromkeys([_Outage(), *outages]))

    def _telling(self, outages: Iterable[_Outage], merged: bool) -> set[_Outage]:
        return {each for each in outages if not merged or self._spurs.isdisjoint(each.out)}

    def _outages_at(self, bus: str, merged: bool) -> set[_Outage]:
        if (bus, merged) not in self._at:
            found: set[_Outage] = set()
            for section in busbar(self._study, bus):
                found.update(self._plants_near.get(section, ()))
                for element in self._study.elements_at[section]:
                    if (
                        isinstance(element, Line | Transformer | Source | Switch)
                        and element.id not in self._moved
                        and not is_equivalent(element)
                    ):
                        found.update(self._line_outages(element.id))
            self._at[bus, merged] = self._telling(found, merged)
        return self._at[bus, merged]

    def _line_outages(self, element: str) -> list[_Outage]:
        found = [_Outage(out=(element,))]
        found.extend(_Outage(earthed=(idle,)) for idle in self._idle_partners.get(element, ()))
        if partners := self._partners.get(element):
            found.append(_Outage(earthed=(element,)))
            found.extend(_Outage(out=tuple(sorted((element, other)))) for other, tower in partners if tower)
        return found

    def _intern(self, outage: _Outage) -> tuple[int, int]:
        if outage not in self._numbers:
            # A listed mode may be called `strong` and yet differ from the automatic one.
            modes = [spelt_mode(sources, **outage._asdict()) for sources in ("strong", "weak")]
            for place, mode in enumerate(modes):
                if mode.id in self._by_id and self._modes[self._by_id[mode.id]] != mode:
                    starred = mode.id.replace(mode.sources, mode.sources + "*", 1)
                    modes[place] = Mode(id=starred, sources=mode.sources, out=mode.out, earthed=mode.earthed)
            with self._lock:
                self._modes.extend(modes)
                self._numbers[outage] = len(self._modes) - 2, len(self._modes) - 1
        return self._numbers[outage]


def _plant_outages(study: Study) -> dict[str, set[_Outage]]:
    """7.1.3 b: one unit of a plant out, and of three or more also the two largest.

    They apply at the units' buses and beyond their step-up transformers.
    """
    plants: dict[str, list[Source]] = defaultdict(list)
    for source in study.sources:
        if source.in_service and (source.kind == "generator" or source.plant):
            plants[source.plant or source.bus].append(source)
    near: dict[str, set[_Outage]] = defaultdict(set)
    for units in plants.values():
        if len(units) < 2:
            continue
        outages = {_Outage(out=(unit.id,)) for unit in units}
        if len(units) > 2:
            rated = all(unit.sn_mva for unit in units)
            units.sort(key=lambda unit: (-_size_mva(study, unit, rated), unit.id))
            outages.add(_Outage(out=tuple(sorted(unit.id for unit in units[:2]))))
        for unit in units:
            near[unit.bus] |= outages
            for element in study.elements_at[unit.bus]:
                if isinstance(element, Transformer):
                    for bus in element.buses:
                        near[bus] |= outages
    return near


def _size_mva(study: Study, unit: Source, rated: bool) -> float:
    """The rating, or where a unit lacks one, the short-circuit power."""
    if rated or not unit.x1_ohm:
        return unit.sn_mva or 0.0
    return study.bus[unit.bus].calculation_kv ** 2 / unit.x1_ohm


def modes_for(study: Study, backup: str, primary: str) -> tuple[Mode, ...]:
    """The modes of the study's own network in which this pair is checked."""
    modes = Modes(study)
    relays = (study.require_relay(backup).id, study.require_relay(primary).id)
    return tuple(modes[number] for number in modes.for_relays(*relays))
