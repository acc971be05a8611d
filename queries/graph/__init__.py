"""A study as nodes and relationships.

Takes a `Study`.
Gives rows in the order of the schema, with zones, meshes and circuits worked out.
Touches no database.
"""
