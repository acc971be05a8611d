"""The generated pages are current and leave out no clause; `relaygraph rules` shows the same rules."""

import re

import pytest

from relaygraph.checker.rules import RULES
from relaygraph.wording import LANGUAGES
from relaygraph.wording.text import catalogue
from support import ROOT
from support.cli import run

from .pages import CLAUSES, DOCS, PAGES, codes_of

STANDARD = ROOT.parent / "shared" / "reference" / "dlt-584-2017.txt"


@pytest.mark.parametrize("name", PAGES)
def test_page_is_current(name):
    assert (DOCS / name).read_text("utf-8") == PAGES[name](), "run: python tests/checker/rules/pages.py"


def test_every_clause_has_rules_or_a_reason():
    assert {rule.clause for rule in RULES.values()} <= CLAUSES.keys()
    for clause, (_, also, note) in CLAUSES.items():
        assert codes_of(clause) or note, clause
        assert {*also} <= RULES.keys()


@pytest.mark.skipif(not STANDARD.exists(), reason="the standard's text is not part of the project")
def test_the_clauses_are_those_of_the_standard():
    numbers = re.findall(r"^([567](?:\.\d+){1,3}) ", STANDARD.read_text("utf-8"), re.MULTILINE)
    lowest = [n for n in numbers if not any(other.startswith(f"{n}.") for other in numbers)]
    assert list(CLAUSES) == lowest


def test_every_rule_is_worded_and_no_wording_is_left_over():
    for rule in RULES.values():
        for lang in LANGUAGES:
            assert rule.title.say(lang) and rule.explanation.say(lang)
    for code, entry in catalogue("rules_explanations").items():
        assert entry["en"] in RULES[code].explanation.say()
    assert catalogue("rules_titles").keys() <= RULES.keys()


def test_the_command_lists_all_rules():
    listed = run("rules", "--format", "json").json["rules"]
    assert [rule["code"] for rule in listed] == list(RULES)
    text = run("rules", "7.2.17").stdout
    assert "RE07" in text and "CA01" not in text


def test_the_command_explains_one_rule():
    english, chinese = run("rules", "pc06").stdout, run("rules", "PC06", "--lang", "zh").stdout
    assert "7.2.11.8" in english and "mandatory" in english and "20 km" in english
    assert "延时电流速断" in chinese


def test_the_command_refuses_an_unknown_rule():
    outcome = run("rules", "XX99")
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert "XX99" in outcome.stderr
