"""Finds the tables in a study's sheets.

Takes a path, or `Sheet`s.
Gives which table each sheet holds, its heading row, and each heading's column and unit.
May touch `files` and `values`.
"""
