"""The figures in a finding's sentence."""

import pytest

from relaygraph.checker.rule_engine.sentences import sentence
from relaygraph.checker.rule_inputs.outcome import Outcome, Quantity
from relaygraph.checker.rules import RULES
from relaygraph.wording import Text


@pytest.mark.parametrize(("ratio", "shown"), [(12.5, "12.50"), (5e8, "infinite")])
def test_the_sensitivity_to_a_fault_at_no_volts_is_infinite(ratio, shown):
    outcome = Outcome("outside_sensitivity", ratio, None, 1.0, strict=True)
    said = sentence(
        RULES["ED09"], outcome, Quantity(Text("rules.outside_sensitivity"), ""), "mandatory", met=False
    )
    assert f"is {shown};" in str(said)
