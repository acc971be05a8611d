"""Tells a point that is only proposed from one that is approved."""

from ..checker.register import counts_for
from ..model import Study
from ..reports.audits.phrases import Phrases
from ..reports.audits.selection import Point


def is_proposed(study: Study, point: Point) -> bool:
    """Without a check it is the whole pair, which waits as long as any of its points does."""
    pair, check = point
    if not point.accepted:
        return False
    if check:
        return check.proposed
    if pair.awaits_approval:
        return True
    own = (e for e in study.accepted if (e.backup, e.primary, e.function, e.stage) == point.key)
    statuses = {entry.status for entry in own if counts_for(entry, pair.verdict)}
    return statuses == {"proposed"} and all(each.verdict != pair.verdict for each in pair.checks)


def is_approved(study: Study, point: Point) -> bool:
    return point.accepted and not is_proposed(study, point)


def status_note(words: Phrases, point: Point) -> str:
    """To follow its title."""
    entry = "proposed" if is_proposed(words.study, point) else "accepted"
    return f" ({words.say(entry)})" * point.accepted
