"""Makes one finding of those of a relay that have one cause."""

from collections.abc import Hashable
from dataclasses import replace

from ...model import Finding
from ...wording import Text
from ..rules.rule import MUST

# A stage that reaches beyond a transformer, and is not graded in time with what lies there.
_BEYOND_TRANSFORMER = ("GE07", "PC11", "PD03")
# A stage I that is too coarse for its line.
_TOO_COARSE = ("PC03", "PC04")


def _cause(finding: Finding, unknowns: bool) -> Hashable:
    stage = finding.subject, finding.function, finding.stage
    if finding.status == "unknown" and unknowns:
        return finding.subject, tuple(map(str, finding.missing))
    if finding.status != "fail" or finding.stage is None:
        return None
    for codes in (_BEYOND_TRANSFORMER, _TOO_COARSE):
        if finding.code in codes:
            return stage, codes
    # One sensitivity, at one fault, that two clauses ask for.
    return (stage, finding.value, finding.witness) if finding.witness and not finding.unit else None


def one_for_each_cause(findings: list[Finding], *, unknowns: bool) -> list[Finding]:
    """The strictest stands, and names the others. `unknowns` also joins those that lack the same data."""
    unknowns = unknowns and sum(each.status == "unknown" for each in findings) > 1
    groups: dict[Hashable, list[Finding]] = {}
    for number, finding in enumerate(findings):
        groups.setdefault(_cause(finding, unknowns) or number, []).append(finding)
    return [group[0] if len(group) == 1 else _strictest(group) for group in groups.values()]


def _strictest(group: list[Finding]) -> Finding:
    kept = max(group, key=lambda each: (each.level == MUST, 0 if each.unit else each.limit or 0))
    others = tuple(dict.fromkeys(f"{each.code} ({each.clause})" for each in group if each.code != kept.code))
    if not others:
        return kept
    return replace(kept, detail=Text.of("rules.same_cause", text=kept.detail, rules=others))
