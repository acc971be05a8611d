"""Per-unit impedances of sources and transformers."""

from math import sqrt

from ...model import InputError, Source, Transformer
from ...wording import Text

BASE_MVA = 100.0


def base_a(kv: float) -> float:
    return BASE_MVA * 1000 / (sqrt(3) * kv)


def base_ohm(kv: float) -> float:
    return kv * kv / BASE_MVA


def required(value: float | None, element: str, column: str) -> float:
    if value is None:
        raise InputError(Text.of("faults.no_impedance", element=element, column=column))
    return value


def source_ohm(source: Source, kv: float, zero: bool) -> tuple[complex, complex] | None:
    """The strong and the weak impedance; None where the zero sequence has no path."""
    if zero:
        if source.x0_ohm is None:
            return None
        r, x, weak_x = source.r0_ohm, source.x0_ohm, source.weak_x0_ohm
    elif source.kind == "converter" and source.x1_ohm is None:
        # The reactance that gives the converter's limit for a fault at its terminals.
        x = kv * kv / (required(source.sn_mva, source.id, "sn_mva") * source.current_limit_pu)
        r, weak_x = 0.0, None
    else:
        r, x, weak_x = source.r1_ohm, required(source.x1_ohm, source.id, "x1_ohm"), source.weak_x1_ohm
    strong = complex(r, x)
    if weak_x is None:
        return strong, strong
    return strong, strong * weak_x / x if x else complex(r, weak_x)


def winding_pu(transformer: Transformer, zero: bool = False) -> tuple[complex, ...]:
    """The legs of the star equivalent, in the order of `buses`. Two windings take half each."""

    def between(sides: str) -> complex:
        column = f"uk_{sides}_pct"
        uk = zero and getattr(transformer, f"uk0_{sides}_pct")
        uk = uk or required(getattr(transformer, column), transformer.id, column)
        ur = min(getattr(transformer, f"ur_{sides}_pct"), uk)
        return complex(ur, sqrt(uk * uk - ur * ur)) / 100 * BASE_MVA / transformer.sn_mva

    hl = between("hl")
    if not transformer.mv_bus:
        return hl / 2, hl / 2
    hm, ml = between("hm"), between("ml")
    return (hm + hl - ml) / 2, (hm + ml - hl) / 2, (hl + ml - hm) / 2


def real_shares(transformer: Transformer) -> tuple[float, ...]:
    """How much of each leg, from its terminal, is a place where a fault can be.

    A negative leg is none, nor is as much of each other leg: a fault there would lie at less than no
    impedance from the negative leg's terminal.
    """
    legs = [leg.imag for leg in winding_pu(transformer)] if transformer.mv_bus else [1.0, 1.0]
    least = min(*legs, 0.0)
    return tuple(round(max(1 + least / leg, 0.0), 6) if leg > 0 else float(not least) for leg in legs)
