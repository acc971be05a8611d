"""Numbered chapters, and their table of contents."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ....wording import say
from ...tables import Table
from .. import markup, template
from ..document import Document


class Chapter(NamedTuple):
    title: str
    write: Callable[[], None]


def add_chapters(document: Document, chapters: Sequence[Chapter]) -> None:
    """The contents are links that read well as they are: only the page numbers wait for Word."""
    titles = [f"{number}  {each.title}" for number, each in enumerate(chapters, 1)]
    document.heading_on_new_page(say("audit_report.contents", document.lang))
    dots = f'<w:tabs><w:tab w:val="right" w:leader="dot" w:pos="{document.width_twips}"/></w:tabs>'
    for number, title in enumerate(titles, 1):
        link = f'<w:hyperlink w:anchor="chapter_{number}">{markup.run(title)}</w:hyperlink>'
        page = markup.run(page_of(number))
        document.add(_styled(document, template.TEXT, dots, f"{link}<w:r><w:tab/></w:r>{page}"))
    for number, (title, chapter) in enumerate(zip(titles, chapters, strict=True), 1):
        document.add(chapter_heading(document, number, title))
        chapter.write()


def chapter_heading(document: Document, number: int, title: str) -> str:
    mark = f'w:id="{9000 + number}"'  # clear of a template's own bookmarks
    start, end = f'<w:bookmarkStart {mark} w:name="chapter_{number}"/>', f"<w:bookmarkEnd {mark}/>"
    return _styled(document, template.HEADINGS[0], "", start + markup.run(title) + end)


def page_of(number: int) -> markup.Field:
    return markup.Field(f"PAGEREF chapter_{number} \\h")


def _styled(document: Document, style: str, look: str, runs: str) -> str:
    plain = markup.paragraph(runs, document.style_id(style))
    return plain.replace("</w:pPr>", f"{look}</w:pPr>", 1)


def add_table(document: Document, table: Table, widths: Sequence[float] = (), *, titled: bool = True) -> None:
    """A table without rows says so."""
    if titled:
        document.heading(table.title, 2)
    if table.rows:
        document.table(table.headings, table.rows, widths, together=len(table.rows) <= 6)
    else:
        document.paragraph(say("phrases.nothing", document.lang))
