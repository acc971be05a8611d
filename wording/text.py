"""Messages as data, put into words only when the reader's language is known."""

import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any, Literal

Language = Literal["en", "zh"]
LANGUAGES: tuple[Language, ...] = ("en", "zh")
_LIST_SEPARATOR = {"en": ", ", "zh": "、"}


@dataclass(frozen=True, slots=True)
class Text:
    """A catalogue key, as `catalogue.entry`, with the values for its placeholders."""

    key: str
    values: tuple[tuple[str, Any], ...] = ()

    @classmethod
    def of(cls, key: str, /, **values: Any) -> "Text":
        return cls(key, tuple(values.items()))

    def say(self, lang: Language = "en") -> str:
        return say(self.key, lang, **dict(self.values))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Text, (self.key, self.values)  # several times as quick as a dataclass's own

    def __str__(self) -> str:
        return self.say()


@cache
def catalogue(name: str) -> dict[str, dict[str, str]]:
    """The entries of `catalogues/NAME.toml`, each with its wording by language."""
    return tomllib.loads((files(__package__ or "") / "catalogues" / f"{name}.toml").read_text("utf-8"))


def say(key: str, lang: Language = "en", /, **values: Any) -> str:
    """Word an entry. Values may be other `Text`s, or tuples, which become lists."""
    name, _, entry = key.partition(".")
    return catalogue(name)[entry][lang].format_map({k: _worded(v, lang) for k, v in values.items()})


def _worded(value: Any, lang: Language) -> Any:
    if isinstance(value, Text):
        return value.say(lang)
    if isinstance(value, tuple | list):
        return _LIST_SEPARATOR[lang].join(str(_worded(item, lang)) for item in value)
    return value
