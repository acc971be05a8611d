"""What the rules of phase and earth current stages share."""

from collections.abc import Callable
from math import inf, nan

import numpy as np

from ...faults.batch import Grid
from ...model import Stage
from ...model.arrays import Floats
from ...wording import Text
from ..relays.characteristics import PICKUP
from ..relays.transformer_clauses import INSTANT_FACTOR
from ..rule_inputs import fault_locations, fault_quantities
from ..rule_inputs.checked_relay import CheckedRelay, Location
from ..rule_inputs.fault_cases import CalculatedCases
from ..rule_inputs.outcome import Outcome, Outcomes
from ..rule_inputs.readings import FaultQuantity, FaultSample, worst
from .rule import OVER_LOAD, clears, left_blank

# Ours: the standard sets no figure.
LEAST_LENGTH_PCT = 15
_HALVINGS = 17


def stays_inside(
    checked: CheckedRelay, quantity: FaultQuantity, location: Location = fault_locations.outside
) -> Outcomes:
    """Stage I against the greatest current of a fault that is not its own."""
    if (reading := worst(checked.read(location, quantity), least=False)) and reading.stage:
        amperes = reading.value * (reading.stage.pickup_a or nan)
        yield clears(reading.stage, INSTANT_FACTOR, amperes, reading)


def lacks_outage(checked: CheckedRelay, *, earthed: bool) -> Outcomes:
    """Stage I must be set with the other circuit out (7.2.11.6 a), or out and earthed (7.2.1.4 b)."""
    study, own = checked.study, checked.element.id
    if not study.modes or study.options.outages is not None or study.fault_results:
        return
    others = (
        [name for name, _, _ in checked.plant.coupled.get(own, ())] if earthed else checked.parallel_lines
    )
    modes = [mode for mode in study.modes if own not in mode.out + mode.earthed]
    out = {name for mode in modes for name in mode.earthed + (() if earthed else mode.out)}
    lines = tuple(name for name in dict.fromkeys(others) if study.element[name].in_service)
    if lines and out.isdisjoint(lines):
        yield Outcome(
            missing=(Text.of("rules.no_earthed_mode" if earthed else "rules.no_out_mode", lines=lines),)
        )


def clears_load(checked: CheckedRelay, stages: list[Stage]) -> Outcomes:
    """The lowest of these stages against the line's greatest load."""
    if stages:
        stage, load_a = min(stages, key=lambda stage: stage.pickup_a or 0), checked.line.max_load_a
        yield (
            left_blank(checked.line.id, "max_load_a", stage)
            if load_a is None
            else clears(stage, OVER_LOAD, load_a)
        )


def _reach_pct(sample: FaultSample) -> Floats:
    """How far from the relay the stages first fail to pick up. `bound` is 1 for a relay at `to_bus`."""
    solved, back = sample.solved, sample.bound > 0
    assert isinstance(solved, CalculatedCases)
    tracks = solved.of_cases(sample.cases)

    def ratio(share: Floats) -> Floats:
        seen = tracks.seen(sample.type, np.where(back, 1 - share, share))
        return sample.table.ratio(seen, sample.which).max(0)

    low = np.zeros(len(back))
    first, last = ratio(low), ratio(low + 1)
    for halving in range(1, _HALVINGS + 1):
        low = low + 0.5**halving * (ratio(low + 0.5**halving) >= PICKUP)
    _, start, end = solved.grid.span_places[:, solved.spans(sample.cases)]
    reach = np.where(back, 1 - end, start) + (end - start) * low * (first >= PICKUP)
    return np.select([last >= PICKUP, last < PICKUP], [100, (100 * reach).round(2)], nan)


def backward(checked: CheckedRelay) -> float:
    return float(checked.relay.bus != checked.line.from_bus)


def length_quantity(function: str) -> FaultQuantity:
    types = fault_quantities.EARTH_FAULTS if function == "earth_current" else ("2ph",)
    return FaultQuantity(_reach_pct, types, True, True, lambda checked: checked.fast(function), backward)


def protected_length(checked: CheckedRelay, function: str, quantity: FaultQuantity) -> Outcomes:
    if not (stages := checked.fast(function)):
        return
    if not isinstance(checked.meter.faults, Grid):
        yield Outcome(stage=stages[0], missing=(Text("rules.needs_impedances"),))
    elif reading := worst(checked.read(fault_locations.spans, quantity), least=True):
        share = reading.value / 100
        at = round(share if checked.relay.bus == checked.line.from_bus else 1 - share, 4)
        yield Outcome(
            "length_pct", reading.value, LEAST_LENGTH_PCT, None, reading.stage, reading._replace(at=at)
        )


def supervised(checked: CheckedRelay) -> list[Stage]:
    return [s for s in checked.of("phase_current") if s.undervoltage_pu or s.negative_voltage_pu]


def voltage_ranges(
    under_pu: tuple[float, float], negative_pu: tuple[float, float]
) -> Callable[[CheckedRelay], Outcomes]:
    def check(checked: CheckedRelay) -> Outcomes:
        for stage in supervised(checked):
            if stage.undervoltage_pu:
                yield Outcome("undervoltage_pu", stage.undervoltage_pu, *under_pu, stage)
            if stage.negative_voltage_pu:
                yield Outcome("negative_voltage_pu", stage.negative_voltage_pu, *negative_pu, stage)

    return check


def voltage_releases(checked: CheckedRelay) -> Outcomes:
    """At the element's end, the voltage elements against the current element that they release."""
    for stage in supervised(checked):
        current, three, two, negative = (
            worst(checked.read(fault_locations.far_ends, quantity), least=quantity.least)
            for quantity in (
                fault_quantities.LEAST_PHASE_A,
                fault_quantities.MOST_VOLTAGE_PU,
                fault_quantities.MOST_TWO_PHASE_PU,
                fault_quantities.LEAST_NEGATIVE_PU,
            )
        )
        if not (current and three and two and negative):
            continue
        if three.gap:
            yield Outcome(stage=stage, missing=(Text.of("checker.no_voltages", relay=checked.id),))
            continue
        under = stage.undervoltage_pu or 0.0
        balanced, unbalanced = (under / each.value if each.value else under and inf for each in (three, two))
        unbalanced = max(unbalanced, negative.value / (stage.negative_voltage_pu or inf))
        value, reading = (balanced, three) if balanced <= unbalanced else (unbalanced, two)
        yield Outcome(
            "voltage_sensitivity", value, current.value / (stage.pickup_a or nan), None, stage, reading
        )
