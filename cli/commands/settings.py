from typing import Any

import click

from ..options import Session, common
from .plan import planning_options, run_planner


@click.command("settings")
@click.argument("study")
@click.option("--blank-only", is_flag=True, help="Fill the blank cells, and keep every other setting.")
@planning_options
@common
def command(session: Session, study: str, **flags: Any) -> int:
    """Propose the pickups, reaches and times of STUDY by the standard's formulas, with a calculation sheet.

    Locked stages are kept, and STUDY itself is never changed.
    """
    from ...planner import settings

    return run_planner(session, study, settings, **flags)
