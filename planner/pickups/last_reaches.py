"""Draws each last distance stage back from its greatest reach to what its duties take."""

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...checker.pairs.clearance import factors
from ...checker.pairs.pairing import pairing
from ...model import Pair, Stage, StageKey, Study
from ...wording import Text
from ..calculation_sheet import Calculation, Candidate, entered, judged, meets, resting_on, single
from ..dials import name
from ..results import secondary
from ..times.practice import is_final
from .formulas import Formulas
from .known_readings import Readings
from .readings import Beyond

_COLUMN, _CLAUSE = "reach_ohm", "5.3.1"
_REMOTE = ("settings.remote_sensitivity", "settings.remote_in_sequence")
# Between unlike stages the reach that is wanted is found by trial. After so many, the greatest stands.
_TRIALS, _LEAST_GAIN = 3, 1.5
_Read = Mapping[tuple[StageKey, str], Beyond]


class LastReaches:
    """`study` has the shorter reaches, and `cells` their calculations.

    A stage's duties are its sensitivities, remote backup, and to reach as far as the stages behind it need.
    """

    def __init__(
        self, study: Study, pairs: Sequence[Pair], cells: Mapping[StageKey, Calculation], readings: Readings
    ) -> None:
        self._given, self._readings = study, readings
        relays = {key.relay for key in cells}
        self._pairs = [pair for pair in pairs if pair.backup in relays or pair.primary in relays]
        self._primaries: dict[str, list[Pair]] = defaultdict(list)
        for pair in self._pairs:
            self._primaries[pair.backup].append(pair)
        self._first = read = self._read(study)
        self._limits: dict[StageKey, Candidate] = {}
        self._stages: dict[StageKey, Stage] = {}
        duties = {key: self._duties(study.stage(key), cell) for key, cell in cells.items()}
        for key, own in duties.items():
            if own:
                self._set(key, max(own, key=lambda each: each.value))
        self._make_room(read, give_up=False)
        for trial in range(1, _TRIALS + 1) if self._stages else ():
            read = self._read(study.with_stages(self._stages.values()))
            if not self._make_room(read, give_up=trial == _TRIALS):
                break
        self.study = study.with_stages(self._stages.values())
        self._last = self._read(self.study)
        self.cells = {key: self._revised(cell, key, duties[key]) for key, cell in cells.items()}

    def _read(self, study: Study) -> _Read:
        """The final stages of each backup, against all that their primaries have."""
        found = []
        for own in (pairing(study, pair) for pair in self._pairs):
            if all(stage.setting or stage.function == "unit" for stage in own.covering):
                finals = (stage for stage in own.checked if stage.setting and is_final(study, stage.key))
                found.append(replace(own, checked=tuple(finals)))
        return self._readings.beyond(found)[0]

    def _duties(self, stage: Stage, cell: Calculation) -> list[Candidate]:
        """None where it has one that cannot be measured, or that even its greatest reach does not serve."""
        study, reach_ohm = self._given, stage.reach_ohm or 0.0
        formulas = Formulas(study, stage, last=True)
        pairs = [pair for pair in self._primaries[stage.relay] if not pair.behind]
        ahead = [found for pair in pairs if (found := self._first.get((stage.key, pair.primary)))]
        if len(ahead) < len(pairs) or any(found.lacks_data for found in ahead):
            return []
        if formulas.backs_up_unpaired(found.pairing.zone for found in ahead):
            return []
        asked = (each for each in cell.candidates if each.bound == "least" and each.use != "passed_over")
        duties = [each for each in asked if each.rule.key not in _REMOTE]
        for found in ahead:
            ways = [*filter(None, (formulas.sensitive_beyond(found), formulas.sensitive_in_sequence(found)))]
            if ways and not (ways := [each for each in ways if meets(reach_ohm, each)]):
                return []
            duties += ways[:1]
        own = (s for s in study.stages_of[stage.relay] if s.enabled and s.function == stage.function)
        if earlier := [s for s in own if s.stage < stage.stage and s.reach_ohm]:
            duties.append(formulas.further_than(earlier[-1]))
        return duties

    def _stage(self, key: StageKey) -> Stage:
        return self._stages.get(key) or self._given.stage(key)

    def _set(self, key: StageKey, limit: Candidate | None) -> None:
        """To this limit, or back to the greatest reach."""
        stage = self._given.stage(key)
        value = limit and entered(self._given.relay[key.relay], stage, _COLUMN, limit)
        if limit and value and value < (stage.reach_ohm or 0.0):
            self._stages[key], self._limits[key] = replace(stage, reach_ohm=value), limit
        else:
            self._stages.pop(key, None)

    def _make_room(self, read: _Read, *, give_up: bool) -> bool:
        """Lengthens each reach with which a backup could be graded, and no longer is. Says if it did."""
        queue, lengthened = deque(dict.fromkeys(key for key, _ in read)), False
        while queue:
            stage = self._stage(queue.popleft())
            for pair in self._primaries[stage.relay]:
                found = read.get((stage.key, pair.primary))
                for theirs, gain in self._gains(stage, found) if found else ():
                    rule = Text.of("optimiser.covers_for", stage=name(stage.key))
                    wanted = single(rule, _CLAUSE, theirs, gain * (theirs.reach_ohm or 0.0), most=False)
                    if not meets(self._stage(theirs.key).reach_ohm or 0.0, wanted):
                        self._set(theirs.key, None if give_up else resting_on(wanted, stage))
                        queue.append(theirs.key)
                        lengthened = True
        return lengthened

    def _gains(self, stage: Stage, found: Beyond) -> list[tuple[Stage, float]]:
        """The primary's shortened stages as they were read, each with the factor that this stage asks."""
        own, setting = found.pairing, stage.setting or 0.0
        short = [each for each in own.covering if each.key in self._stages]
        if not short:
            return []
        formulas = Formulas(self._given, stage, last=True)
        limit, best = map(formulas.against, (found, self._first[stage.key, own.primary.id]))
        if not limit or (best and not meets(setting, best)):
            return []
        own_ohm = (factors(self._given, own, stage)[1] or 0.0) * own.line_ohm
        if (alike := [each for each in short if each.function == stage.function]) and limit.value > own_ohm:
            return [(each, (setting - own_ohm) / (limit.value - own_ohm)) for each in alike]
        if meets(setting, limit):
            return []
        gain = max(_LEAST_GAIN, *(ratio**2 for ratio in (limit.value / setting, setting / limit.value)))
        return [(each, gain) for each in [s for s in short if s.is_earth == stage.is_earth] or short]

    def _revised(self, cell: Calculation, key: StageKey, duties: Sequence[Candidate]) -> Calculation:
        stage = self._stage(key)
        value, formulas = stage.reach_ohm or 0.0, Formulas(self._given, stage, last=True)
        # Coordination is shown with the primaries as they now reach.
        read = (self._last.get((key, pair.primary)) for pair in self._primaries[key.relay])
        now = {each.rule: each for found in read if found and (each := formulas.against(found))}
        before = (each if each.use == "passed_over" else now.get(each.rule, each) for each in cell.candidates)
        if key not in self._stages:
            kept = (
                judged(new, value, old.use == "governs")
                for new, old in zip(before, cell.candidates, strict=True)
            )
            return replace(cell, candidates=tuple(kept))
        governing = self._limits[key]
        tried = {(each.rule, each.value): each for each in (*before, *duties, governing)}
        at_edge = formulas.ends_at_load and all(pair.behind for pair in self._primaries[key.relay])
        return replace(
            cell,
            value=value,
            secondary=secondary(self._given.relay[key.relay], stage, _COLUMN, value),
            candidates=tuple(judged(each, value, each is governing) for each in tried.values()),
            notes=(*cell.notes, *[Text("settings.nothing_beyond")] * at_edge),
        )
