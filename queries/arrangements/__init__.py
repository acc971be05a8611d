"""The network arrangements that clause 6 warns of, found with Cypher.

Takes a transaction in which a study's graph is loaded.
Gives `Arrangement`s.
May touch that transaction, to read; never the store's records.
"""
