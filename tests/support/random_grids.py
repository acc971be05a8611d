"""Seeded random grids with every kind of plant, and faults on them."""

import random
from dataclasses import replace

from relaygraph.model import (
    Bus,
    Coupling,
    EarthingTransformer,
    Fault,
    Line,
    Mode,
    Relay,
    Source,
    Study,
    Switch,
    Transformer,
)
from relaygraph.model.records import FAULT_TYPES

TWO_WINDINGS = (
    "Yd11",
    "YNd11",
    "YNd1",
    "YNd5",
    "Dyn11",
    "Dyn5",
    "Dy7",
    "YNyn0",
    "YNyn6",
    "YNy0",
    "Dd2",
    "Yy0",
)
THREE_WINDINGS = ("YNyn0d11", "YNy0d11", "Yyn0d1", "Yy0d11", "YNyn4d5", "YNyn6d11", "YNd11d11", "YNyn10yn2")


class _Maker:
    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.tables = {name: [] for name in ("buses", "sources", "lines", "couplings", "transformers")}
        self.tables |= {"earthing_transformers": [], "switches": [], "relays": []}

    def chance(self, share):
        return self.rng.random() < share

    def number(self, low, high):
        return round(self.rng.uniform(low, high), 3)

    def bus(self, kv):
        self.tables["buses"].append(Bus(id=f"B{len(self.tables['buses'])}", kv=kv))
        return self.tables["buses"][-1].id

    def relay(self, element, bus, faces="element"):
        self.tables["relays"].append(Relay(id=f"{element}-{bus}", bus=bus, element=element, faces=faces))

    def line(self, start, end, km, relays):
        for bus in relays:
            self.relay(f"L{len(self.tables['lines'])}", bus)
        if self.chance(0.4):
            start, end = end, start
        line = Line(
            id=f"L{len(self.tables['lines'])}",
            from_bus=start,
            to_bus=end,
            length_km=km,
            r1_ohm=km * self.number(0.08, 0.2),
            x1_ohm=km * 0.4,
            r0_ohm=km * self.number(0.25, 0.4),
            x0_ohm=km * self.number(1.1, 1.4),
        )
        self.tables["lines"].append(line)
        return line

    def source(self, bus, ohm, earthed):
        x1, x0 = ohm * self.number(0.7, 1.5), ohm * self.number(0.8, 2)
        zero = {"x0_ohm": x0, "r0_ohm": x0 * 0.08, "weak_x0_ohm": x0 * self.number(1, 2)} if earthed else {}
        name = f"S{len(self.tables['sources'])}"
        weak = x1 * self.number(1.2, 2.2)
        self.tables["sources"].append(
            Source(id=name, bus=bus, x1_ohm=x1, r1_ohm=x1 / 20, weak_x1_ohm=weak, **zero)
        )

    def transformer(self, buses, group, mva, *, auto=False):
        name = f"T{len(self.tables['transformers'])}"
        values = {"uk_hl_pct": self.number(9, 12), "ur_hl_pct": self.number(0, 0.6)}
        if len(buses) == 3:
            values = {"uk_hm_pct": self.number(10, 11), "uk_ml_pct": self.number(6, 8), "mv_bus": buses[1]}
            values["uk_hl_pct"] = self.number(16, 19)
        unit = Transformer(
            id=name, hv_bus=buses[0], lv_bus=buses[-1], sn_mva=mva, vector_group=group, auto=auto, **values
        )
        sides = ("hv", "mv", "lv") if len(buses) == 3 else ("hv", "lv")
        for side, winding in zip(sides[: 1 if auto else 3], unit.windings, strict=False):
            if winding.earthed and self.chance(0.4):
                unit = replace(
                    unit, **{f"{side}_rn_ohm": self.number(0, 8), f"{side}_xn_ohm": self.number(0, 5)}
                )
        self.tables["transformers"].append(unit)
        return name

    def couple(self, a, b, sign, *, whole):
        stretch = {}
        if not whole:
            stretch = {"start_a": self.number(0, 0.4), "end_a": self.number(0.6, 1)}
            stretch |= {"start_b": self.number(0, 0.4), "end_b": self.number(0.6, 1)}
        x = sign * min(a.x0_ohm, b.x0_ohm) * (self.number(0.3, 0.6) if whole else self.number(0.05, 0.15))
        self.tables["couplings"].append(
            Coupling(line_a=a.id, line_b=b.id, x0m_ohm=x, r0m_ohm=x / 5, same_tower=whole, **stretch)
        )

    def mesh(self, size):
        """A ring with a double circuit, a tee and a coupler. Returns its buses and its uncoupled lines."""
        buses = [self.bus(110) for _ in range(size)]
        lines = [
            self.line(a, b, self.number(8, 45), (a, b))
            for a, b in zip(buses, buses[1:] + buses[: self.chance(0.8)], strict=False)
        ]
        if self.chance(0.8):
            first = lines.pop(0)
            second = self.line(*first.buses, first.length_km, first.buses)
            self.couple(first, second, 1 if first.buses == second.buses else -1, whole=self.chance(0.6))
        if self.chance(0.6):
            tee, spur = self.bus(110), self.bus(110)
            for end in (*self.rng.sample(buses, 2), spur):
                lines.append(self.line(end, tee, self.number(5, 20), (end,) if end != spur else ()))
            buses.append(spur)
        if self.chance(0.5):
            name, near, far = "K0", self.rng.choice(buses), self.bus(110)
            self.tables["switches"].append(Switch(id=name, from_bus=near, to_bus=far))
            if self.chance(0.5):
                self.relay(name, near)
            other = self.rng.choice([bus for bus in buses[:size] if bus != near])
            lines.append(self.line(far, other, self.number(8, 30), (far, other)))
            buses.append(far)
        return buses, lines

    def infeed(self, bus):
        high, kind = self.bus(220), self.rng.choice(("YNyn0d11", "YNa0d11", "YNa0"))
        self.source(high, 14, earthed=True)
        buses = (high, bus) if kind == "YNa0" else (high, bus, self.bus(10))
        name = self.transformer(buses, kind, 180, auto="a" in kind)
        if self.chance(0.5):
            self.relay(name, bus, "bus")

    def substation(self, bus):
        """A transformer with a feeder, which is returned."""
        three = self.chance(0.5)
        buses = (bus, self.bus(35), self.bus(10)) if three else (bus, self.bus(35))
        name = self.transformer(buses, self.rng.choice(THREE_WINDINGS if three else TWO_WINDINGS), 40)
        if self.chance(0.85):
            self.relay(name, bus)
        if self.chance(0.7):
            self.relay(name, buses[1], "bus")
        if self.chance(0.3):
            unit = EarthingTransformer(
                id=f"E{name}", bus=buses[1], x0_ohm=30, r0_ohm=2, rn_ohm=self.number(5, 25)
            )
            self.tables["earthing_transformers"].append(unit)
        end = self.bus(35)
        if self.chance(0.3):
            self.source(end, 15, earthed=False)
        return self.line(buses[1], end, self.number(5, 15), (buses[1],))

    def modes(self):
        names = [
            e.id for table in ("lines", "transformers", "sources", "switches") for e in self.tables[table]
        ]
        coupled = [line for c in self.tables["couplings"] for line in (c.line_a, c.line_b)]
        modes = [Mode(id="max"), Mode(id="min", sources="weak")]
        for count in (1, 2):
            strength = self.rng.choice(("strong", "weak"))
            modes.append(Mode(id=f"out{count}", sources=strength, out=tuple(self.rng.sample(names, count))))
        if coupled:
            modes.append(Mode(id="earthed", earthed=(self.rng.choice(coupled),)))
        return tuple(modes)


def random_grid(seed, *, size=4, substations=2):
    """A 110 kV mesh fed from 220 kV, with 35 kV feeders, relays and modes but no stages."""
    maker = _Maker(seed)
    buses, lines = maker.mesh(size)
    maker.infeed(buses[0])
    if maker.chance(0.8):
        maker.source(maker.rng.choice(buses[1:]), 30, earthed=maker.chance(0.7))
    feeders = [maker.substation(maker.rng.choice(buses)) for _ in range(substations)]
    if maker.chance(0.5):
        maker.couple(maker.rng.choice(lines), feeders[0], maker.rng.choice((1, -1)), whole=False)
    return Study(modes=maker.modes(), **{name: tuple(rows) for name, rows in maker.tables.items()})


def random_faults(study, seed, count, *, transformers=False):
    """(mode, fault) on lines and buses, some with breakers open and some through a resistance."""
    rng = random.Random(seed)
    for _ in range(count):
        mode = rng.choice(study.modes)
        places = [*study.lines, *study.lines, *study.buses, *(study.transformers * 2 if transformers else ())]
        place = rng.choice([p for p in places if p.id not in (*mode.out, *mode.earthed)])
        own = [relay.id for relay in study.relays if relay.element == place.id]
        opened = rng.choice(([], rng.sample(own, len(own) > 0), rng.sample(sorted(study.relay), 2)))
        fault = Fault(
            on=place.id,
            at=0.0 if isinstance(place, Bus) else round(rng.uniform(0.02, 0.98), 4),
            type=rng.choice(FAULT_TYPES),
            mode=mode.id,
            open=tuple(opened),
            toward=rng.choice(place.buses[1:]) if isinstance(place, Transformer) else None,
            resistance_ohm=rng.choice((0.0, 0.0, 4.0)),
        )
        yield mode, fault
