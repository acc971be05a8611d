"""The queries that ship for a stored revision.

Takes a transaction, and a question's name.
Gives its rows.
May touch that transaction, to read.
"""
