"""Which elements a question concerns, and what its column can change."""

import re
from collections import defaultdict
from collections.abc import Iterator
from enum import Flag, auto

from .network import ELEMENT_TABLES
from .records import Options
from .study import Study

PLANT_TABLES = ("buses", "couplings", *ELEMENT_TABLES)
LOADS = ("max_load_a", "thermal_limit_a", "capacitive_current_a", "max_load_mva")
_FOR_RULES = ("length_km", *LOADS, "collector", "withstand_pu", "traction")
# These order the points, or bound what the planner may choose.
_FOR_NO_CHECK = re.compile(
    r"region|load_mw|priority|locked|pending|pickup_taps_a|\w+_(resolution|floor)\w*|(pickup|reach)_ceiling_\w+"
    r"|(least|greatest)_\w+"
)
_ZERO_ONLY = re.compile(r"(weak_)?[rxz]0m?_\w+|uk0_\w+|(\w\w_)?[rx]n_ohm|(start|end)_[ab]")
_POSITIVE_ONLY = re.compile(r"(weak_)?[rxz]1_ohm|current_limit_pu")


class Effect(Flag):
    """`POSITIVE` and `ZERO` are the sequence impedances. `READINGS` is what relays measure of any fault,
    through a phase shift or an outage, while the buses' fault levels stay."""

    NOTHING = 0
    RULES = auto()
    POSITIVE = auto()
    ZERO = auto()
    READINGS = auto()
    SEQUENCES = POSITIVE | ZERO


def serves_no_check(column: str | None) -> bool:
    """Of any table."""
    return bool(_FOR_NO_CHECK.fullmatch(column or ""))


def effect_of(table: str | None, column: str | None, options: Options) -> Effect:
    """Of a table of plant. A column that is not named here may change every fault that passes its element."""
    column = column or ""
    if serves_no_check(column):
        return Effect.NOTHING
    if column in _FOR_RULES or (table, column) == ("lines", "kind"):
        return Effect.RULES
    if column in ("hv_kv", "mv_kv", "lv_kv"):
        return Effect.RULES | Effect.SEQUENCES if options.ratios == "rated" else Effect.RULES
    if column in ("vector_group", "auto", "same_tower"):
        return Effect.ZERO | Effect.READINGS
    if table in ("couplings", "earthing_transformers") or _ZERO_ONLY.fullmatch(column):
        return Effect.ZERO
    # A transformer's blank zero-sequence values follow its others, so those are not among these.
    return Effect.POSITIVE if _POSITIVE_ONLY.fullmatch(column) else Effect.SEQUENCES


class Concerned:
    """Finds the elements that a question is about, in service or not."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._at_bus: dict[str, list[str]] = defaultdict(list)
        for element in study.element.values():
            for bus in element.buses:
                self._at_bus[bus].append(element.id)

    def elements(self, table: str | None, subject: str | None) -> Iterator[str]:
        """Without a `table`, the subject may be an element or a bus."""
        study = self._study
        if subject is None and table == "couplings":
            yield from (line for each in study.couplings for line in (each.line_a, each.line_b))
        elif subject is None:
            yield from (e.id for e in getattr(study, table)) if table in ELEMENT_TABLES else study.element
        elif table != "buses" and subject in study.element:
            yield subject
        elif table in (None, "buses"):
            yield from self._at_bus.get(subject, ())
