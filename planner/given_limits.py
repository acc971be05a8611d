"""The limits on delays that come from the grids above and below the study."""

from collections.abc import Sequence
from math import inf

from ..model import Line, Pair, Relay, Stage, Study, Transformer
from ..model.protection import stage_name
from ..model.zones import busbar, own_zone
from ..wording import Text


def given_ceiling(study: Study, stage: Stage) -> tuple[float, Text]:
    """A relay's own ceiling replaces that of its level. A stage's can only be lower."""
    relay = study.relay[stage.relay]
    if (time_s := relay.time_ceiling_s) is not None:
        limit = Text.of("planner.relay_ceiling", relay=relay.id, time_s=time_s)
    else:
        kv = study.bus[relay.bus].kv
        time_s = min((each.time_s for each in study.ceilings if each.kv == kv), default=inf)
        limit = Text.of("planner.level_ceiling", kv=kv, time_s=time_s)
    if (own_s := stage.time_ceiling_s) is not None and own_s < time_s:
        named = Text.of("planner.stage", relay=relay.id, stage=stage_name(stage.function, stage.stage))
        return own_s, Text.of("planner.relay_ceiling", relay=named, time_s=own_s)
    return time_s, limit


def given_floor_s(study: Study, stage: Stage) -> float | None:
    """The stage's own, or else its relay's, or else its level's."""
    relay = study.relay[stage.relay]
    level = (each.time_floor_s for each in study.ceilings if each.kv == study.bus[relay.bus].kv)
    return next((s for s in (stage.time_floor_s, relay.time_floor_s, *level) if s is not None), None)


def edge_relays(study: Study, pairs: Sequence[Pair]) -> set[str]:
    """Those that feed a bus with no outgoing relay in the study, so that what they wait for is unknown.

    A line's relay is not one of them: its line may well end at a load.
    """
    graded = {pair.backup for pair in pairs if _is_outgoing(study, study.relay[pair.primary])}
    fed = {relay.bus for relay in study.relays if _is_outgoing(study, relay)}
    guarded, found = {relay.bus for relay in study.relays}, set()
    for relay in study.relays:
        if relay.id in graded:
            continue
        zone = own_zone(study, relay)
        if zone.kind == "bus":
            beyond = fed
        elif zone.kind == "transformer" and _is_outgoing(study, relay):
            beyond = guarded
        else:
            continue
        if any(beyond.isdisjoint(busbar(study, bus)) for _, bus in zone.ends):
            found.add(relay.id)
    return found


def _is_outgoing(study: Study, relay: Relay) -> bool:
    element = study.element[relay.element]
    steps_down = isinstance(element, Transformer) and element.hv_bus == relay.bus
    return relay.faces == "element" and (steps_down or isinstance(element, Line))
