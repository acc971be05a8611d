"""A passing and a failing case for each rule on the study as a whole."""

from relaygraph.model import EarthingTransformer, Mode, Switch

from .grids import (
    RADIAL,
    RESISTOR,
    TERMINAL,
    Fixture,
    both,
    buses,
    doubled,
    either,
    line,
    relay,
    source,
    transformer,
)


def plant(net, units):
    return net.add(sources=[source(f"G{n}", "L", kind="generator", plant="P") for n in range(units)])


def modes(net, *outs):
    return net.add(modes=[Mode(id=f"m{n}", out=out) for n, out in enumerate(outs)])


def with_lines(net, kv, new, *lines):
    """Each line has a relay at both ends."""
    relays = [relay(f"{each.id}@{bus}", bus, each.id) for each in lines for bus in each.buses]
    return net.add(buses=buses(kv, new), lines=lines, relays=relays)


RING = with_lines(RADIAL, 110, "", line("CA", "C", "A", 30, 12))
MAIN = RADIAL.drop("S").add(
    buses=buses(220, "H"), sources=[source("S", "H")], transformers=[transformer("U", "H", "A")]
)
TWO_LEVELS = with_lines(MAIN, 220, "K", line("HK", "H", "K", 40, 12))
# A plant at B sends to A past a tee at X, which has a transformer of its own or none.
EXPORT = plant(TERMINAL.drop("AB", "RA"), 1).add(
    buses=buses(110, "X"),
    lines=[line("AX", "A", "X", 20, 8), line("XB", "X", "B", 20, 8)],
    relays=[relay("RA", "A", "AX"), relay("RA2", "B", "XB")],
)
TEES = TERMINAL.drop("AB", "RA").add(
    buses=buses(110, "X Y") + buses(10, "M N"),
    lines=[line(a + b, a, b, 20, 8) for a, b in ("AX", "XB", "AY", "YB")],
    transformers=[transformer("TX", "X", "M"), transformer("TY", "Y", "N")],
    relays=[
        relay(f"R{name}", bus, name) for bus, name in (("A", "AX"), ("B", "XB"), ("A", "AY"), ("B", "YB"))
    ],
)
# Two transformers in parallel on the source's bus, one of them without a relay.
STATION = RADIAL.drop("AB", "RA").edit("S", bus="B").add(transformers=[transformer("T2", "B", "L")])
TOWER = doubled(RADIAL, same_tower=True)
COLLECTOR = RESISTOR.edit("LF", collector=True)
COIL = COLLECTOR.edit("Z", rn_ohm=0, xn_ohm=100)
SECOND = [EarthingTransformer(id="Z2", bus="F", x0_ohm=1, rn_ohm=6)]

FIXTURES = [
    *either("GE01", RADIAL, RADIAL.drop("RA")),
    *either("GE01", RADIAL, RADIAL.edit("RA", bus="B")),
    *either("GE01", STATION.add(relays=[relay("RT2", "B", "T2")]), STATION),
    *both("GE13", lambda x: RADIAL.options(time_step_s=x), 0.3, 0.2, 0.3),
    *either("NW01", RING.edit("CA", in_service=False), RING),
    *either("NW02", EXPORT, EXPORT.add(buses=buses(10, "M"), transformers=[transformer("TX", "X", "M")])),
    *either("NW03", RADIAL, RADIAL.edit("AB", length_km=2).edit("BC", length_km=2)),
    *either("NW04", RADIAL, with_lines(RADIAL, 110, "D", line("CD", "C", "D", 30, 12))),
    *either("NW05", TWO_LEVELS, TWO_LEVELS.add(transformers=[transformer("V", "K", "C")])),
    *either("NW06", MAIN, doubled(MAIN).add(relays=[relay("RA2", "B", "AB")])),
    *either(
        "NW07",
        *(TEES.add(switches=[Switch(id="MN", from_bus="M", to_bus="N", closed=x)]) for x in (False, True)),
    ),
    *either("NW08", modes(TOWER, (), ("AB", "AB2")), modes(TOWER, (), ("AB",))),
    Fixture("NW09", "pass", modes(plant(RADIAL, 3), ("G0", "G1")), 2, 2),
    Fixture("NW09", "fail", modes(plant(RADIAL, 3), ("G0",)), 1, 2),
    Fixture("NW10", "pass", plant(RADIAL, 1).edit("T", vector_group="YNd11"), 1, 1),
    Fixture("NW10", "fail", plant(RADIAL, 1), 0, 1),
    *either("NW11", TERMINAL, TERMINAL.edit("T", vector_group="YNd11")),
    *both("LR01", lambda x: RESISTOR.edit("Z", rn_ohm=x), 30, 31, 30),
    Fixture("LR02", "pass", RESISTOR, 1, 1),
    Fixture("LR02", "fail", RESISTOR.add(earthing_transformers=SECOND), 2, 1),
    *either("WF01", COLLECTOR, RADIAL.edit("LF", collector=True)),
    Fixture("WF02", "pass", COLLECTOR, 1, 1),
    Fixture("WF02", "fail", COLLECTOR.add(earthing_transformers=SECOND), 2, 1),
    *either("WF11", COLLECTOR.device("busbar", "L"), COLLECTOR),
    *either("WF12", COIL.device("earth_fault_selector", "L"), COIL),
]
