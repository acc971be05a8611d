"""Lays out the calculation book."""

import os
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

from ....checker import audit
from ....checker.workers import Progress
from ....faults import fault_levels
from ....model import Audit, Finding, InputError, Relay, StageKey, Study
from ....planner import Plan, Proposal
from ....wording import Language, Text, say
from ...audits.phrases import Phrases
from ...audits.selection import Scope
from ...audits.words import MARKS
from ...documents.files import require_suffix
from ...levels import basis_table
from ..audit.contents import chapter_heading, page_of
from ..document import Document
from ..letterhead import PLAIN, Letterhead
from ..standing import unsettled
from . import bay_data, derivation

Each = TypeVar("Each")
_MOST_NAMED = 12


def write_book(
    path: str | os.PathLike[str],
    study: Study,
    *,
    plan: Plan | None = None,
    letterhead: Letterhead = PLAIN,
    lang: Language = "en",
    jobs: int | None = None,
    progress: Progress | None = None,
    scope: Scope | None = None,
) -> None:
    """Write the calculation book as .docx. It audits the study; `jobs` and `progress` are for that.

    A formula is printed only from the calculation sheet of `plan`, and only for a value that the study has.
    With a `scope` the book holds only the relays there; they are still checked within the whole study.
    """
    require_suffix(path, (".docx",))
    document = Document(letterhead, Text("book.title"), lang)
    found = audit(study, passed=True, jobs=jobs, progress=progress)
    scope = scope or Scope()
    _Book(document, study, scope.of(study, found), plan).write(scope)
    document.save(path)


def _grouped(items: Iterable[Each], key: Callable[[Each], Hashable]) -> dict[Hashable, list[Each]]:
    groups = defaultdict(list)
    for each in items:
        groups[key(each)].append(each)
    return groups


class _Book:
    def __init__(self, document: Document, study: Study, found: Audit, plan: Plan | None) -> None:
        self._document, self._study, self._audit = document, study, found
        self._words = Phrases(study, document.lang)
        self._sheet = _grouped(
            plan.calculations if isinstance(plan, Proposal) else (), lambda each: each.relay
        )
        self._findings = _grouped(found.findings, lambda each: each.relay)
        self._pairs = _grouped(found.pairs, lambda each: each.backup)
        self._no_levels: Text | None = None
        try:
            self._levels = {
                str(bus): each for bus, each in _grouped(fault_levels(study), lambda e: e.bus).items()
            }
        except InputError as error:  # beside given fault results, a grid may lack its impedances
            self._levels, self._no_levels = {}, error.text

    def write(self, scope: Scope) -> None:
        study, document = self._study, self._document
        buses = {bus.id for bus in scope.buses(study)}
        within = (each for each in study.relays if each.bus in buses)
        stations = _grouped(within, lambda each: study.bus[each.bus].substation or each.bus)
        document.subtitle(study.name)
        for limit in scope.limits(document.lang):
            document.paragraph(limit, bold=True)
        self._opening([(str(name), relays) for name, relays in stations.items()])
        for n, (station, relays) in enumerate(stations.items(), 1):
            document.add(chapter_heading(document, n, f"{n}  {station}"))
            if rows := list(bay_data.current_rows(study, relays, self._levels, document.lang)):
                document.note(Text("book.currents"), keep=True)
                document.table(self._headings("bus", "kv", *bay_data.CURRENTS), rows, (5, 1.5, 4, 4, 4, 4))
            for m, relay in enumerate(
                sorted(relays, key=lambda each: (-study.bus[each.bus].kv, each.element)), 1
            ):
                document.heading(Text.of("book.bay", number=f"{n}.{m}", bay=relay.element, relay=relay.id), 2)
                self._bay(relay)
        at_buses = [each for each in study.devices if not each.relay and each.bus in buses]
        if rows := bay_data.device_rows(self._words, at_buses):
            document.heading(Text("book.bus_devices"))
            document.table((), rows, (1, 3))
        if others := [each for each in self._findings.get(None, ()) if each.status != "pass"]:
            document.heading(Text("book.others"))
            self._working(list(derivation.check_rows(self._words, others)))

    def _headings(self, *entries: str) -> list[str]:
        return [say(f"book.{entry}", self._document.lang) for entry in entries]

    def _opening(self, stations: Sequence[tuple[str, list[Relay]]]) -> None:
        document, study = self._document, self._study
        document.signatures()
        document.heading(Text("book.basis"))
        document.paragraph(Text.of("book.standard", step=study.options.time_step_s))
        for entry in ("proposed", "from_sheet") if self._sheet else ("from_audit",):
            document.paragraph(Text(f"book.{entry}"))
        if any(derivation.ONCE in each.notes for sheet in self._sheet.values() for each in sheet):
            document.paragraph(derivation.ONCE)
        document.paragraph(Text("book.selection"))
        for (line,) in [(self._no_levels,)] if self._no_levels else basis_table(study, document.lang).rows:
            document.paragraph(line if isinstance(line, Text) else str(line))
        rows = []
        for n, (station, relays) in enumerate(stations, 1):
            findings: list[Finding] = [each for relay in relays for each in self._findings.get(relay.id, ())]
            verdicts = [pair.verdict for relay in relays for pair in self._pairs.get(relay.id, ())]
            broken = sum(each.status == "fail" and each.level == "mandatory" for each in findings)
            unknown = sum(each.status == "unknown" for each in findings) + verdicts.count("unknown")
            open_relays = sum(bool(unsettled(study, relay)) for relay in relays)
            rows.append(
                [n, station, len(relays), broken, verdicts.count("none"), unknown, open_relays, page_of(n)]
            )
        document.heading(Text("book.contents"))
        columns = ("chapter", "substation", "relays", "broken", "points", "unchecked", "unsettled", "page")
        document.table(self._headings(*columns), rows, (2.4, 5, 2.2, 3.3, 3.6, 3, 3, 1.8))

    def _bay(self, relay: Relay) -> None:
        document, words = self._document, self._words
        stages, findings = self._study.stages_of[relay.id], self._findings.get(relay.id, [])
        document.note(bay_data.equipment(words, relay), keep=True)
        if reasons := unsettled(self._study, relay):
            document.paragraph(
                Text.of("book.not_settled", why=words.sentences(reasons[:_MOST_NAMED])), bold=True
            )
        if stages:
            rows = [bay_data.setting_row(words, relay, stage) for stage in stages]
            headings = self._headings("stage", "primary", "secondary", "time", "options")
            document.table(headings, rows, (3.8, 2.2, 2.5, 2.4, 6), together=True)
        if rows := bay_data.device_rows(
            words, [each for each in self._study.devices if each.relay == relay.id]
        ):
            document.table((), rows, (3.8, 13.1))
        own, rows = {stage.key: stage for stage in stages}, []
        for each in self._sheet.get(relay.id, ()):
            if stage := own.get(StageKey(relay.id, each.function, each.stage)):
                rows += derivation.formula_rows(words, relay, stage, each)
        self._working(rows, "how_set")
        self._working(list(derivation.check_rows(words, findings)))
        if codes := derivation.other_passes(findings):
            document.note(Text.of("book.also_met", codes=codes))
        if relay.id in self._audit.unchecked:
            document.paragraph(Text("book.not_checked"), bold=True)
        self._coordination(relay)

    def _working(self, rows: list[derivation.Row], principle: str = "check") -> None:
        if rows:
            working = "formula" if principle == "how_set" else "figures"
            self._document.table(
                self._headings("stage", principle, working, "result"), rows, (3, 5.2, 9.6, 2.8)
            )

    def _coordination(self, relay: Relay) -> None:
        pairs, words = self._pairs.get(relay.id, ()), self._words
        parts = [
            Text.of("book.verdict", verdict=words.verdict(verdict), names=words.some(names, _MOST_NAMED))
            for verdict in MARKS
            if (names := [each.primary for each in pairs if each.verdict == verdict and not each.distant])
        ]
        if parts:
            verdicts = words.series(each.say(words.lang) for each in parts)
            self._document.note(Text.of("book.backs_up", verdicts=verdicts))
        if names := [each.primary for each in pairs if each.distant]:
            self._document.note(Text.of("book.distant", names=words.some(names, _MOST_NAMED)))
