"""The graph store, embedded or Neo4j, and its Cypher queries."""

from .facts import find_pairs

__all__ = ["find_pairs"]
