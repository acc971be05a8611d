"""Which mandatory rules a relay would break if one value of one of its stages were set otherwise."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from ...model import Relay, Stage, StageKey
from ..rule_inputs.checked_device import CheckedDevice
from ..rule_inputs.checked_relay import CheckedRelay
from ..rule_inputs.measurement import TrialMeasurements
from ..rule_inputs.outcome import Outcome
from ..rules.book import RULES
from ..rules.rule import SHOULD, Rule, Value
from .findings import Context, broken, waiver_for

_SAME = 1e-5


class Trial(NamedTuple):
    """A stage with another delay or multiplier (`timed`), or else another pickup or reach."""

    stage: Stage
    timed: bool


class Breach(NamedTuple):
    """`excess` is how far the value lies beyond its limit, and `before` how far it does as the stage is set.

    The rest is the rule's, and its `Outcome`'s.
    """

    code: str
    clause: str
    stage: StageKey | None
    quantity: object
    least: float | None
    most: float | None
    strict: bool
    excess: float
    before: float | None
    waived: bool

    @property
    def is_harm(self) -> bool:
        """Whether the rule held, or was missed by less. A waiver excuses only the miss that was seen."""
        return self.before is None or self.excess > self.before * (1 + _SAME) + _SAME


class Trials:
    """Tries each stage with all others as the study has them, whichever rules the audit has chosen.

    Only the rules that heed the changed value are run: the others find what they find anyway.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        self._meter = TrialMeasurements(context.study, context.plant, context.faults)
        self._as_set: dict[str, CheckedRelay] = {}

    def breaches(self, trials: Sequence[Trial]) -> list[list[Breach]]:
        relays = [self._relay(stage.relay).with_stage(stage) for stage, _ in trials]
        self._meter.expect([*relays, *self._as_set.values()])
        by_rule: dict[str, list[int]] = defaultdict(list)
        for number, (trial, checked) in enumerate(zip(trials, relays, strict=True)):
            for code in _mandatory(_scopes(checked), self._moved(trial, checked)):
                by_rule[code].append(number)
        found: list[list[Breach]] = [[] for _ in trials]
        for code, numbers in by_rule.items():
            for number, own in zip(
                numbers, self._apply(RULES[code], [relays[n] for n in numbers]), strict=True
            ):
                found[number] += own
        return found

    def consulted(self) -> dict[str, set[str]]:
        """For each relay that was tried, those whose settings its breaches rest on."""
        return {name: checked.consulted for name, checked in self._as_set.items()}

    def close(self) -> None:
        self._meter.close()

    def _relay(self, name: str) -> CheckedRelay:
        if name not in self._as_set:
            study = self._context.study
            self._as_set[name] = CheckedRelay(study, self._context.plant, self._meter, study.relay[name])
        return self._as_set[name]

    def _moved(self, trial: Trial, checked: CheckedRelay) -> Value | None:
        """None if any rule may notice: the stage plays another part, or a blank kept it from measuring."""
        stage, as_set = trial.stage, self._as_set[checked.id]
        if checked.cast != as_set.cast or self._context.study.stage(stage.key).blanks:
            return None
        return Value(stage.function, trial.timed, any(each is stage for each in checked.fast(stage.function)))

    def _apply(self, rule: Rule, relays: list[CheckedRelay]) -> list[list[Breach]]:
        self._meter.attend(relays)
        after = [self._broken(rule, checked) for checked in relays]
        breaking = dict.fromkeys(checked.id for checked, own in zip(relays, after, strict=True) if own)
        self._meter.attend([self._as_set[name] for name in breaking])
        before: dict[tuple[object, ...], float] = {}
        for name in breaking:
            for subject, outcome, _ in self._broken(rule, self._as_set[name]):
                about = _about(name, subject, outcome)
                before[about] = max(before.get(about, 0.0), _excess(outcome))
        return [
            [
                _breach(rule, each, before.get(_about(checked.id, subject, each)), waived)
                for subject, each, waived in own
            ]
            for checked, own in zip(relays, after, strict=True)
        ]

    def _broken(self, rule: Rule, checked: CheckedRelay) -> list[tuple[str, Outcome, bool]]:
        """Each between the relay or the device that the rule was applied to, and whether it is waived."""
        if rule.scope in checked.scopes:
            return self._broken_on(rule, checked, checked.id, checked.relay)
        found = []
        for placed in checked.devices:
            device = placed.device
            if rule.scope == f"device.{device.kind}" and checked.in_scope(placed.bus):
                on, relay = CheckedDevice(checked, placed), checked.relay if device.relay else None
                found += self._broken_on(rule, on, device.id, relay)
        return found

    def _broken_on(
        self, rule: Rule, on: object, subject: str, relay: Relay | None
    ) -> list[tuple[str, Outcome, bool]]:
        if not (outcomes := broken(self._context, rule, on)):
            return []
        return [
            (subject, each, waiver_for(self._context, rule, each.subject or subject, relay) is not None)
            for each in outcomes
        ]


def _scopes(checked: CheckedRelay) -> tuple[str, ...]:
    return *checked.scopes, *[f"device.{placed.device.kind}" for placed in checked.devices]


@cache
def _mandatory(scopes: tuple[str, ...], moved: Value | None) -> list[str]:
    rules = (rule for rule in RULES.values() if rule.scope in scopes and rule.level != SHOULD)
    return [rule.code for rule in rules if moved is None or moved in rule.heeds]


def _about(relay: str, subject: str, outcome: Outcome) -> tuple[object, ...]:
    stage = outcome.stage and (outcome.stage.function, outcome.stage.stage)
    return relay, outcome.subject or subject, stage, outcome.quantity


def _excess(outcome: Outcome) -> float:
    value, least, most = outcome.value or 0.0, outcome.least, outcome.most
    return max(0.0, 0.0 if least is None else least - value, 0.0 if most is None else value - most)


def _breach(rule: Rule, outcome: Outcome, before: float | None, waived: bool) -> Breach:
    clause, stage = outcome.clause or rule.clause, outcome.stage.key if outcome.stage else None
    limits = outcome.least, outcome.most, outcome.strict
    return Breach(rule.code, clause, stage, outcome.quantity, *limits, _excess(outcome), before, waived)
