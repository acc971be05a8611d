"""Blank stages for a study's relays, by a scheme."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...model import EarthingTransformer, Line, Relay, Source, Stage, Study, Switch
from ...wording import Text
from ..grids.common.feeding import Feeding
from .earthing import Earthing
from .scheme_table import Fitting

_NAMED = 8
_BAYS = {Line: "line", Switch: "coupler", Source: "source", EarthingTransformer: "earthing_transformer"}


def counted(key: str, ids: Sequence[str]) -> list[Text]:
    """A remark with the number of these ids and the first few, unless there are none."""
    shown = (*ids[:_NAMED], *["…"] * (len(ids) > _NAMED))
    return [Text.of(key, count=len(ids), ids=shown)] if ids else []


def propose_stages(
    study: Study, scheme: Sequence[Fitting], *, all_relays: bool = False
) -> tuple[Study, tuple[Text, ...]]:
    """For the relays without stages, or with `all_relays` for each function that a relay lacks."""
    feeding, earthing = Feeding(study), Earthing(study)
    added: list[Stage] = []
    left: dict[str, list[str]] = {"unfed": [], "no_earth": [], "no_row": []}
    for relay in study.relays:
        given = {stage.function for stage in study.stages_of[relay.id]}
        if given and not all_relays:
            continue
        bay = _bay(study, relay)
        if not (feeding.forward(relay) or (bay == "coupler" and feeding.reverse(relay))):
            left["unfed"].append(relay.id)
            continue
        rows = [row for row in scheme if row.bay == bay and row.holds_at(study.bus[relay.bus].kv)]
        # Of two rows for one stage the later holds, so that an exception can follow its rule.
        stages = {s.key: s for row in rows for s in _stages(relay, row, feeding.reverse(relay))}
        wanted = [stage for stage in stages.values() if stage.function not in given]
        if any(stage.is_earth for stage in wanted) and not earthing.serves(relay):
            left["no_earth"].append(relay.id)
            wanted = [stage for stage in wanted if not stage.is_earth]
        if not (given or wanted):
            left["no_row"].append(relay.id)
        added += wanted
    counts = {"count": len(added), "relays": len({stage.relay for stage in added})}
    remarks = [Text.of("schemes.proposed", **counts) if added else Text("schemes.none_proposed")]
    remarks += counted("schemes.unit", [stage.relay for stage in added if stage.function == "unit"])
    remarks += (remark for entry, ids in left.items() for remark in counted(f"schemes.{entry}", ids))
    return replace(study, stages=(*study.stages, *added)), tuple(remarks)


def _bay(study: Study, relay: Relay) -> str:
    kind = _BAYS.get(type(study.element[relay.element]), "transformer")
    return "incomer" if relay.faces == "bus" and kind != "coupler" else kind


def _stages(relay: Relay, row: Fitting, fed_from_ahead: bool) -> Iterator[Stage]:
    if row.function == "unit":
        yield Stage(relay=relay.id, function="unit", stage=1, time_s=0.0, dependable=row.dependable)
        return
    directional = row.directional
    if directional is None and row.function.endswith("current"):
        directional = fed_from_ahead  # 7.2.11.2
    for number in row.stages:
        yield Stage(
            relay=relay.id, function=row.function, stage=number, directional=directional, pending=True
        )
