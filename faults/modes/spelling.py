"""An automatic mode's id spells it out, as `weak;out=T1;closed=K`, so that a witness can be replayed."""

import re
from collections.abc import Sequence

from ...model import InputError, Line, Mode, Study, Transformer
from ...wording import Text

_FIELDS = {"out": "out", "earthed": "earthed", "closed": "closed", "neutral": "neutral_earthed"}
_ITEM = re.compile(rf";({'|'.join(_FIELDS)})=((?:[^;\\]|\\.)*)")
_KINDS = {"earthed": Line, "neutral": Transformer}


def spelt_mode(sources: str, **items: Sequence[str]) -> Mode:
    """`items` are `out`, `earthed`, `closed` and `neutral`."""
    spelt = [
        f";{kind}=" + name.replace("\\", "\\\\").replace(";", "\\;")
        for kind in _FIELDS
        for name in items.get(kind, ())
    ]
    fields = {_FIELDS[kind]: tuple(names) for kind, names in items.items()}
    return Mode(id=sources + "".join(spelt), sources="weak" if sources == "weak" else "strong", **fields)


def spelt_items(name: str) -> list[tuple[str, str]]:
    return [(kind, re.sub(r"\\(.)", r"\1", value)) for kind, value in _ITEM.findall(name)]


def spelt_outage(name: str) -> list[str]:
    """The elements that an automatic mode's id takes out."""
    return [element for kind, element in spelt_items(name) if kind in ("out", "earthed")]


def mode_named(study: Study, name: str | None) -> Mode:
    """The mode with this id, listed or spelt out; without one, the first."""
    if name is None:
        return study.modes[0] if study.modes and study.options.outages is None else spelt_mode("strong")
    if listed := next((mode for mode in study.modes if mode.id == name), None):
        return listed
    sources, mark, rest = name.partition(";")
    if sources not in ("strong", "weak", "strong*", "weak*") or _ITEM.sub("", mark + rest):
        known = tuple(dict.fromkeys([*(mode.id for mode in study.modes), "strong", "weak"]))
        raise InputError(Text.of("faults.no_such_mode", mode=name, known=known))
    items = spelt_items(name)
    for kind, value in items:
        if value not in study.element or not isinstance(study.element[value], _KINDS.get(kind, object)):
            raise InputError(Text.of("faults.mode_element", mode=name, element=value))
    return spelt_mode(sources.rstrip("*"), **{kind: [v for k, v in items if k == kind] for kind in _FIELDS})
