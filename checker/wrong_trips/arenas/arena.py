"""Some places, each with the timers that could run for a fault there: the screen.

A stage is watched if its excitation, from the most that its relay meets in some trial faults, comes to 1.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from ....faults.batch import Dips, Grid, Trial, Watch
from ....model import Relay, Study, Switch
from ....model.arrays import Bools, Floats, Ints, distinct, groups, padded, ranges, taken
from ...neighbourhoods import SMALL_STUDY, is_dense
from ...trips.breakers import INTERTRIPS, guards, opens
from .places import (
    FaultModes,
    FaultZone,
    Place,
    SpotTable,
    buses_of,
    fault_zone,
    gap_breakers,
    separating_breakers,
    sources_without_relay,
    spots,
)
from .timer_table import TimerTable, nothing_is_set

# On currents. The bounds are exact where all impedances have one angle.
MARGIN = 1.25
# A stage stirs if it comes within this factor of picking up. With nothing out, all that stir are watched.
STIRS = 2.5
# A relay that comes within this factor of being watched is remembered, in case its settings change.
NEARLY = 2.0


class Setup(NamedTuple):
    """A place, by its number, with its zone in some of its modes."""

    place: int
    zone: FaultZone


class Candidates(NamedTuple):
    """The timers of each setup, in order. A `foreign` one is outside the zone, and opens a breaker there.

    `bounding` ones are on the breakers around it.
    """

    setup: Ints
    timer: Ints
    foreign: Bools
    bounding: Bools


class Arena:
    """Without `dips`, every timer of the study is a candidate everywhere. Unless `screened`, all are run.

    Given each place's `relays`, it takes those and the zone's own, and asks no further.
    """

    def __init__(
        self,
        study: Study,
        grid: Grid,
        modes: FaultModes,
        dips: Dips | None,
        places: Sequence[Place],
        groups_of: Mapping[Place, int],
        timers_of: Callable[[Ints], TimerTable],
        *,
        screened: bool = True,
        relays: Sequence[Collection[int]] | None = None,
    ) -> None:
        self.study, self.grid, self.modes, self.places = study, grid, modes, places
        self.screened, self.small = screened, len(study.relays) <= SMALL_STUDY
        self.by_trials = dips is not None
        self.coupled: Bools = np.array([not p.is_bus and p.on in grid.layout.couplings for p in places])
        self.dense = is_dense(study)
        self.step_s = study.options.time_step_s
        self._idle_at: dict[str, list[Relay]] = defaultdict(list)
        for relay in study.relays:
            if relay.faces == "bus" and not study.element[relay.element].in_service:
                self._idle_at[relay.bus].append(relay)
        self.zones = [fault_zone(study, place) for place in places]
        self.units = [self._units(place, zone) for place, zone in zip(places, self.zones, strict=True)]
        for number, place in enumerate(places):
            if place.is_bus and self.units[number]:
                zone = fault_zone(study, place, has_unit=True)
                units = map(study.relay.__getitem__, self.units[number])
                self.zones[number] = zone._replace(bounding=tuple(dict.fromkeys([*units, *zone.bounding])))
        # `[any, place]`: the ends that we leave to a source's own protection, or to fault separation.
        separated = {d.bus for d in study.devices if d.kind == "fault_separation" and d.bus}
        self.source_ends: Ints = padded(
            [
                [
                    grid.end_number[end]
                    for end in sources_without_relay(study, place, zone)
                    + separating_breakers(study, place, zone, separated)
                ]
                for place, zone in zip(places, self.zones, strict=True)
            ],
            -1,
        )
        gapped = {study.relay[d.relay].element for d in study.devices if d.kind == "neutral_gap" and d.relay}
        self.gap_ends: Ints = padded(
            [
                [grid.end_number[end] for end in gap_breakers(study, place, zone, gapped, separated)]
                for place, zone in zip(places, self.zones, strict=True)
            ],
            -1,
        )
        self.place_modes = [modes.of(place, zone) for place, zone in zip(places, self.zones, strict=True)]
        self.spots = [spots(grid, place) for place in places]
        self.spot_table = SpotTable(self.spots)
        self.setups = [Setup(number, zone) for number, zone in enumerate(self.zones)]
        self._variants: dict[tuple[int, frozenset[str]], int] = {}
        self.group: Ints = np.unique([groups_of[place] for place in places], return_inverse=True)[1]
        if relays is None:
            self._screen(dips, timers_of)
        else:
            self._keep_zones(relays, timers_of)
        self._listed = 0
        standing = [(span, int(first)) for own in self.spots for span, first, last in own if first == last]
        # Whether a missing x0 matters is judged over the whole of a span.
        span, end = np.array(standing if screened and not grid.without_x0 else (), np.intp).reshape(-1, 2).T
        # A span that is faulted at one end alone has that port twice.
        self.span_ports: Ints = grid.span_ports.copy()
        self.span_ports[:, span] = grid.span_ports[end, span]

    @cached_property
    def watch(self) -> Watch:
        """It is told most of what the races will ask, so that it works out each group's responses once."""
        timers, number, watch = self.timers, self.grid.relay_number, Watch(self.grid, self.span_ports)
        place = np.arange(len(self.places)).repeat(self._count)
        # In a close mesh the slow timers are many, and seldom needed.
        soon = (timers.earliest_s[self._timer] < self.expected_s[place] + self.step_s) | (not self.dense)
        for group in range(self.group.max() + 1):
            own = np.flatnonzero(self.group == group).tolist()
            around = {relay.id for n in own for relay in self.zones[n].bounding}
            around |= {pair.backup for relay in around for pair in self.modes.backups[relay]}
            acting = np.array([number[relay] for relay in around], np.intp)
            spans = np.array([span for n in own for span, _, _ in self.spots[n]], np.intp)
            modes = np.array(list({mode for n in own for mode in self.place_modes[n]}), np.intp)
            watched = timers.relay[self._timer[soon & (self.group[place] == group)]]
            watch.expect(spans, modes, distinct(acting, watched), acting)
        return watch

    def _units(self, place: Place, zone: FaultZone) -> list[str]:
        """The relays whose unit stages clear a fault here."""
        study, found = self.study, []
        # A busbar's protection stays in service when the breaker at which it is listed is out.
        for relay in (*zone.bounding, *self._idle_at.get(place.on, ())):
            units = (s for s in study.stages_of[relay.id] if s.function == "unit" and s.enabled)
            found += [relay.id for stage in units if guards(study, stage, *place)]
        return sorted({*found})

    def setups_of(self, place: Ints, mode: Ints) -> Ints:
        found = place.copy()
        at = np.flatnonzero(np.array([bool(zone.through) for zone in self.zones], bool)[place])
        found[at] = [*map(self._setup, place[at].tolist(), mode[at].tolist())]
        return found

    def _setup(self, place: int, mode: int) -> int:
        """An outage within the zone may leave some of its breakers outside."""
        zone, outage = self.zones[place], self.grid.modes[mode]
        if not zone.through or not (out := zone.through.intersection(outage.out + outage.earthed)):
            return place
        if (place, out) not in self._variants:
            self._variants[place, out] = len(self.setups)
            self.setups.append(Setup(place, fault_zone(self.study, self.places[place], out)))
        return self._variants[place, out]

    def _screen(self, dips: Dips | None, timers_of: Callable[[Ints], TimerTable]) -> None:
        """Sets `timers`, their rows by place, and the relays that are `nearly` watched at each."""
        study, count = self.study, len(self.places)
        if dips is None:
            every = np.arange(len(study.relays))
            self.timers = timers_of(every)
            self.nearly = [every] * count
            place, timer = np.divmod(
                np.arange(count * len(self.timers.relay)), max(len(self.timers.relay), 1)
            )
            self._keep(place, timer)
            return
        buses = [buses_of(study, place) for place in self.places]
        sure = [self._on_the_way(dips, number, own) for number, own in enumerate(buses)]
        sure_place = np.arange(count).repeat([len(each) for each in sure])
        sure_relay = np.array([relay for each in sure for relay in each], np.intp)
        # Blank stages outside a zone are never raced, so with no others it is idle to ask what feels it.
        if nothing_is_set(study):
            self._keep_zones(sure, timers_of)
            return
        felt = dips.felt([self._intertripped(self._trials(dips, number), number) for number in range(count)])
        self.timers = timers = timers_of(np.union1d(felt.relays, sure_relay))

        row, timer = ranges(*timers.of_relays(felt.relays))
        # A blank stage may pick up for any current.
        bound = np.where(timers.blank[timer], 0, timers.bound[timer])
        weight = np.nan_to_num(timers.weight[timer], nan=1.0).astype(np.float32)
        most = np.where(felt.most.phase_current_a >= 1, felt.most, 0)
        some = np.flatnonzero(weight * most.max(2)[bound, row] >= 1 / NEARLY)
        row, timer = row[some], timer[some]
        excited = weight[some, None] * most[bound[some], row]
        place, at = np.nonzero(excited.T >= 1 / NEARLY)
        first, _ = groups(np.r_[place, sure_place], near := np.r_[felt.relays[row[at]], sure_relay])
        self.nearly = np.split(
            near[first].astype(np.int32), np.r_[place, sure_place][first].searchsorted(np.arange(1, count))
        )
        kept = excited[at, place] >= 1
        place, at = place[kept], at[kept]
        which, own = ranges(*timers.of_relays(sure_relay))
        self._keep(np.r_[sure_place[which], place], np.r_[own, timer[at]])

    def _keep_zones(self, sure: Sequence[Collection[int]], timers_of: Callable[[Ints], TimerTable]) -> None:
        number, on = self.grid.relay_number, self.study.relays_on
        self.nearly = [
            np.array(sorted({*own, *(number[r.id] for end in zone.ends for r in on.get(end, ()))}), np.intp)
            for own, zone in zip(sure, self.zones, strict=True)
        ]
        relays = np.concatenate(self.nearly)
        self.timers = timers_of(distinct(relays))
        which, timer = ranges(*self.timers.of_relays(relays))
        place = np.arange(len(sure)).repeat([len(each) for each in self.nearly])
        self._keep(place[which], timer)

    def _trials(self, dips: Dips, number: int) -> list[Trial]:
        """Its terminals in all its modes; then with each breaker open, under the outages at the place."""
        place, zone, modes = self.places[number], self.zones[number], self.place_modes[number]
        buses, plain = buses_of(self.study, place), self.modes.own(place, zone, 0)
        trials = [Trial(bus, *each) for bus in buses for each in ((modes, MARGIN), (plain, STIRS))]
        ends = {(relay.element, relay.bus) for relay in zone.bounding}
        if all(dips.hanging[bus].path for bus in buses) or not ends:
            return trials
        if place.is_bus or any(dips.hanging[bus].path for bus in buses):
            return trials + [Trial(buses[0], plain, STIRS, opened=end) for end in ends]
        own = ((modes if self.modes.rough else self.modes.own(place, zone, 1), MARGIN), (plain, STIRS))
        # With its far end open, a fault draws most at the near one; but it induces most from the far one.
        spots = [(bus, end) for bus in buses for end in ends if end[1] != bus or dips.is_coupled(place.on)]
        return trials + [Trial(bus, *each, place.on, end) for bus, end in spots for each in own]

    def _intertripped(self, trials: list[Trial], number: int) -> list[Trial]:
        """Also after the zone's numbered timers have opened other breakers: each alone, and all together."""
        study = self.study
        relays = (relay for end in self.zones[number].ends for relay in study.relays_on.get(end, ()))
        timers = {
            opens(study, stage, INTERTRIPS[timer.number - 1])
            for relay in relays
            for stage in study.stages_of[relay.id]
            for timer in stage.intertrips
        }
        if not timers:
            return trials
        openings = sorted(tuple(sorted(ends)) for ends in {*timers, frozenset().union(*timers)})
        return trials + [trial._replace(intertripped=ends) for ends in openings for trial in trials]

    def _on_the_way(self, dips: Dips, place: int, buses: Sequence[str]) -> list[int]:
        """The relays around the zone, and those between the core and a fault on a spur."""
        study = self.study
        names = {*(relay.id for relay in self.zones[place].bounding), *self.units[place]}
        for element in {name for bus in buses for name in dips.hanging[bus].path}:
            names.update(
                r.id for bus in study.element[element].buses for r in study.relays_on.get((element, bus), ())
            )
        return [self.grid.relay_number[name] for name in names]

    def _keep(self, place: Ints, timer: Ints) -> None:
        timers, number = self.timers, self.grid.relay_number
        count = len(self.study.relays)
        guarding = [n * count + number[relay] for n, relays in enumerate(self.units) for relay in relays]
        units = np.flatnonzero(timers.is_unit[timer])
        idle = units[~np.isin(place[units] * count + timers.relay[timer[units]], guarding)]
        place, timer = np.delete(place, idle), np.delete(timer, idle)
        _, first = np.unique(place * len(timers.relay) + timer, return_index=True)
        self._timer = timer[first]
        self._count = np.bincount(place[first], minlength=len(self.places))

    def candidates(self) -> tuple[Candidates, Ints, Ints]:
        """With each setup's first row, and how many it has."""
        if self._listed < len(self.setups):
            self._candidates, self._listed = self._by_setup(), len(self.setups)
        counts = np.bincount(self._candidates.setup, minlength=len(self.setups))
        return self._candidates, counts.cumsum() - counts, counts

    def _by_setup(self) -> Candidates:
        timers, ends, size = self.timers, self.grid.end_number, len(self.grid.breaker_port)
        place = np.array([setup.place for setup in self.setups], np.intp)
        setup, row = ranges((self._count.cumsum() - self._count)[place], self._count[place])
        timer = self._timer[row]
        inside = [n * size + ends[end] for n, each in enumerate(self.setups) for end in each.zone.ends]
        around = [
            n * size + ends[r.element, r.bus]
            for n, each in enumerate(self.setups)
            for r in each.zone.bounding
            if (r.element, r.bus) in ends
        ]
        key = setup * size + timers.breaker[timer]
        foreign = ~np.isin(key, inside) & ~timers.is_unit[timer]
        elsewhere = np.array([action == "coupler" or action in INTERTRIPS for action in timers.actions], bool)
        for at in np.flatnonzero(foreign & elsewhere[timer]).tolist():
            # A timer that opens only breakers around the zone does what it is there for (7.2.14).
            own = self.setups[setup[at]].zone.ends
            switches = {name for name, _ in own if isinstance(self.study.element[name], Switch)}
            opened = timers.targets[timers.target[timer[at]]]
            foreign[at] = any(end not in own and end[0] not in switches for end in opened)
        kept = ~(foreign & timers.blank[timer])
        bounding = np.isin(key, around) | timers.is_unit[timer]
        return taken(Candidates(setup, timer, foreign, bounding), kept)

    @cached_property
    def expected_s(self) -> Floats:
        """A guess at how long each place's faults last: until its slowest breaker's first delayed stage."""
        found = []
        for zone, units in zip(self.zones, self.units, strict=True):
            delays = (
                min(
                    (
                        inf if s.curve else s.time_s or inf
                        for s in self.study.stages_of[relay.id]
                        if s.enabled
                    ),
                    default=0.0,
                )
                for relay in zone.bounding
            )
            found.append(0.0 if units else max(delays, default=0.0))
        return np.array(found)
