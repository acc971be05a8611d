"""What changed between two studies, and what that did to their audits."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any, Literal

from ..model import Audit, Check, Finding, PairResult, Study
from ..model.protection import Function
from ..model.records import Verdict
from .register import Standing

Kind = Literal["new", "worse", "better", "gone"]
KINDS: tuple[Kind, ...] = ("new", "worse", "better", "gone")

_STRETCH_TOLERANCE = 0.01  # of the element's length
_VALUE_TOLERANCE = 1e-4
# The columns that tell the rows of a table apart, where that is not `id`.
_IDENTITY = {
    "stages": ("relay", "function", "stage"),
    "couplings": ("line_a", "line_b"),
    "accepted": ("backup", "primary", "function", "stage"),
    "device_settings": ("device", "item"),
    "waivers": ("code", "subject"),
    "fault_results": ("mode", "element", "position", "type", "relay", "open", "toward"),
    "pairs": ("backup", "primary"),
    "ceilings": ("kv",),
    "plan_points": ("backup", "primary"),
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Edit:
    """One changed cell, or without `column` a row that was added or removed. `row` identifies it."""

    table: str
    row: tuple[Any, ...]
    action: Literal["changed", "added", "removed"]
    column: str | None = None
    before: Any = None
    after: Any = None


@dataclass(frozen=True, slots=True, kw_only=True)
class PointChange:
    """A check that is not `full` on at least one side. A verdict is None where the check does not exist.

    A pair that has no checks stands for itself, without `function` and `stage`. What is affected
    counts in lengths of the primary's element, summed over its tees or windings.
    """

    kind: Kind
    backup: str
    primary: str
    function: Function | None
    stage: int | None
    before: Verdict | None
    after: Verdict | None
    margin_before_s: float | None
    margin_after_s: float | None
    affected_before: float
    affected_after: float
    accepted: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class FindingChange:
    """A mandatory rule that fails or cannot be checked, on the sides that are not None."""

    kind: Kind
    before: Finding | None
    after: Finding | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Diff:
    """`settings` are the edits of stages and device settings, `edits` those of all other tables.

    A point is `new` if it was `full` or absent, and `gone` if it now is. It is `worse` or `better`
    by its verdict, else by the margin of a `none`, else by the stretch affected.
    """

    settings: tuple[Edit, ...] = ()
    edits: tuple[Edit, ...] = ()
    points: tuple[PointChange, ...] = ()
    findings: tuple[FindingChange, ...] = ()

    @property
    def summary(self) -> dict[Kind, int]:
        counts = Counter(change.kind for change in (*self.points, *self.findings))
        return {kind: counts[kind] for kind in KINDS}

    @property
    def got_worse(self) -> bool:
        return any(change.kind in ("new", "worse") for change in (*self.points, *self.findings))


def compare(before: Study, after: Study, before_audit: Audit, after_audit: Audit) -> Diff:
    """The differences, with points and findings in the order new, worse, better, gone."""
    edits = list(_edits(before, after))
    settings = ("stages", "device_settings")
    return Diff(
        settings=tuple(edit for edit in edits if edit.table in settings),
        edits=tuple(edit for edit in edits if edit.table not in settings),
        points=_in_order(_point_changes(before_audit, after_audit)),
        findings=_in_order(_finding_changes(before_audit.findings, after_audit.findings)),
    )


def _in_order(changes: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(sorted(changes, key=lambda change: KINDS.index(change.kind)))


def _unshared(old: Sequence[Any], new: Sequence[Any]) -> tuple[list[Any], list[Any]]:
    """Both sides without the very objects that they share, which after a what-if is nearly all."""
    shared = set(map(id, old)).intersection(map(id, new))
    return [row for row in old if id(row) not in shared], [row for row in new if id(row) not in shared]


def _edits(before: Study, after: Study) -> Iterator[Edit]:
    for table in (field.name for field in fields(Study)):
        old, new = getattr(before, table), getattr(after, table)
        if isinstance(old, tuple) and old is not new:
            yield from _row_edits(table, *_unshared(old, new))
    yield from _cell_edits("options", (), before.options, after.options)


def _row_edits(table: str, old: list[Any], new: list[Any]) -> Iterator[Edit]:
    was, now = Counter(old), Counter(new)
    columns = _IDENTITY.get(table, ("id",))
    removed: dict[tuple[Any, ...], list[Any]] = {}
    for row in (was - now).elements():
        removed.setdefault(tuple(getattr(row, column) for column in columns), []).append(row)
    for row in (now - was).elements():
        key = tuple(getattr(row, column) for column in columns)
        if removed.get(key):
            yield from _cell_edits(table, key, removed[key].pop(0), row)
        else:
            yield Edit(table=table, row=key, action="added")
    yield from (Edit(table=table, row=key, action="removed") for key, rows in removed.items() for _ in rows)


def _cell_edits(table: str, row: tuple[Any, ...], old: Any, new: Any) -> Iterator[Edit]:
    for field in fields(old):
        before, after = getattr(old, field.name), getattr(new, field.name)
        if before != after:
            yield Edit(table=table, row=row, action="changed", column=field.name, before=before, after=after)


def _points(pairs: Iterable[PairResult]) -> dict[tuple[Any, ...], Check | PairResult]:
    points: dict[tuple[Any, ...], Check | PairResult] = {}
    for pair in pairs:
        points.update(((pair.backup, pair.primary, c.function, c.stage), c) for c in pair.checks)
        if not pair.checks:
            points[pair.backup, pair.primary, None, None] = pair
    return points


def _point_changes(before: Audit, after: Audit) -> Iterator[PointChange]:
    old, new = map(_points, _unshared(before.pairs, after.pairs))
    for key in old | new:
        was, now = old.get(key), new.get(key)
        if kind := _point_kind(was, now):
            backup, primary, function, stage = key
            yield PointChange(
                kind=kind,
                backup=backup,
                primary=primary,
                function=function,
                stage=stage,
                before=was.verdict if was else None,
                after=now.verdict if now else None,
                margin_before_s=was.margin_s if isinstance(was, Check) else None,
                margin_after_s=now.margin_s if isinstance(now, Check) else None,
                affected_before=_affected(was),
                affected_after=_affected(now),
                accepted=bool(now and now.accepted),
            )


def _point_kind(was: Check | PairResult | None, now: Check | PairResult | None) -> Kind | None:
    if was is None or was.verdict == "full":
        return None if now is None or now.verdict == "full" else "new"
    if now is None or now.verdict == "full":
        return "gone"
    old, new = (Standing(p.verdict, p.margin_s if isinstance(p, Check) else None) for p in (was, now))
    if new.is_worse_than(old):
        return "worse"
    if old.is_worse_than(new):
        return "better"
    return _by_growth(_affected(now) - _affected(was), _STRETCH_TOLERANCE)


def _affected(point: Check | PairResult | None) -> float:
    return sum(abs(s.end - s.start) for s in point.stretches) if isinstance(point, Check) else 0.0


def _by_growth(growth: float, tolerance: float) -> Kind | None:
    return "worse" if growth > tolerance else "better" if growth < -tolerance else None


def _broken(findings: Iterable[Finding]) -> dict[tuple[Any, ...], list[Finding]]:
    """The open mandatory findings, worst first where a rule has several on one subject."""
    broken: dict[tuple[Any, ...], list[Finding]] = {}
    for f in findings:
        if f.level == "mandatory" and f.status in ("fail", "unknown"):
            broken.setdefault((f.code, f.subject, f.relay, f.function, f.stage), []).append(f)
    return {key: sorted(group, key=_shortfall, reverse=True) for key, group in broken.items()}


def _shortfall(finding: Finding) -> float:
    """How far the value is from its limit, as a share of the limit."""
    if finding.value is None or finding.limit is None:
        return 0.0
    gap = abs(finding.value - finding.limit) / (abs(finding.limit) or 1.0)
    return 0.0 if math.isnan(gap) else gap


def _finding_changes(before: Sequence[Finding], after: Sequence[Finding]) -> Iterator[FindingChange]:
    old, new = map(_broken, _unshared(before, after))
    for key in old | new:
        olds, news = old.get(key, []), new.get(key, [])
        for was, now in zip(olds, news, strict=False):
            growth = _shortfall(now) - _shortfall(was)
            if kind := "worse" if was.status != now.status else _by_growth(growth, _VALUE_TOLERANCE):
                yield FindingChange(kind=kind, before=was, after=now)
        yield from (FindingChange(kind="new", before=None, after=now) for now in news[len(olds) :])
        yield from (FindingChange(kind="gone", before=was, after=None) for was in olds[len(news) :])
