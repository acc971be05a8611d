"""Reads the `questions` table, and joins it with what was asked while the other tables were read."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, cached_property

from ...model import Answer, Question
from ...model.network import ELEMENT_TABLES
from ...model.questions import still_open
from ..rows.draft import Draft, Row
from ..rows.references import Ids
from ..sheets.headings import Layout, read_heading
from ..spelling import stage_number
from ..study_format.tables import TABLES
from .own_sheets import QUESTIONS, text_rows

# The tables in which a question's subject is sought, where that is not the question's own.
_SUBJECTS = {None: "subjects", "stages": "relays", "couplings": "lines", "device_settings": "subjects"}
_NAMED = ("buses", "relays", "devices", *ELEMENT_TABLES)


def open_questions(draft: Draft, layouts: list[Layout], answers: tuple[Answer, ...]) -> tuple[Question, ...]:
    book = _Book(draft)
    kept = [each for layout in layouts if layout.table is QUESTIONS for each in book.read(layout)]
    # A blank that was filled in for the user is an assumption, and must not pass for supplied when reread.
    asked = (replace(q, kind="assumed") if book.is_supplied(q) else q for q in draft.questions)
    # A written study keeps a question that its values raise again.
    again = {each for each in draft.questions if each.reason == "implausible"}
    kept = [each for each in kept if each not in again]
    distinct = {(question, question.place): question for question in map(book.widened, (*kept, *asked))}
    return still_open(distinct.values(), answers)


class _Book:
    def __init__(self, draft: Draft) -> None:
        self._draft, self._ids = draft, cache(lambda target: Ids(draft, target))
        self._stages: dict[tuple[object, ...], Row] | None = None

    def read(self, layout: Layout) -> Iterator[Question]:
        for row in text_rows(layout):
            self._read_words(row)
            if not row.failed:
                self._find_subject(row)
                if not self.is_supplied(question := Question(**row)):
                    yield question

    def _read_words(self, row: Row) -> None:
        for column in QUESTIONS.columns:
            name = column.name
            if name in QUESTIONS.required and name not in row:
                self._draft.refuse(row, name, "blank")
            elif name in row and (column.words or name == "stage"):
                with self._draft.reading(row, name, row.cell(name)):
                    row[name] = column.words.read(row[name]) if column.words else stage_number(row[name])
        table = TABLES.get(row.get("table", ""))
        if table and "column" in row and (found := read_heading(table, row["column"])):
            row["column"] = found[0].name

    def _find_subject(self, row: Row) -> None:
        table = row.get("table")
        if "subject" not in row or not (table in _NAMED or table in _SUBJECTS):
            return
        if found := self._ids("subjects" if table == "devices" else _SUBJECTS.get(table, table)).find(
            row["subject"]
        ):
            row["subject"] = found
        else:
            self._draft.warn(row, "subject", "question_of_nothing")

    def widened(self, question: Question) -> Question:
        """A length changes no fault by itself, but it does where impedances were worked out from it."""
        if (question.table, question.column) != ("lines", "length_km") or not self._by_length:
            return question
        used = question.subject is None or question.subject in self._by_length
        return replace(question, column=None) if used else question

    @cached_property
    def _by_length(self) -> set[str | None]:
        rows = (each.row for each in self._draft.waiting if each.number.scale.per_km)
        return {row.get("id") or row.get("line_a") for row in rows}

    def is_supplied(self, question: Question) -> bool:
        """Whether the cell that was missing now has a value."""
        table = TABLES.get(question.table or "")
        if (
            question.kind != "missing"
            or not table
            or table.defaults.get(question.column or "", 0) is not None
        ):
            return False
        return question.column in (self._row(question) or ())

    def _row(self, question: Question) -> Row | None:
        if question.table != "stages":
            return self._ids(question.table).rows.get(question.subject or "")
        if self._stages is None:
            rows = self._draft.rows["stages"]
            self._stages = {tuple(map(row.get, TABLES["stages"].key)): row for row in rows}
        return self._stages.get((question.subject, question.function, question.stage))
