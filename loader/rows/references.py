"""Resolves the ids that rows refer to, also where a spreadsheet has changed how they are written."""

import re
from functools import cached_property

from ...model.network import ELEMENT_TABLES
from ...wording import Text
from ..spelling import narrow, nearest
from ..study_format.columns import Column, Table
from .draft import Draft, Row

_TARGETS = {
    "elements": ELEMENT_TABLES,
    "places": (*ELEMENT_TABLES, "buses"),
    "subjects": ("relays", "devices", "buses", *ELEMENT_TABLES),
}
_NOTHING = ("-", "--", "/", "无", "none")
_MOST_SUGGESTIONS = 20


def _loose(name: str) -> str:
    """The same for '007', 7 and '7.0', and whatever the width or the spaces."""
    name = "".join(narrow(name).split())
    return repr(float(name)) if re.fullmatch(r"\d{1,15}(\.\d+)?", name, re.ASCII) else name


class Ids:
    def __init__(self, draft: Draft, target: str) -> None:
        tables = _TARGETS.get(target, (target,))
        self.rows = draft.by_id(*tables)
        layouts = [layout for layout in draft.layouts if layout.table.name in tables]
        # Without the table, or its ids, every reference would repeat that one problem.
        self.unreadable = any("id" not in each.names for each in layouts) or (
            not layouts and target in ("buses", "relays")
        )

    @cached_property
    def _by_loose(self) -> dict[str, str | None]:
        found: dict[str, str | None] = {}
        for name in self.rows:
            found[_loose(name)] = None if _loose(name) in found else name
        return found

    def find(self, name: str) -> str | None:
        return name if name in self.rows else self._by_loose.get(_loose(name))

    def split(self, text: str) -> list[str]:
        """The names in a list. An id may itself hold a separator, so the longest that exists is taken."""
        parts, names, start = re.split(r"([\s;；,，、]+)", text), [], 0
        while start < len(parts):
            runs = ("".join(parts[start:end]) for end in range(min(len(parts), start + 21), start, -1))
            name = next((run for run in runs if run in self.rows), parts[start])
            names.append(name)
            start += len(re.split(r"([\s;；,，、]+)", name)) + 1
        return [name for name in names if name]


def resolve_references(draft: Draft, table: Table, rows: list[Row], known: dict[str, Ids]) -> None:
    for column in table.columns:
        if not column.target:
            continue
        if column.target not in known:
            known[column.target] = Ids(draft, column.target)
        ids, name = known[column.target], column.name
        for row in rows:
            text = row.get(name)
            if text is None or (text in ids.rows and column.kind == "reference"):
                continue
            if text not in ids.rows and narrow(text).lower() in _NOTHING and name not in table.required:
                del row[name]
            elif ids.unreadable:
                row.fail(name)
            else:
                _resolve(draft, row, column, ids)


def _resolve(draft: Draft, row: Row, column: Column, ids: Ids) -> None:
    text = row[column.name]
    names = ids.split(text) if column.kind == "references" else [text]
    found = [ids.find(name) for name in names]
    if None not in found:
        row[column.name] = tuple(found) if column.kind == "references" else found[0]
        return
    lost = names[found.index(None)]
    guess = len(draft.errors) < _MOST_SUGGESTIONS and nearest(lost, ids.rows)
    entry = "dangling_near" if guess else "dangling"
    draft.refuse(row, column.name, entry, id=lost, target=Text(f"problems.a_{column.target}"), nearest=guess)
