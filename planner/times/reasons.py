"""Why a pair is given up, and why constraints cannot hold together."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import networkx as nx

from ...model import InputError, StageKey
from ...wording import Text
from ..dials import Dial, name
from ..results import Cause
from .grading import Grading
from .needs import ORDER, Duty, Need, PairKey, Values
from .parts import Part


class Reason(NamedTuple):
    cause: Cause
    why: Text
    forced: bool = False


UNPROVED = Reason("unproved", Text("planner.why_unproved"))


def pair_name(pair: PairKey) -> Text:
    return Text.of("planner.pair", backup=pair[0], primary=pair[1])


def require_consistent(whole: Part) -> None:
    grading = Grading(whole.dials, whole.hard)
    if grading.failed:
        needs, _, _ = grading.chain()
        pairs = tuple(map(pair_name, dict.fromkeys(need.pair for need in needs if need.primary)))
        key = "planner.contradiction" if pairs else "planner.order_contradiction"
        raise InputError(Text.of(key, pairs=pairs, why=_failure(whole.dials, grading).why))


class Reasons:
    """For one part's plan. `dials` have their whole ranges, which the part's own may not."""

    def __init__(self, part: Part, dials: Mapping[StageKey, Dial], values: Values) -> None:
        self._part, self._values = part, values
        wished = (option.stage for need in part.needs for option in need.wishes)
        self._dials = {key: dials[key] for key in (*part.dials, *wished)}
        for need in part.needs:
            if need.duty and need.is_met(values):
                self._narrow(need, need.duty)

    def _narrow(self, need: Need, duty: Duty) -> None:
        """A rule that the plan keeps by holding a dial down is a ceiling like any other."""
        for each in need.unless:
            if each.has(self._values[each.stage]) and each.high < (dial := self._dials[each.stage]).high:
                entry = "held_for_earth" if duty.flaw[0] == ORDER else "held_by_rule"
                limit = Text.of(f"planner.{entry}", stage=name(each.stage), code=duty.code)
                self._dials[each.stage] = replace(dial, high=each.high, limit=limit)
                return

    @cached_property
    def _met(self) -> list[Need]:
        waiting = (n for n in self._part.needs if not n.reach and all(option.slope for option in n.options))
        return [left for need in waiting if (left := need._replace(unless=())).is_met(self._values)]

    @cached_property
    def _grading(self) -> Grading:
        return Grading(self._dials, self._met)

    @cached_property
    def _waits(self) -> nx.DiGraph:
        """From each stage to the ones that it waits for in the plan."""
        graph = nx.DiGraph()
        graph.add_nodes_from(self._dials)
        for need in self._met:
            fastest = min(need.options, key=lambda option: option.at(self._values[option.stage]))
            if not self._dials[fastest.stage].fixed:
                graph.add_edge(need.backup, fastest.stage)
        return graph

    def of(self, unmet: Sequence[Need]) -> Reason:
        """What happens if these needs of one pair are met beside all that the plan meets."""
        hopeless = sorted((need for need in unmet if not need.options), key=lambda n: (n.raced, bool(n.wish)))
        if hopeless:
            own = {key: self._dials[key] for key in hopeless[0].stages if key in self._dials}
            reason = _failure(self._dials, Grading(own, hopeless[:1]))
            return reason._replace(forced=not hopeless[0].raced)
        reason = UNPROVED if self._grading.add(unmet) else self._obstacle(unmet)
        self._grading.undo()
        return reason

    def _obstacle(self, unmet: Sequence[Need]) -> Reason:
        # A long loop runs into a ceiling before it closes, yet no ceiling would be high enough.
        for need in unmet:
            if all(nx.has_path(self._waits, option.stage, need.backup) for option in need.options):
                path = nx.bidirectional_shortest_path(self._waits, need.options[0].stage, need.backup)
                if all(self._dials[key].seconds == 1 for key in path):
                    return _loop([need.backup, *path[:-1]])
        return _failure(self._dials, self._grading)


def _loop(stages: Sequence[StageKey]) -> Reason:
    return Reason("loop", Text.of("planner.why_loop", stages=tuple(map(name, stages))))


def _failure(dials: Mapping[StageKey, Dial], grading: Grading) -> Reason:
    needs, stages, is_loop = grading.chain()
    if is_loop:
        return _loop(stages)
    first, limit = name(stages[0]), dials[stages[0]].limit
    raced = needs[0].raced
    if len(stages) == 1:
        key = "planner.why_never_reset" if raced else "planner.why_reach"
        return Reason("reach", Text.of(key, stage=first, primary=needs[0].primary))
    chain = tuple(map(name, stages[1:]))
    if limit.key == "planner.instant":
        key = "planner.why_instant_trip" if raced else "planner.why_instant"
        return Reason("instantaneous", Text.of(key, stage=first, chain=chain))
    if dials[stages[-1]].limit.key == "planner.locked":
        chain = (*chain[:-1], Text.of("planner.locked_stage", stage=chain[-1]))
    if limit.key == "planner.locked":
        return Reason("locked", Text.of("planner.why_locked", stage=first, chain=chain))
    return Reason("ceiling", Text.of("planner.why_ceiling", stage=first, chain=chain, limit=limit))
