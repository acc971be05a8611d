"""The points of an audit, worst first, and the part of it that a reader asks for."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ...model import Audit, Bus, Check, Finding, InputError, PairResult, Study
from ...model.records import VERDICTS, Verdict
from ...wording import Language, Text, say

_STATUSES = ("fail", "unknown", "waived", "pass")


class Point(NamedTuple):
    """A check that is not `full`. A backup without any settings is a point without a check."""

    pair: PairResult
    check: Check | None

    @property
    def key(self) -> tuple[str, str, str | None, int | None]:
        check = self.check
        return self.pair.backup, self.pair.primary, check and check.function, check and check.stage

    @property
    def verdict(self) -> Verdict:
        return (self.check or self.pair).verdict

    @property
    def accepted(self) -> bool:
        return (self.check or self.pair).accepted

    @property
    def excess_mw(self) -> float | None:
        return self.check.loss.excess_mw if self.check and self.check.loss else None

    @property
    def length_km(self) -> float:
        return sum(stretch.length_km for stretch in self.check.stretches) if self.check else 0.0


def points(audit: Audit) -> list[Point]:
    """Open ones before accepted ones; then by verdict, load at stake and length of line affected."""
    found = [Point(p, c) for p in audit.pairs if p.verdict != "full" for c in p.checks or (None,)]
    found = [point for point in found if point.verdict != "full"]
    return sorted(
        found, key=lambda p: (p.accepted, VERDICTS.index(p.verdict), -(p.excess_mw or 0), -p.length_km)
    )


def findings(audit: Audit) -> list[Finding]:
    return sorted(audit.findings, key=lambda each: (_STATUSES.index(each.status), each.level != "mandatory"))


def bus_of(study: Study, relay: str) -> Bus:
    return study.bus[study.relay[relay].bus]


@dataclass(frozen=True)
class Scope:
    """A pair is within it if either of its relays is. Empty filters take everything."""

    regions: tuple[str, ...] = ()
    substations: tuple[str, ...] = ()
    kvs: tuple[float, ...] = ()

    def require_in(self, study: Study) -> None:
        """A misspelt filter would leave nothing to fail."""
        for column, wanted in (("region", self.regions), ("substation", self.substations), ("kv", self.kvs)):
            known = sorted({getattr(bus, column) for bus in study.buses} - {None})
            for value in wanted:
                if value not in known:
                    names = {"what": Text(f"report.{column}"), "known": tuple(known[:30]) or "-"}
                    raise InputError(Text.of("report.no_such_scope", value=value, **names))
        if not any(map(self._holds, study.buses)):
            raise InputError(Text("report.empty_scope"))

    def limits(self, lang: Language, select: Sequence[str] = (), ignore: Sequence[str] = ()) -> list[str]:
        """How a report was narrowed, by this scope and by a choice of rules."""
        kvs = [f"{kv:g}" for kv in self.kvs]
        lists = {
            "regions": self.regions,
            "substations": self.substations,
            "kvs": kvs,
            "select": select,
            "ignore": ignore,
        }
        return [
            say(f"report.only_{kind}", lang, names=tuple(names)) for kind, names in lists.items() if names
        ]

    def _holds(self, bus: Bus) -> bool:
        filters = (self.regions, bus.region), (self.substations, bus.substation), (self.kvs, bus.kv)
        return all(value in wanted for wanted, value in filters if wanted)

    def of(self, study: Study, audit: Audit) -> Audit:
        if self == Scope():
            return audit
        buses = {bus.id for bus in study.buses if self._holds(bus)}
        relays = {relay.id for relay in study.relays if relay.bus in buses}
        elements = {name for name, element in study.element.items() if not buses.isdisjoint(element.buses)}
        devices = {device.id for device in study.devices if device.relay in relays or device.bus in buses}
        subjects = buses | elements | devices
        return replace(
            audit,
            pairs=tuple(pair for pair in audit.pairs if pair.backup in relays or pair.primary in relays),
            findings=tuple(
                f for f in audit.findings if (f.relay in relays if f.relay else f.subject in subjects)
            ),
            notices=tuple(each for each in audit.notices if each.backup in relays or each.primary in relays),
        )


def with_verdicts(audit: Audit, verdicts: Iterable[str]) -> Audit:
    wanted = set(verdicts)
    return replace(audit, pairs=tuple(p for p in audit.pairs if p.verdict in wanted)) if wanted else audit
