"""Divides an audit into volumes, and writes them."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ....checker.workers import Progress
from ....faults import FaultLevel, fault_levels
from ....model import Audit, Bus, Study
from ....wording import Text, say
from ...audits import audit_tables
from ...audits.phrases import Phrases
from ...audits.questions import reading_tables
from ...audits.selection import Scope
from ...tables import Table
from ..document import Document
from ..letterhead import Letterhead
from .chapters import Levels, chapters
from .contents import Chapter, add_chapters, add_table
from .overview import District, overview
from .summary import add_summary

# With more relays than this, one volume passes some sixty pages.
MOST_RELAYS = 150


def write_volumes(
    path: Path,
    words: Phrases,
    audit: Audit,
    tables: Sequence[Table],
    limits: Sequence[str],
    progress: Progress,
    letterhead: Letterhead,
    scope: Scope,
) -> list[Path]:
    """`path` comes first. The districts' volumes, if any, stand beside it and are named after it."""
    buses, levels = scope.buses(words.study), _levels(words.study)
    districts = _districts(path, words, audit, scope, limits)
    series = _Series(words, letterhead, audit_tables.scope_table(words, audit, limits))
    if not districts:
        progress(0, 1)
        body = partial(chapters, words=words, audit=audit, buses=buses, levels=levels)
        series.write(path, "", audit, limits, tables, body)
        return [path]
    for done, each in enumerate(districts):
        progress(done, len(districts) + 1)
        names = {"number": done + 1, "count": len(districts), "district": each.name}
        label = say("audit_report.district_volume", words.lang, **names)
        numbered = replace(letterhead, number=letterhead.number and f"{letterhead.number}-{done + 1}")
        body = partial(chapters, words=words, audit=each.audit, buses=each.buses, levels=levels)
        own = replace(series, letterhead=numbered, scope=_narrowed(series.scope, words, each))
        own.write(each.path, label, each.audit, each.limits, (), body)
    body = partial(overview, words=words, audit=audit, districts=districts)
    series.write(path, say("audit_report.summary_volume", words.lang), audit, limits, tables, body)
    return [path, *(each.path for each in districts)]


@dataclass(frozen=True)
class _Series:
    """What the volumes share."""

    words: Phrases
    letterhead: Letterhead
    scope: Table

    def write(
        self,
        path: Path,
        label: str,
        audit: Audit,
        limits: Sequence[str],
        tables: Sequence[Table],
        body: Callable[[Document], list[Chapter]],
    ) -> None:
        words = self.words
        document = Document(self.letterhead, Text("report.title"), words.lang)
        document.subtitle(words.study.name, label)
        add_summary(document, words, audit, limits)
        opening = [Chapter(self.scope.title, partial(add_table, document, self.scope, (1, 4), titled=False))]
        opening += (
            Chapter(each.title, partial(add_table, document, each, titled=False))
            for each in (*reading_tables(words, audit.questions), *tables)
        )
        add_chapters(document, [*opening, *body(document)])
        document.save(path)


def _levels(study: Study) -> Levels:
    levels: dict[str, list[FaultLevel]] = defaultdict(list)
    for level in fault_levels(study) if study.buses else ():
        levels[level.bus].append(level)
    return levels


def _districts(
    path: Path, words: Phrases, audit: Audit, scope: Scope, limits: Sequence[str]
) -> list[District]:
    """None for a study that one volume holds."""
    study, lang = words.study, words.lang
    regions: dict[str | None, list[Bus]] = defaultdict(list)
    for bus in scope.buses(study):
        regions[bus.region].append(bus)
    within = {bus.id for buses in regions.values() for bus in buses}
    if len(regions) < 2 or sum(relay.bus in within for relay in study.relays) <= MOST_RELAYS:
        return []
    districts = []
    for number, (region, buses) in enumerate(regions.items(), 1):
        name = region or say("audit_report.no_region", lang)
        # The number keeps apart names that differ only in case, or in signs that no file name may have.
        safe = re.sub(r"[^\w-]+", "_", name)[:40]
        file = path.with_name(f"{path.stem}-{number:02}-{safe}{path.suffix}")
        part = replace(scope, regions=(region,)).of(study, audit)
        districts.append(District(name, file, buses, part, [*limits, *Scope((name,)).limits(lang)]))
    return districts


def _narrowed(scope: Table, words: Phrases, district: District) -> Table:
    """The whole study's table, whose checksum is slow to find, with the district's limit after its sizes."""
    label = say("report.scope", words.lang)
    rows = [
        (item, words.sentences([str(text), district.limits[-1]]) if item == label else text)
        for item, text in scope.rows
    ]
    return scope._replace(rows=rows)
