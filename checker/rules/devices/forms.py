"""The two forms of a device rule that is plain data. Each words itself."""

from collections.abc import Callable, Iterable
from typing import Any

from ....model.devices import KINDS
from ....wording import Text
from ...rule_inputs.checked_device import CheckedDevice
from ...rule_inputs.device_items import Ceiling, Lacking
from ...rule_inputs.outcome import Outcome, Outcomes, Quantity
from ...rule_inputs.readings import Reading
from ..rule import MUST, SHOULD, Level, Rule, bound_text, register

# By kind, the items whose absence is missing data: always, or beside the item that each maps to.
NEEDED: dict[str, dict[str, str]] = {}


def _whose(text: Text, ours: bool, firm: object) -> Text:
    for note in [Text("rules.ours")] * ours + ([Text.of("rules.firm_limit", limit=firm)] if firm else []):
        text = Text.of("rules.noted", text=text, note=note)
    return text


class Table:
    """The rules of one kind of device. A rule on an item that the device lacks applies only if `needed`.

    There, "a/b" needs a only if b is set. A device with no items at all never goes without a finding.
    `of`, `by` and the words of `when` each name an item of the device, or else a method of `CheckedDevice`.
    """

    def __init__(self, kind: str, needed: str = "") -> None:
        words = (word.partition("/") for word in needed.split())
        self._kind, self._needed = KINDS[kind], NEEDED.setdefault(kind, {a: b for a, _, b in words})

    def _needs(self, device: CheckedDevice, item: str) -> bool:
        if not device.values and all(self._needed.values()):
            return True
        return item in self._needed and (
            not (beside := self._needed[item]) or bool(device.values.get(beside))
        )

    def limit(
        self,
        code: str,
        clause: str,
        level: Level,
        item: str,
        least: float | None,
        most: float | None = None,
        *,
        of: str = "",
        plus: float = 0.0,
        strict: bool = False,
        when: str = "",
        note: bool = False,
        ours: bool | str = False,
    ) -> None:
        """The item lies within the bounds, which are multiples of `of` if given, `plus` a margin.

        With `ours` the figure is not the standard's, which asks only to exceed `of`, or the amount named.
        """
        found = self._kind.items[item]
        quantity, unit = Quantity(found.title, found.unit), found.unit and f" {found.unit}"

        firm = (of if ours is True else ours) if level == MUST else ""

        def check(device: CheckedDevice) -> Outcomes:
            given = self._given(device, of) if of else 1.0
            if given is None:
                return
            amount, value = given.value if isinstance(given, Reading | Ceiling) else given, device.item(item)
            low, high = (None if bound is None else bound * amount + plus for bound in (least, most))
            if isinstance(given, Ceiling) and (high is None or value <= high):
                raise Lacking(given.lacks)
            factor = least if most is None else most if least is None else None
            yield Outcome(
                quantity,
                value,
                low,
                high,
                reading=given if isinstance(given, Reading) else None,
                strict=strict,
                times=(factor, amount) if of and factor and factor != 1 else None,
                ours=bool(ours),
                firm=self._amount(device, firm)[0] if firm else None,
                notes=(given.note,) if isinstance(given, Ceiling) else (),
            )

        def worded(bound: float | None) -> Text | str | None:
            if bound is None or not of:
                return None if bound is None else f"{bound:g}{unit}"
            text = self._name(of)
            text = text if bound == 1 else Text.of("rules.multiple", factor=f"{bound:g}", of=text)
            return Text.of("rules.sum", of=text, plus=f"{plus:g}{unit}") if plus else text

        if of and least is not None and most is not None:
            bound = Text.of("rules.between_times", least=f"{least:g}", most=f"{most:g}", of=self._name(of))
        else:
            bound = bound_text(worded(least), worded(most), strict)
        title = Text.of("rules.item_title", kind=self._kind.title, item=found.title)
        if of:
            title = Text.of("rules.against_title", kind=self._kind.title, item=found.title, of=self._name(of))
        text = Text.of(f"rules.item_{SHOULD if ours else level}", item=self._name(item), bound=bound)
        text = _whose(text, bool(ours), self._name(firm) if firm else None)
        self._add(code, clause, level, title, text, item, check, when, note)

    def senses(
        self,
        code: str,
        clause: str,
        level: Level,
        item: str,
        by: str,
        least: float,
        *,
        strict: bool = False,
        note: bool = False,
        ours: bool = False,
    ) -> None:
        """The amount `by`, over the item, is at least this sensitivity. With `ours`, only 1 is firm."""
        firm = 1 if ours and level == MUST else None

        def check(device: CheckedDevice) -> Outcomes:
            setting = device.item(item)
            amount, reading = self._amount(device, by)
            if amount is not None:
                value = amount / max(setting, 1e-9)
                yield Outcome(
                    "sensitivity", value, least, reading=reading, strict=strict, ours=ours, firm=firm
                )

        bound, found = bound_text(f"{least:g}", None, strict), self._kind.items[item]
        title = Text.of("rules.senses_title", kind=self._kind.title, item=found.title)
        key = f"rules.senses_{SHOULD if ours else level}"
        text = _whose(Text.of(key, item=self._name(item), of=self._name(by), bound=bound), ours, firm)
        self._add(code, clause, level, title, text, item, check, "", note)

    def _name(self, name: str) -> Text:
        if name in self._kind.items:
            return Text.of("rules.item", title=self._kind.items[name].title, name=name)
        return Text(f"rules_amounts.{name}")

    def _given(self, device: CheckedDevice, name: str) -> Any:
        return device.item(name) if name in self._kind.items else getattr(device, name)()

    def _amount(self, device: CheckedDevice, name: str) -> tuple[float | None, Reading | None]:
        amount = self._given(device, name)
        return (amount.value, amount) if isinstance(amount, Reading) else (amount, None)

    def _holds(self, device: CheckedDevice, word: str) -> bool:
        name = word.removeprefix("!")
        value = device.values.get(name) if name in self._kind.items else getattr(device, name)()
        return bool(value) == (name == word)

    def _add(
        self,
        code: str,
        clause: str,
        level: Level,
        title: Text,
        text: Text,
        item: str,
        check: Callable[[CheckedDevice], Outcomes],
        when: str,
        note: bool,
    ) -> None:
        def guarded(device: CheckedDevice) -> Iterable[Outcome]:
            if item not in device.values and not self._needs(device, item):
                return ()
            try:
                return list(check(device)) if all(self._holds(device, word) for word in when.split()) else ()
            except Lacking as lacking:
                return [Outcome(missing=(lacking.text,))]

        if when:
            words = [(word.removeprefix("!"), word[0] != "!") for word in when.split()]
            cases = tuple(
                Text.of("rules.is_yes" if yes else "rules.is_no", name=name)
                if name in self._kind.items
                else self._name(name)
                for name, yes in words
            )
            title = Text.of("rules.title_when", title=title, cases=cases)
            text = Text.of("rules.text_when", text=text, cases=cases)
        if note:
            text = Text.of("rules.noted", text=text, note=Text(f"rules_explanations.{code}"))
        register(Rule(code, clause, level, title, text, f"device.{self._kind.name}", guarded))
