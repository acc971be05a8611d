"""Steps many faults through their trips at once. Breakers open at the instant of their trip."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from math import inf, isnan
from typing import NamedTuple

import numpy as np

from ...faults.batch import Cases, Grid
from ...model import Fault, Relay, Stage, StageKey, Study
from ...model.arrays import Ints, nonzero, padded
from ...model.records import FAULT_TYPES
from ..relays.characteristics import NO_STAGE, PICKUP, TIME_TOLERANCE_S, StageTable, numbered
from .breakers import Action, dials, guards, opens
from .supply import End


class Trip(NamedTuple):
    """`ends` are the breakers that it opens: none if they are stuck or open already."""

    stage: Stage
    action: Action
    ends: tuple[End, ...]


class Timer(NamedTuple):
    """A stage that is picked up. `done` is the delay so far, or the used part of an inverse curve's dial."""

    stage: Stage
    ratio: float
    rate: float
    done: float = 0.0
    carried: bool = False

    def left_s(self, dial: float) -> float:
        return (dial - self.done) / self.rate if self.rate else inf


class Interval(NamedTuple):
    """A time in which no breaker moves. `resets` dropped off at its start, each with its time left."""

    start_s: float
    open: frozenset[End]
    current_a: float
    timers: list[Timer]
    resets: list[tuple[Stage, float]]
    trips: list[Trip]


@dataclass
class Run:
    """One fault, and the relays that may act on it. `stuck` breakers never open. It ends if `until` trips.

    `amperes`, unless None, gets the relays' phase currents in each interval. Stuck breakers need it.
    `spent` are the timers that have run out, and `started` those of breaker-failure devices.
    """

    fault: Fault
    relays: Sequence[str]
    stuck: frozenset[End] = frozenset()
    until: str | None = None
    amperes: list[dict[str, float]] | None = None
    intervals: list[Interval] = field(default_factory=list)
    cleared: bool = False
    unknown: dict[Stage, None] = field(default_factory=dict)
    untimed: dict[str, None] = field(default_factory=dict)
    open: frozenset[End] = frozenset()
    time_s: float = 0.0
    running: dict[StageKey, Timer] = field(default_factory=dict)
    spent: dict[StageKey, set[Action]] = field(default_factory=dict)
    started: set[tuple[Stage, Action]] = field(default_factory=set)
    delayed: list[tuple[float, Stage, Action]] = field(default_factory=list)


class _Going(NamedTuple):
    """A run with its fault's `span`, position `t` and `mode`, and its relays' `columns` in the `_Cast`."""

    run: Run
    span: int
    t: float
    mode: int
    columns: Ints


class _Cast:
    """The stages of some relays: `slots[slot, column]` are their numbers in the `table`."""

    def __init__(self, study: Study, grid: Grid, names: Iterable[str]) -> None:
        self.column = {name: number for number, name in enumerate(dict.fromkeys(names))}
        self.relays: Ints = np.array([grid.relay_number[name] for name in self.column], np.intp)
        stages, self.slots = numbered(
            [[s for s in study.stages_of[name] if s.enabled] for name in self.column]
        )
        self.table = StageTable(stages)
        self.conditional = np.array([*(bool(s.while_closed) or s.function == "unit" for s in stages), False])


class Stepper:
    def __init__(self, study: Study, grid: Grid) -> None:
        self._study, self._grid = study, grid

    def finish(self, runs: list[Run]) -> None:
        grid, relay, going = self._grid, self._study.relay, list[_Going]()
        cast = _Cast(self._study, grid, (name for run in runs for name in run.relays))
        for run in runs:
            fault, columns = run.fault, np.array([cast.column[name] for name in run.relays], np.intp)
            run.open = frozenset((relay[name].element, relay[name].bus) for name in fault.open)
            spot = grid.locate(fault.on, fault.at, fault.toward)
            going.append(_Going(run, *spot, grid.modes.number(fault.mode), columns))
        while going:
            measured = zip(going, self._measure(going, cast), strict=True)
            going = [
                each for each, (current_a, picked) in measured if self._advance(each.run, current_a, picked)
            ]

    def _in_service(self, going: list[_Going], cast: _Cast, owner: Ints, columns: Ints) -> Ints:
        """`[slot, case]`, for the relays in these columns, each in the run of its `owner`."""
        slots = cast.slots.take(columns, axis=1)
        slot, case = nonzero(cast.conditional[slots])
        for at in zip(slot.tolist(), case.tolist(), strict=True):
            each = going[owner[at[1]]]
            if not self._counts(each.run, cast.table.stages[slots.item(at)], each.span, each.mode):
                slots[at] = NO_STAGE
        return (
            np.take_along_axis(slots, np.argsort(slots == NO_STAGE, 0, "stable"), 0) if len(slot) else slots
        )

    def _counts(self, run: Run, stage: Stage, span: int, mode: int) -> bool:
        """Whether it is in service. A unit stage is for a fault in its zone, on a line only if dependable."""
        study = self._study
        if stage.while_closed and not self._is_closed(run, study.relay[stage.while_closed], mode):
            return False
        return stage.function != "unit" or guards(
            study, stage, self._grid.spans[span].on, span < len(study.buses)
        )

    def _is_closed(self, run: Run, relay: Relay, mode: int) -> bool:
        end, out = (relay.element, relay.bus), self._grid.modes[mode]
        return (
            end in self._grid.end_number
            and end not in run.open
            and relay.element not in out.out + out.earthed
        )

    def _measure(self, going: list[_Going], cast: _Cast) -> list[tuple[float | None, list[Timer]]]:
        """For each run the fault's current, None once it has no source, and the stages that pick up."""
        grid, table, stages = self._grid, cast.table, cast.table.stages
        owner = np.arange(len(going)).repeat([len(each.columns) for each in going])
        columns = np.concatenate([each.columns for each in going])
        rows = [(each.span, each.mode, FAULT_TYPES.index(each.run.fault.type)) for each in going]
        (span, mode, types), relays = np.array(rows, np.intp).T[:, owner], cast.relays[columns]
        opened = padded(
            [[grid.end_number[e] for e in sorted(r.open) if e in grid.end_number] for r, *_ in going], -1
        )
        tracks = grid.tracks(Cases(owner, span, mode, relays[None], opened[:, owner]), earth=types >= 2)
        spans = np.array([each.span for each in going])
        t, ohm = np.array([(each.t, each.run.fault.resistance_ohm) for each in going]).T[:, owner]
        resistance_pu, slots = ohm / grid.span_ohm[span], self._in_service(going, cast, owner, columns)
        found: list[list[Timer]] = [[] for _ in going]
        current_pu, relay_a = np.zeros(len(going)), np.zeros(len(owner))
        for type in np.unique(types).tolist():
            some = np.flatnonzero(types == type)
            flow = tracks.of_relay(0, some).flow(FAULT_TYPES[type], t[some], resistance_pu[some])
            current_pu[owner[some]] = flow.current_pu
            seen = flow.at(0)
            relay_a[some] = seen.phase_current_a
            if not len(slots):
                continue
            ratio = table.ratio(seen, slots[:, some])
            rate = np.broadcast_to(1 / table.curve(slots[:, some], ratio), ratio.shape)
            # A stage without settings matters only if its relay carries current.
            carries = ~(relay_a[some] < 1)
            slot, case = nonzero((ratio >= PICKUP) | (np.isnan(ratio) & carries))
            picked = owner[some[case]], slots[slot, some[case]], ratio[slot, case], rate[slot, case]
            for number, stage, *values in zip(*(each.tolist() for each in picked), strict=True):
                found[number].append(Timer(stages[stage], *values))
        for number, (run, *_) in enumerate(going):
            if run.amperes is not None:
                run.amperes.append(dict(zip(run.relays, relay_a[owner == number].tolist(), strict=True)))
        live = np.bincount(owner, tracks.live, len(going)) > 0
        amperes = (current_pu * grid.span_a[spans]).tolist()
        return [
            (a if on else None, timers if on else [])
            for a, on, timers in zip(amperes, live, found, strict=True)
        ]

    def _advance(self, run: Run, current_a: float | None, picked: list[Timer]) -> bool:
        """Let the timers run to the next trip. False once the fault is cleared, or no timer is left."""
        run.unknown |= {timer.stage: None for timer in picked if isnan(timer.ratio)}
        before, running = run.running, dict[StageKey, Timer]()
        timers: list[Timer] = []
        due: list[tuple[float, Stage, Action]] = []
        for timer in picked:
            stage, key = timer.stage, timer.stage.key
            if isnan(timer.ratio) or (stage.function == "unit" and not current_a):
                continue
            if key in before:
                timer = Timer(stage, timer.ratio, timer.rate, before[key].done, carried=True)
            running[key] = timer
            timers.append(timer)
            for action, dial in dials(stage) if timer.rate else ():
                if action not in run.spent.get(key, ()):
                    due.append((run.time_s + timer.left_s(dial), stage, action))
        resets = [
            (
                timer.stage,
                min(timer.left_s(dial) for action, dial in dials(timer.stage) if action not in spent),
            )
            for key, timer in before.items()
            if key not in running and {"breaker", "all_sides"}.isdisjoint(spent := run.spent.get(key, ()))
        ]
        if run.amperes:
            # A breaker-failure device runs only while its breaker carries enough current (7.2.9.1).
            run.delayed = [
                (min(time_s, run.time_s + (device.time_s or 0.0)), device, action)
                if run.amperes[-1][device.relay] >= (device.pickup_a or 1)
                else (inf, device, action)
                for time_s, device, action in run.delayed
            ]
        due += [each for each in run.delayed if current_a and each[0] < inf]
        run.cleared = current_a is None
        run.intervals.append(Interval(run.time_s, run.open, current_a or 0.0, timers, resets, trips := []))
        if not due:
            return False
        next_s = min(time_s for time_s, _, _ in due)
        run.delayed = [each for each in run.delayed if each[0] > next_s + TIME_TOLERANCE_S]
        for time_s, stage, action in due:
            if time_s <= next_s + TIME_TOLERANCE_S:
                run.spent.setdefault(stage.key, set()).add(action)
                trips.append(self._trip(run, stage, action, next_s))
        run.running = {
            key: Timer(each.stage, each.ratio, each.rate, each.done + each.rate * (next_s - run.time_s))
            for key, each in running.items()
        }
        run.open |= {end for trip in trips for end in trip.ends}
        run.time_s = next_s
        return all(trip.stage.relay != run.until for trip in trips)

    def _trip(self, run: Run, stage: Stage, action: Action, time_s: float) -> Trip:
        ends = opens(self._study, stage, action)
        for end in sorted(run.stuck & ends) if action != "breaker_failure" else ():
            self._start_breaker_failure(run, end, time_s)
        return Trip(stage, action, tuple(sorted(ends - run.stuck - run.open)))

    def _start_breaker_failure(self, run: Run, end: End, time_s: float) -> None:
        """A trip to a stuck breaker starts its breaker-failure device, if it has one (7.2.9)."""
        study = self._study
        names = {relay.id for relay in study.relays_on[end]}
        actions: dict[str, Action] = {"coupler_time_s": "coupler", "time_s": "breaker_failure"}
        for device in study.devices:
            if device.kind != "breaker_failure" or device.relay not in names:
                continue
            values = {each.item: each.value for each in study.device_settings if each.device == device.id}
            # Its sequence-current elements are taken to pick up for any unbalanced fault.
            released = run.fault.type != "3ph" and (
                "negative_pickup_a" in values or ("earth_pickup_a" in values and run.fault.type != "2ph")
            )
            pickup_a = None if released else values.get("pickup_a")
            if "time_s" not in values:
                run.untimed[device.id] = None
            for item, action in actions.items():
                if (delay_s := values.get(item)) is not None:
                    # Stage 0 stands for the device.
                    marker = Stage(
                        relay=device.relay or "", function="unit", stage=0, pickup_a=pickup_a, time_s=delay_s
                    )
                    if (marker, action) not in run.started:
                        run.started.add((marker, action))
                        run.delayed.append((time_s + delay_s, marker, action))
