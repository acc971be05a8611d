from pathlib import Path

import click

from ..options import Session, common


@click.command("import")
@click.argument("network")
@click.option("--out", required=True, metavar="PATH", help="The new study: an .xlsx file or a folder.")
@click.option("--iec", is_flag=True, help="Build in IEC 60909's factors for maximum currents.")
@click.option("--force", is_flag=True, help="Write over what is there.")
@common
def command(session: Session, network: str, out: str, iec: bool, force: bool) -> None:
    """Make a study from NETWORK, a pandapower JSON file, and list what was left out or assumed."""
    from ...loader import import_pandapower, write_study

    if not force:
        session.require_new(Path(out))
    study, remarks = import_pandapower(network, iec=iec)
    write_study(study, out, lang=session.lang)
    lines = [remark.say(session.lang) for remark in remarks]
    for line in () if session.wants_json else lines:
        session.say(line)
    session.done(out, remarks=lines)
