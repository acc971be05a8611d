"""From files to a study, with every problem reported together."""

import os
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ..model import Answer, Options, Study
from ..model.questions import FileWarning
from ..wording import Language
from .files.sheet import Sheet
from .ledgers.cross_checks import check_spare_values
from .ledgers.line_sections import gather_sections
from .ledgers.paired_modes import split_paired_modes
from .ledgers.steps import complete_elements, read_transformers
from .notices.layout.finding import find_notices
from .notices.reading import read_notices, settle_notices
from .notices.sel.reading import read_sel_text
from .notices.sel.text import split_off_sel
from .problems import Problem, StudyError
from .questions.answers import read_answers
from .questions.meanings import refuse_unknown_meanings
from .questions.open_questions import open_questions
from .questions.own_sheets import split_off
from .rows.dependent_cells import read_device_settings, read_options, read_stage_values
from .rows.doubts import ask_doubts
from .rows.draft import Draft, Row
from .rows.fault_levels import convert_fault_levels
from .rows.impedances import read_impedances
from .rows.numbered_timers import read_numbered_timers
from .rows.primary_values import convert, keep_ct_ratings
from .rows.references import Ids, resolve_references
from .rows.table_rows import find_decimal_marks, read_rows
from .sheets.origin_sheet import split_off_origin
from .sheets.recognition import recognise
from .sheets.study_files import read_sheets, unread_questions
from .study_format.tables import TABLES
from .unread.sheets import answered_table
from .unread.tables import read_the_rest
from .validation.consistency import validate
from .validation.plausibility import warn_of_blank_ratios, warn_of_implausible
from .writing.study_writer import Grid, study_grids, table_grid


class Loaded(NamedTuple):
    study: Study
    warnings: tuple[Problem, ...]


def read_study(path: str | os.PathLike[str], *, blank_settings: bool = False) -> Loaded:
    """A folder of CSV files or a workbook, with the warnings. Raises `StudyError` if it cannot be used.

    With `blank_settings`, stages may lack their pickups, reaches and times.
    """
    return _read_files(Path(path), Draft(blank_settings))


def read_with_sheet(path: Path, reading_sheet: Path, lang: Language) -> Loaded:
    """As `read_study`, and writes where each value came from."""
    from .writing.reading_sheet import write_reading_sheet

    loaded = _read_files(path, draft := Draft(False))
    write_reading_sheet(draft, loaded.study, reading_sheet, lang)
    return loaded


def load_study(path: str | os.PathLike[str], *, blank_settings: bool = False) -> Study:
    """As `read_study`, without the warnings."""
    return read_study(path, blank_settings=blank_settings).study


def validate_study(study: Study, *, blank_settings: bool = False) -> tuple[Problem, ...]:
    """Hold a study that was built in Python to the rules for files. Gives the warnings, or raises."""
    return read_grids(study_grids(study, "en"), study.name, Draft(blank_settings)).warnings


def read_grids(
    grids: Mapping[str, Grid], name: str, draft: Draft | None = None, beside: Sequence[Sheet] = ()
) -> Loaded:
    """Tables in memory, by name, with the sheets of some files `beside` them.

    A `draft` keeps the rows that were read, even if the study is refused.
    """
    sheets = [Sheet(None, table, rows) for table, rows in grids.items()]
    return read_all_sheets([*sheets, *beside], name, None, draft or Draft(False), [])


def read_answered(path: Path, answers: Sequence[Answer]) -> Loaded:
    """As `read_study`, with these answers besides those in the files."""
    more = [Sheet(None, "answers", table_grid("answers", answers, "en"))] if answers else []
    return _read_files(path, Draft(False), more)


def demo_study() -> Study:
    """The synthetic district that ships with relaygraph."""
    return load_study(Path(__file__).parent / "demo")


def _read_files(path: Path, draft: Draft, more: Sequence[Sheet] = ()) -> Loaded:
    sheets, warnings = read_sheets(path)
    name = path.resolve().name if path.is_dir() else path.stem
    return read_all_sheets([*sheets, *more], name, str(path), draft, warnings)


def read_all_sheets(
    sheets: list[Sheet], name: str, file: str | None, draft: Draft, warnings: list[Problem]
) -> Loaded:
    """`file` is where they came from, and `warnings` are those of getting them."""
    draft.questions += unread_questions(sheets)
    sel_text, sheets = split_off_sel([sheet for sheet in sheets if sheet.rows or not sheet.unread])
    origin, sheets = split_off_origin(sheets, draft.errors)
    own, sheets = split_off(sheets, draft)
    draft.sheets = sheets
    answers = read_answers(draft, own)
    notices, sheets = find_notices(sheets)
    draft.layouts, left = recognise(sheets, draft.errors, draft.warnings, partial(answered_table, draft))
    find_decimal_marks(draft.layouts)
    for layout in draft.layouts:
        # Chinese headings that make sense prove the encoding.
        if layout.sheet.guess and all(heading.text.isascii() for heading in layout.headings):
            draft.warnings.append(layout.sheet.guess)
        draft.rows[layout.table.name] += read_rows(draft, layout)
    gather_sections(draft)
    ids: dict[str, Ids] = {}
    for table in TABLES.values():
        resolve_references(draft, table, draft.rows[table.name], ids)
    read_the_rest(draft, left)
    read_transformers(draft)
    split_paired_modes(draft)
    read_stage_values(draft)
    applied = read_notices(draft, notices)
    read_numbered_timers(draft)
    read_device_settings(draft)
    read_sel_text(draft, sel_text)
    options = read_options(draft)
    read_impedances(draft)
    convert(draft)
    keep_ct_ratings(draft)
    complete_elements(draft)
    settle_notices(draft, applied)
    convert_fault_levels(draft)
    check_spare_values(draft)
    validate(draft, file)
    refuse_unknown_meanings(draft, answers)
    if not draft.errors:
        warn_of_implausible(draft)
        if options.get("ratios") == "rated":
            warn_of_blank_ratios(draft)
    ask_doubts(draft)
    questions = open_questions(draft, own, tuple(answers))
    warned = _in_order(warnings + draft.warnings)
    if draft.errors:
        raise StudyError(_in_order(draft.errors), warned, questions)
    tables = {name: _objects(name, draft.rows[name]) for name, table in TABLES.items() if table.model}
    study = Study(
        name=name,
        options=Options(**options),
        origin=origin,
        warnings=tuple(FileWarning(text=each.text, place=each.place) for each in warned),
        harmless_count=len(set(draft.harmless)) or None,
        **tables | {"questions": questions, "answers": tuple(answers)},
    )
    return Loaded(study, warned)


def _objects(name: str, rows: list[Row]) -> tuple:
    table = TABLES[name]
    for aid in table.aids:
        for row in rows:
            row.pop(aid.name, None)
    return tuple(table.model(**row) for row in rows)


def _in_order(problems: Iterable[Problem]) -> tuple[Problem, ...]:
    distinct = dict.fromkeys(problems)
    return tuple(sorted(distinct, key=lambda each: (each.file or "", each.sheet or "", each.row or 0)))
