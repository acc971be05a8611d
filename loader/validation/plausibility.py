"""Values that are allowed, but more likely a slip of unit or side: a warning, and if far out a question."""

import re
from collections import defaultdict

from ...model.clauses import is_clause
from ...model.network import parse_vector_group
from ..rows.doubts import ask_of_row, assume
from ..rows.draft import Draft, Row
from ..spelling import key
from .usual_ranges import has_stand_in_lengths, unusual


def warn_of_implausible(draft: Draft) -> None:
    for each in unusual(draft.rows):
        row, column, (least, most) = each.row, each.column, each.usual
        draft.warn(row, column, "implausible", value=each.value, unit=each.unit, least=least, most=most)
        if each.is_far:
            ask_of_row(draft, each.table, row, row.cell(column), "implausible", **each.about)
    if has_stand_in_lengths(draft.rows["lines"]):
        draft.warn(draft.rows["lines"][0], "length_km", "stand_in_lengths")
    for row in draft.rows["accepted"]:
        if not is_clause(row["clause"]):
            draft.warn(row, "clause", "no_such_clause")
    for row in draft.rows["sources"]:
        if row.get("weak_x1_ohm", float("inf")) < row.get("x1_ohm", 0):
            draft.warn(row, "weak_x1_ohm", "weak_is_stronger")
    for row in draft.rows["modes"]:
        if "sources" not in row and re.search(r"小方式|^[丰枯夏冬]小$|^weak|^min(?:imum)?$", key(row["id"])):
            draft.warn(row, "id", "named_weak")
            assume(row.cell("id"), "named_weak", row, "sources", item=row["id"])
    with_stages = {row["relay"] for row in draft.rows["stages"]}
    if not draft.blank_settings and (
        bare := [row for row in draft.rows["relays"] if row["id"] not in with_stages]
    ):
        draft.warn(bare[0], "id", "no_stages", count=len(bare))
    _phase_shifts(draft)


def warn_of_blank_ratios(draft: Draft) -> None:
    """For a study that asks for rated ratios."""
    for row in draft.rows["transformers"]:
        sides = (f"{side}_kv" for side in ("hv", "mv", "lv") if f"{side}_bus" in row)
        for place, column in enumerate(each for each in sides if each not in row):
            if not place:
                draft.warn(row, "id", "no_rated_voltage", id=row["id"])
            about = {"column": column, "item": column, "kind": "missing"}
            ask_of_row(draft, "transformers", row, row.cell(column), "blank_ratio", **about)


def _phase_shifts(draft: Draft) -> None:
    """Around a loop the transformers' clock numbers must add up to nothing."""
    links: dict[str, list[tuple[str, int, Row]]] = defaultdict(list)
    for row in (row for table in ("lines", "switches", "transformers") for row in draft.rows[table]):
        if row.get("in_service", True) and row.get("closed", True) and "open_at" not in row:
            ends = [row[name] for name in ("from_bus", "to_bus", "hv_bus", "mv_bus", "lv_bus") if name in row]
            lags = (
                [w.clock for w in parse_vector_group(row["vector_group"])]
                if "vector_group" in row
                else [0, 0]
            )
            for bus, lag in zip(ends[1:], lags[1:], strict=True):
                links[ends[0]].append((bus, lag, row))
                links[bus].append((ends[0], -lag, row))
    clock: dict[str, int] = {}
    for root in links:
        queue = [] if root in clock else [root]
        clock.setdefault(root, 0)
        for bus in queue:
            for other, lag, row in links[bus]:
                if other not in clock:
                    clock[other] = (clock[bus] + lag) % 12
                    queue.append(other)
                elif clock[other] != (clock[bus] + lag) % 12:
                    draft.warn(row, "id", "phase_shift")
                    return
