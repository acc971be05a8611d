"""What a rule is, and the comparisons that many rules share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf
from typing import Any, Final, Literal, NamedTuple, TypeVar

from ...model import Stage
from ...wording import Text
from ..rule_inputs.outcome import Outcome, Outcomes
from ..rule_inputs.readings import Reading, worst
from ..rule_inputs.stage_roles import EARTH, PHASE

Level = Literal["mandatory", "advisory"]
MUST: Final = "mandatory"
SHOULD: Final = "advisory"
# Where a clause says only that a setting clears a quantity, 7.1.9 still asks for a factor.
CLEAR = 1.1
# The least reliability factor over the greatest reset ratio (table 4, formula 17).
OVER_LOAD = 1.2 / 0.95


Check = TypeVar("Check", bound=Callable[[Any], Outcomes])


class Value(NamedTuple):
    """The delay or multiplier (`timed`), else the pickup or reach, of a function's fast or other stages."""

    function: str
    timed: bool
    fast: bool


def settings(*functions: str) -> frozenset[Value]:
    return frozenset(Value(function, False, fast) for function in functions for fast in (False, True))


def fast_settings(*functions: str) -> frozenset[Value]:
    return frozenset(Value(function, False, True) for function in functions)


def delays(*functions: str) -> frozenset[Value]:
    return frozenset(Value(function, True, fast) for function in functions for fast in (False, True))


NO_VALUE = frozenset[Value]()
EVERY_VALUE = settings(*PHASE, *EARTH, "unit") | delays(*PHASE, *EARTH, "unit")


@dataclass(frozen=True)
class Rule:
    """`scope` says what it is applied to: the study, a kind of device, or one of `CheckedRelay.scopes`.

    `ours` marks a rule whose figures are not the standard's. Such a rule is advisory.

    `heeds` are the values of the relay's own stages that its outcomes depend on, as long as the same stages
    are the fast ones. A remedy that moves another is not held to the rule.
    """

    code: str
    clause: str
    level: Level
    title: Text
    explanation: Text
    scope: str = field(repr=False)
    check: Callable[[Any], Outcomes] = field(repr=False, compare=False)
    ours: bool = False
    heeds: frozenset[Value] = field(default=EVERY_VALUE, repr=False)

    def __post_init__(self) -> None:
        if self.ours:
            object.__setattr__(self, "level", SHOULD)


REGISTERED: dict[str, Rule] = {}


def register(new: Rule) -> None:
    if REGISTERED.setdefault(new.code, new) is not new:
        raise ValueError(f"two rules have the code {new.code}")


def rule(
    code: str,
    clause: str,
    level: Level,
    scope: str,
    *,
    ours: bool = False,
    heeds: frozenset[Value] = EVERY_VALUE,
) -> Callable[[Check], Check]:
    """Makes a function the check of a rule, which the catalogues word under its code."""

    def add(check: Check) -> Check:
        title, explanation = Text(f"rules_titles.{code}"), Text(f"rules_explanations.{code}")
        register(Rule(code, clause, level, title, explanation, scope, check, ours, heeds))
        return check

    return add


def blank_highest(value: float) -> float:
    """A key that ranks NaN above all numbers: a blank setting may be the greatest."""
    return value if value == value else inf


def left_blank(subject: str, column: str, stage: Stage | None = None) -> Outcome:
    """For a column of the study's own tables, whose heading may differ from a device's item of that name."""
    return Outcome(stage=stage, missing=(Text.of("rules.blank_column", id=subject, column=column),))


def lacks(subject: str, column: str, stage: Stage | None = None) -> Outcome:
    return Outcome(stage=stage, missing=(Text.of("rules.no_column", id=subject, column=column),))


def clears(stage: Stage, factor: float, amperes: float, reading: Reading | None = None) -> Outcome:
    """The stage's pickup against a current that it must not pick up for."""
    return Outcome(
        "pickup_a", stage.pickup_a, factor * amperes, None, stage, reading, times=(factor, amperes)
    )


def with_our_margin(outcome: Outcome) -> Outcome:
    """For a clause that says only "clear of" or "sensitive to": the factor is ours, and 1 is the clause's."""
    if outcome.missing:
        return outcome
    return outcome._replace(ours=True, firm=outcome.times[1] if outcome.times else 1.0)


def senses(readings: list[Reading], limit: float) -> Outcomes:
    """The least of these sensitivities against its limit. Without a fault to sense there is no outcome."""
    if reading := worst(readings, least=True):
        yield Outcome("sensitivity", reading.value, limit, None, reading.stage, reading)


def bound_text(least: object, most: object, strict: bool) -> Text:
    """'at least 1.5', 'below 2 s', 'from 3 to 5'. A bound that is None does not apply."""
    if most is None:
        return Text.of("rules.above" if strict else "rules.at_least", limit=least)
    if least is None:
        return Text.of("rules.below" if strict else "rules.at_most", limit=most)
    if least == most:
        return Text.of("rules.exactly", limit=least)
    return Text.of("rules.between", least=least, most=most)
