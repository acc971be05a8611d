"""The usual range of each value, for a study that is being read and for one that is being imported."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from math import sqrt
from typing import Any, Generic, NamedTuple, TypeVar

from ...model import Question, Study
from ...model.network import LUMPED_KINDS
from ..study_format.ledger_tables import LINE_X1_OHM_PER_KM
from ..study_format.tables import TABLES

R = TypeVar("R", bound=Mapping[str, Any])

# The usual range of a column, in its own unit.
_USUAL = {
    "buses": {"kv": (0.2, 1100), "load_mw": (0, 5000)},
    "lines": {"length_km": (0, 1000)},
    "transformers": {"sn_mva": (0.02, 2000), **{f"uk_{sides}_pct": (1, 80) for sides in ("hl", "hm", "ml")}},
    "relays": {"ct_ratio": (1, 10_000), "clearing_time_s": (0.02, 0.3)},
    "stages": {"time_s": (0, 20), "tms": (0.01, 15), "reach_ohm": (0.01, 2000), "undervoltage_pu": (0.1, 1),
               "negative_voltage_pu": (0.01, 0.5), **{f"time{n}_s": (0, 20) for n in (1, 2, 3)}},
}  # fmt: skip
_OHM_PER_KM = {"x1_ohm": LINE_X1_OHM_PER_KM, "r1_ohm": (0, 5), "x0_ohm": (0.03, 6), "r0_ohm": (0, 15)}
_MOST_FAULT_KA = 300  # a source beyond this was more likely given per unit
_PICKUP_A = {"phase_current": (15, 100_000), "earth_current": (5, 100_000)}
# The usual ranges are wide, so this far beyond one is an order of magnitude from any real value.
_FAR = 5
# Fewer lines than this may well all be 1 km long.
_MANY_LINES = 10
_LONGEST_KM = 400


class Ranged(NamedTuple, Generic[R]):
    """A value of a row, with its usual range."""

    table: str
    row: R
    column: str
    value: float
    usual: tuple[float, float]
    unit: str

    @property
    def is_far(self) -> bool:
        return bool(self.value) and not self.usual[0] / _FAR <= self.value <= self.usual[1] * _FAR

    @property
    def about(self) -> dict[str, Any]:
        """As fields of a `Question`. A voltage or a ratio puts in doubt the values that it converts."""
        alone = None if self.column in ("kv", "base_kv", "ct_ratio", "vt_ratio") else self.column
        amount = f"{self.value:.4g} {self.unit}"
        return {"column": alone, "item": f"{self.column} = {amount}", "value": amount}


def unusual(tables: Mapping[str, Sequence[R]]) -> Iterator[Ranged[R]]:
    """Rows leave out their blanks."""
    return (each for each in _ranged(tables) if not each.usual[0] <= each.value <= each.usual[1])


def far_values(study: Study) -> Iterator[Question]:
    """The questions that reading this study from files would raise, which then stand in for these."""
    tables = {name: [*map(_cells, getattr(study, name))] for name in (*_USUAL, "sources")}
    for each in (each for each in unusual(tables) if each.is_far):
        yield Question(table=each.table, subject=each.row["id"], reason="implausible", **each.about)


def has_stand_in_lengths(lines: Sequence[Mapping[str, Any]]) -> bool:
    """Programs that know no lengths give each line 1 km, and its whole impedance."""
    lines = _along_a_length(lines)
    too_much = sum(row.get("x1_ohm", 0) > LINE_X1_OHM_PER_KM[1] for row in lines)
    return (
        len(lines) >= _MANY_LINES
        and all(row["length_km"] == 1 for row in lines)
        and 2 * too_much > len(lines)
    )


def _along_a_length(lines: Sequence[R]) -> list[R]:
    return [row for row in lines if row.get("length_km") and row.get("kind") not in LUMPED_KINDS]


def _cells(row: Any) -> dict[str, Any]:
    return {field.name: value for field in fields(row) if (value := getattr(row, field.name)) is not None}


def _ranged(tables: Mapping[str, Sequence[R]]) -> Iterator[Ranged[R]]:
    for table, columns in _USUAL.items():
        for column, usual in columns.items():
            unit = TABLES[table].column[column].unit * (column != "ct_ratio")
            for row in tables[table]:
                if column in row and row.get("enabled", True):
                    yield Ranged(table, row, column, row[column], usual, unit)
    unmeasured = has_stand_in_lengths(tables["lines"])
    for row in _along_a_length(tables["lines"]):
        for column, usual in _OHM_PER_KM.items():
            if column in row and unmeasured:
                yield Ranged("lines", row, column, row[column], (0, usual[1] * _LONGEST_KM), "Ω")
            elif column in row:
                yield Ranged("lines", row, column, row[column] / row["length_km"], usual, "Ω/km")
    for row in tables["stages"]:
        if "pickup_a" in row and row.get("enabled", True) and row["function"] in _PICKUP_A:
            yield Ranged("stages", row, "pickup_a", row["pickup_a"], _PICKUP_A[row["function"]], "A")
    kv = {row["id"]: row["kv"] for row in tables["buses"]}
    for row in (row for row in tables["buses"] if "base_kv" in row):
        yield Ranged("buses", row, "base_kv", row["base_kv"], (row["kv"] * 0.8, row["kv"] * 1.2), "kV")
    for row in (row for row in tables["relays"] if "vt_ratio" in row):
        usual = kv[row["bus"]] * 4, kv[row["bus"]] * 20
        yield Ranged("relays", row, "vt_ratio", row["vt_ratio"], usual, "")
    for row in (row for row in tables["sources"] if "x1_ohm" in row):
        least_ohm = kv[row["bus"]] / sqrt(3) / _MOST_FAULT_KA
        yield Ranged("sources", row, "x1_ohm", row["x1_ohm"], (float(f"{least_ohm:.1g}"), 100_000), "Ω")
