"""What a signature vouches for: the headline, what was proved, and what was not."""

from collections.abc import Iterable, Iterator, Sequence

from ...model import Audit
from ...model.audit import WrongTripTest
from ...wording import say
from ..data import summary_data
from .audit_tables import registered_pairs
from .phrases import Phrases
from .questions import open_lines, reading_line
from .selection import Point, is_proposed, points

_MOST_MISSING = 3


def conclusion(words: Phrases, audit: Audit, limits: Sequence[str] = ()) -> list[str]:
    """`limits` say how the audit was narrowed. They close it, and qualify a clean headline."""
    counts, test = summary_data(audit), audit.wrong_trip_test
    headline = "clean_within" if limits and audit.conclusion == "clean" else audit.conclusion
    if (awaiting := proposed_points(words, audit)) and headline == "uncleared":
        headline = "uncleared_awaiting"
    opening = words.say(headline, count=sum(pair.blocks for pair in audit.pairs), **counts)
    lines = [words.sentences([opening, words.say("some_proposed", count=awaiting) if awaiting else None])]
    lines += open_lines(words, audit)
    if counts["allowed"]:
        blocking = sum(not each.accepted and each.verdict in ("none", "unknown") for each in points(audit))
        lines.append(words.say("some_allowed", count=counts["allowed"], points=blocking))
    lines += _proof(words, audit, test) if test else [words.say("no_wrong_trip_test")]
    if audit.unchecked:
        lines.append(words.say("unchecked_relays", relays=audit.unchecked))
    if audit.unexercised:
        lines.append(words.say("unexercised", stages=words.some(map(words.named, audit.unexercised), None)))
    if not audit.pairs:
        lines.append(words.say("no_pairs"))
    if counts["advisory_broken"] or counts["rules_unknown"]:
        lines.append(words.say("other_findings", **counts))
    if audit.clean and any(pair.verdict != "full" for pair in audit.pairs):
        lines.append(_not_all_full(words, audit))
    if audit.given_faults_only:
        lines.append(words.say("given_only"))
    if audit.options.positions == "close-in":
        lines.append(words.say("close_in_only"))
    return [*lines, *reading_line(words, words.study), *limits]


def proposed_points(words: Phrases, audit: Audit) -> int:
    pairs = (pair for pair in audit.pairs if pair.verdict != "full")
    found = (Point(pair, check) for pair in pairs for check in pair.checks or (None,))
    return sum(point.verdict != "full" and is_proposed(words.study, point) for point in found)


def _not_all_full(words: Phrases, audit: Audit) -> str:
    approved, proposed = (
        {verdict: each[verdict] for verdict in ("none", "unknown")} for each in registered_pairs(words, audit)
    )
    awaiting = words.say("proposed_pairs", **proposed) if any(proposed.values()) else None
    return words.sentences(
        [words.say("not_all_full", partial=audit.summary["partial"], **approved), awaiting]
    )


def remedies_note(words: Phrases, shown: Iterable[Point]) -> list[str]:
    """Said once by a report that gives any remedy."""
    has_any = any(each.check and each.check.remedy for each in shown)
    return [say("audit_report.remedies_note", words.lang)] * has_any


def _proof(words: Phrases, audit: Audit, test: WrongTripTest) -> Iterator[str]:
    ohm = audit.options.fault_resistance_ohm
    kind = "resistive" if ohm else "metallic"
    tested = words.say(
        "tested", faults=words.say(kind, ohm=ohm), places=test.places, modes=words.say(f"modes_{test.modes}")
    )
    unknown = any(each.verdict == "unknown" for pair in audit.pairs for each in pair.checks or (pair,))
    stages = {(p.backup, c.function, c.stage) for p in audit.pairs for c in p.checks if c.verdict == "none"}
    entry = "not_proved" if unknown or test.missing else "proved_but" if stages else "proved"
    proved = words.say(entry, tested=tested, step_s=audit.options.time_step_s, count=len(stages))
    yield words.sentences([proved, words.say(f"beyond_{kind}"), words.say("left_to_source")])
    if test.unearthed:
        yield words.say("no_earth_faults", buses=test.unearthed[:_MOST_MISSING], count=len(test.unearthed))
    if test.missing:
        more = len(test.missing) - _MOST_MISSING
        named = [*test.missing[:_MOST_MISSING], words.say("more_missing", count=more) if more > 0 else None]
        yield words.say("test_lacks", what=words.sentences(named))
    if test.uncleared:
        healthy = {each.fault.on for each in test.uncleared if each.failed_relay is None}
        failed = {each.fault.on for each in test.uncleared} - healthy
        yield words.say("uncleared_counts", healthy=len(healthy), failed=len(failed))
