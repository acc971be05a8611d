"""Paths that Ladybug can open.

On Windows it hands UTF-8 to calls that expect the local code page, so it finds no path with Chinese in it.
"""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir

ASCII_ONLY = sys.platform == "win32"


def temporary_folder() -> TemporaryDirectory[str]:
    """The usual one lies under the user's name, which need not be ASCII."""
    if ASCII_ONLY and not gettempdir().isascii():
        for parent in filter(None, map(os.environ.get, ("PROGRAMDATA", "PUBLIC"))):
            if parent.isascii():
                with suppress(OSError):
                    return TemporaryDirectory(prefix="relaygraph-", dir=parent)
    return TemporaryDirectory(prefix="relaygraph-")


@contextmanager
def reachable(path: Path, *, keep_changes: bool = False) -> Iterator[Path]:
    """The path itself, or else that of a temporary copy."""
    if not ASCII_ONLY or str(path).isascii():
        yield path
        return
    with temporary_folder() as folder:
        copy = Path(folder) / "store.db"
        if path.exists():
            shutil.copyfile(path, copy)
        yield copy
        if keep_changes:
            shutil.copyfile(copy, path)
