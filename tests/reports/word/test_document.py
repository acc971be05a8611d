"""Nothing but text may turn a page."""

from io import BytesIO

import docx

from relaygraph.reports.word.document import Document
from relaygraph.reports.word.letterhead import PLAIN


def test_no_empty_paragraph_stands_between_a_table_and_a_new_page():
    document = Document(PLAIN, "Title")
    document.signatures()
    document.heading_on_new_page("Contents")
    document.signatures()
    file = docx.Document(BytesIO(document.content()))
    *_, heading, last = file.paragraphs
    assert (heading.text, heading.paragraph_format.page_break_before) == ("Contents", True)
    assert heading._p.getprevious() is file.tables[0]._tbl
    assert last.paragraph_format.line_spacing.pt == 1
    assert file.tables[-1].rows[-1].cells[0].paragraphs[0].paragraph_format.keep_with_next
