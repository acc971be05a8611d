"""The study that a graph holds, after whatever users have done to it."""

from collections import defaultdict, deque
from dataclasses import replace
from typing import Any

from ...model import InputError, Study
from ...model.questions import FileWarning
from ...wording import Text
from ..databases.database import StoreError, Transaction
from ..databases.schema import NODES, OWNERSHIP, SLIM_WIDTH, STUDY_TABLES, StudyTable, field_types
from ..graph.study_graph import settings_text
from . import links
from .cells import Properties, identity, numbered, parsed, properties, required, rows_of, same, wanted
from .standing import Fetched, Node, Standing
from .summary import count_pairs, fingerprint, summary
from .validation import validate

_FROM_BUS = ("kv", "substation", "region")
_OURS = {
    table.name: {"key", "graph", *OWNERSHIP, *list(NODES[table.label])[: SLIM_WIDTH.get(table.label, 2) - 2]}
    - {"length_km"}
    | set(table.properties.values())
    for table in STUDY_TABLES.values()
}
# The digest of the last graph that proved to hold exactly a study, and that study.
_unedited: deque[tuple[bytes, Study]] = deque(maxlen=1)


def read_study(transaction: Transaction, graph: int, saved: Study, fetched: Fetched | None = None) -> Study:
    """The graph as it stands, validated. It equals `saved` if nobody has edited it, or if it is of format 1.

    What was found and not used is among the study's `warnings`, and `remarks` picks it out: show it even if
    the study is unchanged. Raises StoreError, naming the node, if the graph is no valid study.
    """
    about = summary(transaction, graph)
    if about is None and not _is_typed(transaction, graph):
        return saved
    standing = Standing(transaction, graph, about.name if about else saved.name)
    if fetched is not None:
        fetched[graph] = standing
    study, said = _read(standing, saved)
    recounted = about and study == saved and about.pairs != count_pairs(transaction, graph)
    if about and recounted and about.checksum == fingerprint(saved):
        said.append(Text("graph.pairs_edited"))
    kept = tuple(each for each in saved.warnings if not _is_remark(each))
    warnings = kept + tuple(FileWarning(text=text) for text in dict.fromkeys(said))
    return study if warnings == study.warnings else replace(study, warnings=warnings)


def _read(standing: Standing, saved: Study) -> tuple[Study, list[Text]]:
    """The graph is always fetched, but the same nodes need not be held against the same rows again."""
    if (both := (standing.digest(), saved)) in _unedited.copy():
        return saved, []
    reader = _Reader(standing, saved)
    if (study := reader.study()) is saved and not reader.remarks:
        _unedited.append(both)
    return study, reader.remarks


def remarks(study: Study) -> tuple[Text, ...]:
    """What `read_study` had to say of the graph."""
    return tuple(each.text for each in study.warnings if _is_remark(each))


def _is_remark(warning: FileWarning) -> bool:
    return warning.text.key.startswith("graph.")


def _is_typed(transaction: Transaction, graph: int) -> bool:
    """For a graph whose RgStudy is gone. One without any bus has been emptied, and is not of format 1."""
    rows = transaction.run("MATCH (n:RgBus {graph: $graph}) RETURN n LIMIT 1", graph=graph)
    return not rows or rows[0][0].get("saved_as") is not None


class _Reader:
    def __init__(self, standing: Standing, saved: Study) -> None:
        self._standing, self._saved = standing, saved
        self.remarks = [Text.of("graph.orphan", node=node.title) for node in standing.orphans]
        self._left_out: set[Node] = set()
        self._edited: set[Node] = set()

    def study(self) -> Study:
        for node in self._standing.torn:
            raise StoreError(Text.of("graph.torn", node=node.title, study=str(node.values["study"])))
        for node in (node for node in self._standing.nodes["RgElement"] if not node.table):
            kinds = Text.of("graph.one_of", words=tuple(t.kind for t in STUDY_TABLES.values() if t.kind))
            raise _wrong(node, "kind", node.values.get("kind"), kinds)
        found = {name: self._table(table) for name, table in STUDY_TABLES.items()}
        changed: dict[str, Any] = {}
        for name, table in STUDY_TABLES.items():
            rows, before = tuple(found[name].values()), rows_of(self._saved, table)
            if len(rows) != len(before) or any(a is not b for a, b in zip(rows, before, strict=True)):
                many = isinstance(getattr(self._saved, name), tuple)
                changed[name] = rows if many else self._only(table, found[name])
        if not changed:
            return self._saved
        study = replace(self._saved, **changed)
        self.remarks += validate(study, self._saved, found, self._edited)
        return study

    def _only(self, table: StudyTable, rows: dict[Node, Any]) -> Any:
        if len(rows) > 1:
            raise StoreError(Text.of("graph.only_one", label=table.label))
        return next(iter(rows.values()), table.model())

    def _table(self, table: StudyTable) -> dict[Node, Any]:
        """Rows keep their saved order, and new ones follow."""
        rows = rows_of(self._saved, table)
        cells = [properties(table, row) for row in rows]
        free = {name: n for n, name in enumerate(numbered(identity(table, each) for each in cells))}
        nodes = [node for node in self._standing.nodes[table.label] if node.table is table]
        place = {n: free.pop(name) for n in nodes if (name := str(n.values.get("saved_as"))) in free}
        written = set(place)
        for node in nodes:
            if node not in written and (name := identity(table, node.values)) in free:
                place[node] = free.pop(name)
        found = {}
        for node in sorted(nodes, key=lambda node: place.get(node, len(rows))):
            row, before = (rows[place[node]], cells[place[node]]) if node in place else (None, {})
            values = self._values(node, table, before, was_written=node in written)
            if values is None:
                self._left_out.add(node)
                self.remarks.append(Text.of("graph.cut_off", node=node.title))
            elif (
                row and values.keys() == before.keys() and all(same(v, before[k]) for k, v in values.items())
            ):
                found[node] = row
            else:
                found[node] = _row(node, table, values, row, before)
                self._edited.add(node)
        return found

    def _values(
        self, node: Node, table: StudyTable, before: Properties, was_written: bool
    ) -> Properties | None:
        """Its columns, as properties and relationships give them. None if what it was part of has gone."""
        unknown = node.values.keys() - _OURS[table.name]
        self.remarks += [Text.of("graph.unknown", node=node.title, name=name) for name in sorted(unknown)]
        names = (*table.properties.values(), *(("kind",) if table.kind else ()))
        values = {name: node.values[name] for name in names if name in node.values}
        if was_written:
            self._check_derived(node, table, before, values)
        opinions: dict[str, list[links.Said]] = defaultdict(list)
        for each in links.said(node, table, before):
            opinions[each.column].append(each)
        for column, found in opinions.items():
            values[column] = _settled(node, column, found, before.get(column))
            removed = was_written and column not in node.values and before.get(column) == values[column]
            if removed and column not in (*required(table.model), "faces"):
                del values[column]
        if table.name in links.PARTS and any(link.other in self._left_out for link in node.links):
            return None
        for column, kind in links.written(table, before) if was_written else ():
            turned = kind == "PROTECTS" and ("faces" in opinions or values.get("faces") != before["faces"])
            lost = not turned and all(each.type != kind for each in opinions.get(column, ()))
            if lost and values.get(column) == before[column]:
                if table.name not in links.PARTS:
                    text = Text.of("graph.lost_link", node=node.title, type=kind, id=before[column])
                    raise StoreError(text)
                del values[column]
                if not values.keys() & links.PARTS[table.name]:
                    return None
        return values

    def _check_derived(self, node: Node, table: StudyTable, before: Properties, values: Properties) -> None:
        """Properties that only repeat others. A switch's `in_service` is another name for `closed`."""
        derived: Properties = {"study": self._standing.name}
        if table.name == "relays":
            bus = self._saved.bus[before["bus"]]
            derived |= {name: getattr(bus, name) or None for name in _FROM_BUS}
            derived["settings"] = settings_text(self._saved, before["id"])
        elif table.name == "switches" and same(values.get("closed"), before["closed"]):
            values["closed"] = node.values.get("in_service", before["closed"])
        for name, value in derived.items():
            if node.values.get(name, value) != value:
                self.remarks.append(Text.of("graph.derived", node=node.title, name=name))


def _settled(node: Node, column: str, found: list[links.Said], before: Any) -> Any:
    """Of a property and its relationships, the one that differs from the saved study is the edit."""
    given = [each.value for each in found] + ([node.values[column]] if column in node.values else [])
    if all(value == given[0] for value in given):
        return given[0]
    edits = [value for value in given if value != before]
    twice = any(a.type == b.type and a.value != b.value for a in found for b in found)
    if twice or any(value != edits[0] for value in edits):
        types = tuple(dict.fromkeys(each.type for each in found))
        values = tuple(sorted(set(map(str, given))))
        raise StoreError(Text.of("graph.disagree", node=node.title, name=column, types=types, values=values))
    return edits[0]


def _row(node: Node, table: StudyTable, values: Properties, row: Any, before: Properties) -> Any:
    cells, types = {}, field_types(table.model)
    for column, name in table.properties.items():
        value = values.get(name)
        if row and same(value, before.get(name)):
            cells[column] = getattr(row, column)
        elif value is not None:
            try:
                cells[column] = parsed(value, types[column])
            except ValueError:
                raise _wrong(node, name, value, wanted(types[column])) from None
        elif column in required(table.model):
            raise _wrong(node, name, None, wanted(types[column]))
    try:
        return table.model(**cells)
    except InputError as error:
        raise StoreError(Text.of("graph.invalid", node=node.title, text=error.text)) from None


def _wrong(node: Node, name: str, value: Any, expected: Text) -> StoreError:
    key = "graph.missing" if value is None else "graph.wrong_type"
    return StoreError(Text.of(key, node=node.title, name=name, value=repr(value)[:80], wanted=expected))
