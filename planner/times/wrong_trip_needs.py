"""What the wrong-trip test asks of the dials: that each such stage wait for the trip that resets it."""

from collections.abc import Iterator
from math import isfinite

from ...checker.auditor import Auditor, wrong_trips_of
from ..dials import dial_of
from .needs import Need, Option

# With inverse time the worst fault lies between those examined.
_CURVE_SPARE = 1.0002


def wrong_trip_needs(auditor: Auditor) -> Iterator[Need]:
    """They hold for the sequences as they run now, so audit again what is built on them."""
    study, pairs = auditor.study, auditor.audit.pair
    for trip in wrong_trips_of(auditor):
        checks = pairs[trip.stage.relay, trip.primary].checks
        witness = next(c.witness for c in checks if (c.function, c.stage) == trip.stage[1:])
        if trip.doubt or not (witness and witness.test == "sequence"):
            continue
        exposed = tuple((trip.fault[0], start, end) for _, start, end in trip.stretches)
        for dial, cause, slope in trip.waits:
            if not isfinite(slope):
                # Its cause does not pick up for that fault, so waiting for it would mean nothing.
                continue
            options = ()
            if cause and isfinite(dial):
                curved = bool(study.stage(cause).curve or study.stage(trip.stage).curve)
                offset = dial * _CURVE_SPARE**curved - slope * (dial_of(study.stage(cause)) or 0.0)
                options = (Option(cause, slope, round(offset, 7)),)
            yield Need(trip.stage, trip.primary, options, exposed, wish=next(iter(options), None), raced=True)
