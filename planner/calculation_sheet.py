"""The calculation sheet: every formula that was tried for a setting, and the one that governed."""

from dataclasses import dataclass
from typing import Literal

from ..model import Fault, Stage
from ..model.protection import Function
from ..wording import Text

STAGE_I_FACTORS = {"phase_distance": 0.8, "earth_distance": 0.7}  # tables 3 and 2
Use = Literal["governs", "met", "not_met", "passed_over"]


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
        numbers=formula.format_map({symbol: f"{float(f'{n:.5g}'):g}" for symbol, n in terms.items()}),
        value=round(value, 6),
        bound="most" if most else "least",
        fault=fault,
    )
