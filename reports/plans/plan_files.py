"""Writes a planned study, with the lists that go with it."""

from pathlib import Path

from ...loader import write_study
from ...loader.files.atomic import write_together
from ...loader.files.grid_writer import new_workbook, write_sheet
from ...loader.study_format.tables import TABLES
from ...loader.writing.study_writer import study_grids
from ...planner import Plan
from ...wording import Language
from ..documents.files import tables_csv
from ..documents.workbook import add_table
from .plan_tables import plan_tables

# In every language, since these are the names that the loader passes over.
_LISTS = ("points", "changes", "calculation")


def write_plan(path: Path, plan: Plan, lang: Language = "en") -> None:
    """A workbook if `path` ends in .xlsx, else a folder of CSV files."""
    lists = dict(zip(_LISTS, plan_tables(plan, lang)[1:], strict=False))
    if path.suffix.lower() == ".xlsx":
        with new_workbook(path) as book:
            for name, grid in study_grids(plan.study, lang).items():
                write_sheet(book, TABLES[name].title(lang), grid)
            for name, table in lists.items():
                add_table(book, table._replace(name=name))
        return
    write_study(plan.study, path, lang=lang)
    # An earlier run's calculation sheet would no longer describe these settings.
    stale = {f"{name}.csv": b"" for name in _LISTS if (path / f"{name}.csv").exists()}
    write_together(path, stale | {f"{name}.csv": tables_csv([table]) for name, table in lists.items()})
