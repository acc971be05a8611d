import click

from ..options import Session, common
from ..program import BAD_INPUT


@click.command("validate")
@click.argument("study")
@common
def command(session: Session, study: str) -> int:
    """List every problem and warning of STUDY, each with its sheet, row and column."""
    from pathlib import Path

    from ...loader import StudyError, read_study, validate_study
    from ...loader.problems import listed
    from ...loader.study_format.tables import TABLES

    loaded, problems, refusal = None, (), ""
    try:
        if Path(study).exists():
            loaded, warnings = read_study(study)
        else:
            warnings = validate_study(loaded := session.study(study))
    except StudyError as error:
        problems, warnings, refusal = error.problems, error.warnings, error.say(session.lang, None)
    if loaded and loaded.waivers:
        from ...checker.rule_engine.findings import waivers_by_code

        waivers_by_code(loaded)
    counts = {name: len(getattr(loaded, name)) for name in TABLES if loaded and name != "options"}
    if session.wants_json:
        from ...reports.data import plain

        found = {"problems": problems, "warnings": warnings}
        session.json({"valid": not problems, **plain(found, session.lang), "rows": counts})
    elif not problems:
        for line in [session.words("warnings", count=len(warnings))] * bool(warnings) + listed(
            warnings, session.lang, None
        ):
            session.say(line)
        sizes = tuple(
            f"{TABLES[name].title(session.lang)} {count}" for name, count in counts.items() if count
        )
        session.say(session.words("valid", sizes=sizes))
    if problems:
        session.warn(refusal)
    return BAD_INPUT if problems else 0
