"""Which mandatory rules a relay would break if one of its stages were set otherwise."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...model import Finding, Stage
from ..rule_inputs.checked_device import CheckedDevice
from ..rule_inputs.measurement import TrialMeasurements
from ..rule_inputs.outcome import Outcome
from .findings import Context, broken

# Bounds the size of the arrays.
_AT_ONCE = 1000


class Breach(NamedTuple):
    """`excess` is how far the value lies beyond its limit. The rest is the rule's `Outcome`."""

    finding: Finding
    excess: float
    quantity: object
    least: float | None
    most: float | None
    strict: bool


class Trial(NamedTuple):
    """`consulted` are the relays whose settings the result rests on."""

    breaches: list[Breach]
    consulted: set[str]


def tried(context: Context, stages: Sequence[Stage]) -> Iterator[Trial]:
    """For each of the stages, with all others as the study has them."""
    for start in range(0, len(stages), _AT_ONCE):
        meter = TrialMeasurements(
            context.study, context.plant, context.faults, stages[start : start + _AT_ONCE]
        )
        for checked in meter.relays_checked:
            found = [*broken(context, checked.scopes, checked, checked.id, checked.relay)]
            for placed in checked.devices:
                if checked.in_scope(placed.bus):
                    device, on = placed.device, CheckedDevice(checked, placed)
                    relay = checked.relay if device.relay else None
                    found += broken(context, [f"device.{device.kind}"], on, device.id, relay)
            yield Trial([_breach(*each) for each in found], checked.consulted)
        meter.close()


def _breach(finding: Finding, outcome: Outcome) -> Breach:
    value, least, most = outcome.value or 0.0, outcome.least, outcome.most
    excess = max(0.0, 0.0 if least is None else least - value, 0.0 if most is None else value - most)
    return Breach(finding, excess, outcome.quantity, least, most, outcome.strict)
