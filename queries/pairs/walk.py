"""Primary-backup pairs (5.2.2). The database walks; this module remembers where each walk has been."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...model import Pair, Study
from ..databases.database import Row, Transaction, cypher
from ..databases.schema import KEYS_PER_GRAPH as BASE


@dataclass(slots=True)
class _Visit:
    """A zone in one walk. `bit` stands for `entry`, the breaker by which the walk first came in."""

    bit: int = 0
    entry: int = 0
    unavoidable: int = 0  # the bits of the entries that every route to here passes

    @property
    def only_entry(self) -> int:
        return self.entry if self.unavoidable & self.bit else 0


def _arrive(walk: dict[int, _Visit], zone: int, breaker: int, beyond: int) -> bool:
    """Record a step. True if it told something new, so that the walk must go on from there."""
    passed = walk[zone].unavoidable
    visit = walk.get(beyond)
    if visit is None:
        bit = 1 << len(walk)
        walk[beyond] = _Visit(bit, breaker, passed | bit)
        return True
    before = visit.unavoidable
    visit.unavoidable &= (passed | visit.bit) if breaker == visit.entry else passed
    return visit.unavoidable != before


def _walk(transaction: Transaction, graph: int, starts: Sequence[Row]) -> Sequence[Row]:
    """The keys of each backup and its primaries, stepping on until no walk finds anything new."""
    if not starts:
        return ()

    # Ladybug takes a list of numbers ten times as fast as a list of maps.
    def place(backup: int, zone: int, only_entry: int = 0) -> int:
        return (only_entry * BASE + backup - graph) * BASE + zone - graph

    walks = {backup: {zone: _Visit()} for backup, zone in starts}
    frontier = {place(backup, zone) for backup, zone in starts}
    while frontier:
        steps = transaction.run(
            cypher(__package__, "pairs_step"), places=list(frontier), graph=graph, base=BASE
        )
        frontier = {
            place(backup, beyond)
            for backup, zone, breaker, beyond in steps
            if _arrive(walks[backup], zone, breaker, beyond)
        }
    places = [place(key, zone, at.only_entry) for key, walk in walks.items() for zone, at in walk.items()]
    return transaction.run(cypher(__package__, "pairs"), places=places, graph=graph, base=BASE)


def query_pairs(transaction: Transaction, graph: int, study: Study, *, latent: bool) -> tuple[Pair, ...]:
    ids = dict(enumerate((relay.id for relay in study.relays), graph))
    pairs: dict[tuple[str, str], Pair] = {}

    behind = transaction.run(cypher(__package__, "pairs_behind"), graph=graph, latent=latent)
    fed = {key: (phase, earth) for key, _, phase, earth in behind}
    for backup, primary in _walk(transaction, graph, [row[:2] for row in behind]):
        phase, earth = fed[backup]
        pair = Pair(backup=ids[backup], primary=ids[primary], behind=True, phase_fed=phase, earth_fed=earth)
        pairs[pair.backup, pair.primary] = pair

    for backup, primary in _walk(
        transaction, graph, transaction.run(cypher(__package__, "pairs_ahead"), graph=graph)
    ):
        pairs[ids[backup], ids[primary]] = Pair(backup=ids[backup], primary=ids[primary])

    for override in study.pairs:
        names = override.backup, override.primary
        if override.action == "remove":
            pairs.pop(names, None)
        elif all(study.element[study.relay[name].element].in_service for name in names):
            pairs[names] = Pair(backup=override.backup, primary=override.primary)
    return tuple(pairs[names] for names in sorted(pairs))
