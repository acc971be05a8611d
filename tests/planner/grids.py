"""Small 35 kV chains and rings. 37 kV gives 21,362 V a phase, and a line has 0.4 ohm a km."""

from dataclasses import replace
from math import sqrt

from relaygraph.model import Bus, Line, Mode, Relay, Source, Stage, Study

VOLTS = 37_000 / sqrt(3)


def line(start, end, km=20, **more):
    return Line(
        id=start + end, from_bus=start, to_bus=end, length_km=km, x1_ohm=0.4 * km, x0_ohm=1.2 * km, **more
    )


def grid(lines, relays, stages=(), loads=None, kv=35, **tables):
    """A relay `AB` stands at A on the line to B, and `BA` at its other end. The source is at A."""
    names = sorted({bus for each in lines for bus in each.buses})
    on = {a + b: each.id for each in lines for a, b in (each.buses, each.buses[::-1])}
    study = Study(
        buses=tuple(Bus(id=name, kv=kv, load_mw=(loads or {}).get(name)) for name in names),
        sources=(Source(id="G", bus="A", x1_ohm=4, x0_ohm=4),),
        lines=tuple(lines),
        relays=tuple(Relay(id=name, bus=name[0], element=on[name]) for name in relays),
        stages=tuple(stages),
        modes=(Mode(id="normal"),),
    )
    return replace(study, **tables)


def current(relay, stage=3, pickup_a=None, time_s=None, **more):
    more = {"function": "phase_current", "directional": True} | more
    return Stage(relay=relay, stage=stage, pickup_a=pickup_a, time_s=time_s, **more)


def distance(relay, stage, reach_ohm=None, time_s=None, function="phase_distance", **more):
    return Stage(relay=relay, function=function, stage=stage, reach_ohm=reach_ohm, time_s=time_s, **more)


def chain(*times_s, **tables):
    """Overcurrent stages that all see the whole chain, with these delays from the source down."""
    lines = [line(*"ABCDEFG"[n : n + 2]) for n in range(len(times_s))]
    stages = [
        current(each.id, 3, 200 / 1.2**n, t) for n, (each, t) in enumerate(zip(lines, times_s, strict=True))
    ]
    return grid(lines, [each.id for each in lines], stages, **tables)


def ring(time_s=0.6, **tables):
    """Three lines with a source at each corner and relays one way round, so that they form one loop."""
    lines = [line("A", "B"), line("B", "C"), line("C", "A")]
    sources = tuple(Source(id=f"G{bus}", bus=bus, x1_ohm=4) for bus in "ABC")
    stages = [current(each.id, 3, 1, time_s) for each in lines]
    stages += [current(each.id[::-1], 1, 1e5, 0) for each in lines]
    return grid(lines, [stage.relay for stage in stages], stages, **({"sources": sources} | tables))


def edited(study, relay, **values):
    return study.with_stages(replace(stage, **values) for stage in study.stages_of[relay])


def with_relay(study, name, **values):
    return replace(study, relays=tuple(replace(r, **values) if r.id == name else r for r in study.relays))


def times(study):
    return [stage.time_s for stage in study.stages]


def pairs_of(plan):
    return [(point.backup, point.primary) for point in plan.points]
