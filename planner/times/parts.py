"""A part of the problem that touches no other, and what a solution of it is worth."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ...checker.trips.supply import supply_for
from ...model import Line, Pair, StageKey, Study
from ...model.zones import pair_zone
from ..dials import EPSILON, Dial
from .grading import Grading
from .needs import BACKUP, HELD, NOT_FULL, RULES, TIES, Choice, Exposed, Need, PairKey, State, Values, hull

# Every point costs this much, whatever it loses, so that none is ever free.
BASE_COST = 1.0
# In the last objective, a pickup or reach that moves by a factor of e counts as this much delay.
SHIFT_S = 0.01


class Price(NamedTuple):
    """`km` has the primary's lines. Any other element counts as 1 km, and always in full."""

    weighted_mw: float
    km: Mapping[str, float]

    def stretches(self, exposed: Exposed) -> Exposed:
        return tuple(each if each[0] in self.km else (each[0], 0.0, 1.0) for each in exposed)

    def exposed_km(self, exposed: Iterable[tuple[str, float, float]]) -> float:
        return sum(self.km.get(on, 1.0) * (last - first) for on, first, last in self.stretches(hull(exposed)))

    def cost(self, exposed: Iterable[tuple[str, float, float]]) -> float:
        return BASE_COST + (self.weighted_mw and self.weighted_mw * self.exposed_km(exposed))


def price(study: Study, pair: Pair) -> Price:
    supply, zone = supply_for(study), pair_zone(study, pair)
    parts = [study.element[part] for part, _ in zone.parts] if zone.kind == "line" else []
    km = {part.id: part.length_km for part in parts if isinstance(part, Line) and not part.is_lumped}
    return Price(supply.load_mw(supply.excess(pair), weighted=True) or 0.0, km)


# An objective, and the pair, check or need that counts once in it for not being `full`.
Shortfall = tuple[int, object]


class Aim(NamedTuple):
    """What a command seeks once the rules, the backup and the points are served.

    `full`: most pairs `full`. `made_up`: most checks of these stages `full`. `second`: these stages as fast
    as may be. `visited`: the fewest relays to visit besides these, and in a tie most other checks `full`.
    """

    full: bool = False
    visited: frozenset[str] | None = None
    second: frozenset[StageKey] = frozenset()
    made_up: frozenset[StageKey] = frozenset()

    def of_check(self, backup: StageKey, primary: str) -> Shortfall | None:
        if self.full:
            return NOT_FULL, (backup.relay, primary)
        if backup in self.made_up:
            return NOT_FULL, (backup, primary)
        return None if self.visited is None else (TIES, (backup, primary))

    def of_need(self, need: Need) -> Shortfall | None:
        if need.primary:
            return self.of_check(need.backup, need.primary)
        return (TIES if need.tie else NOT_FULL, need) if need.reach else None


class Score(NamedTuple):
    """The objectives, in their order. `stages` keeps a pair that is given up from losing more of them.

    `held` are the mandatory rules that are newly broken, and `rules` those that stay so. `not_full` and
    `ties` count the shortfalls.
    """

    held: float
    rules: float
    backup: float
    cost: float
    stages: float
    not_full: float
    second_s: float
    relays: float
    changes: float
    ties: float
    delay_s: float


def own_aims(
    aim: Aim,
    dials: Mapping[StageKey, Dial],
    choices: Mapping[StageKey, Choice],
    state: State,
    shortfalls: Iterable[Shortfall | None],
) -> tuple[float, float, float, float, float, float]:
    """The objectives from `not_full` on."""
    short = Counter(each[0] for each in {*shortfalls} if each)
    values, settings = state
    changed = [k for k, dial in dials.items() if dial.now is not None and abs(values[k] - dial.now) > EPSILON]
    changed += (key for key, choice in choices.items() if settings[key] != choice.now and not choice.blank)
    shift = sum(choice.shifts[choice.values.index(settings[key])] for key, choice in choices.items())
    return (
        short[NOT_FULL],
        round(sum(values[key] for key in dials if key in aim.second), 6),
        0 if aim.visited is None else len({key.relay for key in changed} - aim.visited),
        len(changed),
        short[TIES],
        round(sum(values[key] * dial.seconds for key, dial in dials.items()) + SHIFT_S * shift, 6),
    )


@dataclass(frozen=True)
class Part:
    """`kept` are the pairs that must not be given up. No plan avoids the `hopeless` shortfalls."""

    dials: Mapping[StageKey, Dial]
    choices: Mapping[StageKey, Choice]
    needs: Sequence[Need]
    prices: Mapping[PairKey, Price]
    kept: frozenset[PairKey]
    hopeless: frozenset[Shortfall]
    aim: Aim

    def is_hard(self, need: Need) -> bool:
        return not (need.reach or need.duty) and (need.primary is None or need.pair in self.kept)

    @cached_property
    def hard(self) -> list[Need]:
        return [need for need in self.needs if self.is_hard(need)]

    @cached_property
    def is_raced(self) -> bool:
        return any(need.raced for need in self.needs)

    @cached_property
    def _switched(self) -> list[int]:
        return [number for number, need in enumerate(self.needs) if need.is_switched]

    def given(self, settings: Values) -> "Part":
        """With only the times left to choose."""
        if not self.choices:
            return self
        needs: list[Need | None] = list(self.needs)
        for number in self._switched:
            needs[number] = self.needs[number].given(settings)
        return replace(self, choices={}, needs=list(filter(None, needs)))

    def unmet(self, state: State) -> dict[PairKey, list[Need]]:
        """The needs that make each pair `none`."""
        return _by_pair(need for need in self.needs if not need.reach and not need.holds(state))

    def costs(self, state: State) -> dict[PairKey, float]:
        return self._costs(self.unmet(state))

    def priced(self, unmet: Iterable[Need]) -> dict[PairKey, float]:
        return self._costs(_by_pair(unmet))

    def _costs(self, unmet: Mapping[PairKey, Sequence[Need]]) -> dict[PairKey, float]:
        return {
            pair: self.prices[pair].cost(stretch for need in needs for stretch in need.exposed)
            for pair, needs in unmet.items()
        }

    def score(self, state: State) -> Score:
        unmet = [need for need in self.needs if not need.holds(state)]
        duties, points = {need.duty for need in unmet if need.duty}, _by_pair(unmet)
        short = {*map(self.aim.of_need, unmet)} - self.hopeless
        held, rules, backup = (sum(d.weight for d in duties if d.level == n) for n in (HELD, RULES, BACKUP))
        return Score(
            held,
            rules,
            backup,
            round(sum(self._costs(points).values()), 6),
            len({(need.backup, need.primary) for needs in points.values() for need in needs}),
            *own_aims(self.aim, self.dials, self.choices, state, short),
        )

    def as_now(self) -> State:
        """The present values, or else the least ones, raised as far as the hard needs ask."""
        now = {key: dial.now for key, dial in self.dials.items() if dial.now is not None}
        grading = Grading(self.dials, self.hard, now)
        grading = Grading(self.dials, self.hard) if grading.failed else grading
        return State(grading.values, {key: choice.now for key, choice in self.choices.items()})

    def split(self) -> list["Part"]:
        """Smallest first, without the stages that nothing is asked of. The hard needs must hold together."""
        dials, numbers = _tightened(self.dials, self.needs), dict[object, int]()
        # Where visits count, the stages of one relay go together.
        free = {
            key: key if self.aim.visited is None else key.relay
            for key, dial in dials.items()
            if not dial.fixed or key in self.choices
        }
        edges: list[tuple[int, int]] = []
        for number, need in enumerate(self.needs):
            whole = None if need.reach else need.pair if need.primary else need.duty
            for link in (*map(free.get, need.stages), whole, self.aim.of_need(need)):
                # A need is joined to the first that had the same link.
                if link and (first := numbers.setdefault(link, number)) != number:
                    edges.append((number, first))
        parts = []
        for own in _joined(self.needs, edges):
            keys = sorted({key for need in own for key in need.stages})
            parts.append(
                replace(
                    self,
                    dials={key: dials[key] for key in keys},
                    choices={key: self.choices[key] for key in keys if key in self.choices},
                    needs=own,
                    hopeless=self.hopeless.intersection(map(self.aim.of_need, own)),
                    aim=self.aim._replace(second=self.aim.second.intersection(keys)),
                )
            )
        return sorted(parts, key=lambda part: len(part.needs))


def _joined(needs: Sequence[Need], edges: Sequence[tuple[int, int]]) -> Iterable[list[Need]]:
    """The needs that hang together, in their order."""
    ends = np.array(edges, np.intp).reshape(-1, 2).T
    graph = coo_array((np.ones(len(edges)), tuple(ends)), shape=(len(needs),) * 2)
    found = defaultdict(list)
    for need, label in zip(needs, connected_components(graph, directed=False)[1].tolist(), strict=True):
        found[label].append(need)
    return found.values()


def _by_pair(unmet: Iterable[Need]) -> dict[PairKey, list[Need]]:
    found = defaultdict(list)
    for need in unmet:
        if need.primary and not need.reach:
            found[need.pair].append(need)
    return dict(found)


def _tightened(dials: Mapping[StageKey, Dial], needs: Sequence[Need]) -> dict[StageKey, Dial]:
    """No best plan takes a dial beyond what all its needs together could ask, whatever is switched."""
    asked = []
    for need in needs:
        if not need.is_switched:
            asked += [need] if need.options else []
        elif sure := tuple(option for option in need.options if not option.is_switched):
            asked.append(Need(need.backup, None, sure))
        else:
            asked += (Need(need.backup, None, (option,)) for option in need.options)
    now = {key: dial.now for key, dial in dials.items() if dial.now is not None}
    tops = Grading(dials, asked, now, clip=True).values
    return {key: dial.with_high(tops[key]) for key, dial in dials.items()}
