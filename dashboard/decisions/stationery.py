"""The visitor's letterhead and Word template, which are kept in their draft."""

from base64 import b64decode, b64encode
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import BadZipFile, ZipFile

from ...loader.files import limits
from ...model import InputError
from ...reports.word.letterhead import Letterhead
from ...wording import Text

FIELDS = ("organisation", "number", "date")
TEMPLATE_MB = 5  # it is written with the work, and copied into every notice


@contextmanager
def letterhead(typed: Mapping[str, str]) -> Iterator[Letterhead]:
    """Its template is a file for as long as this lasts."""
    head = Letterhead(template=None, **{name: typed.get(name, "") for name in FIELDS})
    if not typed.get("template"):
        yield head
        return
    with TemporaryDirectory(prefix="relaygraph-") as folder:
        (path := Path(folder) / "template.docx").write_bytes(b64decode(typed["template"]))
        yield replace(head, template=path)


def tried_template(name: str, content: bytes) -> dict[str, str]:
    """Its entries of the letterhead. A download could not tell what is wrong with it, so this does."""
    from ...reports.word.document import Document

    if len(content) > TEMPLATE_MB * 10**6 or _unpacked_bytes(content) > limits.DOCUMENT_BYTES:
        raise InputError(Text.of("decisions.template_large", name=name, mb=TEMPLATE_MB))
    if not content:
        raise InputError(Text.of("word.bad_template", path=name))
    entries = {"template": b64encode(content).decode(), "template_name": name}
    try:
        with letterhead(entries) as head:
            Document(head, "")
    except InputError as error:  # under the visitor's name for it
        raise InputError(Text.of(error.text.key, **dict(error.text.values) | {"path": name})) from None
    return entries


def _unpacked_bytes(content: bytes) -> int:
    with suppress(BadZipFile), ZipFile(BytesIO(content)) as archive:
        return sum(each.file_size for each in archive.infolist())
    return 0
