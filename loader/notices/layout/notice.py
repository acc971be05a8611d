"""A notice as it is laid out."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ...files.sheet import Sheet, shown
from ...rows.draft import Cell
from ...sheets.headings import Layout
from ...spelling import tidy
from ...study_format.tables import ITEM_ROWS
from ...values.units import PLAIN, Scale
from ..vocabulary.standing import Zone


class ListLayout(Layout):
    """The place of a list. What its titles say is settled by the notice, so it has no captions."""

    @property
    def titles(self) -> list[str]:
        return []

    @property
    def captions(self) -> list[str]:
        return []


def list_layout(sheet: Sheet, top: int, decimals: frozenset[str]) -> Layout:
    return ListLayout(sheet, ITEM_ROWS, top, top + 1, decimals=decimals)


def text_of(cell: Cell | None) -> str:
    return tidy(shown(cell.content)) if cell else ""


@dataclass(frozen=True, eq=False)
class Heading:
    """A section's heading. It is `nested` if no item stands between it and the one before."""

    cell: Cell
    before: "Heading | None"
    nested: bool = False


class Value(NamedTuple):
    """`field` is set for a column of times or switches that stands beside the item's own value."""

    cell: Cell
    scale: Scale = PLAIN
    zone: Zone | None = None
    field: str = ""


class Doubt(NamedTuple):
    cell: Cell
    reason: str


@dataclass(slots=True)
class Line:
    """One item. In a list of several relays `labels` say whose. With `optional`, a blank is no gap.

    `part` is the stage or the transformer's side that heads its column. `ranges` may give its unit.
    """

    name: Cell
    values: list[Value]
    unit: str = ""
    heading: Heading | None = None
    group: Cell | None = None
    remarks: tuple[Cell, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    labels: tuple[tuple[str, Cell], ...] = ()
    optional: bool = False
    hidden: bool = False
    in_header: bool = False
    part: str = ""
    ranges: tuple[Cell, ...] = ()


@dataclass(eq=False)
class Notice:
    """`fields` are the header's values, by role. `side` is what an earlier title on its sheet says.

    `cut` is the row at which its list seems to break off.
    """

    start: Cell
    fields: dict[str, Cell] = field(default_factory=dict)
    titles: list[Cell] = field(default_factory=list)
    notes: list[Cell] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    side: str | None = None
    cut: Cell | None = None

    @property
    def sheet(self) -> Sheet:
        return self.start.layout.sheet

    def said(self, role: str) -> str:
        return text_of(self.fields.get(role))
