"""Chinese sentences name a column by the template's heading."""

import re

import pytest

from relaygraph.loader.study_format.tables import TABLES
from relaygraph.wording import Text
from relaygraph.wording.text import catalogue


def test_the_headings_are_those_of_the_template():
    for name, entry in catalogue("headings").items():
        assert entry["zh"] in {t.column[name].heading("zh") for t in TABLES.values() if name in t.column}


@pytest.mark.parametrize(
    ("key", "column", "chinese"),
    [
        ("rules.blank_column", "max_load_a", "“最大负荷电流(A)”（max_load_a）"),
        ("rules.no_column", "time_s", "“动作时间”（time_s）"),
        ("rules.no_column", "swing_blocking", "“振荡闭锁”（swing_blocking）"),  # as older audits have it
        ("rules.no_column", "unheard_of", "unheard_of"),
    ],
)
def test_a_column_has_its_heading_in_chinese_only(key, column, chinese):
    text = Text.of(key, id="a_b{0}", column=column)
    assert (text.say("zh"), text.say()) == (f"“a_b{{0}}”缺少{chinese}。", f"'a_b{{0}}' lacks {column}.")


def test_each_of_several_blanks_has_its_heading():
    text = Text.of("checker.blank", relay="R", stage="I", columns=("pickup_a", "time_s"))
    assert "“一次电流定值(A)”（pickup_a）、“时间(s)”（time_s）" in text.say("zh")


@pytest.mark.parametrize("name", ["checker", "rules", "rules_amounts", "rules_explanations", "settings"])
def test_a_raw_name_stands_only_in_brackets(name):
    for key, entry in catalogue(name).items():
        words = re.sub(r"\{.*?\}|（[a-z_0-9]+）", "", entry["zh"])
        assert not re.search(r"\b[a-z]+\d?_[a-z]|dependable", words, re.ASCII), key
