"""A twin of a study with other values wherever its plant is in question. What differs in it is in doubt."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from ..model import EarthingTransformer, Line, Question, Source, Study, Switch, Transformer
from ..model.network import ELEMENT_TABLES, Element
from ..model.plant_questions import PLANT_TABLES, Concerned, Effect, effect_of
from .networks.clocks import CLOCK, clocks_that_matter

_OF_ALL = ("options", "modes")
_STATES = (None, "in_service", "closed", "open_at")
_OTHER = 1.37


def twin(study: Study, ties: Collection[str] = ()) -> Study | None:
    """None if no open question bears on a fault current. `ties` may close, beside those of the modes."""
    clocks, concerned = clocks_that_matter(study, ties), Concerned(study)
    asked: dict[str, list[Question]] = defaultdict(list)
    for question in study.open_questions:
        names = concerned.elements(question.table, None if question.table in _OF_ALL else question.subject)
        if question.column == CLOCK:
            for name in clocks.keys() & names:
                asked[name].append(replace(question, column="uk_hl_pct" if clocks[name] else "uk0_hl_pct"))
        elif _effect(study, question):
            for name in names:
                asked[name].append(question)
    if not asked:
        return None
    tables = {table: list(getattr(study, table)) for table in ELEMENT_TABLES}
    neutrals: list[EarthingTransformer] = []
    for rows in tables.values():
        for place, row in enumerate(rows):
            if questions := asked.get(row.id):
                rows[place] = _changed(study, row, questions)
                if isinstance(row, Transformer) and row.in_service:
                    neutrals += _possible_neutrals(study, row, questions)
    tables["earthing_transformers"] += neutrals
    return replace(study, **{table: tuple(rows) for table, rows in tables.items()})


def _effect(study: Study, question: Question) -> Effect:
    """On the sequence impedances."""
    if question.table not in (None, *_OF_ALL, *PLANT_TABLES):
        return Effect.NOTHING
    return effect_of(question.table, question.column, study.options) & Effect.SEQUENCES


def _changed(study: Study, row: Element, questions: list[Question]) -> Element:
    effects = [_effect(study, each) for each in questions]
    phase, earth = (any(sequence in each for each in effects) for sequence in (Effect.POSITIVE, Effect.ZERO))
    state = any(each.column in _STATES and each.subject == row.id for each in questions)
    if isinstance(row, Switch):
        return replace(row, closed=row.closed != state)
    values: dict[str, Any] = {"in_service": True} if state else {}
    if isinstance(row, Transformer):
        if phase:
            values["sn_mva"] = row.sn_mva / _OTHER
        elif earth:
            for sides in ("hl", "hm", "ml"):
                uk = getattr(row, f"uk0_{sides}_pct") or getattr(row, f"uk_{sides}_pct")
                values[f"uk0_{sides}_pct"] = uk and uk * _OTHER
        return replace(row, **values)
    for column in ("x1_ohm", "weak_x1_ohm", "sn_mva") * phase + ("x0_ohm", "weak_x0_ohm") * earth:
        if value := getattr(row, column, None):
            values[column] = value * _OTHER
    if earth and not row.x0_ohm and not (isinstance(row, Line) and row.x0_ohm is None):
        values["x0_ohm"] = _some_ohm(study, row.buses[0])
    if isinstance(row, Line) and state:
        values["open_at"] = None
    if isinstance(row, Source) and any(each.column == "kind" for each in questions):
        values["current_limit_pu"] = row.current_limit_pu * _OTHER
    return replace(row, **values)


def _some_ohm(study: Study, bus: str) -> float:
    return study.bus[bus].kv ** 2 / 100


def _possible_neutrals(study: Study, row: Transformer, questions: list[Question]) -> list[Any]:
    """Paths to earth that the transformer would give if what is in question were otherwise."""
    columns = {each.column or "vector_group" for each in questions if Effect.ZERO in _effect(study, each)}
    any_side = bool(columns & {"vector_group", "auto"})
    neutral = any(column.endswith("n_ohm") or column.startswith("x0_") for column in columns)
    return [
        EarthingTransformer(id=f"{row.id}\0{bus}", bus=bus, x0_ohm=_some_ohm(study, bus))
        for bus, winding in zip(row.buses, row.windings, strict=True)
        if any_side or (neutral and winding.earthed)
    ]
