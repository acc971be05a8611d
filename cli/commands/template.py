from pathlib import Path

import click

from ..options import Session, common


@click.command("template")
@click.argument("path", required=False)
@click.option("--out", metavar="PATH", help="The same as PATH.")
@click.option("--force", is_flag=True, help="Write over what is there.")
@common
def command(session: Session, path: str | None, out: str | None, force: bool) -> None:
    """Write an empty study: a workbook with notes and drop-down lists, or a folder of CSV files.

    PATH is study.xlsx by default.
    """
    from ...loader import write_template

    path = path or out or "study.xlsx"
    if not force:
        session.require_new(Path(path))
    write_template(path, lang=session.lang)
    session.done(path)
