"""What an audit holds against a set of settings, in the order in which it counts (4.2)."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ..checker.rule_engine.waivers import is_missed
from ..model import Audit, Check, Finding, PairResult, Uncleared

# A broken mandatory rule, a fault or a check that is left without cover, a point.
RULE, BACKUP, POINT = range(3)


class Flaw(NamedTuple):
    """`weight` ranks it within its `rank`: by how far a rule is missed, or by the load at stake."""

    rank: int
    weight: float
    finding: Finding | None = None
    point: tuple[PairResult, Check] | None = None
    uncleared: Uncleared | None = None

    @property
    def waived(self) -> bool:
        """It need not be mended. To miss the rule by more is harm all the same."""
        return bool(self.finding and self.finding.status == "waived")


Key = tuple[object, ...]
Flaws = Mapping[Key, Flaw]
# A miss that grows by less than this share is the same.
_SAME = 1e-4


def rule_flaws(findings: Iterable[Finding]) -> dict[Key, Flaw]:
    found: dict[Key, Flaw] = {}
    for finding in findings:
        mandatory = finding.level == "mandatory"
        if is_missed(finding) and (mandatory or is_sensitivity(finding)):
            # Whichever stage comes nearest, a backup that falls short is one flaw.
            key = "rule", finding.code, finding.subject, finding.function, mandatory and finding.stage
            flaw = Flaw(RULE if mandatory else BACKUP, 1 + miss(finding) * mandatory, finding)
            if key not in found or flaw.weight > found[key].weight:
                found[key] = flaw
    return found


def uncleared_flaws(faults: Iterable[Uncleared]) -> dict[Key, Flaw]:
    return {
        ("uncleared", each.fault.on, each.failed_relay): Flaw(BACKUP, 1, uncleared=each) for each in faults
    }


def flaws(audit: Audit) -> dict[Key, Flaw]:
    found = rule_flaws(audit.findings)
    found |= uncleared_flaws(audit.wrong_trip_test.uncleared if audit.wrong_trip_test else ())
    for pair in audit.pairs:
        for check in pair.checks if pair.verdict == "none" else ():
            if check.verdict == "none" and (check.proposed or not check.accepted):
                load_mw = (check.loss and check.loss.excess_mw) or 0.0
                key = "none", pair.backup, pair.primary, check.function, check.stage
                found[key] = Flaw(POINT, 1 + load_mw, point=(pair, check))
    return found


def counted(now: Flaws, first: Flaws) -> dict[Key, Flaw]:
    """Backup that was lacking from the `first` does not count, nor a failure where nothing cleared.

    Nor does a waived rule that is missed by no more.
    """
    return {
        key: flaw
        for key, flaw in now.items()
        if not (flaw.waived and key in first and not is_worse(flaw, first[key]))
        if flaw.rank != BACKUP or not (key in first or (key[0] == "uncleared" and (*key[:2], None) in first))
    }


def harms(now: Flaws, first: Flaws) -> dict[Key, Flaw]:
    """The mandatory rules that held and are broken, or are missed by more, and the backup that is lost."""
    return {
        key: flaw
        for key, flaw in counted(now, first).items()
        if flaw.rank != POINT and (key not in first or flaw.weight > first[key].weight * (1 + _SAME))
    }


def is_worse(now: Flaw, first: Flaw) -> bool:
    """Whether one rule is missed by more. For backup that falls short, that leaves more faults unseen."""
    return bool(now.finding and first.finding and miss(now.finding) > miss(first.finding) + _SAME)


def score(found: Flaws) -> tuple[float, ...]:
    """Less is better. A rule that is missed by less is no gain, so its weight only ranks it."""
    ranks = [flaw.rank for flaw in found.values()]
    cost = sum(flaw.weight for flaw in found.values() if flaw.rank == POINT)
    return ranks.count(RULE), ranks.count(BACKUP), round(cost, 3)


def is_sensitivity(finding: Finding) -> bool:
    value, limit = finding.value, finding.limit
    return bool(finding.witness and not finding.unit and value is not None and limit and value < limit)


def miss(finding: Finding) -> float:
    if finding.value is None or not finding.limit:
        return 0.0
    return min(abs(finding.value / finding.limit - 1), 1e3)
