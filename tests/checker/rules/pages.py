"""Writes docs/rules.md and docs/devices.md: python tests/checker/rules/pages.py"""

from pathlib import Path
from runpy import run_path

from relaygraph.checker.rules import RULES
from relaygraph.checker.rules.devices.forms import NEEDED
from relaygraph.model.devices import KINDS

HERE = Path(__file__).parent
DOCS = HERE.parents[2] / "docs"
CLAUSES = run_path(str(HERE / "clauses.py"))["CLAUSES"]


def _table(headings, rows):
    lines = [f"| {' | '.join(row)} |" for row in (headings, *rows)]
    return "\n".join([lines[0], "|" + "---|" * len(headings), *lines[1:]])


def _capital(text):
    return text[0].upper() + text[1:]


def _page(intro, *blocks):
    return "\n\n".join([(HERE / intro).read_text("utf-8").strip(), *blocks]) + "\n"


def codes_of(clause):
    return [*(rule.code for rule in RULES.values() if rule.clause == clause), *CLAUSES[clause][1]]


def rules_page():
    clauses = [(c, subject, ", ".join(codes_of(c)), note) for c, (subject, _, note) in CLAUSES.items()]
    rules = [
        (code, rule.clause, rule.level, f"**{_capital(str(rule.title))}.** {rule.explanation}")
        for code, rule in sorted(RULES.items())
    ]
    return _page(
        "rules_intro.md",
        "## Clauses",
        _table(("Clause", "Subject", "Rules", "Checked elsewhere, or why not"), clauses),
        "## Rules",
        _table(("Code", "Clause", "Level", "Rule"), rules),
    )


def _needed(kind, item):
    beside = NEEDED.get(kind, {}).get(item)
    return "" if beside is None else f" (*needed* with `{beside}`)" if beside else " (*needed*)"


def devices_page():
    blocks = []
    for name, kind in KINDS.items():
        rows = [
            (
                f"`{item.name}`",
                "yes or no" if item.flag else item.unit,
                _capital(str(item.title)) + _needed(name, item.name),
                item.title.say("zh"),
            )
            for item in kind.items.values()
        ]
        codes = [
            code
            for code, rule in sorted(RULES.items())
            if rule.scope == f"device.{name}" or f"`{name}`" in str(rule.explanation)
        ]
        blocks += [
            f"## `{name}`",
            f"{_capital(str(kind.title))} ({kind.title.say('zh')}), at a {kind.at}. "
            f"Rules: {', '.join(codes)}.",
            _table(("Item", "Unit", "Meaning", "Chinese"), rows),
        ]
    return _page("devices_intro.md", *blocks)


PAGES = {"rules.md": rules_page, "devices.md": devices_page}

if __name__ == "__main__":
    for name, page in PAGES.items():
        (DOCS / name).write_text(page(), "utf-8", newline="\n")
