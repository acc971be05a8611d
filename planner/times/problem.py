"""A study's grading problem, in parts that do not touch each other."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import networkx as nx

from ...checker.trips.supply import supply_for
from ...checker.verdicts.demands import CheckDemands
from ...model import Audit, InputError, Line, Pair, StageKey, Study, Switch
from ...model.zones import pair_zone
from ...wording import Text
from ..dials import EPSILON, Dial
from .grading import Grading
from .needs import Exposed, Need, PairKey, Reducer, Values, hull, is_sliding, stage_order

# The study with its pairs, then the networks that its modes make with theirs.
Networks = Sequence[tuple[Study, Sequence[Pair]]]
# Every point costs this much, whatever it loses, so that none is ever free.
BASE_COST = 1.0
_RESOLUTION_BESIDE_CURVE_S = 0.01


class Price(NamedTuple):
    """`km` has the primary's lines. Any other element counts as 1 km, and always in full."""

    weighted_mw: float
    km: Mapping[str, float]

    def stretches(self, exposed: Exposed) -> Exposed:
        return tuple(each if each[0] in self.km else (each[0], 0.0, 1.0) for each in exposed)

    def exposed_km(self, exposed: Iterable[tuple[str, float, float]]) -> float:
        return sum(self.km.get(on, 1.0) * (last - first) for on, first, last in self.stretches(hull(exposed)))

    def cost(self, exposed: Iterable[tuple[str, float, float]]) -> float:
        return BASE_COST + self.weighted_mw * self.exposed_km(exposed)


def price(study: Study, pair: Pair) -> Price:
    supply, zone = supply_for(study), pair_zone(study, pair)
    parts = [study.element[part] for part, _ in zone.parts] if zone.kind == "line" else []
    km = {part.id: part.length_km for part in parts if isinstance(part, Line)}
    return Price(supply.load_mw(supply.excess(pair), weighted=True) or 0.0, km)


class Score(NamedTuple):
    """The objectives, in their order. `stages` keeps a pair that is given up from losing more of them.

    `not_full` also counts the feeder stages that a transformer fails to outlast.
    """

    cost: float
    stages: float
    not_full: float
    changes: float
    delay_s: float


@dataclass(frozen=True)
class Part:
    """`kept` are the pairs that must not be given up. `hopeless` ones cannot be `full` whatever is done."""

    dials: Mapping[StageKey, Dial]
    needs: Sequence[Need]
    prices: Mapping[PairKey, Price]
    kept: frozenset[PairKey]
    hopeless: frozenset[PairKey]
    aim_full: bool

    def is_hard(self, need: Need) -> bool:
        return not need.reach and (need.primary is None or need.pair in self.kept)

    @cached_property
    def hard(self) -> list[Need]:
        return [need for need in self.needs if self.is_hard(need)]

    @cached_property
    def is_raced(self) -> bool:
        return any(need.raced for need in self.needs)

    def unmet(self, values: Values) -> dict[PairKey, list[Need]]:
        """The needs that make each pair `none`."""
        found = defaultdict(list)
        for need in self.needs:
            if not need.reach and not need.is_met(values):
                found[need.pair].append(need)
        return dict(found)

    def costs(self, values: Values) -> dict[PairKey, float]:
        return {
            pair: self.prices[pair].cost(stretch for need in needs for stretch in need.exposed)
            for pair, needs in self.unmet(values).items()
        }

    def score(self, values: Values) -> Score:
        unmet = [need for need in self.needs if not need.is_met(values)]
        short = {need.pair for need in unmet if self.aim_full and need.primary}
        dials = self.dials.items()
        return Score(
            round(sum(self.costs(values).values()), 6),
            len({(need.backup, need.primary) for needs in self.unmet(values).values() for need in needs}),
            len(short - self.hopeless) + sum(not need.primary for need in unmet),
            sum(dial.now is not None and abs(values[key] - dial.now) > EPSILON for key, dial in dials),
            round(sum(values[key] * dial.seconds for key, dial in dials), 6),
        )

    def as_now(self) -> Grading:
        """The present values, or else the least ones, raised as far as the hard needs ask."""
        now = {key: dial.now for key, dial in self.dials.items() if dial.now is not None}
        grading = Grading(self.dials, self.hard, now)
        return Grading(self.dials, self.hard) if grading.failed else grading


class Problem:
    """`pinned` pairs and approved points are given up at no cost, so they need nothing."""

    def __init__(
        self,
        networks: Networks,
        audited: Set[PairKey],
        dials: Mapping[StageKey, Dial],
        checks: Iterable[CheckDemands],
        aim_full: bool,
        by_rules: Sequence[Need],
        by_trips: Sequence[Need] = (),
        tried: Sequence[Values] = (),
    ) -> None:
        self._study = study = networks[0][0]
        self._pairs = {(p.backup, p.primary): (each, p) for each, pairs in reversed(networks) for p in pairs}
        self.pinned, kept = _decided(study, {*audited, *self._pairs})
        order = stage_order(study, dials)
        reducer, prices = Reducer(study, dials, order, tried), {}
        by_length = is_sliding(study)
        self._kept, self._approved = kept, defaultdict(list)
        for entry in study.accepted:
            if entry.status == "approved" and entry.verdict in (None, "none"):
                self._approved[entry.backup, entry.primary].append(entry)
        needs = [*order, *by_rules]
        for check in checks:
            pair = check.backup.relay, check.primary
            if pair in self.pinned or self.is_approved(pair, check.backup.function, check.backup.stage):
                continue
            if pair not in prices:
                prices[pair] = price(*self._pairs[pair])
            own = reducer.needs(check, reach=False, by_length=by_length and prices[pair].weighted_mw > 0)
            needs += own if by_length else map(_in_full, own)
            if aim_full:
                needs += reducer.needs(check, reach=True, by_length=False)
        for need in by_trips:
            if need.pair not in self.pinned and not self.is_approved(need.pair, *need.backup[1:]):
                if need.pair not in prices:
                    prices[need.pair] = price(*self.pair(need.pair, need.exposed))
                needs += reducer.reachable(need)
        hopeless = frozenset(need.pair for need in needs if not need.options)
        needs = [need for need in needs if not (need.reach and need.pair in hopeless)]
        self.whole = Part(_beside_curves(dials, needs), needs, prices, kept, hopeless, aim_full)

    def pair(self, key: PairKey, exposed: Iterable[tuple[str, float, float]]) -> tuple[Study, Pair]:
        """In the first network that has it. A distant pair's faults tell which bus of a coupler is meant."""
        if key in self._pairs:
            return self._pairs[key]
        element = self._study.element[self._study.relay[key[1]].element]
        buses = {on for on, _, _ in exposed if isinstance(element, Switch) and on in element.buses}
        return self._study, Pair(backup=key[0], primary=key[1], primary_buses=tuple(sorted(buses)))

    def is_approved(self, pair: PairKey, function: str, stage: int) -> bool:
        return pair not in self._kept and any(
            entry.matches(function, stage) for entry in self._approved[pair]
        )

    def missed(self, values: Values, after: Audit) -> set[PairKey]:
        """The pairs that the audit finds worse than the needs make them."""
        whole, found = self.whole, set()
        unmet = whole.unmet(values)
        short = whole.hopeless | {need.pair for need in whole.needs if not need.is_met(values)}
        for pair, result in after.pair.items():
            if pair in self.pinned:
                continue
            lost = {need.backup[1:] for need in unmet.get(pair, ())}
            for check in result.checks:
                stage = check.function, check.stage
                lost_too = check.verdict == "none" and stage not in lost
                short_too = check.verdict == "partial" and whole.aim_full and pair not in short
                if (lost_too or short_too) and not self.is_approved(pair, *stage):
                    found.add(pair)
        return found

    def parts(self) -> list[Part]:
        """Smallest first. The hard needs must be known to hold together."""
        whole, needs = self.whole, self.whole.needs
        dials = _tightened(whole.dials, needs)
        graph = nx.Graph()
        graph.add_nodes_from(key for key, dial in dials.items() if not dial.fixed)
        for number, need in enumerate(needs):
            graph.add_node(number)
            stages = need.backup, *(option.stage for option in need.options)
            graph.add_edges_from((number, key) for key in stages if not dials[key].fixed)
            if need.primary:
                graph.add_edge(number, need.pair)
        parts = []
        for nodes in nx.connected_components(graph):
            own = [needs[number] for number in sorted(node for node in nodes if isinstance(node, int))]
            keys = {node for node in nodes if isinstance(node, StageKey)}
            keys.update(key for need in own for key in (need.backup, *(o.stage for o in need.options)))
            parts.append(replace(whole, dials={key: dials[key] for key in sorted(keys)}, needs=own))
        return sorted(parts, key=lambda part: len(part.needs))


def _in_full(need: Need) -> Need:
    """With faults at single places only, nothing tells how much of the element is exposed."""
    return replace(need, exposed=tuple((on, 0.0, 1.0) for on, _, _ in need.exposed))


def _decided(study: Study, known: Set[PairKey]) -> tuple[frozenset[PairKey], frozenset[PairKey]]:
    pinned, kept = (
        frozenset((row.backup, row.primary) for row in study.plan_points if row.action == action)
        for action in ("pin", "forbid")
    )
    for wrong, key in (
        ((pinned | kept) - known, "planner.no_pair"),
        (pinned & kept, "planner.pin_and_forbid"),
    ):
        for backup, primary in sorted(wrong):
            raise InputError(Text.of(key, backup=backup, primary=primary))
    return pinned, kept


def _beside_curves(dials: Mapping[StageKey, Dial], needs: Sequence[Need]) -> dict[StageKey, Dial]:
    """A delay that waits for a curve could come to any number, so it gets a setting step."""
    found = dict(dials)
    for need in needs:
        if not found[need.backup].grid and any(option.slope != 1 for option in need.options):
            dial = found[need.backup].on_grid(_RESOLUTION_BESIDE_CURVE_S)
            if dial.low <= dial.high and not found[need.backup].fixed:
                found[need.backup] = dial
    return found


def _tightened(dials: Mapping[StageKey, Dial], needs: Sequence[Need]) -> dict[StageKey, Dial]:
    """No best plan takes a dial beyond what all its needs together could ask."""
    now = {key: dial.now for key, dial in dials.items() if dial.now is not None}
    tops = Grading(dials, [need for need in needs if need.options], now, clip=True).values
    return {key: replace(dial, high=tops[key]) for key, dial in dials.items()}
