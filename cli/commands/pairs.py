import click

from ..options import Session, common


@click.command("pairs")
@click.argument("study")
@common
def command(session: Session, study: str) -> None:
    """List each backup of STUDY with its primaries (5.2.2)."""
    from ...queries import find_pairs
    from ...reports.tables import worded

    pairs = find_pairs(session.study(study, blank_settings=True), store=session.store)
    if session.wants_json:
        session.json(
            {"pairs": [{"backup": p.backup, "primary": p.primary, "behind": p.behind} for p in pairs]}
        )
    else:
        rows = [(p.backup, p.primary, session.words("behind") if p.behind else "") for p in pairs]
        session.table(worded("all_pairs", "backup primary remarks", rows, session.lang))
