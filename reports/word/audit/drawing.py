"""What the two parts of the coordination diagram share.

They are drawn with the borders of Word tables, so they need no font but the reader's, and can be searched.
"""

from collections.abc import Iterator, Mapping, Sequence

from ....model import Stage
from ....wording import say
from ...audits.phrases import Phrases
from ...tables import figure
from .. import markup, template
from ..document import Document

HAIR, WIRE, BAR = 4, 12, 24  # eighths of a point
BOX: dict[str, int] = dict.fromkeys(("top", "left", "bottom", "right"), HAIR)
_SMALL = '<w:sz w:val="16"/>'


class Drawing:
    def __init__(self, document: Document, words: Phrases) -> None:
        self._words, self._style = words, document.style_id(template.CELL)

    def _say(self, entry: str, /, **values: object) -> str:
        return say(f"audit_report.{entry}", self._words.lang, **values)

    def _table(self, widths: Sequence[int], rows: Sequence[str]) -> str:
        grid = "".join(f'<w:gridCol w:w="{each}"/>' for each in widths)
        sides = "".join(f'<w:{side} w:w="40" w:type="dxa"/>' for side in ("left", "right"))
        # Only the last row lets a page end.
        rows = [*rows[:-1], rows[-1].replace("<w:keepNext/>", "")]
        return (
            f'<w:tbl><w:tblPr><w:tblW w:w="{sum(widths)}" w:type="dxa"/><w:tblLayout w:type="fixed"/>'
            f"<w:tblCellMar>{sides}</w:tblCellMar></w:tblPr><w:tblGrid>{grid}</w:tblGrid>"
            + "".join(f"<w:tr><w:trPr><w:cantSplit/></w:trPr>{row}</w:tr>" for row in rows)
            + '</w:tbl><w:p><w:pPr><w:spacing w:after="0" w:line="160" w:lineRule="exact"/></w:pPr></w:p>'
        )

    def _cell(
        self,
        lines: Sequence[str],
        span: int = 1,
        borders: Mapping[str, int] | None = None,
        *,
        black: bool = False,
        low: bool = False,
    ) -> str:
        """With `low` its text stands at its foot."""
        edges = "".join(
            f'<w:{side} w:val="single" w:sz="{borders[side]}"/>'
            for side in BOX
            if borders and side in borders
        )
        look = f'<w:gridSpan w:val="{span}"/><w:tcBorders>{edges}</w:tcBorders>'
        look += '<w:shd w:val="clear" w:color="auto" w:fill="000000"/>' * black
        look += '<w:vAlign w:val="bottom"/>' * low
        return f"<w:tc><w:tcPr>{look}</w:tcPr>{''.join(lines) or self._line('')}</w:tc>"

    def _line(self, text: str, *, bold: bool = False, centred: bool = False, twips: int = 210) -> str:
        run = markup.run(text).replace("<w:r>", f"<w:r><w:rPr>{'<w:b/>' * bold}{_SMALL}</w:rPr>", 1)
        look = f'<w:spacing w:before="0" w:after="0" w:line="{twips}" w:lineRule="exact"/>'
        look += '<w:jc w:val="center"/>' * centred
        return markup.paragraph(run, self._style, keep=True).replace("</w:pPr>", f"{look}</w:pPr>", 1)

    def _setting(self, stage: Stage) -> str:
        return ", ".join(filter(None, self._parts(stage)))

    def _parts(self, stage: Stage) -> Iterator[str]:
        if not stage.enabled:
            yield self._say("disabled")
            return
        yield self._words.setting(stage)
        if stage.blanks:
            yield self._say("incomplete")
        if stage.function != "unit" and stage.is_directional != stage.is_distance:
            yield self._say("directional" if stage.is_directional else "not_directional")
        if stage.undervoltage_pu is not None or stage.negative_voltage_pu is not None:
            yield self._say("supervised")
        for entry, time_s in (("coupler", stage.coupler_time_s), ("all_sides", stage.all_sides_time_s)):
            if time_s is not None:
                yield self._say(entry, time_s=figure(time_s))
        for each in stage.intertrips:
            yield self._say("intertrip", relays=each.relays, time_s=figure(each.time_s))
        if stage.while_closed:
            yield self._say("while_closed", relay=stage.while_closed)
