"""A passing and a failing case for each rule on stages. The arithmetic is on the networks of grids.py."""

from cmath import rect
from math import cos, pi, radians, sqrt

from relaygraph.model import Bus, Ceiling

from .grids import (
    B_LEAST,
    B_LEAST_EARTH,
    B_MOST,
    B_MOST_EARTH,
    C_LEAST,
    C_LEAST_EARTH,
    F_LEAST_EARTH,
    L_BUS_LEAST,
    L_LEAST,
    L_LEAST_EARTH,
    L_MOST,
    RADIAL,
    RESISTOR,
    TERMINAL,
    TWO_PHASE,
    TWO_SOURCES,
    Fixture,
    both,
    buses,
    doubled,
    either,
    relay,
    source,
    stage,
    transformer,
)

FIXTURES = []


def setting(code, spec, good, bad, limit, net=RADIAL, **more):
    FIXTURES.extend(both(code, lambda x: net.add(stage(spec, x, **more)), good, bad, limit))


def delay(code, spec, pickup, good, bad, limit, net=RADIAL):
    FIXTURES.extend(both(code, lambda x: net.add(stage(spec, pickup, x)), good, bad, limit))


def senses(code, spec, measured, good, bad, limit, net=RADIAL, **more):
    value = (lambda x: x / measured) if spec[-2] == "d" else (lambda x: measured / x)
    FIXTURES.extend(both(code, lambda x: net.add(stage(spec, x, **more)), good, bad, limit, value))


def flag(code, net, spec, pickup, column, good, time_s=None):
    FIXTURES.extend(
        either(code, *(net.add(stage(spec, pickup, time_s, **{column: x})) for x in (good, not good)))
    )


def counted(code, limit, *cases):
    FIXTURES.extend(
        Fixture(code, s, net, n, limit) for s, (net, n) in zip(("pass", "fail"), cases, strict=True)
    )


VERY_INVERSE = {"curve": "iec-vi", "tms": 0.1}

# Clauses 5 and 7.1.
flag("GE02", RADIAL, "RA pc3", 500, "enabled", True)
senses("GE03", "RA pc1", B_LEAST, 1200, 1300, 1.4)
senses("GE03", "RA ed1", 10, 14, 7, 1.4)
senses(
    "GE03",
    "RA pc1",
    B_LEAST,
    1200,
    1300,
    1.4,
    RADIAL.add(stage("RM pd1", 8), relays=[relay("RM", "A", "AB")]),
)
NEXT = RADIAL.add(stage("RB pc3", 300))
for useless in (stage("RA pc1", 3900), stage("RA ec3", 300)):
    FIXTURES += either("GE04", NEXT.add(stage("RA pc3", 500)), NEXT.add(useless))
flag("GE16", RADIAL.add(stage("RA ec3", 300)), "RA pc3", 500, "enabled", True)
# A solid neutral at L. Weak, to F: Z1 is 0.7 + 0.6, and Z0 is 0.4 + 1.8. Two phases to earth give less.
senses("GE17", "RF ec2", 18_000 / (1.3 + 2 * 2.2), 2100, 2110, 1.5, RADIAL.edit("T", vector_group="Dyn11"))
INCOMER = RADIAL.add(stage("RL pc3", 2000, 1.0))
counted("GE05", 2, (INCOMER.add(stage("RT pc3", 500)), 2), (INCOMER.add(stage("RT pc3", 600)), 1))
counted("GE05", 2, (INCOMER.add(stage("RT pc3", 500)), 2), (INCOMER.add(stage("RT unit")), 1))
delay("GE06", "RT pc3", 300, 1.1, 1.0, 1.0, RADIAL.add(stage("RF pc3", 300, 1.0)))
delay("GE07", "RA pc3", 900, 1.3, 1.2, 1.0 + 0.3, INCOMER)
# For a three-phase fault at L, strong, B keeps 40 / 60 of its voltage.
FIXTURES += both(
    "GE08", lambda x: RADIAL.add(stage("RT pc3", 800, undervoltage_pu=x, negative_voltage_pu=0.04)),
    0.8, 0.7, L_LEAST / 800, lambda x: x / (40 / 60),
)  # fmt: skip
delay("GE09", "RA pc3", 500, 2.0, 2.1, 2.0, RADIAL.edit("RA", time_ceiling_s=2.0))
delay("GE09", "RA pc3", 500, 1.5, 1.6, 1.5, RADIAL.add(ceilings=[Ceiling(kv=110, time_s=1.5)]))
delay("GE10", "RA pc2", 1000, 0.2, 0.5, 0.2, RADIAL.device("important_bus", "A", clearing_time_s=0.2))
CONDUCTOR = RADIAL.device("conductor", "RA", withstand_a=5000)
FIXTURES += both(
    "GE11", lambda x: CONDUCTOR.add(stage("RA pc3", 500, x)), 0.64, 0.81, 5000, lambda x: 6000 * sqrt(x)
)
flag("GE14", RADIAL, "RA pc3", 500, "directional", False)
# S2 drives 60 kV / (10 + 20 + 10) back through RA.
setting("GE15", "RA pc2", 1650, 1600, 1.1 * 1500, TWO_SOURCES)
flag("SW01", RADIAL, "RA pd1", 8, "swing_blocking", False)
flag("SW01", TWO_SOURCES, "RA pd2", 15, "swing_blocking", False, time_s=1.2)
flag("SW02", TWO_SOURCES, "RA pd1", 8, "swing_blocking", True)
setting("SW03", "RA pc1", 2650, 2600, 1.1 * 120_000 / 50, TWO_SOURCES)
# At 60 degrees the sources differ by 60 kV. 3I0 is 3 E / (Z1 + 2 Z0) around the loop.
SWINGING = TWO_SOURCES.options(swing_angle_deg=60)
setting("SW04", "RA ec1", 810, 790, 1.2 * 180_000 / (50 + 2 * 110), SWINGING)
# AB2 carries 60 kV / 45 / 2 at first. Its loops are 10 + 10 ∥ 40 and 15 + 15 ∥ 95; AB takes 95 / 110.
_OPEN_A = 3 * 60_000 / 90 * 18 / (18 + 2 * (15 + 15 * 95 / 110)) * 95 / 110
setting("SW05", "RA ec1", 510, 500, 1.2 * _OPEN_A, doubled(SWINGING))

# 7.2.1
setting("EC01", "RA ec1", 2925, 2900, 1.3 * B_MOST_EARTH)
# Weak, two phases to earth at x of the line: 180 kV / (60 + 70 x).
FIXTURES += both(
    "EC02", lambda x: RADIAL.add(stage("RA ec1", x)), 2000, 2700, 15, lambda x: (180_000 / x - 60) / 0.7
)
FIXTURES += either(
    "EC03", *(RADIAL.add(stage("RA ed1", 7), stage(spec, 3000)) for spec in ("RA ec2", "RA ec1"))
)
senses("EC04", "RA ec2", B_LEAST_EARTH, 980, 1000, 1.4, RADIAL.add(stage("RA ec3", 300)))
senses("EC05", "RA ec3", C_LEAST_EARTH, 550, 560, 1.2)
setting("EC06", "RA ec3", 300, 301, 300)
flag("EC08", RADIAL.add(stage("RA ed2", 15)), "RA ec3", 300, "enabled", True)
# A YNyn transformer of 40 Ω to a bare 220 kV bus: 180 kV / (2 × 60 + 80).
STEP_UP = RADIAL.add(
    stage("RA ec3", 300),
    buses=buses(220, "H"),
    transformers=[transformer("U", "H", "B", vector_group="YNyn0")],
)
setting("EC07", "RA ec2", 990, 980, 1.1 * 900, STEP_UP)

# 7.2.2 and 7.2.3
TRACTION = RADIAL.edit("T", traction="vv")
FAILURE = RADIAL.device("breaker_failure", "RB", time_s=0.5)
LOAD_OHM = 0.7 * 0.9 * 110_000 / (sqrt(3) * 190)
for code, kind, first, second in (("ED", "ed", 7, 0.8 * 50), ("PD", "pd", 8.5, 8.5 + 0.7 * 40)):
    setting(f"{code}01", f"RA {kind}1", first, first + 0.1, first)
    setting(f"{code}01", f"RA {kind}1", 36.5, 37, 8.5 + 0.7 * 40, TERMINAL)
    later = RADIAL.add(stage(f"RA {kind}2", 15, 0.6), stage(f"RA {kind}3", 40))
    setting(f"{code}01", f"RA {kind}1", first, first + 0.1, first, later, time_s=0.3)
    slow = RADIAL.add(stage(f"RA {kind}1", first, 0.3), stage(f"RA {kind}3", 40))
    senses(f"{code}02", f"RA {kind}2", 10, 14, 13.9, 1.4, slow)
    senses(f"{code}02", f"RA {kind}2", 10, 14, 13.9, 1.4)
    setting(f"{code}03", f"RA {kind}2", second, second + 1, second)
    setting(f"{code}04", f"RA {kind}2", 17, 18, 8 + 0.7 * 40 / 3, TRACTION)
    senses(f"{code}05", f"RA {kind}3", 30, 36, 35, 1.2)
    senses(f"{code}06", f"RA {kind}3", 50, 60, 59, 1.2)
    setting(f"{code}07", f"RA {kind}3", 420, 430, LOAD_OHM / cos(radians(90 - 30)))
    FIXTURES += both(
        f"{code}07",
        lambda x, kind=kind: RADIAL.add(stage(f"RA {kind}3", 60, shape="quadrilateral", resistance_ohm=x)),
        180, 185, LOAD_OHM * cos(radians(30)),
    )  # fmt: skip
    delay(f"{code}08", f"RA {kind}2", 15, 0.8, 0.7, 0.5 + 0.3, FAILURE)
delay("PD09", "RA pd3", 40, 1.6, 1.5, 1.5, TWO_SOURCES)


def _coupled_ohm(source_ohm):
    """Two phases to earth at B, the other circuit earthed: Z0 falls by 15² / 30, and K stays 2 / 3."""
    z1, z0, a = source_ohm + 10, source_ohm + 22.5, rect(1, 2 * pi / 3)
    i2, i0 = -z0 / (z1 + z0), -z1 / (z1 + z0)
    loop = 10 - 7.5 * i0 / (a * a + a * i2 + 3 * i0)
    return 1 / (1 / loop).real


# One phase to earth measures (2 × 10 + 22.5) / 5.
senses("ED09", "RA ed1", min(8.5, _coupled_ohm(10), _coupled_ohm(20)), 7, 8.6, 1, doubled(RADIAL))

# 7.2.11 and 7.2.12
setting("PC01", "RA pc1", 3900, 3850, 1.3 * B_MOST)
setting("PC01", "RA pc1", 1300, 1290, 1.3 * L_MOST, TERMINAL)
setting("PC02", "RA pc1", 1540, 1500, 1.1 * 1400, TERMINAL.add(stage("RT pc1", 1400)))
senses("PC03", "RA pc1", 60_000 / 10, 6000, 6100, 1)
FIXTURES += both(
    "PC04",
    lambda x: RADIAL.add(stage("RA pc1", x)),
    2000,
    2500,
    15,
    lambda x: (TWO_PHASE * 60_000 / x - 20) * 10,
)
delay("PC05", "RA pc1", 3900, 0.2, 0.3, 0.2, RADIAL.add(stage("RA pc3", 500)))
senses("PC06", "RA pc2", B_LEAST, 1230, 1240, 1.4)
senses("PC06", "RA pc2", B_LEAST, 1150, 1160, 1.5, RADIAL.edit("AB", length_km=19.9))
senses("PC06", "RA pc2", B_LEAST, 1230, 1240, 1.4, RADIAL.edit("AB", length_km=50))
senses("PC06", "RA pc2", B_LEAST, 1330, 1340, 1.3, RADIAL.edit("AB", length_km=50.1))
senses("PC07", "RA pc3", B_LEAST, 1150, 1160, 1.5)
senses("PC08", "RA pc3", C_LEAST, 860, 870, 1.2)
senses("PC09", "RA pc3", L_LEAST, 710, 720, 1.2)
setting("PC10", "RA pc3", 240, 239, 1.2 / 0.95 * 190)
setting("PC10", "RB pc3", 120, 119, 1.2 / 0.95 * 95, time_s=0)
setting("PC11", "RA pc2", 1300, 1200, 1.3 * L_MOST, RADIAL.add(stage("RA pc3", 500)))
FIXTURES += both("PC12", lambda x: RADIAL.add(stage("RA pc3", 500, undervoltage_pu=x)), 0.8, 0.85, 0.8)
FIXTURES += both("PC12", lambda x: RADIAL.add(stage("RA pc3", 500, negative_voltage_pu=x)), 0.05, 0.04, 0.05)
# For a three-phase fault at B, strong, A keeps half its voltage.
FIXTURES += both(
    "PC13",
    lambda x: RADIAL.add(stage("RA pc3", 1150, undervoltage_pu=x)),
    0.8,
    0.7,
    B_LEAST / 1150,
    lambda x: x / 0.5,
)
setting("IT01", "RA pc3", 240, 239, 1.2 / 0.95 * 190, **VERY_INVERSE)
senses("IT02", "RA pc3", B_LEAST, 1150, 1160, 1.5, **VERY_INVERSE)
senses("IT03", "RA pc3", C_LEAST, 860, 870, 1.2, **VERY_INVERSE)
setting("IT04", "RA pc3", 330, 320, 1.1 * 300, RADIAL.add(stage("RB pc3", 300)), **VERY_INVERSE)
setting("IT05", "RT pc1", 1300, 1290, 1.3 * L_MOST)
MOTOR = RADIAL.device("motor", "RF", starting_current_a=600, starting_time_s=5)
setting("IT06", "RF pc1", 660, 650, 1.1 * 600, MOTOR)
FIXTURES += both(
    "IT07",
    lambda x: MOTOR.add(stage("RF pc3", 200, curve="iec-vi", tms=x)),
    0.8,
    0.7,
    5,
    lambda x: x * 13.5 / (3 - 1),
)

# 7.2.13
PHASES = stage("RF pc1", 2000), stage("RF pc2", 300, 0.4)
EARTHS = stage("RF ec1", 200, 0.3), stage("RF ec2", 40, 0.6)
FEEDER = RESISTOR.add(*PHASES, *EARTHS)
counted("LR03", 2, (FEEDER, 2), (RESISTOR.add(*PHASES, EARTHS[0]), 1))
senses("LR04", "RF ec1", F_LEAST_EARTH, 480, 490, 2, RESISTOR)
setting("LR05", "RF ec2", 15, 14, 1.5 * 10, RESISTOR)
delay("LR06", "RF ec2", 40, 0.4, 0.6, 0.4, RESISTOR.add(*PHASES, EARTHS[0]))
senses("LR07", "RZ ec2", L_LEAST_EARTH, 490, 500, 2, RESISTOR)
setting("LR08", "RZ ec2", 44, 43, 1.1 * 40, FEEDER)
delay("LR09", "RZ ec2", 60, 0.8, 0.7, 0.6 + 0.2, FEEDER)
delay("LR09", "RZ ec2", 60, 1.2, 1.1, 2 * 0.5 + 0.2, RESISTOR.add(stage("RF ec1", 200, 0.5), EARTHS[1]))
setting("LR10", "RZ pc1", 350, 340, 7 * 900 / 18, RESISTOR)
senses("LR11", "RZ pc1", L_BUS_LEAST, 6100, 6200, 1.2, RESISTOR)
setting("LR12", "RZ pc2", 440, 430, 1.3 * 6000 / abs(18 + 1.2j), RESISTOR)
delay("LR13", "RZ pc2", 440, 1.5, 1.4, 1.5, RESISTOR)
GUARDED = RESISTOR.add(stage("RZ ec2", 60), stage("RZ pc2", 440))
counted("LR14", 2, (GUARDED.add(stage("RZ pc1", 500)), 2), (GUARDED, 1))

# 7.2.14
setting("TR01", "RT pc3", 190, 189, 1.2 / 0.95 * 150)
setting("TR01", "RT pc3", 253, 252, 1.2 / 0.95 * 200, RADIAL.edit("T", max_load_mva=36))
senses("TR02", "RT pc3", L_LEAST, 570, 580, 1.5)
setting("TR03", "RT pc3", 210, 209, 1.05 * 200, INCOMER)
senses("TR04", "RL pc3", L_BUS_LEAST, 4900, 5000, 1.5)
delay("TR05", "RT pc3", 300, 2.0, 2.1, 2, RADIAL.edit("T", withstand_pu=6))
EARTHED = RADIAL.edit("T", vector_group="YNd11")
flag("TR06", EARTHED, "RT ec2", 100, "directional", False)
flag("TR07", RADIAL.edit("T", vector_group="YNyn0"), "RT ec2", 100, "directional", False)
# Weak: Z1 is 30, Z0 is 50 ∥ 40, and T takes 50 / 90. One phase gives the lesser current.
senses("TR08", "RT ec2", 180_000 / (60 + 2000 / 90) * 5 / 9, 800, 820, 1.5, EARTHED)
FIXTURES += both(
    "TR09", lambda x: RADIAL.add(stage("RL pc3", 2000, 1.0, coupler_time_s=x, all_sides_time_s=1.5)),
    0.7, 0.8, 0.3, lambda x: 1.0 - x,
)  # fmt: skip
FIXTURES += both("TR10", lambda x: RADIAL.add(stage("RT pc3", 300, negative_voltage_pu=x)), 0.08, 0.09, 0.08)
flag("TR11", RADIAL.add(sources=[source("G", "L")]), "RT pc3", 300, "directional", False)

# 7.2.21. The unit transformer is 0.4 Ω at 10 kV.
COLLECTOR = RESISTOR.edit("LF", collector=True)

UNIT = COLLECTOR.add(
    buses=[Bus(id="W", kv=0.69)], transformers=[transformer("U", "F", "W")], relays=[relay("RU", "F", "U")]
)
senses("WF03", "RF pc1", TWO_PHASE * 6000 / 1.3, 2600, 2700, 1.5, COLLECTOR)
senses("WF03", "RF pd1", 0.6, 0.9, 0.8, 1.5, COLLECTOR)
setting("WF04", "RF pc1", 4900, 4800, 1.3 * 6000 / 1.6, UNIT)
senses("WF05", "RF pc2", 6000 / 1.7, 2900, 3000, 1.2, UNIT)
senses("WF17", "RF pd2", 0.6 + 0.4, 1.2, 1.1, 1.2, UNIT)
delay("WF06", "RF pc2", 300, 0.5, 0.6, 0.5, COLLECTOR)
FIXTURES += either("WF07", COLLECTOR, COLLECTOR.device("reclosing", "RF", time_s=1))
counted("WF08", 2, (COLLECTOR.add(*PHASES, *EARTHS), 2), (COLLECTOR.add(*PHASES), 0))
senses("WF09", "RF ec1", F_LEAST_EARTH, 480, 490, 2, COLLECTOR)
setting("WF10", "RF ec2", 15, 14, 1.5 * 10, COLLECTOR)
