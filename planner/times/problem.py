"""A study's problem, which grows as more pairs are looked at and more settings are offered."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence, Set
from dataclasses import replace
from typing import NamedTuple

from ...checker.neighbourhoods import pair_neighbourhoods
from ...checker.pairs.pairing import pairing
from ...checker.verdicts.demands import CheckDemands, demands
from ...checker.workers import Progress
from ...model import Audit, InputError, Pair, StageKey, Study, Switch
from ...model.zones import on_breaker
from ...wording import Text
from ..dials import Dial
from ..optimisation.spreading import spread
from .needs import HELD, NOT_FULL, Choice, Duty, Need, PairKey, State, is_sliding, stage_order
from .parts import Aim, Part, Price, price
from .practice import kept_steps, through_resistance, without_drift
from .reducer import Reducer

# The study with its pairs, then the networks that its modes make with theirs.
Networks = Sequence[tuple[Study, Sequence[Pair]]]
_RESOLUTION_BESIDE_CURVE_S = 0.01
# Where a pickup might save it, a forbidden pair is a duty, and one that outweighs any rule.
_FORBIDDEN_WEIGHT = 1000.0
# A pair's demands, by the backup's stage and its setting.
_Checks = dict[tuple[StageKey, float | None], CheckDemands]


class _Examined(NamedTuple):
    checks: dict[PairKey, _Checks]
    needs: dict[PairKey, list[Need]]
    prices: dict[PairKey, Price]


class Problem:
    """`pinned` pairs and approved points are given up at no cost, so they need nothing.

    `whole` is the problem as it was last built, of the pairs that have been `asked`.
    """

    def __init__(
        self,
        networks: Networks,
        audited: Set[PairKey],
        dials: Mapping[StageKey, Dial],
        by_rules: Sequence[Need],
        aim: Aim,
    ) -> None:
        self.study = study = networks[0][0]
        self._networks = [(each, dict[PairKey, list[Pair]]()) for each, _ in networks]
        self._around: dict[str, set[PairKey]] = defaultdict(set)
        self.link(networks)
        self.pinned, self.kept = _decided(study, {*audited, *self.pairs})
        self._approved = defaultdict(list)
        for entry in study.accepted:
            if entry.status == "approved" and entry.verdict in (None, "none"):
                self._approved[entry.backup, entry.primary].append(entry)
        order = stage_order(study, dials)
        self._backups = {backup for backup, _ in self.pairs}
        if aim.visited is not None:
            by_rules = [*by_rules, *kept_steps(study, dials, self._backups)]
        self._dials, self._orders, self._reducer = dials, [*order, *by_rules], Reducer(study, dials, order)
        self._checks: dict[PairKey, _Checks] = {}
        self._has_curves = any(stage.curve for stage in study.stages)
        self._needs: dict[PairKey, list[Need]] = {}
        self._prices: dict[PairKey, Price] = {}
        self.whole = Part(dials, {}, (), self._prices, self.kept, frozenset(), aim)

    def link(self, networks: Networks) -> set[PairKey]:
        """Takes in the pairs that it does not have yet, and says which."""
        new = set()
        for (study, known), (_, pairs) in zip(self._networks, networks, strict=True):
            for pair in pairs:
                if pair not in (own := known.setdefault(key := (pair.backup, pair.primary), [])):
                    own.append(pair)
                    new.add(key)
                    for relay in (pair.backup, *on_breaker(study, study.relay[pair.primary])):
                        self._around[relay].add(key)
        return new

    @property
    def pairs(self) -> set[PairKey]:
        return {key for _, known in self._networks for key in known}

    @property
    def asked(self) -> Set[PairKey]:
        return self._checks.keys()

    def around(self, relays: Iterable[str]) -> set[PairKey]:
        """The pairs whose result rests on the settings of these relays."""
        return {key for relay in relays for key in self._around.get(relay, ())}

    def networks_of(self, keys: Collection[PairKey]) -> Networks:
        """Each network that has any of these pairs, with those."""
        found = (
            (study, [pair for key in sorted(keys) for pair in known.get(key, ())])
            for study, known in self._networks
        )
        return [(study, pairs) for study, pairs in found if pairs]

    def ask(
        self,
        keys: Set[PairKey],
        choices: Mapping[StageKey, Choice],
        timed: Callable[[Study], Study],
        jobs: int,
        progress: Progress | None,
    ) -> None:
        """Adds the demands of these pairs at the dials that `timed` sets, and renews those that are stale."""
        old, self._reducer.choices = self._reducer.choices, choices
        stale = self.around(key.relay for key in {*old, *choices} if old.get(key) != choices.get(key))
        keys = keys | (stale := stale & self.asked)
        self._checks |= {key: {} for key in sorted(keys) if key in stale or key not in self._checks}
        self._needs |= {key: [] for key in keys}
        networks = self.networks_of(keys - self.pinned)
        last = {(p.backup, p.primary): n for n, (_, pairs) in enumerate(networks) for p in pairs}
        for number, (study, pairs) in enumerate(networks):
            ending = {key for key, own in last.items() if own == number}
            state, parts = (self, timed(study), ending), pair_neighbourhoods(study, pairs)
            for found in spread(Problem._examined, state, parts, jobs, progress):
                self._checks |= found.checks
                self._needs |= found.needs
                self._prices |= found.prices

    @staticmethod
    def _examined(state: "tuple[Problem, Study, Set[PairKey]]", pairs: Sequence[Pair]) -> _Examined:
        """In one network. The pairs that no later one has are `ending`, and come back as needs.

        Their demands are many, and only curves have a further use for them.
        """
        problem, study, ending = state
        values = {key: choice.values for key, choice in problem._reducer.choices.items()}
        keys = ((pair.backup, pair.primary) for pair in pairs)
        checks = {key: dict(problem._checks[key]) for key in keys}
        for check in demands(study, pairs, values):
            known = checks[check.backup.relay, check.primary]
            if was := known.get(own := (check.backup, check.setting)):
                both = {"in_time": was.in_time + check.in_time, "in_full": was.in_full + check.in_full}
                check = replace(check, **both)
            known[own] = check
        needs = {key: problem._reduced(key, own) for key, own in checks.items() if key in ending}
        if not problem._has_curves:
            checks |= {key: {} for key in needs}
        return _Examined(
            checks, needs, {key: problem._prices[key] for key in needs if key in problem._prices}
        )

    def note_trial(self, state: State) -> None:
        """With curves, the faults that ask most at a solution join the needs."""
        self._reducer.tried.append(state)
        if self._has_curves:
            self._needs = {key: self._reduced(key, self._checks[key]) for key in self._needs}

    def _reduced(self, pair: PairKey, asked: _Checks) -> list[Need]:
        by_stage, needs, sliding = defaultdict(list), [], is_sliding(self.study)
        for (key, _), check in asked.items():
            if not self.is_free(pair, key):
                by_stage[key].append(check)
        aim, dials = self.whole.aim, self._dials
        for key, checks in sorted(by_stage.items()):
            by_length = self.price(pair, ()).weighted_mw > 0 and sliding
            own = self._reducer.switched(checks, reach=False, by_length=by_length)
            needs += own if sliding else map(_in_full, own)
            if aim.of_check(key, pair[1]):
                own = self._reducer.switched(checks, reach=True, by_length=False)
                needs += (
                    own if aim.full else (without_drift(self.study, dials, self._backups, n) for n in own)
                )
        if (aim.made_up or aim.visited is not None) and any(k.function == "earth_current" for k in by_stage):
            for need in list(through_resistance(self.study, dials, pairing(*self.pair(pair, ())), needs)):
                needs += (each for each in self._reducer.reachable(need) if each.options)
        return needs

    def build(self, learnt: Iterable[Need], aim: Aim, *, switchable: bool) -> Part:
        """`learnt` are the needs of wrong trips and duties. With `switchable`, some pickups are free."""
        choices, study = self._reducer.choices, self.study
        needs = [need for key in sorted(self._needs) for need in self._needs[key]]
        for need in learnt:
            held = {k: study.stage(k).setting or 0.0 for k in need.stages if k not in choices}
            if not (left := need.given(held)) or (need.primary and self.is_free(need.pair, need.backup)):
                continue
            if need.primary:
                self.price(need.pair, need.exposed)
            needs += (each for each in self._reducer.reachable(left) if each.primary or not each.is_hopeless)
        hopeless = frozenset(filter(None, (aim.of_need(need) for need in needs if need.is_hopeless)))
        needs = [need for need in needs if not (need.reach and aim.of_need(need) in hopeless)]
        if switchable:
            needs += [
                need._replace(primary=None, duty=Duty(HELD, _FORBIDDEN_WEIGHT, need.pair, ""))
                for need in needs
                if need.pair in self.kept and not need.reach
            ]
        orders, dials = self._orders, self._dials
        if self.pairs - self.asked:
            # The other relays stay as they are, so nothing need be asked of them.
            relays = {key.relay for need in needs for key in need.stages}
            relays.update(key.relay for key, dial in dials.items() if dial.now is None)
            orders = [need for need in orders if any(key.relay in relays for key in need.stages)]
            relays.update(key.relay for need in orders for key in need.stages)
            orders = list(dict.fromkeys([*orders, *(n for n in self._orders if _is_within(n, relays))]))
        kept, needs = frozenset() if switchable else self.kept, [*orders, *needs]
        self.whole = Part(_beside_curves(dials, needs), choices, needs, self._prices, kept, hopeless, aim)
        return self.whole

    def pair(self, key: PairKey, exposed: Iterable[tuple[str, float, float]]) -> tuple[Study, Pair]:
        """In the first network that has it. A distant pair's faults tell which bus of a coupler is meant."""
        for study, known in self._networks:
            if key in known:
                return study, known[key][-1]
        element = self.study.element[self.study.relay[key[1]].element]
        buses = {on for on, _, _ in exposed if isinstance(element, Switch) and on in element.buses}
        return self.study, Pair(backup=key[0], primary=key[1], primary_buses=tuple(sorted(buses)))

    def price(self, key: PairKey, exposed: Iterable[tuple[str, float, float]]) -> Price:
        if key not in self._prices:
            self._prices[key] = price(*self.pair(key, exposed))
        return self._prices[key]

    def is_approved(self, pair: PairKey, function: str, stage: int) -> bool:
        return pair not in self.kept and any(
            entry.matches(function, stage) for entry in self._approved.get(pair, ())
        )

    def is_free(self, pair: PairKey, backup: StageKey) -> bool:
        return pair in self.pinned or self.is_approved(pair, backup.function, backup.stage)

    def missed(self, state: State, after: Audit) -> set[PairKey]:
        """The pairs that the audit finds worse than the needs make them."""
        whole, found = self.whole, set()
        unmet = whole.unmet(state)
        short = whole.hopeless | {whole.aim.of_need(need) for need in whole.needs if not need.holds(state)}
        for pair, result in after.pair.items():
            if pair in self.pinned:
                continue
            lost = {need.backup[1:] for need in unmet.get(pair, ())}
            for check in result.checks:
                stage = check.function, check.stage
                lost_too = check.verdict == "none" and stage not in lost
                counted = check.verdict == "partial" and whole.aim.of_check(
                    StageKey(pair[0], *stage), pair[1]
                )
                short_too = counted and counted[0] == NOT_FULL and counted not in short
                if (lost_too or short_too) and not self.is_approved(pair, *stage):
                    found.add(pair)
        return found


def _is_within(order: Need, relays: Set[str]) -> bool:
    return not order.reach and order.backup.relay in relays


def _in_full(need: Need) -> Need:
    """With faults at single places only, nothing tells how much of the element is exposed."""
    return need._replace(exposed=tuple((on, 0.0, 1.0) for on, _, _ in need.exposed))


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
