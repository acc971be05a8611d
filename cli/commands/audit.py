from typing import Any

import click

from ..letterhead_options import letterhead_options
from ..options import Session, audit_options, common, region_option, strict_option, substation_option

VERDICTS = ("none", "unknown", "partial", "full")


@click.command("audit")
@click.argument("study")
@click.option("--out", metavar="FILE", help="Write a report: .docx, .xlsx, .csv, .json or .html.")
@region_option
@substation_option
@click.option("--kv", "--voltage", "kvs", type=float, multiple=True, help="Only this voltage level.")
@click.option(
    "--verdict", "verdicts", type=click.Choice(VERDICTS), multiple=True, help="List only these pairs."
)
@click.option(
    "--select", multiple=True, metavar="RULE", help="Only these rules: a code, its start, or a clause."
)
@click.option("--ignore", multiple=True, metavar="RULE", help="Not these rules.")
@click.option(
    "--all",
    "everything",
    is_flag=True,
    help="List every point, finding and clearing time, the passed rules too.",
)
@click.option(
    "--top", type=click.IntRange(0), default=10, help="How many points and findings to print. Default: 10."
)
@letterhead_options
@strict_option
@audit_options
@common
def command(session: Session, study: str, **flags: Any) -> int:
    """Check every pair and every rule of STUDY, and print the worst first.

    The exit status is that of the chosen regions, substations and voltages, whatever --verdict lists.

    A stored study's audit is kept in the store. With other options, --select or --ignore it is kept as a
    trial, which leaves the team's verdicts alone.
    """
    from ..auditing import run_audit

    return run_audit(session, session.study(study), **flags)
