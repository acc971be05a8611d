"""Primary-backup pairs (5.2.2). The database walks; this module remembers where each walk has been."""

from dataclasses import dataclass
from typing import NamedTuple

from ..model import Pair, Study
from .database import Transaction, cypher

_NO_BREAKER = -1


@dataclass(slots=True)
class _Visit:
    """A zone in one walk. `bit` stands for `entry`, the breaker by which the walk first came in."""

    bit: int
    entry: int
    unavoidable: int  # the bits of the entries that every route to here passes

    @property
    def only_entry(self) -> int:
        return self.entry if self.unavoidable & self.bit else _NO_BREAKER


class _Walk(NamedTuple):
    backup: int
    behind: bool
    breaker: int
    visits: dict[int, _Visit]

    def arrive(self, zone: int, breaker: int, beyond: int) -> bool:
        """Record a step. True if it told something new, so that the walk must go on from there."""
        passed = self.visits[zone].unavoidable
        visit = self.visits.get(beyond)
        if visit is None:
            bit = 1 << len(self.visits)
            self.visits[beyond] = _Visit(bit, breaker, passed | bit)
            return True
        before = visit.unavoidable
        visit.unavoidable &= passed | visit.bit if breaker == visit.entry else passed
        return visit.unavoidable != before


def walk_pairs(
    transaction: Transaction, graph: int, study: Study, relays: list, latent: bool
) -> tuple[Pair, ...]:
    starts = transaction.run(cypher("pairs_start"), graph=graph, latent=latent)
    walks = [_Walk(key, behind, own, {zone: _Visit(0, _NO_BREAKER, 0)}) for key, behind, own, zone in starts]
    frontier = {(number, zone) for number, walk in enumerate(walks) for zone in walk.visits}
    while frontier:
        rows = [{"number": number, "zone": zone, "own": walks[number].breaker} for number, zone in frontier]
        steps = transaction.run(cypher("pairs_step"), walks=rows)
        frontier = {
            (n, beyond) for n, zone, breaker, beyond in steps if walks[n].arrive(zone, breaker, beyond)
        }
    rows = [
        {"number": number, "zone": zone, "own": walk.breaker, "only_entry": visit.only_entry}
        for number, walk in enumerate(walks)
        for zone, visit in walk.visits.items()
    ]
    pairs: dict[tuple[str, str], Pair] = {}
    for number, key in transaction.run(cypher("pairs"), walks=rows) if rows else ():
        walk = walks[number]
        row = relays[walk.backup - graph]
        ids = row[2], relays[key - graph][2]
        if walk.behind:
            pairs.setdefault(
                ids, Pair(backup=ids[0], primary=ids[1], behind=True, phase_fed=row[5], earth_fed=row[6])
            )
        else:
            pairs[ids] = Pair(backup=ids[0], primary=ids[1])
    for override in study.pairs:
        ids = override.backup, override.primary
        if override.action == "remove":
            pairs.pop(ids, None)
        elif all(study.element[study.relay[id].element].in_service for id in ids):
            pairs[ids] = Pair(backup=ids[0], primary=ids[1])
    return tuple(pairs[ids] for ids in sorted(pairs))


def find_pairs(study: Study, *, store: object = None, latent: bool = False) -> tuple[Pair, ...]:
    from .embedded import in_memory
    from .graph import graph_tables

    tables = graph_tables(study, 0)
    with in_memory(tables) as transaction:
        return walk_pairs(transaction, 0, study, tables["RgRelay"], latent)
