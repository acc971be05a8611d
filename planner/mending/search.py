"""Mends one flaw after another, each by the shortest chain of changes that the audit finds to be a gain."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from ...checker import Auditor
from ...model import StageKey, Study
from ..calculation_sheet import setting_column
from ..dials import Dial, dial_of, with_dial
from ..judge import Flaw, Flaws, Key, counted, flaws, harms, score
from ..optimisation.clock import Clock
from .moves import Move, Moves

# The search is bounded by audits for each flaw, so that it ends alike on any machine.
_MOST_AUDITS, _WIDTH, _PASSES = 40, 3, 2


class _State(NamedTuple):
    auditor: Auditor
    flaws: Flaws
    chain: tuple[Move, ...]


class Search:
    """`first` are the flaws of the study as it was given, and `visited` the relays that change anyway."""

    def __init__(
        self, auditor: Auditor, first: Flaws, ranges: Mapping[StageKey, Dial], visited: set[str], clock: Clock
    ) -> None:
        self._start, self._first, self._ranges, self._clock = auditor.study, first, ranges, clock
        self._visited = visited
        self._state = self._judged(auditor, ())

    def run(self) -> Auditor:
        for _ in range(_PASSES):
            before, found = self._state, self._state.flaws
            for key in sorted(found, key=lambda key: (found[key].rank, -found[key].weight, str(key))):
                if key in self._state.flaws and self._clock.left_s:
                    self._mend(key)
            if self._state is before:
                break
        self._take_back()
        return self._state.auditor

    def _judged(self, auditor: Auditor, chain: tuple[Move, ...]) -> _State:
        return _State(auditor, counted(flaws(auditor.audit), self._first), chain)

    def _merit(self, state: _State) -> tuple[float, ...]:
        """Less is better: flaws, further relays to visit, changes, and those that slow a stage."""
        relays = {move.stage.relay for move in state.chain} - self._visited
        slowed = sum(move.timed and move.up for move in state.chain)
        return *score(state.flaws), len(relays), len({move.cell for move in state.chain}), slowed

    def _open(self, state: _State, target: Key) -> list[Flaw]:
        """The flaw that is being mended, and those that mending it has brought."""
        keys = (key for key in state.flaws if key == target or key not in self._state.flaws)
        return [state.flaws[key] for key in sorted(keys, key=lambda key: (state.flaws[key].rank, str(key)))]

    def _mend(self, target: Key) -> None:
        best = start = self._state._replace(chain=())
        front, left = [start], _MOST_AUDITS
        while front and left > 0 and self._clock.left_s:
            reached = []
            for state in front:
                moves = Moves(state.auditor.study, self._ranges).against(self._open(state, target)[0])
                for move in moves:
                    if left > 0 and not any(
                        each.cell == move.cell and each.up != move.up for each in state.chain
                    ):
                        left, auditor = left - 1, state.auditor.copy()
                        auditor.change(move.stage)
                        reached.append(self._judged(auditor, (*state.chain, move)))
            reached.sort(key=self._merit)
            gains = (each for each in reached if not harms(each.flaws, start.flaws) or self._is_forced(each))
            best = min((best, *gains), key=self._merit)
            if not self._open(best, target):
                break
            front = [each for each in reached if self._open(each, target)][:_WIDTH]
        if score(best.flaws) < score(start.flaws):
            self._state = best
            self._visited = self._visited | {move.stage.relay for move in best.chain}

    def _is_forced(self, state: _State) -> bool:
        """Backup is given up only for a mandatory rule, and one such rule never for another."""
        lost = harms(state.flaws, self._state.flaws).values()
        return score(state.flaws)[0] < score(self._state.flaws)[0] and all(each.rank for each in lost)

    def _take_back(self) -> None:
        """A later change may have made an earlier one needless."""
        for old in self._start.stages:
            for timed in (True, False):
                now = self._state.auditor.study.stage(old.key)
                if now == old or not self._clock.left_s:
                    break
                back = (
                    with_dial(now, dial_of(old) or 0.0)
                    if timed
                    else replace(now, **{setting_column(old): old.setting})
                )
                if back != now and self._changes(self._state.auditor.study) > 1:
                    auditor = self._state.auditor.copy()
                    auditor.change(back)
                    if (state := self._judged(auditor, ())).flaws.keys() <= self._state.flaws.keys():
                        self._state = state

    def _changes(self, study: Study) -> int:
        return sum(
            (old.setting != new.setting) + (dial_of(old) != dial_of(new))
            for old, new in zip(self._start.stages, study.stages, strict=True)
        )
