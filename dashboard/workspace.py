"""One browser tab's view of its visitor's work. Nothing here is shared with another visitor."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeVar

import streamlit as st

from ..checker import Auditor
from ..model import Accepted, Audit, InputError, Study
from ..queries import open_store
from ..queries.revisions import merged
from ..queries.store.deciding import require_given
from ..queries.store.saving import require_valid
from ..reports.audits.phrases import Phrases
from ..reports.audits.selection import Point, points
from ..wording import Language, Text, say
from .address import Address, PointKey, point_params
from .keeping import following, pending, storing
from .keeping.versions import Version
from .keeping.work import AS_OPENED
from .launch import Setup

T = TypeVar("T")


class Workspace:
    """`history[0]` is the study as opened. `kept` lasts as long as the tab, `draft` longer.

    `notices` are shown once above the page, each with its style.
    """

    def __init__(self, setup: Setup, token: str) -> None:
        self.store, self.token, self._shelf = setup.store, token, setup.shelf
        self.lang: Language = setup.lang
        self.work, problem = self._shelf.take(token)
        self.work.looked_at = None
        self.notices: list[tuple[Text, str]] = [(problem, "bad")] if problem else []
        self.address, self._touches = Address(), 0
        self._forget()

    def _forget(self) -> None:
        self._chosen: PointKey | None = None
        self._left: dict[str, dict[str, str]] = {}  # each page's values when it was left
        self.kept: dict[str, Any] = {}

    # The study and its edits

    @property
    def history(self) -> list[Version]:
        return self.work.history

    @property
    def draft(self) -> dict[str, Any]:
        """What is typed but not yet applied, as JSON can hold it."""
        return self.work.draft

    @property
    def auditor(self) -> Auditor:
        return self.history[-1].auditor

    @property
    def study(self) -> Study:
        return self.history[-1].study

    @property
    def audit(self) -> Audit:
        return self.auditor.audit

    @property
    def epoch(self) -> int:
        """Widgets keyed by it forget what was typed or clicked for an earlier state, also of another tab."""
        return self._touches + self.work.turn

    def touch(self) -> None:
        self._touches += 1

    def keep(self) -> None:
        """Write the work and the draft now. If that fails, the visitor is told and can go on."""
        try:
            self._shelf.put(self.token, self.work)
        except InputError as error:
            if (notice := (Text.of("dashboard.not_kept", problem=error.text), "bad")) not in self.notices:
                self.notices.append(notice)

    def _set(self, history: list[Version]) -> None:
        self.work.history = history
        self.work.turn += 1
        self.keep()

    def open(self, auditor: Auditor) -> None:
        self._end_draft()
        self._begin(Version(AS_OPENED, auditor.study, auditor), is_of_start=False)

    def start_again(self) -> None:
        """End the work, and open what the dashboard serves."""
        self._end_draft()
        self._begin(self._shelf.fresh().history[0], is_of_start=True)

    def open_latest(self) -> None:
        with open_store(self.store) as store:
            study = store.load(self.study.origin.name if self.study.origin else self.study.name)
        self._begin(Version(AS_OPENED, study, self.history[-1].near), is_of_start=False)

    def open_study(self, study: Study) -> None:
        """A large one is opened when its audit has ended."""
        if pending.is_small(study):
            with self.progress() as report:
                self.open(Auditor(study, progress=report))
        else:
            pending.begin_opening(self.work, study)

    def _end_draft(self) -> None:
        """The letterhead is the visitor's. All else was about the study."""
        pending.stop(self.work)
        self.work.stop_solving()
        self.work.draft = {name: value for name, value in self.draft.items() if name == "letterhead"}

    def _begin(self, version: Version, *, is_of_start: bool) -> None:
        self.work.start, self.work.is_of_start = self._shelf.start, is_of_start
        self.work.saved, self.work.looked_at = 0, None
        self._forget()
        self._set([version])

    def push(self, label: Text, auditor: Auditor) -> None:
        study, last = auditor.study, self.history[-1]
        # An auditor outlives a save, and so may name the revision before it.
        inherited = study.origin in (None, last.near and last.near.study.origin)
        if inherited and study.origin != last.study.origin:
            study = replace(study, origin=last.study.origin, name=last.study.name)
        self._set([*self.history, Version(label, study, auditor)])

    def replace_study(self, label: Text, study: Study, spent: Iterable[str] = ()) -> None:
        """Audit it, and make it the next version: a large one when its audit has ended.

        `spent` names the entries of the draft that it was made from.
        """
        version = Version(label, replace(study, origin=study.origin or self.study.origin), self.auditor)
        if pending.is_quick(self.study, study):
            with self.progress() as report:
                version.audited(report)
            for name in spent:
                self.draft.pop(name, None)
            self._set([*self.history, version])
        else:
            pending.begin(self.work, version, spent)
            self.touch()
            self.keep()

    def collect(self, within_s: float = 0.0) -> None:
        """Take in an audit that has ended. An edit that it refuses is told, and changes nothing."""
        try:
            pending.resume(self.work)
            if opened := pending.collect(self.work, within_s):
                self.open(opened)
        except InputError as error:
            self.notices.append((Text.of("decisions.not_applied", problem=error.text), "bad"))

    def undo(self) -> None:
        if self.work.auditing:
            pending.stop(self.work)
        elif self.work.unsaved:
            self._set(self.history[:-1])

    @property
    def is_outdated(self) -> bool:
        """Whether the dashboard has been started on a changed study since this work began."""
        return self.work.start != self._shelf.start

    def carry_over(self) -> None:
        """Make the same edits to the study that is served now. A clash changes nothing."""
        start = self._shelf.fresh().history[0]
        study = merged(self.history[0].study, start.study, self.study)
        require_valid(study, "store.invalid_merge")
        label = Text.of("dashboard.carried", edits=tuple(each.label for each in self.history[1:]))
        version = Version(label, study, start.near)
        version.audited()
        self._begin(start, is_of_start=True)
        self._set([start, version])

    # The store

    def save(self, name: str, *, by: str, note: str = "", overwrite: bool = False) -> None:
        with self.progress() as report, open_store(self.store) as store:
            told = storing.save(
                store, self.work, name, by=by, note=note, overwrite=overwrite, progress=report
            )
        self.notices += [(text, "note" if place else "good") for place, text in enumerate(told)]
        self.keep()

    def accept(self, entries: Iterable[Accepted], label: Text) -> None:
        """At once in the store's register if it holds this study, else as an edit."""
        if not (entries := list(entries)):
            return
        auditor = self.auditor.copy()
        auditor.accept(*entries)
        if not self._decided(label, lambda store: storing.accept(store, self.work, entries)):
            self.push(label, auditor)

    def withdraw(self, entry: Accepted, reason: str) -> None:
        require_given(reason=reason)
        label = Text.of("dashboard.withdrew", backup=entry.backup, primary=entry.primary, reason=reason)
        if not self._decided(label, lambda store: storing.withdraw(store, self.work, entry, reason)):
            rest = tuple(each for each in self.study.accepted if each != entry)
            self.replace_study(label, replace(self.study, accepted=rest))

    def _decided(self, label: Text, decide: Callable[[Any], str | None]) -> bool:
        if not self.store:
            return False
        with open_store(self.store) as store:
            name = decide(store)
        entry, style = ("decision_stored", "good") if name else ("decision_unsaved", "note")
        self.notices.append((Text.of(f"dashboard.{entry}", what=label, name=name), style))
        self.keep()
        return name is not None

    # What pages show

    @property
    def words(self) -> Phrases:
        return Phrases(self.study, self.lang)

    @property
    def points(self) -> list[Point]:
        return self.remember("points", lambda: points(self.audit))

    @property
    def shown(self) -> following.Shown:
        """For downloads, which must call its `now` when they are asked for."""
        base = self.history[self.work.saved].study
        return following.Shown(self.store, self.work, base, self.study, self.audit, self.lang)

    def remember(self, key: Hashable, make: Callable[[], T]) -> T:
        """Work something out once for this state of the study and this language."""
        memo = self.history[-1].memo
        if (key, self.lang) not in memo:
            if len(memo) > 60:
                del memo[next(iter(memo))]
            memo[key, self.lang] = make()
        return memo[key, self.lang]

    def say(self, entry: str, /, **values: object) -> str:
        return say(entry if "." in entry else f"dashboard.{entry}", self.lang, **values)

    @contextmanager
    def progress(self) -> Iterator[Callable[[int, int], object]]:
        label = self.say("working")
        bar = st.progress(0.0, label)
        try:
            yield lambda done, total: bar.progress(done / max(total, 1), label)
        finally:
            bar.empty()

    # The URL

    @property
    def page(self) -> str:
        return st.session_state.get("page", "overview")

    def param(self, name: str, default: str | None = None) -> str | None:
        return self.address.params.get(name, default)

    def set_params(self, **values: object) -> None:
        """None removes a value."""
        self.address.update(values)
        if self.page == "pair":
            self._chosen = self.address.point or self._chosen

    @property
    def chosen(self) -> PointKey | None:
        """The open point: backup, primary, function, stage."""
        return self._chosen

    @chosen.setter
    def chosen(self, key: PointKey | None) -> None:
        self._chosen = key
        if key and self.page == "pair":
            self.address.update(point_params(key))

    def go(self, page: str, **params: object) -> None:
        """For a widget's callback. Without values, the page is as it was left."""
        self._left[self.page] = self.address.params
        self.arrive(page, params or self._left.get(page, {}), keep_point=not params)

    def arrive(self, page: str, params: dict[str, Any], *, keep_point: bool = False) -> None:
        st.session_state["page"], self.address.params = page, {}
        self.work.looked_at = None
        self.address.update(params)
        if page == "pair" and self.address.point != self._chosen:
            if keep_point or not self.address.point:
                self.address.params = {} if keep_point else self.address.params
                self.chosen = self._chosen
            else:
                self._chosen = self.address.point
            for choice in ("scenario", "pair_tab", "edited"):  # they belong to the last point
                self.kept.pop(choice, None)
        self.touch()

    def show(self, point: Point) -> None:
        self.go("pair", **point_params(point.key))
