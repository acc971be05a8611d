from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import click

from ..options import Session, audit_options, common


@click.command("accept")
@click.argument("source", metavar="STUDY")
@click.option("--by", "--approved-by", required=True, metavar="PERSON", help="Who approves the points.")
@click.option(
    "--clause",
    type=click.Choice(["5.2.4", "5.3.2 a", "5.3.3", "7.2.19.3"]),
    help="Only the points of this clause.",
)
@click.option("--reason", help="Default: what the clause allows.")
@click.option("--review-by", type=click.DateTime(["%Y-%m-%d"]), metavar="YYYY-MM-DD", help="When it is due.")
@click.option("--out", metavar="PATH", help="A folder or an .xlsx file for the study with its new register.")
@click.option("--force", is_flag=True, help="Write over what is there.")
@audit_options
@common
def command(
    session: Session,
    source: str,
    by: str,
    clause: str | None,
    reason: str | None,
    review_by: datetime | None,
    out: str | None,
    force: bool,
    **options: Any,
) -> None:
    """Accept into the register every open point that the standard itself allows.

    A stored study's register is changed in the store. Any other study is written anew to --out.
    """
    from ...checker import allowed_entries, audit
    from ...checker.register import point_name
    from ...loader import write_study
    from ...model import InputError
    from ...queries import open_store
    from ...reports.data import plain
    from ...wording import Text

    study, stored = session.study(source), session.revision
    if out:
        session.require_apart(out)
        if not force:
            session.require_new(Path(out))
    elif not stored:
        raise InputError(Text("cli.accept_needs_out"))
    elif source != stored[0]:
        raise InputError(Text.of("cli.accept_latest", name=stored[0]))
    with session.progress() as progress:
        found = audit(study, progress=progress, **options)
    cells = {"clause": clause, "reason": reason, "review_by": review_by and review_by.date()}
    entries = allowed_entries(study, found, approved_by=by, lang=session.lang, **cells)
    if out:
        renewed = {(e.backup, e.primary, e.function, e.stage) for e in entries}
        kept = (e for e in study.accepted if (e.backup, e.primary, e.function, e.stage) not in renewed)
        write_study(replace(study, accepted=(*kept, *entries)), out, lang=session.lang)
    elif stored and entries:
        with open_store(session.store) as store:
            store.accept_all(stored[0], entries, by=by)
    if session.wants_json:
        session.json({"accepted": plain(entries), "written": out})
        return
    for entry in entries:
        session.say(Text.of("store_cli.accepted", point=point_name(entry)))
    if not entries:
        session.say(session.words("none_allowed"))
    if out:
        session.done(out)
