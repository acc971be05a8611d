"""The order of work between two studies, and each relay's part in it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from ....checker import Auditor, audit
from ....model import StageKey, Study
from ....planner import Change
from ....planner.ordering import Order, safe_order
from ....planner.results import changes
from ....wording import Language, say
from .items import has_changed

_GRID = (
    "buses",
    "sources",
    "lines",
    "couplings",
    "transformers",
    "earthing_transformers",
    "switches",
    "relays",
    "modes",
)


def order_between(before: Study, study: Study) -> Order:
    """It counts as audited only if its steps are all that differs in the grid and the relays."""
    keys = {stage.key for stage in before.stages}
    reached = before.with_stages(stage for stage in study.stages if stage.key in keys)
    if not (found := changes(before, reached)):
        return Order((), False, ())
    order = safe_order(found, Auditor(before), reached, audit(reached), None)
    stepped = before
    for change in order.changes if order.audited else ():
        stage = stepped.stage(StageKey(change.relay, change.function, change.stage))
        stepped = stepped.with_stages([replace(stage, **{change.column: change.after})])
    same_grid = all(set(getattr(before, table)) == set(getattr(study, table)) for table in _GRID)
    is_all = same_grid and not any(has_changed(study, stepped, relay) for relay in study.relay)
    return order._replace(audited=order.audited and is_all)


class Steps:
    """Steps are counted from 1, as in a plan's table of changes."""

    def __init__(self, order: Sequence[Change], audited: bool, unsafe: Sequence[int], lang: Language) -> None:
        self._order, self._audited, self._unsafe = order, audited, unsafe
        self._lang: Language = lang
        self.of_cell = {
            (StageKey(each.relay, each.function, each.stage), each.column): n
            for n, each in enumerate(order, 1)
        }
        self._of_relay: dict[str, list[int]] = defaultdict(list)
        for n, each in enumerate(order, 1):
            self._of_relay[each.relay].append(n)

    def first(self, relay: str) -> int:
        return self._of_relay.get(relay, [len(self._order) + 1])[0]

    def rows(self, relay: str) -> list[tuple[str, str]]:
        """Labelled values: for each unbroken run of its steps, whose work comes just before."""
        if not (own := self._of_relay.get(relay)):
            is_unproved = self._order and not self._audited
            return [(self._say("order_check"), self._say("unaudited"))] if is_unproved else []
        runs = [[n for _, n in run] for _, run in groupby(enumerate(own), lambda each: each[1] - each[0])]
        steps = tuple(f"{run[0]}~{run[-1]}" if run[1:] else run[0] for run in runs)
        found = [("order", self._say("steps", steps=steps, count=len(self._order)))]
        found += [
            ("wait_for", self._say("step_of", own=n, step=n - 1, relay=self._order[n - 2].relay))
            for n, *_ in runs
            if n > 1
        ]
        if self._unsafe:
            found.append(("order_check", self._say("unsafe", steps=tuple(self._unsafe))))
        if not (self._audited and self._unsafe):
            found.append(("order_check", self._say("safe" if self._audited else "unaudited")))
        return [(self._say(label), text) for label, text in found]

    def _say(self, entry: str, /, **values: object) -> str:
        return say(f"notice.{entry}", self._lang, **values)
