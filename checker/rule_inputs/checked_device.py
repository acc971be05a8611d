"""One device as the rules see it, and the amounts that its settings are compared with.

An amount is a method. It gives None where the rule does not apply, and raises `Lacking` for want of data.
"""

from collections.abc import Iterable
from math import sqrt

from ...model import Line, Relay, Transformer
from ...model.lazy import lazy
from ...model.zones import own_zone
from ...wording import Text
from . import fault_locations, fault_quantities
from .bus_faults import after_split, ends_of_the_bus, from_the_grid, while_earthed
from .checked_relay import CheckedRelay, Location
from .device_items import MOST_SECONDARY_V, Ceiling, Lacking, need, plausible
from .plant import HIGH_KV, Placed
from .readings import FaultQuantity, Reading, worst
from .stage_roles import StageRoles, longest_s

Amount = float | Reading | Ceiling | None
_SECONDARY_PHASE_V = 100 / sqrt(3)
_DEAD_TIME_S = 0.3  # formula 13
_OVERVOLTAGE = 1.1  # 7.2.18.5
BUSBAR_SENSITIVITY, BUSBAR_OVER_LOAD = 2, 1.1  # 7.2.8.1
# A discharge coil's secondary is rated 100 V, 100/√3 V or 100/3 V.
_COIL_MOST_V, _COIL_LEAST_V = 100, 33
_ANY_FAULT_A = while_earthed(fault_quantities.LEAST_ANY_FAULT_A)
_CHARGING_A = from_the_grid(fault_quantities.LEAST_FAULT_A)
_CHARGING_EARTH_A = from_the_grid(while_earthed(fault_quantities.LEAST_EARTH_FAULT_A))
_EARTH_A = while_earthed(fault_quantities.LEAST_EARTH_A)


class CheckedDevice:
    """`checked` is the device's relay, or for a device at a bus any relay nearby."""

    def __init__(self, checked: CheckedRelay, placed: Placed) -> None:
        self.checked, self.id, self.bus, self.values = checked, placed.device.id, placed.bus, placed.values
        self.plant = checked.plant

    def item(self, name: str) -> float:
        value = need(self.values.get(name), self.id, name)
        return plausible(value, self.id, name, self.checked.study.bus[self.bus].kv)

    def _at(self, location: Location, quantity: FaultQuantity) -> Reading | None:
        return worst(self.checked.read(location, quantity), least=quantity.least)

    def _at_bus(self, quantity: FaultQuantity) -> list[Reading]:
        readings = self.checked.read(fault_locations.device_buses, quantity)
        return [each for each in readings if each.target.spot.on == self.bus]

    def _relays_here(self) -> list[Relay]:
        return [relay for bus in self.plant.section[self.bus] for relay in self.plant.relays_at.get(bus, ())]

    def _at_every_end(self, quantity: FaultQuantity) -> Reading | None:
        answers = self.checked.ask(ends_of_the_bus, quantity)
        return worst([reading for _, reading in answers if reading], least=quantity.least)

    @property
    def _any_fault(self) -> FaultQuantity:
        if self.plant.is_earthed(self.bus):
            return _ANY_FAULT_A
        # Here a missing neutral is missing data, which an earth fault brings to light.
        high = self.checked.study.bus[self.bus].kv > HIGH_KV
        return fault_quantities.LEAST_ANY_FAULT_A if high else fault_quantities.LEAST_FAULT_A

    def _if_earthed(self, location: Location, earthed: FaultQuantity, plain: FaultQuantity) -> Amount:
        if self.plant.is_earthed(self.bus):
            return self._at(location, earthed)
        if self.checked.study.bus[self.bus].kv > HIGH_KV:
            return self._at(location, plain)
        raise Lacking(Text.of("rules.unearthed", bus=self.bus))

    def end_phase_a(self) -> Amount:
        return self._at(fault_locations.far_ends, fault_quantities.LEAST_PHASE_A)

    def end_earth_a(self) -> Amount:
        if self.checked.zone.kind == "transformer":
            return None
        return self._if_earthed(fault_locations.far_ends, _EARTH_A, fault_quantities.LEAST_EARTH_A)

    def end_negative_a(self) -> Amount:
        return self._at(fault_locations.far_ends, fault_quantities.LEAST_NEGATIVE_A)

    def end_fault_a(self) -> Amount:
        locations = fault_locations.far_ends, fault_locations.near_end
        return worst(
            [each for at in locations for each in self.checked.read(at, self._any_fault)], least=True
        )

    def end_voltage_pu(self) -> Amount:
        return self._at_every_end(fault_quantities.MOST_BUS_VOLTAGE_PU)

    def end_negative_v(self) -> Amount:
        reading = self._at_every_end(fault_quantities.LEAST_BUS_NEGATIVE_PU)
        return reading and reading._replace(value=reading.value * _SECONDARY_PHASE_V)

    def _split_or_not(self, buses: Iterable[str]) -> Reading | None:
        quantity = self._any_fault
        return worst(self._at_bus(quantity) + after_split(self.checked, buses, quantity.types), least=True)

    @lazy
    def _busbar_fault(self) -> Reading | None:
        """It guards the buses that couplers join to its own, unless they have a device to themselves."""
        others = {placed.bus for placed in self.plant.at_bus("busbar", self.bus)} - {self.bus}
        return self._split_or_not(bus for bus in self.plant.section[self.bus] if bus not in others)

    def bus_fault_a(self) -> Amount:
        return self._busbar_fault

    def coupler_fault_a(self) -> Amount:
        return self._split_or_not(self.plant.section[self.bus])

    def bus_two_phase_a(self) -> Amount:
        return worst(self._at_bus(fault_quantities.LEAST_FAULT_A), least=True)

    def charging_phase_a(self) -> Amount:
        return self._at(fault_locations.charging, _CHARGING_A)

    def charging_earth_a(self) -> Amount:
        plain = fault_quantities.LEAST_EARTH_FAULT_A
        if any(map(self.plant.is_earthed, self.checked.element.buses)):
            return self._at(fault_locations.charging, _CHARGING_EARTH_A)
        return self._if_earthed(fault_locations.charging, _CHARGING_EARTH_A, plain)

    def displacement_v(self) -> Amount:
        return 100.0

    def _load_a(self, element: object) -> float | None:
        if isinstance(element, Transformer):
            kv = element.rated_kv(self.bus) or self.checked.study.bus[self.bus].calculation_kv
            return (element.max_load_mva or element.sn_mva) * 1000 / (sqrt(3) * kv)
        return need(element.max_load_a, element.id, "max_load_a") if isinstance(element, Line) else None

    def load_a(self) -> Amount:
        return self._load_a(self.checked.element)

    def bus_load_a(self) -> Amount:
        loads = map(self._load_a, self.checked.study.elements_at[self.bus])
        most, fault = max((load for load in loads if load is not None), default=None), self._busbar_fault
        # Where no pickup can do both, the clause lets the sensitivity win.
        return None if most and fault and BUSBAR_OVER_LOAD * most > fault.value / BUSBAR_SENSITIVITY else most

    def thermal_limit_a(self) -> Amount:
        line = self.checked.element
        return need(line.thermal_limit_a, line.id, "thermal_limit_a") if isinstance(line, Line) else None

    def line_compensation(self) -> Amount:
        if not isinstance(line := self.checked.element, Line):
            return None
        z1 = complex(line.r1_ohm, need(line.x1_ohm, line.id, "x1_ohm"))
        return abs((complex(line.r0_ohm, need(line.x0_ohm, line.id, "x0_ohm")) - z1) / (3 * z1))

    def _longest_s(self, relays: Iterable[StageRoles], *, whole_line: bool = False) -> float | None:
        found = []
        for roles in relays:
            if self.checked.is_unset(roles.id):
                raise Lacking(Text.of("checker.no_stages", relay=roles.id))
            delay = roles.whole_line_s() if whole_line else longest_s(roles.stages)
            if delay != delay:
                raise Lacking(Text.of("rules.blank_nearby", names=(roles.id,)))
            if any(stage.curve for stage in roles.stages) and (delay is None or not whole_line):
                raise Lacking(Text.of("rules.inverse_nearby", relay=roles.id))
            found += [] if delay is None else [delay]
        return max(found, default=None)

    def _mates(self) -> list[StageRoles]:
        return self.checked.on_breaker(self.checked.element.id, self.checked.relay.bus)

    def own_whole_line_s(self) -> Amount:
        return self._longest_s(self._mates(), whole_line=True)

    def own_and_next_s(self) -> Amount:
        return self._longest_s(
            [*self._mates(), *map(self.checked.roles, self.plant.primaries.get(self.checked.id, ()))]
        )

    def bus_longest_s(self) -> Amount:
        return self._longest_s(map(self.checked.roles, self._relays_here()))

    def feeders_s(self) -> Amount:
        return self._longest_s(self.checked.outgoing(self.bus))

    def feeders_whole_line_s(self) -> Amount:
        supplies = {
            part for each in self._supplies() for part, _ in own_zone(self.checked.study, each.relay).parts
        }
        others = (each for each in self.checked.outgoing(self.bus) if each.relay.element not in supplies)
        return self._longest_s(others, whole_line=True)

    def _supplies(self) -> list[StageRoles]:
        """The relays at the source ends of the lines that feed the bus."""
        study = self.checked.study
        return [
            self.checked.roles(relay)
            for bus in self.plant.section[self.bus]
            for relay in self.plant.reaching.get(bus, ())
            if isinstance(study.element[relay.element], Line)
            and relay.faces == "element"
            and self.plant.fed_behind(relay)
        ]

    def _reclosing_s(self, roles: StageRoles) -> float | None:
        placed = self.plant.at_breaker("reclosing", roles.relay)
        return need(placed.values.get("time_s"), placed.device.id, "time_s") if placed else None

    def supply_s(self) -> Amount:
        supplies = self._supplies() or [*map(self.checked.roles, self.plant.reaching.get(self.bus, ()))]
        found = []
        for roles in supplies:
            if (delay := self._longest_s([roles])) is not None:
                if self.values.get("waits_for_reclosing"):
                    delay += need(self._reclosing_s(roles), roles.id, "reclosing")
                found.append(delay)
        if not found:
            raise Lacking(Text.of("rules.no_supply", bus=self.bus))
        return max(found)

    def supply_reclosing_s(self) -> Amount:
        return min((s for s in map(self._reclosing_s, self._supplies()) if s is not None), default=None)

    def bare_reclosing_s(self) -> float | None:
        """Formula 13 without its margin, for which the standard has no figure."""
        # After a separation the far end is no line relay's to clear: LG10 and DG01 grade that time.
        if not self.checked.two_sided or self.values.get("after_separation"):
            return None
        far = [roles for end in self.checked.zone.ends for roles in self.checked.on_breaker(*end)]
        if (delay := self._longest_s(far, whole_line=True)) is None:
            raise Lacking(Text.of("rules.no_far_stage", line=self.checked.element.id))
        return delay + _DEAD_TIME_S - self.item("closing_time_s")

    def least_reclosing_s(self) -> Amount:
        return None if (bare := self.bare_reclosing_s()) is None else bare + self.checked.step_s

    def own_reclosing_s(self) -> Amount:
        return self._reclosing_s(self.checked)

    def _of_capacitors(self, item: str) -> list[float]:
        return [need(p.values.get(item), p.device.id, item) for p in self.plant.at_bus("capacitor", self.bus)]

    def capacitor_voltage_pu(self) -> Amount:
        return min(self._of_capacitors("undervoltage_pu"), default=None)

    def capacitor_time_s(self) -> Amount:
        return max(self._of_capacitors("undervoltage_time_s"), default=None)

    def bank_voltage_pu(self) -> Amount:
        return 1 - self.item("reactor_ratio")

    def _unbalance(self, arms: int, lost: int, share: int) -> float:
        """Table 7's common form 3x / (arms N (M - lost x) + share x), at the most failures allowed."""
        m, n = self.item("parallel_units"), self.item("series_groups")
        if m < 1 or arms * n * lost <= share:
            raise Lacking(Text.of("rules.no_bank", id=self.id))
        if self.values.get("fused"):
            exact = arms * n * m * (_OVERVOLTAGE - 1) / (_OVERVOLTAGE * (arms * n * lost - share))
            k = max(1, int(exact + 0.5))
            signal, divisor = 3 * k, arms * n * (m - lost * k) + share * k
        else:
            beta = self.item("failed_fraction")
            signal, divisor = 3 * beta, arms * n * (m * (1 - beta) + lost * beta) - share * beta
        if divisor <= 0:
            raise Lacking(Text.of("rules.no_bank", id=self.id))
        return signal / divisor

    def star_unbalance_v(self) -> Amount:
        share, rated = (
            self._unbalance(3, 1, 2),
            need(self.values.get("rated_phase_v"), self.id, "rated_phase_v"),
        )
        lacks = Text.of("rules.not_secondary_v", id=self.id, column="rated_phase_v", value=f"{rated:g}")
        if _COIL_LEAST_V <= rated <= MOST_SECONDARY_V:
            return share * rated
        return Ceiling(share * _COIL_MOST_V, Text.of("rules.coil_assumed", value=f"{rated:g}"), lacks)

    def bridge_unbalance_a(self) -> Amount:
        return self._unbalance(3, 2, 8) * self.item("parallel_units") * self.item("unit_rated_a")

    def neutral_unbalance_a(self) -> Amount:
        return self._unbalance(6, 1, 5) * self.item("parallel_units") * self.item("unit_rated_a")

    def waits_for_lines(self) -> bool:
        return "line_undervoltage_v" in self.values or not self.values.get("unearthed")

    def single_source(self) -> bool:
        return not self.checked.two_sided

    def parallel_two_sided(self) -> bool:
        return bool(self.checked.parallel_lines) and self.checked.two_sided
