"""Words an outcome, with its numbers as engineers write them."""

from functools import cache
from math import inf, isclose, isfinite

from ...model.protection import stage_name
from ...wording import Text
from ..rule_inputs.outcome import Outcome, Quantity
from ..rules.rule import SHOULD, Level, Rule, bound_text
from .blinders import held_back

_MOST_EXTRA_DIGITS = 6
# A greater sensitivity is that to a fault at no volts, and its digits are rounding.
_GREATEST_SENSITIVITY = 1e6


@cache
def _of_stage(quantity: Text, function: str, stage: int) -> Text:
    return Text.of("rules.of_stage", quantity=quantity, stage=stage_name(function, stage))


def _written(number: float, ratio: bool, extra: int = 0) -> str:
    """A sensitivity to two decimals; anything else to four digits, but never coarser than whole units."""
    if ratio:
        return f"{number:.{2 + extra}f}"
    return f"{number:.0f}" if abs(number) >= 10 ** (3 + extra) else f"{number:.{4 + extra}g}"


def _extra_as_set(outcome: Outcome) -> int:
    """A setting keeps its fifth digit, as in the tables of settings. So does any value that ends there."""
    value = outcome.value
    if value is None or not isfinite(value):
        return 0
    four, five = (float(_written(value, False, extra)) for extra in (0, 1))
    is_set = bool(outcome.stage and outcome.stage.setting == value) or isclose(five, value)
    return int(is_set and four != five)


def _figures(outcome: Outcome, ratio: bool, met: bool) -> list[str | None]:
    """The value and its two bounds. A value never reads as equal to a bound that decides against that."""
    greatest = _GREATEST_SENSITIVITY if ratio else inf
    numbers = [
        each if each is not None and abs(each) < greatest else None
        for each in (outcome.value, outcome.least, outcome.most)
    ]
    value, *bounds = numbers
    extra = 0 if ratio else _extra_as_set(outcome)
    if value is not None and met == outcome.strict:
        for bound in (each for each in bounds if each is not None and abs(each - value) > 1e-9 * abs(each)):
            if ratio and _written(value, True) == _written(bound, True):
                numbers[0] = round(bound, 2) + (0.01 if value > bound else -0.01)
            while not ratio and extra < _MOST_EXTRA_DIGITS:
                if _written(value, False, extra) != _written(bound, False, extra):
                    break
                extra += 1
    shown = [None if each is None else _written(each, ratio, extra) for each in numbers]
    # A limit such as 1.5 stays as the standard prints it.
    return [shown[0], *(each and (f"{float(each):g}" if ratio else each) for each in shown[1:])]


def _failure(rule: Rule, outcome: Outcome) -> Text:
    key, stage = f"rules_failures.{rule.code}", outcome.stage
    return Text.of(key, stage=stage_name(stage.function, stage.stage)) if stage else Text(key)


def sentence(rule: Rule, outcome: Outcome, quantity: Quantity | None, level: Level, met: bool) -> Text:
    ours = outcome.ours or rule.ours
    causes: tuple[Text, ...] = ()
    if quantity is None:
        text = Text.of("rules.met", title=rule.title) if met else _failure(rule, outcome)
    else:
        unit, what = quantity.unit and f" {quantity.unit}", quantity.title
        if stage := outcome.stage:
            what = _of_stage(what, stage.function, stage.stage)
        ratio = isinstance(outcome.quantity, str) and outcome.quantity.endswith("sensitivity")
        if ratio and not met and outcome.reading and outcome.least is not None:
            causes = held_back(outcome.reading, outcome.least)
        value, least, most = (each and f"{each}{unit}" for each in _figures(outcome, ratio, met))
        unbounded = Text("rules.unbounded")
        if least is None and most is None:
            least, most = (None if each is None else unbounded for each in (outcome.least, outcome.most))
        bound = bound_text(least, most, outcome.strict)
        if outcome.times:
            factor = _written(outcome.times[0], False)
            amount = _written(outcome.times[1], False, _extra_as_set(outcome))
            bound = Text.of("rules.made_of", bound=bound, factor=factor, amount=f"{amount}{unit}")
        key = f"rules.compared_{SHOULD if ours else level}"
        text = Text.of(key, what=what, value=value or unbounded, bound=bound)
    if outcome.names:
        text = Text.of("rules.concerning", text=text, names=outcome.names)
    notes = [*causes, *outcome.notes, *([Text("rules.ours")] if ours else [])]
    if outcome.ours and outcome.firm is not None and level != SHOULD and not met:
        firm = f"{_written(outcome.firm, False)} {quantity.unit if quantity else ''}".strip()
        bounds = (None, firm) if outcome.least is None else (firm, None)
        notes.append(Text.of("rules.misses_clause", bound=bound_text(*bounds, True)))
    for note in notes:
        text = Text.of("rules.noted", text=text, note=note)
    return text
