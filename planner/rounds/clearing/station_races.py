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

    def flaws(self, study: Study, progress: Progress | None) -> Flaws:
        """The faults that stay on, and that the given settings cleared."""
        test = self._test
        if self._looks:
            self._left_on |= self._raced(study, self._stale(study), progress)
        else:
            test.prepare(study)
            places = [p for p in test.places if p.is_bus or not isinstance(study.element[p.on], Line)]
            for part in spread(first_looks, (test, study), test.batches(places), self._jobs, progress):
                self._looks |= part
            self._left_on = {place: look.left_on for place, look in self._looks.items()}
        self._study = study
        return self._replays.hidden_among(study, self._suspects())

    def _stale(self, study: Study) -> dict[Place, Look]:
        """The places near the relays that have changed. Those relays are raced there from now on."""
        was = self._study.stages_of
        changed = [n for n, relay in enumerate(study.relays) if study.stages_of[relay.id] != was[relay.id]]
        found = {}
        for place, (left_on, (modes, relays), nearly) in self._looks.items():
            if near := [number for number in changed if number in nearly]:
                found[place] = look = Look(modes, {*relays, *near})
                self._looks[place] = FirstLook(left_on, look, nearly)
        return found

    def _suspects(self) -> list[Uncleared]:
        """The given audit may not have tried a fault's mode. A race settles most of those at once."""
        new = {place: [*besides(own, self._before[place].left_on)] for place, own in self._left_on.items()}
        looks = {
            place: Look(modes, self._before[place].nearly.tolist())
            for place, faults in new.items()
            if (modes := sorted({each.fault.mode or "" for each in self._replays.untried(faults)}))
        }
        for left_on in self._raced(self._given, looks, None).values():
            self._replays.note_left_on(besides(left_on, {}))
        return [fault for faults in new.values() for fault in faults]

    def _raced(
        self, study: Study, looks: Mapping[Place, Look], progress: Progress | None
    ) -> dict[Place, LeftOn]:
        if not looks:
            return {}
        self._test.prepare(study)
        parts = [{place: looks[place] for place in part} for part in self._test.batches([*looks])]
        found = spread(earth_faults_left_on, (self._test, study), parts, self._jobs, progress)
        return {place: left_on for part in found for place, left_on in part.items()}
