"""Messages as data, put into words only when the reader's language is known."""

import re
import tomllib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, partial
from importlib.resources import files
from string import Formatter
from typing import Any, Literal

Language = Literal["en", "zh"]
LANGUAGES: tuple[Language, ...] = ("en", "zh")
_LIST_SEPARATOR = {"en": ", ", "zh": "、"}
# {name:column} and {name:item} give the Chinese template's heading, from the first catalogue that has it.
_HEADINGS = {"column": ("headings",), "item": ("devices", "headings")}
_RAW_NAME = re.compile(r"[a-z][a-z0-9_]*")


@dataclass(frozen=True, slots=True)
class Text:
    """A catalogue key, as `catalogue.entry`, with the values for its placeholders."""

    key: str
    values: tuple[tuple[str, Any], ...] = ()

    @classmethod
    def of(cls, key: str, /, **values: Any) -> "Text":
        return cls(key, tuple(values.items()))

    def say(self, lang: Language = "en") -> str:
        return _filled(self.key, lang, self.values)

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
    return _filled(key, lang, values.items())


def _filled(key: str, lang: Language, values: Iterable[tuple[str, Any]]) -> str:
    return _filler(key, lang)({k: v if type(v) is str else _worded(v, lang) for k, v in values})


@cache
def _filler(key: str, lang: Language) -> Callable[[dict[str, Any]], str]:
    name, _, entry = key.partition(".")
    template = catalogue(name)[entry][lang]
    if ":column}" in template or ":item}" in template:
        return partial(_WithHeadings().vformat, template, ())
    return template.format_map


class _WithHeadings(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec not in _HEADINGS:
            return format(value, format_spec)
        return _RAW_NAME.sub(lambda found: _headed(found[0], _HEADINGS[format_spec]), str(value))


def _headed(name: str, catalogues: tuple[str, ...]) -> str:
    heading = next((entries[name]["zh"] for entries in map(catalogue, catalogues) if name in entries), None)
    return f"“{heading}”（{name}）" if heading else name


def _worded(value: Any, lang: Language) -> Any:
    if isinstance(value, Text):
        return value.say(lang)
    if isinstance(value, tuple | list):
        return _LIST_SEPARATOR[lang].join(str(_worded(item, lang)) for item in value)
    return value
