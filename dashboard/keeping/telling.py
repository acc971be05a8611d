"""Changed cells and the store's remarks, in words for someone at the dashboard."""

from collections.abc import Sequence
from typing import TypeVar

from ...model import InputError, Study
from ...queries.revisions import Cell, Clash, changes
from ...queries.revisions.merging import Conflict
from ...wording import Text

T = TypeVar("T", Cell, Conflict)
_MOST = 20
_SETTINGS = ("stages", "device_settings")


def cut(texts: Sequence[Text]) -> list[Text]:
    more = len(texts) - _MOST
    return [*texts[:_MOST], *[Text.of("store.more", count=more)] * (more > 0)]


def joined(texts: Sequence[Text]) -> Text:
    """With semicolons, since each has commas of its own."""
    first, *rest = texts
    return Text.of("sharing.joined", first=first, rest=joined(rest)) if rest else first


def _listed(cells: Sequence[T]) -> Text:
    """Settings first, and the diagram's positions as a count."""
    moves, others = set(), []
    for cell in sorted(cells, key=lambda cell: cell.table not in _SETTINGS):
        if cell.column in ("diagram_x", "diagram_y"):
            moves.add(cell.key)
        else:
            others.append(cell.text)
    return joined([*cut(others), *[Text.of("sharing.positions", count=len(moves))] * bool(moves)])


def difference(before: Study, after: Study) -> Text | None:
    """Cell by cell, old to new."""
    cells = changes(before, after).cells
    return _listed(cells) if cells else None


def refusal(error: InputError) -> InputError:
    """Of a save. The store's own words are for someone with an exported copy."""
    if isinstance(error, Clash):
        return InputError(Text.of("sharing.clash", cells=_listed(error.conflicts)))
    if error.text.key == "store.invalid_merge":
        return InputError(Text("sharing.invalid_merge", error.text.values))
    return error
