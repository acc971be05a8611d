"""A narrow terminal breaks no id and loses no text."""

from hypothesis import given, settings
from hypothesis import strategies as st
from rich.cells import cell_len

from relaygraph.cli.layout import column_widths, row_lines, wrapped


def test_numbers_keep_their_units_and_chinese_its_punctuation():
    assert wrapped("trips after 0.3 s.", 16) == ["trips after", "0.3 s."]
    assert wrapped("上级保护动作，跳闸", 12) == ["上级保护动", "作，跳闸"]
    assert wrapped("  one two", 6) == ["  one", "  two"]


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.text("a1 sΩ-保护（），“”\n", max_size=40), st.integers(8, 20))
def test_wrapping_fits_and_loses_nothing(text, width):
    lines = wrapped(text, width)
    assert max(map(cell_len, lines)) <= width
    assert "".join("".join(lines).split()) == "".join(text.split())


def test_columns_narrow_between_words_or_not_at_all():
    rows = [["Relay", "Phase (A)"], ["Northgate-to-Harbour-1", "4237.8"]]
    assert column_widths(rows, 80) == [22, 9]
    assert column_widths(rows, 30) == [22, 6]
    assert column_widths(rows, 29) is None
    assert row_lines(rows[0], [22, 6], [False, True]) == ["Relay".ljust(25) + "Phase", "(A)".rjust(30)]
