"""Solves many faults at once, each only for the relays that are asked about."""

import cmath
from collections.abc import Callable, Sequence
from threading import RLock

import numpy as np

from ... import kernels
from ...model import Fault, InputError, Study
from ...model.arrays import Bools, Floats, Ints, padded
from ...model.records import FAULT_TYPES, FaultType
from ...model.zones import Zone
from ...wording import Text
from ..modes.operating_modes import Modes
from ..networks.circuit import Circuit, Circuits
from ..networks.closed_form import ClosedForm
from ..networks.impedances import base_a, base_ohm
from ..networks.netlists import wire
from ..networks.ports import NO_PORT, Layout
from ..networks.ratios import no_load_profile
from ..networks.switching import Switched, switch
from . import phasors as row
from .kernel_tables import CaseTables, NetworkTables
from .missing_data import lines_without_x0
from .mode_table import ModeTable, mode_ports
from .places import locate, position
from .relay_constants import Constants, constants, distance_settings, earth_loop_gain
from .releases import Releases
from .tracks import Cases, Probe, Tracks
from .zone_spans import ZoneSpans, zone_spans

_BUSES_PER_BLOCK = 8
# A distance relay's memory: it gives a fault at zero volts a direction.
_MEMORY_PU = 1e-9
# What the negative and the zero sequence are turned by, for each hour between a fault and a relay.
_HOURS = np.arange(12)
_TURN, _ZERO_TURN = row.odd_turn(_HOURS) ** 2, row.odd_turn(_HOURS) * (1 - 2 * (_HOURS // 2 % 2))


class Grid:
    """A study's network, ready for faults. It knows no stages, and is safe to share among threads."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.layout = layout = Layout(study)
        self.modes = Modes(study)
        self.spans = layout.spans
        self.relay_number = {relay.id: number for number, relay in enumerate(study.relays)}
        self.without_x0 = [
            e.id for e in study.lines if e.x0_ohm is None and (e.in_service or e.id in layout.couplings)
        ]
        self._lock = RLock()
        self._mode_table = ModeTable(layout, self.modes)
        self._circuits: dict[str, Circuits] = {}
        self._compiled: object = None
        self.span_ports = np.array([(s.start_port, s.end_port) for s in self.spans], np.intp).reshape(-1, 2).T
        self.span_node = np.array([layout.node[span.bus] for span in self.spans], np.intp)
        kv = [study.bus[span.bus].calculation_kv for span in self.spans]
        # What one per unit is at each span.
        self.span_a, self.span_ohm = np.array([*map(base_a, kv)]), np.array([*map(base_ohm, kv)])
        places: dict[tuple[bool, str, str | None], int] = {}
        keys = ((n < len(layout.node), span.on, span.toward) for n, span in enumerate(self.spans))
        numbered = zip((places.setdefault(key, len(places)) for key in keys), self.spans, strict=True)
        # For each span: a number for its bus, element or winding, and its start and end there.
        self.span_places = np.array([(n, s.start, s.end) for n, s in numbered], float).reshape(-1, 3).T
        # The last entry serves relay -1.
        breakers = [
            layout.breaker[r.element, r.bus] if study.is_connected(r) else NO_PORT for r in study.relays
        ]
        self.breaker_port = np.array([*breakers, *layout.breaker.values(), NO_PORT], np.intp)
        # Numbers for `open_relays` that open any end of an element, with or without a relay.
        self.end_number = {end: number for number, end in enumerate(layout.breaker, len(breakers))}
        self.relay_node = np.array([*(layout.node[relay.bus] for relay in study.relays), 0], np.intp)
        first_spans = [layout.spans_on.get(relay.element, (0,))[0] for relay in study.relays]
        self._relay_span = np.array([*first_spans, 0], np.intp)
        self.relay_element = self._mode_table.element[self._relay_span]
        settings = distance_settings(study)
        own = [*(constants(study, relay, settings.get(relay.id, {})) for relay in study.relays), Constants()]
        self._amperes, self._k, self._siemens, self._line_angle, self.element_angle = np.array(
            own, complex
        ).T.copy()
        # By relay: amperes for one per unit, per units for one volt, and the weight of I0 in an earth loop.
        self.relay_a, self.relay_per_v = np.abs(self._amperes), np.abs(self._siemens)
        self.earth_loop_gain = earth_loop_gain(self._k)
        self._odd_hour = layout.clock % 2 > 0
        self.profile = no_load_profile(study, layout.node)
        # Unlike ratios round a loop draw current as a source would, so `nominal` must say what is live.
        self.circulates = bool(self.profile and self.profile.circulates)
        self.releases = Releases(layout, self.span_node, self.prefault_pu)

    def prefault_pu(self, nodes: Ints, faulted: Ints) -> Floats | float:
        """The voltage of live nodes while the `faulted` ones are at 1.0."""
        return self.profile.voltage_pu[nodes] / self.profile.voltage_pu[faulted] if self.profile else 1.0

    def is_shifted(self, nodes: Ints, faulted: Ints) -> Bools:
        """Whether a star-delta transformer lies between these nodes and those."""
        return self._odd_hour.take(nodes) != self._odd_hour.take(faulted)

    def locate(self, on: str, at: float = 0.0, toward: str | None = None) -> tuple[int, float]:
        return locate(self.layout, on, at, toward)

    def place(self, fault: Fault, relays: list[int]) -> tuple[Cases, float]:
        """A case of this fault for each of the relays, and its `t`."""
        if fault.type not in FAULT_TYPES:
            raise InputError(Text.of("faults.type", type=fault.type, known=FAULT_TYPES))
        if not 0 <= fault.resistance_ohm < cmath.inf:
            raise InputError(Text.of("faults.resistance", value=fault.resistance_ohm))
        span, t = self.locate(fault.on, fault.at, fault.toward)
        mode = self.modes.number(fault.mode)
        if self.is_out(np.array([mode]), np.array([span]))[0]:
            raise InputError(Text.of("faults.out_in_mode", on=fault.on, mode=self.modes[mode].id))
        opened = [self.relay_number[self.study.require_relay(relay).id] for relay in fault.open]
        same = np.ones(len(relays), np.intp)
        open_relays = np.array(opened, np.intp)[:, None] * same
        return Cases(0 * same, span * same, mode * same, np.array([relays], np.intp), open_relays), t

    def zone_spans(self, zone: Zone) -> ZoneSpans:
        return zone_spans(self.layout, zone)

    def lines_without_x0(self, bus: str) -> tuple[str, ...]:
        return lines_without_x0(self.layout, bus)

    def position(self, number: int, t: float) -> tuple[str, float, str | None]:
        return position(self.layout, number, t)

    def fault(self, cases: Cases, case: int, type: FaultType, t: float) -> Fault:
        """One case at `t`, as `calculate` takes it."""
        on, at, toward = self.position(cases.span[case], t)
        opened = tuple(self.study.relays[r].id for r in cases.open_relays[:, case].tolist() if r >= 0)
        mode = self.modes[cases.mode[case]].id
        return Fault(on=on, at=at, type=type, mode=mode, open=opened, toward=toward)

    def cases(self, probes: Sequence[Probe]) -> Cases:
        """Every mode, opening and span of each probe, in that order, but for faults on what is out."""
        number = self.relay_number
        shape = np.array([(len(p.modes), len(p.openings), len(p.spans)) for p in probes], np.intp).reshape(
            -1, 3
        )
        sizes = shape.prod(1)
        probe = np.repeat(np.arange(len(probes)), sizes)
        within = np.arange(len(probe)) - (np.cumsum(sizes) - sizes)[probe]
        first, counts = (np.cumsum(shape, 0) - shape)[probe].T, shape[probe].T
        rest, span = np.divmod(within, counts[2])
        mode, opening = np.divmod(rest, counts[1])
        openings = padded([[number[r] for r in each] for p in probes for each in p.openings], -1)
        cases = Cases(
            probe,
            np.array([s for p in probes for s in p.spans], np.intp)[first[2] + span],
            np.array([m for p in probes for m in p.modes], np.intp)[first[0] + mode],
            padded([[number[r] for r in p.relays] for p in probes], -1)[:, probe],
            openings[:, first[1] + opening],
        )
        return cases.take(~self.is_out(cases.mode, cases.span))

    def is_out(self, modes: Ints, spans: Ints) -> Bools:
        """Whether each mode takes out the element of the span beside it."""
        return self._mode_table.is_out(modes, spans)

    def elements_out(self, modes: Ints) -> Ints:
        """`[any, case]`, numbered as in `relay_element`."""
        return self._mode_table.gone(modes)

    def is_closed(self, cases: Cases, relays: Ints) -> Bools:
        """Whether the breaker of `relays[case]` is closed in that case, and its element in service."""
        breakers = self.breaker_port[relays]
        opened = (self.breaker_port[cases.open_relays] == breakers).any(0)
        return (breakers != NO_PORT) & ~opened & ~self.is_out(cases.mode, self._relay_span[relays])

    def tracks(self, cases: Cases, *, earth: Bools | None = None) -> Tracks:
        """`earth` marks the cases that earth faults will be asked of; by default all. It saves time."""
        earth = np.ones(len(cases), bool) if earth is None else earth
        if (built := kernels.built) and len(cases):
            weak, opened = self.opened_ports(cases.mode, cases.open_relays)
            ends = self.span_ports.take(cases.span, axis=1)
            asked = CaseTables(cases.span, ends, weak, opened, cases.relays, earth)
            found = Tracks(cases, **built.tracks(self.compiled(built), asked))
        else:
            ports = self.breaker_port[cases.relays], self.relay_node[cases.relays]
            found = self.assembled(cases, earth, self._sequences(cases, *ports, earth))
        return self.releases.added(found, self._voltages)

    def compiled(self, built: kernels.Kernels) -> object:
        """The kernels' own view of this grid."""
        with self._lock:
            self._compiled = self._compiled or built.network(
                NetworkTables(
                    positive=self.circuits("positive"),
                    zero=self.circuits("zero"),
                    other_zero=self.circuits("zero'") if self.without_x0 else None,
                    nominal=self.circuits("nominal") if self.circulates else None,
                    span_node=self.span_node,
                    clock=self.layout.clock,
                    breaker_port=self.breaker_port,
                    relay_node=self.relay_node,
                    release_nodes=self.releases.nodes,
                    voltage_pu=self.profile.voltage_pu if self.profile else np.zeros(0),
                    earth_loop_gain=self.earth_loop_gain,
                    amperes=self._amperes,
                    k=self._k,
                    siemens=self._siemens,
                    line_angle=self._line_angle,
                    turn=_TURN,
                    zero_turn=_ZERO_TURN,
                    memory_pu=_MEMORY_PU,
                )
            )
            return self._compiled

    def opened_ports(self, modes: Ints, open_relays: Ints) -> tuple[Bools, Ints]:
        """Whether each case's sources are weak, and its `[port, case]` that are open, padded at the end."""
        return self._mode_table.opened(modes, self.breaker_port[open_relays])

    def mode_ports(self, out: tuple[str, ...], earthed: tuple[str, ...]) -> list[int]:
        return mode_ports(self.layout, out, earthed)

    def circuits(self, name: str) -> Circuits:
        """The strong and weak `positive` or `zero` circuit, or `zero'` with another guess at missing x0.

        `nominal` is the positive one with the ratios of the bases.
        """
        with self._lock:
            if name not in self._circuits:
                zero, guess = name.startswith("zero"), 3.0 if name == "zero" else 6.0
                wiring = wire(self.layout, zero=zero, guess=guess, nominal=name == "nominal")
                try:
                    strong = Circuit(wiring, weak=False)
                    weak = Circuit(wiring, weak=True) if wiring.has_weak else strong
                    self._circuits[name] = Circuits(strong, weak)
                except RuntimeError as error:
                    raise InputError(Text("faults.singular")) from error
            return self._circuits[name]

    def prepare(self, *, earth: bool) -> None:
        """Factorise now, so that workers that are forked later need not each do it."""
        for name in ("positive", "zero", "zero'")[: 1 + earth + (earth and bool(self.without_x0))]:
            self.circuits(name)

    def _voltages(self, cases: Cases, nodes: Ints) -> ClosedForm:
        return self._sequences(cases, np.full((1, len(nodes)), NO_PORT), nodes[None], nodes < 0)("positive")

    def _sequences(
        self, cases: Cases, breakers: Ints, relay_nodes: Ints, earth: Bools
    ) -> Callable[[str], ClosedForm]:
        (weak, opened), node = self.opened_ports(cases.mode, cases.open_relays), self.span_node[cases.span]
        watched = np.concatenate([self.span_ports.take(cases.span, axis=1), breakers, 1 + relay_nodes])
        block = self.layout.rank[node] // _BUSES_PER_BLOCK

        def sequence(name: str) -> ClosedForm:
            circuits = self.circuits(name)
            which = np.where(earth | (name == "positive"), weak & circuits.differ, -1)
            response, cut = switch(circuits, watched, opened, which, block)
            if self.circulates and name == "positive":
                cut = switch(self.circuits("nominal"), watched, opened, which, block).cut
            own, relays = Switched(response[:, :2], cut[:2]), Switched(response[:, 2:], cut[2:])
            return ClosedForm.of(own, relays, circuits, weak, cases.span, node, relay_nodes)

        return sequence

    def assembled(self, cases: Cases, earth: Bools, sequence: Callable[[str], ClosedForm]) -> Tracks:
        """From each sequence network's closed form."""
        slots = len(cases.relays)
        coefficients = np.empty((row.FAULT_ROWS + slots * row.RELAY_ROWS, len(cases)), complex)
        if not len(cases):
            return Tracks(cases, coefficients, np.zeros(0, bool), np.zeros(0, bool))
        node, relay_nodes = self.span_node[cases.span], self.relay_node[cases.relays]
        positive, zero = sequence("positive"), sequence("zero")
        live = positive.tied
        unknown = np.zeros_like(live)
        if self.without_x0:
            unknown = live & zero.differs(sequence("zero'"))
        # Hours below 0 count from the end of the tables, as they do on a clock.
        hours = self.layout.clock[node] - self.layout.clock[relay_nodes]
        fed = live.astype(complex)
        zero_turn, amperes = _ZERO_TURN[hours] * fed, self._amperes[cases.relays] * fed

        coefficients[row.Z1 : row.Z1 + 3], coefficients[row.Z0 : row.Z0 + 3] = positive.driving, zero.driving
        coefficients[row.EARTHED] = np.where(unknown | ~earth, np.nan, zero.tied)
        relays = coefficients[row.FAULT_ROWS :].reshape(slots, row.RELAY_ROWS, len(cases))
        for first, transfer, factor in (
            (row.I1, positive.current, amperes),
            (row.U1, positive.voltage, fed[None]),
            (row.I0, zero.current, amperes * zero_turn),
            (row.U0, zero.voltage, zero_turn),
        ):
            np.multiply(transfer, factor[:, None], out=relays[:, first : first + 2])
        relays[:, row.PREFAULT] = positive.relay_tied * self.prefault_pu(relay_nodes, node) + _MEMORY_PU
        relays[:, row.TURN] = _TURN[hours]
        relays[:, row.SHARES_NEUTRAL] = zero.shares_island & live
        relays[:, row.K] = self._k[cases.relays]
        relays[:, row.SIEMENS] = self._siemens[cases.relays]
        relays[:, row.LINE_ANGLE] = self._line_angle[cases.relays]
        return Tracks(cases, coefficients, live, unknown)


_NETWORK = ("buses", "sources", "lines", "couplings", "transformers", "earthing_transformers", "switches")
_RELAYS = ("relays", "devices", "device_settings")
_recent: list[Grid] = []
# A small study has several networks, for the modes that add to it.
_KEPT_BUSES = 1500


def grid_for(study: Study) -> Grid:
    """A recent grid again if the study has its very network, as after a change of stages."""
    for grid in _recent[:]:
        same = all(
            getattr(grid.study, name) is getattr(study, name) for name in (*_NETWORK, *_RELAYS, "modes")
        )
        if same and all(
            getattr(grid.study.options, n) == getattr(study.options, n) for n in ("outages", "ratios")
        ):
            return grid
    _recent[:] = [grid := Grid(study), *_recent[: 2 + _KEPT_BUSES // (len(study.buses) + 100)]]
    return grid
