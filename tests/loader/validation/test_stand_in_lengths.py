"""Lines that all say 1 km, as programs without lengths write them."""

import pytest

from support.small_study import read


def with_lines(folder, lengths_km, x1_ohm):
    rows = (f"{name},A,B,{km},{x1_ohm}" for name, km in zip(["AB", *"abcdefghijk"], lengths_km, strict=False))
    lines = "\n".join(["id,from_bus,to_bus,length_km,x1_ohm", *rows, f"BC,B,C,1,{x1_ohm}"])
    return read(folder, lines=lines)


def test_they_give_one_warning_and_no_question(tmp_path):
    study, warnings = with_lines(tmp_path, [1] * 11, 9)
    assert warnings.count("Every line is 1 km long") == 1 and "implausible" not in warnings
    assert study.questions == ()


@pytest.mark.parametrize(
    ("lengths_km", "x1_ohm"),
    [([1] * 5, 9), ([1] * 10 + [1.1], 9), ([1] * 11, 9000)],
    ids=["few", "one real", "too large"],
)
def test_otherwise_each_impedance_is_asked(lengths_km, x1_ohm, tmp_path):
    study, _ = with_lines(tmp_path, lengths_km, x1_ohm)
    assert [each.column for each in study.questions] == ["x1_ohm"] * (len(lengths_km) + 1)


def test_short_lines_with_their_own_impedance_give_no_warning(tmp_path):
    assert with_lines(tmp_path, [1] * 11, 0.4)[1] == ""
