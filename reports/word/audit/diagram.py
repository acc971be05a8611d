"""The coordination diagram (保护配合图): along the lines, and then each bus with all its breakers."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ....model import Audit, Bus, PairResult, Relay
from ....model.records import VERDICTS, worst_verdict
from ....wording import Text
from ...audits.phrases import Phrases
from ...audits.words import MARKS
from ..document import Document
from .drawing import BAR, BOX, WIRE, Drawing
from .route_drawing import RouteDrawing
from .routes import Route, routes

_ACROSS = 3
_GAP_TWIPS = 120
_MOST_ROWS = 6


def add_diagram(document: Document, words: Phrases, audit: Audit, buses: Sequence[Bus]) -> None:
    """By substation, the higher voltage first. A bus without a relay is named by those that lead to it."""
    marks = words.series(map(words.verdict, VERDICTS))
    relays: dict[str, list[Relay]] = defaultdict(list)
    for relay in words.study.relays:
        relays[relay.bus].append(relay)
    if rows := routes(words.study, audit, [relay for bus in buses for relay in relays.get(bus.id, ())]):
        document.heading(Text("audit_report.along_lines"), 2)
        document.note(Text.of("audit_report.routes_note", marks=marks), keep=True)
        along = RouteDrawing(document, words)
        for number, route in enumerate(rows, 1):
            document.add(along.row(number, route))
    document.heading(Text("audit_report.by_substation"), 2)
    document.note(Text.of("audit_report.diagram_note", marks=marks), keep=True)
    substations: dict[str | None, list[Bus]] = defaultdict(list)
    for bus in sorted(buses, key=lambda bus: -bus.kv):
        if bus.id in relays:
            substations[bus.substation].append(bus)
    drawing = _BusDrawing(document, words, audit, rows)
    for name, own in substations.items():
        if name or len(substations) > 1:
            document.heading(name or Text("audit_report.no_substation"), 3)
        for bus in own:
            for start in range(0, len(relays[bus.id]), _ACROSS):
                document.add(drawing.bar(bus, relays[bus.id][start : start + _ACROSS], first=not start))


class _BusDrawing(Drawing):
    def __init__(self, document: Document, words: Phrases, audit: Audit, rows: Sequence[Route]) -> None:
        super().__init__(document, words)
        self._half_twips = (document.width_twips // _ACROSS - _GAP_TWIPS) // 2
        self._pairs: dict[str, list[PairResult]] = defaultdict(list)
        for pair in audit.pairs:
            self._pairs[pair.backup].append(pair)
        self._rows_of: dict[str, list[int]] = defaultdict(list)
        for number, route in enumerate(rows, 1):
            for relay in dict.fromkeys(each.id for each in route.relays):
                self._rows_of[relay].append(number)

    def bar(self, bus: Bus, relays: Sequence[Relay], *, first: bool) -> str:
        """Each bay has two columns, whose common border is its conductor, and then a gap."""
        widths = [self._half_twips, self._half_twips, _GAP_TWIPS] * _ACROSS
        gap, rest = self._cell([]), self._cell([], 3) * (_ACROSS - len(relays))
        name = self._line(
            self._say("bus" if first else "bus_continued", bus=bus.id, kv=f"{bus.kv:g}"), bold=True
        )
        rows = [
            self._cell([name], len(widths), {"bottom": BAR}),
            (self._cell([], 1, {"right": WIRE}) + self._cell([]) + gap) * len(relays) + rest,
            "".join(self._cell(list(self._box(each)), 2, BOX) + gap for each in relays) + rest,
            "".join(self._cell(self._primaries(each), 2) + gap for each in relays) + rest,
        ]
        return self._table(widths, rows)

    def _box(self, relay: Relay) -> Iterator[str]:
        study = self._words.study
        yield self._line(f"■ {relay.id} {'↓' if relay.faces == 'element' else '↑'}", bold=True, centred=True)
        element = relay.element
        if not study.is_connected(relay):
            element = self._say("not_in_service", element=element)
        if far := tuple(bus for bus in study.element[relay.element].buses if bus != relay.bus):
            element = self._say("leads_to", element=element, buses=far)
        yield self._line(element, centred=True)
        if numbers := self._rows_of.get(relay.id):
            yield self._line(self._say("in_rows", numbers=tuple(numbers[:_MOST_ROWS])), centred=True)
        checks = [check for pair in self._pairs[relay.id] for check in pair.checks]
        for stage in study.stages_of[relay.id]:
            own = [each for each in checks if (each.function, each.stage) == stage.key[1:]]
            verdict = worst_verdict((each.verdict for each in own), "full")
            mark = "" if verdict == "full" else f"{MARKS[verdict]} "
            name = self._words.stage(stage.function, stage.stage)
            text = self._words.say("labelled", label=name, text=self._setting(stage))
            yield self._line(mark + text, bold=bool(mark))
        if not study.stages_of[relay.id]:
            yield self._line(self._say("no_settings"), bold=True)

    def _primaries(self, relay: Relay) -> list[str]:
        """A line for each verdict, the worst first. Those that are no neighbours may be hundreds."""
        lines = []
        for verdict in VERDICTS:
            own = [pair for pair in self._pairs[relay.id] if pair.verdict == verdict]
            names = [pair.primary for pair in own if not pair.distant]
            if distant := [pair.primary for pair in own if pair.distant]:
                names.append(
                    self._say("distant_count", count=len(distant))
                    if distant[1:]
                    else self._say("distant", relay=distant[0])
                )
            if names:
                text = f"{MARKS[verdict]} {self._words.say('list', items=tuple(names))}"
                lines.append(self._line(text, bold=verdict != "full"))
        return lines
