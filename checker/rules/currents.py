"""What the rules of phase and earth current stages share."""

from collections.abc import Callable
from math import inf, nan

import numpy as np

from ...faults.circuit import Floats
from ...faults.grid import Grid
from ...faults.phasors import FaultFlow
from ...model import Stage
from ...wording import Text
from ..stages import PICKUP
from . import gauges, sites
from .places import Calculated
from .rule import OVER_LOAD, Outcome, Outcomes, clears, lacks, worst
from .survey import Gauge, Sample, Site
from .view import View

# Tables 1 and 4, for a stage without delay.
INSTANT_FACTOR = 1.3
# Common practice; the standard sets no figure.
_LEAST_LENGTH_PCT = 15
_HALVINGS = 17


def stays_inside(view: View, gauge: Gauge, site: Site = sites.outside) -> Outcomes:
    """Stage I against the greatest current of a fault that is not its own."""
    if (reading := worst(view.read(site, gauge), least=False)) and reading.stage:
        amperes = reading.value * (reading.stage.pickup_a or nan)
        yield clears(reading.stage, INSTANT_FACTOR, amperes, reading)


def lacks_outage(view: View, *, earthed: bool) -> Outcomes:
    """Stage I must be set with the other circuit out (7.2.11.6 a), or out and earthed (7.2.1.4 b)."""
    study, own = view.study, view.element.id
    if not study.modes or study.options.outages is not None or study.fault_results:
        return
    others = [name for name, _, _ in view.network.coupled.get(own, ())] if earthed else view.parallel_lines
    modes = [mode for mode in study.modes if own not in mode.out + mode.earthed]
    out = {name for mode in modes for name in mode.earthed + (() if earthed else mode.out)}
    lines = tuple(name for name in dict.fromkeys(others) if study.element[name].in_service)
    if lines and out.isdisjoint(lines):
        yield Outcome(
            missing=(Text.of("rules.no_earthed_mode" if earthed else "rules.no_out_mode", lines=lines),)
        )


def clears_load(view: View, stages: list[Stage]) -> Outcomes:
    """The lowest of these stages against the line's greatest load."""
    if stages:
        stage, load_a = min(stages, key=lambda stage: stage.pickup_a or 0), view.line.max_load_a
        yield lacks(view.line.id, "max_load_a", stage) if load_a is None else clears(stage, OVER_LOAD, load_a)


def _reach_pct(sample: Sample) -> Floats:
    """How far from the relay the stages first fail to pick up. `bound` is 1 for a relay at `to_bus`."""
    places, backward = sample.places, sample.bound > 0
    assert isinstance(places, Calculated)
    coefficients = places.coefficients(sample.cases)

    def ratio(share: Floats) -> Floats:
        seen = FaultFlow(coefficients, sample.type, np.where(backward, 1 - share, share)).at(0)
        return sample.table.ratio(seen, sample.which).max(0)

    low = np.zeros(len(backward))
    first, last = ratio(low), ratio(low + 1)
    for halving in range(1, _HALVINGS + 1):
        low = low + 0.5**halving * (ratio(low + 0.5**halving) >= PICKUP)
    _, start, end = places.grid.span_places[:, places.spans(sample.cases)]
    reach = np.where(backward, 1 - end, start) + (end - start) * low * (first >= PICKUP)
    return np.select([last >= PICKUP, last < PICKUP], [100, (100 * reach).round(2)], nan)


def length_gauge(function: str) -> Gauge:
    types = gauges.EARTH_FAULTS if function == "earth_current" else ("2ph",)

    def backward(view: View) -> float:
        return float(view.relay.bus != view.line.from_bus)

    return Gauge(_reach_pct, types, True, True, lambda view: view.fast(function), backward)


def protected_length(view: View, function: str, gauge: Gauge) -> Outcomes:
    if not (stages := view.fast(function)):
        return
    if not isinstance(view.survey.faults, Grid):
        yield Outcome(stage=stages[0], missing=(Text("rules.needs_impedances"),))
    elif reading := worst(view.read(sites.spans, gauge), least=True):
        share = reading.value / 100
        at = round(share if view.relay.bus == view.line.from_bus else 1 - share, 4)
        yield Outcome(
            "length_pct", reading.value, _LEAST_LENGTH_PCT, None, reading.stage, reading._replace(at=at)
        )


def supervised(view: View) -> list[Stage]:
    return [s for s in view.of("phase_current") if s.undervoltage_pu or s.negative_voltage_pu]


def voltage_ranges(
    under_pu: tuple[float, float], negative_pu: tuple[float, float]
) -> Callable[[View], Outcomes]:
    def check(view: View) -> Outcomes:
        for stage in supervised(view):
            if stage.undervoltage_pu:
                yield Outcome("undervoltage_pu", stage.undervoltage_pu, *under_pu, stage)
            if stage.negative_voltage_pu:
                yield Outcome("negative_voltage_pu", stage.negative_voltage_pu, *negative_pu, stage)

    return check


def voltage_releases(view: View) -> Outcomes:
    """At the element's end, the voltage elements against the current element that they release."""
    for stage in supervised(view):
        current, three, two, negative = (
            worst(view.read(sites.far_ends, gauge), least=gauge.least)
            for gauge in (
                gauges.LEAST_PHASE_A,
                gauges.MOST_VOLTAGE_PU,
                gauges.MOST_TWO_PHASE_PU,
                gauges.LEAST_NEGATIVE_PU,
            )
        )
        if not (current and three and two and negative):
            continue
        if three.gap:
            yield Outcome(stage=stage, missing=(Text.of("checker.no_voltages", relay=view.id),))
            continue
        under = stage.undervoltage_pu or 0.0
        balanced, unbalanced = (under / each.value if each.value else under and inf for each in (three, two))
        unbalanced = max(unbalanced, negative.value / (stage.negative_voltage_pu or inf))
        value, reading = (balanced, three) if balanced <= unbalanced else (unbalanced, two)
        yield Outcome(
            "voltage_sensitivity", value, current.value / (stage.pickup_a or nan), None, stage, reading
        )
