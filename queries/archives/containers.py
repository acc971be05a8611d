"""An archive's files, in a folder or a zip. A reader sees them as before a change or as after it."""

import re
import sqlite3
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from ...wording import Text
from ..databases import drafts
from ..databases.database import StoreError

INDEX = "archive.json"
Read = Callable[[str], bytes]

_PATIENCE_S = 60
# What may lie in a folder that has no index yet: a first write's leavings, and the system's.
_LEAVINGS = re.compile(rf"{re.escape(INDEX)}\.(lock|saving).*|\..*|desktop\.ini|Thumbs\.db")
_UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError)


def refusal(entry: str, path: Path, **values: object) -> StoreError:
    return StoreError(Text.of(f"archives.{entry}", path=str(path), **values))


class Folder:
    """A file that the index names never changes, and the index is replaced last."""

    def __init__(self, path: Path) -> None:
        self.path, self.lock = path, path / INDEX

    def is_new(self) -> bool:
        if not self.path.exists():  # asked first, as another writer may be making the folder
            return True
        return self.path.is_dir() and all(_LEAVINGS.fullmatch(file.name) for file in self.path.iterdir())

    @contextmanager
    def opened(self) -> Iterator[Read]:
        if not (self.path / INDEX).is_file():
            raise refusal("no_archive", self.path)

        def read(name: str) -> bytes:
            try:
                return (self.path / name).read_bytes()
            except FileNotFoundError:
                raise refusal("damaged", self.path, file=name) from None

        yield read

    def add(self, files: Mapping[str, bytes], index: bytes) -> None:
        for name, content in (*files.items(), (INDEX, index)):
            with _replacing(self.path / name) as draft:
                draft.write_bytes(content)


class Zip:
    """Written anew and put in the old one's place. It may hold the archive inside a folder."""

    def __init__(self, path: Path) -> None:
        self.path = self.lock = path

    def is_new(self) -> bool:
        return not self.path.exists()

    @contextmanager
    def opened(self) -> Iterator[Read]:
        from ...loader.files.limits import UNPACKED_BYTES

        if not self.path.is_file():
            raise refusal("no_archive", self.path)
        with self._reading() as packed:
            folder = self._folder(packed)

            def read(name: str) -> bytes:
                try:
                    member = packed.getinfo(folder + name)
                    if member.file_size <= UNPACKED_BYTES:
                        return packed.read(member)
                except (KeyError, *_UNREADABLE):
                    pass
                raise refusal("damaged", self.path, file=name)

            yield read

    def add(self, files: Mapping[str, bytes], index: bytes) -> None:
        files, folder = {**files, INDEX: index}, ""
        with _replacing(self.path) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as new:
            if self.path.exists():
                with self._reading() as old:
                    folder = self._folder(old)
                    for member in old.infolist():
                        if member.filename.removeprefix(folder) not in files:
                            new.writestr(member, self._content(old, member))
            for name, content in files.items():
                new.writestr(folder + name, content)

    def _reading(self) -> zipfile.ZipFile:
        try:
            return zipfile.ZipFile(self.path)
        except _UNREADABLE:
            raise refusal("no_archive", self.path) from None

    def _content(self, packed: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
        try:
            return packed.read(member)
        except _UNREADABLE:
            raise refusal("damaged", self.path, file=member.filename) from None

    def _folder(self, packed: zipfile.ZipFile) -> str:
        found = [name for name in packed.namelist() if name.rpartition("/")[2] == INDEX]
        if len(found) != 1:
            raise refusal("no_archive", self.path)
        return found[0].removesuffix(INDEX)


@contextmanager
def locked(container: Folder | Zip) -> Iterator[None]:
    try:
        with drafts.locked(container.lock, _PATIENCE_S):
            yield
    except (OSError, sqlite3.Error) as error:
        raise refusal("cannot_write", container.path, reason=reason(error)) from error


def reason(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error)


@contextmanager
def _replacing(path: Path) -> Iterator[Path]:
    path.parent.mkdir(parents=True, exist_ok=True)
    drafts.remove_abandoned(path)
    with drafts.draft_of(path, copied=False) as draft:
        yield draft
        drafts.sync_file(draft)
        draft.replace(path)
    drafts.sync_folder(path.parent)
