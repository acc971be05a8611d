"""Which relay a notice is for: by its id, or by substation and breaker or line name."""

import re
from collections import defaultdict
from collections.abc import Callable
from math import isclose
from pathlib import PurePath
from typing import NamedTuple

from ...rows.draft import Draft, Row
from ...rows.references import Ids
from ...spelling import key, narrow
from ..layout.header import TITLE
from ..layout.notice import Notice, text_of
from ..vocabulary.standing import ZONE_WORDS

_ATOM = re.compile(r"[a-z0-9]+|[^\W\d_a-z]")
_VOLTAGE = re.compile(r"(?<![a-z0-9])\d+(?:\.\d+)?\s*(?:kv|千伏)")
_STATION = re.compile(r"(?:变电站|变电所|开关站|开闭所|变|站|substation)$")
# What the name of a file or a title holds besides the relay's.
_AROUND = re.compile(
    rf"^.*?(?:公司|中心|供电局|电业局|调度所)|(?:{TITLE.pattern})\s*\d*|(?:19|20)\d\d[-_.年]?\d+(?:[-_.月]\d+日?)?号?|^\d+[\s._、-]+(?=\D)"
    r"|\(\d+\)|\(.次值?\)|\b(?:primary|secondary) values\b|\b[a-z]{3,4}-\d{3,4}[a-z0-9-]*",
    re.I,
)
_FILLER = re.compile(
    r"(?:继电|微机|线路?|保护|装置|测控|开关|断路器|间隔|出线|馈线|主变|变压器|后备|差动|[高中低]压侧|定值|副本|最?新版?|最终版?|[旧原]版?|正式|执行|号|的"
    r"|relay|protection|line|feeder|breaker|cb|settings?|notice|copy|final|new|old|for|of|sheet\d*)*"
)
_WINDINGS = ("hv", "mv", "lv")


class Owner(NamedTuple):
    """`whole` says that only the transformer was named, and `relay` is that of its high side.

    Without a `relay`, `candidates` are those that it may be for, if that can be narrowed.
    """

    relay: Row | None
    sure: bool = True
    whole: bool = False
    candidates: tuple[Row, ...] = ()


def _atoms(text: str) -> tuple[str, ...]:
    text = _VOLTAGE.sub(" ", narrow(text).casefold())
    return tuple(_ATOM.findall(re.sub(r"#(\d+)|(\d+)#", lambda found: f"{found[1] or found[2]}号", text)))


def _stem(station: str) -> str:
    return _STATION.sub("", "".join(_atoms(station)))


class Owners:
    def __init__(self, draft: Draft) -> None:
        self.ids = Ids(draft, "relays")
        self._buses, self._transformers = draft.by_id("buses"), draft.by_id("transformers")
        self._named: dict[tuple[str, ...], dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
        self._on_element: dict[str, list[Row]] = defaultdict(list)
        self._at_station: dict[str, list[Row]] = defaultdict(list)
        for name, relay in self.ids.rows.items():
            self._on_element[relay.get("element", "")].append(relay)
            for column in ("id", "element", "breaker"):
                self._named[_atoms(relay.get(column, ""))][column].add(name)
            if station := _stem(self._station(relay)):
                self._at_station[station].append(relay)
                for tail in ("", "变", "站", "变电站"):
                    self._named[_atoms(_STATION.sub("", self._station(relay)) + tail)]["station"] = {station}
        self._named.pop((), None)
        self._longest = max(map(len, self._named), default=0)

    def _station(self, relay: Row) -> str:
        return self._buses.get(relay.get("bus", ""), {}).get("substation", "")

    def is_name(self, text: str) -> bool:
        return _atoms(text) in self._named

    def is_title(self, text: str) -> bool:
        """Whether the name of a file or a sheet is that of a relay's notice."""
        found = (self._match(each, "", "", "") for each in (text, _AROUND.sub(" ", narrow(text))))
        return any(each.relay and each.sure for each in found)

    def of(self, notice: Notice) -> Owner:
        station, model = notice.said("substation"), notice.said("device")
        breaker = notice.said("breaker")
        names = [text for role in ("relay", "name") if (text := notice.said(role))]
        texts = [*names, *([" ".join(names)] if len(names) > 1 else [])] or ([breaker] if breaker else [])
        if station:
            texts += [
                prefix + text
                for text in (*names, breaker)
                if text
                for prefix in (station, _STATION.sub("", station))
            ]
        loose = [notice.sheet.name or "", *(text_of(cell) for cell in (*notice.titles, *notice.notes[:2]))]
        loose = [*loose, PurePath(notice.sheet.file or "").stem]
        found = [self._match(text, station, breaker, model) for text in texts]
        # A header that names a relay which the study lacks is not overruled by the file's name.
        if not any(each.relay and each.sure for each in found):
            for text in loose:
                for each in (text, _AROUND.sub(" ", ZONE_WORDS.sub(" ", narrow(text)))):
                    owner = self._match(each, station, breaker, model)
                    found.append(owner._replace(sure=False) if names else owner)
        best = max(
            found, key=lambda each: (bool(each.relay) and each.sure, bool(each.relay), bool(each.candidates))
        )
        if best.relay or best.candidates:
            return best
        return Owner(None, candidates=tuple(self._at_station.get(_stem(station), ())))

    def _names_in(self, text: str) -> tuple[list[dict[str, set[str]]], list[str]]:
        """The longest names that the text holds, and the rest of it."""
        if found := self.ids.find(text.strip()):
            return [self._named.get(_atoms(found), {}) | {"id": {found}}], []
        atoms, start, names, rest = _atoms(text[:200]), 0, [], []
        while start < len(atoms):
            ends = range(min(len(atoms), start + self._longest), start, -1)
            if end := next((end for end in ends if atoms[start:end] in self._named), None):
                named = self._named[atoms[start:end]]
                names.append(named)
                rest += atoms[start:end] if named.keys() == {"breaker"} and atoms[start].isdigit() else ()
            else:
                rest.append(atoms[start])
            start = end or start + 1
        return names, rest

    def _match(self, text: str, station: str, breaker: str, model: str) -> Owner:
        names, rest = self._names_in(text)
        numbers = {atom for atom in rest if atom.isdigit() and len(atom) > 2} | {
            a for a in _atoms(breaker) if a.isascii()
        }
        stem = _stem(station) or next((min(each["station"]) for each in names if "station" in each), "")
        sets = [each.get("id", set()) | each.get("element", set()) for each in names]
        sets = [each for each in sets if each] or [each["breaker"] for each in names if "breaker" in each]
        if not sets:
            return Owner(None)
        agreed, by_id = set.intersection(*sets), {name for each in names for name in each.get("id", ())}
        relays = [self.ids.rows[name] for name in sorted(agreed or set.union(*sets))]
        here = [
            each
            for each in relays
            if self._is_at(each, stem) is not False and self._has_breaker(each, numbers) is not False
        ]
        sure = bool(
            here and agreed and _FILLER.fullmatch("".join(atom for atom in rest if atom not in numbers))
        )
        relays = here or [each for each in relays if each["id"] in by_id]
        tests: list[Callable[[Row], object]] = [
            lambda each: self._is_at(each, stem),
            lambda each: self._has_breaker(each, numbers),
            lambda each: each["id"] in by_id,
            lambda each: model and key(each.get("device_model", "")) == key(model),
        ]
        for test in tests[1:] if self._is_transformer(relays) else tests:
            relays = [each for each in relays if test(each)] or relays
        if not relays:
            return Owner(None)
        if len({each.get("bus") for each in relays}) > 1 and self._is_transformer(relays):
            return Owner(self.of_winding(relays[0], "hv", named=False), sure, True, tuple(relays))
        if (first := self._usual(relays)) is None:
            return Owner(None, candidates=tuple(relays))
        # A line's name alone may as well mean its other end.
        placed = not stem or self._is_transformer(relays) or any(test(first) for test in tests[:3])
        return Owner(first, sure and placed, candidates=tuple(relays))

    def _is_at(self, relay: Row, stem: str) -> bool | None:
        if not stem:
            return None
        if own := _stem(self._station(relay)):
            return own == stem
        atoms = _atoms(relay.get("bus", ""))
        return (stem in atoms or (not stem.isascii() and stem in "".join(atoms))) or None

    def _has_breaker(self, relay: Row, numbers: set[str]) -> bool | None:
        if numbers and (own := _atoms(relay.get("breaker", ""))):
            return not numbers.isdisjoint(own)
        return not numbers.isdisjoint(_atoms(relay["id"])) or None

    def _is_transformer(self, relays: list[Row]) -> bool:
        elements = {each.get("element") for each in relays}
        return len(elements) == 1 and elements.pop() in self._transformers

    def winding(self, relay: Row) -> str | None:
        transformer = self._transformers.get(relay.get("element", ""), {})
        return next(
            (side for side in _WINDINGS if transformer.get(f"{side}_bus", "") == relay.get("bus")), None
        )

    def buses_of(self, relay: Row) -> tuple[str, ...]:
        """Those of its transformer."""
        transformer = self._transformers.get(relay.get("element", ""), {})
        return tuple(transformer[column] for side in _WINDINGS if (column := f"{side}_bus") in transformer)

    def _usual(self, relays: list[Row]) -> Row | None:
        """Of the relays on one breaker, an incomer's faces the bus and any other its element."""
        if len({(each.get("bus"), each.get("element")) for each in relays}) != 1:
            return None
        faces = "bus" if self.winding(relays[0]) in ("mv", "lv") else "element"
        relays = [each for each in relays if each.get("faces", "element") == faces] or relays
        return relays[0] if len(relays) == 1 else None

    def of_winding(self, relay: Row, winding: str, *, named: bool = True) -> Row | None:
        """The relay on that side of this relay's transformer: hv, mv, lv, or a voltage such as 110kV."""
        if winding not in _WINDINGS:
            winding = self._at_voltage(relay, float(winding.removesuffix("kV"))) or winding
        if named and self.winding(relay) == winding:
            return relay
        return self._usual(
            [each for each in self._on_element[relay.get("element", "")] if self.winding(each) == winding]
        )

    def _at_voltage(self, relay: Row, kv: float) -> str | None:
        """A winding's rated voltage may be a tenth above its bus's."""
        transformer = self._transformers.get(relay.get("element", ""), {})
        buses = {side: self._buses.get(transformer.get(f"{side}_bus", ""), {}) for side in _WINDINGS}
        sides = [side for side, bus in buses.items() if isclose(bus.get("kv", 0), kv, rel_tol=0.1)]
        return sides[0] if len(sides) == 1 else None

    def facing(self, relay: Row, faces: str) -> Row | None:
        """The relay on this one's breaker that faces so."""
        mates = [
            each for each in self._on_element[relay.get("element", "")] if each.get("bus") == relay.get("bus")
        ]
        mates = [each for each in mates if each.get("faces", "element") == faces]
        return relay if relay.get("faces", "element") == faces else mates[0] if len(mates) == 1 else None
