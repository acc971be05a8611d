"""Studies at the edge of the format must be planned and set without a fault of ours."""

from dataclasses import replace

import pytest

from relaygraph.checker import audit
from relaygraph.faults import fault_results
from relaygraph.loader import validate_study
from relaygraph.model import EarthingTransformer, Relay, Stage, Switch
from relaygraph.planner import plan, settings
from relaygraph.queries import find_pairs

from .grids import chain, current, edited, times

BASE = chain(0.3, 0.3, 0.3)


def given():
    results = fault_results(BASE, find_pairs(BASE))
    return replace(
        BASE, fault_results=results, lines=tuple(replace(e, x1_ohm=None, x0_ohm=None) for e in BASE.lines)
    )


def other_elements():
    return replace(
        BASE,
        buses=(*BASE.buses, replace(BASE.buses[0], id="S")),
        switches=(Switch(id="tie", from_bus="A", to_bus="S"),),
        earthing_transformers=(EarthingTransformer(id="Z", bus="S", x0_ohm=10, rn_ohm=20),),
        relays=(
            *BASE.relays,
            Relay(id="tie", bus="A", element="tie"),
            Relay(id="Z", bus="S", element="Z"),
            Relay(id="in", bus="A", element="G", faces="bus"),
        ),
        stages=(
            *BASE.stages,
            current("tie", 2, 900, 0.3),
            current("in", 3, 1000, 0.3),
            current("Z", 2, 100, 0.6, function="earth_current", directional=False),
            Stage(relay="CD", function="unit", stage=1),
        ),
    )


STUDIES = {
    "no stages": lambda: replace(BASE, stages=()),
    "a relay without stages": lambda: replace(BASE, stages=BASE.stages[::2]),
    "a disabled stage": lambda: edited(BASE, "BC", enabled=False),
    "a line out of service": lambda: replace(
        BASE, lines=(*BASE.lines[:2], replace(BASE.lines[2], in_service=False))
    ),
    "a dead island": lambda: replace(BASE, lines=(replace(BASE.lines[0], in_service=False), *BASE.lines[1:])),
    "given results": given,
    "other elements": other_elements,
}


@pytest.mark.parametrize("make", [plan, settings])
@pytest.mark.parametrize("name", STUDIES)
def test_the_result_is_a_sound_study_with_the_audit_that_is_claimed(name, make):
    study = STUDIES[name]()
    found = make(study)
    validate_study(found.study)
    assert (found.after, found.gap) == (audit(found.study), 0)
    # These two need delays for wrong trips that no pair test asks for, and for those there is no proof.
    assert found.optimal == (name not in ("a relay without stages", "other elements"))
    assert found.after.summary["none"] == len(found.points) <= found.before.summary["none"]


def test_given_results_are_graded_like_calculated_ones():
    assert times(plan(given()).study) == [0.9, 0.6, 0.3]
