"""The faults that are never cleared, and how long the others last."""

from ...model import Audit, Fault
from ...model.audit import Uncleared, WrongTripTest
from ..tables import Table, worded
from .phrases import Phrases


def clearing_tables(words: Phrases, audit: Audit) -> list[Table]:
    """None where the wrong-trip test did not run: an empty list of faults would read as a pass."""
    if (test := audit.wrong_trip_test) is None:
        return []
    missing = worded("test_missing", "missing", [[text] for text in test.missing], words.lang)
    return [uncleared_table(words, test), clearing_table(words, test), *[missing] * bool(test.missing)]


def uncleared_table(words: Phrases, test: WrongTripTest, *, healthy_only: bool = False) -> Table:
    """First the faults that need no relay to fail, then a row for each element that has others."""
    by_element: dict[tuple[str, Fault | None], list[Uncleared]] = {}
    listed = (each for each in test.uncleared if not (healthy_only and each.failed_relay))
    for each in sorted(listed, key=lambda each: (each.failed_relay is not None, each.fault.on)):
        by_element.setdefault((each.fault.on, None if each.failed_relay else each.fault), []).append(each)
    rows = []
    for (on, _), found in by_element.items():
        first, relays = found[0], tuple(each.failed_relay for each in found)
        entry = "all_healthy" if first.failed_relay is None else "any_fails" if relays[1:] else "one_fails"
        fault = words.fault(first.fault)
        if entry == "any_fails":  # the fault is that of the first
            fault = words.say("labelled", label=words.say("one_fails", relays=relays[:1]), text=fault)
        rows.append((on, words.say(entry, relays=relays), fault))
    return worded("uncleared", "element condition example_fault", rows, words.lang)


def clearing_table(words: Phrases, test: WrongTripTest) -> Table:
    """The slowest first."""
    order = sorted(test.clearing, key=lambda each: (each.time_s is not None, -(each.time_s or 0.0)))
    rows = [
        (
            each.fault.on,
            words.say("never") if each.time_s is None else round(each.time_s, 3),
            words.fault(each.fault),
        )
        for each in order
    ]
    return worded("clearing", "element time_s slowest_fault", rows, words.lang)
