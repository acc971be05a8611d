"""Pieces of pages. Users' text goes through here, escaped, and never into Markdown."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from html import escape
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import streamlit as st

from ..checker import Auditor
from ..model import InputError, Study
from ..model.records import Verdict
from ..reports.audits.words import COLOURS
from ..reports.tables import Table, shown
from .workspace import Workspace

STYLE = """<style>
.block-container { padding: 1rem 1.6rem 3rem; }
header[data-testid="stHeader"] { background: none; pointer-events: none; }
header[data-testid="stHeader"] button { pointer-events: auto; }
[data-testid="stSidebarHeader"] { height: 1.6rem; margin: 0; }
[data-testid="stSidebarUserContent"] { padding-bottom: 1rem; }
.st-key-menu button { min-height: 2.1rem; padding: 0 .7rem; }
.st-key-menu button > div { justify-content: flex-start; }
.st-key-status .rg-box { padding: .4rem .5rem; font-size: .85rem; background: #FFF4D6; }
div:has(> .st-key-news:empty) { display: none; }
section[data-testid="stSidebar"] { width: 215px !important; min-width: 215px !important; }
.rg { overflow-wrap: anywhere; margin: 0; }
.rg-box { padding: .55rem .9rem; border-radius: .4rem; white-space: pre-line; }
.rg-good { background: #E6F4EA; } .rg-bad { background: #FCE8E6; } .rg-note { background: #EEF3F9; }
.rg-soft { color: #5A6470; font-size: .9rem; }
.rg-title { font-size: 1.3rem; font-weight: 600; }
table.rg { border-collapse: collapse; width: 100%; font-size: .92rem; overflow-wrap: normal; }
table.rg th, table.rg td { border-bottom: 1px solid #E3E6EA; padding: .25rem .6rem; }
table.rg th, table.rg td { text-align: left; vertical-align: top; }
table.rg th { color: #5A6470; font-weight: 500; }
table.rg tbody th { white-space: nowrap; }
</style>"""


def text(content: str, style: str = "") -> None:
    """`style` is soft, title, or for a box good, bad or note."""
    box = "rg-box" * (style in ("good", "bad", "note"))
    st.html(f'<p class="rg {box} rg-{style}">{escape(content)}</p>')


def headline(verdict: Verdict, label: str, title: str, style: str = "") -> None:
    mark = f'<b style="color:{COLOURS[verdict]}">{escape(label)}</b>'
    st.html(f'<p class="rg rg-{style}" data-verdict="{verdict}">{mark}&ensp;<b>{escape(title)}</b></p>')


def small_table(table: Table, most: int = 30) -> None:
    """As part of the page if it is short, else as a grid that scrolls."""
    if len(table.rows) > most:
        grid(table)
        return
    head = "".join(f"<th>{escape(heading)}</th>" for heading in table.headings)
    rows = "".join(
        "<tr>" + "".join(f"<td>{escape(shown(c))}</td>" for c in row) + "</tr>" for row in table.rows
    )
    content = f"<thead><tr>{head}</tr></thead><tbody>{rows}</tbody>"
    st.html(f'<div style="overflow-x:auto"><table class="rg">{content}</table></div>')


def facts(lines: Iterable[tuple[str, str]]) -> None:
    rows = "".join(f"<tr><th>{escape(label)}</th><td>{escape(content)}</td></tr>" for label, content in lines)
    st.html(f'<table class="rg"><tbody>{rows}</tbody></table>')


def grid(table: Table, **options: Any) -> Any:
    columns: dict[str, Sequence[object]] = {}
    for place, heading in enumerate(table.headings):
        cells = [row[place] for row in table.rows]
        while heading in columns:
            heading += " "
        numbers = all(cell is None or isinstance(cell, int | float) for cell in cells)
        columns[heading] = cells if numbers else [shown(cell) for cell in cells]
    return st.dataframe(columns, hide_index=True, placeholder="", **options)


def download(label: str, name: str, write: Callable[[Path], object], **options: Any) -> None:
    """The file is written when it is asked for."""

    def content() -> bytes:
        with TemporaryDirectory(prefix="relaygraph-") as folder:
            write(path := Path(folder) / name)
            return path.read_bytes()

    st.download_button(label, content, name, on_click="ignore", icon=":material/download:", **options)


@contextmanager
def refusals(space: Workspace) -> Iterator[None]:
    """Bad input is told on the page, and changes nothing."""
    try:
        yield
    except InputError as error:
        text(error.say(space.lang), "bad")


def progress(space: Workspace) -> AbstractContextManager[Callable[[int, int], object]]:
    return space.progress()


def audited(space: Workspace, study: Study) -> Auditor:
    with progress(space) as report:
        return Auditor(study, progress=report)
