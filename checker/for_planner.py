"""What an auditor knows beyond its audit. Only the planner asks."""

# pyright: reportPrivateUsage=false

from collections.abc import Iterator, Mapping
from dataclasses import replace

from ..model import Pair, Study, Uncleared
from .auditor import Auditor
from .practice.naming import Naming
from .rule_engine import Context, RelayFindings
from .wrong_trips.searches.evidence import WrongTrip


def wrong_trips_of(auditor: Auditor) -> Iterator[WrongTrip]:
    return (trip for part in (auditor._own, *auditor._others) for trip in part.wrong_trips())


def relays_near(auditor: Auditor, on: str) -> set[str]:
    """Those that may pick up for a fault on this bus or element."""
    return {relay for part in (auditor._own, *auditor._others) for relay in part.relays_near(on)}


def left_on_besides(auditor: Auditor, given: Auditor) -> Iterator[Uncleared]:
    """Faults that stay on and did not in the `given`, which neither audit may list."""
    yield from auditor._own.left_on_besides(given._own)
    if auditor._variants == given._variants:
        for variant, part, before in zip(auditor._variants, auditor._others, given._others, strict=True):
            naming = Naming(auditor.study, variant)
            yield from (
                replace(each, fault=naming.fault(each.fault)) for each in part.left_on_besides(before)
            )


def left_on_lines(auditor: Auditor) -> Iterator[tuple[Uncleared, float]]:
    """In the study's own network: where a stretch of uncleared faults ends, and a position beyond that."""
    return auditor._own.left_on_lines()


def rules_of(auditor: Auditor) -> tuple[Context, Mapping[str, RelayFindings]]:
    """The rules' context in the study's own network, and what they found there."""
    return auditor._own.checks.context, auditor._own._findings


def variants_of(auditor: Auditor) -> list[tuple[Study, list[Pair]]]:
    """The other networks that its modes make, each with the pairs whose backup acts in it."""
    return [(part.study, part.acting_pairs()) for part in auditor._others]
