"""The least dials that meet a set of needs.

Raising a dial never helps a backup of it, so one least answer exists, and raising each dial only as far
as it must go finds it. No choice is made here: that is the solver's part.
"""

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence

from ...model import StageKey
from ..dials import EPSILON, Dial
from .needs import Need, Option, Values


class Grading:
    """`failed` is the first need that took a dial past its range.

    With `clip` such a dial stops there. Then nothing fails, and nothing can be undone.
    """

    def __init__(
        self,
        dials: Mapping[StageKey, Dial],
        needs: Sequence[Need],
        floors: Values | None = None,
        *,
        clip: bool = False,
    ) -> None:
        self.values = {key: dial.low for key, dial in dials.items()} | dict(floors or {})
        self.failed: Need | None = None
        self._dials, self._clip, self._needs = dials, clip, list[Need]()
        self._cause: dict[StageKey, tuple[Need, Option]] = {}
        self._waiting: dict[StageKey, list[int]] = defaultdict(list)
        self.add(needs)

    def undo(self) -> None:
        """Takes the last `add` back."""
        for need in self._needs[self._known :]:
            for option in need.options:
                self._waiting[option.stage].pop()
        del self._needs[self._known :]
        for key, (value, cause) in self._before.items():
            self.values[key] = value
            self._cause.pop(key, None)
            self._cause |= {key: cause} if cause else {}
        self.failed = None

    def add(self, more: Sequence[Need]) -> bool:
        """Whether these hold too. The work is only that of the dials which they move."""
        dials, needs, waiting = self._dials, self._needs, self._waiting
        self._known, self._before = len(needs), dict[StageKey, tuple[float, tuple[Need, Option] | None]]()
        needs += more
        for number, need in enumerate(more, self._known):
            for option in need.options:
                waiting[option.stage].append(number)
        queue, values = deque(range(self._known, len(needs))), self.values
        queued = set(queue)
        while queue:
            queued.remove(number := queue.popleft())
            need = needs[number]
            key, asked = need.backup, need.asks(values)
            if (own := values[key]) >= asked - EPSILON or (need.unless and need.is_spared(values)):
                continue
            dial = dials[key]
            if self._clip and own >= dial.high:
                continue
            value = dial.up_to(min(asked, dial.high + 1))
            if value > dial.high + EPSILON and not self._clip:
                self.failed = need
                return False
            if (value := min(value, dial.high)) > own:
                if not self._clip:
                    self._note(need, own)
                values[key] = value
                for other in waiting[key]:
                    if other not in queued:
                        queued.add(other)
                        queue.append(other)
        return True

    def _note(self, need: Need, was: float) -> None:
        """For `undo` and `chain`."""
        self._before.setdefault(need.backup, (was, self._cause.get(need.backup)))
        if need.options:
            self._cause[need.backup] = need, self._fastest(need.options)

    def _fastest(self, options: Sequence[Option]) -> Option:
        if len(options) == 1:
            return options[0]
        return min(options, key=lambda option: option.at(self.values[option.stage]))

    def chain(self) -> tuple[list[Need], list[StageKey], bool]:
        """The needs behind the failure, the stages that wait for each other, and whether they are a loop."""
        assert self.failed
        needs, stages = [self.failed], [self.failed.backup]
        option = self._fastest(self.failed.options) if self.failed.options else self.failed.wish
        while option:
            if option.stage in stages:
                first = stages.index(option.stage)
                return needs[first:], stages[first:], True
            stages.append(option.stage)
            if option.stage not in self._cause:
                break
            need, option = self._cause[option.stage]
            needs.append(need)
        return needs, stages, False
