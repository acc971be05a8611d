"""The labels, relationships and properties of stored format 1.

Labels start with Rg, so that they never meet a user's own labels or constraints. Every node has a
`key`, and the `graph` number of the revision that it belongs to; a key is that number plus a count.
"""

from typing import NamedTuple

FORMAT = 1
KEYS_PER_GRAPH = 1 << 21

Columns = dict[str, type]

NODES: dict[str, Columns] = {
    "RgBus": {"id": str, "kv": float, "substation": str, "region": str},
    "RgElement": {"id": str, "kind": str, "in_service": bool, "length_km": float},
    "RgZone": {},
    "RgRelay": {
        "id": str,
        "breaker": int,
        "opposed": bool,
        "phase_fed": bool,
        "earth_fed": bool,
        "looks_behind": bool,
    },
}


class Relationship(NamedTuple):
    type: str
    start: str
    end: str
    columns: Columns


RELATIONSHIPS = {
    "adjacent": Relationship("ADJACENT", "RgElement", "RgBus", {}),
    "faces": Relationship("FACES", "RgRelay", "RgZone", {}),
    "leaves": Relationship("LEAVES", "RgRelay", "RgZone", {}),
}
