from pathlib import Path
from typing import TYPE_CHECKING

import click

from ..options import Session, common
from ..program import BAD_INPUT

if TYPE_CHECKING:
    from ...loader import Loaded, Problem
    from ...model import Study


@click.command("validate")
@click.argument("study")
@click.option("--answers", metavar="FILE", help="Write the open questions, to be answered: .xlsx or .csv.")
@click.option("--reading", metavar="FILE", help="Write each value taken, with its cell: .xlsx or .csv.")
@common
def command(session: Session, study: str, answers: str | None, reading: str | None) -> int:
    """List every problem, warning and open question of STUDY, each with its sheet, row and column."""
    from ...loader import StudyError
    from ...loader.study_format.tables import TABLES
    from ...loader.writing.answers_table import write_answers
    from ...model import Study

    _require_places(Path(study), answers, reading)
    try:
        (loaded, warnings), refusal = _read(session, study, reading), None
    except StudyError as error:
        # An answer may be just what a refused study lacks.
        loaded, warnings, refusal, reading = Study(questions=error.questions), error.warnings, error, None
    if loaded.waivers:
        from ...checker.rule_engine.waivers import waivers_by_code

        waivers_by_code(loaded)
    if refusal:
        session.warn(refusal.say(session.lang, None))
    answers = answers if not refusal or refusal.questions else None
    if answers:
        write_answers(loaded.open_questions, loaded.answers, Path(answers), session.lang)
    counts = {name: len(getattr(loaded, name)) for name in TABLES if not refusal and name != "options"}
    written = [path for path in (reading, answers) if path]
    if session.wants_json:
        from ...reports.data import plain, reading_data

        found = plain({"problems": refusal.problems if refusal else (), "warnings": warnings}, session.lang)
        read = reading_data(loaded, loaded.open_questions, session.lang)
        session.json({"valid": not refusal, **read, **found, "rows": counts, "written": written})
    else:
        _print(session, loaded, () if refusal else warnings, counts)
        for path in written:
            session.done(path)
        if answers and loaded.open_questions:
            from ...wording import Text

            session.say(Text("doubts.how_to_answer"))
    return BAD_INPUT if refusal else 0


def _require_places(source: Path, answers: str | None, reading: str | None) -> None:
    from ...loader.writing.answers_table import require_table_suffix
    from ...loader.writing.reading_sheet import may_lie_in_study
    from ...model import InputError
    from ...wording import Text

    taken = [source.resolve()]
    for path in filter(None, (answers, reading)):
        require_table_suffix(Path(path))
        if Path(path).resolve() in taken:
            raise InputError(Text.of("doubts.place_taken", path=path))
        taken.append(Path(path).resolve())
    if reading and not source.exists():
        raise InputError(Text("doubts.needs_files"))
    if reading and taken[-1].is_relative_to(taken[0]) and not may_lie_in_study(Path(reading)):
        raise InputError(Text.of("doubts.inside_study", path=reading))


def _read(session: Session, source: str, reading: str | None) -> "Loaded":
    from ...loader import Loaded, read_study, validate_study
    from ...loader.reader import read_with_sheet

    if reading:
        return read_with_sheet(Path(source), Path(reading), session.lang)
    if Path(source).exists():
        return read_study(source)
    study = session.study(source)
    return Loaded(study, validate_study(study))


def _print(session: Session, study: "Study", warnings: "tuple[Problem, ...]", counts: dict[str, int]) -> None:
    from ...loader.problems import listed
    from ...loader.study_format.tables import TABLES
    from ...reports.audits.phrases import Phrases
    from ...wording import Text
    from ..question_text import print_questions

    if warnings:
        session.say(session.words("warnings", count=len(warnings)))
    for line in listed(warnings, session.lang, None):
        session.say(line)
    print_questions(session, Phrases(study, session.lang), study.open_questions, None)
    if study.harmless_count:
        session.say(Text.of("doubts.harmless", count=study.harmless_count))
    if counts:
        sizes = tuple(f"{TABLES[name].title(session.lang)} {n}" for name, n in counts.items() if n)
        session.say(session.words("valid", sizes=sizes))
    if counts and study.open_questions:
        session.say(Text.of("doubts.still_open", count=len(study.open_questions)), style="bold")
