"""Studies, their revisions, audits and register, the same in a file and in Neo4j.

Takes studies, audits and decisions.
Gives the same again, with their history.
May touch the database, to read and write.
"""
