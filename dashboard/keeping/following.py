"""Keeps a visitor's register in step with the store's, whichever revision is open."""

import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from ...checker.register import point_name, with_register
from ...model import Accepted, Audit, InputError, Study
from ...queries import Store, open_store
from ...queries.revisions import changes
from ...queries.store.history import Decision, point, register
from ...wording import Language, Text
from . import storing, telling
from .versions import Version
from .work import AS_OPENED, Work

_EVERY_S = 3.0


class Decided(NamedTuple):
    """The decisions on a stored study. `base` is the revision of it that is open."""

    base: Study
    decisions: tuple[Decision, ...]

    def register_of(self, study: Study) -> tuple[Accepted, ...]:
        # A later revision may have reworded an entry before it was withdrawn.
        number = self.base.origin.number if self.base.origin else 0
        later = {point(d.entry) for d in self.decisions if d.action == "withdraw" and d.revision > number}
        gone = {entry for entry in self.base.accepted if point(entry) in later}
        # So may the visitor, in an unsaved edit.
        lost = set(map(point, self.base.accepted)) - set(map(point, register(self.base, self.decisions)))
        kept = tuple(entry for entry in study.accepted if entry not in gone and point(entry) not in lost)
        return register(replace(study, accepted=kept), self.decisions)

    def news(self, study: Study) -> list[Text]:
        """What this study's register lacks."""
        now = self.register_of(study)
        old, new = set(study.accepted), set(now)
        held = set(map(point, new - old))
        last = {point(each.entry): each for each in self.decisions}
        gone = [last[point(e)] for e in study.accepted if e not in new and point(e) not in held]
        lists = {
            "withdrawn": [Text.of("sharing.why", point=point_name(d.entry), reason=d.reason) for d in gone],
            "entered": [point_name(entry) for entry in now if entry not in old],
        }
        return [
            Text.of(f"sharing.{name}", count=len(texts), points=telling.joined(telling.cut(texts)))
            for name, texts in lists.items()
            if texts
        ]


def is_due(work: Work) -> bool:
    return work.looked_at is None or time.monotonic() - work.looked_at > _EVERY_S


def _file_state(target: str) -> tuple[int, int, int] | None:
    """None for a server. Each write puts a new file in the old one's place."""
    try:
        found = Path(target).stat()
    except (OSError, ValueError):
        return None
    return found.st_ino, found.st_mtime_ns, found.st_size


def catch_up(target: str, work: Work) -> list[Text]:
    """Take in what has been decided, and tell it. If the store cannot be read, `work.unread` says why."""
    state = _file_state(target)
    if state and work.seen == (state, work.turn):
        work.looked_at = time.monotonic()
        return []
    news = _taken_in(target, work)
    work.seen = None if work.unread else (state, work.turn)
    return news


def _taken_in(target: str, work: Work) -> list[Text]:
    try:
        with open_store(target) as store:
            origin = storing.anchor(store, work, work.history[-1].study.name)
            work.latest = origin and (origin.name, storing.latest_number(store, origin.name))
            decisions = store.decisions(origin.name) if origin else ()
    except InputError as error:
        work.unread = error.text
        return []
    finally:
        work.looked_at = time.monotonic()
    work.unread, history = None, work.history
    if not decisions:
        return []
    decided = Decided(history[work.saved].study, decisions)
    registers = [decided.register_of(version.study) for version in history]
    if any(set(new) != set(v.study.accepted) for new, v in zip(registers, history, strict=True)):
        work.history = [v.but(accepted=new) for new, v in zip(registers, history, strict=True)]
        work.turn += 1
    return decided.news(history[-1].study)


def is_superseded(store: Store, study: Study) -> bool:
    """Whether it is an earlier revision and nothing more: an export may have been edited since."""
    if not (origin := study.origin) or origin.number >= storing.latest_number(store, origin.name):
        return False
    decided = Decided(study, store.decisions(origin.name))
    both = study, store.load(origin.name, origin.number)
    ours, theirs = (replace(each, accepted=decided.register_of(each)) for each in both)
    return not changes(ours, theirs)


class Issue(NamedTuple):
    """What a document is made from, and what a report must say of it."""

    study: Study
    audit: Audit
    caveats: list[str]


@dataclass(frozen=True)
class Shown:
    """The study as a page drew it. A download comes any time later, in a thread of its own."""

    target: str | None
    work: Work
    base: Study
    study: Study
    audit: Audit
    lang: Language

    def now(self, made: tuple[Study, Audit] | None = None) -> Issue:
        """With the store's register of this moment. `made` is a plan's study and audit."""
        study, audit = made or (self.study, self.audit)
        decided, remarks = self._read()
        if decided and (news := decided.news(self.study)):
            old, new = set(self.study.accepted), decided.register_of(self.study)
            gone = old - set(new)
            entries = (*(e for e in study.accepted if e not in gone), *(e for e in new if e not in old))
            study = replace(study, accepted=entries)
            audit = with_register(audit, study)
            remarks += [Text("sharing.since_shown"), *news]
        return Issue(
            study, audit, [*edits(self.base, self.study, self.lang), *(t.say(self.lang) for t in remarks)]
        )

    def _read(self) -> tuple[Decided | None, list[Text]]:
        if not self.target:
            return None, []
        # The visitor's own work is left to their next click, which then tells them.
        self.work.looked_at, self.work.seen = None if self.work.looked_at is None else -_EVERY_S, None
        work = Work(
            "", [Version(AS_OPENED, self.base)], anchored=self.work.anchored, stranger=self.work.stranger
        )
        try:
            with open_store(self.target) as store:
                if not (origin := storing.anchor(store, work, self.study.name)):
                    return None, []
                latest, decisions = storing.latest_number(store, origin.name), store.decisions(origin.name)
        except InputError:
            if not self.work.unread:
                raise
            return None, [Text("sharing.unchecked")]  # the page has warned, and work must not be locked in
        older = Text.of("sharing.older", name=origin.name, number=origin.number, latest=latest)
        return Decided(work.history[0].study, decisions), [older] * (origin.number < latest)


def edits(base: Study, study: Study, lang: Language) -> list[str]:
    """The net difference from the open revision."""
    if base is study or not (cells := telling.difference(base, study)):
        return []
    name = f"{base.origin.name}@{base.origin.number}" if base.origin else Text("sharing.as_opened")
    return [Text.of("sharing.edited", name=name, cells=cells).say(lang)]
