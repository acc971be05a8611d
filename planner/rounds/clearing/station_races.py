"""The faults on buses and transformers, raced ahead of a draft's audit.

Nearly all the faults that a solution leaves on are there, since only remote backup clears them. After the
audit, each change that mends one would have a third of the mesh audited again.
"""

from collections.abc import Mapping

from ....checker import Auditor
from ....checker.for_planner import races_of
from ....checker.workers import Progress
from ....checker.wrong_trips.arenas.places import Place
from ....checker.wrong_trips.clearing_test import FirstLook, Look, earth_faults_left_on, first_looks
from ....checker.wrong_trips.grid_test import GridTest
from ....checker.wrong_trips.searches.left_on import LeftOn, besides
from ....model import Line, Study, Uncleared
from ...dials import EPSILON
from ...judge import Flaws
from ...optimisation.spreading import spread
from ...replays import Replays


class StationRaces:
    """What they find guides the search, and is no verdict. `given` must have run the wrong-trip test."""

    def __init__(self, given: Auditor, test: GridTest, replays: Replays, jobs: int) -> None:
        self._given, self._test, self._replays, self._jobs = given.study, test, replays, jobs
        self._before, self._study = races_of(given)[1], given.study
        self._looks: dict[Place, FirstLook] = {}
        self._left_on: dict[Place, LeftOn] = {}
        self._seen: set[Uncleared] = set()
        # Where a fault has been lost, a change may bring in any relay, so all that are near are raced.
        self._troubled: set[str] = set()

    def flaws(self, study: Study, progress: Progress | None) -> Flaws:
        """The faults that stay on, and that the given settings cleared."""
        test = self._test
        if self._looks:
            self._race_again(study, progress)
        else:
            test.prepare(study)
            places = [p for p in test.places if p.is_bus or not isinstance(study.element[p.on], Line)]
            for part in spread(first_looks, (test, study), test.batches(places), self._jobs, progress):
                self._looks |= part
            self._left_on = {place: look.left_on for place, look in self._looks.items()}
        self._study = study
        found = self._replays.hidden_among(study, self._suspects())
        self._troubled.update(fault.fault.on for flaw in found.values() if (fault := flaw.uncleared))
        return found

    def _race_again(self, study: Study, progress: Progress | None) -> None:
        """The earth faults that are near a changed stage, and last long enough for it."""
        soonest_s: dict[int, float] = {}
        for number, relay in enumerate(study.relays):
            if (new := study.stages_of[relay.id]) != (old := self._study.stages_of[relay.id]):
                both = {*new} ^ {*old}
                soonest_s[number] = min(0.0 if each.curve else each.time_s or 0.0 for each in both)
        looks: dict[Place, Look] = {}
        for place, (_, lasts_s, stirred, nearly) in self._looks.items():
            if near := [number for number in soonest_s if number in nearly]:
                stirred.update(near)
                first_s = min(map(soonest_s.__getitem__, near))
                if place.on in self._troubled:
                    looks[place] = Look([*lasts_s], nearly.tolist())
                elif modes := [mode for mode, time_s in lasts_s.items() if time_s > first_s - EPSILON]:
                    looks[place] = Look(modes, stirred)
        for place, left_on in self._raced(study, looks, progress).items():
            old = self._left_on[place].items()
            self._left_on[place] = {k: at for k, at in old if k.mode not in looks[place].modes} | left_on

    def _suspects(self) -> list[Uncleared]:
        """The given audit may not have tried a fault's mode. A race settles most of those at once."""
        new = {place: [*besides(own, self._before[place].left_on)] for place, own in self._left_on.items()}
        looks = {
            place: Look(modes, self._before[place].nearly.tolist())
            for place, faults in new.items()
            if (modes := sorted({each.fault.mode or "" for each in faults if each not in self._seen}))
        }
        for left_on in self._raced(self._given, looks, None).values():
            self._replays.note_left_on(besides(left_on, {}))
        self._seen.update(found := [fault for faults in new.values() for fault in faults])
        return found

    def _raced(
        self, study: Study, looks: Mapping[Place, Look], progress: Progress | None
    ) -> dict[Place, LeftOn]:
        if not looks:
            return {}
        self._test.prepare(study)
        parts = [{place: looks[place] for place in part} for part in self._test.batches([*looks])]
        found = spread(earth_faults_left_on, (self._test, study), parts, self._jobs, progress)
        return {place: left_on for part in found for place, left_on in part.items()}
