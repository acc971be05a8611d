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
_EARTH_KV = {220: 120, 110: 60, 35: 20, 10: 6}


def buses(*, kv, names):
    return [Bus(id=name, kv=kv, base_kv=sqrt(3) * _EARTH_KV[kv]) for name in names.split()]


def line(*, name, from_bus, to_bus, length_km, x1_ohm, **more):
    return Line(
        id=name,
        from_bus=from_bus,
        to_bus=to_bus,
        length_km=length_km,
        x1_ohm=x1_ohm,
        x0_ohm=3 * x1_ohm,
        **more,
    )


def source(*, name, bus, **more):
    return Source(id=name, bus=bus, x1_ohm=10, x0_ohm=10, weak_x1_ohm=20, weak_x0_ohm=20, **more)


def transformer(*, name, hv_bus, lv_bus, vector_group="Yd11"):
    return Transformer(
        id=name, hv_bus=hv_bus, lv_bus=lv_bus, sn_mva=27, vector_group=vector_group, uk_hl_pct=10
    )


def relay(*, name, bus, element, faces="element"):
    return Relay(id=name, bus=bus, element=element, faces=faces)


def stage(*, relay, function, number, time_s=None, **columns):
    """Unless a delay or a curve is given, stage I has no delay, and each later one 0.5 s more."""
    if time_s is None and "curve" not in columns:
        time_s = 0.5 * (number - 1)
    return Stage(relay=relay, function=function, stage=number, time_s=time_s, **columns)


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

    def device(self, *, kind, at, **items):
        name, place = f"{kind}@{at}", {"relay" if at in self.study.relay else "bus": at}
        settings = [DeviceSetting(device=name, item=item, value=value) for item, value in items.items()]
        return self.add(devices=[Device(id=name, kind=kind, **place)], device_settings=settings)


RADIAL = Net(Study()).add(
    buses=buses(kv=110, names="A B C") + buses(kv=10, names="L F"),
    sources=[source(name="S", bus="A")],
    lines=[
        line(name="AB", from_bus="A", to_bus="B", length_km=25, x1_ohm=10, max_load_a=190),
        line(name="BC", from_bus="B", to_bus="C", length_km=50, x1_ohm=20, max_load_a=95),
        line(
            name="LF",
            from_bus="L",
            to_bus="F",
            length_km=2,
            x1_ohm=0.6,
            max_load_a=190,
            capacitive_current_a=10,
        ),
    ],
    transformers=[transformer(name="T", hv_bus="B", lv_bus="L")],
    relays=[
        relay(name="RA", bus="A", element="AB"),
        relay(name="RB", bus="B", element="BC"),
        relay(name="RT", bus="B", element="T"),
        relay(name="RL", bus="L", element="T", faces="bus"),
        relay(name="RF", bus="L", element="LF"),
    ],
)
TERMINAL = RADIAL.drop("BC", "RB")
TWO_SOURCES = RADIAL.add(
    sources=[source(name="S2", bus="C")], relays=[relay(name="RA2", bus="B", element="AB")]
)


def doubled(net, **coupling):
    return net.add(
        lines=[line(name="AB2", from_bus="A", to_bus="B", length_km=25, x1_ohm=10)],
        couplings=[Coupling(line_a="AB", line_b="AB2", x0m_ohm=15, **coupling)],
        relays=[relay(name="RP", bus="A", element="AB2"), relay(name="RP2", bus="B", element="AB2")],
    )


# A zigzag without reactance and 6 Ω at L. Seen from there the weak system is 0.7 Ω.
RESISTOR = RADIAL.add(
    earthing_transformers=[EarthingTransformer(id="Z", bus="L", x0_ohm=0, rn_ohm=6, sn_mva=0.9)],
    relays=[relay(name="RZ", bus="L", element="Z")],
)

# Currents at RA, from E / Z, 3 E / (2 Z1 + Z0) for one phase, and 3 E / (Z1 + 2 Z0) for two to earth.
B_MOST_A, B_LEAST_A = 60_000 / 20, TWO_PHASE * 60_000 / 30
B_MOST_EARTH_A, B_LEAST_EARTH_A = 180_000 / (40 + 40), 180_000 / (30 + 100)
C_LEAST_A, C_LEAST_EARTH_A = TWO_PHASE * 60_000 / 50, 180_000 / (50 + 220)
# Behind a Yd transformer, a two-phase fault draws the three-phase current in one phase.
L_MOST_A, L_LEAST_A = 60_000 / 60, 60_000 / 70
# On the 10 kV side.
L_BUS_LEAST_A = TWO_PHASE * 6000 / 0.7
L_LEAST_EARTH_A, F_LEAST_EARTH_A = 18_000 / abs(18 + 1.4j), 18_000 / abs(18 + (2.6 + 1.8) * 1j)


@cache
def _facts(network):
    return graph_facts(network)


def findings(net, *select, passed=True):
    study = net.study
    pairs, arrangements = _facts(replace(study, stages=(), devices=(), device_settings=(), waivers=()))
    context = Context(study, None if study.fault_results else Grid(study), pairs, RuleSet(select, (), passed))
    by_relay = relay_findings(context, sorted(study.relay))
    return [*(each for found in by_relay.values() for each in found), *study_findings(context, arrangements)]
