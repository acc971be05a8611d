from typing import TYPE_CHECKING

import click

from ..letterhead_options import letterhead_options, write_template_option
from ..options import Session, common, cores, region_option, substation_option

if TYPE_CHECKING:
    from ...reports.word.letterhead import Letterhead


@click.command("book")
@click.argument("source", metavar="STUDY")
@click.option("--out", required=True, metavar="FILE.docx", help="The book.")
@click.option("--propose", is_flag=True, help="Of the values that 'settings' proposes, with their formulas.")
@region_option
@substation_option
@letterhead_options
@write_template_option
@common
def command(
    session: Session,
    source: str,
    out: str,
    propose: bool,
    regions: tuple[str, ...],
    substations: tuple[str, ...],
    letterhead: "Letterhead",
) -> None:
    """Write the calculation book of STUDY in Word, by substation and bay."""
    from ...planner import settings
    from ...reports import write_book
    from ...reports.audits.selection import Scope
    from ...reports.documents.files import require_suffix
    from ...reports.word.audit.volumes import MOST_RELAYS
    from ...wording import say

    require_suffix(out, (".docx",))
    study = session.study(source, blank_settings=True)
    session.require_apart(out)
    scope = Scope(regions, substations)
    scope.require_in(study)
    if (
        scope == Scope()
        and len(study.relays) > MOST_RELAYS
        and any(bus.substation or bus.region for bus in study.buses)
    ):
        session.warn(say("book.large", session.lang, count=len(study.relays)))
    plan = settings(study, lang=session.lang) if propose else None
    with session.progress() as progress:
        write_book(
            out,
            plan.study if plan else study,
            plan=plan,
            letterhead=letterhead,
            lang=session.lang,
            jobs=cores(),
            progress=progress,
            scope=scope,
        )
    if plan:
        session.warn(say("book.proposed", session.lang))
    session.done(out)
