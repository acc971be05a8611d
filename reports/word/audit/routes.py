"""Which relays stand side by side in the coordination diagram: rows that run from a backup to its primary."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ....model import Audit, PairResult, Relay, Study
from ....model.records import VERDICTS

ACROSS = 4


class Route(NamedTuple):
    """`pairs[n]` is that of `relays[n]` over the next one."""

    relays: list[Relay]
    pairs: list[PairResult]


def routes(study: Study, audit: Audit, relays: Sequence[Relay]) -> list[Route]:
    """Each of `relays` that has a primary ahead of it stands, once, before the one with the worst verdict."""
    onward: dict[str, list[PairResult]] = defaultdict(list)
    behind: dict[str, list[PairResult]] = defaultdict(list)
    for pair in audit.pairs:
        if _runs_on(study, pair):
            onward[pair.backup].append(pair)
            behind[pair.primary].append(pair)
    waiting = {relay.id for relay in relays if relay.id in onward}
    seen: set[str] = set()
    chains: list[list[PairResult]] = []
    # From the sources down: the higher voltage first, and there the relays that nothing backs up.
    ordered = sorted(relays, key=lambda relay: (-study.bus[relay.bus].kv, relay.id in behind))
    for start in ordered:
        chain, at = list[PairResult](), start.id
        while at in waiting:
            waiting.remove(at)
            seen.add(at)
            chain.append(
                min(onward[at], key=lambda p: (_rank(p), p.primary in seen, p.primary not in waiting))
            )
            seen.add(at := chain[-1].primary)
        if chain:
            chains.append(chain)
    # The last relay of a feeder backs up nothing, and is shown after its backup.
    chains += (
        [min(behind[each.id], key=_rank)] for each in ordered if each.id in behind and each.id not in seen
    )
    return [route for chain in chains for route in _cut(study, chain)]


def _rank(pair: PairResult) -> int:
    return VERDICTS.index(pair.verdict)


def _runs_on(study: Study, pair: PairResult) -> bool:
    """Whether the primary lies ahead of the backup, so that one conductor can be drawn through both."""
    backup, primary = study.relay[pair.backup], study.relay[pair.primary]
    if pair.distant or pair.behind:
        return False
    return primary.faces == "element" or (backup.faces, backup.element) == ("element", primary.element)


def _cut(study: Study, chain: Sequence[PairResult]) -> Iterator[Route]:
    """A row begins with the relay that ended the one before."""
    for start in range(0, len(chain), ACROSS - 1):
        pairs = list(chain[start : start + ACROSS - 1])
        names = [pairs[0].backup, *(each.primary for each in pairs)]
        yield Route([study.relay[name] for name in names], pairs)
