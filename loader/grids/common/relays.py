"""Relays are proposed where there is a breaker, or is likely to be one, and a source can feed it."""

from collections.abc import Collection, Iterator

from ....model import Line, Relay, Study, Switch, Transformer
from ....model.network import SIGNED_KINDS
from .feeding import Feeding


def propose_relays(
    study: Study, breakers: Collection[tuple[str, str]], couplers: Collection[str], *, everywhere: bool
) -> Iterator[Relay]:
    """`breakers` are (element, bus). With `everywhere`, every line end and transformer side counts as one."""
    feeding = Feeding(study)
    for element in (*study.lines, *study.transformers, *study.switches):
        buses = [bus for bus in element.buses if study.bus[bus].in_scope]
        if isinstance(element, Switch):
            fed = [bus for bus in buses if element.id in couplers and feeding.from_bus(element.id, bus)]
            yield from (Relay(id=f"{element.id}@{bus}", bus=bus, element=element.id) for bus in fed[:1])
            continue
        likely = everywhere and not (isinstance(element, Line) and element.kind in SIGNED_KINDS)
        for bus in (each for each in buses if likely or (element.id, each) in breakers):
            name, behind = f"{element.id}@{bus}", feeding.from_bus(element.id, bus)
            if (
                isinstance(element, Transformer)
                and feeding.from_element(element.id, bus)
                and (not behind or (bus != element.hv_bus and _has_feeders(study, bus)))
            ):
                yield Relay(id=name, bus=bus, element=element.id, faces="bus")
            elif behind:
                yield Relay(id=name, bus=bus, element=element.id)


def _has_feeders(study: Study, bus: str) -> bool:
    """A lower side backs up what leaves its bus. At a generator's bus nothing does."""
    return any(isinstance(each, Line | Switch) for each in study.elements_at[bus]) or not any(
        each.buses == (bus,) for each in study.elements_at[bus]
    )
