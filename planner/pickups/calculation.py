"""Works out pickups and reaches: every stage I, then the others in break-point order."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...checker.neighbourhoods import is_dense
from ...checker.pairs.missing_earth import missing_earth
from ...checker.pairs.pairing import Pairing, pairing
from ...checker.relays.steps import assumed
from ...model import Pair, Stage, StageKey, Study
from ...wording import Text
from ..calculation_sheet import Calculation, Candidate, entered, judged, setting_column
from ..dials import is_instantaneous
from ..results import secondary
from .choice import Choice, Role
from .formulas import Formulas
from .known_readings import Readings
from .readings import Beyond, Ends

_ALL = 99
# The primary's stages to try in turn, as the highest number that counts.
_LEVELS = {"fast": (0,), "graded": (1,), "delayed": (1, 2), "last": (2, _ALL)}
_DEEPEST = 8


class _Chosen(NamedTuple):
    value: float | None
    tried: tuple[Candidate, ...]
    notes: tuple[Text, ...]


class Pickups:
    """`study` has the stages in `wanted` set, and `sheet` says how. `limits` are those of other rules.

    `idle` are the blank stages that no value serves though no data are missing, each with the reason.
    `last_reaches` are the last distance stages that were given a value.
    """

    def __init__(
        self,
        study: Study,
        pairs: Sequence[Pair],
        order: Sequence[Sequence[str]],
        wanted: Collection[StageKey],
        limits: Mapping[StageKey, Sequence[Candidate]],
        readings: Readings,
        before: "Pickups | None" = None,
    ) -> None:
        """`before` had the same arguments but for `limits`. What those leave alone is not chosen again."""
        self._chosen: dict[object, _Chosen] = before._chosen if before else {}
        self._readings, self.last_reaches = readings, set[StageKey]()
        self.study = self._given = study
        self.sheet: dict[tuple[StageKey, str], Calculation] = {}
        self.idle: dict[StageKey, Text] = {}
        self._no_earth = missing_earth(study)
        # Last stages that were set before a primary, and relays with whose later stages another is graded.
        self._early: set[StageKey] = set()
        self._leant_on: set[str] = set()
        self._pending, self._limits = set(wanted), limits
        self._pairs: dict[str, list[Pair]] = defaultdict(list)
        for pair in pairs:
            self._pairs[pair.backup].append(pair)
        # In a close mesh infeed grades the earth stages, and lower pickups would only see further.
        self._backups = Counter[str]() if is_dense(study) else self._chain_lengths(order)
        self._set_blinders()
        in_service = (relay.id for relay in study.relays if study.element[relay.element].in_service)
        self._ends = readings.own_ends(self._stages(sorted(in_service)))
        self._set([stage for stage in self._stages(sorted(study.relay)) if self._role(stage) == "fast"])
        # What rests on those alone is read in a few large batches, and not round by round.
        if not before:
            readings.beyond([own for pair in pairs if (own := self._at_level(pairing(self.study, pair), 1))])
        for relays in order:
            self._set(self._stages(relays))
        # A break point on which no backup rests can follow its primaries after all.
        for relays in order:
            free = (relay for relay in relays if relay not in self._leant_on)
            if again := [s for relay in free for s in self.study.stages_of[relay] if s.key in self._early]:
                self._pending = {stage.key for stage in again}
                self._set(again)

    def _stages(self, relays: Iterable[str]) -> list[Stage]:
        return [s for relay in relays for s in self.study.stages_of[relay] if s.key in self._pending]

    def _chain_lengths(self, order: Sequence[Sequence[str]]) -> dict[str, int]:
        """How many relays with an earth current stage must be graded, one over another, behind each."""
        lengths: dict[str, int] = {}
        for relays in reversed(order):
            for relay in relays:
                own = lengths.setdefault(relay, 0)
                if any(stage.function == "earth_current" for stage in self.study.stages_of[relay]):
                    for pair in self._pairs[relay]:
                        if not pair.behind:
                            lengths[pair.primary] = min(max(lengths.get(pair.primary, 0), own + 1), _DEEPEST)
        return lengths

    def _siblings(self, stage: Stage) -> list[Stage]:
        return [s for s in self.study.stages_of[stage.relay] if s.enabled and s.function == stage.function]

    def _role(self, stage: Stage) -> Role:
        if is_instantaneous(self.study, stage):
            return "fast"
        numbers = [each.stage for each in self._siblings(stage)]
        if stage.curve or (stage.stage == numbers[-1] and (stage.stage > 2 or not stage.is_distance)):
            return "last"
        return "graded" if stage.stage == 2 and {3, 4} <= {*numbers} else "delayed"

    def _levels(self, stage: Stage) -> tuple[int, ...]:
        role = self._role(stage)
        if role == "delayed" and stage.stage > 2:
            return 1, 2, 3
        return (_ALL,) if role == "last" and stage.function == "phase_current" else _LEVELS[role]

    def _at_level(self, found: Pairing, level: int) -> Pairing | None:
        """With the primary's stages up to this level. None while one of them has yet to be set."""
        covering = [s for s in found.covering if level and (s.stage <= level or s.function == "unit")]
        if any(s.function != "unit" and (s.key in self._pending or not s.setting) for s in covering):
            return None
        if level and not covering and found.zone.kind == "transformer":
            # Whatever protects the transformer, the stage should stop short of its other sides.
            covering = [Stage(relay=found.primary.id, function="unit", stage=1)]
        checked = tuple(s for s in found.checked if s.key in self._pending and level in self._levels(s))
        return replace(found, checked=checked, covering=tuple(covering))

    def _set(self, stages: Sequence[Stage]) -> None:
        keys, found = {stage.key for stage in stages}, {}
        pairs = [pair for relay in sorted({stage.relay for stage in stages}) for pair in self._pairs[relay]]
        unset: set[tuple[str, str, int]] = set()
        pairings_now = [pairing(self.study, pair) for pair in pairs]
        by_level = {
            level: list[Pairing]() for level in sorted({n for stage in stages for n in self._levels(stage)})
        }
        for level, pairings in by_level.items():
            for pair, whole in zip(pairs, pairings_now, strict=True):
                if not (each := self._at_level(whole, level)):
                    unset.add((pair.backup, pair.primary, level))
                elif checked := tuple(stage for stage in each.checked if stage.key in keys):
                    pairings.append(replace(each, checked=checked))
        for level, read in zip(by_level, self._readings.beyond(*by_level.values()), strict=True):
            found |= {(*key, level): value for key, value in read.items()}
        self._leant_on |= {primary for (_, primary, n), each in found.items() if n > 1 and each.clear_of}
        done: dict[StageKey, Stage] = {}
        for stage in stages:
            levels, primaries = self._levels(stage), [pair.primary for pair in self._pairs[stage.relay]]
            each = [[found[key] for n in levels if (key := (stage.key, p, n)) in found] for p in primaries]
            skipped = tuple(p for p in primaries if (stage.relay, p, levels[-1]) in unset)
            before = [done.get(s.key, s) for s in self._siblings(stage) if s.stage < stage.stage]
            done[stage.key] = self._choose(
                stage, list(filter(None, each)), skipped, before[-1] if before else None
            )
        self.study = self.study.with_stages(done.values())
        self._pending -= keys

    def _choose(
        self, stage: Stage, levels: list[list[Beyond]], skipped: tuple[str, ...], earlier: Stage | None
    ) -> Stage:
        role, ends = self._role(stage), self._ends.get(stage.key, Ends())
        if stage.setting != (given := self._given.stage(stage.key).setting):
            stage = replace(stage, **{setting_column(stage): given})
        relay, notes = self.study.relay[stage.relay], list[Text]()
        if skipped and role == "last":
            self._early.add(stage.key)
        if skipped:
            notes.append(Text.of("settings.not_set_yet", primaries=skipped))
        if doubtful := tuple(own[0].pairing.primary.id for own in levels if any(e.lacks_data for e in own)):
            notes.append(Text.of("settings.primary_lacks_data", primaries=doubtful))
        # `Readings` keeps each reading, and gives the very same one while its grounds stand.
        read = tuple(tuple(map(id, own)) for own in levels)
        grounds = stage.key, read, earlier and earlier.setting, *self._limits.get(stage.key, ())
        if grounds not in self._chosen:
            self._chosen[grounds] = self._by_formulas(stage, ends, levels, earlier)
        value, tried, remarks = self._chosen[grounds]
        notes += remarks
        if value is None:
            why = Text("settings.lacks_data" if ends.lacks_data else "settings.sees_nothing")
            if self.study.is_open_end(relay.element, relay.bus):
                why = Text("settings.open_end")
            if Text("settings.out_of_range") in notes:
                why = Text("settings.no_such_value")
            notes = [Text.of("settings.kept" if stage.setting else "settings.blank", why=why)]
            if not (stage.setting or stage.locked or doubtful) and self._is_known(stage):
                self.idle[stage.key] = why
        elif assumed(relay, stage, setting_column(stage)):
            notes.append(Text("settings.steps_assumed"))
        if value and role == "last" and stage.is_distance:
            self.last_reaches.add(stage.key)
        return self._record(stage, setting_column(stage), value or stage.setting, tried, notes)

    def _by_formulas(
        self, stage: Stage, ends: Ends, levels: list[list[Beyond]], earlier: Stage | None
    ) -> _Chosen:
        role, relay = self._role(stage), self.study.relay[stage.relay]
        formulas = Formulas(self.study, stage, last=role == "last")
        choice = Choice(relay, stage, formulas, self._limits.get(stage.key, ()), self._given_backup(stage))
        if role == "fast" and (stage.is_distance or not ends.lacks_data):
            choice.fast(ends, [own[0] for own in levels])
        elif not ends.lacks_data:
            choice.delayed(role, ends, levels, earlier, self._backups[stage.relay])
        return _Chosen(*choice.result(), tuple(choice.notes))

    def _is_known(self, stage: Stage) -> bool:
        """Whether all faults on its element were worked out, so that seeing none of them is a fact."""
        ends, relay = self._ends.get(stage.key), self.study.relay[stage.relay]
        if self.study.is_open_end(relay.element, relay.bus):  # it is needed as soon as the breaker closes
            return False
        lacks_earth = stage.is_earth and relay.bus in self._no_earth
        return ends is not None and not (ends.lacks_data or lacks_earth or self.study.fault_results)

    def _given_backup(self, stage: Stage) -> float | None:
        """For a function's final stage, the most sensitive setting that the function was given."""
        siblings = self._siblings(stage)
        if stage.key != siblings[-1].key:
            return None
        given = filter(None, (self._given.stage(each.key).setting for each in siblings))
        return (max if stage.is_distance else min)(given, default=None)

    def _set_blinders(self) -> None:
        """A quadrilateral's resistance is kept while it is clear of the load."""
        done = []
        for stage in self._stages(sorted(self.study.relay)):
            if not stage.is_distance or stage.shape != "quadrilateral":
                continue
            limit, value = Formulas(self.study, stage, last=True).blinder(), stage.resistance_ohm
            if limit:
                kept = value is not None and value <= limit.value
                aim = replace(limit, value=value) if value and kept else limit
                new = entered(self.study.relay[stage.relay], stage, "resistance_ohm", aim)
                value, notes = (new, ()) if new else (value, (Text("settings.out_of_range"),))
                tried = judged(limit, value, bool(new) and not kept) if value else limit
                done.append(self._record(stage, "resistance_ohm", value, (tried,), notes))
            else:
                note = Text.of(
                    "settings.kept" if value else "settings.blank", why=Text("settings.lacks_load")
                )
                self._record(stage, "resistance_ohm", value, (), (note,))
        self.study = self.study.with_stages(done)

    def _record(
        self,
        stage: Stage,
        column: str,
        value: float | None,
        tried: tuple[Candidate, ...],
        notes: Iterable[Text],
    ) -> Stage:
        self.sheet[stage.key, column] = Calculation(
            relay=stage.relay,
            function=stage.function,
            stage=stage.stage,
            column=column,
            value=value,
            secondary=secondary(self.study.relay[stage.relay], stage, column, value),
            candidates=tried,
            notes=tuple(notes),
        )
        return replace(stage, **{column: value})
