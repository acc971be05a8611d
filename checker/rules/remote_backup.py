"""Remote backup (5.2.2, 5.4.1), where no rule of a line's function measures it."""

from dataclasses import replace

from ...model import Source, Stage, Switch
from ...model.zones import own_zone
from ...wording import Text
from ..rule_inputs import backups, fault_locations
from ..rule_inputs.backups import REMOTE, Backup
from ..rule_inputs.checked_relay import CheckedRelay, Question
from ..rule_inputs.outcome import Outcome, Outcomes
from ..rule_inputs.readings import Reading, worst
from ..rule_inputs.stage_roles import EARTH, PHASE
from .rule import MUST, SHOULD, rule, senses, settings, with_our_margin


def backs_up(checked: CheckedRelay, backup: Backup) -> Outcomes:
    """The least sensitivity, and every element that is not seen well enough."""
    return _outcomes(readings) if (readings := backup.readings(checked)) else ()


def _outcomes(readings: list[Reading]) -> Outcomes:
    names = tuple(dict.fromkeys(each.target.spot.on for each in readings if each.value < REMOTE))
    outcomes = senses(readings, REMOTE)
    return (outcome._replace(names=names) for outcome in outcomes) if names else outcomes


def _last_stages(checked: CheckedRelay, family: tuple[str, ...]) -> list[Stage]:
    """Those of the breaker, for the first relay on it that has any."""
    if not checked.scopes or not any(map(checked.last, family)):
        return []
    mates = checked.on_breaker(checked.element.id, checked.relay.bus)
    stages = [s for m in mates if m.relay.faces == checked.relay.faces for f in family for s in m.last(f)]
    return stages if stages[0].relay == checked.id else []


class _Family:
    """The last stages for phase faults, or for earth faults, against the ends of the next equipment."""

    def __init__(self, family: tuple[str, ...]) -> None:
        self._family, self._earth = family, family is EARTH
        sees = backups.SEES_EARTH if self._earth else backups.SEES_PHASE
        self._as_set = backups.backup_by(self._questions, sees)
        self._released = backups.backup_by(self._without_voltage, sees)

    def _primaries(self, checked: CheckedRelay) -> list[str]:
        plant = checked.plant
        names = list(plant.primaries.get(checked.id, ()))
        if checked.on_line:
            # At its own voltage, the rules of the line's functions measure this.
            function_has_rule = any(f in checked.scopes and checked.last(f) for f in self._family)
            beyond = (
                name for name in names if checked.study.relay[name].bus not in plant.island[checked.relay.bus]
            )
            return list(beyond) if function_has_rule else names
        mates = checked.on_breaker(checked.element.id, checked.relay.bus)
        looks_back = self._earth and not any(m.relay.faces == "bus" and m.of(*EARTH) for m in mates)
        if looks_back or isinstance(checked.element, Switch):
            names += plant.behind.get(checked.id, ())
        if isinstance(checked.element, Switch):
            island = plant.island[checked.relay.bus]
            return [name for name in names if checked.study.relay[name].bus in island]
        return names

    def _questions(self, checked: CheckedRelay) -> list[Question]:
        stages, plant, found = _last_stages(checked, self._family), checked.plant, {}
        for name in self._primaries(checked) if stages else ():
            primary = checked.study.relay[name]
            kind = own_zone(checked.study, primary).kind
            if self._earth:
                same = plant.island[primary.bus] is plant.island[checked.relay.bus]
                wanted = kind == "line" and same and plant.is_earthed(primary.bus)
            else:
                steps_down = (
                    kind == "transformer" and primary.bus == checked.study.element[primary.element].buses[0]
                )
                wanted = kind == "line" or (steps_down and not checked.on_line)
            for target in fault_locations.ends_of(checked, primary, earth=self._earth) if wanted else ():
                found.setdefault(target.spot, backups.question(checked, checked.id, target, stages))
        return list(found.values())

    def _without_voltage(self, checked: CheckedRelay) -> list[Question]:
        stages = _last_stages(checked, self._family)
        if not any(stage.undervoltage_pu or stage.negative_voltage_pu for stage in stages):
            return []
        bare = [replace(stage, undervoltage_pu=None, negative_voltage_pu=None) for stage in stages]
        return [each._replace(stages=bare) for each in self._questions(checked)]

    def outcomes(self, checked: CheckedRelay) -> Outcomes:
        """A current element that falls short is the first thing to mend, so its figure goes before a 0."""
        as_set, released = self._as_set.readings(checked), self._released.readings(checked)
        if not (as_set or released):
            return ()
        by_current, held = worst(released, least=True), worst(as_set, least=True)
        if by_current and by_current.value < REMOTE:
            return _outcomes(released)
        notes = (Text("rules.not_released"),) if by_current and held and held.value < REMOTE else ()
        return (outcome._replace(notes=notes) for outcome in _outcomes(as_set))


_FAMILIES = _Family(PHASE), _Family(EARTH)


@rule("GE04", "5.2.2", SHOULD, "relay")
def remote_backup(checked: CheckedRelay) -> Outcomes:
    yield from _lacks_a_backup(checked)
    for family in _FAMILIES:
        yield from (outcome._replace(clause="5.4.1") for outcome in family.outcomes(checked))


def _lacks_a_backup(checked: CheckedRelay) -> Outcomes:
    """That a backup is there proves nothing: it passes or fails by its own sensitivity."""
    plant, relay = checked.plant, checked.relay
    if not (checked.stages and checked.leads_breaker):
        return
    if plant.at_breaker("breaker_failure", relay):
        yield Outcome()
        return
    upstream = [checked.roles(name) for name in plant.backups.get(checked.id, ())]
    # Stage I does not reach this far, and an earth stage sees no phase fault.
    functions = PHASE + EARTH if checked.functions <= {*EARTH} else PHASE
    if any(backup.delayed(function) for backup in upstream for function in functions):
        return
    # What backs up a relay next to a source lies outside the study.
    behind = checked.element.buses if relay.faces == "bus" else plant.section[relay.bus]
    outside = any(isinstance(e, Source) for bus in behind for e in checked.study.elements_at[bus])
    if not outside and plant.fed_behind(relay):
        yield from list(checked.unset(upstream)) or [Outcome(met=False)]


def _coupler_buses(checked: CheckedRelay) -> list[Question]:
    stages = checked.of(*PHASE)
    if not (isinstance(checked.element, Switch) and checked.element.in_service and stages):
        return []
    faced = checked.zone.ends[0][1]
    buses = [faced] if all(stage.is_directional for stage in stages) else checked.element.buses
    return [
        backups.question(checked, checked.id, fault_locations.on_bus(checked, bus), stages) for bus in buses
    ]


@rule("GE20", "5.4.1", MUST, "relay", heeds=settings(*PHASE))
def coupler_sees_its_buses(checked: CheckedRelay) -> Outcomes:
    readings = [reading for _, reading in checked.ask(_coupler_buses, backups.SEES_PHASE) if reading]
    return map(with_our_margin, senses(readings, 1.5))
