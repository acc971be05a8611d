"""Divides a study into parts of neighbouring relays, the same way whatever the number of workers."""

from collections import defaultdict
from collections.abc import Sequence

from ..faults.batch import grid_for
from ..model import Pair, Study

_RELAYS_PER_NEIGHBOURHOOD = 360


def relay_neighbourhoods(study: Study) -> list[list[str]]:
    relays = sorted(study.relay)
    if not study.fault_results:
        layout = grid_for(study).layout
        rank = layout.rank.tolist()
        relays.sort(key=lambda relay: rank[layout.node[study.relay[relay].bus]])
    # Double outages multiply a part's scenarios, and with them its memory.
    size = _RELAYS_PER_NEIGHBOURHOOD // (4 if study.options.outages == 2 else 1)
    return [relays[first : first + size] for first in range(0, len(relays), size)]


def pair_neighbourhoods(study: Study, pairs: Sequence[Pair]) -> list[list[Pair]]:
    """The pairs by the part of their primary, leaving out parts with none."""
    by_primary: dict[str, list[Pair]] = defaultdict(list)
    for pair in pairs:
        by_primary[pair.primary].append(pair)
    parts = ([pair for relay in part for pair in by_primary[relay]] for part in relay_neighbourhoods(study))
    return [part for part in parts if part]
