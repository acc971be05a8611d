"""What has one cause is one item of a list."""

from collections.abc import Hashable, Iterable
from typing import TypeVar

from ...model import Finding
from ...wording import Text
from .selection import KINDS, Point

T = TypeVar("T")


def point_items(found: Iterable[Point]) -> list[list[Point]]:
    """Kind by kind, each item at the place of its first point.

    An item is a backup stage with its points, and the relay's other stages that fail for the same reason.
    """
    by_stage: dict[Hashable, list[Point]] = {}
    for point in sorted(found, key=lambda point: KINDS.index(point.kind)):
        by_stage.setdefault((point.kind, point.pair.backup, *point.key[2:]), []).append(point)
    items: dict[Hashable, list[Point]] = {}
    for key, points in by_stage.items():
        items.setdefault(_shared_cause(points) or key, []).extend(points)
    return list(items.values())


def _shared_cause(points: list[Point]) -> Hashable:
    """The same missing data, or phase and earth distance of one number against the same primaries."""
    first = points[0]
    if all(point.verdict == "unknown" for point in points):
        missing = frozenset(text for point in points for text in (point.check or point.pair).missing)
        return first.kind, first.pair.backup, missing
    if first.check and first.check.function.endswith("distance"):
        against = frozenset((point.pair.primary, point.verdict) for point in points)
        return first.kind, first.pair.backup, first.check.stage, against
    return None


def finding_items(found: Iterable[Finding]) -> list[list[Finding]]:
    """Findings of one rule that differ only in their subject, or that lack the same kind of datum."""
    items: dict[Hashable, list[Finding]] = {}
    for each in found:
        stage = None if each.status == "unknown" else (each.function, each.stage)
        lacks = frozenset(map(_datum, each.missing))
        key = each.code, each.clause, each.level, each.status, each.waiver, stage, statement(each)[0], lacks
        items.setdefault(key, []).append(each)
    return list(items.values())


def _datum(text: Text) -> Hashable:
    """What is missing, whoever lacks it."""
    return text.key, *(value for name, value in text.values if name in ("column", "columns", "function"))


def statement(finding: Finding) -> tuple[Text | None, tuple[str, ...]]:
    """Its detail, apart from the names that it concerns."""
    if finding.detail and finding.detail.key == "rules.concerning":
        values = dict(finding.detail.values)
        return values["text"], tuple(values["names"])
    return finding.detail, ()


def numbered(items: Iterable[list[T]]) -> list[tuple[int, T]]:
    """The members of an item follow one another, and share a number."""
    return [(number, each) for number, item in enumerate(items, 1) for each in item]


def in_order(items: Iterable[list[T]]) -> list[T]:
    return [each for item in items for each in item]
