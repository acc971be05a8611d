"""Plans, break points and calculation sheets.

Takes what the planner hands back.
Gives tables, JSON and the planned study's files.
May touch `audits` and `documents`.
"""
