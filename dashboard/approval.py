"""Tells the points that are approved, and marks their titles."""

from ..model import Study
from ..reports.audits.phrases import Phrases
from ..reports.audits.selection import Point, is_proposed


def is_approved(study: Study, point: Point) -> bool:
    return point.accepted and not is_proposed(study, point)


def status_note(words: Phrases, point: Point) -> str:
    """To follow its title."""
    return f" ({words.status(point)})" * point.accepted
