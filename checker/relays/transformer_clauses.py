"""What 7.2.14 says of a transformer's stages, for the rules and the pair checks alike."""

from ...model import Transformer

WINDING_FACTOR = 1.05  # the least of 7.2.14.2 a


def earth_clause(transformer: Transformer) -> str:
    return "7.2.14.7" if sum(winding.earthed for winding in transformer.windings) > 1 else "7.2.14.6"
