"""What the wrong-trip test asks: that each such stage wait for the trip that resets it, or not pick up."""

from collections.abc import Iterable, Iterator
from math import isfinite

from ...checker import Auditor
from ...checker.for_planner import wrong_trips_of
from ...checker.relays.figures import measure
from ...checker.wrong_trips.searches.evidence import WrongTrip
from ...model import Study
from ..dials import dial_of
from .needs import Need, Option, Range

# With inverse time the worst fault lies between those examined.
_CURVE_SPARE = 1.0002
_PAST = 1.0001


def telling_trips(auditor: Auditor) -> Iterator[WrongTrip]:
    """The wrong trips of the checks that the pair tests pass."""
    for trip in wrong_trips_of(auditor):
        checks = auditor.audit.pair[trip.stage.relay, trip.primary].checks
        witness = next(c.witness for c in checks if (c.function, c.stage) == trip.stage[1:])
        if witness and witness.test == "sequence":
            yield trip


def wrong_trip_needs(study: Study, trips: Iterable[WrongTrip]) -> Iterator[Need]:
    """They hold for the sequences as they run now, so audit again what is built on them."""
    for trip in (each for each in trips if not each.doubt):
        stage = study.stage(trip.stage)
        exposed = tuple((trip.fault[0], start, end) for _, start, end in trip.stretches)
        seen = measure(stage, trip.most_ratio)
        blind = Range(stage.key, high=seen / _PAST) if stage.is_distance else Range(stage.key, seen * _PAST)
        unless = () if blind.has(stage.setting or 0.0) else (blind,)
        for dial, cause, slope in trip.waits:
            if not isfinite(slope):
                # Its cause does not pick up for that fault, so waiting for it would mean nothing.
                continue
            options = ()
            if cause and isfinite(dial):
                curved = bool(study.stage(cause).curve or stage.curve)
                offset = dial * _CURVE_SPARE**curved - slope * (dial_of(study.stage(cause)) or 0.0)
                options = (Option(cause, slope, round(offset, 7)),)
            yield Need(trip.stage, trip.primary, options, exposed, wishes=options, raced=True, unless=unless)
