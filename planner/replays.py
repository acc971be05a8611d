"""Steps an uncleared fault through its trips, with the given settings and with a solution's."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

from ..checker import Auditor
from ..checker.for_planner import left_on_besides, left_on_lines, relays_near
from ..checker.neighbourhoods import SMALL_STUDY
from ..checker.trips.timers import Run, Stepper
from ..faults.batch import grid_for, in_mode
from ..model import Stage, Study, Uncleared
from .calculation_sheet import is_duller
from .judge import BACKUP, Flaw, Flaws, Key
from .optimisation.spreading import evenly, spread

HIDDEN = "also uncleared"
# A fault may be new to an audit only because the given one did not try its mode.
_MOST_TRIED, _FEW_TRIED, _AT_ONCE = 6, 2, 100
# Of the eighth of a line that lies between two nodes.
_HALVINGS = 5


class Overtaken(NamedTuple):
    """A stage that was timing from `start_s`, and was reset at `end_s` by the trips of the `causes`.

    Each of those stands with the time at which it picked up.
    """

    stage: Stage
    start_s: float
    end_s: float
    causes: tuple[tuple[Stage, float], ...]


class Replays:
    """`auditor` has the study as it was given."""

    def __init__(self, auditor: Auditor, jobs: int = 1) -> None:
        self._jobs, self._cleared = jobs, dict[Uncleared, bool]()
        self._auditor, self._before = auditor, dict[Uncleared, Run]()
        self._left_on: set[Uncleared] = set()
        self._hidden = WeakKeyDictionary[Auditor, tuple[Study, Flaws]]()

    def before(self, fault: Uncleared) -> Run:
        if fault not in self._before:
            near = relays_near(self._auditor, fault.fault.on)
            self._before[fault] = replayed(self._auditor.study, fault, near)
        return self._before[fault]

    def hidden(self, auditor: Auditor) -> Flaws:
        """The faults that were cleared and now stay on, at places where others stayed before."""
        if (known := self._hidden.get(auditor)) is None or known[0] is not auditor.study:
            found = self.hidden_among(auditor.study, left_on_besides(auditor, self._auditor))
            known = self._hidden[auditor] = auditor.study, found
        return known[1]

    def hidden_among(self, study: Study, left_on: Iterable[Uncleared]) -> Flaws:
        found: dict[Key, Flaw] = {}
        for each in (*self._once_cleared(left_on), *self._grown(study)):
            found.setdefault(hidden_key(each), Flaw(BACKUP, 1, uncleared=each))
        return found

    def note_left_on(self, faults: Iterable[Uncleared]) -> None:
        """A race has shown that the given settings leave these on too."""
        self._left_on.update(faults)

    def _once_cleared(self, left_on: Iterable[Uncleared]) -> list[Uncleared]:
        small, tried, suspects = len(self._auditor.study.relays) <= SMALL_STUDY, Counter[Key](), []
        for each in left_on:
            # With a failure, a large study's audit keeps one example, which may be another each time.
            most = _MOST_TRIED if small else _FEW_TRIED * (not each.failed_relay)
            if tried[key := hidden_key(each)] < most and each not in self._left_on:
                tried[key] += 1
                suspects.append(each)
        new = evenly([each for each in suspects if each not in self._cleared], _AT_ONCE)
        for part, cleared in zip(new, spread(Replays._were_cleared, self, new, self._jobs), strict=True):
            self._cleared.update(zip(part, cleared, strict=True))
        return [each for each in suspects if self._cleared[each]]

    def _grown(self, study: Study) -> list[Uncleared]:
        """Where a shorter reach has lengthened a stretch that stayed on, if only between two nodes."""
        if len(study.relays) > SMALL_STUDY or not self._has_duller(study):
            return []
        runs = zip(self._edges, _finished(study, self._edges), strict=True)
        return [each for each, run in runs if not (run.cleared or run.unknown)]

    def _were_cleared(self, faults: Sequence[Uncleared]) -> list[bool]:
        return [self.before(each).cleared for each in faults]

    def _has_duller(self, study: Study) -> bool:
        pairs = ((self._auditor.study.stage(new.key), new) for new in study.stages)
        return any(is_duller(new, old.setting) for old, new in pairs)

    @cached_property
    def _edges(self) -> list[Uncleared]:
        """Faults that are just cleared, beside a stretch that stays on. It may grow between the nodes."""
        ends: dict[object, tuple[Uncleared, float]] = {}
        for each, past in left_on_lines(self._auditor):
            ends.setdefault((hidden_key(each), past > each.fault.at), (each, past))
        stays, study = [each for each, _ in ends.values()], self._auditor.study
        cleared = [_moved(each, past) for each, past in ends.values()]
        for _ in range(_HALVINGS):
            middle = [_moved(a, (a.fault.at + b.fault.at) / 2) for a, b in zip(stays, cleared, strict=True)]
            for number, run in enumerate(_finished(study, middle)):
                (cleared if run.cleared else stays)[number] = middle[number]
        return [each for each, run in zip(cleared, _finished(study, cleared), strict=True) if run.cleared]

    def after(self, study: Study, fault: Uncleared) -> Run:
        """Where the relays that were near clear it, a further one must have a hand in it now."""
        run = replayed(study, fault, self.before(fault).relays)
        return replayed(study, fault, study.relay) if run.cleared else run


def hidden_key(fault: Uncleared) -> Key:
    return HIDDEN, fault.fault.on, fault.failed_relay, fault.fault.type


def _moved(fault: Uncleared, at: float) -> Uncleared:
    return replace(fault, fault=replace(fault.fault, at=round(at, 6)))


def _finished(study: Study, faults: Sequence[Uncleared]) -> list[Run]:
    """With all relays, in the study's own network."""
    runs = [Run(each.fault, sorted({*study.relay} - {each.failed_relay})) for each in faults]
    Stepper(study, grid_for(study)).finish([run for run in runs if run.relays])
    return runs


def replayed(study: Study, fault: Uncleared, relays: Iterable[str]) -> Run:
    run = Run(fault.fault, sorted({*relays} - {fault.failed_relay}))
    if run.relays:
        network = in_mode(study, fault.fault.mode)
        Stepper(network, grid_for(network)).finish([run])
    return run


def tripped(run: Run) -> list[Stage]:
    return list(dict.fromkeys(trip.stage for each in run.intervals for trip in each.trips))


def stirring(run: Run) -> set[str]:
    return {timer.stage.relay for each in run.intervals for timer in each.timers}


def overtaken(before: Run, after: Run) -> Iterator[Overtaken]:
    """For each relay whose breaker opened `before` and now stays closed, its stage that came nearest."""
    trips = (trip for each in before.intervals for trip in each.trips)
    wanted = {trip.stage.relay for trip in trips if not after.open.issuperset(trip.ends)}
    resets, since = [], {}
    for interval, following in zip(after.intervals, after.intervals[1:], strict=False):
        since = {timer.stage: since.get(timer.stage, interval.start_s) for timer in interval.timers}
        causes = tuple((trip.stage, since[trip.stage]) for trip in interval.trips if trip.stage in since)
        resets += [
            (left_s, Overtaken(stage, since[stage], following.start_s, causes))
            for stage, left_s in following.resets
            if stage.relay in wanted and not stage.curve
        ]
    # One that is reset at once cannot be made quick enough.
    for _, each in sorted(resets, key=lambda each: (each[1].end_s == each[1].start_s, each[0])):
        if each.stage.relay in wanted:
            wanted.remove(each.stage.relay)
            yield each
