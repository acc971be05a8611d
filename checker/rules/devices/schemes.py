"""Device rules that concern a scheme rather than a number."""

from ....model import Line, Source
from ...rule_inputs.checked_device import CheckedDevice
from ...rule_inputs.outcome import Outcome, Outcomes
from ..rule import MUST, SHOULD, lacks, rule


@rule("BB13", "5.2.5", MUST, "device.busbar")
def bus_has_a_backup(device: CheckedDevice) -> Outcomes:
    checked, buses = device.checked, device.plant.section[device.bus]
    relays = [checked.roles(relay) for bus in buses for relay in device.plant.reaching.get(bus, ())]
    if any(roles.delayed(function) for roles in relays for function in roles.functions - {"unit"}):
        yield Outcome()
    elif not any(isinstance(element, Source) for bus in buses for element in checked.study.elements_at[bus]):
        yield Outcome(met=False)


@rule("GE12", "5.5.4", MUST, "device.reclosing")
def trips_at_once_on_closing(device: CheckedDevice) -> Outcomes:
    values = device.values
    if any(values.get(item) for item in ("accelerated", "pre_accelerated", "acceleration_a")) or any(
        stage.function == "unit" for stage in device.checked.breaker_stages
    ):
        yield Outcome()
    else:
        yield Outcome(met=False) if "accelerated" in values else lacks(device.id, "accelerated")


@rule("AR06", "7.2.7.5", MUST, "device.reclosing")
def one_end_checks_synchronism(device: CheckedDevice) -> Outcomes:
    checked = device.checked
    if checked.on_line and checked.element.id in device.plant.swinging:
        far = [
            device.plant.at_breaker("reclosing", checked.study.relay[name])
            for name in checked.zone.far_relays
        ]
        ends = [device.values, *(placed.values for placed in far if placed)]
        checked = any(end.get("synchronism_check") or end.get("after_separation") for end in ends)
        # An end that recloses alone, and only on a dead line, cannot close out of step.
        yield Outcome(met=checked or (len(ends) == 1 and bool(device.values.get("dead_line_check"))))


@rule("AR08", "7.2.7.6", SHOULD, "device.reclosing")
def cables_do_not_reclose(device: CheckedDevice) -> Outcomes:
    checked = device.checked
    if checked.on_line:
        parts = (checked.study.element[name] for name, _ in checked.zone.parts)
        yield Outcome(met=any(isinstance(part, Line) and part.kind != "cable" for part in parts))


@rule("AR09", "7.2.7.3", SHOULD, "device.reclosing")
def recloses_in_sequence(device: CheckedDevice) -> Outcomes:
    if device.values.get("pre_accelerated"):
        yield Outcome(met=bool(device.values.get("sequential")))


@rule("AR12", "7.2.7.4", SHOULD, "device.reclosing")
def dead_line_end_checks_synchronism_too(device: CheckedDevice) -> Outcomes:
    values = device.values
    two_sources = device.checked.element.id in device.plant.swinging
    if two_sources and values.get("dead_line_check") and not values.get("after_separation"):
        yield Outcome(met=bool(values.get("synchronism_check")))


@rule("DG04", "7.2.20.2", MUST, "device.distributed_generation")
def tie_has_three_stages(device: CheckedDevice) -> Outcomes:
    functions = [stage.function for stage in device.checked.breaker_stages]
    yield Outcome("phase_stages", max(functions.count("phase_current"), functions.count("phase_distance")), 3)


@rule("DG05", "7.2.20.2", SHOULD, "device.distributed_generation")
def tie_recloses_on_a_dead_line(device: CheckedDevice) -> Outcomes:
    if placed := device.plant.at_breaker("reclosing", device.checked.relay):
        yield Outcome(met=bool(placed.values.get("dead_line_check")))
