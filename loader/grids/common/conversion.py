"""A `Grid` as a study."""

from collections import Counter
from dataclasses import replace
from typing import Literal, NamedTuple

from .... import model
from ....model import Options, Study
from ....wording import Text
from ...validation.usual_ranges import far_values
from ...values.units import exact
from . import notes, rows
from .checking import checked_copy, elements, label, nodes_of, two_levels
from .grid import Branch, Coupling, Grid, Node, Record, Source, Transformer
from .relays import propose_relays
from .reshaping import reshape
from .topology import Terminal, find_topology
from .vector_groups import Side, vector_groups

Ratios = Literal["bases", "rated"]


class Imported(NamedTuple):
    study: Study
    remarks: tuple[Text, ...]


def convert(grid: Grid, *, ratios: Ratios = "bases") -> Imported:
    """The grid itself is left as it is."""
    return _Conversion(checked_copy(grid), ratios).run()


class _Names:
    """Hands out ids. A repeated one is numbered, but never so that it takes the name of another record."""

    def __init__(self, wanted: set[str]) -> None:
        self._wanted, self._used = wanted, Counter[str]()

    def take(self, name: str) -> str:
        found = name = notes.plain(name) or "?"
        while self._used[found] or (found != name and found in self._wanted):
            self._used[name] += 1
            found = f"{name} ({self._used[name]})"
        self._used[found] += 1
        return found


class _Conversion:
    def __init__(self, grid: Grid, ratios: Ratios) -> None:
        self._grid = grid
        self._ratios: Ratios = ratios
        self._heirs = reshape(grid, rated=ratios == "rated")
        # Where a question goes if its record has no row.
        self._homes = {each.key: nodes_of(each)[0] for each in (*elements(grid), *grid.switches)}
        self._topology = topology = find_topology(grid)
        records = (*topology.buses.values(), *elements(grid), *topology.switches)
        self._names = _Names({notes.plain(label(each)) for each in records})
        self._buses = {key: self._bus(node) for key, node in topology.buses.items()}
        self._rows: dict[str, tuple[str, str]] = {}
        self._breakers: set[tuple[str, str]] = set()
        self._spare_buses: list[model.Bus] = []
        self._switches: list[model.Switch] = []

    def run(self) -> Imported:
        grid, topology = self._grid, self._topology
        lines = {each.key: self._line(each) for each in grid.branches if self._is_apart(each)}
        for switch in topology.switches:
            one, other = (self._buses[node].id for node in nodes_of(switch))
            name = self._id(switch, "switches")
            self._switches.append(model.Switch(id=name, from_bus=one, to_bus=other, closed=switch.closed))
        transformers = self._transformers([each.buses for each in (*lines.values(), *self._switches)])
        study = Study(
            name=grid.name,
            buses=(*self._buses.values(), *self._spare_buses),
            sources=tuple(map(self._source, grid.sources)),
            lines=tuple(lines.values()),
            couplings=tuple(rows.couplings(grid, lines)),
            transformers=transformers,
            earthing_transformers=tuple(
                model.EarthingTransformer(
                    **self._shunt(each, "earthing_transformers"), **rows.earthing_values(grid, each)
                )
                for each in grid.earth_paths
            ),
            switches=tuple(self._switches),
            options=Options(ratios=self._ratios),
        )
        couplers = {self._rows[key][1] for key in topology.couplers}
        proposed = propose_relays(study, self._breakers, couplers, everywhere=not grid.has_breakers)
        relays = tuple(replace(each, id=self._names.take(each.id)) for each in proposed)
        asked = (*notes.questions(grid, self._subject), *far_values(study))
        study = replace(study, relays=relays, questions=asked, warnings=notes.warnings(grid))
        return Imported(study, (*self._remarks(study), *grid.remarks, *notes.summary(grid, asked)))

    def _remarks(self, study: Study) -> list[Text]:
        counts = {name: len(getattr(study, name)) for name in ("buses", "lines", "transformers", "sources")}
        placed = "importing.relays_at_breakers" if self._grid.has_breakers else "importing.relays_at_ends"
        return [
            Text.of("importing.read", **counts),
            Text(f"importing.ratios_{self._ratios}"),
            Text.of(placed, count=len(study.relays)),
            *[Text("importing.no_source")] * (not any(each.in_service for each in study.sources)),
        ]

    def _id(self, record: Record, table: str) -> str:
        self._rows[record.key] = table, self._names.take(label(record))
        return self._rows[record.key][1]

    def _subject(self, about: Record | Coupling) -> tuple[str, str] | None:
        if isinstance(about, Coupling):
            table, name = self._rows.get(about.branch_a, ("", ""))
            return ("couplings", name) if table == "lines" else None
        key = isinstance(about, Node), about.key
        is_node, name = self._heirs.get(key, key)
        if not is_node and name in self._rows:
            return self._rows[name]
        bus = self._buses.get(self._topology.bus_of(name if is_node else self._homes.get(name, "")))
        return ("buses", bus.id) if bus else None

    def _bus(self, node: Node) -> model.Bus:
        load_mw = node.load_mw and max(node.load_mw, 0)
        if load_mw != node.load_mw:
            self._grid.leave_out(Text("importing.negative_load"), label(node), node.place)
        return model.Bus(
            id=self._names.take(label(node)),
            kv=rows.nominal_kv(node),
            base_kv=exact(node.base_kv),
            substation=notes.plain(node.substation) or None,
            region=notes.plain(node.area) or None,
            load_mw=exact(load_mw) if load_mw else None,
        )

    def _terminals(self, record: Branch | Transformer) -> list[Terminal]:
        return [self._topology.terminals[record.key, n] for n in range(len(nodes_of(record)))]

    def _is_apart(self, record: Branch | Transformer) -> bool:
        """Whether its ends are on different buses. If not, it carries no current between them."""
        apart = len({each.bus for each in self._terminals(record)}) > 1
        if not apart:
            self._grid.leave_out(Text("importing.bypassed"), label(record), record.place)
        return apart

    def _line(self, branch: Branch) -> model.Line:
        name, ends = self._id(branch, "lines"), self._terminals(branch)
        one, other = buses = [self._buses[each.bus] for each in ends]
        if (one.kv, one.base_kv) != (other.kv, other.base_kv):
            raise two_levels(branch, one.calculation_kv, other.calculation_kv)
        opened = []
        for node, end, bus in zip(nodes_of(branch), ends, buses, strict=True):
            opened += [bus.id] * (node in branch.open_at or not end.closed)
            self._breakers.update([(name, bus.id)] * end.breaker)
        return model.Line(
            id=name,
            from_bus=one.id,
            to_bus=other.id,
            in_service=branch.in_service and len(opened) < 2,
            open_at=opened[0] if branch.in_service and len(opened) == 1 else None,
            **rows.line_values(self._grid, branch, one.kv),
        )

    def _shunt(self, record: Record, table: str) -> rows.Values:
        end = self._topology.terminals[record.key, 0]
        bus, live = self._buses[end.bus].id, record.in_service and end.closed
        if end.breaker:
            self._grid.leave_out(Text("importing.end_breaker"), label(record), record.place)
        return {"id": self._id(record, table), "bus": bus, "in_service": live}

    def _source(self, source: Source) -> model.Source:
        base_kv = self._buses[self._topology.terminals[source.key, 0].bus].calculation_kv
        values = self._shunt(source, "sources") | rows.source_values(self._grid, source, base_kv)
        return model.Source(plant=notes.plain(source.plant) or None, **values)

    def _transformers(self, ties: list[tuple[str, ...]]) -> tuple[model.Transformer, ...]:
        made = [self._transformer(each) for each in self._grid.transformers if self._is_apart(each)]
        groups = vector_groups([sides for _, sides in made], ties)
        return tuple(
            model.Transformer(vector_group=group, **values)
            for (values, _), group in zip(made, groups, strict=True)
        )

    def _transformer(self, transformer: Transformer) -> tuple[rows.Values, list[Side]]:
        name, ends = self._id(transformer, "transformers"), self._terminals(transformer)
        nodes, windings = [self._topology.buses[each.bus] for each in ends], transformer.windings
        order = sorted(range(len(ends)), key=lambda n: (-rows.nominal_kv(nodes[n]), -nodes[n].base_kv))
        closed = [end.closed and winding.connected for end, winding in zip(ends, windings, strict=True)]
        live = transformer.in_service and any(closed)
        values = rows.transformer_values(self._grid, transformer, order, nodes, self._ratios == "rated")
        sides: list[Side] = []
        for side, n in zip(("hv", "lv") if len(order) == 2 else ("hv", "mv", "lv"), order, strict=True):
            bus = self._buses[ends[n].bus]
            repeated = any(each.bus == bus.id for each in sides)
            sides.append(Side(windings[n], bus.id, bus.kv))
            if repeated or (live and not closed[n]):
                bus = self._behind_switch(bus, f"{name} {side}", closed[n])
            values[f"{side}_bus"] = bus.id
            self._breakers.update([(name, bus.id)] * ends[n].breaker)
        return values | {"id": name, "in_service": live}, sides

    def _behind_switch(self, bus: model.Bus, name: str, closed: bool) -> model.Bus:
        """A bus for one winding alone. The others stay connected, and may still be a path to earth."""
        own = replace(bus, id=self._names.take(name), load_mw=None)
        self._spare_buses.append(own)
        switch = self._names.take(f"{name} Q")
        self._switches.append(model.Switch(id=switch, from_bus=bus.id, to_bus=own.id, closed=closed))
        return own
