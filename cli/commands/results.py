from dataclasses import replace
from pathlib import Path

import click

from ..options import Session, common


@click.command("results")
@click.argument("source", metavar="STUDY")
@click.option(
    "--out", required=True, metavar="PATH", help="A .csv file for the table alone; else a whole study."
)
@click.option(
    "--positions", type=click.IntRange(2, 1001), default=5, help="Faults along each line. Default: 5."
)
@common
def command(session: Session, source: str, out: str, positions: int) -> None:
    """Export what both relays of each pair measure, as the fault_results table."""
    from ...faults import fault_results
    from ...loader import write_study
    from ...loader.files.grid_writer import csv_bytes
    from ...loader.files.limits import ROWS
    from ...loader.writing.study_writer import table_grid
    from ...queries import find_pairs
    from ...reports.documents.files import write_bytes

    study = session.study(source, blank_settings=True)
    session.require_apart(out)
    pairs = find_pairs(study, store=session.store)
    results = fault_results(study, pairs, positions=positions, most_rows=ROWS - 1)
    if Path(out).suffix.lower() == ".csv":
        write_bytes(out, csv_bytes(table_grid("fault_results", results, session.lang)))
    else:
        write_study(replace(study, fault_results=results), out, lang=session.lang)
    session.done(out, rows=len(results))
