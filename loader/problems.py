"""What is wrong with a study, and where."""

from collections.abc import Iterable
from dataclasses import dataclass

from ..model import InputError
from ..wording import Language, Text, say


@dataclass(frozen=True, slots=True)
class Problem:
    """An error or a warning. `row` counts as a spreadsheet does; `column` is the heading as written."""

    file: str | None
    sheet: str | None
    row: int | None
    column: str | None
    value: str | None
    text: Text
    remedy: Text | None = None

    def say(self, lang: Language = "en") -> str:
        parts = {"sheet": self.sheet, "row": self.row, "column": self.column, "value": self.value}
        place = [self.file] if self.file else []
        place += [say(f"loader.at_{name}", lang, it=it) for name, it in parts.items() if it]
        words = self.text.say(lang)
        if self.remedy:
            words = say("loader.with_remedy", lang, text=words, remedy=self.remedy)
        return _printable(say("loader.located", lang, place=place, text=words) if place else words)

    def __str__(self) -> str:
        return self.say()


def _printable(text: str) -> str:
    """A cell's line breaks and terminal escapes are shown, not obeyed."""
    return "".join(c if c.isprintable() or c == "\u3000" else ascii(c)[1:-1] for c in text)


class StudyError(InputError):
    """A study that cannot be used, with every problem found in it."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(Text.of("loader.refused", count=len(self.problems)))

    def say(self, lang: Language = "en") -> str:
        return "\n".join([self.text.say(lang), *(f"  {problem.say(lang)}" for problem in self.problems)])

    def __reduce__(self) -> tuple[type, tuple[tuple[Problem, ...]]]:
        return type(self), (self.problems,)
