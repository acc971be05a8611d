"""Ladybug and Neo4j behind one `Database` protocol, with the schema that they share.

Takes a path, a URI or a py2neo graph.
Gives transactions that run Cypher and load rows.
May touch the store's file or server; it knows no study.
"""
