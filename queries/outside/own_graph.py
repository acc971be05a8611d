"""A study from a user's own graph: each query's answer is a sheet for the ordinary loader."""

import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...wording import Text
from ..databases.database import T
from .mapping import GraphMapping, read_mapping
from .reading import reading
from .statement import QueryError, checked
from .values import Answer, literal

if TYPE_CHECKING:
    from ...loader import Loaded, Problem

_FIRST_ROW = 2  # as in a spreadsheet, the columns' names are row 1
_NAMING = ("id", "reference", "function")


def import_graph(
    graph: object,
    mapping: str | os.PathLike[str],
    parameters: Mapping[str, Any] | None = None,
    *,
    blank_settings: bool = False,
) -> "Loaded":
    """The study that the queries in the file `mapping` give, with its warnings, as from `read_study`.

    `graph` is a Neo4j URI, a `py2neo.Graph` or a `Store`, and is only read. `parameters` override the file's.
    """
    from ...loader import StudyError
    from ...loader.files.sheet import Sheet
    from ...loader.reader import read_all_sheets
    from ...loader.rows.draft import Draft

    path = Path(mapping)
    plan = read_mapping(path)
    answers = _answers(graph, plan, path.name, plan.parameters | dict(parameters or {}))
    errors, warnings, sheets = [], [], []
    for table, answer in answers.items():
        if answer.rows:
            errors += _unusable_cells(path.name, table, answer)
            warnings += _null_columns(path.name, table, answer)
            rows = [[_cell(value) for value in row] for row in answer.rows]
            sheets.append(Sheet(path.name, table, [answer.columns, *rows]))
        elif table not in plan.may_be_empty:  # Neo4j answers a mistyped label with no rows
            errors.append(_problem(Text.of("outside.no_rows", table=table), path.name, table))
    if errors:
        raise StudyError(errors, warnings)
    return read_all_sheets(sheets, plan.name, path.name, Draft(blank_settings), warnings)


def _answers(graph: object, plan: GraphMapping, file: str, parameters: dict[str, Any]) -> dict[str, Answer]:
    from ...loader import StudyError

    def each_table(step: Callable[[Any], T], given: dict[str, Any]) -> dict[str, T]:
        done = {}
        for table, query in given.items():
            try:
                done[table] = step(query)
            except QueryError as error:
                raise QueryError(
                    Text.of("outside.in_query", path=file, table=table, text=error.text)
                ) from None
        return done

    statements = each_table(lambda query: checked(query, parameters), plan.queries)
    # A mistyped name would leave the file's own value in force.
    used = {name for each in statements.values() for name in each.parameters}
    if unused := tuple(name for name in parameters if name not in used and name not in plan.parameters):
        raise StudyError([_problem(Text.of("outside.unused_parameter", names=unused), file, None)])
    return reading(graph, lambda run: each_table(run, statements))


def _unusable_cells(file: str, table: str, answer: Answer) -> Iterator["Problem"]:
    """In a spreadsheet a blank may stand for the cell above it, but a null never does."""
    from ...loader.sheets.headings import read_heading
    from ...loader.study_format.tables import TABLES

    form = TABLES[table]
    for index, heading in enumerate(answer.columns):
        found = read_heading(form, heading)
        column = found[0] if found else None
        needed = column is not None and column.name in form.required and column.kind in _NAMING
        for number, row in enumerate(answer.rows, _FIRST_ROW):
            value = row[index]
            if not all(isinstance(each, str | int | float) for each in _items(value)):
                yield _problem(
                    Text.of("outside.not_a_cell"), file, table, number, heading, literal(value)[:80]
                )
            elif needed and not str(_cell(value)).strip():
                yield _problem(Text.of("outside.null"), file, table, number, heading)


def _null_columns(file: str, table: str, answer: Answer) -> Iterator["Problem"]:
    for index, heading in enumerate(answer.columns):
        if all(row[index] is None for row in answer.rows):
            yield _problem(Text.of("outside.all_null"), file, table, None, heading)


def _items(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def _cell(value: Any) -> object:
    return ";".join(map(str, _items(value))) if value is None or isinstance(value, list) else value


def _problem(
    text: Text,
    file: str,
    table: str | None,
    row: int | None = None,
    column: str | None = None,
    value: str | None = None,
) -> "Problem":
    from ...loader import Problem

    return Problem(file, table, row, column, value, text)
