"""One audit from those of several networks: the worst of each check, finding and fault, else the first."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import inf

from ...model import Audit, Check, Fault, Finding, PairResult, StageKey, Stretch, Study, WrongTripTest
from ...model.records import VERDICTS, worst_verdict
from ..verdicts.remedy import stricter
from .naming import does_not_apply

_STATUSES = {"fail": 0, "waived": 0, "unknown": 1, "pass": 2}


def merged(study: Study, own: Audit, others: Sequence[Audit], *, passed: bool) -> Audit:
    """The others have their passing findings too, which are kept only if `passed`."""
    if not others:
        return own
    pairs = dict(own.pair)
    for pair in (pair for audit in others for pair in audit.pairs):
        key = pair.backup, pair.primary
        pairs[key] = worse_pair(study, pairs[key], pair) if key in pairs else pair
    findings = _findings(own.findings, [finding for audit in others for finding in audit.findings])
    tests = [audit.wrong_trip_test for audit in (own, *others) if audit.wrong_trip_test]
    return replace(
        own,
        pairs=tuple(pairs[key] for key in sorted(pairs)),
        findings=tuple(each for each in findings if passed or each.status != "pass"),
        wrong_trip_test=_test(tests) if tests else None,
    )


def worse_pair(study: Study, first: PairResult, other: PairResult) -> PairResult:
    applies = [check for check in first.checks if not does_not_apply(check.missing)]
    checks = {(check.function, check.stage): check for check in (first.checks if other.distant else applies)}
    for check in other.checks:
        key = check.function, check.stage
        if other.distant and (known := checks.get(key)) and known.verdict == "none":
            # Outside a variant's focus only the wrong-trip test runs, which knows of no allowance.
            check = replace(check, allowances=known.allowances, allowed_by=known.allowed_by)
        checks[key] = _worse_check(study, first.backup, checks[key], check) if key in checks else check
    ordered = tuple(checks[key] for key in sorted(checks))
    verdict = worst_verdict(check.verdict for check in ordered)
    main = other if first.distant else first
    missing = first.missing or other.missing
    return replace(main, checks=ordered, verdict="unknown" if missing else verdict, missing=missing)


def _worse_check(study: Study, backup: str, first: Check, other: Check) -> Check:
    def rank(check: Check) -> tuple[int, float]:
        # A `none` has no margin where the backup alone picks up, and any other where it never does.
        blank_s = -inf if check.verdict == "none" else inf
        return VERDICTS.index(check.verdict), blank_s if check.margin_s is None else round(check.margin_s, 4)

    worse, rest = sorted((first, other), key=rank)
    missing = tuple(dict.fromkeys(first.missing + other.missing))
    if rest.verdict == "full":
        return worse
    stage = study.stage(StageKey(backup, worse.function, worse.stage)) if worse.remedy else None
    remedy = stage and worse.remedy and rest.remedy and stricter(worse.remedy, rest.remedy, stage)
    if rest.verdict != worse.verdict:
        return replace(worse, remedy=remedy, missing=missing)
    return replace(
        worse,
        remedy=remedy,
        missing=missing,
        stretches=_hull(worse.stretches + rest.stretches),
        allowances=tuple(each for each in worse.allowances if each in rest.allowances),
        allowed_by=worse.allowed_by if worse.allowed_by == rest.allowed_by else None,
        minor=worse.minor and rest.minor,
    )


def _hull(stretches: Iterable[Stretch]) -> tuple[Stretch, ...]:
    found: dict[tuple[str, str | None], Stretch] = {}
    for each in stretches:
        known = found.setdefault((each.on, each.toward), each)
        start, end = min(known.start, each.start), max(known.end, each.end)
        longer = max(known, each, key=lambda one: one.end - one.start)
        if (start, end) != (known.start, known.end):
            km = longer.length_km * (end - start) / ((longer.end - longer.start) or inf)
            found[each.on, each.toward] = replace(known, start=start, end=end, length_km=round(km, 3))
    return tuple(found.values())


def _findings(own: Sequence[Finding], others: Sequence[Finding]) -> list[Finding]:
    def about(finding: Finding) -> tuple[object, ...]:
        return finding.code, finding.subject, finding.function, finding.stage

    def key(finding: Finding) -> tuple[object, ...]:
        return *about(finding), finding.witness and finding.witness.on

    def rank(finding: Finding) -> tuple[int, float]:
        value, limit = finding.value, finding.limit
        off = round(abs(value - limit), 5) if value is not None and limit is not None else 0.0
        return _STATUSES[finding.status], off if finding.status == "pass" else -off

    measured = {about(each)[:2] for each in others}
    found = [each for each in own if not (does_not_apply(each.missing) and about(each)[:2] in measured)]
    place = {key(found[n]): n for n in sorted(range(len(found)), key=lambda n: rank(found[n]), reverse=True)}
    for each in others:
        if (at := place.setdefault(key(each), len(found))) == len(found):
            found.append(each)
        elif rank(each) < rank(found[at]):
            found[at] = each
    failing = {about(each) for each in others if each.status != "pass"}
    return [each for each in found if each.status != "pass" or about(each) not in failing]


def _test(tests: Sequence[WrongTripTest]) -> WrongTripTest:
    def kind(fault: Fault) -> tuple[object, ...]:
        return fault.on, fault.resistance_ohm, bool(fault.resistance_ohm) and fault.type == "1ph"

    clearing, uncleared = {}, {}
    for each in (each for test in tests for each in test.clearing):
        known = clearing.setdefault(kind(each.fault), each)
        if known.time_s is not None and (each.time_s is None or each.time_s > known.time_s):
            clearing[kind(each.fault)] = each
    for each in (each for test in tests for each in test.uncleared):
        uncleared.setdefault((each.fault.on, each.failed_relay or kind(each.fault)), each)
    return replace(
        tests[0],
        clearing=tuple(sorted(clearing.values(), key=lambda each: each.fault.on)),
        uncleared=tuple(
            sorted(uncleared.values(), key=lambda each: (each.fault.on, each.failed_relay or ""))
        ),
        missing=tuple(dict.fromkeys(text for test in tests for text in test.missing)),
    )
