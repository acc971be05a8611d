"""Buses that the grid no longer reaches, and whether the local plants that they are left to carry them."""

from collections.abc import Collection
from math import fsum

from ...model import Source, Study
from ...model.network import joined_buses


def has_local_plants(study: Study) -> bool:
    """In a study without a grid source, the generators are the grid."""
    return {"grid", "generator"} <= {source.kind for source in study.sources if source.in_service}


def left_to_plants(study: Study, opened: Collection[tuple[str, str]], buses: Collection[str]) -> set[str]:
    """Of these buses without the grid, those of islands that their plants are not known to carry."""
    found, carried = set[str](), set[str]()
    for bus in buses:
        if bus not in found and bus not in carried:
            island, plants = _island(study, opened, bus)
            (carried if _may_carry(study, island, plants) else found).update(island)
    return found.intersection(buses)


def _island(study: Study, opened: Collection[tuple[str, str]], start: str) -> tuple[list[str], list[Source]]:
    """The buses tied to this one, with their generators."""
    queue, seen, plants = [start], {start}, list[Source]()
    for bus in queue:
        for element in study.elements_at[bus]:
            if (element.id, bus) in opened:
                continue
            if isinstance(element, Source) and element.kind == "generator":
                plants.append(element)
            queue += (onward := {b for b in joined_buses(element) if (element.id, b) not in opened} - seen)
            seen |= onward
    return queue, plants


def _may_carry(study: Study, island: list[str], plants: list[Source]) -> bool:
    """Where a load is at stake, a plant without a rating gets the benefit of the doubt."""
    loads_mw = [load for bus in island if (load := study.bus[bus].load_mw) is not None]
    return bool(loads_mw) and fsum(loads_mw) <= fsum(plant.sn_mva or float("inf") for plant in plants)
