"""How a relay sees the equipment that it backs up, also once other infeeds have tripped (7.1.6)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from math import inf, nan
from typing import NamedTuple

import numpy as np

from ...faults.batch import Grid
from ...model import Line, Stage, Switch, Transformer
from ...model.arrays import Floats
from .checked_relay import CheckedRelay, Location, Meter, Poll, Question, Questions
from .fault_cases import Target
from .fault_quantities import EARTH_FAULTS
from .readings import FaultQuantity, FaultSample, Reading
from .stage_roles import EARTH, PHASE, StageRoles

REMOTE = 1.2  # 7.2.1.11, 7.2.2.13, 7.2.3.9, 7.2.11.9 d
# One infeed's trip may let the next see the fault.
_ROUNDS = 4
_NO_CURRENT_A = 1.0
# For fewer infeeds, a first look at one mode costs more than it saves.
_MANY_INFEEDS = 150
# Less of a fault through a coupler is a small source's infeed, which that source's line clears (5.2.4).
_COUPLER_SHARE = 0.25
_EITHER_WAY, _COUPLER = 1, 2


def _best_ratio(earth: bool, sample: FaultSample) -> Floats:
    """Only where the relay feeds the fault: the way that it faces, or either way, as `bound` says."""
    amperes = sample.seen.earth_current_a if earth else sample.seen.phase_current_a
    fed = np.where(sample.bound > 0, ~(amperes < _NO_CURRENT_A), sample.solved.fed[sample.cases])
    if not earth and (couplers := sample.bound == _COUPLER).any():
        total_a = sample.solved.fault_current_a(sample.type, sample.cases)
        fed &= ~(couplers & (amperes < _COUPLER_SHARE * total_a))
    return np.where(fed, sample.ratio.max(0), inf)


# For `Question`s, which bring their own stages.
SEES_PHASE = FaultQuantity(partial(_best_ratio, False), ("2ph", "3ph"), True, stages=lambda each: each.stages)
SEES_EARTH = FaultQuantity(partial(_best_ratio, True), EARTH_FAULTS, True, stages=lambda each: each.stages)


def question(checked: CheckedRelay, relay: str, target: Target, stages: Sequence[Stage]) -> Question:
    """A line's relay answers for the way that it faces; a coupler's or a neutral's for either."""
    element = checked.study.element[checked.study.relay[relay].element]
    either = len(element.buses) == 1 or isinstance(element, Switch)
    either |= not isinstance(element, Line) and all(stage.is_earth for stage in stages)
    faulted = checked.study.element.get(target.spot.on)
    # Behind a transformer the fault's amperes are those of another voltage.
    shares = isinstance(element, Switch) and not isinstance(faulted, Transformer)
    return Question(relay, target, stages, _COUPLER if shares else _EITHER_WAY * either)


def delayed_on_breaker(checked: CheckedRelay, relay: str, family: tuple[str, ...]) -> list[Stage]:
    own = checked.study.relay[relay]
    return _delayed(checked.on_breaker(own.element, own.bus), own.faces, family)


def _delayed(mates: Sequence[StageRoles], faces: str, family: tuple[str, ...]) -> list[Stage]:
    return [s for mate in mates if mate.relay.faces == faces for f in family for s in mate.delayed(f)]


def _other_infeeds(checked: CheckedRelay, target: Target) -> list[str]:
    """One relay for each other breaker that backs up the same primary."""
    study, primaries = checked.study, target.modes_of[1:]
    if side := target.side:
        near = (bus for bus in side.transformer.buses if bus in checked.plant.section[side.entry])
        primaries = [r.id for bus in near for r in study.relays_on.get((side.transformer.id, bus), ())]
    others = (study.relay[name] for each in primaries for name in checked.plant.backups.get(each, ()))
    breakers = {
        (relay.element, relay.bus): relay.id for relay in others if relay.element != checked.element.id
    }
    return list(breakers.values())


@dataclass(eq=False)
class _Fault:
    """One that a backup does not see well enough. `target` opens the breakers that have tripped so far."""

    checked: CheckedRelay
    target: Target
    earth: bool
    infeeds: list[Question] = field(default_factory=list)
    consulted: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        checked, study = self.checked, self.checked.study
        target = self.target = self.target._replace(earth=self.earth)
        for name in _other_infeeds(checked, target):
            if name not in target.openings[0]:
                relay = study.relay[name]
                mates = [checked.meter.roles(each.id) for each in study.relays_on[relay.element, relay.bus]]
                self.consulted.update(mate.id for mate in mates)
                if stages := _delayed(mates, relay.faces, EARTH if self.earth else PHASE):
                    self.infeeds.append(question(checked, name, target, stages))

    def trip(self, relays: list[str]) -> None:
        self.target = self.target._replace(openings=((*self.target.openings[0], *relays),))
        self.infeeds = [each._replace(target=self.target) for each in self.infeeds if each.id not in relays]


class _Later(NamedTuple):
    """A backup's readings by place once other infeeds have tripped, and the relays that decide on that."""

    readings: dict[tuple[object, ...], Reading | None]
    consulted: set[str]


class Backup:
    """Sensitivities. One that is short of 1.2 is taken again once the infeeds that have 1.2 have tripped.

    `again` gives the question that one of the readings `at_first` answers.
    """

    def __init__(
        self,
        at_first: Callable[[CheckedRelay], list[Reading]],
        again: Callable[[CheckedRelay, Reading], Question],
        quantity: FaultQuantity,
    ) -> None:
        self.at_first, self.again, self.quantity = at_first, again, quantity
        _BACKUPS.append(self)

    def readings(self, checked: CheckedRelay) -> list[Reading]:
        first = self.at_first(checked)
        if not (first and any(reading.value < REMOTE for reading in first)):
            return first
        later = checked.meter.once(_after_trips)[self, checked]
        checked.consulted |= later.consulted
        return [_better(reading, later.readings.get(_place(reading.target))) for reading in first]


# They are followed together, because those of one relay mostly wait for the same infeeds.
_BACKUPS: list[Backup] = []


def _after_trips(meter: Meter) -> dict[tuple[Backup, CheckedRelay], _Later]:
    faults: dict[tuple[object, ...], _Fault] = {}
    short: list[tuple[Backup, Reading, _Fault]] = []
    for backup in _BACKUPS:
        earth = backup.quantity.types == EARTH_FAULTS
        for checked in meter.relays_checked:
            for reading in backup.at_first(checked):
                if reading.value < REMOTE:
                    if (key := (earth, *_place(reading.target), *reading.target.openings)) not in faults:
                        faults[key] = _Fault(checked, reading.target, earth)
                    short.append((backup, reading, faults[key]))
    changing = list(faults.values())
    for _ in range(_ROUNDS):
        changing = _trip_infeeds(meter, changing)

    found: dict[tuple[Backup, CheckedRelay], _Later] = {}
    polls: dict[Backup, list[tuple[_Later, Question]]] = {}
    for backup, reading, fault in short:
        later = found.setdefault((backup, fault.checked), _Later({}, set()))
        later.consulted.update(fault.consulted)
        if (openings := fault.target.openings)[0] != reading.target.openings[0]:
            again = backup.again(fault.checked, reading)
            target = again.target._replace(openings=openings)
            polls.setdefault(backup, []).append((later, again._replace(target=target)))
    answers = meter.poll([Poll([each for _, each in own], backup.quantity) for backup, own in polls.items()])
    for own, readings in zip(polls.values(), answers, strict=True):
        for (later, each), reading in zip(own, readings, strict=True):
            later.readings[_place(each.target)] = reading
    return found


def _trip_infeeds(meter: Meter, faults: Sequence[_Fault]) -> list[_Fault]:
    """Opens the infeeds that see their fault well enough in every mode. Gives the faults that had any."""
    asked = [(fault, each) for fault in faults for each in fault.infeeds]
    if len(asked) > _MANY_INFEEDS and isinstance(meter.faults, Grid):
        # One mode in which an infeed falls short spares all the others.
        seen = _seen(meter, asked, first_mode=True)
        asked = [each for each, reading in seen if not (reading and reading.value < REMOTE)]
    tripped: dict[_Fault, list[str]] = {}
    for (fault, infeed), reading in _seen(meter, asked, first_mode=False):
        if reading and not reading.gap and reading.value >= REMOTE:
            tripped.setdefault(fault, []).append(infeed.id)
    for fault, relays in tripped.items():
        fault.trip(relays)
    return list(tripped)


def _seen(
    meter: Meter, asked: Sequence[tuple[_Fault, Question]], *, first_mode: bool
) -> list[tuple[tuple[_Fault, Question], Reading | None]]:
    phase, earth = ([each for each in asked if each[0].earth == wanted] for wanted in (False, True))
    polls = Poll([each for _, each in phase], SEES_PHASE), Poll([each for _, each in earth], SEES_EARTH)
    by_phase, by_earth = meter.poll(polls, first_mode=first_mode)
    return list(zip(phase + earth, by_phase + by_earth, strict=True))


def backup_at(location: Location, quantity: FaultQuantity) -> Backup:
    """For a location that is solved with the others anyway."""

    def at_first(checked: CheckedRelay) -> list[Reading]:
        readings = checked.read(location, quantity)
        return readings and [e for e in readings if not e.target.side or checked.steps_down(e.target.side)]

    def again(checked: CheckedRelay, reading: Reading) -> Question:
        bound = quantity.bound(checked) if quantity.bound else nan
        return Question(checked.id, reading.target, reading.stages, bound)

    return Backup(at_first, again, quantity)


def backup_by(questions: Questions, quantity: FaultQuantity) -> Backup:
    """For what a relay is asked about itself by `question`."""

    def at_first(checked: CheckedRelay) -> list[Reading]:
        return [reading for _, reading in checked.ask(questions, quantity) if reading]

    def again(checked: CheckedRelay, reading: Reading) -> Question:
        return question(checked, checked.id, reading.target, reading.stages)

    return Backup(at_first, again, quantity)


def _place(target: Target) -> tuple[object, ...]:
    return target.spot, target.modes_of


def _better(first: Reading, later: Reading | None) -> Reading:
    return later if later and not later.gap and not first.gap and later.value > first.value else first
