"""Brings the sheet's rows into line with the values that the stages end with."""

from dataclasses import replace
from math import isclose

from ...checker.relays.steps import range_of
from ...model import StageKey, Study
from ...wording import Text
from ..calculation_sheet import Calculation, Candidate, judged, meets, setting_column, single
from ..dials import name
from .formulas import Formulas


def on_final_values(study: Study, cell: Calculation) -> Calculation:
    """A row on the relay's own earlier stage is worked out again. One that took a fault study is left out."""
    rows: list[Candidate] = []
    named: list[StageKey] = []
    for row in cell.candidates:
        if not (changed := _changed(study, row)):
            rows.append(row)
            continue
        if again := _again(study, cell, row):
            rows.append(again)
        if not again or row.use == "governs":
            named += changed
    notes = (
        [Text.of("settings.changed_since", stages=tuple(map(name, dict.fromkeys(named))))] if named else []
    )
    return replace(cell, candidates=tuple(rows), notes=(*cell.notes, *notes))


def with_true_governor(study: Study, cell: Calculation) -> Calculation:
    """Where the range or a step has taken the value from the formula that governed, the sheet says so."""
    rows, stage = cell.candidates, study.stage(StageKey(cell.relay, cell.function, cell.stage))
    old = next((row for row in rows if row.use == "governs"), None)
    if not (old and (value := cell.value)) or cell.column != setting_column(stage):
        return cell
    least, most = range_of(study.relay[cell.relay], stage, cell.column)
    if not least <= old.value <= most and not isclose(old.value, value):
        end, rule = min(max(old.value, least), most), Text("settings.range")
        new = single(rule, "", stage, end, most=old.value > most)
        notes = tuple(Text.of(n.key, rule=rule) if n.key == "settings.backup_lost" else n for n in cell.notes)
        cell = replace(cell, notes=notes)
    elif meets(value, old):
        return cell
    else:
        # It was rounded to the other side, for the nearest limit there.
        others = (row for row in rows if row.use == "met" and row.bound != old.bound)
        new = min(others, key=lambda row: abs(row.value - value), default=None)
    rows = [judged(row, value, row is new) for row in rows]
    rows += [judged(new, value, True)] if new and new.rule.key == "settings.range" else []
    return replace(cell, candidates=tuple(rows))


def _changed(study: Study, row: Candidate) -> list[StageKey]:
    return [key for key, value in row.rests_on if not isclose(study.stage(key).setting or 0.0, value)]


def _again(study: Study, cell: Calculation, row: Candidate) -> Candidate | None:
    formula = {"settings.earlier": Formulas.as_sensitive_as, "settings.further": Formulas.further_than}
    if row.rule.key not in formula or cell.value is None:
        return None
    formulas = Formulas(study, study.stage(StageKey(cell.relay, cell.function, cell.stage)), last=True)
    return judged(formula[row.rule.key](formulas, study.stage(row.rests_on[0].stage)), cell.value, False)
