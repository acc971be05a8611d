"""The points of an audit, worst first, and the part of it that a reader asks for."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from ...checker.doubts.naming import MORE
from ...checker.register import counts_for
from ...checker.verdicts.clauses import LAST_EARTH_CLAUSE
from ...model import Audit, Bus, Check, Finding, InputError, PairResult, Question, Study, Witness
from ...model.records import VERDICTS, Verdict
from ...wording import Language, Text, say

Kind = Literal["open", "allowed", "minor", "accepted"]
KINDS: tuple[Kind, ...] = ("open", "allowed", "minor", "accepted")
_STATUSES = {"fail": 0, "unknown": 0, "waived": 1, "pass": 2}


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
    def allowed_by(self) -> str | None:
        return self.check.allowed_by if self.check else None

    @property
    def kind(self) -> Kind:
        """The list that it belongs in. An `allowed` point is open too, until it is accepted."""
        if self.accepted:
            return "accepted"
        return "allowed" if self.allowed_by else "minor" if self.check and self.check.minor else "open"

    @property
    def wrong_trip(self) -> Witness | None:
        """The witness, if only the wrong-trip test fails this check."""
        seen = self.check and self.check.witness
        return seen if seen and seen.test == "sequence" else None

    @property
    def earth_only(self) -> bool:
        """Whether the stage was graded against the primary's earth current stages alone."""
        return bool(self.check and self.check.clause == LAST_EARTH_CLAUSE and not self.wrong_trip)

    @property
    def excess_mw(self) -> float | None:
        return self.check.loss.excess_mw if self.check and self.check.loss else None

    @property
    def length_km(self) -> float:
        return sum(stretch.length_km for stretch in self.check.stretches) if self.check else 0.0


def points(audit: Audit) -> list[Point]:
    """Open ones before accepted ones; then by verdict, by kind, and by harm."""
    found = [Point(p, c) for p in audit.pairs if p.verdict != "full" for c in p.checks or (None,)]
    found = [point for point in found if point.verdict != "full"]
    return sorted(
        found, key=lambda p: (p.accepted, VERDICTS.index(p.verdict), KINDS.index(p.kind), *_harm(p))
    )


def _harm(point: Point) -> tuple[float, ...]:
    """Least is worst: what no sequence saves, then by load lost, buses lost and length of line affected."""
    loss, as_read = point.check.loss if point.check else None, (point.check or point.pair).as_read
    saved, buses = (loss.saved_by_sequence, len(loss.buses)) if loss else (False, 0)
    return VERDICTS.index(as_read or point.verdict), saved, -(point.excess_mw or 0), -buses, -point.length_km


def findings(audit: Audit) -> list[Finding]:
    """Open ones first: by level, the broken before the unchecked, and by how far they miss their limit."""
    return sorted(
        audit.findings,
        key=lambda f: (
            _STATUSES[f.status],
            f.level != "mandatory",
            f.status != "fail",
            f.as_read != "fail",
            -_miss(f),
        ),
    )


def _miss(finding: Finding) -> float:
    """As a share of the greater, so that half a limit is as bad as twice one. Without figures, all of it."""
    value, limit = finding.value, finding.limit
    if value is None or limit is None or finding.status == "pass":
        return 1.0
    return abs(value - limit) / (max(abs(value), abs(limit)) or 1.0)


def bus_of(study: Study, relay: str) -> Bus:
    return study.bus[study.relay[relay].bus]


@dataclass(frozen=True)
class Scope:
    """A pair is within it if either relay is, or the fault of a wrong trip. Empty filters take everything."""

    regions: tuple[str | None, ...] = ()  # None: the buses that name no region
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

    def buses(self, study: Study) -> list[Bus]:
        return list(filter(self._holds, study.buses))

    def _holds(self, bus: Bus) -> bool:
        filters = (self.regions, bus.region), (self.substations, bus.substation), (self.kvs, bus.kv)
        return all(value in wanted for wanted, value in filters if wanted)

    def of(self, study: Study, audit: Audit) -> Audit:
        if self == Scope():
            return audit
        buses = {bus.id for bus in self.buses(study)}
        relays = {relay.id for relay in study.relays if relay.bus in buses}
        elements = {name for name, element in study.element.items() if not buses.isdisjoint(element.buses)}
        devices = {device.id for device in study.devices if device.relay in relays or device.bus in buses}
        subjects = buses | elements | devices

        def within(pair: PairResult) -> bool:
            wrong = (Point(pair, check).wrong_trip for check in pair.checks)
            return bool({pair.backup, pair.primary} & relays) or any(
                seen and seen.fault.on in subjects for seen in wrong
            )

        pairs = tuple(filter(within, audit.pairs))
        kept = {(pair.backup, pair.primary) for pair in pairs}
        if test := audit.wrong_trip_test:
            # The scope's relays were still tried on the faults of every place.
            test = replace(
                test,
                clearing=tuple(each for each in test.clearing if each.fault.on in subjects),
                uncleared=tuple(u for u in test.uncleared if u.fault.on in subjects),
            )
        part = replace(
            audit,
            pairs=pairs,
            wrong_trip_test=test,
            unexercised=tuple(key for key in audit.unexercised if key.relay in relays),
            findings=tuple(
                f for f in audit.findings if (f.relay in relays if f.relay else f.subject in subjects)
            ),
            notices=tuple(
                n for n in audit.notices if {n.backup, n.primary} & relays or (n.backup, n.primary) in kept
            ),
        )
        return replace(part, questions=_questions_of(study, part, subjects | relays))


def _questions_of(study: Study, part: Audit, within: set[str]) -> tuple[Question, ...]:
    """All but those on something outside the scope, on which nothing inside it waits."""
    if not part.questions:
        return ()
    results = (*part.findings, *(each for pair in part.pairs for each in (pair, *pair.checks)))
    named = {text for each in results for text in each.missing}
    outside = {*study.bus, *study.element, *study.relay, *(each.id for each in study.devices)} - within
    return tuple(q for q in part.questions if q.subject not in outside or MORE in named or q.text in named)


def with_verdicts(audit: Audit, verdicts: Iterable[str]) -> Audit:
    wanted = set(verdicts)
    return replace(audit, pairs=tuple(p for p in audit.pairs if p.verdict in wanted)) if wanted else audit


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
