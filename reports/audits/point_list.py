"""The list of all points that are not fully coordinated, each with its status (不配合点清单)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal

from ...checker.register import counts_for
from ...model import Accepted, Audit, StageKey
from ...wording import Text, say
from ..tables import Table, worded
from .items import numbered, point_items
from .phrases import Phrases
from .selection import Point, is_proposed, points

Status = Literal["not_accepted", "allowed", "proposed", "approved"]
STATUSES: tuple[Status, ...] = ("not_accepted", "allowed", "proposed", "approved")


class Register:
    """What the study's register says of each point."""

    def __init__(self, words: Phrases, audit: Audit) -> None:
        self._words = words
        self._entries: dict[tuple[str, str], list[Accepted]] = defaultdict(list)
        self._remarks: dict[tuple[object, ...], list[Text]] = defaultdict(list)
        for entry in words.study.accepted:
            self._entries[entry.backup, entry.primary].append(entry)
        for each in audit.notices:
            if each.kind != "proposed":  # the status says so
                self._remarks[each.backup, each.primary, each.function, each.stage].append(each.text)

    def _naming(self, point: Point) -> list[Accepted]:
        entries, check = self._entries.get(point.key[:2], []), point.check
        if check is None:
            return [each for each in entries if each.function is None and each.stage is None]
        return [each for each in entries if each.matches(check.function, check.stage)]

    def status(self, point: Point) -> Status:
        if not point.accepted:
            return "allowed" if point.allowed_by else "not_accepted"
        return "proposed" if is_proposed(self._words.study, point) else "approved"

    def grounds(self, point: Point) -> str:
        """Why it may stand, and why an entry for it no longer holds."""
        words = self._words
        parts = [words.allowance(point.check)] if point.check and not point.accepted else []
        for entry in self._naming(point):
            if point.accepted and counts_for(entry, point.verdict):
                parts += self._lines(entry)
            remarks = self._remarks.get((entry.backup, entry.primary, entry.function, entry.stage), ())
            parts += [text.say(words.lang) for text in remarks]
        return "\n".join(dict.fromkeys(filter(None, parts)))

    def _lines(self, entry: Accepted) -> Iterator[str]:
        lang = self._words.lang
        yield say("audit_report.entry", lang, clause=entry.clause, reason=entry.reason)
        if entry.approved_by and entry.status == "approved":
            yield say("audit_report.approver", lang, name=entry.approved_by)
        if entry.review_by:
            yield say("audit_report.review", lang, day=entry.review_by.isoformat())


def point_list(words: Phrases, audit: Audit) -> Table:
    """Numbered as the points are in every other table."""
    register, lang = Register(words, audit), words.lang
    rows: list[Sequence[object]] = []
    for number, point in numbered(point_items(points(audit))):
        pair, check = point
        stage = check and words.study.stage(StageKey(pair.backup, check.function, check.stage))
        primary = Text.of("audit_report.distant", relay=pair.primary) if pair.distant else pair.primary
        margin_s = check and check.margin_s and round(check.margin_s, 3)
        row = number, pair.backup, check and words.stage(check.function, check.stage)
        row += stage and words.setting(stage), primary, words.verdict(point.verdict), margin_s
        rows.append((*row, Text(f"audit_report.{register.status(point)}"), register.grounds(point)))
    table = worded("points", "number backup stage setting primary verdict margin_s status", rows, lang)
    title = say("audit_report.point_list", lang)
    return Table(title, title, [*table.headings, say("audit_report.grounds", lang)], table.rows)
