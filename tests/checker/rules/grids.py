"""Small networks with round numbers, and a way to apply rules to them.

S ── A ──AB── B ──BC── C          110 kV, 60 kV to earth. S is 10 Ω, or 20 Ω weak, in every sequence.
              └─T── L ──LF── F    AB: 25 km, 10 Ω, 30 Ω zero. BC: 50 km, 20 Ω, 60 Ω zero.
                                  T: Yd11, 27 MVA, 40 Ω, 150 A to 1500 A. LF: 0.6 Ω at 6 kV to earth.
"""

from dataclasses import replace
from functools import cache
from math import sqrt
from typing import NamedTuple

from relaygraph.checker.rule_engine import Context, RuleSet, relay_findings, study_findings
from relaygraph.faults.solver.grid import Grid
from relaygraph.model import (
    Bus,
    Coupling,
    Device,
    DeviceSetting,
    EarthingTransformer,
    Line,
    Relay,
    Source,
    Stage,
    Study,
    Transformer,
)
from relaygraph.queries.facts import graph_facts

TWO_PHASE = sqrt(3) / 2
FUNCTIONS = {"pc": "phase_current", "ec": "earth_current", "pd": "phase_distance", "ed": "earth_distance"}
_EARTH_KV = {220: 120, 110: 60, 35: 20, 10: 6}


def buses(kv, names):
    return [Bus(id=name, kv=kv, base_kv=sqrt(3) * _EARTH_KV[kv]) for name in names.split()]


def line(name, a, b, km, x1, **more):
    return Line(id=name, from_bus=a, to_bus=b, length_km=km, x1_ohm=x1, x0_ohm=3 * x1, **more)


def source(name, bus, **more):
    return Source(id=name, bus=bus, x1_ohm=10, x0_ohm=10, weak_x1_ohm=20, weak_x0_ohm=20, **more)


def transformer(name, high, low, vector_group="Yd11"):
    return Transformer(id=name, hv_bus=high, lv_bus=low, sn_mva=27, vector_group=vector_group, uk_hl_pct=10)


def relay(name, bus, element, faces="element"):
    return Relay(id=name, bus=bus, element=element, faces=faces)


def stage(spec, setting=None, time_s=None, **more):
    """'RA pc2' is relay RA's phase current II. Stage I has no delay, and each later one 0.5 s more."""
    name, kind = spec.split()
    if kind == "unit":
        return Stage(relay=name, function="unit", stage=1, time_s=0, **more)
    number, column = int(kind[2]), "reach_ohm" if kind[1] == "d" else "pickup_a"
    time_s = 0.5 * (number - 1) if time_s is None and "curve" not in more else time_s
    return Stage(
        relay=name, function=FUNCTIONS[kind[:2]], stage=number, time_s=time_s, **{column: setting}, **more
    )


class Net(NamedTuple):
    study: Study

    def add(self, *rows, **tables):
        """Stages, and rows of other tables."""
        tables["stages"] = rows
        return Net(replace(self.study, **{k: (*getattr(self.study, k), *v) for k, v in tables.items()}))

    def edit(self, name, **columns):
        tables = ("sources", "lines", "transformers", "earthing_transformers", "relays")
        edited = {
            table: tuple(
                replace(row, **columns) if row.id == name else row for row in getattr(self.study, table)
            )
            for table in tables
        }
        return Net(replace(self.study, **edited))

    def drop(self, *names):
        tables = ("sources", "lines", "transformers", "earthing_transformers", "relays")
        kept = {t: tuple(row for row in getattr(self.study, t) if row.id not in names) for t in tables}
        return Net(replace(self.study, **kept))

    def options(self, **options):
        return Net(replace(self.study, options=replace(self.study.options, **options)))

    def device(self, kind, at, **items):
        name, place = f"{kind}@{at}", {"relay" if at in self.study.relay else "bus": at}
        settings = [DeviceSetting(device=name, item=item, value=value) for item, value in items.items()]
        return self.add(devices=[Device(id=name, kind=kind, **place)], device_settings=settings)


RADIAL = Net(Study()).add(
    buses=buses(110, "A B C") + buses(10, "L F"),
    sources=[source("S", "A")],
    lines=[
        line("AB", "A", "B", 25, 10, max_load_a=190),
        line("BC", "B", "C", 50, 20, max_load_a=95),
        line("LF", "L", "F", 2, 0.6, max_load_a=190, capacitive_current_a=10),
    ],
    transformers=[transformer("T", "B", "L")],
    relays=[
        relay("RA", "A", "AB"),
        relay("RB", "B", "BC"),
        relay("RT", "B", "T"),
        relay("RL", "L", "T", "bus"),
        relay("RF", "L", "LF"),
    ],
)
TERMINAL = RADIAL.drop("BC", "RB")
TWO_SOURCES = RADIAL.add(sources=[source("S2", "C")], relays=[relay("RA2", "B", "AB")])


def doubled(net, **coupling):
    return net.add(
        lines=[line("AB2", "A", "B", 25, 10)],
        couplings=[Coupling(line_a="AB", line_b="AB2", x0m_ohm=15, **coupling)],
        relays=[relay("RP", "A", "AB2"), relay("RP2", "B", "AB2")],
    )


# A zigzag without reactance and 6 Ω at L. Seen from there the weak system is 0.7 Ω.
RESISTOR = RADIAL.add(
    earthing_transformers=[EarthingTransformer(id="Z", bus="L", x0_ohm=0, rn_ohm=6, sn_mva=0.9)],
    relays=[relay("RZ", "L", "Z")],
)

# Currents at RA, from E / Z, 3 E / (2 Z1 + Z0) for one phase, and 3 E / (Z1 + 2 Z0) for two to earth.
B_MOST, B_LEAST = 60_000 / 20, TWO_PHASE * 60_000 / 30
B_MOST_EARTH, B_LEAST_EARTH = 180_000 / (40 + 40), 180_000 / (30 + 100)
C_LEAST, C_LEAST_EARTH = TWO_PHASE * 60_000 / 50, 180_000 / (50 + 220)
# Behind a Yd transformer, a two-phase fault draws the three-phase current in one phase.
L_MOST, L_LEAST = 60_000 / 60, 60_000 / 70
# On the 10 kV side.
L_BUS_LEAST = TWO_PHASE * 6000 / 0.7
L_LEAST_EARTH, F_LEAST_EARTH = 18_000 / abs(18 + 1.4j), 18_000 / abs(18 + (2.6 + 1.8) * 1j)


@cache
def _facts(network):
    return graph_facts(network)


def findings(net, *select, passed=True):
    study = net.study
    pairs, arrangements = _facts(replace(study, stages=(), devices=(), device_settings=(), waivers=()))
    context = Context(study, None if study.fault_results else Grid(study), pairs, RuleSet(select, (), passed))
    by_relay = relay_findings(context, sorted(study.relay))
    return [*(each for found in by_relay.values() for each in found), *study_findings(context, arrangements)]


class Fixture(NamedTuple):
    """A rule gives a finding with this status, value and limit for this network."""

    code: str
    status: str
    net: Net
    value: float | None
    limit: float | None


def both(code, make, good, bad, limit, value=lambda given: given):
    """`make` builds the network from a good or a bad figure, which `value` turns into the finding's."""
    return [Fixture(code, s, make(x), value(x), limit) for s, x in (("pass", good), ("fail", bad))]


def either(code, good, bad):
    """For a rule without figures."""
    return [Fixture(code, "pass", good, None, None), Fixture(code, "fail", bad, None, None)]
