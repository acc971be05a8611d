"""The neutral that moves to a sister transformer (7.1.3 e)."""

from collections import defaultdict
from dataclasses import replace
from itertools import chain

from ...model import Study, Transformer

# From here up a station keeps a neutral solidly earthed.
_SOLID_KV = 66


def _stars(study: Study, transformer: Transformer, *, earthed: bool) -> set[float]:
    """The voltages of its star windings that are, or are not, earthed. An autotransformer's never move."""
    windings = transformer.windings
    if not earthed and (transformer.auto or windings[1].auto):
        return set()
    sides = zip(transformer.buses, windings, strict=True)
    found = {study.bus[bus].kv for bus, each in sides if each.connection == "y" and each.earthed == earthed}
    return {kv for kv in found if kv >= _SOLID_KV}


class _Stations:
    """The switches and transformers at each bus, in service or not, and the transformers of each station."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._across: dict[str, set[str]] = defaultdict(set)
        self._at: dict[str, list[Transformer]] = defaultdict(list)
        self._named: dict[str | None, list[Transformer]] = defaultdict(list)
        for switch in study.switches:
            for bus in switch.buses:
                self._across[bus].update(switch.buses)
        for transformer in study.transformers:
            for bus in transformer.buses:
                self._at[bus].append(transformer)
            if name := study.bus[transformer.hv_bus].substation:
                self._named[name].append(transformer)

    def sisters(self, transformer: Transformer) -> list[Transformer]:
        """The others of its station: on one of its buses, across a switch from one, or named with it."""
        bus, buses = self._study.bus, [*transformer.buses]
        for each in buses:
            buses += self._across[each].difference(buses)
        high = bus[transformer.hv_bus]
        near = {t.id: t for t in chain(self._named[high.substation], *(self._at[each] for each in buses))}
        others = (near[name] for name in sorted(near) if name != transformer.id)
        return [other for other in others if bus[other.hv_bus].kv == high.kv]


def moving_neutrals(study: Study) -> dict[str, str]:
    """For a station's only earthed transformer, the sister that is earthed in its place."""
    earthed = [t for t in study.transformers if t.in_service and _stars(study, t, earthed=True)]
    spare = any(t.in_service and _stars(study, t, earthed=False) for t in study.transformers)
    found, stations = {}, _Stations(study)
    for transformer in earthed if spare else ():
        sisters = [each for each in stations.sisters(transformer) if each.in_service]
        lost = _stars(study, transformer, earthed=True).difference(
            *(_stars(study, each, earthed=True) for each in sisters)
        )
        if able := [each for each in sisters if lost & _stars(study, each, earthed=False)]:
            found[transformer.id] = able[0].id
    return found


def with_neutral(study: Study, transformer: Transformer) -> Transformer:
    """Earthed on the sides on which a sister is, else on all of 66 kV or more, else on its high side."""
    free = _stars(study, transformer, earthed=False)
    sisters = _Stations(study).sisters(transformer)
    alike = free & {kv for each in sisters for kv in _stars(study, each, earthed=True)}
    sides = alike or free or {study.bus[transformer.hv_bus].kv}
    group = ""
    for bus, winding in zip(transformer.buses, transformer.windings, strict=True):
        earthed = winding.earthed or (winding.connection != "d" and study.bus[bus].kv in sides)
        letters = "a" if winding.auto else winding.connection + "n" * earthed
        group += f"{letters}{winding.clock}" if group else letters.upper()
    return replace(transformer, vector_group=group)
