"""The graph store, embedded or Neo4j, and its Cypher queries."""

from .database import StoreError
from .facts import find_pairs
from .history import Decision, Revision, StoredAudit
from .store import Store, open_store

__all__ = ["Decision", "Revision", "Store", "StoreError", "StoredAudit", "find_pairs", "open_store"]
