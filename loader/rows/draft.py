"""A study while it is being read: rows that remember their cells, and the problems so far."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from ...model import Bus, Question
from ..files.sheet import Sheet, shown
from ..problems import Problem, address
from ..sheets.headings import Layout
from ..spelling import CellError, key
from ..values.cells import Pending


class Cell(NamedTuple):
    """A place in a sheet, with its heading and content. `at` is its column's index, where that is known."""

    layout: Layout
    number: int
    heading: str | None
    content: object
    at: int | None = None

    @property
    def column_index(self) -> int | None:
        """Without `at`, that of the row's only cell with this content, or of the one under its heading."""
        rows = self.layout.sheet.rows
        if self.at is not None or self.content == "" or not 0 < self.number <= len(rows):
            return self.at
        text, cells = shown(self.content), rows[self.number - 1]
        found = [index for index, cell in enumerate(cells) if shown(cell) == text]
        found = found or [index for index, cell in enumerate(cells) if text in shown(cell)]
        named = [each.index for each in self.layout.headings if each.text == self.heading]
        named += [index for index, heading in self.layout.unknown if heading == self.heading]
        return next((index for index in named if index in found), found[0] if len(found) == 1 else None)

    @property
    def place(self) -> str:
        return address(self.layout.sheet.file, self.layout.sheet.name, self.number, self.column_index)

    def problem(self, entry: str, /, **values: object) -> Problem:
        return self.layout.sheet.problem(entry, self.number, self.heading, self.content, **values)


class Row(dict[str, Any]):
    """The values that could be read. `failed` names the columns whose problem is already reported."""

    __slots__ = ("cells", "failed", "layout", "number", "sources")

    def __init__(self, layout: Layout, number: int, cells: Sequence[object]) -> None:
        self.layout, self.number, self.cells = layout, number, cells
        self.failed: tuple[str, ...] = ()
        self.sources: dict[str, Cell] | None = None

    def lacks(self, column: str) -> bool:
        return column not in self and column not in self.failed

    def at(self, index: int, heading: str) -> Cell:
        content = self.cells[index] if index < len(self.cells) else ""
        return Cell(self.layout, self.number, heading, content, index)

    def cell(self, column: str) -> Cell:
        if self.sources and column in self.sources:
            return self.sources[column]
        headings = [each for each in self.layout.headings if each.column.name == column]
        headings = headings or [each for each in self.layout.headings if column in each.column.parts]
        found = [self.at(each.index, each.text) for each in headings]
        found.sort(key=lambda cell: cell.content == "")
        return found[0] if found else Cell(self.layout, self.number, column, "")

    def take(self, column: str, value: object, source: Cell) -> None:
        self[column], self.sources = value, (self.sources or {}) | {column: source}

    def fail(self, column: str) -> None:
        self.pop(column, None)
        self.failed += (column,)


def calculation_kv(bus: Row) -> float:
    return Bus(id="", kv=bus["kv"], base_kv=bus.get("base_kv")).calculation_kv


class Waiting(NamedTuple):
    row: Row
    column: str
    number: Pending
    cell: Cell


class Draft:
    """`rows` by table name. `blank_settings` lets stages lack their values, for a tool to fill in."""

    def __init__(self, blank_settings: bool) -> None:
        self.blank_settings = blank_settings
        self.sheets: list[Sheet] = []
        self.stated_hz: dict[Sheet, set[float | None]] = {}  # of those that have been searched
        self.layouts: list[Layout] = []
        self.rows: dict[str, list[Row]] = defaultdict(list)
        self.waiting: list[Waiting] = []
        self.errors: list[Problem] = []
        self.warnings: list[Problem] = []
        self.questions: list[Question] = []
        self.harmless: list[Cell] = []
        # The meanings in the `answers` table, by the keys of device and item, then by bit.
        self.answers: dict[tuple[str, str], dict[int | None, str]] = {}
        self._said: set[tuple[object, ...]] = set()

    def first_time(self, *mark: object) -> bool:
        """For what is said once, at the first of the cells that it holds for."""
        first = mark not in self._said
        self._said.add(mark)
        return first

    def by_id(self, *tables: str) -> dict[str, Row]:
        """The first row of each id."""
        return {row["id"]: row for table in tables[::-1] for row in self.rows[table][::-1] if "id" in row}

    def refuse(self, row: Row, column: str, entry: str, /, **values: object) -> None:
        self.errors.append(row.cell(column).problem(entry, **values))
        row.fail(column)

    def warn(self, row: Row, column: str, entry: str, /, **values: object) -> None:
        self.warnings.append(row.cell(column).problem(entry, **values))

    def meanings(self, device: str | None, item: str) -> dict[int | None, str]:
        """What the user says that this item means: as a whole under None, else by bit."""
        return self.answers.get(("", key(item)), {}) | self.answers.get((key(device or ""), key(item)), {})

    def ask(self, cell: Cell, reason: str, /, **about: Any) -> None:
        """Record an open question. `about` are fields of `Question`; the cell gives the others."""
        fields = {"item": cell.heading or cell.content, "value": cell.content, "place": cell.place} | about
        for name in ("item", "value", "device"):  # as they will read back from a table
            text = "" if fields.get(name) is None else " ".join(shown(fields[name]).split())
            fields[name] = text or None
        fields["item"] = fields["item"] or fields["value"] or fields["place"]
        if fields.get("table") == "setting_sheet":
            fields["table"] = "stages"
        function = fields.pop("function", None)
        for each in ("phase_distance", "earth_distance") if function == "distance" else (function,):
            self.questions.append(Question(reason=reason, function=each, **fields))

    @contextmanager
    def reading(self, row: Row, column: str, cell: Cell) -> Iterator[None]:
        try:
            yield
        except CellError as error:
            self.errors.append(cell.problem(error.entry, **error.values))
            row.fail(column)
