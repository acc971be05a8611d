"""What is done on Windows, where Ladybug opens only ASCII paths."""

import tempfile
from pathlib import Path

import ladybug
import pytest

from relaygraph.queries import open_store
from relaygraph.queries.databases import paths


@pytest.fixture
def shared(tmp_path, monkeypatch):
    """The only ASCII folder of a user called 张三."""
    for name in ("张三", "shared"):
        (tmp_path / name).mkdir()
    monkeypatch.setattr(paths, "ASCII_ONLY", True)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "张三"))
    monkeypatch.setenv("PROGRAMDATA", str(tmp_path / "shared"))
    return tmp_path / "shared"


def test_temporary_files_avoid_a_chinese_user_name(shared):
    with paths.temporary_folder() as folder:
        assert Path(folder).parent == shared


def test_a_store_with_a_chinese_path_is_opened_in_a_copy(shared, tmp_path, radial, monkeypatch):
    opened, real = [], ladybug.Database
    monkeypatch.setattr(ladybug, "Database", lambda path, **more: opened.append(path) or real(path, **more))
    with open_store(tmp_path / "张三" / "电网.db") as store:
        assert [store.save(radial, "east").number for _ in range(2)] == [1, 2]
        assert store.load("east", 1) == radial
    assert {path.parent.parent for path in opened if path} == {shared}
    assert not list(shared.iterdir())
