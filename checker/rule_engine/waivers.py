"""A study's waivers, and how far a change of them reaches."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from ...model import Finding, InputError, Relay, Study, Waiver
from ...wording import Text
from ..rules.book import RULES

Waivers = Mapping[str, Mapping[str | None, str]]


def _code(waiver: Waiver) -> str:
    return waiver.code.strip().upper()


def waivers_by_code(study: Study) -> Waivers:
    """Each waiver's reason by its subject. An unknown code is refused."""
    found: dict[str, dict[str | None, str]] = defaultdict(dict)
    for waiver in study.waivers:
        code = _code(waiver)
        if code not in RULES:
            raise InputError(Text.of("rules.no_such_waiver", code=waiver.code))
        found[code][waiver.subject] = waiver.reason
    return dict(found)


def covering(subject: str, relay: Relay | None) -> tuple[str | None, ...]:
    """The subjects of the waivers that would cover a finding, nearest first."""
    return subject, *((relay.id, relay.element) if relay else ()), None


def is_missed(finding: Finding) -> bool:
    """Whether the rule is known to fail, waived or not."""
    return finding.status == "fail" or (finding.status == "waived" and not finding.missing)


class Approvers:
    """Who approved the waiver that covers a finding."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._names = {(_code(each), each.subject): each.approved_by for each in study.waivers}

    def of(self, finding: Finding) -> str | None:
        subjects = covering(finding.subject, self._study.relay.get(finding.relay or ""))
        keys = ((finding.code, subject) for subject in subjects)
        return next((self._names[key] for key in keys if key in self._names), None)


class WaiverChange(NamedTuple):
    """Whether a waiver of a rule `on_study` has come, gone or been reworded, and the other ones' subjects."""

    on_study: bool
    subjects: Collection[str | None]

    @classmethod
    def between(cls, old: Study, new: Study) -> "WaiverChange":
        before, after = (
            {(code, *each) for code, own in waivers_by_code(study).items() for each in own.items()}
            for study in (old, new)
        )
        changed = [(RULES[code].scope == "study", subject) for code, subject, _ in before ^ after]
        return cls(any(whole for whole, _ in changed), {subject for whole, subject in changed if not whole})

    def reaches(self, subject: str, relay: Relay | None) -> bool:
        return any(name in self.subjects for name in covering(subject, relay))

    def alters(self, findings: Iterable[Finding], relay: Relay) -> bool:
        """Whatever their codes: a finding may stand for those of other rules with its subject and cause."""
        return any(
            f.status != "pass" and self.reaches(f.subject, relay if f.relay else None) for f in findings
        )
