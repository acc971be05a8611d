"""The trip sequence behind a wrong trip's chart, without asking every relay of a large study."""

from collections.abc import Iterator
from itertools import islice

from ...checker import TripSequence, trip_sequence
from ...model import StageKey, Study, Witness

_NEAREST_RELAYS = 300
_SAME_TIME_S = 1e-4


def near_sequence(study: Study, wrong: StageKey, seen: Witness, count: int = _NEAREST_RELAYS) -> TripSequence:
    """Of the `count` nearest relays, if that gives the witness and their far half stays idle; else of all."""
    if len(study.relays) > count:
        near = list(islice(_outward(study, seen.fault.on, wrong.relay, *seen.opened), count))
        sequence = trip_sequence(study, seen.fault, relays=near)
        timing = {timer.stage.relay for step in sequence.steps for timer in step.picked_up}
        if timing.isdisjoint(near[count // 2 :]) and _shows(sequence, wrong, seen):
            return sequence
    return trip_sequence(study, seen.fault)


def _outward(study: Study, on: str, *relays: str) -> Iterator[str]:
    """Relays, bus by bus, away from the fault and from these relays."""
    starts = study.element[on].buses if on in study.element else (on,)
    buses = list(dict.fromkeys([*starts, *(study.relay[name].bus for name in relays)]))
    known = set(buses)
    for bus in buses:
        for element in study.elements_at[bus]:
            yield from (relay.id for relay in study.relays_on.get((element.id, bus), ()))
            buses += [other for other in element.buses if other not in known]
            known.update(element.buses)


def _shows(sequence: TripSequence, wrong: StageKey, seen: Witness) -> bool:
    return any(
        step.end_s is not None
        and abs(step.end_s - (seen.event_s or 0.0)) < _SAME_TIME_S
        and any(timer.stage == wrong for timer in step.picked_up)
        for step in sequence.steps
    )
