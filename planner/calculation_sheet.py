"""The calculation sheet: every formula that was tried for a setting, and the one that governed."""

from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from ..checker.relays.steps import enterable
from ..model import Fault, Relay, Stage, StageKey
from ..model.pickling import quickly_pickled
from ..model.protection import Function
from ..wording import Text

STAGE_I_FACTORS = {"phase_distance": 0.8, "earth_distance": 0.7}  # tables 3 and 2
# Lets a value that is exact by the formula stay so, where the last bits would round it on.
SLACK = 5e-6
_TYPED = 1e-6  # a primary value with six decimals
Use = Literal["governs", "met", "not_met", "passed_over"]


class Ground(NamedTuple):
    """Another stage's pickup or reach, as a formula took it."""

    stage: StageKey
    value: float


@quickly_pickled
@dataclass(frozen=True, slots=True, kw_only=True)
class Candidate:
    """`rule` asks for at least, or at most, `value`; `numbers` is its formula with the numbers put in."""

    rule: Text
    clause: str
    formula: str
    numbers: str
    value: float
    bound: Literal["least", "most"]
    use: Use = "met"
    fault: Fault | None = None
    rests_on: tuple[Ground, ...] = field(default=(), compare=False)


@quickly_pickled
@dataclass(frozen=True, slots=True, kw_only=True)
class Calculation:
    """One cell of the stages table. `value` is None where it had to stay blank, as `notes` explain."""

    relay: str
    function: Function
    stage: int
    column: str
    value: float | None
    secondary: float | None = None
    candidates: tuple[Candidate, ...] = ()
    notes: tuple[Text, ...] = ()


def setting_column(stage: Stage) -> str:
    return "reach_ohm" if stage.is_distance else "pickup_a"


def is_as_set(stage: Stage, value: float | None) -> bool:
    """Whether this is the stage's own pickup or reach, but for the rounding of a primary value as typed."""
    return bool(value and stage.setting and abs(value - stage.setting) <= _TYPED)


def is_duller(stage: Stage, was: float | None) -> bool:
    """Whether it sees less than with this pickup or reach."""
    now = stage.setting
    return bool(was and now and was != now and (now < was) == stage.is_distance)


def candidate(
    rule: Text,
    clause: str,
    formula: str,
    value: float,
    *,
    most: bool,
    fault: Fault | None = None,
    **terms: float,
) -> Candidate:
    """`formula` has its symbols in braces, and `terms` their values."""
    return Candidate(
        rule=rule,
        clause=clause,
        formula=formula.replace("{", "").replace("}", ""),
        numbers=formula.format_map({symbol: _figure(n) for symbol, n in terms.items() if symbol in formula}),
        value=round(value, 6),
        bound="most" if most else "least",
        fault=fault,
    )


def _figure(number: float) -> str:
    """Five digits, with no exponent below a million."""
    text = f"{number:.5g}"
    return f"{float(text):g}" if "e" in text else text


def single(rule: Text, clause: str, stage: Stage, value: float, *, most: bool) -> Candidate:
    """A limit that is one number, with no formula. It keeps all its digits."""
    symbol = "Zop" if stage.is_distance else "Iop"
    bound = "most" if most else "least"
    return Candidate(
        rule=rule, clause=clause, formula=symbol, numbers=_figure(value), value=value, bound=bound
    )


def resting_on(limit: Candidate, *stages: Stage) -> Candidate:
    """The limit, marked as true only while these stages keep their values."""
    return replace(limit, rests_on=tuple(Ground(each.key, each.setting or 0.0) for each in stages))


def entered(relay: Relay, stage: Stage, column: str, limit: Candidate) -> float | None:
    """The nearest value that the relay takes and that meets the limit."""
    up = limit.bound == "least"
    return enterable(relay, stage, column, limit.value * (1 - SLACK if up else 1 + SLACK), up=up)


def meets(value: float, limit: Candidate) -> bool:
    slack = 2 * SLACK * limit.value
    return value <= limit.value + slack if limit.bound == "most" else value >= limit.value - slack


def judged(limit: Candidate, value: float, governs: bool) -> Candidate:
    use = "governs" if governs else "met" if meets(value, limit) else "not_met"
    return limit if limit.use in ("passed_over", use) else replace(limit, use=use)
