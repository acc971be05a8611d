"""Device rules that concern a scheme rather than a number."""

from ....model import Line, Source, Stage
from ....wording import Text
from ...rule_inputs import fault_locations, fault_quantities
from ...rule_inputs.bus_faults import backups_of_the_bus
from ...rule_inputs.checked_device import CheckedDevice
from ...rule_inputs.checked_relay import CheckedRelay
from ...rule_inputs.device_items import Lacking
from ...rule_inputs.outcome import Outcome, Outcomes
from ...rule_inputs.plant import Placed
from ...rule_inputs.readings import FaultQuantity, Reading, worst
from ...rule_inputs.stage_roles import PHASE, is_fast
from ..rule import MUST, SHOULD, blank_highest, lacks, rule

_BACKUP = 1.2  # the least that the standard asks of any backup


def _phase_stages(checked: CheckedRelay) -> list[Stage]:
    return [stage for stage in checked.breaker_stages if stage.function in PHASE]


_ANY_STAGE = fault_quantities.sensitivity("phase", _phase_stages)
_FAST_STAGE = fault_quantities.sensitivity(
    "phase", lambda checked: [*filter(is_fast, _phase_stages(checked))]
)
_ASKED_STAGES = fault_quantities.sensitivity("phase", lambda checked: ())


@rule("BB13", "5.2.5", MUST, "device.busbar")
def bus_has_a_backup(device: CheckedDevice) -> Outcomes:
    checked, buses = device.checked, device.plant.section[device.bus]
    relays = [checked.roles(relay) for bus in buses for relay in device.plant.reaching.get(bus, ())]
    answers = checked.ask(backups_of_the_bus, _ASKED_STAGES)
    readings = [reading for question, reading in answers if reading and question.target.spot.on in buses]
    good = [reading for reading in readings if reading.value >= _BACKUP]
    if best := max(good or readings, key=lambda reading: blank_highest(reading.value), default=None):
        names = (best.stage.relay,) if best.stage else ()
        yield Outcome("sensitivity", best.value, _BACKUP, reading=best, names=names, ours=True, firm=1)
    elif unset := [*checked.unset(relays)]:
        yield from unset
    elif not any(isinstance(element, Source) for bus in buses for element in checked.study.elements_at[bus]):
        yield Outcome(met=False)


def _sees_the_ends(reading: Reading | None) -> Outcomes:
    if reading:
        notes = (Text("rules.closed_on_to"),)
        yield Outcome("sensitivity", reading.value, 1, None, reading.stage, reading, notes=notes)


@rule("GE12", "5.5.4", MUST, "device.reclosing")
def trips_at_once_on_closing(device: CheckedDevice) -> Outcomes:
    checked, values = device.checked, device.values

    def least(quantity: FaultQuantity) -> Reading | None:
        return worst(checked.read(fault_locations.closed_on_to, quantity), least=True)

    if any(stage.function == "unit" for stage in checked.breaker_stages):
        yield Outcome()
    elif (fast := least(_FAST_STAGE)) and fast.value >= 1 and not fast.gap:
        yield from _sees_the_ends(fast)
    elif not (values.get("accelerated", "acceleration_a" in values) or values.get("pre_accelerated")):
        yield Outcome(met=False) if "accelerated" in values else lacks(device.id, "accelerated")
    elif "acceleration_a" in values:
        try:
            pickup_a, reading = device.item("acceleration_a"), least(fault_quantities.LEAST_PHASE_A)
            yield from _sees_the_ends(reading and reading._replace(value=reading.value / pickup_a))
        except Lacking as lacking:
            yield Outcome(missing=(lacking.text,))
    elif _phase_stages(checked):
        yield from _sees_the_ends(least(_ANY_STAGE))
    else:
        yield lacks(device.id, "acceleration_a")


def _reclosing_ends(device: CheckedDevice) -> list[Placed]:
    """The devices at the live ends of a line between two sources, unless it recloses after separation."""
    checked, plant = device.checked, device.plant
    if not (checked.on_line and checked.element.id in plant.swinging):
        return []
    relays = [checked.relay, *(checked.study.relay[name] for name in checked.zone.far_relays)]
    ends = [plant.at_breaker("reclosing", relay) for relay in relays if relay.element in plant.swinging]
    found = sorted((placed for placed in ends if placed), key=lambda placed: placed.device.id)
    return [] if any(placed.values.get("after_separation") for placed in found) else found


def _with(ends: list[Placed], item: str) -> list[str]:
    return [placed.device.id for placed in ends if placed.values.get(item)]


def _checks_synchronism(ends: list[Placed]) -> bool:
    dead, synchronism = _with(ends, "dead_line_check"), _with(ends, "synchronism_check")
    if len(ends) == 1:
        # An end that recloses alone, and only on a dead line, cannot close out of step.
        return bool(dead or synchronism)
    # The one end that closes first, on a dead line, does not guard the end that follows it.
    return any([name] != dead for name in synchronism)


@rule("AR06", "7.2.7.5", MUST, "device.reclosing")
def one_end_checks_synchronism(device: CheckedDevice) -> Outcomes:
    if (ends := _reclosing_ends(device)) and ends[0].device.id == device.id:
        yield Outcome(met=_checks_synchronism(ends), names=tuple(placed.device.id for placed in ends))


@rule("AR13", "7.2.7.4", MUST, "device.reclosing")
def one_end_checks_for_a_dead_line(device: CheckedDevice) -> Outcomes:
    ends = _reclosing_ends(device)
    if len(ends) > 1 and ends[0].device.id == device.id:
        count = len(_with(ends, "dead_line_check"))
        if count or _checks_synchronism(ends):  # a line with no check at all is AR06's
            yield Outcome("dead_line_ends", count, 1, 1, names=tuple(placed.device.id for placed in ends))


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


@rule("AR12", "7.2.7.4", MUST, "device.reclosing")
def dead_line_end_checks_synchronism_too(device: CheckedDevice) -> Outcomes:
    ends = _reclosing_ends(device)
    # A generator's tie recloses on a dead line once the generator has separated (7.2.20.3 b).
    tie = device.plant.at_breaker("distributed_generation", device.checked.relay)
    if _with(ends, "dead_line_check") == [device.id] and not tie:
        yield Outcome(met=bool(device.values.get("synchronism_check")))


@rule("DG04", "7.2.20.2", MUST, "device.distributed_generation")
def tie_has_three_stages(device: CheckedDevice) -> Outcomes:
    functions = [stage.function for stage in device.checked.breaker_stages]
    yield Outcome("phase_stages", max(functions.count("phase_current"), functions.count("phase_distance")), 3)


@rule("DG05", "7.2.20.2", SHOULD, "device.distributed_generation")
def tie_recloses_on_a_dead_line(device: CheckedDevice) -> Outcomes:
    if placed := device.plant.at_breaker("reclosing", device.checked.relay):
        yield Outcome(met=bool(placed.values.get("dead_line_check")))
