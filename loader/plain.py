"""Clean English tables, without validation. Superseded by the schema-driven reader."""

import csv
import hashlib
import typing
from dataclasses import fields, replace
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from ..model import Options, Study
from ..wording import Text
from .atomic import atomic_path
from .problems import Problem, StudyError

TABLES = {f.name: typing.get_args(f.type)[0] for f in fields(Study) if typing.get_args(f.type)}


class Loaded(NamedTuple):
    study: Study
    warnings: tuple[Problem, ...]


def _parse(kind: Any, cell: str) -> Any:
    if typing.get_origin(kind) is tuple:
        return tuple(cell.replace(";", " ").split())
    kinds = (kind, *typing.get_args(kind))
    if bool in kinds:
        return cell.lower() in ("yes", "true", "1")
    if date in kinds:
        return date.fromisoformat(cell)
    return float(cell) if float in kinds else int(float(cell)) if int in kinds else cell


def _make(cls: Any, row: dict[str, str]) -> Any:
    return cls(**{f.name: _parse(f.type, row[f.name]) for f in fields(cls) if row.get(f.name)})


def read_study(path: Any, *, blank_settings: bool = False) -> Loaded:
    path = Path(path)
    try:
        if path.suffix == ".xlsx":
            from python_calamine import CalamineWorkbook

            book = CalamineWorkbook.from_path(path)
            grids = {n: book.get_sheet_by_name(n).to_python() for n in book.sheet_names}
        else:
            texts = {p.stem: p.read_text("utf-8-sig") for p in path.iterdir() if p.suffix == ".csv"}
            grids = {n: list(csv.reader(t.splitlines(True))) for n, t in texts.items()}
        rows = {n: [dict(zip(g[0], map(str, r), strict=False)) for r in g[1:]] for n, g in grids.items()}
        tables = {n: tuple(_make(c, r) for r in rows.get(n, ())) for n, c in TABLES.items()}
        tables["stages"] = tuple(
            replace(s, time_s=0.0) if s.function == "unit" and s.time_s is None else s
            for s in tables["stages"]
        )
        options = _make(Options, {r["name"]: r["value"] for r in rows.get("options", ())})
    except (OSError, ValueError, TypeError) as error:
        text = Text.of("loader.with_remedy", text=str(error), remedy="")
        raise StudyError([Problem(str(path), None, None, None, None, text)]) from error
    return Loaded(Study(name=path.stem, options=options, **tables), ())


def load_study(path: Any, *, blank_settings: bool = False) -> Study:
    return read_study(path, blank_settings=blank_settings).study


def _cell(v: Any) -> str:
    if isinstance(v, bool):
        return "yes" if v else "no"
    return "" if v is None else ";".join(v) if isinstance(v, tuple) else str(v)


def write_study(study: Study, path: Any, *, lang: str = "en") -> None:
    grids = {
        n: [[f.name for f in fields(c)]]
        + [[_cell(getattr(r, f.name)) for f in fields(c)] for r in getattr(study, n)]
        for n, c in TABLES.items()
    }
    grids["options"] = [["name", "value"]] + [
        [f.name, _cell(getattr(study.options, f.name))] for f in fields(Options)
    ]
    if Path(path).suffix == ".xlsx":
        import xlsxwriter

        with atomic_path(path) as tmp, xlsxwriter.Workbook(tmp, {"strings_to_formulas": False}) as book:
            for name, grid in grids.items():
                sheet = book.add_worksheet(name)
                for i, row in enumerate(grid):
                    sheet.write_row(i, 0, row)
        return
    for name, grid in grids.items():
        with (
            atomic_path(Path(path) / f"{name}.csv") as tmp,
            tmp.open("w", encoding="utf-8-sig", newline="") as f,
        ):
            csv.writer(f).writerows(grid)


def write_template(path: Any, *, lang: str = "en") -> None:
    write_study(Study(), path)


def checksum(study: Study) -> str:
    return hashlib.sha256(repr(replace(study, name="")).encode()).hexdigest()


def validate_study(study: Study) -> None:
    pass


def demo_study() -> Study:
    return load_study(Path(__file__).parent / "demo")
