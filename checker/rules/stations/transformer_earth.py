"""Transformers' earth current stages (7.2.14)."""

from math import inf

from ....model import Stage, Transformer
from ...relays.transformer_clauses import earth_clause
from ...rule_inputs import fault_locations, fault_quantities
from ...rule_inputs.checked_relay import CheckedRelay
from ...rule_inputs.outcome import Outcome, Outcomes
from ...rule_inputs.plant import HIGH_KV
from ...rule_inputs.stage_roles import PHASE, StageRoles
from ..rule import MUST, NO_VALUE, delays, rule, senses, settings

_EARTH = "earth_current"


def _earthed_buses(transformer: Transformer) -> list[str]:
    return [
        bus for bus, winding in zip(transformer.buses, transformer.windings, strict=True) if winding.earthed
    ]


def _mates(checked: CheckedRelay) -> list[StageRoles]:
    return checked.on_breaker(checked.element.id, checked.relay.bus)


@rule("TR06", "7.2.14.1", MUST, "transformer", heeds=NO_VALUE)
def lone_neutral_has_no_direction(checked: CheckedRelay) -> Outcomes:
    if _earthed_buses(checked.transformer) == [checked.relay.bus] == [checked.transformer.hv_bus]:
        yield from (Outcome(met=not stage.is_directional, stage=stage) for stage in checked.of(_EARTH))


def ends_without_direction(checked: CheckedRelay, function: str) -> Outcomes:
    """The slowest last stage on the breaker, whichever way its relay faces. The finding is that relay's."""
    if checked.last(function):
        stages = [stage for mate in _mates(checked) for stage in mate.last(function)]
        stage = max(stages, key=lambda s: (inf if s.time_s is None else s.time_s, not s.is_directional))
        if stage.relay == checked.id:
            yield Outcome(met=not stage.is_directional, stage=stage)


@rule("TR07", "7.2.14.7", MUST, "transformer", heeds=delays(_EARTH))
def last_earth_stage_has_no_direction(checked: CheckedRelay) -> Outcomes:
    earthed = _earthed_buses(checked.transformer)
    return (
        ends_without_direction(checked, _EARTH) if len(earthed) > 1 and checked.relay.bus in earthed else ()
    )


def _first_toward_bus(roles: StageRoles) -> list[Stage]:
    return [s for s in roles.of(_EARTH) if roles.relay.faces == "bus" or not s.is_directional][:1]


def _stage_one(checked: CheckedRelay) -> list[Stage]:
    """The first that can see the bus. A relay that looks only inward leaves it to another on its breaker."""
    if "transformer" not in checked.scopes or not checked.of(_EARTH):
        return []
    if any(map(_first_toward_bus, _mates(checked))):
        return _first_toward_bus(checked)
    return checked.of(_EARTH)[:1]


_STAGE_ONE = fault_quantities.sensitivity(_EARTH, _stage_one, fed=False)


def _backup_relay(checked: CheckedRelay) -> StageRoles | None:
    """The relay on the breaker that an earth stage would belong to: never a busbar protection."""
    mates = [m for m in _mates(checked) if m.of(*PHASE) or (m.stages and m.relay.faces == "element")]
    return min(mates, key=lambda mate: (not mate.of(*PHASE), mate.id), default=None)


@rule("TR08", "7.2.14.5", MUST, "transformer", heeds=settings(_EARTH))
def earth_stage_sees_its_bus(checked: CheckedRelay) -> Outcomes:
    earthed = _earthed_buses(checked.transformer)
    if checked.relay.bus not in earthed:
        return
    if checked.of(_EARTH):
        clause = earth_clause(checked.transformer)
        outcomes = senses(checked.read(fault_locations.own_bus, _STAGE_ONE), 1.5)
        yield from (outcome._replace(clause=clause) for outcome in outcomes)
    elif checked.kv >= HIGH_KV and not any(mate.of(_EARTH) for mate in _mates(checked)):
        owner = _backup_relay(checked)
        if owner and owner.id == checked.id:
            yield checked.without(_EARTH)
