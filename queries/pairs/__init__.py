"""Primary-backup pairs (5.2.2), found with Cypher.

Takes a transaction in which a study's graph is loaded.
Gives `Pair`s.
May touch that transaction, to read; never the store's records.
"""
