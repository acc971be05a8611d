"""One fault's currents and its trip sequence as tables."""

from ...checker.trips.trip_sequence import Step, Tripping, TripSequence
from ...faults import FaultCurrents
from ..tables import Table, worded
from .phrases import Phrases


def currents_table(words: Phrases, result: FaultCurrents) -> Table:
    """The relays that carry current, the most first."""
    rows = []
    for each in sorted(result.relays, key=lambda each: -each.phase_current_a):
        if each.phase_current_a >= 0.5:
            earth = each.earth_current_a >= 0.5
            ways = (
                words.say("forward" if way else "reverse") for way in (each.phase_forward, each.earth_forward)
            )
            phase_ohm, earth_ohm = (
                z and round(z, 3) for z in (each.phase_impedance_ohm, each.earth_impedance_ohm)
            )
            row = each.id, round(each.phase_current_a, 1), next(ways), phase_ohm
            rows.append((*row, round(each.earth_current_a, 1), next(ways) if earth else None, earth_ohm))
    return worded(
        "currents", "relay phase_a direction phase_ohm earth_a direction earth_ohm", rows, words.lang
    )


def sequence_table(words: Phrases, sequence: TripSequence) -> Table:
    rows: list[tuple[float, str]] = []
    for number, step in enumerate(sequence.steps):
        rows += [(step.start_s, text) for text in _state(words, step, sequence.steps[:number])]
        rows += [(step.end_s or 0.0, _trip(words, trip)) for trip in step.trips]
    return worded("sequence", "time_s event", [(round(time_s, 3), text) for time_s, text in rows], words.lang)


def _state(words: Phrases, step: Step, earlier: tuple[Step, ...]) -> list[str]:
    lines = [words.say("fault_current", current_a=round(step.fault_current_a) + 0.0)]
    if dead := tuple(bus for bus in step.dead_buses if not earlier or bus not in earlier[-1].dead_buses):
        lines.append(words.say("go_dead", buses=words.buses(dead, None)))
    for timer in sorted(step.picked_up, key=lambda timer: timer.trips_at_s or 0):
        name = words.named(timer.stage)
        name += "" if timer.measured is None else f" ({words.amount(timer.stage, timer.measured)})"
        if timer.trips_at_s is not None and (timer.trips_at_s > step.start_s or not timer.runs_on):
            due_s = round(timer.trips_at_s, 3)
            lines.append(words.say("runs_on" if timer.runs_on else "picks_up", name=name, due_s=due_s))
    tripped = {trip.relay for each in earlier for trip in each.trips}
    for reset in step.resets:
        if reset.stage.relay not in tripped:
            left_s = round(reset.left_s or 0.0, 3)
            lines.append(
                words.say(
                    "resets_late" if reset.close else "resets", name=words.named(reset.stage), left_s=left_s
                )
            )
    return lines


def _trip(words: Phrases, trip: Tripping) -> str:
    name = words.named(trip.stage) if trip.stage else words.say("breaker_failure", relay=trip.relay)
    breakers = tuple(words.say("breaker", element=element, bus=bus) for element, bus in trip.opens)
    return words.say("opens" if breakers else "opens_nothing", name=name, breakers=breakers)


def sequence_outcome(words: Phrases, sequence: TripSequence) -> list[str]:
    idle = all(step.fault_current_a < 0.5 and not step.trips for step in sequence.steps)
    lines = [
        words.say("cleared", time_s=round(sequence.cleared_s or 0.0, 3))
        if sequence.cleared
        else words.say("no_current" if idle else "never_cleared")
    ]
    if sequence.lost_buses:
        lines.append(words.say("lost", what=words.buses(sequence.lost_buses, sequence.lost_mw)))
    if sequence.excess_buses:
        lines.append(words.say("excess", what=words.buses(sequence.excess_buses, sequence.excess_mw)))
    elif sequence.cleared:
        lines.append(words.say("no_excess"))
    if sequence.missing:
        lines.append(words.sentences([words.say("may_differ"), *sequence.missing]))
    return lines
