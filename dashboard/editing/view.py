"""Some rows of a table as the browser's grid holds them, and the way back from what is typed there."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ...loader.study_format.tables import TABLES
from ...wording import Language, say
from .tables import FIRST_ROW, Mark, Tables, cell_text

# The grid colours only the columns that cannot be edited. So a cell has a sign and a word before its value,
# and its problem stands in a tinted column of its row.
ERROR, WARNING = "✖", "⚠️"
NUMBER, PROBLEM = "#", "!"

_LABEL = re.compile(f"^(?:{ERROR}|{WARNING})(?:[^▶]*▶)?")

Signs = dict[tuple[str, str], str]


def signs(marks: Iterable[Mark], table: str, columns: Sequence[str], lang: Language) -> Signs:
    """By row key and column. The row's number has the worst sign, and `PROBLEM` the words, errors first."""
    found: Signs = {}
    for problem, is_error, row in sorted(marks, key=lambda each: not each.is_error):
        if not row or problem.sheet != table:
            continue
        for column in {NUMBER, problem.column or NUMBER} & {NUMBER, *columns}:
            found.setdefault((row, column), ERROR if is_error else WARNING)
        words = problem.text.say(lang)
        if own := TABLES[table].column.get(problem.column or ""):
            words = say("phrases.labelled", lang, label=own.heading(lang), text=words)
        found[row, PROBLEM] = f"{found.get((row, PROBLEM), '')} {words}".strip()
    return found


class View:
    """The grid reports all that was typed since it was drawn, so each report undoes the one before."""

    def __init__(
        self,
        tables: Tables,
        table: str,
        keys: Sequence[str],
        columns: Sequence[str],
        marked: Signs,
        lang: Language,
    ) -> None:
        self.table, self.keys, self.marked = table, keys, marked
        self._touched: list[str] = []
        self._before: dict[str, dict[str, str] | None] = {}
        rows = tables.rows(table)
        numbers = {key: number for number, key in enumerate(rows, FIRST_ROW)}

        def text(key: str, column: str) -> str:
            if column == PROBLEM:
                return marked.get((key, PROBLEM), "")
            plain = (
                str(numbers[key])
                if column == NUMBER
                else cell_text(table, column, rows[key].get(column, ""), lang)
            )
            if not (sign := marked.get((key, column))):
                return plain
            word = say("editing.error" if sign == ERROR else "editing.warning", lang)
            return f"{sign} {plain}" if column == NUMBER else f"{sign} {word} ▶ {plain}"

        own = [NUMBER, PROBLEM] if any((key, PROBLEM) in marked for key in keys) else [NUMBER]
        self.cells = {column: [text(key, column) for key in keys] for column in (*own, *columns)}

    def take(self, tables: Tables, typed: Mapping[str, Any]) -> None:
        """`typed` is the state of Streamlit's data editor."""
        # Only its own rows, since another tab may be editing the same draft.
        edits = tables.edits.setdefault(self.table, {})
        for key in self._touched:
            edits.pop(key, None)
            if key in self._before:
                edits[key] = self._before[key]
        self._before = dict(edits)
        for place, cells in typed.get("edited_rows", {}).items():
            tables.set(self.table, self.keys[int(place)], self._plain(cells))
        for place in typed.get("deleted_rows", ()):
            tables.delete(self.table, self.keys[int(place)])
        tables.add(self.table, map(self._plain, typed.get("added_rows", ())))
        self._touched = [
            key for key in {*edits, *self._before} if edits.get(key, {}) != self._before.get(key, {})
        ]

    def _plain(self, cells: Mapping[str, object]) -> dict[str, str]:
        return {
            column: _LABEL.sub("", ("" if cell is None else str(cell)).strip()).strip()
            for column, cell in cells.items()
            if column in self.cells and column not in (NUMBER, PROBLEM)
        }
