"""A plan as plain data, so that minutes of solving outlast a reload and a restart."""

import json
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ...model import StageKey
from ...queries.store.documents import from_json, packed, unpacked

if TYPE_CHECKING:
    from ...planner import Calculation, Plan


def plan_record(plan: "Plan") -> dict[str, Any]:
    return {"kind": type(plan).__name__, "packed": packed(plan)}


def recorded_plan(record: dict[str, Any]) -> "Plan":
    """Raises `InputError` if the record is damaged, or of another release."""
    from ...planner import Change, Plan, Proposal, Repair
    from ...planner.plugs.proposal import PlugProposal

    kinds = {each.__name__: each for each in (Plan, Repair, Proposal, PlugProposal)}
    plan = unpacked(kinds.get(record["kind"], Plan), record["packed"])
    # The store's reader does not look inside a named tuple.
    if isinstance(plan, Repair) and (back := plan.back):
        steps = tuple(from_json(Change, json.dumps(each)) for each in back.changes)
        plan = replace(plan, back=back._replace(changes=steps, unsafe_steps=tuple(back.unsafe_steps)))
    if isinstance(plan, Proposal):
        plan = replace(plan, calculations=tuple(map(_with_stage_keys, plan.calculations)))
    return plan


def _with_stage_keys(calculation: "Calculation") -> "Calculation":
    candidates = (
        replace(each, rests_on=tuple(g._replace(stage=StageKey(*g.stage)) for g in each.rests_on))
        for each in calculation.candidates
    )
    return replace(calculation, candidates=tuple(candidates))
