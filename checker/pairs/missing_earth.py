"""Networks that need a path to earth and have none: at 110 kV and above that is missing data."""

from collections import defaultdict
from weakref import WeakKeyDictionary

from ...faults.batch import Grid, grid_for
from ...model import Study
from ...wording import Text

_ALWAYS_EARTHED_KV = 110
# For each grid, its unearthed networks of that voltage: their buses, and the relays at that voltage.
_known: WeakKeyDictionary[Grid, list[tuple[list[str], list[str]]]] = WeakKeyDictionary()


def is_earthed(grid: Grid, bus: str) -> bool:
    """Whether zero-sequence current can flow into a fault here, with everything in."""
    return not grid.circuits("zero")[0].floating[grid.layout.node[bus]]


def missing_earth(study: Study) -> dict[str, Text]:
    """What is missing, for each bus of a network with an enabled earth stage and no path to earth."""
    if study.fault_results:
        return {}
    found = {}
    for buses, relays in _networks(study):
        if any(stage.enabled and stage.is_earth for relay in relays for stage in study.stages_of[relay]):
            found |= dict.fromkeys(buses, Text.of("checker.no_earth", bus=min(buses)))
    return found


def unearthed_networks(study: Study) -> tuple[str, ...]:
    """A bus of each such network, with or without earth stages."""
    return tuple(sorted(min(buses) for buses, _ in _networks(study)))


def _networks(study: Study) -> list[tuple[list[str], list[str]]]:
    if (grid := grid_for(study)) not in _known:
        _known[grid] = _unearthed(grid)
    return _known[grid]


def _unearthed(grid: Grid) -> list[tuple[list[str], list[str]]]:
    study, node = grid.study, grid.layout.node
    relays, buses = defaultdict(list), defaultdict(list)
    high = [relay for relay in study.relays if study.bus[relay.bus].kv >= _ALWAYS_EARTHED_KV]
    if not (high := [relay for relay in high if not is_earthed(grid, relay.bus)]):
        return []
    island = grid.circuits("zero")[0].island.tolist()
    for relay in high:
        relays[island[node[relay.bus]]].append(relay.id)
    for bus, number in node.items():
        buses[island[number]].append(bus)
    return [(buses[number], names) for number, names in relays.items()]
