"""Builds one Word document on a template. Whatever it is given stays text."""

import os
from collections.abc import Sequence
from io import BytesIO
from typing import Any

from ...wording import Language, Text, say
from ..documents.files import write_bytes
from ..tables import shown
from . import markup, template
from .letterhead import Letterhead
from .markup import Strong

__all__ = ["Document", "Strong"]

SIGNERS = ("calculated", "checked", "reviewed", "approved")
_SIGNATURE_TWIPS = 560
_POINT_EMU = 12700


class Document:
    """Text may be a string or a `Text`; a cell may also be a number, None or `Strong`.

    `file` is the python-docx document, and `add` takes Word's XML, for what the methods do not cover.
    """

    def __init__(
        self,
        letterhead: Letterhead,
        title: str | Text,
        lang: Language = "en",
        *,
        landscape: bool = False,
        substation: str = "",
        relay: str = "",
    ) -> None:
        self.lang: Language = lang
        self.file: Any = template.opened(letterhead.template, lang)
        page = self.file.sections[-1]
        if landscape and page.page_width < page.page_height:
            page.orientation, page.page_width, page.page_height = 1, page.page_height, page.page_width
        self.width_twips: int = page.page_width.twips - page.left_margin.twips - page.right_margin.twips
        values = {
            "organisation": letterhead.organisation,
            "number": letterhead.number,
            "date": letterhead.date,
        }
        values |= {"title": self._said(title), "substation": substation, "relay": relay}
        place, used = template.fill(self.file, values, letterhead.template)
        self._place = place if place is not None else self.file.add_paragraph()._p
        self._own_signatures = "signatures" in used
        self._gap: Any = None
        self._styles: dict[str, str] = {}
        self.file.core_properties.title = markup.printable(values["title"])[:255]
        for name, style in (("organisation", "Subtitle"), ("title", "Title"), ("number", "Footer")):
            if values[name] and name not in used:
                self.paragraph(values[name], style=style)
        self._date = "" if "date" in used else letterhead.date

    def subtitle(self, *parts: str) -> None:
        """Beneath it stands the date, unless the template has a place for that."""
        if text := " · ".join(filter(None, parts)):
            self.paragraph(text, style="Subtitle")
        if self._date:
            self.paragraph(self._date, style="Footer")

    def _said(self, cell: object) -> str:
        return (
            cell if isinstance(cell, str) else cell.say(self.lang) if isinstance(cell, Text) else shown(cell)
        )

    def style_id(self, name: str) -> str:
        if name not in self._styles:
            self._styles[name] = self.file.styles[name].style_id
        return self._styles[name]

    def add(self, xml: str) -> None:
        for element in template.elements(xml):
            self._place.addprevious(element)

    def heading(self, text: str | Text, level: int = 1) -> None:
        """`level` is 1, 2 or 3."""
        self.paragraph(text, style=template.HEADINGS[level - 1])

    def paragraph(
        self, text: str | Text, *, bold: bool = False, style: str = template.TEXT, keep: bool = False
    ) -> None:
        """With `keep` it stays on the page of what follows."""
        self.add(markup.paragraph(markup.run(self._said(text), bold=bold), self.style_id(style), keep=keep))

    def note(self, text: str | Text, *, keep: bool = False) -> None:
        """A paragraph in the tables' small type."""
        self.paragraph(text, style=template.CELL, keep=keep)

    def table(
        self,
        headings: Sequence[object],
        rows: Sequence[Sequence[object]],
        widths: Sequence[float] = (),
        *,
        together: bool = False,
        height_twips: int = 0,
        leads: bool = False,
    ) -> None:
        """Headings are repeated on each page. `widths` are shares, which by default follow the text.

        If it `leads`, its last rows stay with what follows, so that signatures never stand alone on a page.
        """
        cells = [[self._said(cell) for cell in row] for row in ([headings, *rows] if headings else rows)]
        if not cells:
            return
        count = max(map(len, cells))
        cells = [row + [""] * (count - len(row)) for row in cells]
        widths = widths or markup.natural_widths(cells)
        twips = markup.fitted([int(self.width_twips * each / sum(widths)) for each in widths], cells)
        styles = self.style_id(template.GRID), self.style_id(template.CELL)
        xml = markup.table(
            cells, twips, styles, headed=bool(headings), together=together, height=height_twips, leads=leads
        )
        # Word joins tables that touch.
        gap = '<w:spacing w:after="0" w:line="100" w:lineRule="exact"/>'
        self.add(f"{xml}<w:p><w:pPr>{'<w:keepNext/>' * leads}{gap}</w:pPr></w:p>")
        self._gap = self._place.getprevious()

    def fields(self, pairs: Sequence[tuple[str | Text, object]]) -> None:
        """Labelled values, two to a row."""
        cells = [cell for label, value in pairs for cell in (Strong(self._said(label)), value)]
        rows = [cells[n : n + 4] for n in range(0, len(cells), 4)]
        self.table((), rows, (2, 3) * min(len(pairs), 2), together=True)

    def picture(self, png: bytes, share: float = 1.0) -> None:
        """`share` is its part of the text's width."""
        from docx.shared import Twips

        paragraph = self.file.add_paragraph()
        paragraph.alignment = 1
        paragraph.add_run().add_picture(BytesIO(png), width=Twips(int(self.width_twips * share)))
        self._place.addprevious(paragraph._p)

    def heading_on_new_page(self, text: str | Text) -> None:
        """The gap after a table goes: after one that just fills a page, it would take the next for itself."""
        if self._ends_in_gap():
            self._gap.getparent().remove(self._gap)
        heading = markup.paragraph(markup.run(self._said(text)), self.style_id(template.HEADINGS[0]))
        self.add(heading.replace("</w:pPr>", "<w:pageBreakBefore/></w:pPr>", 1))

    def _ends_in_gap(self) -> bool:
        return self._gap is not None and self._place.getprevious() is self._gap

    def signatures(self, *rows: Sequence[str]) -> None:
        """Boxes to sign in, labelled by entries of the `word` catalogue, unless the template has its own."""
        if not self._own_signatures:
            labels = [[say(f"word.{each}", self.lang) for each in row] for row in rows or [SIGNERS]]
            shares = [1] * max(map(len, labels))
            self.table((), labels, shares, together=True, height_twips=_SIGNATURE_TWIPS)

    def content(self) -> bytes:
        """The finished file: nothing can be added afterwards."""
        if self._ends_in_gap():
            # Word wants a paragraph after a last table. If it turns the page, the last row goes with it.
            self._gap.pPr.spacing_line = _POINT_EMU
            for paragraph in self._gap.getprevious().xpath("w:tr[last()]//w:p"):
                paragraph.get_or_add_pPr().keepNext_val = True
        if self._place.getparent() is not None and not self._place.xpath("w:pPr/w:sectPr"):
            self._place.getparent().remove(self._place)
        self.file.save(content := BytesIO())
        return content.getvalue()

    def save(self, path: str | os.PathLike[str]) -> None:
        write_bytes(path, self.content())
