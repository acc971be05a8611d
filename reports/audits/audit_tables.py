"""An audit as tables: scope, summary, points, findings and the register."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date

from ...checker.relays.transformer_clauses import between_sides
from ...checker.rules import RULES
from ...loader import checksum
from ...model import Audit, Finding, PairResult, StageKey
from ...model.records import VERDICTS, worst_verdict
from ...model.version import program_version
from ...wording import Text, say
from ..tables import Table, worded
from .items import finding_items, numbered, point_items
from .phrases import Phrases
from .selection import Point, bus_of, is_proposed


def scope_table(words: Phrases, audit: Audit, limits: Sequence[str] = ()) -> Table:
    """`limits` say how the audit was narrowed."""
    study, options = words.study, audit.options
    sizes = {
        name: len(getattr(study, name)) for name in ("buses", "lines", "transformers", "relays", "stages")
    }
    if audit.given_faults_only:
        modes = words.say("list", items=tuple(dict.fromkeys(result.mode for result in study.fault_results)))
    elif study.modes and options.outages is None:
        modes = words.sentences(
            words.say(
                "listed_mode_adding" if m.adds else "listed_mode",
                name=m.id,
                sources=words.term(m.sources),
                out=m.out or "-",
                earthed=m.earthed or "-",
                closed=m.closed or "-",
                neutrals=m.neutral_earthed or "-",
            )
            for m in study.modes
        )
    else:
        modes = words.say(f"outages_{1 if options.outages is None else options.outages}")
    factors = {name: getattr(options, name) for name in options.__dataclass_fields__}
    factors["winding_factor"] = between_sides(options.current_factor, star_delta=False)
    factors["star_delta_factor"] = between_sides(options.current_factor, star_delta=True)
    assumptions = [words.say("given_only" if audit.given_faults_only else "assumptions")]
    if audit.wrong_trip_test and options.fault_resistance_ohm:
        assumptions.append(words.say("also_resistive", ohm=options.fault_resistance_ohm))
    rows = {
        "study": study.name,
        "scope": words.sentences([words.say("sizes", **sizes), *limits]),
        "modes": modes,
        "assumptions": words.sentences(assumptions),
        "factors": words.say("factors", **factors),
        "standard": "DL/T 584-2017",
        "checksum": checksum(study),
        "program": f"relaygraph {program_version()}",
        "date": date.today().isoformat(),
    }
    return worded(
        "scope_table", "item content", [(Text(f"report.{k}"), v) for k, v in rows.items()], words.lang
    )


def registered_pairs(words: Phrases, audit: Audit) -> tuple[Counter[str], Counter[str]]:
    """By verdict, the pairs whose place in the register is approved, and those where it is only proposed."""
    approved, proposed = Counter[str](), Counter[str]()
    for pair in audit.pairs:
        if pair.accepted and pair.verdict != "full":
            (proposed if is_proposed(words.study, Point(pair, None)) else approved)[pair.verdict] += 1
    return approved, proposed


def summary_table(words: Phrases, audit: Audit) -> Table:
    """Proposed pairs have a column of their own, if there are any."""
    approved, proposed = registered_pairs(words, audit)
    checks = Counter(check.verdict for pair in audit.pairs for check in pair.checks)
    shown = {"of_them_accepted": approved} | ({"of_them_proposed": proposed} if proposed else {})
    rows = [
        (words.verdict(v), count, *(each[v] if v != "full" else None for each in shown.values()), checks[v])
        for v, count in audit.summary.items()
    ]
    return worded("summary", f"verdict pairs {' '.join(shown)} checks", rows, words.lang)


def counts_table(words: Phrases, audit: Audit, by: str) -> Table:
    """Pairs by their backup's `region`, `substation` or `kv`, or checks by `function`."""
    counts: dict[object, Counter[str]] = defaultdict(Counter)
    for pair in audit.pairs:
        if by == "function":
            for check in pair.checks:
                counts[words.term(check.function)][check.verdict] += 1
        else:
            counts[getattr(bus_of(words.study, pair.backup), by) or "-"][pair.verdict] += 1
    order = sorted(counts, key=lambda k: -k if isinstance(k, int | float) else -counts[k]["none"])
    rows = [(f"{k:g} kV" if by == "kv" else k, *(counts[k][v] for v in VERDICTS)) for k in order]
    table = worded(f"by_{by}", by, rows, words.lang)
    return table._replace(headings=[*table.headings, *map(words.verdict, VERDICTS)])


def points_table(words: Phrases, points: Sequence[Point]) -> Table:
    """A row for each point, in the order of `point_items`."""
    study, rows = words.study, []
    for number, point in numbered(point_items(points)):
        (pair, check), bus = point, bus_of(study, point.pair.backup)
        row: list[object] = [number, words.verdict(point.verdict), _standing(words, point), pair.backup]
        stage = check and study.stage(StageKey(pair.backup, check.function, check.stage))
        row += [check and words.stage(check.function, check.stage), pair.primary, point.excess_mw]
        row += [bus.region, bus.substation, bus.kv, stage and words.setting(stage), check and check.margin_s]
        row += [words.why(point), check and check.witness and words.fault(check.witness.fault)]
        row += [check and words.stretches(check.stretches), words.remedy(check), words.loss(check)]
        rows.append([*row, check and check.clause, check and ", ".join(check.allowances), _distant(pair)])
    columns = (
        "number verdict register backup stage primary excess_mw region substation kv setting margin_s why "
        "worst_fault stretch remedy loss clause allowances distant"
    )
    return worded("points", columns, rows, words.lang)


def _standing(words: Phrases, point: Point) -> str:
    """Its place in the register, or else why it is listed apart."""
    return words.status(point) or (
        words.allowance(point.check) if point.check and point.kind != "open" else ""
    )


def _distant(pair: PairResult) -> Text | None:
    return Text("report.yes") if pair.distant else None


def findings_table(words: Phrases, findings: Sequence[Finding], *, merged: bool = False) -> Table:
    """A row for each finding, in the order of `finding_items`; or if `merged`, for each item."""
    items = finding_items(findings)
    groups = enumerate(items, 1) if merged else ((number, [each]) for number, each in numbered(items))
    rows = []
    for number, group in groups:
        each = group[0]
        row: list[object] = [number, Text(f"report.status_{each.status}"), Text(f"report.{each.level}")]
        row += [each.code, each.clause, RULES[each.code].title, words.subjects(group)]
        rows.append([*row, each.value, each.limit, each.unit, words.findings(group)])
    return worded(
        "findings", "number status level code clause rule subject value limit unit detail", rows, words.lang
    )


def register_table(words: Phrases, audit: Audit) -> Table:
    notices, rows = defaultdict(list), []
    for notice in audit.notices:
        notices[notice.backup, notice.primary, notice.function, notice.stage].append(notice.text)
    for entry in words.study.accepted:
        remarks = notices[entry.backup, entry.primary, entry.function, entry.stage]
        pair = audit.pair.get((entry.backup, entry.primary))
        if pair is None and not remarks:
            continue  # outside the scope
        stage = words.stage(entry.function, entry.stage) if entry.function and entry.stage else None
        stage = stage or (
            words.term(entry.function) if entry.function else entry.stage or words.say("all_stages")
        )
        checks = [c for c in pair.checks if entry.matches(c.function, c.stage)] if pair else []
        verdict = pair and words.verdict(worst_verdict((c.verdict for c in checks), pair.verdict))
        status = words.say("proposed" if entry.status == "proposed" else "accepted")
        dates = (day and day.isoformat() for day in (entry.accepted_on, entry.review_by))
        row = (
            entry.backup,
            stage,
            entry.primary,
            verdict,
            entry.clause,
            entry.reason,
            status,
            entry.approved_by,
        )
        rows.append((*row, *dates, words.sentences(remarks)))
    columns = "backup stage primary verdict clause reason status approved_by accepted_on review_by remarks"
    return worded("register_table", columns, rows, words.lang)


def pairs_table(words: Phrases, audit: Audit) -> Table:
    rows = [
        (
            pair.backup,
            pair.primary,
            words.verdict(pair.verdict),
            words.status(Point(pair, None)),
            _distant(pair),
        )
        for pair in audit.pairs
    ]
    return worded("all_pairs", "backup primary verdict register distant", rows, words.lang)


def signatures_table(words: Phrases) -> Table:
    roles = [
        (say(f"report.{role}", words.lang), "", "", "") for role in ("calculated", "reviewed", "approved")
    ]
    return worded("signatures", "role name signature date", roles, words.lang)
