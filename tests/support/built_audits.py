"""An audit with wrong trips, built by hand for tests of what shows or keeps it.

In the case `4-induced-3i0`, a fault on AB induces 644 A in CD, whose ends trip at 0.6 s; RA needs 1.2 s.
The pair RC over RB and the uncleared faults are made up, to fill the lists.
"""

from relaygraph.loader import load_study
from relaygraph.model import Audit, Check, Fault, PairResult, Reading, StageKey, Witness
from relaygraph.model.audit import Clearing, Uncleared, WrongTripTest
from support import ROOT

VERDICT_CASES = ROOT / "tests" / "regressions" / "verdicts"
INDUCED = VERDICT_CASES / "4-induced-3i0"
FAULT = Fault(on="AB", at=0.9, type="1ph", mode="strong")


def _reading(relay, current_a, time_s):
    stage = StageKey(relay, "earth_current", 3)
    return Reading(
        stage=stage, measured=current_a, time_s=time_s, phase_current_a=None, earth_current_a=current_a
    )


def distant(backup, primary="RA"):
    seen = Witness(
        fault=FAULT, test="sequence", backup=_reading(backup, 644.0, 0.6), primary=_reading("RA", 2658.0, 1.2),
        branch_factor=None, compared=644.0, limit=708.4, factor=1.1, event_s=0.6, left_s=0.0,
    )  # fmt: skip
    check = Check(
        function="earth_current", stage=3, verdict="none", clause="5.3.1", margin_s=-0.6, witness=seen
    )
    return PairResult(backup=backup, primary=primary, verdict="none", checks=(check,), distant=True)


def built():
    """The study and its audit."""
    on_be = Fault(on="BE", at=1.0, mode="weak")
    test = WrongTripTest(
        modes="every",
        places=8,
        clearing=(
            Clearing(fault=FAULT, time_s=1.2),
            Clearing(fault=Fault(on="E", mode="weak"), time_s=None),
        ),
        uncleared=(
            Uncleared(fault=on_be, failed_relay="RB"),
            Uncleared(fault=Fault(on="E", mode="weak")),
            Uncleared(fault=on_be, failed_relay="RA"),
        ),
    )
    neighbours = PairResult(backup="RA", primary="RB", verdict="full")
    pairs = neighbours, distant("RC"), distant("RD"), distant("RC", "RB")
    return load_study(INDUCED), Audit(pairs=pairs, wrong_trip_test=test)
