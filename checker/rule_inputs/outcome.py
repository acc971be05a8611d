"""What a rule gives back: a value against its limit, or what it lacks."""

from collections.abc import Iterable
from typing import NamedTuple

from ...model import Stage
from ...wording import Text
from .readings import Reading


class Outcome(NamedTuple):
    """`value` is held to `least` and `most`. Without a `quantity`, `met` alone is the result.

    A value that is NaN, or that passes while its `reading` has gaps, is unknown. `times` is the
    factor and the amount that the limit is made of, and `names` are the things concerned.

    `ours` says that the limit is not the standard's, so that missing it is only advisory. `firm` is
    then what the clause itself demands, such as a sensitivity of 1: to miss that too has the rule's level.
    `advisory` lowers the level of this outcome alone, `clause` replaces the rule's, and `notes` are appended.
    """

    quantity: "str | Quantity | None" = None
    value: float | None = None
    least: float | None = None
    most: float | None = None
    stage: Stage | None = None
    reading: Reading | None = None
    missing: tuple[Text, ...] = ()
    met: bool = True
    strict: bool = False
    times: tuple[float, float] | None = None
    subject: str | None = None
    names: tuple[str, ...] = ()
    ours: bool = False
    firm: float | None = None
    advisory: bool = False
    clause: str | None = None
    notes: tuple[Text, ...] = ()


class Quantity(NamedTuple):
    title: Text
    unit: str


Outcomes = Iterable[Outcome]
