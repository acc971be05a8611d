"""From which side a source can feed a breaker."""

from ....model import Line, Relay, Study

_ROOT = ("sources", "")


class Feeding:
    """Of the network in service, with whatever a mode puts in."""

    def __init__(self, study: Study) -> None:
        import networkx as nx  # slow to load, and most commands import no grid

        self._study = study
        put_in = {name for mode in study.modes for name in mode.closed}
        self._live = {name for name, each in study.element.items() if each.in_service or name in put_in}
        graph = nx.Graph()
        graph.add_node(_ROOT)
        sources = {source.id for source in study.sources}
        for name in sorted(self._live):
            element = study.element[name]
            open_at = element.open_at if isinstance(element, Line) and name not in put_in else None
            ends = [("bus", bus) for bus in element.buses if bus != open_at]
            graph.add_edges_from((("element", name), end) for end in ends + [_ROOT] * (name in sources))
        self._sources = sources
        # For each node that is fed, the nearest through which all its feeds pass.
        self._gate = nx.immediate_dominators(graph.to_directed(as_view=True), _ROOT)

    def from_bus(self, element: str, bus: str) -> bool:
        """Whether a source reaches the bus other than through this element."""
        return self._gate.get(("bus", bus)) not in (None, ("element", element))

    def from_element(self, element: str, bus: str) -> bool:
        """Whether a source reaches the element, if it is put in, other than through this bus."""
        if element in self._live:
            return self._gate.get(("element", element)) not in (None, ("bus", bus))
        others = (other for other in self._study.element[element].buses if other != bus)
        return element in self._sources or any(("bus", other) in self._gate for other in others)

    def forward(self, relay: Relay) -> bool:
        """Whether a source feeds the faults that the relay faces."""
        return (self.from_element if relay.faces == "bus" else self.from_bus)(relay.element, relay.bus)

    def reverse(self, relay: Relay) -> bool:
        return (self.from_bus if relay.faces == "bus" else self.from_element)(relay.element, relay.bus)
