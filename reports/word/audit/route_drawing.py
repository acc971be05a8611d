"""One row of the coordination diagram: a conductor through several breakers, over their settings."""

from itertools import zip_longest

from ....model import PairResult, Relay, Stage
from ....model.records import worst_verdict
from ...audits.phrases import Phrases
from ...audits.words import MARKS
from ..document import Document
from .drawing import BAR, BOX, WIRE, Drawing
from .routes import ACROSS, Route

_STUB_TWIPS, _BREAKER_TWIPS = 160, 180
_PARTS = 3  # of a relay's column: a stub, the breaker, and the conductor beyond


class RouteDrawing(Drawing):
    def __init__(self, document: Document, words: Phrases) -> None:
        super().__init__(document, words)
        self._label_twips = document.width_twips // (7 if words.lang == "zh" else 6)
        column_twips = (document.width_twips - self._label_twips) // ACROSS
        rest_twips = column_twips - _STUB_TWIPS - _BREAKER_TWIPS
        self._column = [_STUB_TWIPS, _BREAKER_TWIPS, rest_twips]

    def row(self, number: int, route: Route) -> str:
        """A stage has one line across the row, so that its values can be read from relay to relay."""
        words, relays = self._words, route.relays
        title = self._cell([self._line(self._say("route", number=number), bold=True)], low=True)
        rows = [
            title + "".join(map(self._place, relays)),
            *(
                self._thin({}) + "".join(self._wire(each, side) for each in relays)
                for side in ("bottom", "top")
            ),
            self._cell([]) + "".join(self._cell([self._line(self._way(each))], _PARTS) for each in relays),
            self._across(self._say("route_relay"), [(each.id, True) for each in relays]),
        ]
        stages = [{each.key[1:]: each for each in words.study.stages_of[relay.id]} for relay in relays]
        for key in sorted({key for own in stages for key in own}):
            cells = [self._stage(own.get(key), pair) for own, pair in zip_longest(stages, route.pairs)]
            rows.append(self._across(words.stage(*key), cells))
        verdicts = [(words.verdict(each.verdict), each.verdict != "full") for each in route.pairs]
        rows.append(self._across(self._say("with_next"), [*verdicts, ("", False)]))
        return self._table([self._label_twips, *self._column * len(relays)], rows)

    def _across(self, label: str, cells: list[tuple[str, bool]]) -> str:
        return self._boxed(label, 1) + "".join(self._boxed(text, _PARTS, bold=bold) for text, bold in cells)

    def _boxed(self, text: str, span: int, *, bold: bool = False) -> str:
        return self._cell([self._line(text, bold=bold)], span, BOX)

    def _stage(self, stage: Stage | None, pair: PairResult | None) -> tuple[str, bool]:
        if stage is None:
            return "", False
        own = [c for c in (pair.checks if pair else ()) if (c.function, c.stage) == stage.key[1:]]
        if (verdict := worst_verdict((each.verdict for each in own), "full")) == "full":
            return self._setting(stage), False
        return f"{MARKS[verdict]} {self._setting(stage)}", True

    def _place(self, relay: Relay) -> str:
        """A relay that faces its bus has that bus to its right, where the next column names it."""
        if relay.faces == "bus":
            return self._cell([], _PARTS)
        name = self._say("bus", bus=relay.bus, kv=f"{self._words.study.bus[relay.bus].kv:g}")
        return self._cell([self._line(name, bold=True)], _PARTS, {"left": BAR}, low=True)

    def _thin(self, borders: dict[str, int], *, black: bool = False) -> str:
        return self._cell([self._line("", twips=_BREAKER_TWIPS // 2)], borders=borders, black=black)

    def _wire(self, relay: Relay, side: str) -> str:
        """The upper or the lower half of the conductor, which is their common border."""
        wire = {side: WIRE}
        first, last = ({"left": BAR}, {}) if relay.faces == "element" else ({}, {"right": BAR})
        return self._thin(wire | first) + self._thin(wire, black=True) + self._thin(wire | last)

    def _way(self, relay: Relay) -> str:
        study = self._words.study
        element = relay.element
        if not study.is_connected(relay):
            element = self._say("not_in_service", element=element)
        far = tuple(bus for bus in study.element[relay.element].buses if bus != relay.bus)
        if relay.faces == "bus":
            return self._say("into_bus", bus=relay.bus, kv=f"{study.bus[relay.bus].kv:g}")
        return self._say("leads_to", element=element, buses=far) if far else element
