"""Every entry has both languages, and every entry that the code names exists."""

import ast
import re
from string import Formatter

import pytest

from relaygraph.loader.study_format.tables import OPTIONS, TABLES
from relaygraph.wording import LANGUAGES
from relaygraph.wording.text import catalogue
from support import ROOT

NAMES = sorted(path.stem for path in (ROOT / "wording" / "catalogues").glob("*.toml"))
PARTS = ("model", "loader", "queries", "faults", "checker", "planner", "reports", "dashboard", "cli")


def placeholders(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


@pytest.mark.parametrize("name", NAMES)
def test_no_translation_is_missing(name):
    for key, entry in catalogue(name).items():
        assert set(entry) == set(LANGUAGES), key
        assert placeholders(entry["en"]) == placeholders(entry["zh"]), key
        has_words = re.search(r"[A-Za-z]{4}", re.sub(r"\{.*?\}|`.*?`", "", entry["zh"]))
        assert not has_words or re.search(r"[\u4e00-\u9fff]", entry["zh"]), key


def named_entries(path):
    """The literal keys of calls such as Text.of('faults.type') or words.say('remedy')."""
    short = {
        "words.say": "phrases",
        "space.say": "dashboard",
        "session.words": "cli",
        "CellError": "problems",
    }
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if (
            isinstance(node, ast.Call)
            and node.args
            and isinstance(key := getattr(node.args[0], "value", 0), str)
        ):
            called = ast.unparse(node.func)
            if "." in key and called in ("Text", "Text.of", "say", "space.say"):
                yield key
            elif called in short:
                yield f"{short[called]}.{key}"


def test_every_entry_that_is_named_exists():
    keys = {key for part in PARTS for path in (ROOT / part).rglob("*.py") for key in named_entries(path)}
    assert len(keys) > 300
    assert [key for key in keys if key.partition(".")[2] not in catalogue(key.partition(".")[0])] == []


def test_every_problem_has_a_remedy_and_every_column_a_note():
    problems = catalogue("problems")
    assert [
        k
        for k in problems
        if not k.endswith("_fix") and not k.startswith("a_") and f"{k}_fix" not in problems
    ] == []
    assert all(
        table.note(column).say("zh") for table in (*TABLES.values(), OPTIONS) for column in table.columns
    )
