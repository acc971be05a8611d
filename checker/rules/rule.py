"""What a rule is, and what it gives back."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from math import inf
from typing import TYPE_CHECKING, Any, Final, Literal, NamedTuple, TypeVar

from ...model import Stage
from ...wording import Text

if TYPE_CHECKING:
    from .survey import Reading

Level = Literal["mandatory", "advisory"]
MUST: Final = "mandatory"
SHOULD: Final = "advisory"
# Where a clause says only that a setting clears a quantity, 7.1.9 still asks for a factor.
CLEAR = 1.1
# The least reliability factor over the greatest reset ratio (table 4, formula 17).
OVER_LOAD = 1.2 / 0.95


class Outcome(NamedTuple):
    """`value` is held to `least` and `most`. Without a `quantity`, `met` alone is the result.

    A value that is NaN, or that passes while its `reading` has gaps, is unknown. `times` is the
    factor and the amount that the limit is made of, and `names` are the things concerned.
    """

    quantity: "str | Quantity | None" = None
    value: float | None = None
    least: float | None = None
    most: float | None = None
    stage: Stage | None = None
    reading: "Reading | None" = None
    missing: tuple[Text, ...] = ()
    met: bool = True
    strict: bool = False
    times: tuple[float, float] | None = None
    subject: str | None = None
    names: tuple[str, ...] = ()


class Quantity(NamedTuple):
    title: Text
    unit: str


Outcomes = Iterable[Outcome]
Check = TypeVar("Check", bound=Callable[[Any], Outcomes])


@dataclass(frozen=True)
class Rule:
    """`scope` says what it is applied to: the study, a kind of device, or one of `View.scopes`."""

    code: str
    clause: str
    level: Level
    title: Text
    explanation: Text
    scope: str = field(repr=False)
    check: Callable[[Any], Outcomes] = field(repr=False, compare=False)


REGISTERED: dict[str, Rule] = {}


def register(new: Rule) -> None:
    if REGISTERED.setdefault(new.code, new) is not new:
        raise ValueError(f"two rules have the code {new.code}")


def rule(code: str, clause: str, level: Level, scope: str) -> Callable[[Check], Check]:
    """Makes a function the check of a rule, which the catalogues word under its code."""

    def add(check: Check) -> Check:
        title, explanation = Text(f"rules_titles.{code}"), Text(f"rules_explanations.{code}")
        register(Rule(code, clause, level, title, explanation, scope, check))
        return check

    return add


def blank_highest(value: float) -> float:
    """A key that ranks NaN above all numbers: a blank setting may be the greatest."""
    return value if value == value else inf


def lacks(subject: str, column: str, stage: Stage | None = None) -> Outcome:
    return Outcome(stage=stage, missing=(Text.of("rules.no_column", id=subject, column=column),))


def clears(stage: Stage, factor: float, amperes: float, reading: "Reading | None" = None) -> Outcome:
    """The stage's pickup against a current that it must not pick up for."""
    return Outcome(
        "pickup_a", stage.pickup_a, factor * amperes, None, stage, reading, times=(factor, amperes)
    )


def senses(readings: "list[Reading]", limit: float) -> Outcomes:
    """The least of these sensitivities against its limit. Without a fault to sense there is no outcome."""
    if reading := worst(readings, least=True):
        yield Outcome("sensitivity", reading.value, limit, None, reading.stage, reading)


def worst(readings: "list[Reading]", *, least: bool) -> "Reading | None":
    """The extreme reading, which takes on any gap in the others."""
    if len(readings) < 2:
        return readings[0] if readings else None
    known = [reading for reading in readings if reading.value == reading.value] or readings
    found = (min if least else max)(known, key=lambda reading: reading.value)
    gap = next((reading.gap for reading in readings if reading.gap), None)
    return found._replace(gap=gap) if gap and not found.gap else found


def bound_text(least: object, most: object, strict: bool) -> Text:
    """'at least 1.5', 'below 2 s', 'from 3 to 5'. A bound that is None does not apply."""
    if most is None:
        return Text.of("rules.above" if strict else "rules.at_least", limit=least)
    if least is None:
        return Text.of("rules.below" if strict else "rules.at_most", limit=most)
    if least == most:
        return Text.of("rules.exactly", limit=least)
    return Text.of("rules.between", least=least, most=most)
