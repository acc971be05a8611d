"""The manual's commands and scripts run, its links lead somewhere, and its generated page is current."""

import re
import runpy
import shlex
import shutil

import pytest

from relaygraph.cli.commands.dashboard import command as dashboard
from relaygraph.loader.writing.reference_page import renewed
from support import ROOT
from support.cli import run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def each_page(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def run_line(line):
    words = shlex.split(line, comments=True)
    if words[:2] == ["relaygraph", "dashboard"]:
        dashboard.make_context("dashboard", words[2:])  # it never returns; tests/dashboard runs it
    elif words[:1] == ["relaygraph"]:
        outcome = run(*words[1:])
        assert outcome.exit_code in (0, 1), (line, outcome.stderr)
    elif words[:1] == ["python"] and words[1].startswith("examples/"):
        runpy.run_path(words[1], run_name="__main__")


@pytest.mark.filterwarnings("ignore:::pandapower", "ignore:::pandas")
@each_page([page for page in PAGES if BLOCK.search(page.read_text("utf-8"))])
def test_its_commands_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    assert run("demo", "--save", "grid.xlsx").exit_code == 0
    names = {"__name__": "__main__"}
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(code, names)
        else:
            for line in re.split(r"\n|&&", code):
                run_line(line)


@each_page(PAGES)
def test_its_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_names_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_format_page_is_current():
    """Renew it with: python -m relaygraph.loader.reference_page docs/study-format.md"""
    page = (ROOT / "docs" / "study-format.md").read_text("utf-8")
    assert page == renewed(page)
