"""One part of the problem as a mixed-integer programme."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise
from math import ceil, floor
from typing import Any

import networkx as nx

from ...model import StageKey
from ..dials import EPSILON, Dial
from ..loops import shortest_loops
from ..optimisation.solver import Programme
from .grading import Grading
from .needs import (
    CHANGES,
    COST,
    DELAY,
    RELAYS,
    SECOND,
    STAGES,
    Choice,
    Need,
    Option,
    PairKey,
    Range,
    State,
    Values,
    hull,
)
from .parts import BASE_COST, SHIFT_S, Part

# A column's value in a state, given the needs that it leaves unmet.
_Reading = Callable[[State, set[int]], float]


def _grouped(numbers: list[int], key: Callable[[int], Any]) -> dict[Any, list[int]]:
    groups = defaultdict(list)
    for number in numbers:
        groups[key(number)].append(number)
    return groups


class Formulation:
    """`objectives` are in the order of `Score`. `given_up` has each pair's column, 1 where it is `none`."""

    def __init__(self, part: Part) -> None:
        self.part, self.programme = part, Programme()
        self.objectives: list[dict[int, float]] = [{} for _ in range(DELAY + 1)]
        self.given_up: dict[PairKey, int] = {}
        self._readings: list[_Reading] = []
        self._up: dict[StageKey, int] = {}
        self._down: dict[StageKey, int] = {}
        self._dial = {key: self._add_dial(key, dial) for key, dial in part.dials.items()}
        self._picks = {key: self._add_choice(key, choice) for key, choice in part.choices.items()}
        self._now = {key: choice.now for key, choice in part.choices.items()}
        self._sooner: dict[Range, int] = {}
        if part.aim.visited is not None:
            self._add_visits(part.aim.visited)
        # By the number of a need: the column that lets it go unmet.
        self._waiver: dict[int, int] = {}
        by_pair: dict[PairKey, list[int]] = defaultdict(list)
        for number, need in enumerate(part.needs):
            if need.primary and not (need.reach or part.is_hard(need)):
                by_pair[need.pair].append(number)
        owed = [number for number, need in enumerate(part.needs) if need.duty]
        for duty, numbers in _grouped(owed, lambda number: part.needs[number].duty).items():
            self._waiver |= dict.fromkeys(numbers, waiver := self._any_unmet(numbers))
            self.objectives[duty.level][waiver] = duty.weight
        for pair, numbers in by_pair.items():
            self._add_pair(pair, numbers)
        self._add_shortfalls()
        for number, need in enumerate(part.needs):
            self._add_need(need, self._escapes(number))
        self._add_loops()

    def encode(self, state: State) -> list[float]:
        unmet = {number for number, need in enumerate(self.part.needs) if not need.holds(state)}
        return [float(reading(state, unmet)) for reading in self._readings]

    def decode(self, columns: list[float]) -> State | None:
        """The solver's choices, with the dials worked out again exactly and no higher than they must be."""
        part = self.part
        settings = {key: max(own, key=lambda value: columns[own[value]]) for key, own in self._picks.items()}
        met = [
            left._replace(unless=())
            for number, need in enumerate(part.needs)
            if all(columns[column] < 0.5 for column, _ in self._escapes(number))
            if (left := need.given(settings))
        ]
        kept = {
            key: dial.now
            for key, dial in part.dials.items()
            if dial.now is not None and abs(columns[self._dial[key]] - dial.now) < 1e-5
        }
        grading = Grading(part.dials, met, kept)
        return None if grading.failed else State(grading.values, settings)

    def waivers(self, state: State) -> dict[int, float]:
        """The columns that say which needs go unmet, as this state has them."""
        columns = self.encode(state)
        return {column: columns[column] for column in self._waiver.values()}

    def other_than(self, settings: Values) -> list[int]:
        """The columns of all other pickups and reaches."""
        return [c for key, own in self._picks.items() for value, c in own.items() if value != settings[key]]

    def ceilings(self, columns: list[float]) -> Values:
        """The limits on dials that this solution keeps to."""
        held = sorted((each for each, column in self._sooner.items() if columns[column] > 0.5), reverse=True)
        return {each.stage: each.high for each in held}

    def _escapes(self, number: int) -> list[tuple[int, float]]:
        """The columns of which any one spares a need its options."""
        within = (column for each in self.part.needs[number].unless for column in self._within(each))
        return self._waived(number) + [(column, 1.0) for column in dict.fromkeys(within)]

    def _within(self, limits: Range) -> list[int]:
        """The columns of which one is 1 only if the range holds."""
        key, dial = limits.stage, self.part.dials[limits.stage]
        if not limits.timed:
            return [column for value, column in self._picks[key].items() if limits.has(value)]
        if limits not in self._sooner:
            column = self._sooner[limits] = self._column(lambda state, _: limits.has(state.dials[key]))
            self.programme.at_least(
                -dial.high, [(self._dial[key], -1), (column, min(limits.high - dial.high, 0))]
            )
        return [self._sooner[limits]]

    def _add_choice(self, key: StageKey, choice: Choice) -> dict[float, int]:
        picks = {v: self._column(lambda state, _, v=v: state.settings[key] == v) for v in choice.values}
        for sign in (1, -1):
            self.programme.at_least(sign, [(column, sign) for column in picks.values()])
        for value, shift in zip(choice.values, choice.shifts, strict=True):
            if value != choice.now:
                self.objectives[DELAY][picks[value]] = SHIFT_S * shift
                self.objectives[CHANGES] |= {} if choice.blank else {picks[value]: 1.0}
        return picks

    def _moves(self) -> Iterator[tuple[str, list[int]]]:
        """For each cell, its relay and the columns that change it."""
        yield from ((key.relay, [up, self._down[key]]) for key, up in self._up.items())
        for key, choice in self.part.choices.items():
            if not choice.blank:
                yield key.relay, [column for value, column in self._picks[key].items() if value != choice.now]

    def _add_visits(self, visited: frozenset[str]) -> None:
        cells = defaultdict(list)
        for relay, columns in self._moves():
            cells[relay] += [] if relay in visited else [columns]
        for own in filter(None, cells.values()):
            readings = [self._readings[column] for columns in own for column in columns]
            visit = self._column(lambda state, unmet, all_=readings: any(each(state, unmet) for each in all_))
            self.objectives[RELAYS][visit] = 1.0
            for columns in own:
                self.programme.at_least(0, [(visit, 1), *((column, -1) for column in columns)])

    def _waived(self, number: int) -> list[tuple[int, float]]:
        return [(self._waiver[number], 1.0)] if number in self._waiver else []

    def _column(self, reading: _Reading, low: float = 0.0, high: float = 1.0, *, whole: bool = True) -> int:
        self._readings.append(reading)
        return self.programme.column(low, high, whole=whole)

    def _add_dial(self, key: StageKey, dial: Dial) -> int:
        column = self._column(lambda state, _: state.dials[key], dial.low, dial.high, whole=False)
        self.objectives[DELAY][column] = dial.seconds
        if key in self.part.aim.second:
            self.objectives[SECOND][column] = 1.0
        if dial.fixed:
            return column
        now, moved, at_least = dial.now, [], self.programme.at_least
        if now is not None:
            up = self._up[key] = self._column(lambda state, _: state.dials[key] > now + EPSILON)
            down = self._down[key] = self._column(lambda state, _: state.dials[key] < now - EPSILON)
            moved = [up, down]
            self.objectives[CHANGES] |= dict.fromkeys(moved, 1.0)
            at_least(-now, [(column, -1), (up, dial.high - now)])
            at_least(now, [(column, 1), (down, now - dial.low)])
            at_least(-1, [(up, -1), (down, -1)])
        if grid := dial.grid:
            # The present value may lie off the grid, by `rest`.
            rest = 0.0 if now is None else round(now / grid - floor((now + EPSILON) / grid), 9)
            ends = floor(dial.low / grid), ceil(dial.high / grid)
            steps = self._column(lambda state, _: floor((state.dials[key] + EPSILON) / grid), *ends)
            terms = [(column, 1 / grid), (steps, -1.0), *((each, rest) for each in moved if rest)]
            at_least(rest, terms)
            at_least(-rest, [(each, -weight) for each, weight in terms])
        return column

    def _any_unmet(self, numbers: list[int]) -> int:
        return self._column(lambda _, unmet: not unmet.isdisjoint(numbers))

    def _waive(self, numbers: list[int], within: int) -> int:
        """A waiver for these needs, which can be used only with the wider one."""
        waiver = self._any_unmet(numbers)
        self._waiver |= dict.fromkeys(numbers, waiver)
        self.programme.at_least(0, [(within, 1), (waiver, -1)])
        return waiver

    def _add_pair(self, pair: PairKey, numbers: list[int]) -> None:
        point = self.given_up[pair] = self._any_unmet(numbers)
        self.objectives[COST][point] = BASE_COST
        for own in _grouped(numbers, lambda number: self.part.needs[number].backup).values():
            self.objectives[STAGES][self._waive(own, point)] = 1.0
        if self.part.prices[pair].weighted_mw:
            self._add_exposure(pair, point, numbers)

    def _add_shortfalls(self) -> None:
        part = self.part
        soft = [number for number, need in enumerate(part.needs) if not part.is_hard(need)]
        for shortfall, numbers in _grouped(soft, lambda number: part.aim.of_need(part.needs[number])).items():
            if shortfall and shortfall not in part.hopeless:
                short = self._any_unmet(numbers)
                self.objectives[shortfall[0]][short] = 1.0
                for waiver in dict.fromkeys(self._waiver.setdefault(number, short) for number in numbers):
                    if waiver != short:
                        self.programme.at_least(0, [(short, 1), (waiver, -1)])

    def _add_exposure(self, pair: PairKey, point: int, numbers: list[int]) -> None:
        """The length from the first exposed position to the last is the sum of the cells between them."""
        price, needs, at_least = self.part.prices[pair], self.part.needs, self.programme.at_least
        alike = _grouped(
            numbers, lambda number: (needs[number].backup, price.stretches(needs[number].exposed))
        )
        if len(distinct := {exposed for _, exposed in alike}) == 1:
            self.objectives[COST][point] = price.cost(distinct.pop())
            return
        on_element: dict[str, list[tuple[float, float, int, list[int]]]] = defaultdict(list)
        for (_, exposed), own in alike.items():
            waiver = self._waive(own, self._waiver[own[0]])
            for on, first, last in exposed:
                on_element[on].append((first, last, waiver, own))
        for on, stretches in on_element.items():
            for start, end in pairwise(sorted({at for each in stretches for at in each[:2]})):

                def inside(_: State, unmet: set[int], cell=(on, start, end), all_=stretches) -> bool:  # noqa: ANN001
                    open_ = hull((cell[0], a, b) for a, b, _, own in all_ if not unmet.isdisjoint(own))
                    return hull((*open_, cell)) == open_

                cell = self._column(inside, whole=False)
                self.objectives[COST][cell] = price.weighted_mw * price.km.get(on, 1.0) * (end - start)
                for first, last, waiver, _ in stretches:
                    if first <= start and last >= end:
                        at_least(0, [(cell, 1), (waiver, -1)])
                    elif last <= start:
                        for later, _, other, _ in stretches:
                            if later >= end:
                                at_least(-1, [(cell, 1), (waiver, -1), (other, -1)])

    def _add_need(self, need: Need, escapes: list[tuple[int, float]]) -> None:
        dials, at_least = self.part.dials, self.programme.at_least
        own, chosen = dials[need.backup], []
        for option in need.options:
            slack = max(option.at(dials[option.stage].high) - own.low, 0.0)
            terms = [(self._dial[need.backup], 1.0), (self._dial[option.stage], -option.slope)]
            picks = [(column, 1.0) for column in self._within(option.range)] if option.is_switched else []
            if len(need.options) == 1:
                at_least(option.offset, terms + [(column, slack) for column, _ in escapes])
                chosen += picks
            elif option.is_switched and not slack:
                chosen += picks
            else:
                chosen.append((holds := self._holds(need.backup, option), 1.0))
                at_least(option.offset - slack, [*terms, (holds, -slack)])
                if option.is_switched:
                    at_least(0, [*picks, (holds, -1)])
        if len(need.options) != 1 or need.options[0].is_switched:
            at_least(1, chosen + escapes)
        # Implied, but it spares the solver a search: a need that is unmet now takes a change.
        now = {key: value for key in need.stages if (value := dials[key].now) is not None}
        if len(now) == len({*need.stages}) and not need.holds(State(now, self._now)):
            moves = [self._up.get(need.backup), *(self._down.get(option.stage) for option in need.options)]
            off = (o for o in need.options if o.is_switched and not o.range.has(self._now[o.stage]))
            moves += (column for option in off for column in self._within(option.range))
            at_least(1, escapes + [(column, 1.0) for column in moves if column is not None])

    def _holds(self, backup: StageKey, option: Option) -> int:
        need = Need(backup, None, (option,))
        return self._column(lambda state, _: need.holds(state))

    def _add_loops(self) -> None:
        """Implied too: definite delays cannot all wait for each other round a loop."""
        graph = nx.DiGraph()
        for number, need in enumerate(self.part.needs):
            if len(need.options) == 1 and need.options[0].slope == 1 and not need.duty:
                edge = need.backup, need.options[0].stage
                if not graph.has_edge(*edge) or not need.reach:
                    graph.add_edge(*edge, number=number)
        for loop in shortest_loops(graph):
            numbers = [graph.edges[edge]["number"] for edge in pairwise((*loop, loop[0]))]
            self.programme.at_least(1, dict(term for each in numbers for term in self._escapes(each)).items())
