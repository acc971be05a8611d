"""Paragraphs and tables as Word's XML: python-docx takes seconds over a long table, cell by cell."""

import re
from collections.abc import Sequence
from html import escape
from unicodedata import east_asian_width

NAMESPACE = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LEADING_ROWS = 3
_WORD = re.compile(r"[!-,.-~]+")  # a line may break at a hyphen, and between Chinese characters
_LONG_LIST = re.compile(r"(?:[!-,.-~]{1,40}、){6,}")
_MARGIN_TWIPS, _LETTER_TWIPS, _LONGEST_WORD = 70, 120, 11
_MOST_UNSPLIT = 500  # characters in a cell. Word cuts off a row that may not split and is taller than a page.
_BREAK = '</w:t><w:br/><w:t xml:space="preserve">'


class Strong(str):
    """A cell in bold."""

    __slots__ = ()


class Field(str):
    """A cell that Word fills in. The text is the field's code, which is ours and never a user's."""

    __slots__ = ()


def printable(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)


def run(text: str, *, bold: bool = False) -> str:
    if isinstance(text, Field):
        return field(text, "")
    look = "<w:rPr><w:b/></w:rPr>" if bold or isinstance(text, Strong) else ""
    words = escape(printable(text), quote=False).replace("\n", _BREAK)
    return f'<w:r>{look}<w:t xml:space="preserve">{words}</w:t></w:r>'


def field(code: str, shown: str = "1") -> str:
    """`code` is ours, never a user's."""
    return f'<w:fldSimple w:instr="{escape(code)}">{run(shown)}</w:fldSimple>'


def paragraph(runs: str, style: str, *, keep: bool = False) -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{escape(style)}"/>{"<w:keepNext/>" * keep}</w:pPr>{runs}</w:p>'


def natural_widths(rows: Sequence[Sequence[str]]) -> list[float]:
    """Short columns get all that they need, and long ones share the rest."""
    longest = [max(map(_length, column)) for column in zip(*rows[:300], strict=True)]
    return [3 + min(each, 14) + min(max(each - 14, 0), 90) * 0.4 for each in longest]


def fitted(twips: Sequence[int], rows: Sequence[Sequence[str]]) -> list[int]:
    """Widens each column that would break a word, at the cost of those that have room."""
    least = []
    for column in zip(*rows[:300], strict=True):
        words = (word for text in column if not isinstance(text, Field) for word in _WORD.findall(text))
        least.append(2 * _MARGIN_TWIPS + _LETTER_TWIPS * min(max(map(len, words), default=2), _LONGEST_WORD))
    spare = [have - need for have, need in zip(twips, least, strict=True)]
    if sum(spare) <= 0:
        return list(twips)
    share = sum(spare) / sum(each for each in spare if each > 0)
    return [need + int(max(each, 0) * share) for need, each in zip(least, spare, strict=True)]


def _breakable(text: str) -> str:
    """LibreOffice takes 'L1、L2、L3' for one word, and would cut a long one inside a name."""
    if "、" not in text:
        return text
    return type(text)(_LONG_LIST.sub(lambda found: found[0].replace("、", "、 "), text))


def _length(text: str) -> int:
    return len(text) if text.isascii() else sum(1 + (east_asian_width(each) in "WF") for each in text)


def table(
    rows: Sequence[Sequence[str]],
    twips: Sequence[int],
    styles: tuple[str, str],
    *,
    headed: bool,
    together: bool = False,
    height: int = 0,
    leads: bool = False,
) -> str:
    """`styles` are the table's and its text's. A heading row is repeated on every page."""
    grid = "".join(f'<w:gridCol w:w="{each}"/>' for each in twips)
    sides = "".join(f'<w:{side} w:w="{_MARGIN_TWIPS}" w:type="dxa"/>' for side in ("left", "right"))
    parts = [
        f'<w:tbl><w:tblPr><w:tblStyle w:val="{escape(styles[0])}"/><w:tblW w:w="{sum(twips)}" w:type="dxa"/>'
        f'<w:jc w:val="center"/><w:tblLayout w:type="fixed"/><w:tblCellMar>{sides}</w:tblCellMar></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>"
    ]
    tall = f'<w:trHeight w:val="{height}"/>' if height else ""
    for n, row in enumerate(rows):
        head = headed and n == 0
        keep = head or (together and n < len(rows) - 1) or (leads and n >= len(rows) - _LEADING_ROWS)
        shade = '<w:shd w:val="clear" w:color="auto" w:fill="E7E6E6"/>' * head
        whole = "<w:cantSplit/>" * (max(map(len, row)) <= _MOST_UNSPLIT)
        parts.append(f"<w:tr><w:trPr>{whole}{tall}{'<w:tblHeader/>' * head}</w:trPr>")
        parts += (
            f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{shade}<w:vAlign w:val="center"/></w:tcPr>'
            f"{paragraph(run(_breakable(text), bold=head), styles[1], keep=keep)}</w:tc>"
            for text, width in zip(row, twips, strict=True)
        )
        parts.append("</w:tr>")
    return "".join(parts) + "</w:tbl>"
