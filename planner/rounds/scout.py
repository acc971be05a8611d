"""The wrong-trip test alone, on the study's own network, and again only where a solution has changed."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ...checker.neighbourhoods import is_dense
from ...checker.trips.breakers import dials
from ...checker.workers import Progress
from ...checker.wrong_trips.arenas.places import Place, fault_zone
from ...checker.wrong_trips.grid_test import GridTest, PlaceResult
from ...checker.wrong_trips.searches.evidence import WrongTrip
from ...faults.batch import grid_for
from ...model import Study, Uncleared
from ..dials import dial_of
from ..optimisation.spreading import for_two, spread

# The test keeps a short list of places in one batch, which would leave all workers but one idle.
_LEAST_HALVED, _FEW_AT_ONCE = 24, 250


class Sighting(NamedTuple):
    """What the places that were raced gave."""

    wrong: Sequence[WrongTrip]
    uncleared: Sequence[Uncleared]


def is_rough(study: Study) -> bool:
    """In a close mesh each fault has hundreds of outages, so there a scout races with nothing out."""
    return is_dense(study) and not grid_for(study).modes.listed


class Scout:
    """`raced` counts its work in whole tests. What it finds guides the search, and is no verdict."""

    def __init__(self, study: Study, jobs: int) -> None:
        from ...queries import find_pairs

        self._test, self._jobs, self.raced = (
            GridTest(study, grid_for(study), rough=is_rough(study)),
            jobs,
            0.0,
        )
        self._test.link(find_pairs(study, latent=True))
        self._test.prepare(study)
        self._study, self._results = study, dict[Place, PlaceResult]()
        self._bounded: dict[str, list[Place]] = defaultdict(list)
        for place in self._test.places:
            for relay in fault_zone(study, place).bounding:
                self._bounded[relay.id].append(place)

    def stale(self, study: Study) -> list[Place]:
        """The places at which these settings are likely to fare otherwise than the last that were raced.

        A stage that only waits longer does harm where its trip ends the fault, so in its own zone.
        """
        if not self._results:
            return self._test.places
        found = {place for place, result in self._results.items() if result.wrong}
        others = []
        for old, new in zip(self._study.stages, study.stages, strict=True):
            if old.setting == new.setting and (dial_of(old) or 0.0) < (dial_of(new) or 0.0):
                first_s, own = 0.0 if old.curve else min(s for _, s in dials(old)), self._bounded[old.relay]
                found.update(place for place in own if first_s < self._results[place].horizon_s)
            elif old is not new and old != new:
                others.append(new)
        found.update(self._test.touched(self._study, others, self._results))
        return [place for place in self._test.places if place in found]

    def share(self, places: Sequence[Place]) -> float:
        return len(places) / max(len(self._test.places), 1)

    def race(self, study: Study, places: Sequence[Place], progress: Progress | None) -> Sighting:
        found: dict[Place, PlaceResult] = {}
        if len(batches := self._test.batches(places)) == 1:
            batches = for_two(places, _LEAST_HALVED, _FEW_AT_ONCE)
        for part in spread(_raced, (self._test, study), batches, self._jobs, progress):
            found |= part
        self._study, self.raced = study, self.raced + self.share(places)
        self._results |= found
        return Sighting(
            [trip for each in found.values() for trip in each.wrong],
            [fault for each in found.values() for fault in each.uncleared],
        )


def _raced(state: tuple[GridTest, Study], places: Sequence[Place]) -> dict[Place, PlaceResult]:
    test, study = state
    return test.run(study, places)
