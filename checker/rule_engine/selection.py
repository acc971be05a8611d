"""Which rules an audit applies."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...model import InputError
from ...wording import Text
from ..rules.book import RULES
from ..rules.rule import Rule


def matching(item: str) -> list[Rule]:
    """The rules with this code or start of a code, or in this clause or those under it."""
    key = item.strip().upper()
    found = [
        rule
        for rule in RULES.values()
        if key and (rule.code.startswith(key) or f"{rule.clause}.".startswith(f"{key}."))
    ]
    if not found:
        raise InputError(Text.of("rules.no_such_rule", item=item))
    return found


@dataclass(frozen=True)
class RuleSet:
    """Without `select`, all rules. `passed` keeps the findings that pass."""

    select: Sequence[str] = ()
    ignore: Sequence[str] = ()
    passed: bool = False

    def __post_init__(self) -> None:
        self.chosen()

    def chosen(self) -> list[Rule]:
        selected = {rule.code for item in self.select for rule in matching(item)} or set(RULES)
        selected -= {rule.code for item in self.ignore for rule in matching(item)}
        return [rule for code, rule in RULES.items() if code in selected]
