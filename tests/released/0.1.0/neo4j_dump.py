"""relaygraph's nodes and relationships in a Neo4j server, to and from plain JSON.

    python neo4j_dump.py load neo4j.json     into a server that has no Rg nodes
    python neo4j_dump.py dump FILE

The server is RELAYGRAPH_STORE, with NEO4J_USERNAME, NEO4J_PASSWORD and NEO4J_DATABASE. Only `neo4j` is imported.
"""

import json
import os
import sys
from itertools import groupby
from pathlib import Path

import neo4j

OURS = "MATCH (a) WHERE labels(a)[0] STARTS WITH 'Rg' "


def dump(session):
    def rows(query):
        return sorted(session.run(query).data(), key=lambda row: json.dumps(row, sort_keys=True))

    schema = "YIELD name, createStatement WHERE name STARTS WITH 'relaygraph_' RETURN name, createStatement"
    statements = dict(
        session.run(f"SHOW INDEXES {schema}").values() + session.run(f"SHOW CONSTRAINTS {schema}").values()
    )
    return {
        "schema": [statements[name] for name in sorted(statements)],
        "nodes": rows(OURS + "RETURN labels(a)[0] AS label, properties(a) AS properties"),
        "relationships": rows(
            OURS + "MATCH (a)-[r]->(b) RETURN type(r) AS type, [labels(a)[0], a.key] AS start,"
            " [labels(b)[0], b.key] AS end, properties(r) AS properties"
        ),
    }


def load(session, graph):
    if session.run(OURS + "RETURN count(a)").single()[0]:
        sys.exit("This server already holds a relaygraph store.")
    for statement in graph["schema"]:
        session.run(statement.replace(" FOR ", " IF NOT EXISTS FOR ", 1)).consume()
    session.run("CALL db.awaitIndexes()").consume()

    def kind(link):
        return link["start"][0], link["type"], link["end"][0]

    with session.begin_transaction() as transaction:
        for label, rows in groupby(graph["nodes"], lambda node: node["label"]):
            transaction.run(f"UNWIND $rows AS row CREATE (n:{label}) SET n = row.properties", rows=list(rows))
        for (start, type, end), rows in groupby(sorted(graph["relationships"], key=kind), kind):
            transaction.run(
                f"UNWIND $rows AS row MATCH (a:{start} {{key: row.start[1]}}) MATCH (b:{end} {{key: row.end[1]}})"
                f" CREATE (a)-[r:{type}]->(b) SET r = row.properties",
                rows=list(rows),
            )


def text(graph):
    """One record to a line."""
    lines = {
        name: ",\n".join(json.dumps(row, sort_keys=True) for row in rows) for name, rows in graph.items()
    }
    return "{" + ",\n".join(f'"{name}": [\n{rows}\n]' for name, rows in lines.items()) + "}\n"


if __name__ == "__main__":
    action, path = sys.argv[1:]
    auth = os.environ.get("NEO4J_USERNAME", "neo4j"), os.environ["NEO4J_PASSWORD"]
    quiet = {"telemetry_disabled": True, "notifications_min_severity": "OFF"}
    with (
        neo4j.GraphDatabase.driver(os.environ["RELAYGRAPH_STORE"], auth=auth, **quiet) as driver,
        driver.session(database=os.environ.get("NEO4J_DATABASE")) as session,
    ):
        if action == "load":
            load(session, json.loads(Path(path).read_bytes()))
        else:
            Path(path).write_text(text(dump(session)), "ascii")
