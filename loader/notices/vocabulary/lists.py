"""Looks an item up: in the user's answers and lists, in the lists that ship, then by its general name."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache
from importlib.resources import files
from itertools import islice, product

from ....model.questions import CONFIRMED
from ...files.sheet import Sheet, shown
from ...rows.draft import Draft
from ...spelling import CURVES, NUMERAL, key, narrow, stage_number
from ...values.functions import single_stages
from ...values.item_names import Item, parse_item, undecorated
from ...values.units import scale, without_marks
from .meanings import read_meaning, without_winding

_NAME = re.compile(r"vocabulary|vocabularies|装置词表|定值项词表|词表")
_HEADINGS = {
    word: name
    for name, words in {
        "device": "device 装置型号 型号",
        "item": "item 定值项 定值名称",
        "bit": "bit 位 位号",
        "meaning": "meaning 含义",
    }.items()
    for word in words.split()
}
_NUMERAL = re.compile(rf"第?({NUMERAL})段")
_UNIT = re.compile(r"\s*[(/]\s*(k?A|m?s|k?V|Ω|Hz|°|km|×?I[en]|MVA|秒|度|周波|cycles?)\)?$")
_MOST_NAMES = 2000  # that one row's braces may stand for


def is_vocabulary(name: str) -> bool:
    return bool(_NAME.match(key(name)))


def _key(name: str) -> str:
    return _NUMERAL.sub(lambda found: f"{stage_number(found[1])}段", key(name)).replace("起动", "启动")


def _spelled_out(item: str, meaning: str) -> Iterator[tuple[str, str]]:
    """'{TV|PT}断线' stands for two names, and '#' for a stage's number in both the item and the meaning."""
    parts = [part.split("|") if n % 2 else [part] for n, part in enumerate(re.split(r"[{}]", item))]
    for name in map("".join, islice(product(*parts), _MOST_NAMES)):
        for number in "123456" if "#段" in name else "#":
            yield _key(name.replace("#", number)), meaning.replace("#", number)


@cache
def _shipped() -> tuple[dict[str, str], dict[str, tuple[str, str]]]:
    """The meanings by name, and those that hold only beside another item."""
    always, beside = {}, {}
    for file in sorted((files(__package__ or "") / "devices").iterdir(), key=str):
        for row in csv.DictReader(file.read_text("utf-8").splitlines()):
            for name, meaning in _spelled_out(row["item"], row["meaning"]):
                if row.get("beside"):
                    beside[name] = (_key(row["beside"]), meaning)
                else:
                    always[name] = meaning
    return always, beside


def unit_in(name: str) -> str:
    """The unit at the end of a name."""
    found = _UNIT.search(narrow(name))
    return found[1] if found else ""


def _listed(text: str) -> tuple[Item, ...]:
    general = parse_item(text)
    name, marks = without_marks(_key(_UNIT.sub("", undecorated(text))))
    if meaning := _shipped()[0].get(_key(text)) or _shipped()[0].get(name):
        items = read_meaning(meaning)
        # The general reading also knows what the name implies, such as 复压.
        if not general or general[:3] != items[0][:3]:
            return tuple(item._replace(scale=scale("", "A", marks) or item.scale) for item in items)
    return (general,) if general else ()


def known(text: str) -> tuple[Item, ...]:
    """What a name means whatever the device and the user say."""
    return _known(text) if len(text) <= 80 else ()


@lru_cache(maxsize=16384)
def _known(text: str) -> tuple[Item, ...]:
    for winding, name in [(None, text), *without_winding(text)]:
        found = [_listed(each) for each in single_stages(name)]
        if all(found):
            return tuple(item._replace(winding=winding) for items in found for item in items)
    return ()


def stands_for(meaning: str) -> tuple[Item, ...]:
    """A meaning may also be any name that is known."""
    return known(meaning) or read_meaning(meaning)


class Vocabulary:
    def __init__(self, draft: Draft, sheets: list[Sheet]) -> None:
        self._draft = draft
        self._own: dict[str, list[tuple[str, int | None, str]]] = defaultdict(list)
        for sheet in sheets:
            self._read(sheet)

    def meanings(self, device: str | None, item: str) -> dict[int | None, str]:
        """What the user says of an item. A list for RCS-941 holds for RCS-941A too."""
        found: dict[int | None, str] = {}
        if self._own:
            rows = sorted(self._own.get(_key(item), ()), key=lambda row: len(row[0]))
            found = {bit: meaning for model, bit, meaning in rows if key(device or "").startswith(model)}
        return found | self._draft.meanings(device, item)

    def items(self, device: str | None, text: str, others: frozenset[str] = frozenset()) -> tuple[Item, ...]:
        """`others` are the keys of all the names on the notice."""
        said = self.meanings(device, text)
        if (meaning := said.get(None, CONFIRMED)) != CONFIRMED:
            return stands_for(meaning)
        if (special := _shipped()[1].get(key(text))) and special[0] in others:
            return read_meaning(special[1])
        found = known(text)
        if said.keys() - {None} and not (found and found[0].field.startswith(("matrix", "curve"))):
            return ((found[0] if found else Item(None, None, ""))._replace(field="packed"),)
        return found

    def _read(self, sheet: Sheet) -> None:
        rows = [[shown(cell).strip() for cell in row] for row in sheet.rows]
        named = (
            ({_HEADINGS.get(key(text)): n for n, text in enumerate(row)}, top) for top, row in enumerate(rows)
        )
        columns, top = next((each for each in named if each[0].keys() >= {"item", "meaning"}), ({}, -1))
        if not columns:
            self._draft.errors.append(sheet.problem("no_headings", columns=("item", "meaning")))
            return
        for number, row in enumerate(rows[top + 1 :], top + 2):
            cells = {name: row[n] for name, n in columns.items() if name and n < len(row)}
            item, meaning, bit = (cells.get(name, "") for name in ("item", "meaning", "bit"))
            if not item or not meaning:
                continue
            if bit and not re.fullmatch(r"[0-9]{1,2}", bit):
                self._draft.errors.append(sheet.problem("number", number, "bit", bit))
            elif not (bit or key(meaning) in CURVES.by_key or stands_for(meaning.replace("#", "1"))):
                self._draft.errors.append(sheet.problem("unknown_meaning", number, "meaning", meaning))
            else:
                for name, each in _spelled_out(item, meaning):
                    self._own[name].append((key(cells.get("device", "")), int(bit) if bit else None, each))
