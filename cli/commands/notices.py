from pathlib import Path
from typing import TYPE_CHECKING

import click

from ..letterhead_options import letterhead_options, write_template_option
from ..options import Session, common, region_option, substation_option

if TYPE_CHECKING:
    from ...reports.word.letterhead import Letterhead

_MOST_NAMED = 30


@click.command("notices")
@click.argument("source", metavar="STUDY")
@click.option("--out", required=True, metavar="FOLDER", help="Where to write a .docx for each relay.")
@click.option(
    "--since", metavar="OLD_STUDY", help="Only what has changed, with old values and the order of work."
)
@click.option("--relay", "relays", multiple=True, metavar="ID", help="Only this relay.")
@region_option
@substation_option
@letterhead_options
@write_template_option
@common
def command(
    session: Session,
    source: str,
    out: str,
    since: str | None,
    relays: tuple[str, ...],
    regions: tuple[str, ...],
    substations: tuple[str, ...],
    letterhead: "Letterhead",
) -> None:
    """Write the setting notices of STUDY in Word. A relay with blanks or open questions gets a draft."""
    from ...planner.ordering import Order
    from ...reports.audits.phrases import Phrases
    from ...reports.audits.selection import Scope
    from ...reports.word.notices.order import order_between
    from ...reports.word.notices.writing import chosen_relays, write_notices
    from ...reports.word.standing import unsettled
    from ...wording import Text

    before = None
    if since is not None:
        before = session.study(since, blank_settings=True)
        session.require_apart(out)
    study = session.study(source, blank_settings=True)
    session.require_apart(out)
    scope = Scope(regions, substations)
    scope.require_in(study)
    buses = {bus.id for bus in scope.buses(study)}
    chosen = [relay for relay in chosen_relays(study, before, relays or None) if relay.bus in buses]
    order = order_between(before, study) if before else Order((), False, ())
    paths = write_notices(
        out,
        study,
        before=before,
        order=order.changes,
        order_audited=order.audited,
        unsafe_steps=order.unsafe_steps,
        relays=[relay.id for relay in chosen],
        letterhead=letterhead,
        lang=session.lang,
    )
    drafts = [relay.id for relay in chosen if unsettled(study, relay)]
    removed = sorted(before.relay.keys() - study.relay.keys()) if before else []
    leftovers = sorted({each.name for each in Path(out).glob("*.docx")} - {each.name for each in paths})
    words = Phrases(study, session.lang)
    at_buses = [] if relays else [each.id for each in study.devices if not each.relay and each.bus in buses]
    warnings = {"drafts": drafts, "removed": removed, "at_buses": at_buses, "leftovers": leftovers}
    for entry, names in warnings.items():
        if names:
            warning = Text.of(f"notice.{entry}", count=len(names), names=words.some(names, _MOST_NAMED))
            session.warn(warning.say(session.lang))
    if session.wants_json:
        from ...reports.data import plain

        data = {"written": out, "files": list(map(str, paths)), "drafts": drafts, "removed": removed}
        data |= {"changes": plain(order.changes), "order_audited": order.audited}
        session.json(data | {"unsafe_steps": list(order.unsafe_steps)})
        return
    session.say(Text.of("notice.written", path=out, count=len(paths)))
    if order.unsafe_steps:
        session.say(Text.of("notice.unsafe", steps=order.unsafe_steps))
    elif order.changes:
        session.say(Text("notice.safe" if order.audited else "notice.unaudited"))
