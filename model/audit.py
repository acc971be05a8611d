"""What an audit finds. The classes have no slots, which would make them slow to pass between processes."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal, Self

from ..wording import Text
from .protection import Function, StageKey
from .questions import Question
from .records import VERDICTS, Options, Verdict
from .witnesses import Fault, Stretch, Witness

if TYPE_CHECKING:
    from .study import Study


@dataclass(frozen=True, kw_only=True)
class Obstacle:
    """A mandatory rule that the relay would break with this `value` in this `column` of the stage."""

    column: str
    value: float
    code: str
    clause: str


@dataclass(frozen=True, kw_only=True)
class Remedy:
    """Each of `pickup_a`, `reach_ohm`, `time_s` and `tms` that is given makes the check `full` alone.

    It also keeps the relay's mandatory rules. One that would not is None, and `blocked_by` says why.

    The sensitivities are the backup stage's least, now and with the new pickup or reach, for faults
    at the primary (`near`: the end of the backup's own line) and at the far end of its element.
    """

    pickup_a: float | None = None
    reach_ohm: float | None = None
    time_s: float | None = None
    tms: float | None = None
    near_sensitivity: float | None = None
    near_sensitivity_after: float | None = None
    far_sensitivity: float | None = None
    far_sensitivity_after: float | None = None
    blocked_by: tuple[Obstacle, ...] = ()

    @property
    def unchecked(self) -> "Remedy":
        """With the values that rules block, too."""
        return replace(self, blocked_by=(), **{each.column: each.value for each in self.blocked_by})


@dataclass(frozen=True, kw_only=True)
class Loss:
    """What the witness fault takes out beyond the least necessary. No `excess_mw` without loads.

    The `islanded` buses go dead too, but are not counted: the least necessary already leaves them to local
    plants that are not known to carry them.
    """

    excess_mw: float | None
    buses: tuple[str, ...]
    saved_by_sequence: bool = False
    islanded: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Check:
    """One backup stage against one primary.

    `margin_s` is the least lead of the primary where the backup picks up; None if it never does, or
    if somewhere it alone does. `proposed` marks an accepted point that still awaits approval.
    `allowances` are the clauses that may allow the loss, as '5.3.2 a'. `allowed_by` is the one whose
    conditions are met. A `minor` partial is one between stages whose reaches the standard has no formula for.
    `as_read` marks a check that waits on an open question, with its verdict by the values as they were read.
    """

    function: Function
    stage: int
    verdict: Verdict
    accepted: bool = False
    proposed: bool = False
    clause: str | None = None
    margin_s: float | None = None
    witness: Witness | None = None
    stretches: tuple[Stretch, ...] = ()
    remedy: Remedy | None = None
    allowances: tuple[str, ...] = ()
    missing: tuple[Text, ...] = ()
    loss: Loss | None = None
    allowed_by: str | None = None
    minor: bool = False
    as_read: Verdict | None = None


@dataclass(frozen=True, kw_only=True)
class PairResult:
    """`accepted` holds when the register covers every check that is `unknown` or has the pair's verdict.

    A `distant` pair are no neighbours, and has only the checks that the wrong-trip test fails.
    """

    backup: str
    primary: str
    verdict: Verdict
    behind: bool = False
    accepted: bool = False
    checks: tuple[Check, ...] = ()
    missing: tuple[Text, ...] = ()
    distant: bool = False
    as_read: Verdict | None = None  # as a check's, where the pair has none

    @property
    def awaits_approval(self) -> bool:
        """Whether it is `accepted`, but one of the checks that make it so is only proposed."""
        deciding = (check for check in self.checks if check.verdict in (self.verdict, "unknown"))
        return self.accepted and any(check.proposed for check in deciding)

    @property
    def blocks(self) -> bool:
        """Whether an unaccepted `none` or `unknown` stands."""
        points = self.checks or (self,)
        return any(point.verdict in ("none", "unknown") and not point.accepted for point in points)


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One rule applied to one `subject`: a relay, a device, a bus or an element."""

    code: str
    clause: str
    level: Literal["mandatory", "advisory"]
    status: Literal["pass", "fail", "unknown", "waived"]
    subject: str
    relay: str | None = None
    function: Function | None = None
    stage: int | None = None
    value: float | None = None
    limit: float | None = None
    unit: str = ""
    witness: Fault | None = None
    detail: Text | None = None
    missing: tuple[Text, ...] = ()
    waiver: str | None = None
    as_read: Literal["pass", "fail", "unknown"] | None = None  # as a check's


@dataclass(frozen=True, kw_only=True)
class Notice:
    """A remark on the entry of the register for this pair."""

    kind: Literal["overdue", "not_needed", "worse", "proposed", "void"]
    backup: str
    primary: str
    function: Function | None = None
    stage: int | None = None
    text: Text


@dataclass(frozen=True, kw_only=True)
class Clearing:
    """The slowest fault on one line, transformer or bus, with all equipment healthy.

    `time_s` is None if that fault is never cleared.
    """

    fault: Fault
    time_s: float | None


@dataclass(frozen=True, kw_only=True)
class Uncleared:
    """A fault that keeps a source for ever: with all equipment healthy, or when `failed_relay` is silent."""

    fault: Fault
    failed_relay: str | None = None


@dataclass(frozen=True, kw_only=True)
class WrongTripTest:
    """What the wrong-trip test covered, and how long faults last.

    `modes` are the `listed` ones, `every` automatic one of the study, or the automatic ones `near` each
    fault. `places` counts the lines, transformers and buses. `missing` names what kept faults from being
    followed to their end. `uncleared` has one fault for each place, or for each place and failed relay. With
    a fault resistance, it and `clearing` also have one of a single phase through it, and one of other types.
    `unearthed` has a bus of each network of 110 kV or more in which an earth fault draws no current.
    """

    modes: Literal["listed", "every", "near"]
    places: int
    clearing: tuple[Clearing, ...] = ()
    uncleared: tuple[Uncleared, ...] = ()
    missing: tuple[Text, ...] = ()
    unearthed: tuple[str, ...] = ()


Conclusion = Literal["not_clean", "uncleared", "incomplete", "awaiting_approval", "clean"]


@dataclass(frozen=True, kw_only=True)
class Audit:
    """Pairs are ordered by backup, then primary. `given_faults_only`: a `fault_results` table was used.

    `wrong_trip_test` is None where it did not run: with given results, or for close-in faults only.
    `unchecked` are the relays whose element is in service in no mode. `unexercised` are the earth stages
    that no mode gives any earth current, although another arrangement would. `questions` are the open ones.
    """

    pairs: tuple[PairResult, ...] = ()
    findings: tuple[Finding, ...] = ()
    notices: tuple[Notice, ...] = ()
    options: Options = field(default_factory=Options)
    given_faults_only: bool = False
    wrong_trip_test: WrongTripTest | None = None
    unchecked: tuple[str, ...] = ()
    unexercised: tuple[StageKey, ...] = ()
    questions: tuple[Question, ...] = ()

    @property
    def subject(self) -> "Study | None":
        """The study that was audited, so that a store can tell. It is no result, and so no field."""
        return self.__dict__.get("_subject")

    def about(self, study: "Study") -> Self:
        self.__dict__["_subject"] = study
        return self

    @cached_property
    def pair(self) -> Mapping[tuple[str, str], PairResult]:
        """The results by (backup, primary)."""
        return {(pair.backup, pair.primary): pair for pair in self.pairs}

    @property
    def summary(self) -> dict[Verdict, int]:
        """The number of pairs with each verdict."""
        counts = Counter(pair.verdict for pair in self.pairs)
        return {verdict: counts[verdict] for verdict in VERDICTS}

    @property
    def clean(self) -> bool:
        """No unaccepted `none` or `unknown`, and no mandatory rule that is broken, if only as read."""
        return not any(pair.blocks for pair in self.pairs) and not any(
            "fail" in (finding.status, finding.as_read) and finding.level == "mandatory"
            for finding in self.findings
        )

    @property
    def complete(self) -> bool:
        """Every check and mandatory rule had its data, every fault was followed, and no question is open."""
        test = self.wrong_trip_test
        unknown = any(
            each.status == "unknown" and each.level == "mandatory" for each in self.findings
        ) or any(point.verdict == "unknown" for pair in self.pairs for point in pair.checks or (pair,))
        gaps = unknown or self.unchecked or self.unexercised or self.questions
        return bool(self.pairs and test and not (test.missing or gaps))

    @property
    def conclusion(self) -> Conclusion:
        """The first that applies. Only `clean` is a promise: `Audit.clean` asks less."""
        test = self.wrong_trip_test
        if not self.clean:
            return "not_clean"
        if test and any(each.failed_relay is None for each in test.uncleared):
            return "uncleared"
        if not self.complete:
            return "incomplete"
        proposed = any(
            check.proposed for pair in self.pairs for check in pair.checks if check.verdict == "none"
        )
        return "awaiting_approval" if proposed else "clean"
