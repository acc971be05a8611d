"""One device as the rules see it, and the amounts that its settings are compared with.

An amount is a method. It gives None where the rule does not apply, and raises `Lacking` for want of data.
"""

from collections.abc import Iterable
from math import sqrt

from ...model import Line, Transformer
from ...model.zones import own_zone
from ...wording import Text
from . import fault_locations, fault_quantities
from .checked_relay import CheckedRelay, Location
from .plant import HIGH_KV, Placed
from .readings import FaultQuantity, Reading, worst
from .stage_roles import StageRoles, longest_s

Amount = float | Reading | None
_SECONDARY_PHASE_V = 100 / sqrt(3)
_DEAD_TIME_S = 0.3  # formula 13
_OVERVOLTAGE = 1.1  # 7.2.18.5


class Lacking(Exception):
    def __init__(self, text: Text) -> None:
        self.text = text


def _need(value: float | None, subject: str, column: str) -> float:
    if value is None:
        raise Lacking(Text.of("rules.no_column", id=subject, column=column))
    return value


class CheckedDevice:
    """`checked` is the device's relay, or for a device at a bus any relay nearby."""

    def __init__(self, checked: CheckedRelay, placed: Placed) -> None:
        self.checked, self.id, self.bus, self.values = checked, placed.device.id, placed.bus, placed.values
        self.plant = checked.plant

    def item(self, name: str) -> float:
        return _need(self.values.get(name), self.id, name)

    def _at_end(self, quantity: FaultQuantity) -> Amount:
        return worst(self.checked.read(fault_locations.far_ends, quantity), least=quantity.least)

    def _at_bus(self, location: Location, quantity: FaultQuantity) -> Amount:
        return next(
            (each for each in self.checked.read(location, quantity) if each.target.spot.on == self.bus), None
        )

    @property
    def _any_fault(self) -> FaultQuantity:
        earthed = self.checked.study.bus[self.bus].kv > HIGH_KV or self.plant.is_earthed(self.bus)
        return fault_quantities.LEAST_ANY_FAULT_A if earthed else fault_quantities.LEAST_FAULT_A

    def end_phase_a(self) -> Amount:
        return self._at_end(fault_quantities.LEAST_PHASE_A)

    def end_earth_a(self) -> Amount:
        return (
            self._at_end(fault_quantities.LEAST_EARTH_A) if self.checked.zone.kind != "transformer" else None
        )

    def end_negative_a(self) -> Amount:
        return self._at_end(fault_quantities.LEAST_NEGATIVE_A)

    def end_fault_a(self) -> Amount:
        return self._at_end(self._any_fault)

    def end_voltage_pu(self) -> Amount:
        return self._at_end(fault_quantities.MOST_VOLTAGE_PU)

    def end_negative_v(self) -> Amount:
        reading = self._at_end(fault_quantities.LEAST_NEGATIVE_PU)
        return (
            reading._replace(value=reading.value * _SECONDARY_PHASE_V)
            if isinstance(reading, Reading)
            else None
        )

    def bus_fault_a(self) -> Amount:
        return self._at_bus(fault_locations.device_buses, self._any_fault)

    def bus_two_phase_a(self) -> Amount:
        return self._at_bus(fault_locations.device_buses, fault_quantities.LEAST_FAULT_A)

    def charging_phase_a(self) -> Amount:
        return self._at_bus(fault_locations.charging, fault_quantities.LEAST_FAULT_A)

    def charging_earth_a(self) -> Amount:
        return self._at_bus(fault_locations.charging, fault_quantities.LEAST_EARTH_FAULT_A)

    def displacement_v(self) -> Amount:
        return 100.0

    def _load_a(self, element: object) -> float | None:
        if isinstance(element, Transformer):
            kv = self.checked.study.bus[self.bus].calculation_kv
            return (element.max_load_mva or element.sn_mva) * 1000 / (sqrt(3) * kv)
        return _need(element.max_load_a, element.id, "max_load_a") if isinstance(element, Line) else None

    def load_a(self) -> Amount:
        return self._load_a(self.checked.element)

    def bus_load_a(self) -> Amount:
        loads = map(self._load_a, self.checked.study.elements_at[self.bus])
        return max((load for load in loads if load is not None), default=None)

    def thermal_limit_a(self) -> Amount:
        line = self.checked.element
        return _need(line.thermal_limit_a, line.id, "thermal_limit_a") if isinstance(line, Line) else None

    def line_compensation(self) -> Amount:
        if not isinstance(line := self.checked.element, Line):
            return None
        z1 = complex(line.r1_ohm, _need(line.x1_ohm, line.id, "x1_ohm"))
        return abs((complex(line.r0_ohm, _need(line.x0_ohm, line.id, "x0_ohm")) - z1) / (3 * z1))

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
        return self._longest_s(map(self.checked.roles, self.plant.relays_at.get(self.bus, ())))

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
        return _need(placed.values.get("time_s"), placed.device.id, "time_s") if placed else None

    def supply_s(self) -> Amount:
        supplies = self._supplies() or [*map(self.checked.roles, self.plant.reaching.get(self.bus, ()))]
        found = []
        for roles in supplies:
            if (delay := self._longest_s([roles])) is not None:
                if self.values.get("waits_for_reclosing"):
                    delay += _need(self._reclosing_s(roles), roles.id, "reclosing")
                found.append(delay)
        if not found:
            raise Lacking(Text.of("rules.no_supply", bus=self.bus))
        return max(found)

    def supply_reclosing_s(self) -> Amount:
        return min((s for s in map(self._reclosing_s, self._supplies()) if s is not None), default=None)

    def least_reclosing_s(self) -> Amount:
        if not self.checked.two_sided:
            return None
        far = [roles for end in self.checked.zone.ends for roles in self.checked.on_breaker(*end)]
        if (delay := self._longest_s(far, whole_line=True)) is None:
            raise Lacking(Text.of("rules.no_far_stage", line=self.checked.element.id))
        return delay + _DEAD_TIME_S + self.checked.step_s - self.item("closing_time_s")

    def own_reclosing_s(self) -> Amount:
        return self._reclosing_s(self.checked)

    def _of_capacitors(self, item: str) -> list[float]:
        return [
            _need(p.values.get(item), p.device.id, item) for p in self.plant.at_bus("capacitor", self.bus)
        ]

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
        return self._unbalance(3, 1, 2) * self.item("rated_phase_v")

    def bridge_unbalance_a(self) -> Amount:
        return self._unbalance(3, 2, 8) * self.item("parallel_units") * self.item("unit_rated_a")

    def neutral_unbalance_a(self) -> Amount:
        return self._unbalance(6, 1, 5) * self.item("parallel_units") * self.item("unit_rated_a")

    def single_source(self) -> bool:
        return not self.checked.two_sided

    def parallel_two_sided(self) -> bool:
        return bool(self.checked.parallel_lines) and self.checked.two_sided
