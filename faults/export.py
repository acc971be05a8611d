"""Our own results as the `fault_results` table."""

from collections import defaultdict
from collections.abc import Iterable
from math import isnan

import numpy as np

from ..model import Fault, FaultResult, InputError, Pair, Study
from ..model.records import FAULT_TYPES
from ..model.zones import Zone, pair_zone
from ..wording import Text
from .single_fault import mho_reach_ohm
from .solver.grid import Grid
from .solver.measures import Measures
from .solver.tracks import Probe

# The table has no word for a fault that lies ahead and yet outside every mho circle.
_OUT_OF_REACH_OHM = 1e9


def fault_results(
    study: Study, pairs: Iterable[Pair], *, positions: int = 5, most_rows: int | None = None
) -> tuple[FaultResult, ...]:
    """What both relays of each pair measure in its scenarios, at even `positions` along each span."""
    grid = Grid(study)
    # A fault with a row for one relay of a pair needs one for the other, so an element's pairs share modes.
    modes: dict[frozenset[str], dict[int, None]] = defaultdict(dict)
    wanted: dict[tuple[Zone, str], frozenset[str]] = {}
    for pair in pairs:
        zone = pair_zone(study, pair)
        parts = frozenset(part for part, _ in zone.parts)
        modes[parts] |= dict.fromkeys(grid.modes.for_relays(pair.backup, pair.primary))
        wanted[zone, pair.backup] = wanted[zone, pair.primary] = parts
    probes = []
    for (zone, relay), parts in wanted.items():
        probes.append(Probe((relay,), grid.zone_spans(zone).spans, [*modes[parts]], zone.openings))
    cases = grid.cases(probes)
    rows = len(cases) * len(FAULT_TYPES) * max(positions, 2)
    if most_rows is not None and rows > most_rows:
        raise InputError(Text.of("faults.too_many_results", rows=rows, most=most_rows))
    tracks = grid.tracks(cases)
    found: dict[tuple[Fault, str], FaultResult] = {}
    for type in FAULT_TYPES:
        for t in np.linspace(0, 1, max(positions, 2)).tolist():
            for case, values in enumerate(_columns(tracks.flow(type, t).at(0))):
                fault = grid.fault(tracks.cases, case, type, t)
                relay = probes[tracks.cases.probe[case]].relays[0]
                if (fault, relay) not in found:
                    found[fault, relay] = _result(fault, relay, *values)
    return tuple(sorted(found.values(), key=lambda r: (r.element, r.mode, r.open, r.type, r.position)))


def _columns(seen: Measures) -> Iterable[tuple]:
    def reach_ohm(earth: bool) -> list[float | None]:
        unknown = np.isnan(np.sum(seen.loops(earth), axis=0)).tolist()
        reaches = zip(mho_reach_ohm(seen, earth=earth), unknown, strict=True)
        return [None if blank else ohm or _OUT_OF_REACH_OHM for ohm, blank in reaches]

    currents = seen.phase_current_a.tolist(), seen.earth_current_a.tolist()
    directions = seen.phase_forward.tolist(), seen.earth_forward.tolist()
    return zip(*currents, reach_ohm(False), reach_ohm(True), *directions, strict=True)


def _result(
    fault: Fault, relay: str, phase_a: float, earth_a: float, phase_ohm: float | None,
    earth_ohm: float | None, forward: bool, earth_forward: bool,
) -> FaultResult:  # fmt: skip
    earth, unknown = fault.type in ("1ph", "2ph-earth"), isnan(phase_a)
    return FaultResult(
        mode=fault.mode or "",
        element=fault.on,
        position=fault.at,
        type=fault.type,
        relay=relay,
        phase_current_a=None if unknown else round(phase_a, 3),
        earth_current_a=round(earth_a, 3) if earth and not unknown else None,
        phase_impedance_ohm=phase_ohm and round(phase_ohm, 6) if fault.type != "1ph" else None,
        earth_impedance_ohm=earth_ohm and round(earth_ohm, 6) if earth else None,
        direction="forward" if forward or unknown else "reverse",
        earth_direction=("forward" if earth_forward else "reverse") if earth and not unknown else None,
        open=fault.open,
        toward=fault.toward,
    )
