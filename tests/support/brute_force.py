"""Verdicts by trying many positions on the plain solver. It shares no code with `checker/`."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations

import networkx as nx
import numpy as np

from relaygraph.model import Line, Mode, Source, Switch, Transformer
from relaygraph.queries import find_pairs

from .brute_beyond import Beyond
from .plain_solver import Solution

EARTH_TYPES = ("1ph", "2ph-earth")
# time = tms * (k / (multiple ** power - 1) + constant), from IEC 60255-151 and IEEE C37.112.
CURVES = {
    "iec-si": (0.14, 0.02, 0),
    "iec-vi": (13.5, 1, 0),
    "iec-ei": (80, 2, 0),
    "iec-lti": (120, 1, 0),
    "ieee-mi": (0.0515, 0.02, 0.114),
    "ieee-vi": (19.61, 2, 0.491),
    "ieee-ei": (28.2, 2, 0.1217),
}
INSIDE = 1e-7  # how far inside an element its ends are faulted
TOLERANCE = 1e-6


def _ratio(a, b):
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(b == 0, np.inf, a / b)


def _loops(seen, kind, k):
    """(volts, amperes) of the faulted loops: between phases, or with a factor `k` to earth."""
    healthy = seen.hours // 2 % 3
    volts = seen.phase_volts + 1e-9 * seen.volts_before * np.exp(-2j * np.pi / 3 * np.arange(3))[:, None]
    amperes = seen.phase_amperes
    if k is None:
        others = [((n + 1) % 3, (n + 2) % 3) for n in (range(3) if seen.hours % 2 else [healthy])]
        return [(volts[a] - volts[b], amperes[a] - amperes[b]) for a, b in others]
    phases = [n for n in range(3) if seen.hours % 2 or (n == healthy) == (kind == "1ph")]
    return [(volts[n], amperes[n] + 3 * k * seen.amperes[0]) for n in phases]


def measure(study, stage, seen, kind):
    """Amperes, 0 where the stage is blind; or ohms, infinite where it is blind."""
    element = study.element[study.relay[stage.relay].element]
    z1, z0 = (element.z1_ohm, element.z0_ohm) if isinstance(element, Line) else (1j, 1j)
    turn, (i0, i1, _) = z1 / abs(z1), seen.amperes
    if not stage.is_distance:
        earth_forward = (-seen.volts[0] * np.conj(i0 * turn)).real > 0
        if stage.is_earth:
            amperes, forward = 3 * abs(i0), earth_forward
        else:
            # With 3I0 alone, the load decides: it flows to the side that has no source.
            amperes, idle = abs(seen.phase_amperes).max(0), (abs(i1) < 1e-3) & (abs(i0) > 1e-3)
            forward = np.where(idle, ~earth_forward, (i1 * turn * np.conj(seen.volts_before)).real > 1)
        return amperes * (forward | (not stage.is_directional)) * (amperes > 1e-3)
    reach = np.full(len(i1), np.inf)
    if kind in (EARTH_TYPES if stage.is_earth else ("3ph", "2ph", "2ph-earth")):
        for volts, amperes in _loops(seen, kind, (z0 - z1) / (3 * z1) if stage.is_earth else None):
            z = volts / np.where(amperes == 0, 1, amperes) / turn
            diameter = _ratio(abs(z) ** 2, z.real.clip(0)) if stage.is_directional else abs(z)
            reach = np.minimum(reach, np.where(abs(amperes) >= 1, diameter, np.inf))
    return reach


def respond(study, stage, seen, kind):
    """What a stage measures, its sensitivity, and the time that it takes if it picks up."""
    if stage.function == "unit":
        return None, np.ones(seen.amperes.shape[1]), stage.time_s or 0.0
    m = measure(study, stage, seen, kind)
    s = _ratio(stage.reach_ohm, m) if stage.is_distance else m / stage.pickup_a
    if not stage.curve:
        return m, s, stage.time_s
    k, power, constant = CURVES[stage.curve]
    return m, s, stage.tms * (_ratio(k, (s**power - 1).clip(0)) + constant)


@dataclass
class OwnElement:
    kind: str
    parts: list  # lines and switches, or one transformer, or one bus
    ends: list  # (part, bus)
    far_relays: list


def own_element(study, relay, gone=(), buses=()):
    """`buses` are those of a switch that lie beyond its non-directional relay."""
    if buses:
        return OwnElement("bus", [study.bus[bus] for bus in buses], [(study.bus[b], b) for b in buses], [])
    element = study.element[relay.element]
    others = [bus for bus in element.buses if bus != relay.bus]
    if relay.faces == "bus" or isinstance(element, Switch):
        bus = study.bus[relay.bus if relay.faces == "bus" else others[0]]
        return OwnElement("bus", [bus], [(bus, bus.id)], [])
    if isinstance(element, Transformer):
        return OwnElement("transformer", [element], [(element, bus) for bus in others], [])
    own = OwnElement("line", [], [], [])

    def follow(part, start):
        own.parts.append(part)
        (bus,) = set(part.buses) - {start}
        guards = study.relays_on.get((part.id, bus), ())
        onward = [
            e
            for e in study.elements_at[bus]
            if not guards
            and isinstance(e, Line | Switch)
            and e != part
            and e.id not in gone
            and (e.id, bus) not in study.relays_on
        ]
        own.far_relays.extend(guard.id for guard in guards[:1])
        if not onward:
            own.ends.append((part, bus))
        for tee in onward:
            if tee not in own.parts:
                follow(tee, bus)

    follow(element, relay.bus)
    return own


def _joined(study, buses):
    ties = nx.Graph(switch.buses for switch in study.switches if switch.closed)
    ties.add_nodes_from(buses)
    return {other for bus in buses for other in nx.node_connected_component(ties, bus)}


def automatic_modes(study, backup, primary):
    own = own_element(study, primary)
    buses = {backup.bus, primary.bus, *(bus for _, bus in own.ends)}
    lines = [part for zone in (own, own_element(study, backup)) if zone.kind == "line" for part in zone.parts]
    buses = _joined(study, buses.union(*(part.buses for part in lines)))
    near = {
        e.id for bus in buses for e in study.elements_at[bus] if isinstance(e, Line | Transformer | Source)
    }
    outages = {((), ())} | {((name,), ()) for name in near}
    for c in study.couplings:
        both = (c.line_a, c.line_b)
        if {backup.element, primary.element, *(part.id for part in lines)}.intersection(both):
            near.update(both)
        for name in near.intersection(both):
            outages |= {((name,), ()), ((), (name,)), (both if c.same_tower else (), ())}
    return [
        Mode(id="automatic", sources=sources, out=out, earthed=earthed)
        for out, earthed in sorted(outages)
        for sources in ("strong", "weak")
    ]


class BruteForce:
    def __init__(self, study, positions):
        self.study, self.options = study, study.options
        self.grid = tuple(np.linspace(INSIDE, 1 - INSIDE, positions))
        self.solution = cache(
            lambda mode, on, at, open, toward: Solution(study, mode, on, at, open=open, toward=toward)
        )
        self.seen = cache(lambda place, relay, kind: self.solution(*place).seen(relay, kind))
        self.respond = cache(
            lambda place, stage, kind: respond(study, stage, self.seen(place, stage.relay, kind), kind)
        )

    def stretches(self, part, positions):
        """(positions, toward) for each piece of an element that one solution can hold."""
        if isinstance(part, Transformer):
            high, *others = _real_shares(part)
            yield tuple(max(at * high / 2, INSIDE / 2) for at in positions), None
            for bus, share in zip(part.buses[1:], others, strict=True):
                yield tuple(min(1 - (1 - at) * share / 2, 1 - INSIDE / 2) for at in positions), bus
        else:
            yield positions if isinstance(part, Line) else (0.5,), None

    def places(self, backup, primary, own, also, buses):
        """Each (mode, on, positions, open, toward), with the index of a closed far end."""
        openings = {(), tuple(own.far_relays), *((relay,) for relay in own.far_relays)}
        for mode in self.study.modes or automatic_modes(self.study, backup, primary):
            gone = {*mode.out, *mode.earthed}
            left = own_element(self.study, primary, gone, buses)
            parts = [] if {backup.element, primary.element} & gone else left.parts
            ends = left.ends if self.study.modes else own.ends
            for part, opened in ((part, opened) for part in parts for opened in sorted(openings)):
                broken = {(self.study.relay[r].element, self.study.relay[r].bus) for r in opened}
                closed = [bus for p, bus in ends if p == part and (p.id, bus) not in broken]
                for at, toward in self.stretches(part, self.grid):
                    yield (mode, part.id, at, opened, toward), _far_end(part, toward, closed)
                if also and also.on == part.id and isinstance(part, Line | Transformer):
                    middle = also.at if isinstance(part, Line) else _along_winding(part, also)
                    near = (middle + np.outer((-1, 0, 1), (1e-3, 1e-4, 1e-5, 1e-6))).clip(INSIDE, 1 - INSIDE)
                    for at, toward in self.stretches(part, tuple(np.unique(near))):
                        yield (mode, part.id, at, opened, toward), None

    def verdict(self, pair, stage, *, buses=(), also=None):
        """`also` is a fault whose position is tried beside the regular ones."""
        study = self.study
        backup, primary = study.relay[pair.backup], study.relay[pair.primary]
        own = own_element(study, primary, buses=buses)
        stages = [
            s
            for relay in study.relays_on[primary.element, primary.bus]
            for s in study.stages_of[relay.id]
            if relay.faces == primary.faces and s.enabled
            if s.function != "unit" or s.dependable or own.kind != "line"
        ]
        if _is_last_earth(study, pair, stage, stages):
            stages = [s for s in stages if s.function in ("earth_current", "unit")]
        limit, every, faced = _Limit(study, pair, stage, own), stages, own_element(study, primary).parts[0].id
        verdict = "full"
        for place, far in self.places(backup, primary, own, also, buses):
            stages = [s for s in every if s.function != "unit" or not buses or place[1] == faced]
            for kind in EARTH_TYPES if stage.is_earth else ("3ph", "2ph", *EARTH_TYPES):
                m, sensitivity, time_s = self.respond(place, stage, kind)
                answers = [self.respond(place, s, kind)[1:] for s in stages]
                in_time = time_s - self.options.time_step_s + 1e-9
                covers = [(s >= 1) & (t <= in_time) & np.isfinite(t) for s, t in answers]
                uncovered = ~np.any([np.zeros(len(m), bool), *covers], axis=0)
                if (uncovered & (sensitivity >= 1)).any():
                    return "none"
                if not limit.clear(m[uncovered]).all():
                    verdict = "partial"
                if far is not None and not uncovered[far] and verdict == "full":
                    ours, theirs = (
                        abs(self.seen(place, relay.id, kind).phase_amperes[:, far]).max()
                        for relay in (backup, primary)
                    )
                    found = zip(stages, answers, covers, strict=True)
                    found = [(other, s[far]) for other, (s, _), cover in found if cover[far]]
                    if not any(
                        limit.clear(limit.at_end_of_reach(m[far], s, other, _ratio(theirs, ours)))
                        if _alike(stage, other)
                        else limit.clear(m[far]) or self.lasts(pair, own, place, far, kind, limit, other)
                        for other, s in sorted(found, key=lambda each: not _alike(stage, each[0]))
                    ):
                        verdict = "partial"
        return verdict

    def lasts(self, pair, own, place, far, kind, limit, other):
        """Whether an unlike stage covers the faults beyond this far end until the backup is clear."""
        study, (mode, on, _, opened, toward) = self.study, place
        backup, primary = study.relay[pair.backup], study.relay[pair.primary]
        part = next(part for part in own.parts if part.id == on)
        bus = on if own.kind == "bus" else toward or part.buses[far]
        if isinstance(part, Switch):
            bus = next(
                bus
                for end, bus in own_element(study, primary, {*mode.out, *mode.earthed}).ends
                if end == part
            )

        def solve(longer, on, at, toward):
            if longer:
                return Solution(longer, mode, on, at, open=opened)
            return self.solution(mode, on, at, opened, toward)

        def judge(solution):
            m, _, time_s = respond(study, limit.stage, solution.seen(backup.id, kind), kind)
            _, s, other_s = respond(study, other, solution.seen(other.relay, kind), kind)
            covers = (s >= 1) & (other_s <= time_s - self.options.time_step_s + 1e-9)
            return s >= 1, covers, limit.clear(m)

        zones = [zone for zone in (own, own_element(study, backup)) if zone.kind != "bus"]
        barred = {backup.element, primary.element, *(part.id for zone in zones for part in zone.parts)}
        stops = {backup.bus, *study.element[primary.element].buses} - {bus for _, bus in own.ends}
        return Beyond(study, solve, self.stretches, judge, barred, stops).lasts(part, bus, mode)


def _alike(stage, other):
    return other.function == "unit" or (
        stage.function == other.function and not stage.curve and not other.curve
    )


def _is_last_earth(study, pair, stage, covering):
    """7.2.1.1 c: from a line's relay to that of the next line."""
    relays = study.relay[pair.backup], study.relay[pair.primary]
    lines = all(r.faces == "element" and isinstance(study.element[r.element], Line) for r in relays)
    own = [s for s in study.stages_of[pair.backup] if s.enabled and s.function == "earth_current"]
    ahead = lines and not pair.behind and len({study.bus[relay.bus].kv for relay in relays}) == 1
    return ahead and own[-1:] == [stage] and any(s.function == "earth_current" for s in covering)


def _real_shares(part):
    """The part of each leg that is not within a negative leg's length of the star point."""
    if not part.mv_bus:
        return 1, 1
    hm, hl, ml = part.uk_hm_pct, part.uk_hl_pct, part.uk_ml_pct
    legs = hm + hl - ml, hm + ml - hl, hl + ml - hm
    return [(leg + min(*legs, 0)) / leg if leg else 1 for leg in legs]


def _along_winding(part, fault):
    share = _real_shares(part)[part.buses.index(fault.toward or part.hv_bus)] or 1
    return 1 - 2 * (1 - fault.at) / share if fault.toward else 2 * fault.at / share


def _far_end(part, toward, closed):
    if not closed or not isinstance(part, Line | Transformer):
        return 0 if closed else None
    first, last = (toward is None and part.hv_bus, toward) if isinstance(part, Transformer) else part.buses
    return -1 if last in closed else 0 if first in closed else None


def _own_line_ohm(study, backup, primary):
    own, whole = nx.Graph(), nx.Graph()
    for part in own_element(study, backup).parts:
        own.add_edge(*part.buses, ohm=part.z1_ohm if isinstance(part, Line) else 0)
    for element in study.element.values():
        whole.add_edges_from(combinations(element.buses, 2) if element.in_service else ())
    steps = nx.shortest_path_length(whole, primary.bus)
    exit = min(set(own) - {backup.bus}, key=steps.get)
    return abs(nx.path_weight(own, nx.shortest_path(own, backup.bus, exit), "ohm"))


class _Limit:
    """Tables 1 to 4."""

    def __init__(self, study, pair, stage, own):
        self.stage, self.options = stage, study.options
        backup, primary = study.relay[pair.backup], study.relay[pair.primary]
        element = study.element[backup.element]
        self.z1 = (
            _own_line_ohm(study, backup, primary) if isinstance(element, Line) and not pair.behind else 0.0
        )
        self.transformer = own.kind == "transformer" or study.bus[backup.bus].kv != study.bus[primary.bus].kv
        line = own_element(study, backup).parts if self.z1 else ()
        self.apart = primary.bus not in _joined(study, {backup.bus}.union(*(part.buses for part in line)))
        self.turns = study.bus[backup.bus].calculation_kv / study.bus[primary.bus].calculation_kv

    def at_end_of_reach(self, m, s, covering, current_ratio):
        if not self.stage.is_distance:
            return m / s
        ohm = self.z1 + (m - self.z1) * s
        if self.apart and covering.is_distance and np.isfinite(m):
            return min(ohm, m + covering.reach_ohm * (1 - 1 / s) * current_ratio * self.turns)
        return ohm

    def clear(self, m):
        o = self.options
        if not self.stage.is_distance:
            return self.stage.pickup_a * (1 + TOLERANCE) >= o.current_factor * m
        own, beyond = o.earth_line_factor, o.distance_factor
        if not self.stage.is_earth:
            own, beyond = o.phase_line_factor, o.transformer_factor if self.transformer else o.distance_factor
        return self.stage.reach_ohm * (1 - TOLERANCE) <= own * self.z1 + beyond * (m - self.z1)


def disagreements(study, audit, positions):
    """(backup, primary, stage, audit's verdict, brute force's) wherever the two differ.

    Sampling can miss a narrow failure, so a worse verdict may prove itself at its witness. A milder one
    has no excuse. A stage that the audit leaves out must be `full`. Wrong trips are not judged here.
    """
    brute = BruteForce(study, positions)
    beyond = {(pair.backup, pair.primary): pair.primary_buses for pair in find_pairs(study)}
    for pair in (pair for pair in audit.pairs if not pair.distant):
        buses = beyond[pair.backup, pair.primary]
        checks = {(check.function, check.stage): check for check in pair.checks}
        for stage in study.stages_of[pair.backup]:
            if stage.function == "unit" or not stage.enabled or (pair.behind and stage.is_directional):
                continue
            check = checks.get((stage.function, stage.stage))
            if check and check.witness and check.witness.test == "sequence":
                continue
            stated, found = check.verdict if check else "full", brute.verdict(pair, stage, buses=buses)
            if stated != found and check and check.witness:
                found = brute.verdict(pair, stage, buses=buses, also=check.witness.fault)
            if stated != found:
                yield pair.backup, pair.primary, stage.key[1:], stated, found
