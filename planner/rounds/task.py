"""What a command asks of the optimiser."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

from ...checker.neighbourhoods import SMALL_STUDY, is_dense
from ...model import Pair, Stage, StageKey, Study
from ...wording import Text
from ..calculation_sheet import Candidate, setting_column
from ..dials import Dial, dial_of, with_dial
from ..optimisation.clock import TIME_LIMIT_S
from ..times.needs import State
from ..times.parts import Aim

# Hears what is being done, in words.
Progress = Callable[[Text], object]
# The setting at which a stage is sensitive at the far end of its own element.
Sensitive = Callable[[Study, Stage], Candidate | None]
# In a close mesh with more relays than this, each round of solving and auditing takes a minute or more.
_DRAFT_RELAYS = 3000


@dataclass(frozen=True, kw_only=True)
class Task:
    """`study` has the pickups and reaches to start from. Those of the `free` stages may change.

    A task that `mends` also serves the rules that were broken before. One that is `anew` comes from the
    formulas: it owes nothing to the given times, and puts the load and stage I's limits first.
    """

    study: Study
    pairs: Sequence[Pair]
    dials: Mapping[StageKey, Dial]
    aim: Aim
    free: frozenset[StageKey] = frozenset()
    mends: bool = False
    anew: bool = False
    sensitive: Sensitive | None = None
    jobs: int = 1

    @property
    def is_quick(self) -> bool:
        """A large study that is set anew keeps to the formulas, but for its rules and its backup."""
        return self.anew and len(self.study.relays) > SMALL_STUDY

    def is_draft(self, limit_s: float | None) -> bool:
        """New settings for a whole province get one round and no proof, unless more time is given."""
        vast = self.is_quick and len(self.study.relays) > _DRAFT_RELAYS and is_dense(self.study)
        return vast and limit_s is not None and limit_s <= TIME_LIMIT_S

    def applied(self, state: State) -> Study:
        dials, settings = state
        stages = (self._set(key, settings.get(key), dials.get(key)) for key in {**settings, **dials})
        return self.study.with_stages(filter(None, stages))

    @cached_property
    def _set(self) -> Callable[[StageKey, float | None, float | None], Stage | None]:
        """Most stages are the same from one solution to the next."""
        return cache(partial(_changed, self.study))


def _changed(study: Study, key: StageKey, setting: float | None, dial: float | None) -> Stage | None:
    stage = old = study.stage(key)
    if setting not in (None, stage.setting):
        stage = replace(stage, **{setting_column(stage): setting})
    if dial is not None and stage.function != "unit" and dial_of(stage) != dial:
        stage = with_dial(stage, dial)
    return None if stage is old else stage


def auditing(progress: Progress | None, step: Text) -> Callable[[int, int], object] | None:
    """For a step that counts its parts, as an `Auditor` does."""
    if not progress:
        return None
    progress(step)
    return lambda done, total: progress(Text.of("optimiser.part_done", step=step, done=done, total=total))
