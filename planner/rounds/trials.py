"""Judges the audited solutions, and gives the best, with the faults that it left on cleared."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from ...checker import Auditor
from ...checker.for_planner import races_of
from ...model import Stage, StageKey, Study, Uncleared
from ...wording import Text
from ..times.needs import BACKUP, COST, State
from ..times.parts import own_aims
from .charges import Charge
from .clearing.cures import Clearing
from .clearing.station_races import StationRaces
from .knowledge import Knowledge
from .task import Progress, Task, auditing

# So many turns may go to the faults that the rounds leave uncleared: audited ones, and quick ones before.
_MOST_CLEARINGS, _MOST_TURNS = 8, 12


class Trial(NamedTuple):
    """The `auditor` has the `state`, and whatever else it took to clear the faults."""

    state: State
    auditor: Auditor


class Judge:
    """`audits` counts those that it has asked for."""

    def __init__(self, given: Auditor, task: Task, known: Knowledge, progress: Progress | None) -> None:
        self._given, self._task, self._known, self._progress = given, task, known, progress
        self.audits = 0

    def charges(self, auditor: Auditor) -> list[Charge]:
        return list(self._known.charges.of(self._known.flaws(auditor)))

    def lost(self, auditor: Auditor) -> list[Uncleared]:
        """The faults that the given settings cleared, and these do not."""
        return [fault for each in self.charges(auditor) if (fault := each.flaw.uncleared)]

    def best(self, trials: Sequence[Trial]) -> Trial:
        """The earlier wins a tie."""
        if len(trials) == 1:
            return self._cleared(trials[0])
        hopeful = min(trials, key=lambda each: self._merit(each, with_lost=False))
        if not self.lost(hopeful.auditor):
            return hopeful
        best = min([*trials, self._cleared(hopeful)], key=self._merit)
        return self._cleared(best) if any(best is each is not hopeful for each in trials) else best

    def cleared_at_stations(self, study: Study) -> Study:
        """As `_cleared`, but ahead of the audit, and for the faults on buses and transformers alone."""
        if not (test := races_of(self._given)[0]):
            return study
        races = StationRaces(self._given, test, self._known.replays, self._task.jobs)
        for _ in range(_MOST_TURNS):
            found = races.flaws(study, auditing(self._progress, Text("optimiser.stations")))
            faults = [fault for each in self._known.charges.of(found) if (fault := each.flaw.uncleared)]
            if (stages := self._cures(study, faults)) is None:
                break
            study = study.with_stages(stages)
        return study

    def _cleared(self, trial: Trial) -> Trial:
        """The rounds only guess at what clears a fault. What they leave is mended fault by fault."""
        tried = [trial.auditor]
        for _ in range(_MOST_CLEARINGS):
            if (stages := self._cures(tried[-1].study, self.lost(tried[-1]))) is None:
                break
            if stages:
                tried.append(tried[-1].copy())
                tried[-1].change(*stages)
                self.audits += 1
        return trial._replace(auditor=min(tried, key=self._harm) if tried[1:] else trial.auditor)

    @cached_property
    def _clearing(self) -> Clearing:
        return Clearing(self._given.study, self._task, self._known.problem.whole, self._known.replays)

    def _cures(self, study: Study, faults: Sequence[Uncleared]) -> list[Stage] | None:
        """None if nothing is left to try. Stages that a mandatory rule refuses are not offered again."""
        if not faults:
            return None
        if self._progress:
            self._progress(Text.of("optimiser.clearing", count=len(faults)))
        if not (stages := self._clearing.changes(study, faults)):
            return None
        relays, known = {stage.relay for stage in stages}, self._known
        before, after = (known.broken_rules(each, relays) for each in (study, study.with_stages(stages)))
        refusing = {relay for duty, relay in after.items() if duty not in before}
        self._clearing.refused.update(stage for stage in stages if stage.relay in refusing)
        return [stage for stage in stages if stage.relay not in refusing]

    def _harm(self, auditor: Auditor) -> tuple[float, ...]:
        """The forbidden points, then the mandatory rules, then the faults that are lost."""
        pairs, charges = auditor.audit.pair, self.charges(auditor)
        forbidden = sum(key in pairs and pairs[key].verdict == "none" for key in self._known.problem.kept)
        return forbidden, *_weights(charges, BACKUP), sum(bool(each.flaw.uncleared) for each in charges)

    def _merit(self, trial: Trial, *, with_lost: bool = True) -> tuple[float, ...]:
        """The programme's objectives, as the audit finds them. Less is better."""
        problem, audit, whole = self._known.problem, trial.auditor.audit, self._known.problem.whole
        charges = [each for each in self.charges(trial.auditor) if with_lost or not each.flaw.uncleared]
        state = State(
            trial.state.dials, {k: trial.state.settings.get(k, c.now) for k, c in whole.choices.items()}
        )
        forbidden = cost = stages = 0.0
        short = [whole.aim.of_need(n) for n in whole.needs if not (n.primary or n.holds(state))]
        for key, pair in audit.pair.items():
            checks = [
                c
                for c in pair.checks
                if c.verdict != "full" and not problem.is_free(key, StageKey(key[0], c.function, c.stage))
            ]
            short += (whole.aim.of_check(StageKey(key[0], c.function, c.stage), key[1]) for c in checks)
            if lost := [check for check in checks if check.verdict == "none"]:
                exposed = [(each.on, each.start, each.end) for check in lost for each in check.stretches]
                cost, stages = cost + problem.price(key, exposed).cost(exposed), stages + len(lost)
                forbidden += key in problem.kept
        aims = own_aims(whole.aim, whole.dials, whole.choices, state, short)
        return forbidden, *_weights(charges, COST), round(cost, 2), stages, *aims


def _weights(charges: Sequence[Charge], levels: int) -> list[float]:
    duties = {charge.duty for charge in charges}
    return [sum(duty.weight for duty in duties if duty.level == level) for level in range(levels)]
