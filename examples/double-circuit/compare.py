"""Prints how much of circuit II the instantaneous earth stages cover reliably, beside the paper's figures."""

from pathlib import Path

from scipy.optimize import brentq

from relaygraph.faults import calculate
from relaygraph.loader import load_study
from relaygraph.model import Fault, Study

SENSITIVITY = 1.3
PAPER_PERCENT = {("before", "P3"): 28, ("before", "P4"): 47, ("after", "P3"): 80, ("after", "P4"): 86}


def coverage_percent(study: Study, relay: str) -> float:
    """From the relay to where a single-phase fault gives 1.3 times the lowest instantaneous pickup."""
    pickup_a = min(stage.pickup_a for stage in study.stages_of[relay] if stage.time_s == 0)

    def surplus_a(at: float) -> float:
        currents = calculate(study, Fault(on="II", at=at, type="1ph", mode="double")).relays
        return next(each.earth_current_a for each in currents if each.id == relay) - SENSITIVITY * pickup_a

    at = brentq(surplus_a, 0, 1)
    return 100 * (at if study.relay[relay].bus == "A" else 1 - at)


if __name__ == "__main__":
    for (scheme, relay), paper in PAPER_PERCENT.items():
        ours = coverage_percent(load_study(Path(__file__).with_name(scheme)), relay)
        print(f"{scheme} {relay}: {ours:.1f} % (paper: {paper} %)")
