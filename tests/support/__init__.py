"""Helpers that several test folders share."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "tests" / "cases"
REGRESSIONS = ROOT / "tests" / "regressions"
# Other people's data, which the project may not carry. Tests that read it skip when it is absent.
PUBLIC = ROOT.parent / "shared" / "public"
