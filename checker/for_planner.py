"""What an auditor knows beyond its audit. Only the planner asks."""

# pyright: reportPrivateUsage=false

from collections.abc import Iterator, Mapping
from dataclasses import replace

from ..model import Pair, Study, Uncleared
from .auditor import Auditor
from .practice.naming import Naming
from .rule_engine import Context, RelayFindings
from .wrong_trips.arenas.places import Place
from .wrong_trips.grid_test import GridTest, PlaceResult
from .wrong_trips.searches.evidence import WrongTrip
from .wrong_trips.searches.left_on import besides


def wrong_trips_of(auditor: Auditor) -> Iterator[WrongTrip]:
    return (trip for part in (auditor._own, *auditor._others) for trip in part.wrong_trips())


def relays_near(auditor: Auditor, on: str) -> set[str]:
    """Those that may pick up for a fault on this bus or element."""
    return {relay for part in (auditor._own, *auditor._others) for relay in part.relays_near(on)}


def races_of(auditor: Auditor) -> tuple[GridTest | None, Mapping[Place, PlaceResult]]:
    """The wrong-trip test of the study's own network, and what it gave."""
    return auditor._own.checks.grid_test, auditor._own.places


def left_on_besides(auditor: Auditor, given: Auditor) -> Iterator[Uncleared]:
    """Faults that stay on and did not in the `given`, which neither audit may list."""
    yield from _also_left_on(auditor._own.places, given._own.places)
    if auditor._variants == given._variants:
        for variant, part, before in zip(auditor._variants, auditor._others, given._others, strict=True):
            naming, faults = Naming(auditor.study, variant), _also_left_on(part.places, before.places)
            yield from (replace(each, fault=naming.fault(each.fault)) for each in faults)


def _also_left_on(
    now: Mapping[Place, PlaceResult], before: Mapping[Place, PlaceResult]
) -> Iterator[Uncleared]:
    """Faults that stay on now and did not before, at places where some did both times."""
    for place, result in now.items():
        if (old := before.get(place)) and old.left_on and old is not result:
            yield from besides(result.left_on, old.left_on)


def left_on_lines(auditor: Auditor) -> Iterator[tuple[Uncleared, float]]:
    """In the study's own network: where a stretch of uncleared faults ends, and a position beyond that."""
    return auditor._own.left_on_lines()


def rules_of(auditor: Auditor) -> tuple[Context, Mapping[str, RelayFindings]]:
    """The rules' context in the study's own network, and what they found there."""
    return auditor._own.checks.context, auditor._own._findings


def variants_of(auditor: Auditor) -> list[tuple[Study, list[Pair]]]:
    """The other networks that its modes make, each with the pairs whose backup acts in it."""
    return [(part.study, part.acting_pairs()) for part in auditor._others]
