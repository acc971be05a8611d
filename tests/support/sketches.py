"""Small networks for the graph's tests: sketched in a line of text, or tangled at random."""

import random

from relaygraph.model import Bus, Line, Relay, Source, Stage, Study, Switch, Transformer


def sketch(text, *, kv=110, km=20.0):
    """A study from words, in which a bus is a name with its kV if that is not `kv`, as B or B35.

    A-B a line with a relay at each end    A>B with one at A only    A~B with none    A-B:2 of 2 km
    A=B a closed switch    A/B an open one    A*B a transformer    !A a grid infeed    +A a generator
    A line is named as it is written; a second one that reads the same gets a prime.
    """
    buses, tables = {}, {name: [] for name in ("lines", "switches", "transformers", "sources", "relays")}
    for word in text.split():
        word, _, length = word.partition(":")
        sign = next(letter for letter in word if letter in "->~=/*!+")
        ends = [end for end in word.split(sign) if end]
        for end in ends:
            buses[end] = Bus(id=end, kv=float(end[1:] or kv))
        name = word + "'" * sum(line.id.rstrip("'") == word for line in tables["lines"])
        if sign in "!+":
            kind = "grid" if sign == "!" else "generator"
            tables["sources"].append(Source(id=name, bus=ends[0], x1_ohm=10, kind=kind))
        elif sign in "=/":
            tables["switches"].append(Switch(id=name, from_bus=ends[0], to_bus=ends[1], closed=sign == "="))
        elif sign == "*":
            tables["transformers"].append(transformer(name, ends, "Yd11"))
        else:
            tables["lines"].append(line(name, ends, float(length or km)))
            guarded = ends[: {"-": 2, ">": 1, "~": 0}[sign]]
            tables["relays"] += [Relay(id=f"{name}@{end}", bus=end, element=name) for end in guarded]
    return Study(buses=tuple(buses.values()), **{name: tuple(rows) for name, rows in tables.items()})


def line(name, ends, km=10.0, **more):
    return Line(id=name, from_bus=ends[0], to_bus=ends[1], length_km=km, x1_ohm=0.4 * km, **more)


def transformer(name, ends, group):
    middle = {"mv_bus": ends[1], "uk_hm_pct": 10, "uk_ml_pct": 6} if ends[2:] else {}
    return Transformer(
        id=name, hv_bus=ends[0], lv_bus=ends[-1], sn_mva=40, vector_group=group, uk_hl_pct=17, **middle
    )


def tangle(seed):
    """Elements between any buses, and relays on any ends, facing either way, some on one breaker."""
    rng = random.Random(seed)
    buses, guarded = [f"B{n}" for n in range(rng.randint(3, 10))], rng.choice((0.3, 0.6, 0.9))
    lines = [
        line(f"L{n}", rng.sample(buses, 2), rng.choice((2.0, 20.0)), in_service=rng.random() < 0.9)
        for n in range(rng.randint(2, len(buses) + 2))
    ]
    switches = [
        Switch(id=f"K{n}", from_bus=ends[0], to_bus=ends[1], closed=rng.random() < 0.7)
        for n, ends in enumerate(rng.sample(buses, 2) for _ in range(rng.randint(0, 2)))
    ]
    groups = rng.choices(("Yd11", "YNd11", "Dyn11", "YNyn0", "YNyn0d11", "Yy0d11"), k=rng.randint(0, 3))
    transformers = [
        transformer(f"T{n}", rng.sample(buses, 3 if group.endswith("0d11") else 2), group)
        for n, group in enumerate(groups)
    ]
    sources = [
        Source(id=f"S{n}", bus=rng.choice(buses), x1_ohm=10, x0_ohm=rng.choice((None, 12)))
        for n in range(rng.randint(1, 2))
    ]
    relays = [
        Relay(
            id=f"{e.id}@{bus}.{n}", bus=bus, element=e.id, faces="bus" if rng.random() < 0.25 else "element"
        )
        for e in (*lines, *switches, *transformers, *sources)
        for bus in e.buses
        for n in range((rng.random() < guarded) * rng.choice((1, 1, 1, 1, 2)))
    ]
    stages = [
        Stage(
            relay=relay.id, function=function, stage=1, pickup_a=500, time_s=0.5,
            directional=rng.random() < 0.6, enabled=rng.random() < 0.9,
        )
        for relay in relays
        for function in ("phase_current", "earth_current")
    ]  # fmt: skip
    tables = {"lines": lines, "switches": switches, "transformers": transformers, "sources": sources}
    tables |= {"buses": [Bus(id=bus, kv=110) for bus in buses], "relays": relays, "stages": stages}
    return Study(**{name: tuple(rows) for name, rows in tables.items()})


# A sketch, and the arrangements of clause 6 in it: each kind with the members of each.
ARRANGEMENTS = {
    "a radial pair": ("!A A>B B>C", {}),
    "a closed ring with a spur": ("!A A-B B-C C-A C>D", {"closed_ring": ["A-B B-C C-A"]}),
    "a ring run open": ("!A A-B B-C C/D D-A", {}),
    "a ring closed by a coupler": ("!A A-B B-C C=D D-A", {"closed_ring": ["A-B B-C D-A"]}),
    "a ring with relays at its head only": ("!A A>B B~C A>C", {"closed_ring": ["A>B A>C B~C"]}),
    "two rings at one bus": ("!A A-B B-C C-A A-D D-E E-A", {"closed_ring": ["A-B B-C C-A", "A-D D-E E-A"]}),
    "a ring at 220 kV": ("!A220 A220-B220 B220-C220 C220-A220", {}),
    "feeders tied between two transformers": (
        "!A A*B10 A*C10 B10>D10 C10>E10 D10=E10",
        {"closed_ring": ["B10>D10 C10>E10"]},
    ),
    "parallel transformers with a feeder": ("!A A*B10 A*C10 B10=C10 B10>D10", {}),
    "a transformer tapped on a plant's line": (
        "!A A>T B>T T*U10 B*G10 +G10",
        {"tapped_plant_line": ["A>T B>T"]},
    ),
    "a branch tapped on a plant's line": ("!A A>T B>T T~C +B", {"tapped_plant_line": ["A>T B>T T~C"]}),
    "a plant's line in two sections": ("!A A>T B>T +B", {}),
    "a tapped feeder out of a plant": ("!A A-B +B B>T T~C T~D", {}),
    "a tapped line between substations": ("!A !B A>T B>T T*U10", {}),
    "short lines in a string": ("!A A>B:3 B>C:4 B>D:30", {"short_line_chain": ["A>B B>C"]}),
    "short lines from one bus": ("!A A>B:3 A>C:4", {}),
    "short lines side by side": ("!A !B A-B:3 A-B:3", {}),
    "short sections of one line": ("!A A>B:2 B~C:2", {}),
    "5 km is not short": ("!A A>B:5 B>C:4", {}),
    "short at 10 kV is under 1 km": (
        "!A10 A10>B10:0.5 B10>C10:0.9 A10>D10:2 D10>E10:2",
        {"short_line_chain": ["A10>B10 B10>C10"]},
    ),
    "short lines in a ring": (
        "!A A-B:2 B-C:2 C-A:2",
        {"closed_ring": ["A-B B-C C-A"], "short_line_chain": ["A-B B-C C-A"]},
    ),
    "four stations in series": ("!A A>B B>C C>D D>E A>F", {"long_radial_chain": ["A>B B>C C>D D>E"]}),
    "a chain that begins as a double circuit": (
        "!A A-B A-B B>C C>D",
        {"long_radial_chain": ["A-B A-B' B>C C>D"]},
    ),
    "a chain fed from both ends": ("!A !D A-B B-C C-D", {}),
    "a chain across a transformer": ("!A A>B B*C35 C35>D35 D35>E35", {}),
    "a chain below a ring": ("!A A-B B-C C-A C>D D>E", {"closed_ring": ["A-B B-C C-A"]}),
    "110 kV beside 220 kV": (
        "!A220 A220-B220 A220*A B220*B A-C C-B",
        {"electromagnetic_ring": ["A-C A220*A B220*B C-B"]},
    ),
    "that ring run open": ("!A220 A220-B220 A220*A B220*B A-C C/D D-B", {}),
    "220 kV beside 500 kV": ("!A500 A500-B500 A500*A220 B500*B220 A220-B220", {}),
    "a double circuit from a 220 kV station": (
        "!A220 A220*A A-B A-B",
        {"parallel_double_circuit": ["A-B A-B'"]},
    ),
    "the same from two sections": (
        "!A220 A220*A A220*C A/C A-B C-B",
        {"closed_ring": ["A-B C-B"], "parallel_double_circuit": ["A-B C-B"]},
    ),
    "the same split at its far end": ("!A220 A220*A A-B A-C B/C", {}),
    "a double circuit from a 110 kV station": ("!A A-B A-B", {}),
    "teed transformers in parallel": (
        "!A A>T B>T A>U B>U T*X10 U*Y10 X10=Y10",
        {"parallel_double_tee": ["T*X10 U*Y10"]},
    ),
    "the same at the ends of spurs": (
        "!A A>T B>T A>U B>U T~V U~W V*X10 W*X10",
        {"parallel_double_tee": ["V*X10 W*X10"]},
    ),
    "teed transformers apart": ("!A A>T B>T A>U B>U T*X10 U*Y10 X10/Y10", {}),
    "parallel transformers at the end of a teed double circuit": (
        "!A A>T B>T A>U B>U T*V10 U*W10 B*X10 B*Y10 X10=Y10",
        {},
    ),
}


def by_kind(arrangements):
    found = {}
    for each in arrangements:
        found.setdefault(each.kind, []).append(" ".join(each.members))
    return found
