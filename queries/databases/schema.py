"""The labels, relationships and properties of stored format 1.

Labels start with Rg, so that they never meet a user's own labels or constraints. Every node has a
`key`, and the `graph` number of the revision that it belongs to; a key is that number plus a count.
Circuits, and the properties from `circuits`, serve clause 6 during an audit and are never stored.
"""

from typing import NamedTuple

FORMAT = 1
KEYS_PER_GRAPH = 1 << 21

Columns = dict[str, type]

_STAMP: Columns = {"saved_at": str, "saved_by": str, "program": str}

NODES: dict[str, Columns] = {
    "RgStore": {"format": int, "graphs": int},
    "RgRevision": {"name": str, "number": int, **_STAMP, "note": str, "buses": int, "relays": int},
    "RgAudit": {"number": int, **_STAMP, "study_options": str, "rules": str}
    | {"pairs_none": int, "pairs_unknown": int, "pairs_partial": int, "pairs_full": int, "clean": bool},
    "RgDecision": {"action": str, "backup_relay": str, "primary_relay": str}
    | {**_STAMP, "reason": str, "entry": str},
    "RgDocument": {"audit": int, "text": str},
    "RgBus": {"id": str, "kv": float, "substation": str, "region": str}
    | {"zone": int, "busbar": int, "site": int, "site_kv": float, "plant": bool, "tee": bool},
    "RgElement": {
        "id": str,
        "kind": str,
        "in_service": bool,
        "length_km": float,
        "zone": int,
        "circuit": int,
    },
    "RgRelay": {"id": str, "kv": float, "substation": str, "region": str}
    | {"breaker": int, "opposed": bool, "phase_fed": bool, "earth_fed": bool, "looks_behind": bool}
    | {"settings": str},
    "RgZone": {},
    "RgCircuit": {"kv": float, "length_km": float, "tapped": bool, "meshed": bool, "collector": bool},
}


class Relationship(NamedTuple):
    type: str
    start: str
    end: str
    columns: Columns


RELATIONSHIPS = {
    "adjacent": Relationship("ADJACENT", "RgElement", "RgBus", {"side": int, "ring": int, "loop": int}),
    "protects_element": Relationship("PROTECTS", "RgRelay", "RgElement", {}),
    "protects_bus": Relationship("PROTECTS", "RgRelay", "RgBus", {}),
    "at_bus": Relationship("AT_BUS", "RgRelay", "RgBus", {}),
    "faces": Relationship("FACES", "RgRelay", "RgZone", {}),
    "leaves": Relationship("LEAVES", "RgRelay", "RgZone", {}),
    "reaches": Relationship("REACHES", "RgCircuit", "RgBus", {"feeds": bool}),
    "backs_up": Relationship(
        "BACKS_UP",
        "RgRelay",
        "RgRelay",
        {"behind": bool, "verdict": str, "accepted": bool, "margin_s": float, "audit": int},
    ),
}
