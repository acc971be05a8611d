"""Keeps the formulas' readings, and shares out those that are still to be taken."""

from collections.abc import Sequence
from dataclasses import replace

from ...checker.pairs.pairing import Pairing
from ...model import Stage, StageKey, Study
from ...wording import Text
from ..optimisation.spreading import Crew, evenly
from ..rounds.task import Progress
from .readings import Beyond, Ends, own_ends, seen_beyond

Read = dict[tuple[StageKey, str], Beyond]
_STAGES_AT_ONCE = 1500
# Pairs. A round's are halved to keep two processes busy, unless they are too few to pay for a batch.
_LEAST_HALVED, _AT_ONCE = 30, 300


class Readings:
    """For one network. A reading is taken again only if the stages that it rests on have changed."""

    def __init__(self, study: Study, progress: Progress | None) -> None:
        self.crew, self._progress, self._count = Crew(study), progress, 0
        self._ends: dict[StageKey, Ends] = {}
        self._beyond: dict[object, dict[StageKey, Beyond]] = {}

    def _counted(self, taken: int) -> None:
        self._count += taken
        if self._progress:
            self._progress(Text.of("optimiser.readings", count=self._count))

    def own_ends(self, stages: Sequence[Stage]) -> dict[StageKey, Ends]:
        wanted = [stage for stage in stages if stage.key not in self._ends]
        for read in self.crew.map(own_ends, evenly(wanted, _STAGES_AT_ONCE)):
            self._ends |= read
            self._counted(len(read))
        return self._ends

    def beyond(self, *groups: Sequence[Pairing]) -> list[Read]:
        """For each group. Within one, pairings with the same primary must have the same covering stages."""
        known = [[self._beyond.setdefault(_ground(each), {}) for each in group] for group in groups]
        batches: list[Sequence[tuple[Pairing, dict[StageKey, Beyond]]]] = []
        asked: dict[int, set[StageKey]] = {}
        for group, readings in zip(groups, known, strict=True):
            wanted = []
            for each, own in zip(group, readings, strict=True):
                had = asked.setdefault(id(own), {*own})
                if checked := tuple(stage for stage in each.checked if stage.key not in had):
                    had.update(stage.key for stage in checked)
                    wanted.append((replace(each, checked=checked), own))
            batches += evenly(wanted, min(max(_LEAST_HALVED, (len(wanted) + 1) // 2), _AT_ONCE))
        # The most work goes first.
        batches.sort(key=lambda batch: -sum(len(each.covering) for each, _ in batch))
        taken = self.crew.map(seen_beyond, [[each for each, _ in batch] for batch in batches])
        for batch, read in zip(batches, taken, strict=True):
            for each, own in batch:
                own.update((s.key, Beyond(each, *read[s.key, each.primary.id])) for s in each.checked)
            self._counted(len(read))
        return [
            {
                (stage.key, each.primary.id): own[stage.key]
                for each, own in zip(group, readings, strict=True)
                for stage in each.checked
            }
            for group, readings in zip(groups, known, strict=True)
        ]


def _ground(pairing: Pairing) -> tuple[object, ...]:
    return pairing.pair, *((stage.key, stage.setting) for stage in pairing.covering)
