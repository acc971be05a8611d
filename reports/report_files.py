"""An audit's report, in the format that its file's name asks for."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..checker.workers import Progress
from ..model import Audit, Study
from ..wording import Language
from .data import audit_data, json_bytes
from .documents.files import require_suffix, write_bytes, write_tables
from .tables import Table
from .word.letterhead import PLAIN, Letterhead

if TYPE_CHECKING:
    from .audits.selection import Scope


def write_report(
    path: str | os.PathLike[str],
    study: Study,
    audit: Audit,
    *,
    lang: Language = "en",
    tables: Sequence[Table] = (),
    limits: Sequence[str] = (),
    progress: Progress | None = None,
    letterhead: Letterhead | None = None,
    scope: "Scope | None" = None,
) -> list[Path]:
    """Write .docx, .xlsx, .csv, .json or .html, and give the files written, `path` first.

    `tables` are added, and `limits` say how the audit was narrowed. Only Word uses the `letterhead`, and the
    `scope` of a narrowed audit, for its fault levels and diagram. It may add a volume for each district.
    """
    from .audits import audit_tables, selection
    from .audits.clearing_tables import clearing_tables
    from .audits.conclusion import conclusion, remedies_note
    from .audits.phrases import Phrases
    from .audits.point_list import point_list
    from .audits.questions import reading_tables
    from .documents import page, workbook

    words, suffix, progress = (
        Phrases(study, lang),
        require_suffix(path),
        progress or (lambda done, total: None),
    )
    if suffix == ".docx":
        from .word.audit.volumes import write_volumes

        scope = scope or selection.Scope()
        return write_volumes(Path(path), words, audit, tables, limits, progress, letterhead or PLAIN, scope)
    if suffix != ".json":
        tables = [*reading_tables(words, audit.questions), *tables]
    if suffix == ".xlsx":
        workbook.write_workbook(Path(path), words, audit, tables, limits, progress)
    elif suffix == ".html":
        write_bytes(path, page.html_report(words, audit, tables, limits, progress).encode())
    elif suffix == ".json":
        extra = {"limits": list(limits), "tables": [table._asdict() for table in tables]}
        write_bytes(
            path, json_bytes(audit_data(study, audit, lang=lang) | {k: v for k, v in extra.items() if v})
        )
    else:
        summary = audit_tables.summary_table(words, audit)
        notes = remedies_note(words, selection.points(audit))
        lines = [[line] for line in (*conclusion(words, audit, limits), *notes)]
        sections = [
            audit_tables.points_table(words, selection.points(audit)),
            audit_tables.findings_table(words, selection.findings(audit)),
            *tables,
            *clearing_tables(words, audit),
            point_list(words, audit),
            audit_tables.register_table(words, audit),
            summary._replace(rows=[*summary.rows, *lines]),
            audit_tables.scope_table(words, audit, limits),
            audit_tables.signatures_table(words),
        ]
        write_tables(path, sections)
    return [Path(path)]
