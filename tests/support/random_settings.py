"""Seeded settings near those that an engineer would choose, so that every verdict is common."""

import random
from dataclasses import replace

from relaygraph.loader import load_study
from relaygraph.model import Line, Mode, Stage, Transformer

from . import CASES
from .brute_force import CURVES
from .plain_solver import Solution
from .random_grids import random_grid

# For stages I to III: the reach in own lines, the pickup in far-end fault currents, and the delays.
REACH = ((0.6, 0.9), (1.1, 2.2), (2, 5))
PICKUP = ((1.1, 1.6), (0.45, 0.9), (0.1, 0.45))
DELAYS_S = ((0,), (0.3, 0.5, 0.6, 0.9), (0.9, 1.2, 1.5, 1.8, 2.1))
LINE_FUNCTIONS = (
    ("phase_distance", "earth_distance"),
    ("phase_distance", "earth_current"),
    ("phase_current", "earth_current"),
    ("phase_current", "earth_distance"),
    ("phase_current", "earth_current", "phase_distance", "earth_distance"),
)


def _stages(study, relay, rng):
    element = study.element[relay.element]
    far = relay.bus if relay.faces == "bus" else next(bus for bus in element.buses[::-1] if bus != relay.bus)
    solution = Solution(study, Mode(id="all in"), far)
    amperes = {
        "phase_current": max(150, abs(solution.seen(relay.id, "3ph").amperes[1, 0])),
        "earth_current": max(100, 3 * abs(solution.seen(relay.id, "1ph").amperes[0, 0])),
    }
    on_line = isinstance(element, Line)
    if rng.random() < (0.6 if isinstance(element, Transformer) else 0.25):
        yield Stage(relay=relay.id, function="unit", stage=1, time_s=0.0, dependable=rng.random() < 0.6)
    for function in rng.choice(LINE_FUNCTIONS) if on_line else amperes:
        directional = rng.random() < (0.8 if function in amperes else 0.95)
        for n in range(0 if on_line else 1, 3):
            values = {
                "time_s": rng.choice(DELAYS_S[n]),
                "directional": directional,
                "enabled": rng.random() < 0.95,
            }
            if function not in amperes:
                values["reach_ohm"] = abs(element.z1_ohm) * rng.uniform(*REACH[n])
            else:
                values["pickup_a"] = float(amperes[function] * rng.uniform(*PICKUP[n]))
                if n == 2 and rng.random() < 0.35:
                    values |= {
                        "time_s": None,
                        "curve": rng.choice(list(CURVES)),
                        "tms": rng.uniform(0.05, 0.8),
                    }
            yield Stage(relay=relay.id, function=function, stage=n + 1, **values)


def random_study(seed, *, automatic=False, **size):
    study, rng = random_grid(seed, **size), random.Random(seed)
    stages = tuple(stage for relay in study.relays for stage in _stages(study, relay, rng))
    return replace(study, stages=stages, modes=() if automatic else study.modes)


def perturbed_mesh(seed):
    """The case `mesh-110kv` with other impedances, settings and delays."""
    study, rng = load_study(CASES / "mesh-110kv" / "study"), random.Random(seed)

    def scaled(row, low, high, *names):
        factor = rng.uniform(low, high)
        return replace(row, **{name: getattr(row, name) * factor for name in names if getattr(row, name)})

    def delayed(stage):
        return replace(
            stage, time_s=stage.time_s and max(0.3, round(stage.time_s + rng.choice((-0.3, 0, 0.3)), 1))
        )

    return replace(
        study,
        lines=tuple(scaled(line, 0.8, 1.25, "r1_ohm", "x1_ohm", "r0_ohm", "x0_ohm") for line in study.lines),
        sources=tuple(
            scaled(s, 0.6, 1.6, "x1_ohm", "x0_ohm", "weak_x1_ohm", "weak_x0_ohm") for s in study.sources
        ),
        stages=tuple(delayed(scaled(stage, 0.75, 1.3, "pickup_a", "reach_ohm")) for stage in study.stages),
    )
